"""Start times and working orders for a balance that comes without them, whatever rules it breaks.

The core proposes an order, and times a balance that can be worked as it stands. The checker's timetable times any
other. Either way the checker then judges the rows by itself.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from numbers import Integral

from talbp import _native
from talbp.checking.completing import with_helpers, with_workers
from talbp.checking.schedule import Timetable, in_working_order, is_timed_by_order, mix_of, moment, rings
from talbp.limits import MAX_STATIONS, MAX_TASKS
from talbp.model.balance import Assignment, Balance, Row, without_times
from talbp.model.line import Line
from talbp.model.places import Workplace
from talbp.model.restrictions import Synchronous
from talbp.solving import bridge
from talbp.units import FINEST, Scale


def with_times(line: Line, balance: Balance, *, as_listed: bool = False) -> Balance:
    """The balance with a start and an end in every row, and with the helpers and the workers that it lacks.

    Tasks start as early as they can, in row order as far as that can be worked and lengthens no cycle time. With
    `as_listed`, or if the balance is `ordered`, row order always holds, even if it breaks a rule.

    Given starts are kept, unless the line has models or features. There they give only the order.
    """
    rows, is_ordered = balance.assignments, as_listed or balance.ordered
    starts = sum(row.start is not None for row in rows)
    if starts and not (is_timed_by_order(line) or balance.copies):
        return replace(balance, assignments=_with_given_starts(line, balance, is_ordered))
    if starts == len(rows) and not as_listed:
        balance, is_ordered = in_working_order(line, balance), True
    core = _Core(line, balance)
    if not is_ordered:
        balance = core.in_best_order(balance)
    if line.features and any(row.start is None or row.end is None for row in rows):
        staffed = with_workers(line, balance if any(row.helper for row in rows) else with_helpers(line, balance))
        balance = staffed if is_ordered or staffed is balance else core.in_best_order(staffed)
    return replace(balance, assignments=core.timed(balance), ordered=balance.ordered or bool(line.features))


def retimed(line: Line, balance: Balance) -> Balance:
    """The balance with all its times worked out anew. The old starts give only the order."""
    rows = list(balance.assignments)
    if not balance.ordered:
        rows.sort(key=lambda row: (row.start is None, row.start or 0, row.end or 0))
    return with_times(line, replace(balance, assignments=without_times(rows)))


def timing_line(line: Line, balance: Balance) -> _native.Line:
    """The line with only those restrictions that bear on the times of this balance."""
    pairs = [rule for rule in line.restrictions if isinstance(rule, Synchronous)]
    at = {row.task: row[1:3] for row in reversed(balance.assignments) if not row.helper} if pairs else {}

    def are_opposite(first: str, second: str) -> bool:
        return first in at and second in at and at[first][0] == at[second][0] and at[first] != at[second]

    plain = bridge.plain_line(line, (rule for rule in pairs if are_opposite(*rule.tasks)))
    return _native.Line(plain._replace(overload=mix_of(line, balance).overload.as_integer_ratio()))


class _Core:
    """For balances that differ from a first one only in their order, helpers and workers."""

    def __init__(self, line: Line, balance: Balance) -> None:
        self.line = line
        self.native = timing_line(line, balance)

    def in_best_order(self, balance: Balance) -> Balance:
        solution = bridge.solution(self.line, self.native, self._known(balance), balance.copies)
        ranks = {self.line.tasks[task].id: rank for rank, task in enumerate(solution.best_order())}
        rows = sorted(balance.assignments, key=lambda row: ranks.get(row.task, len(ranks)))
        return replace(balance, assignments=tuple(rows))

    def timed(self, balance: Balance) -> tuple[Assignment, ...]:
        """By workplace and in the order given. Rows that cannot be timed come last."""
        if len(self._known(balance)) == len(balance.assignments):
            rows = bridge.plain_rows(self.line, balance.assignments)
            if solution := _native.Solution.as_listed(self.native, rows, balance.copies):
                return bridge.assignments(self.line, solution)
        table = Timetable(self.line, balance)
        return *table.rows(), *(Assignment(*row[:3], 0, 0, row.helper, row.worker) for row in table.left_out)

    def _known(self, balance: Balance) -> list[Row]:
        """The rows that name only what the core can."""
        tasks, positions, workers = self.line._indexed.row, self.line.positions, {None, *self.line._worker_named}
        return [
            row
            for row in balance.assignments
            if row[0] in tasks and row[2] in positions and row.worker in workers
            if isinstance(row[1], int | Integral) and 1 <= row[1] <= MAX_STATIONS + MAX_TASKS
        ]


def _with_given_starts(line: Line, balance: Balance, is_ordered: bool) -> tuple[Assignment, ...]:
    rows, time_of = balance.assignments, Scale().time
    found = _fitted_starts(line, balance, is_ordered) if any(row.start is None for row in rows) else {}
    timed = []
    for task, station, side, start, end in rows:
        if start is None or end is None:
            begins = found.get(task, 0) if start is None else moment(start, "start", task)
            start, end = time_of(begins) if start is None else start, time_of(begins + _duration(line, task))
        timed.append(Assignment(task, station, side, start, end))
    return tuple(timed)


def _duration(line: Line, task: str) -> int:
    """In millionths. A task that the line lacks takes no time."""
    row, scale, ticks, *_ = line._indexed
    return ticks[row[task]] * FINEST // scale.per_unit if task in row else 0


def _fitted_starts(line: Line, balance: Balance, is_ordered: bool) -> dict[str, int]:
    """In millionths. Each task without a start takes the first gap, and those that a given start waits for go first."""
    given = {row.task: row for row in reversed(balance.assignments)}
    starts = {task: moment(row.start, "start", task) for task, row in given.items() if row.start is not None}
    busy: dict[Workplace, list[tuple[int, int]]] = defaultdict(list)
    for task, start in starts.items():
        busy[given[task][1:3]].append((start, start + _duration(line, task)))

    def in_station(task: str, others: Sequence[str]) -> list[str]:
        return [other for other in others if other in given and given[other].station == given[task].station]

    proposed = with_times(line, replace(balance, assignments=without_times(balance.assignments), ordered=is_ordered))
    awaited = {task: in_station(task, line._predecessors.get(task, ())) for task in given}
    partners = {task: in_station(task, line._partners.get(task, ())) for task in given}
    for before, row in pairwise(proposed.assignments if is_ordered else ()):
        if before[1:3] == row[1:3]:
            awaited[row.task].append(before.task)
    due: dict[str, int] = {}
    for task in sorted(starts, key=starts.__getitem__, reverse=True):
        due |= dict.fromkeys(awaited[task] + partners[task], starts[task])
    free = [row for row in proposed.assignments if row.task not in starts]
    free.sort(key=lambda row: (due.get(row.task, math.inf), row.start))
    waits = {row.task: [task for task in awaited[row.task] + partners[row.task] if task not in starts] for row in free}
    for together in rings(waits):
        ends = [
            starts[other] + _duration(line, other) for task in together for other in awaited[task] if other in starts
        ]
        start = max([0, *ends, *(starts.get(other, 0) for task in together for other in partners[task])])
        spans = [(*span, _duration(line, task)) for task in together for span in busy[given[task][1:3]]]
        while clashes := [end for begin, end, time in spans if begin < start + time and start < end]:
            start = max(clashes)
        for task in together:
            starts[task] = start
            busy[given[task][1:3]].append((start, start + _duration(line, task)))
    return starts
