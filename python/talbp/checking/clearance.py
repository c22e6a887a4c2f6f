"""Clears a valid balance in one native pass, many times faster than the checker can look for what is wrong with it.

It only ever says yes. Whatever it does not clear is examined rule by rule.
"""

from collections.abc import Sequence
from fractions import Fraction

from talbp import _native
from talbp.checking.breach import Row
from talbp.checking.placement import Limits
from talbp.model.line import Line
from talbp.model.models import Mix
from talbp.model.restrictions import Synchronous
from talbp.units import Time


def cleared(line: Line, mix: Mix, rows: Sequence[Row], limits: Limits) -> Time | None:
    """The cycle time, if rows that go by station, side and working order keep every rule but the restrictions."""
    row_of, scale, ticks, before, after = line._indexed
    placed = _native.Placed.of(rows, row_of, line.tasks, line.sides, before, after)
    if placed is None:
        return None
    if limits.stations is not None and placed.last_station > limits.stations:
        return None
    if limits.operators is not None and placed.operators > limits.operators:
        return None
    if line.models:
        pairs = [(row_of[r.first], row_of[r.second]) for r in line.restrictions if isinstance(r, Synchronous)]
        finishes = placed.worked_finishes(mix.ticks, mix.weights, pairs)
    else:
        finishes = placed.stated_finishes(rows, ticks, scale.per_unit)
    if finishes is None:
        return None
    weighted, latest = finishes
    cycle_time = scale.nearest(max(Fraction(weighted, sum(mix.weights)), latest / (1 + mix.overload)))
    return cycle_time if limits.cycle_time is None or cycle_time <= limits.cycle_time else None
