"""The rules of a balance, tested with no code of the solvers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

from talbp.checking.clearance import is_clear
from talbp.errors import InputError
from talbp.limits import MAX_TICKS
from talbp.model.balance import Assignment, Balance, Placement, as_balance
from talbp.model.line import Line
from talbp.model.restrictions import SIDE_WORDS, Apart, Closed, Fixed, Restriction, SameStation
from talbp.model.validate import cycle_limit, ensure_line, station_count
from talbp.units import FINEST, Scale, Time, millionths, whole_number


class Slot(NamedTuple):
    """Times are in millionths, so that they compare exactly."""

    station: int
    side: str
    start: int
    end: int
    task: str

    @property
    def place(self) -> str:
        return f"{self.station}{self.side}"


def check(line: Line, result: Any) -> list[str]:
    """The rules that a balance breaks, a sentence each; empty if there are none.

    `result` is a `Result`, its `to_dict()`, or a list of assignments. The station or cycle time limit that it was
    made for wins over the line's own. Where start times are missing, each task starts as early as it can.
    """
    line, balance = ensure_line(line), as_balance(result)
    if balance.sides not in (None, line.sides):
        line = line.replace(sides=balance.sides)
    if any(row.start is None for row in balance.assignments):
        from talbp.timing import with_times

        balance = with_times(line, balance)
    last, latest = _limits(line, balance)
    broken: list[str] = []
    if is_clear(line, balance.assignments, last, None if latest is None else line._indexed.scale.ticks(latest, "it")):
        slots = _slots(line, _restricted_rows(line, balance), broken)
    else:
        slots = _slots(line, balance.assignments, broken)
        broken += [f"task {task.id} has no station" for task in line.tasks if task.id not in slots]
        broken += _outside_limits(slots, last, latest)
        broken += _overlaps(slots)
        broken += _out_of_order(line, slots)
    by_station: dict[int, list[Slot]] = defaultdict(list)
    for slot in slots.values() if line.restrictions else ():
        by_station[slot.station].append(slot)
    for rule in line.restrictions:
        if all(task in slots for task in rule.tasks) and (breach := _breach(rule, slots, by_station)):
            broken.append(f"{rule}, but {breach}")
    return broken


def _show(time: int) -> str:
    return str(Scale().time(time))


def _limits(line: Line, balance: Balance) -> tuple[int | None, Time | None]:
    stations, cycle_time = balance.station_limit, balance.cycle_time_limit
    if stations is None and cycle_time is None:
        stations, cycle_time = line.stations, line.cycle_time if line.stations is None else None
    last = None if stations is None else station_count(stations)
    return last, None if cycle_time is None else cycle_limit(cycle_time)


def _restricted_rows(line: Line, balance: Balance) -> list[Placement | Assignment]:
    tasks = {task for rule in line.restrictions for task in rule.tasks}
    stations = {rule.station for rule in line.restrictions if isinstance(rule, Closed)}
    return [row for row in balance.assignments if row.task in tasks or row.station in stations]


def _slots(line: Line, rows: Iterable[Placement | Assignment], broken: list[str]) -> dict[str, Slot]:
    row_of, scale, ticks, *_ = line._indexed
    tick = FINEST // scale.per_unit
    slots: dict[str, Slot] = {}
    for task, station, side, start, end in rows:
        if task not in row_of or task in slots:
            broken.append(f"task {task} is assigned twice" if task in slots else f"task {task} is not in the line")
            continue
        if type(station) is not int:
            station = whole_number(station, f"the station of task {task}", -(2**63), 2**63)
        if side not in ("L", "R"):
            raise InputError(f"the side of task {task} is {side!r}, not L or R")
        begins = _moment(start, "start", task)
        ends = begins + ticks[row_of[task]] * tick
        if begins < 0:
            broken.append(f"task {task} starts at {start}, before the cycle begins")
        if end is not None and (stated := _moment(end, "end", task)) != ends:
            if _is_rounding(stated, ends, tick):
                ends = stated
            else:
                broken.append(f"task {task} starts at {start}, so it ends at {_show(ends)}, not at {end}")
        needed = line.tasks[row_of[task]].side if line.sides == 2 else "L"
        if needed not in ("E", side):
            broken.append(f"task {task} must be on the {SIDE_WORDS[needed]} side, but is in station {station}{side}")
        slots[task] = Slot(station, side, begins, ends, task)
    return slots


def _moment(time: Any, what: str, task: str) -> int:
    if type(time) is int:
        return time * FINEST
    sign = -1 if isinstance(time, Real) and time < 0 else 1
    return sign * millionths(-time if sign < 0 else time, f"the {what} of task {task}")[0]


def _is_rounding(stated: int, exact: int, tick: int) -> bool:
    """Close to the limit of 2^53 ticks, floats lie further apart than the ticks of a line with decimals."""
    if tick == FINEST or abs(exact) > 2 * MAX_TICKS * tick:
        return False
    spacing = math.ulp(exact / FINEST) * FINEST
    return spacing > tick and abs(stated - exact) <= 2 * spacing


def _outside_limits(slots: dict[str, Slot], last: int | None, cycle_time: Time | None) -> Iterator[str]:
    latest = None if cycle_time is None else millionths(cycle_time, "the cycle time")[0]
    for slot in slots.values():
        if slot.station < 1:
            yield f"task {slot.task} is in station {slot.station}, but stations count from 1"
        elif last is not None and slot.station > last:
            yield f"task {slot.task} is in station {slot.station}, but the line ends with station {last}"
        if latest is not None and slot.end > latest:
            yield f"task {slot.task} ends at {_show(slot.end)}, after the cycle time of {cycle_time}"


def _overlaps(slots: dict[str, Slot]) -> Iterator[str]:
    busy = None
    for previous, slot in pairwise(sorted(slots.values())):
        if previous.station != slot.station or previous.side != slot.side:
            busy = None
            continue
        if busy is None or previous.end > busy.end:
            busy = previous
        if busy.end > slot.start:
            yield f"tasks {busy.task} and {slot.task} overlap in station {slot.place}"


def _out_of_order(line: Line, slots: dict[str, Slot]) -> Iterator[str]:
    for before, after in line.precedence:
        a, b = slots.get(before), slots.get(after)
        if a and b and a.station > b.station:
            yield f"task {after} is in station {b.station}, before its predecessor {before} in station {a.station}"
        elif a and b and a.station == b.station and a.end > b.start:
            yield f"task {after} starts at {_show(b.start)}, before its predecessor {before} ends at {_show(a.end)}"


def _breach(rule: Restriction, slots: dict[str, Slot], by_station: dict[int, list[Slot]]) -> str | None:
    if isinstance(rule, Closed):
        there = [s.task for s in by_station[rule.station] if rule.side in ("E", s.side)]
        return f"it holds {', '.join(there)}" if there else None
    if isinstance(rule, Fixed):
        slot = slots[rule.task]
        met = any(p.first <= slot.station <= p.last and p.side in ("E", slot.side) for p in rule.places)
        return None if met else f"it is in station {slot.place}"
    a, b = slots[rule.first], slots[rule.second]
    if isinstance(rule, Apart):
        return f"both are in station {a.station}" if a.station == b.station else None
    if a.station != b.station or (a.side == b.side) != isinstance(rule, SameStation):
        return f"they are in stations {a.place} and {b.place}"
    if isinstance(rule, SameStation) or a.start == b.start:
        return None
    return f"they start at {_show(a.start)} and {_show(b.start)}"
