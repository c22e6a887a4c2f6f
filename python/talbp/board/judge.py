"""What the checker says of a draft, and of a move before it is made. A move is timed only where it lands."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from talbp.board.draft import Draft, StationDraft
from talbp.checking import Violation, untimed_violations, with_helpers, with_workers
from talbp.checking.schedule import Timetable, copies_at, in_working_order, rings
from talbp.checking.times import mistimed_order
from talbp.errors import InputError
from talbp.model.balance import Balance, Placement
from talbp.model.line import Line
from talbp.model.moves import station_count_of
from talbp.model.places import Workplace
from talbp.model.restrictions import Closed
from talbp.model.validate import cycle_limit, station_count
from talbp.solving.start import placed_on
from talbp.timing import with_times
from talbp.units import Time

CACHED_STATIONS = 4096
MOST_GAPS_TRIED = 12
USUAL_TASKS_PER_OPERATOR = 8
"""Sizes an empty board where neither the stations nor a takt is given."""


class Judge:
    """`line` has no closed workplaces and no locks, since each draft has its own."""

    def __init__(self, line: Line, given: Balance) -> None:
        open_rules = tuple(rule for rule in line.restrictions if not isinstance(rule, Closed))
        self.line = line.replace(restrictions=open_rules, locked=())
        self.operator_limit = given.operator_limit
        self.copy_limit = given.copy_limit
        self._closed = [rule for rule in line.restrictions if isinstance(rule, Closed)]
        self._names = given.names
        self.timed = lru_cache(CACHED_STATIONS)(self.timed_anew)
        self._closed_line = lru_cache(1)(self._with_closed)
        self.start = self._draft_of(line, given)

    def timed_anew(self, station: StationDraft) -> Timetable:
        return Timetable(self.line, self.station_balance(station))

    def station_balance(self, station: StationDraft) -> Balance:
        is_as_laid_out = station.copies == self.line.copies_at(station.number)
        return Balance(station.rows, ordered=True, copies=() if is_as_laid_out else (station.copies,) * station.number)

    def line_of(self, draft: Draft) -> Line:
        return self._closed_line(draft.workplaces("closed"), len(draft.stations))

    def balance_of(self, draft: Draft) -> Balance:
        copies = tuple(station.copies for station in draft.stations)
        as_laid_out = tuple(self.line.copies_at(station.number) for station in draft.stations)
        return Balance(
            draft.rows,
            station_limit=len(draft.stations),
            cycle_time_limit=draft.takt,
            sides=self.line.sides,
            operator_limit=self.operator_limit,
            overload=self.line.overload if self.line.models else None,
            ordered=True,
            names=self._names,
            copy_limit=self.copy_limit,
            copies=() if copies == as_laid_out else copies,
        )

    def timed_balance_of(self, draft: Draft) -> Balance:
        rows = tuple(row for station in draft.stations for row in self.timed(station).rows())
        return replace(self.balance_of(draft), assignments=rows)

    def cycle_time(self, draft: Draft) -> Time:
        operators = (operator for station in draft.stations for operator in self.timed(station).operators.values())
        slowest = max(operators, key=lambda operator: operator.cycle_ticks, default=None)
        return slowest.cycle_time if slowest else 0

    def violations(self, draft: Draft) -> list[Violation]:
        mistimed = (each for station in draft.stations for each in mistimed_order(self.timed(station), draft.takt))
        return [*self.untimed_violations(draft), *mistimed]

    def untimed_violations(self, draft: Draft) -> list[Violation]:
        """But for the tasks that have no station, which the tray shows."""
        found = untimed_violations(self.line_of(draft), self.balance_of(draft))
        return [violation for violation in found if violation.places or not violation.tasks]

    def resized(self, draft: Draft, count: int) -> Draft:
        """With stations added at the end, as the line's file has them, or taken from there."""
        added = (
            StationDraft(number, self.line.copies_at(number), closed=self._closed_in_file(number))
            for number in range(len(draft.stations) + 1, count + 1)
        )
        return replace(draft, stations=(*draft.stations[:count], *added))

    def filled(self, draft: Draft, balance: Balance) -> Draft:
        """With the rows and the copies of a timed balance."""
        draft = self.resized(draft, max(len(draft.stations), station_count_of(balance)))
        stations = tuple(replace(each, copies=copies_at(self.line, balance, each.number)) for each in draft.stations)
        rows = Timetable(self.line, in_working_order(self.line, balance)).rows()
        return replace(draft, stations=stations).with_rows(rows)

    def _closed_in_file(self, number: int) -> frozenset[str]:
        places = [rule.place for rule in self._closed if rule.station == number]
        positions = self.line.positions_at(number)
        return frozenset(position for position in positions if any(place.holds(number, position) for place in places))

    def _with_closed(self, workplaces: tuple[Workplace, ...], stations: int) -> Line:
        rules = dict.fromkeys(rule for rule in self._closed if rule.station > stations)
        for station, position in workplaces:
            is_whole = all((station, other) in workplaces for other in self.line.positions_at(station))
            rules[Closed(station) if is_whole else Closed(station, position)] = None
        return self.line.replace(restrictions=(*self.line.restrictions, *rules)) if rules else self.line

    def _draft_of(self, line: Line, given: Balance) -> Draft:
        takt = given.cycle_time_limit or line.takt
        if given.assignments:
            given = with_times(line, placed_on(line, given, "the balance"))
        blank = self.resized(Draft(), station_count(station_count_of(given) or _stations_needed(line, takt)))
        draft = self.filled(blank, given).with_pins(line.locked, True)
        takt = takt or self.cycle_time(draft)
        return replace(draft, takt=cycle_limit(takt) if takt else None)


def _stations_needed(line: Line, takt: Time | None) -> int:
    operators = line.work / takt if takt else len(line.tasks) / USUAL_TASKS_PER_OPERATOR
    return max(1, math.ceil(operators / line.sides))


@dataclass(frozen=True)
class Verdict:
    """`need` is the cycle time that the operator would need, and `reasons` are the rules that the move would break."""

    index: int
    need: Time
    reasons: list[Violation]
    is_only_late: bool


class Move:
    """Some tasks, lifted from a draft, and what comes of putting them down in a row."""

    def __init__(self, judge: Judge, draft: Draft, tasks: frozenset[str]) -> None:
        if not tasks:
            raise InputError("a move needs a task")
        self._judge = judge
        self._line = judge.line
        self._draft = draft
        self._lifted = draft.without(tasks)
        self._tasks = self._in_order(tasks)
        self._operations = {task: name for name, members in self._line.operations.items() for task in members}
        self._broken_anyway: set[Violation] | None = None

    def made(self, workplace: Workplace, index: int | None) -> tuple[Draft, int]:
        """`index` counts the operator's rows that stay. Without one, the best is taken. It is returned too."""
        number, position = workplace
        before, station = self._draft.stations[number - 1], self._lifted.stations[number - 1]
        staying = station.rows_at(position)
        worker = next((row.worker for row in before.rows_at(position)), None)
        moved = [Placement(task, number, position, worker=worker) for task in self._tasks]
        others = [row for row in station.rows if row.side != position]

        def inserted(gap: int) -> StationDraft:
            return station.with_rows([*others, *staying[:gap], *moved, *staying[gap:]])

        if index is None:
            index = min(self._gaps(staying), key=lambda gap: self._cost(inserted(gap)))
        elif index > len(staying):
            raise InputError(f"{self._line.place_name(*workplace)} has no place {index} in its order")
        after = inserted(index)
        if after.rows == tuple(row for row in before.rows if not (row.helper and row.task in self._tasks)):
            return self._draft, index
        helped = with_helpers(self._line, self._judge.station_balance(after))
        draft = self._lifted.with_station(after.with_rows(helped.assignments))
        if self._line.workers:
            draft = draft.with_rows(with_workers(self._line, self._judge.balance_of(draft)).assignments)
        pinned = (task for each in self._draft.stations for task in each.pinned_tasks.intersection(self._tasks))
        return draft.with_pins(pinned, True), index

    def verdict(self, workplace: Workplace, index: int | None) -> Verdict:
        judge = self._judge
        if self._broken_anyway is None:
            self._broken_anyway = set(judge.untimed_violations(self._lifted))
        draft, index = self.made(workplace, index)
        broken = [each for each in judge.untimed_violations(draft) if each not in self._broken_anyway]
        table = judge.timed_anew(draft.stations[workplace[0] - 1])
        late = [*self._newly_mistimed(table, workplace[0]), *self._left_late(draft, workplace[0])]
        need = table.operators[workplace].cycle_time
        return Verdict(index, need, broken + late, bool(late) and not broken and not table.deadlocks)

    def _newly_mistimed(self, table: Timetable, number: int) -> list[Violation]:
        anyway = set(mistimed_order(self._judge.timed(self._lifted.stations[number - 1]), self._draft.takt))
        return [violation for violation in mistimed_order(table, self._draft.takt) if violation not in anyway]

    def _left_late(self, draft: Draft, target: int) -> Iterable[Violation]:
        """An operator may take longer without a task, where the set-up that then arises is long."""
        takt, timed = draft.takt, self._judge.timed
        for before, after in zip(self._draft.stations, draft.stations, strict=True):
            if after is not before and after.number != target and not any(mistimed_order(timed(before), takt)):
                yield from mistimed_order(timed(after), takt)

    def _in_order(self, tasks: frozenset[str]) -> list[str]:
        """As they are worked now, as far as their arcs allow."""
        listed = dict.fromkeys([*self._draft.places, *self._line._indexed.row])
        predecessors = self._line._predecessors
        waits = {task: [p for p in predecessors.get(task, ()) if p in tasks] for task in listed if task in tasks}
        return [task for ring in rings(waits) for task in ring]

    def _gaps(self, rows: Sequence[Placement]) -> list[int]:
        """Those worth timing, the last first: between predecessors and successors, and keeping operations whole."""
        predecessors, tasks = self._line._predecessors, set(self._tasks)
        awaited = {other for task in tasks for other in predecessors.get(task, ())}
        first = max((at + 1 for at, row in enumerate(rows) if row.task in awaited), default=0)
        followers = (at for at, row in enumerate(rows) if not tasks.isdisjoint(predecessors.get(row.task, ())))
        gaps = range(first, max(first, min(followers, default=len(rows))) + 1)

        operations = [None, *(None if row.helper else self._operations.get(row.task) for row in rows), None]
        own = {self._operations.get(task) for task in tasks} - {None}
        if own.isdisjoint(operations):
            whole = [gap for gap in gaps if operations[gap] is None or operations[gap] != operations[gap + 1]]
        else:
            whole = [gap for gap in gaps if not own.isdisjoint(operations[gap : gap + 2])]
        chosen = whole or list(gaps)
        return chosen[:: -math.ceil(len(chosen) / MOST_GAPS_TRIED)]

    def _cost(self, station: StationDraft) -> tuple[int, Fraction, Fraction]:
        table = self._judge.timed_anew(station)
        needs = [operator.cycle_ticks for operator in table.operators.values()]
        return len(table.deadlocks), max(needs), sum(needs, Fraction(0))
