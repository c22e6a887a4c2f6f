"""Clears a valid balance a column at a time, several times faster than `check` can go through its rows.

It only ever says yes. Whatever it does not clear, `check` examines row by row.
"""

from collections.abc import Sequence
from itertools import repeat
from operator import add, eq, itemgetter, le, mul, sub, truediv
from typing import Any

from talbp.line import Line

ALLOWED_SIDES = {"EL", "ER", "LL", "RR"}
"""What a task needs, then where it is."""


def is_clear(line: Line, rows: Sequence[tuple[Any, ...]], last_station: int | None, latest_tick: int | None) -> bool:
    """Whether rows that go by station, side and start keep every rule but the restrictions."""
    row_of, scale, ticks, before, after = line._indexed
    tasks, stations, sides, starts, ends = (list(map(itemgetter(column), rows)) for column in range(5))
    if len(rows) != len(row_of) or row_of.keys() != set(tasks) or set(map(type, stations)) != {int}:
        return False
    if set(map(type, sides)) != {str} or not set(sides) <= set("LR"[: line.sides]):
        return False
    starts, ends = _in_ticks(starts, scale.per_unit), _in_ticks(ends, scale.per_unit)
    if not starts or not ends or min(starts) < 0 or min(stations) < 1:
        return False
    if (last_station is not None and max(stations) > last_station) or (
        latest_tick is not None and max(ends) > latest_tick
    ):
        return False
    numbers = list(map(row_of.__getitem__, tasks))
    if not all(map(eq, map(sub, ends, starts), map(ticks.__getitem__, numbers))):
        return False
    needs = [task.side for task in line.tasks] if line.sides == 2 else ["L"] * len(rows)
    if not set(map(add, map(needs.__getitem__, numbers), sides)) <= ALLOWED_SIDES:
        return False
    # On one clock that runs through the mated-stations, no task begins before its predecessors end. With the right
    # side's day after the left's, none begins before the row above it ends.
    day = max(ends) + 1
    dawns = list(map(mul, stations, repeat(2 * day)))
    starts, ends = list(map(add, dawns, starts)), list(map(add, dawns, ends))
    shifts = list(map({"L": 0, "R": day}.__getitem__, sides))
    if not all(map(le, map(add, ends, shifts), map(add, starts[1:], shifts[1:]))):
        return False
    by_number = sorted(range(len(rows)), key=numbers.__getitem__)
    starts, ends = list(map(starts.__getitem__, by_number)), list(map(ends.__getitem__, by_number))
    return all(map(le, map(ends.__getitem__, before), map(starts.__getitem__, after)))


def _in_ticks(times: list[Any], per_unit: int) -> list[int]:
    """None at all, unless each is a plain number of whole ticks."""
    kinds = set(map(type, times))
    if kinds == {int}:
        return times if per_unit == 1 else list(map(mul, times, repeat(per_unit)))
    if not kinds <= {int, float} or not all(map(le, map(abs, times), repeat(1e8))):
        return []
    ticks = list(map(round, map(mul, times, repeat(per_unit))))
    return ticks if all(map(eq, map(truediv, ticks, repeat(per_unit)), times)) else []
