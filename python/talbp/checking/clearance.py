"""Clears a valid balance in one pass, several times faster than `check` can look for what is wrong with it.

It only ever says yes. Whatever it does not clear, `check` examines rule by rule.
"""

from collections.abc import Sequence
from operator import le
from typing import Any

from talbp.limits import MAX_TICKS
from talbp.model.line import Line


def is_clear(line: Line, rows: Sequence[tuple[Any, ...]], last_station: int | None, latest_tick: int | None) -> bool:
    """Whether rows that go by station, side and start keep every rule but the restrictions."""
    row_of, scale, ticks, before, after = line._indexed
    per_unit, day = scale.per_unit, 1 + min(sum(ticks), MAX_TICKS if latest_tick is None else latest_tick)
    barred = [{"L": "R", "R": "L", "E": ""}[task.side] for task in line.tasks] if line.sides == 2 else "R" * len(ticks)
    # Times are on one clock that runs through the mated-stations, a day for each.
    starts, ends = [-1] * len(ticks), [-1] * len(ticks)
    here, facing, free, dawn = 0, "R", day, 0
    for task, station, side, start, end in rows:
        if type(station) is not int or type(side) is not str:
            return False
        if station != here or side != facing:
            if side not in ("L", "R") or (station, side) < (here, facing):
                return False
            here, facing, free, dawn = station, side, 0, station * day
        if per_unit != 1 or type(start) is not int or type(end) is not int:
            start, end = _in_ticks(start, per_unit), _in_ticks(end, per_unit)
        number = row_of.get(task, -1)
        if number < 0 or side == barred[number] or end - start != ticks[number] or start < free or end >= day:
            return False
        starts[number], ends[number], free = dawn + start, dawn + end, end
    if len(rows) != len(ticks) or -1 in starts or (last_station is not None and here > last_station):
        return False
    return all(map(le, map(ends.__getitem__, before), map(starts.__getitem__, after)))


def _in_ticks(time: Any, per_unit: int) -> int:
    """Or -1, unless it is a plain number of whole ticks."""
    if type(time) is int:
        return time * per_unit
    if type(time) is not float or not 0 <= time <= 1e8:
        return -1
    ticks = round(time * per_unit)
    return ticks if ticks / per_unit == time else -1
