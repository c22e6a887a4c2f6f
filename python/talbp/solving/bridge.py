"""The one place where a line goes to the core, and where its balances come back in ids and times."""

from collections.abc import Iterable, Sequence
from operator import add

from talbp import _native
from talbp.model.balance import Assignment
from talbp.model.line import Line
from talbp.units import Time

Columns = tuple[list[int], list[int], list[int]]
"""A balance by task row: mated-stations from 0, sides (0 is left), and starts in ticks."""


def native_line(line: Line) -> _native.Line:
    row, _, ticks, before, after = line._indexed
    letters = "".join([task.side for task in line.tasks]) if line.sides == 2 else None
    rules = [rule.for_core(row) for rule in line.restrictions]
    weights, model_ticks, overload = line._mix
    mix = (list(zip(weights, model_ticks, strict=True)), overload.numerator, overload.denominator)
    return _native.Line(ticks, letters, before, after, rules, mix if line.models else None)


def assignments(line: Line, columns: Columns) -> tuple[Assignment, ...]:
    """By station, side and start."""
    row, scale, ticks, *_ = line._indexed
    # Whole numbers as keys, and no tuples on the way, leave the garbage collector little to do on a large line.
    stations, sides, starts = columns
    span, longest = max(starts) + 1, max(ticks) + 1
    keys = [((2 * k + side) * span + start) * longest + t for k, side, start, t in zip(*columns, ticks, strict=True)]
    ids, ends = list(row), list(map(add, starts, ticks))
    begin: Sequence[Time] = starts if scale.per_unit == 1 else list(map(scale.time, starts))
    end: Sequence[Time] = ends if scale.per_unit == 1 else list(map(scale.time, ends))
    order, make = sorted(range(len(keys)), key=keys.__getitem__), Assignment._make
    return tuple([make((ids[n], stations[n] + 1, "LR"[sides[n]], begin[n], end[n])) for n in order])


def sentences(line: Line, restrictions: Iterable[int]) -> tuple[str, ...]:
    return tuple(str(line.restrictions[number]) for number in restrictions)
