"""The one place where a line goes to the core, and where its balances come back in ids and times."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from talbp import _native
from talbp.limits import MAX_TICKS
from talbp.model.balance import Assignment, Row
from talbp.model.line import Line
from talbp.model.restrictions import Restriction, core_places
from talbp.solving.question import Question
from talbp.units import FINEST, Scale, Time, millionths

Columns = tuple[list[int], list[int], list[int]]
"""A balance of a line without features, by task row: stations from 0, sides (0 is left), and starts in ticks.

With models the starts only give each operator's working order.
"""

Pairs = list[tuple[int, int, int]]
Places = list[tuple[int, int, int]]
"""The first and last station from 0, and the positions as bits."""

EVERY_POSITION = 0xFFFF


class PlainLine(NamedTuple):
    """A line as the core takes it: tasks by row, times in ticks, and sets of positions as bits."""

    positions: int
    task_positions: list[int]
    crews: list[tuple[int, int]]
    operations: list[tuple[int, int]]
    before: Sequence[int]
    after: Sequence[int]
    models: Sequence[tuple[int, Sequence[int]]]
    overload: tuple[int, int]
    layout: list[tuple[int, int]]
    max_copies: int
    setups: tuple[Pairs, Pairs]
    changeovers: list[tuple[list[int], Pairs, int]]
    workers: list[tuple[tuple[int, int], list[tuple[int, list[int]]], list[int], Places]] | None
    rules: list[tuple[str, Sequence[int], Places, Sequence[int], Sequence[int]]]


def native_line(line: Line, max_copies: int | None = None) -> _native.Line:
    return _native.Line(plain_line(line, line.restrictions, max_copies))


def plain_line(line: Line, restrictions: Iterable[Restriction], max_copies: int | None = None) -> PlainLine:
    row, _, _, before, after = line._indexed
    bit_of = {name: 1 << number for number, name in enumerate(line.positions)}

    def bits(positions: Iterable[str]) -> int:
        return sum(bit_of.get(position, 0) for position in set(positions))

    def places(named: Iterable[tuple[int, int, str]]) -> Places:
        return [(first, last, EVERY_POSITION if name == "E" else bits([name])) for first, last, name in named]

    sides = bits(line._layout.sides)
    of_side = {"E": sides, "L": bit_of["L"], "R": bit_of.get("R", sides)}
    rules = (rule.for_core(row) for rule in restrictions)
    operations = [tasks for tasks in line.operations.values() if len(tasks) > 1]
    workers = [
        ((numerator, denominator), list(listed.items()), sorted(cannot), places(core_places(worker.at)))
        for worker, (numerator, denominator, listed, cannot) in zip(line.workers, line._workers, strict=True)
    ]
    return PlainLine(
        positions=sides,
        task_positions=[bits(task.positions) if task.positions else of_side[task.side] for task in line.tasks],
        crews=[(number, task.crew) for number, task in enumerate(line.tasks) if task.crew > 1],
        operations=[(row[task], number) for number, tasks in enumerate(operations) for task in tasks],
        before=before,
        after=after,
        models=list(zip(line._mix.weights, line._mix.ticks, strict=True)),
        overload=(line._mix.overload.numerator, line._mix.overload.denominator),
        layout=[(bits(station.positions or line._layout.sides), station.copies) for station in line.layout],
        max_copies=max_copies or 1,
        setups=(_pairs(line._setups.forward), _pairs(line._setups.backward)),
        changeovers=_changeovers(line),
        workers=workers or None,
        rules=[(kind, tasks, places(named), limits, values) for kind, tasks, named, limits, values in rules],
    )


def _pairs(times: dict[tuple[int, int], int]) -> Pairs:
    return [(first, second, time) for (first, second), time in times.items()]


def _changeovers(line: Line) -> list[tuple[list[int], Pairs, int]]:
    """Going from one operation to another takes no time, but where some may be split, a tidy balance does so seldom."""
    changeovers = [(change.classes, _pairs(change.times), change.time) for change in line._setups.changeovers]
    if not line.split_operations:
        return changeovers
    numbers: dict[str | None, int] = {}
    return [*changeovers, ([numbers.setdefault(task.operation, len(numbers)) for task in line.tasks], [], 0)]


def in_core_units(question: Question[Time], line: Line, native: _native.Line) -> Question[int]:
    """The core counts a cycle time in ticks times the line's resolution, which makes a mean over models whole."""
    cycle_time = None
    if question.cycle_time is not None:
        # The limit admits whatever is printed as the limit, and means are printed rounded to six decimals.
        half_millionths = 2 * millionths(question.cycle_time, "the cycle time")[0] + 1
        steps_per_unit = line._indexed.scale.per_unit * native.resolution
        cycle_time = min((half_millionths * steps_per_unit - 1) // (2 * FINEST), MAX_TICKS * native.resolution)
    return Question(
        stations=question.stations, cycle_time=cycle_time, operators=question.operators, max_copies=question.max_copies
    )


def native_question(question: Question[int]) -> _native.Question:
    objective, *others = question.measures
    return _native.Question(
        objective,
        others[0] if others else None,
        cycle_time=question.cycle_time,
        stations=question.stations,
        operators=question.operators,
    )


def time_below(value: int, line: Line, native: _native.Line) -> Time:
    """A bound on the cycle time in the line's unit. It is rounded down, and so stays a bound."""
    return Scale().time(value * FINEST // (line._indexed.scale.per_unit * native.resolution))


def assignments(line: Line, solution: _native.Solution) -> tuple[Assignment, ...]:
    """By station and position, in working order."""
    row, scale, *_ = line._indexed
    workers = [worker.name for worker in line.workers]
    return solution.rows(Assignment, list(row), list(line.positions), workers, scale.per_unit)


def solution(line: Line, native: _native.Line, rows: Iterable[Row], copies: Sequence[int] = ()) -> _native.Solution:
    """From rows in working order."""
    return _native.Solution(native, plain_rows(line, rows), copies)


def plain_rows(line: Line, rows: Iterable[Row]) -> list[tuple[int, int, int, bool, int | None]]:
    """They must name no task that the line lacks. A position that it lacks counts as its first."""
    row_of = line._indexed.row
    position_of = {name: number for number, name in enumerate(line.positions)}
    worker_of: dict[str | None, int] = {worker.name: number for number, worker in enumerate(line.workers)}
    return [
        (row_of[row[0]], row[1] - 1, position_of.get(row[2], 0), row.helper, worker_of.get(row.worker)) for row in rows
    ]


def sentences(line: Line, restrictions: Iterable[int]) -> tuple[str, ...]:
    return tuple(line.describe(line.restrictions[number]) for number in restrictions)
