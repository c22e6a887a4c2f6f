"""When each operator does what, in every timing.

The rows of a workplace give its working order, and every task starts as early as it can: after the task before it and
the set-up between them, after its predecessors in the station, and together with its crew and its synchronous partners.
Tasks that wait for each other in a ring start together, which is possible only if none must wait for another's end.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum, auto
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from numbers import Integral, Real
from operator import mul
from typing import Any, Literal, NamedTuple, TypeVar

from talbp.model.balance import Assignment, Balance, Row
from talbp.model.line import Line
from talbp.model.models import Mix, overload_fraction, overload_limit
from talbp.model.places import Workplace
from talbp.units import FINEST, Scale, Time, millionths

Node = TypeVar("Node", bound=Hashable)
Way = Literal["forward", "backward"]

LISTED_SETUP = "set-up"
"""The name of a set-up that is listed by its pair of tasks. The others have the name of their changeover."""


class Timing(NamedTuple):
    """`model` is empty on a line without models. A timing with all options fitted has no share."""

    model: str
    share: float
    is_fitted: bool


class Block(NamedTuple):
    """A stretch of an operator's cycle, in millionths. One of the kind `forward` or `backward` is a set-up.

    `name` is that of the task, of the task that is waited for (if one is to blame), or of the set-up. `row` is the
    task's own, or that of the task which the wait or the set-up leads to.
    """

    kind: Literal["task", "wait", "forward", "backward"]
    start: int
    end: int
    name: str
    row: Row


@dataclass(eq=False)
class Operator:
    """The `rows` of one workplace, in working order. `starts` and `ends` go by timing and row, in ticks."""

    table: "Timetable" = field(repr=False)
    workplace: Workplace
    rows: list[Row]
    copies: int
    starts: list[list[int]] = field(default_factory=list, repr=False)
    ends: list[list[int]] = field(default_factory=list, repr=False)
    finish_ticks: list[int] = field(default_factory=list)

    @property
    def worker(self) -> str | None:
        return next((row.worker for row in self.rows if row.worker is not None), None)

    @property
    def finishes(self) -> list[int]:
        """When the operator is ready for the next product, by timing and in millionths."""
        return list(map(self.table.fine, self.finish_ticks))

    @cached_property
    def cycle_ticks(self) -> Fraction:
        return self.table.mix.cycle(self.finish_ticks) / self.copies

    @property
    def cycle_time(self) -> Time:
        """The shortest cycle time that this operator keeps."""
        return self.table.scale.nearest(self.cycle_ticks)

    def blocks(self, timing: int = 0) -> list[Block]:
        """They fill the time up to the finish. A set-up follows at once on its task, and any wait on the set-up."""
        starts, ends, fine = self.starts[timing], self.ends[timing], self.table.fine
        worked = [at for at, (start, end) in enumerate(zip(starts, ends, strict=True)) if end > start]
        has_setups = self.table.line.setups or self.table.line.changeovers
        following = dict(pairwise(worked + worked[:1])) if has_setups else {}
        blocks, now = [], 0
        for at, row in enumerate(self.rows):
            if starts[at] > now:
                blocks.append(Block("wait", fine(now), fine(starts[at]), self.table.awaited(self, at, timing), row))
            blocks.append(Block("task", fine(starts[at]), fine(ends[at]), row.task, row))
            now = max(now, ends[at])
            if at in following:
                way: Way = "forward" if following[at] > at else "backward"
                next_row, now = self.rows[following[at]], ends[at]
                for name, ticks in self.table.setups(way, row.task, next_row.task):
                    blocks.append(Block(way, fine(now), fine(now + ticks), name, next_row))
                    now += ticks
        return blocks


class Timetable:
    """Any balance, timed: it may be partial or break any rule, and costs only what its own rows do.

    Rows that cannot be timed (an unknown task, a task twice) are `left_out`. Each of the `deadlocks` holds rows that
    wait for each other for ever; they are timed as if they did not.
    """

    def __init__(self, line: Line, balance: Balance, *, keep_starts: bool = False) -> None:
        self.line = line
        self.mix = mix_of(line, balance)
        self.scale = Scale() if keep_starts else line._indexed.scale
        self.left_out: list[Row] = []
        self.deadlocks: list[list[Row]] = []
        self.operators: dict[Workplace, Operator] = {}
        self.stations: dict[int, list[Operator]] = defaultdict(list)
        self._setup_ticks: dict[tuple[Way, str, str], int] = {}
        queues = self._queues(balance.assignments)
        rank = {position: number for number, position in enumerate(line.positions)}
        for workplace in sorted(queues, key=lambda at: (at[0], rank.get(at[1], len(rank)), at[1])):
            operator = Operator(self, workplace, queues[workplace], copies_at(line, balance, workplace[0]))
            self.operators[workplace] = operator
            self.stations[workplace[0]].append(operator)
        for operators in self.stations.values():
            if keep_starts:
                self._keep_starts(operators)
            else:
                self._time_station(operators)

    @cached_property
    def timings(self) -> tuple[Timing, ...]:
        names, total = [model.name for model in self.line.models] or [""], sum(self.mix.weights)
        weights = enumerate(self.mix.weights)
        return tuple(Timing(names[at % len(names)], weight / total, self.mix.is_fitted(at)) for at, weight in weights)

    @property
    def cycle_time(self) -> Time | None:
        """`None` with no rows, or if the order cannot be worked."""
        if self.deadlocks or not self.operators:
            return None
        return self.scale.nearest(max(operator.cycle_ticks for operator in self.operators.values()))

    def rows(self) -> tuple[Assignment, ...]:
        """By workplace and in working order, with the weighted means of the timings."""
        weights, nearest = self.mix.weights, self.scale.nearest
        total = sum(weights)

        def means(by_timing: list[list[int]]) -> list[Time]:
            if len(by_timing) == 1 and self.scale.per_unit <= FINEST:
                return self.scale.times(by_timing[0])
            return [nearest(sum(map(mul, weights, times)), total) for times in zip(*by_timing, strict=True)]

        return tuple(
            Assignment(row.task, *workplace, start, end, row.helper, row.worker)
            for workplace, operator in self.operators.items()
            for row, start, end in zip(operator.rows, means(operator.starts), means(operator.ends), strict=True)
        )

    def fine(self, ticks: int) -> int:
        """In millionths."""
        return (2 * ticks * FINEST + self.scale.per_unit) // (2 * self.scale.per_unit)

    def setups(self, way: Way, before: str, after: str) -> list[tuple[str, int]]:
        """The name and the ticks of each set-up between two tasks."""
        row, setups = self.line._indexed.row, self.line._setups
        pair = row[before], row[after]
        listed = setups.forward if way == "forward" else setups.backward
        parts = [(LISTED_SETUP, listed.get(pair, 0))]
        parts += [(change.name, change.between(*pair)) for change in setups.changeovers]
        return [part for part in parts if part[1]]

    def awaited(self, operator: Operator, at: int, timing: int) -> str:
        """The task that keeps a row from starting sooner: a predecessor, a partner, or what its crew does before."""
        task, start = operator.rows[at].task, operator.starts[timing][at]
        predecessors, partners = self.line._predecessors.get(task, ()), self.line._partners.get(task, ())
        causes = []
        for other in self.stations[operator.workplace[0]]:
            for row, begins, ends in zip(other.rows, other.starts[timing], other.ends[timing], strict=True):
                if row.task in predecessors and ends == start:
                    causes.append((_Cause.PREDECESSOR if ends > begins else _Cause.EMPTY_PREDECESSOR, row.task))
                elif row.task in partners and begins == start:
                    causes.append((_Cause.PARTNER, row.task))
                elif row.task == task and other is not operator:
                    done = [each for each in zip(other.ends[timing], other.rows, strict=True) if each[0] <= start]
                    causes += [(_Cause.CREW, last.task) for _, last in done[-1:] if last.task != task]
                elif begins < ends == start and other is not operator:
                    causes.append((_Cause.BEFORE_EMPTY_PREDECESSOR, row.task))
        return min(causes)[1] if causes else ""

    def _queues(self, rows: Iterable[Row]) -> dict[Workplace, list[Row]]:
        known = self.line._indexed.row
        queues: dict[Workplace, list[Row]] = defaultdict(list)
        led: set[str] = set()
        held: set[tuple[Any, ...]] = set()
        for row in rows:
            task, station, side = key = row[:3]
            is_placed = (type(station) is int or isinstance(station, Integral)) and isinstance(side, str)
            if task not in known or not is_placed or key in held or (task in led and not row.helper):
                self.left_out.append(row)
                continue
            held.add(key)
            if not row.helper:
                led.add(task)
            queues[int(station), side].append(row)
        return queues

    def _keep_starts(self, operators: list[Operator]) -> None:
        row_of, scale, ticks, *_ = self.line._indexed
        tick = FINEST // scale.per_unit
        for operator in operators:
            starts = [moment(row.start, "start", row.task) for row in operator.rows]
            ends = [start + ticks[row_of[row.task]] * tick for start, row in zip(starts, operator.rows, strict=True)]
            order = sorted(range(len(starts)), key=lambda at: (starts[at], ends[at]))
            operator.rows = [operator.rows[at] for at in order]
            operator.starts, operator.ends = [[starts[at] for at in order]], [[ends[at] for at in order]]
            operator.finish_ticks = [max(ends)]

    def _time_station(self, operators: list[Operator]) -> None:
        """The rows of the station are numbered through, one operator after another."""
        rows = [row for operator in operators for row in operator.rows]
        owners = [number for number, operator in enumerate(operators) for _ in operator.rows]
        by_timing = self._times(operators)
        steps = self._steps(rows, owners, by_timing)
        known: dict[tuple[int, ...], tuple[list[int], list[int]]] = {}
        for times in by_timing:
            if times not in known:
                known[times] = self._ends(rows, owners, steps, times)
            ends, finishes = known[times]
            first = 0
            for operator, finish in zip(operators, finishes, strict=True):
                own = range(first, first + len(operator.rows))
                first = own.stop
                operator.starts.append([ends[at] - times[at] for at in own])
                operator.ends.append(ends[own.start : own.stop])
                operator.finish_ticks.append(finish)

    def _times(self, operators: list[Operator]) -> list[tuple[int, ...]]:
        row_of = self.line._indexed.row
        by_timing: list[list[int]] = [[] for _ in self.mix.ticks]
        for operator in operators:
            tasks = [row_of[row.task] for row in operator.rows]
            worker = self.line._worker_named.get(operator.worker) if self.line.workers else None
            for timing, (times, usual) in enumerate(zip(by_timing, self.mix.ticks, strict=True)):
                times += [worker.time(task, timing, usual[task]) if worker else usual[task] for task in tasks]
        return list(map(tuple, by_timing))

    def _steps(self, rows: list[Row], owners: list[int], by_timing: list[tuple[int, ...]]) -> list["_Step"]:
        """The rows that start together, in an order in which each step comes after all that it waits for."""
        members: dict[str, list[int]] = defaultdict(list)
        for at, row in enumerate(rows):
            members[row.task].append(at)
        predecessors, partners = self.line._predecessors, self.line._partners
        awaited, waits = {}, {}
        for task, own in members.items():
            earlier = [at - 1 for at in own if at and owners[at - 1] == owners[at]]
            awaited[task] = earlier + [at for other in predecessors.get(task, ()) for at in members.get(other, ())]
            waits[task] = [rows[at].task for at in awaited[task]]
            for other in partners.get(task, ()):
                if other in members and len({owners[at] for at in own + members[other]}) > 1:
                    waits[task].append(other)
        steps = []
        for ring in rings(waits):
            if len(ring) == 1:
                steps.append(_Step(members[ring[0]], awaited[ring[0]]))
                continue
            together = sorted(at for task in ring for at in members[task])
            others = [at for task in ring for at in awaited[task]]
            if any(times[at] for at in set(together).intersection(others) for times in by_timing):
                self.deadlocks.append([rows[at] for at in together])
                ringed = set(together)
                apart = {task: [rows[at].task for at in awaited[task] if at in ringed] for task in ring}
                for inner in rings(apart):  # Only the wait for a partner is given up, where that is enough.
                    own = sorted(at for task in inner for at in members[task])
                    steps += [_Step([at], awaited[rows[at].task]) for at in own]
            else:
                steps.append(_Step(together, others))
        return steps

    def _ends(
        self, rows: list[Row], owners: list[int], steps: list["_Step"], times: Sequence[int]
    ) -> tuple[list[int], list[int]]:
        """In one timing: the end of each row, and each operator's finish. A row of no time takes no set-up."""
        has_setups = self.line.setups or self.line.changeovers
        ends = [0] * len(rows)
        first_worked: dict[int, int] = {}
        last_worked: dict[int, int] = {}
        for together, awaited in steps:
            start = 0
            for at in awaited:
                if ends[at] > start:
                    start = ends[at]
            for at in together if has_setups else ():
                if times[at] and (last := last_worked.get(owners[at])) is not None:
                    start = max(start, ends[last] + self._setup("forward", rows[last].task, rows[at].task))
            for at in together:
                ends[at] = start + times[at]
                if has_setups and times[at]:
                    last_worked[owners[at]] = at
                    first_worked.setdefault(owners[at], at)
        finishes = list(dict(zip(owners, ends, strict=True)).values())
        for owner, last in last_worked.items():
            back = self._setup("backward", rows[last].task, rows[first_worked[owner]].task)
            finishes[owner] = max(finishes[owner], ends[last] + back)
        return ends, finishes

    def _setup(self, way: Way, before: str, after: str) -> int:
        key = way, before, after
        if key not in self._setup_ticks:
            self._setup_ticks[key] = sum(ticks for _, ticks in self.setups(way, before, after))
        return self._setup_ticks[key]


class _Cause(IntEnum):
    """Of a wait, the most telling first. An empty task is one that takes no time."""

    PREDECESSOR = auto()
    PARTNER = auto()
    CREW = auto()
    BEFORE_EMPTY_PREDECESSOR = auto()
    EMPTY_PREDECESSOR = auto()


class _Step(NamedTuple):
    together: list[int]
    awaited: list[int]


def timetable(line: Line, balance: Balance) -> Timetable:
    """The times of a balance. It keeps those that the rows state where `check` holds them to that."""
    has_starts = all(row.start is not None for row in balance.assignments)
    if has_starts and not is_timed_by_order(line):
        return Timetable(line, balance, keep_starts=True)
    return Timetable(line, in_working_order(line, balance))


def is_timed_by_order(line: Line) -> bool:
    """On the other lines, a balance is held to the start times that it states."""
    return bool(line.models or line.features)


def in_working_order(line: Line, balance: Balance) -> Balance:
    """Where the line has one timing, start times tell the order, unless the rows are known to stand in it."""
    rows = balance.assignments
    if balance.ordered or len(line._mix.ticks) > 1 or any(row.start is None for row in rows):
        return balance

    def span(row: Row) -> tuple[int, int]:
        return moment(row.start, "start", row.task), moment(row.end or 0, "end", row.task)

    return replace(balance, assignments=tuple(sorted(rows, key=span)))


def mix_of(line: Line, balance: Balance) -> Mix:
    if balance.overload is None:
        return line._mix
    return line._mix._replace(overload=overload_fraction(overload_limit(balance.overload)))


def copies_at(line: Line, balance: Balance, station: int) -> int:
    return balance.copies[station - 1] if 1 <= station <= len(balance.copies) else line.copies_at(station)


def moment(time: Any, what: str, task: str) -> int:
    """A start or an end in millionths. In a broken balance it may lie before zero."""
    if type(time) is int:
        return time * FINEST
    sign = -1 if isinstance(time, Real) and time < 0 else 1
    return sign * millionths(-time if sign < 0 else time, f"the {what} of task {task}")[0]


def rings(waits: Mapping[Node, Sequence[Node]]) -> Iterator[list[Node]]:
    """The strongly connected components, by Tarjan's walk, most of them a node alone.

    Each comes after all that it waits for, and otherwise in the order given.
    """
    done = len(waits)
    lowest: dict[Node, int] = {}
    stack: list[Node] = []
    for root in waits:
        if root in lowest:
            continue
        lowest[root] = 0
        stack.append(root)
        path = [(root, 0, iter(waits[root]))]
        while path:
            node, height, others = path[-1]
            for other in others:
                if other not in lowest:
                    lowest[other] = len(stack)
                    path.append((other, len(stack), iter(waits[other])))
                    stack.append(other)
                    break
                if lowest[other] < lowest[node]:
                    lowest[node] = lowest[other]
            else:
                path.pop()
                if lowest[node] < height:
                    lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[node])
                    continue
                ring = stack[height:]
                del stack[height:]
                for member in ring:
                    lowest[member] = done
                yield ring
