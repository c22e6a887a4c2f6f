"""The one place where a line goes to the core, and where its balances come back in ids and times."""

from collections.abc import Iterable, Sequence

from talbp import _native
from talbp.errors import InputError
from talbp.limits import MAX_TICKS
from talbp.model.balance import Assignment, Balance, Placement
from talbp.model.line import Line
from talbp.solving.question import Question
from talbp.units import FINEST, Scale, Time, millionths

Columns = tuple[list[int], list[int], list[int]]
"""A balance by task row: mated-stations from 0, sides (0 is left), and starts in ticks.

With models the starts only give each operator's working order.
"""

UNPLACED = -1
"""The mated-station of a task that a balance from outside lacks."""


def native_line(line: Line) -> _native.Line:
    if line.features:
        raise InputError(f"the search cannot take {', '.join(line.features)} yet")
    row, _, ticks, before, after = line._indexed
    letters = "".join([task.side for task in line.tasks]) if line.sides == 2 else None
    rules = [rule.for_core(row) for rule in line.restrictions]
    overload = line._mix.overload
    mix = (_models(line), overload.numerator, overload.denominator) if line.models else None
    return _native.Line(ticks, letters, before, after, rules, mix)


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


def assignments(line: Line, columns: Columns, native: _native.Line | None = None) -> tuple[Assignment, ...]:
    """By station and side, in working order."""
    row, scale, *_ = line._indexed
    return _native.rows(native or native_line(line), columns, list(row), Assignment, scale.per_unit, _models(line))


def columns(line: Line, balance: Balance) -> Columns:
    """A balance from outside that has its times, and no task that the line lacks."""
    row, scale, *_ = line._indexed
    stations, sides, starts = ranked_columns(line, balance.assignments)
    for task, _, _, start, _ in balance.assignments if not line._mix.varies else ():
        # Task times are whole ticks, so rounding every start down keeps every rule.
        starts[row[task]] = scale.ticks(start, f"the start of task {task}")
        if starts[row[task]] > MAX_TICKS:
            raise InputError(f"the start of task {task} is beyond the limit of 2^53 ticks", place=f"task {task}")
    return stations, sides, starts


def ranked_columns(line: Line, rows: Sequence[Placement | Assignment]) -> Columns:
    """With each row's number for its start."""
    row_of = line._indexed.row
    stations, sides, ranks = [UNPLACED] * len(row_of), [0] * len(row_of), [0] * len(row_of)
    for rank, (task, station, side, _, _) in enumerate(rows):
        stations[row_of[task]] = station - 1
        sides[row_of[task]] = int(side == "R")
        ranks[row_of[task]] = rank
    return stations, sides, ranks


def sentences(line: Line, restrictions: Iterable[int]) -> tuple[str, ...]:
    return tuple(line.describe(line.restrictions[number]) for number in restrictions)


def _models(line: Line) -> list[tuple[int, list[int]]]:
    return list(zip(line._mix.weights, line._mix.ticks, strict=True))
