"""What a plant's own balance leaves unsaid: the working order, the helpers of its crews, and who works where."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from talbp.checking.schedule import Operator, Timetable, in_working_order, rings
from talbp.model.balance import Assignment, Balance, Placement, Row
from talbp.model.line import Line
from talbp.model.places import Workplace
from talbp.model.restrictions import Capacity, Closed

_GAPS_TRIED = 16
"""For a helper, so many gaps in an operator's order are tried: those nearest to the time when the lead starts."""
_MOST_ROUNDS = 3
_LARGEST_SEARCHED = 400
"""In a station with more rows, the helpers take the nearest gaps untried."""

Score = tuple[int, int, int, Fraction, int]
"""Of a station: deadlocks, helpers where a rule bars them, operators, the cycle time, and the sum of the finishes."""


def completed(line: Line, balance: Balance, *, as_listed: bool = False) -> Balance:
    """The balance timed anew, in working order, whatever rules it breaks.

    A balance that states all its times is taken to be whole. Another gets its helpers if it names none, and workers
    where it has none. Unless its order is known, a station is put in an order that can be worked.
    """
    rows = balance.assignments
    if as_listed or balance.ordered or all(row.start is not None for row in rows):
        balance = balance if as_listed else in_working_order(line, balance)
    else:
        balance = _in_workable_order(line, balance)
    if any(row.start is None or row.end is None for row in rows):
        balance = with_workers(line, balance if any(row.helper for row in rows) else with_helpers(line, balance))
    table = Timetable(line, balance)
    left_out = (Assignment(*row[:3], 0, 0, row.helper, row.worker) for row in table.left_out)
    return replace(balance, assignments=(*table.rows(), *left_out), ordered=True)


def with_helpers(line: Line, balance: Balance) -> Balance:
    """The balance, whose rows stand in working order, with the helpers that its crews lack.

    Each goes where the station loses the least, and to an operator who is there anyway, if one can help.
    """
    if "crews" not in line.features:
        return balance
    table = Timetable(line, balance)
    rows = [row for operators in table.stations.values() for row in _Helpers(line, balance, operators).placed()]
    return replace(balance, assignments=(*rows, *table.left_out))


def with_workers(line: Line, balance: Balance) -> Balance:
    """The balance with a worker in each row, as far as the free workers reach, and the heaviest load kept low."""
    if not line.workers or all(row.worker is not None for row in balance.assignments):
        return balance
    operators = Timetable(line, balance).operators
    staff = {workplace: operator.worker for workplace, operator in operators.items() if operator.worker is not None}
    holder_of = {worker.only_workplace(line._layout): worker.name for worker in line.workers}
    busy = set(staff.values())
    staff |= {
        at: holder_of[at] for at in operators if at not in staff and at in holder_of and holder_of[at] not in busy
    }
    busy = set(staff.values())
    offers = [
        (load, workplace, worker.name)
        for workplace, operator in operators.items()
        for worker in (line.workers if workplace not in staff else ())
        if worker.name not in busy and (not worker.at or any(place.holds(*workplace) for place in worker.at))
        if (load := _load(line, operator.rows, worker.name)) is not None
    ]
    staff |= _bottleneck_matching(sorted(offers))
    rows = (row._replace(worker=row.worker or staff.get(row[1:3])) for row in balance.assignments)
    return replace(balance, assignments=tuple(rows))


def _in_workable_order(line: Line, balance: Balance) -> Balance:
    """Where the order of the rows cannot be worked or breaks up an operation, predecessors are drawn forward."""
    table = Timetable(line, balance)
    stuck = {ring[0].station for ring in table.deadlocks}
    unit_of = {task: tasks[0] for tasks in line.operations.values() for task in tasks}
    ordered: list[Row] = []
    for station, operators in table.stations.items():
        rows = [row for operator in operators for row in operator.rows]
        leads = [None if row.helper else unit_of.get(row.task, row.task) for row in rows]
        runs = [unit for unit, _ in groupby(leads) if unit is not None]
        ordered += _sorted(line, rows, unit_of) if station in stuck or len(set(runs)) < len(runs) else rows
    return replace(balance, assignments=(*ordered, *table.left_out))


def _sorted(line: Line, rows: list[Row], unit_of: dict[str, str]) -> list[Row]:
    """A unit is an operation, or a task that is in none."""
    units = {row.task: unit_of.get(row.task, row.task) for row in rows}
    linked = (line._predecessors, line._partners)
    waits = {task: [other for links in linked for other in links.get(task, ()) if other in units] for task in units}
    task_rank = {task: rank for rank, ring in enumerate(rings(waits)) for task in ring}
    unit_waits: dict[str, list[str]] = {unit: [] for unit in units.values()}
    first_rank: dict[str, int] = {}
    for task, rank in task_rank.items():
        unit_waits[units[task]] += [units[other] for other in waits[task]]
        first_rank.setdefault(units[task], rank)
    unit_rank = {unit: (rank, first_rank[unit], unit) for rank, ring in enumerate(rings(unit_waits)) for unit in ring}
    return sorted(rows, key=lambda row: (unit_rank[units[row.task]], task_rank[row.task]))


class _Helpers:
    """The search for the missing helpers of one station: greedy insertion, and then rounds of reinsertion."""

    def __init__(self, line: Line, balance: Balance, operators: list[Operator]) -> None:
        self.line = line
        self.balance = replace(balance, assignments=(), names={})
        self.operators = operators
        self.station = operators[0].workplace[0]
        self.queues = {operator.workplace[1]: list(operator.rows) for operator in operators}
        self.workers = {operator.workplace[1]: operator.worker for operator in operators}
        self.whole = {task: name for name, tasks in line.operations.items() for task in tasks}
        self.capacities = [rule for rule in line.restrictions if isinstance(rule, Capacity)]
        self.closed = [rule.place for rule in line.restrictions if isinstance(rule, Closed)]

    def placed(self) -> list[Row]:
        added = [rows for run in self._runs() if (rows := self._insert(run))]
        is_small = sum(map(len, self.queues.values())) <= _LARGEST_SEARCHED
        for _ in range(_MOST_ROUNDS if added and is_small else 0):
            before = self._score(self.queues)
            added = [self._reinsert(rows) for rows in added]
            added = [self._reinsert([row]) for rows in added for row in rows]
            if self._score(self.queues) >= before:
                break
        return [row for queue in self.queues.values() for row in queue]

    def _runs(self) -> Iterator[list[str]]:
        """For each missing helper, the tasks that one lead does in a row and that lack this helper; earliest first."""
        members: dict[str, int] = defaultdict(int)
        for queue in self.queues.values():
            for row in queue:
                members[row.task] += 1

        def lack(timed: tuple[int, Row]) -> int:
            row = timed[1]
            return 0 if row.helper else self.line.tasks[self.line._indexed.row[row.task]].crew - members[row.task]

        runs = []
        for operator in self.operators:
            for count, group in groupby(zip(operator.starts[-1], operator.rows, strict=True), key=lack):
                timed = list(group)
                runs += [(timed[0][0], [row.task for _, row in timed])] * count
        yield from (tasks for _, tasks in sorted(runs, key=lambda run: run[0]))

    def _insert(self, tasks: list[str], kept: dict[str, list[Row]] | None = None) -> list[Row]:
        """The new rows. `kept` is a way to place them that only a better one replaces."""
        trials = [kept] if kept else []
        trials += self._trials(tasks)
        if not trials:
            return []
        held = {row for queue in self.queues.values() for row in queue}
        self.queues = min(trials, key=self._score) if len(held) <= _LARGEST_SEARCHED else trials[0]
        return [row for queue in self.queues.values() for row in queue if row not in held]

    def _reinsert(self, rows: list[Row]) -> list[Row]:
        kept = self.queues
        self.queues = {side: [row for row in queue if row not in rows] for side, queue in kept.items()}
        return self._insert([row.task for row in rows], kept)

    def _trials(self, tasks: list[str]) -> Iterator[dict[str, list[Row]]]:
        timed = {operator.workplace[1]: operator for operator in self._timed(self.queues).operators.values()}
        start = max(
            start
            for operator in timed.values()
            for row, start in zip(operator.rows, operator.starts[-1], strict=True)
            if row.task == tasks[0]
        )
        for side in self.line.positions_at(self.station):
            queue = self.queues.get(side, [])
            if any(row.task in tasks for row in queue):
                continue
            rows = [Placement(task, self.station, side, helper=True, worker=self.workers.get(side)) for task in tasks]
            free_from = [0, *(timed[side].ends[-1] if queue else ())]
            gaps = [gap for gap in range(len(queue) + 1) if not self._is_inside_operation(queue, gap)]
            for gap in sorted(gaps, key=lambda gap: abs(free_from[gap] - start))[:_GAPS_TRIED]:
                yield self.queues | {side: [*queue[:gap], *rows, *queue[gap:]]}

    def _is_inside_operation(self, queue: list[Row], gap: int) -> bool:
        around = [self.whole.get(row.task) for row in queue[max(gap - 1, 0) : gap + 1] if not row.helper]
        return len(around) == 2 and around[0] is not None and around[0] == around[1]

    def _timed(self, queues: dict[str, list[Row]]) -> Timetable:
        rows = tuple(row for queue in queues.values() for row in queue)
        return Timetable(self.line, replace(self.balance, assignments=rows))

    def _score(self, queues: dict[str, list[Row]]) -> Score:
        table = self._timed(queues)
        operators = table.operators.values()
        barred = sum(self._is_barred(operator) for operator in operators)
        finishes = sum(sum(operator.finish_ticks) for operator in operators)
        return len(table.deadlocks), barred, len(operators), max(each.cycle_ticks for each in operators), finishes

    def _is_barred(self, operator: Operator) -> bool:
        helpers = [row for row in operator.rows if row.helper]
        if not helpers:
            return False
        if operator.worker in self.line._worker_named and _load(self.line, helpers, operator.worker) is None:
            return True
        members = [(row.task, operator.workplace) for row in operator.rows]
        is_over = any(use.is_over for rule in self.capacities for use in rule.uses({}, members).values())
        return is_over or any(place.holds(*operator.workplace) for place in self.closed)


def _load(line: Line, rows: Sequence[Row], name: str | None) -> Fraction | None:
    """The cycle time that these rows take this worker without waits and set-ups; `None` if the worker cannot."""
    worker, tasks = line._worker_named[name], [line._indexed.row[row.task] for row in rows]
    if not worker.cannot.isdisjoint(tasks):
        return None
    timings = enumerate(line._mix.ticks)
    return line._mix.cycle([sum(worker.time(task, timing, usual[task]) for task in tasks) for timing, usual in timings])


def _bottleneck_matching(offers: list[tuple[Fraction, Workplace, str]]) -> dict[Workplace, str]:
    """As many workplaces as possible get a worker, from as few of the first offers as possible."""

    def matching(count: int) -> dict[Workplace, str]:
        choices: dict[Workplace, list[str]] = defaultdict(list)
        for _, workplace, name in offers[:count]:
            choices[workplace].append(name)
        staff: dict[Workplace, str] = {}
        posts: dict[str, Workplace] = {}
        for vacancy in choices:
            # A breadth-first search for a chain of workers who each move up, and which ends in a free one.
            wanted_by: dict[str, Workplace] = {}
            reached, free = [vacancy], None
            for workplace in reached:
                new = [name for name in choices[workplace] if name not in wanted_by]
                wanted_by.update(dict.fromkeys(new, workplace))
                if (free := next((name for name in new if name not in posts), None)) is not None:
                    break
                reached += [posts[name] for name in new]
            while free is not None:
                posts[free] = workplace = wanted_by[free]
                staff[workplace], free = free, staff.get(workplace)
        return staff

    most = len(matching(len(offers)))
    return matching(bisect_left(range(len(offers)), most, key=lambda count: len(matching(count))))
