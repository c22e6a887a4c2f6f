"""The rules that need no times: where tasks are, who works them, operations, and each kind of restriction."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, Self, assert_never

from talbp.checking.schedule import copies_at, is_timed_by_order, moment
from talbp.errors import InputError, in_words, some
from talbp.model.balance import Balance, Row
from talbp.model.line import Line
from talbp.model.places import Workplace, at_positions
from talbp.model.restrictions import (
    Apart,
    Capacity,
    Closed,
    Distance,
    Fixed,
    Forbidden,
    Restriction,
    SameStation,
    Synchronous,
    Tool,
    ToolsPerStation,
)
from talbp.model.workers import Worker
from talbp.units import Scale, Time, whole_number

_MOST_LISTED = 20

Found = tuple[str, list[Row]]
"""What follows "but" in the sentence on a restriction, and the rows that are to blame."""


class Violation(str):
    """A sentence, with the `tasks` and the workplaces (`places`) that are to blame, for a report to mark."""

    tasks: tuple[str, ...]
    places: tuple[Workplace, ...]

    def __new__(cls, sentence: str, tasks: Iterable[str] = (), places: Iterable[Workplace] = ()) -> Self:
        violation = super().__new__(cls, sentence)
        violation.tasks = tuple(dict.fromkeys(tasks))
        violation.places = tuple(dict.fromkeys(places))
        return violation


class Limits(NamedTuple):
    stations: int | None
    operators: int | None
    cycle_time: Time | None


def blame(sentence: str, *rows: Row) -> Violation:
    return Violation(sentence, [row.task for row in rows], [(row.station, row.side) for row in rows])


class Placed:
    """The rows that count, in the order given: each task's first `lead`, and its `helpers`."""

    def __init__(self, line: Line, balance: Balance, *, is_cleared: bool = False) -> None:
        self.line = line
        self.balance = balance
        self.lead: dict[str, Row] = {}
        self.helpers: dict[str, list[Row]] = {}
        self.rows: list[Row] = []
        self.surplus: list[Violation] = []
        if is_cleared:
            self.rows = list(balance.assignments)
            self.lead = {row[0]: row for row in self.rows}
        else:
            for row in balance.assignments:
                self._take(row)

    def _take(self, row: Row) -> None:
        task, station, side, _, _ = row
        if task not in self.line._indexed.row or (task in self.lead and not row.helper):
            cause = "is assigned twice" if task in self.lead else "is not in the line"
            self.surplus.append(Violation(f"task {self.line.label(task)} {cause}", [task]))
            return
        if not isinstance(side, str) or side in ("", "E"):
            raise InputError(f"the side of task {task} is {side!r}, not L or R", place=f"task {task}")
        if type(station) is not int:
            row = row._replace(station=whole_number(station, f"the station of task {task}", -(2**63), 2**63))
        self.rows.append(row)
        if row.helper:
            self.helpers.setdefault(task, []).append(row)
        else:
            self.lead[task] = row

    @cached_property
    def queues(self) -> dict[Workplace, list[Row]]:
        queues: dict[Workplace, list[Row]] = defaultdict(list)
        for row in self.rows:
            queues[row[1:3]].append(row)
        return dict(queues)

    def where(self, row: Row) -> str:
        return self.line.place_name(row.station, row.side)

    def violations(self, limits: Limits) -> Iterator[Violation]:
        """All but those of the restrictions."""
        yield from self.surplus
        yield from self._misplaced()
        yield from self._outside_the_line(limits.stations)
        yield from self._too_many(limits.operators)
        yield from self._upstream()
        yield from self._crews()
        yield from self._operations()
        if self.line.workers:
            yield from self._workers()

    def broken_restrictions(self) -> Iterator[Violation]:
        """Tasks that have no station break no restriction."""
        for rule in self.line.restrictions:
            for cause, rows in self._breaking(rule):
                yield blame(f"{self.line.describe(rule)}, but {cause}", *rows)

    def _misplaced(self) -> Iterator[Violation]:
        line = self.line
        for task in line.tasks:
            row = self.lead.get(task.id)
            if row is None:
                yield Violation(f"task {line.label(task.id)} has no station", [task.id])
            elif row.side not in (allowed := task.positions_on(line.sides)):
                needed = at_positions(allowed)
                yield blame(f"task {line.label(task.id)} must be {needed}, but is in station {self.where(row)}", row)

    def _outside_the_line(self, last: int | None) -> Iterator[Violation]:
        line = self.line
        for (station, side), rows in self.queues.items():
            name, positions = line.station_name(station), line.positions_at(station)
            if station < 1:
                cause = "stations count from 1"
            elif last is not None and station > last:
                cause = f"the line ends with station {line.station_name(last)}"
            elif side not in positions:
                name, cause = self.where(rows[0]), f"station {name} has only {in_words(positions)}"
                rows = [row for row in rows if row.helper or side in self._allowed(row.task)]
            else:
                continue
            yield from (blame(f"task {line.label(row.task)} is in station {name}, but {cause}", row) for row in rows)

    def _allowed(self, task: str) -> tuple[str, ...]:
        return self.line.tasks[self.line._indexed.row[task]].positions_on(self.line.sides)

    def _too_many(self, most: int | None) -> Iterator[Violation]:
        line, balance = self.line, self.balance
        operators = sum(copies_at(line, balance, station) for station, _ in self.queues)
        if most is not None and operators > most:
            yield Violation(f"the balance needs {operators} operators, more than the limit of {most}")
        for station, copies in enumerate(balance.copies, 1):
            places = [(station, position) for position in line.positions_at(station)]
            fact = f"station {line.station_name(station)} has {copies} copies"
            if copies > 1 and line.workers:
                yield Violation(f"{fact}, but a line with named workers can have none", places=places)
            elif balance.copy_limit and copies > (limit := max(balance.copy_limit, line.copies_at(station))):
                yield Violation(f"{fact}, more than the limit of {limit}", places=places)

    def _upstream(self) -> Iterator[Violation]:
        label, name = self.line.label, self.line.station_name
        for before, after in self.line.precedence:
            first, second = self.lead.get(before), self.lead.get(after)
            if first and second and first.station > second.station:
                cause = f"before its predecessor {label(before)} in station {name(first.station)}"
                yield blame(f"task {label(after)} is in station {name(second.station)}, {cause}", second, first)

    def _crews(self) -> Iterator[Violation]:
        if not self.helpers and "crews" not in self.line.features:
            return
        for task in self.line.tasks:
            if (task.crew == 1 and task.id not in self.helpers) or task.id not in self.lead:
                continue
            rows = [self.lead[task.id], *self.helpers.get(task.id, ())]
            if len(rows) != task.crew:
                cause = f"has {len(rows)}"
            elif len({row.station for row in rows}) > 1 or len({row.side for row in rows}) < len(rows):
                cause = f"has them in stations {in_words([self.where(row) for row in rows])}"
            else:
                continue
            need = "one operator" if task.crew == 1 else f"{task.crew} operators of one station"
            yield blame(f"task {self.line.label(task.id)} needs {need}, but {cause}", *rows)

    def _operations(self) -> Iterator[Violation]:
        operations = self.line.operations
        rank = {id(row): at for queue in self.queues.values() for at, row in enumerate(queue)} if operations else {}
        for name, tasks in operations.items():
            rows = [self.lead[task] for task in tasks if task in self.lead]
            workplaces = sorted({row[1:3] for row in rows})
            if len(workplaces) > 1:
                places = in_words([self.line.place_name(*workplace) for workplace in workplaces])
                yield blame(f"operation {name} must stay with one operator, but is in stations {places}", *rows)
                continue
            ranks = [rank[id(row)] for row in rows]
            if ranks and max(ranks) - min(ranks) >= len(ranks):
                queue, own = self.queues[workplaces[0]], set(ranks)
                between = [queue[at] for at in range(min(ranks), max(ranks)) if at not in own]
                others = in_words([self.line.label(row.task) for row in between])
                cause = f"is interrupted by {others} in station {self.where(rows[0])}"
                yield blame(f"operation {name} {cause}", *rows, *between)

    def _workers(self) -> Iterator[Violation]:
        line = self.line
        named = {worker.name: worker for worker in line.workers}
        posts: dict[str, list[Workplace]] = defaultdict(list)
        for workplace, rows in self.queues.items():
            station = f"station {line.place_name(*workplace)}"
            names = list(dict.fromkeys(row.worker for row in rows if row.worker is not None))
            if len(names) != 1:
                cause = f"has more than one worker: {in_words(names)}" if names else "has no worker"
                yield Violation(f"{station} {cause}", places=[workplace])
            for name in names:
                posts[name].append(workplace)
                if name not in named:
                    yield Violation(f"{station} has {name}, who is not among the workers", places=[workplace])
                    continue
                yield from self._unfit(named[name], workplace, rows)
        for name, workplaces in posts.items():
            if len(workplaces) > 1:
                places = in_words([line.place_name(*workplace) for workplace in sorted(workplaces)])
                yield Violation(f"{name} works in more than one station: {places}", places=workplaces)

    def _unfit(self, worker: Worker, workplace: Workplace, rows: Sequence[Row]) -> Iterator[Violation]:
        line, where = self.line, self.line.place_name(*workplace)
        if worker.at and not any(place.holds(*workplace) for place in worker.at):
            places = " or ".join(str(line._layout.named(place)[0]) for place in worker.at)
            yield Violation(f"{worker.name} is tied to station {places}, but works in {where}", places=[workplace])
        for row in rows:
            if line._indexed.row[row.task] in line._worker_named[worker.name].cannot:
                deed = "helps with it" if row.helper else "has it"
                yield blame(f"{worker.name} cannot do task {line.label(row.task)}, but {deed} in station {where}", row)

    def _breaking(self, rule: Restriction) -> list[Found]:
        match rule:
            case SameStation() | Apart() | Synchronous() | Distance():
                first, second = self.lead.get(rule.first), self.lead.get(rule.second)
                if first and second and (cause := self._between(rule, first, second)):
                    return [(cause, [first, second])]
                return []
            case Fixed() | Forbidden():
                row = self.lead.get(rule.task)
                if row is None or any(place.holds(*row[1:3]) for place in rule.places) == isinstance(rule, Fixed):
                    return []
                return [(f"it is in station {self.where(row)}", [row])]
            case Closed():
                rows = [row for row in self._by_station[rule.station] if rule.side in ("E", row.side)]
                held = some([self.line.label(row.task) for row in rows], _MOST_LISTED)
                return [(f"it holds {held}", rows)] if rows else []
            case Capacity() | ToolsPerStation():
                return self._over_the_limit(rule)
            case Tool():
                return self._without_the_tool(rule)
            case _:
                assert_never(rule)

    def _between(self, rule: SameStation | Apart | Synchronous | Distance, first: Row, second: Row) -> str | None:
        gap = abs(first.station - second.station)
        match rule:
            case SameStation():
                is_kept = gap == 0 and first.side == second.side
            case Apart():
                return None if gap else f"both are in station {self.line.station_name(first.station)}"
            case Synchronous():
                is_kept = gap == 0 and first.side != second.side
                if is_kept and not is_timed_by_order(self.line) and None not in (first.start, second.start):
                    one, other = (Scale().time(moment(row.start, "start", row.task)) for row in (first, second))
                    return None if one == other else f"they start at {one} and {other}"
            case Distance():
                is_kept = gap >= rule.min and (rule.max is None or gap <= rule.max)
            case _:
                assert_never(rule)
        return None if is_kept else f"they are in stations {self.where(first)} and {self.where(second)}"

    def _over_the_limit(self, rule: Capacity | ToolsPerStation) -> list[Found]:
        helpers = [(task, row[1:3]) for task, rows in self.helpers.items() for row in rows]
        over = {workplace: use for workplace, use in rule.uses(self._workplace_of, helpers).items() if use.is_over}
        counted = set(rule.tasks) if over else set()
        found = []
        for workplace, use in sorted(over.items()):
            rows = [row for row in self.queues[workplace] if row.task in counted]
            tools = f": {in_words(use.tools)}" if use.tools else ""
            found.append((f"station {self.line.place_name(*workplace)} has {use.amount}{tools}", rows))
        return found

    def _without_the_tool(self, rule: Tool) -> list[Found]:
        rows = [self.lead[task] for task in rule.tasks if task in self.lead]
        away = [row for row in rows if rule.at and not any(place.holds(*row[1:3]) for place in rule.at)]
        found = []
        if away:
            places = in_words([f"{self.line.label(row.task)} is in station {self.where(row)}" for row in away])
            found.append((places, away))
        homes = {(row.station, "E" if rule.shared else row.side) for row in rows}
        if rule.count is not None and len(homes) > rule.count:
            found.append(
                (f"they are in stations {in_words([self.line.place_name(*at) for at in sorted(homes)])}", rows)
            )
        return found

    @cached_property
    def _workplace_of(self) -> dict[str, Workplace]:
        return {task: row[1:3] for task, row in self.lead.items()}

    @cached_property
    def _by_station(self) -> dict[int, list[Row]]:
        rows = defaultdict(list)
        for row in self.rows:
            rows[row.station].append(row)
        return rows
