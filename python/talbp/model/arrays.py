"""Lists and NumPy arrays, with tasks named by index, as the fields of a line."""

from collections.abc import Iterable, Mapping
from itertools import islice
from numbers import Integral
from typing import Any

from talbp.errors import InputError
from talbp.limits import MAX_ARCS, MAX_TASKS
from talbp.model.line import Task
from talbp.model.restrictions import Apart, Closed, Fixed, Restriction, SameStation, Synchronous
from talbp.units import whole_number


def line_fields(
    times: Any, precedence: Any, sides: Any, ids: Any, fixed: Any, same: Any, apart: Any, synchronous: Any, closed: Any
) -> dict[str, Any]:
    times = _items(times, "times", MAX_TASKS, "tasks")
    names = [str(name) for name in _one_each(range(len(times)) if ids is None else ids, "ids", len(times))]
    side_count = 2
    if sides is None or isinstance(sides, Integral):
        side_count, sides = 1 if sides is None else int(sides), "E" * len(times)
    letters: list[Any] = [_letter(side) for side in _one_each(sides, "sides", len(times))]

    def name(index: object, what: str) -> str:
        if type(index) is int and 0 <= index < len(names):
            return names[index]
        if isinstance(index, Integral) and not 0 <= int(index) < len(names):
            raise InputError(f"{what} names the task {index}, but the indexes run from 0 to {len(names) - 1}")
        return names[whole_number(index, f"a task index in {what}", 0, len(names))]

    def pairs(given: Any, what: str) -> list[tuple[str, str]]:
        return [(name(a, what), name(b, what)) for a, b in _rows(given, what)]

    places = fixed.items() if isinstance(fixed, Mapping) else fixed
    restrictions: list[Restriction] = [Fixed(name(task, "fixed"), place) for task, place in _rows(places, "fixed")]
    restrictions += [SameStation(*pair) for pair in pairs(same, "same_station")]
    restrictions += [Apart(*pair) for pair in pairs(apart, "apart")]
    restrictions += [Synchronous(*pair) for pair in pairs(synchronous, "synchronous")]
    restrictions += [Closed(station, _letter(side)) for station, side in _rows(closed, "closed")]
    return {
        "tasks": tuple(map(Task, names, times, letters)),
        "precedence": tuple(pairs(precedence, "precedence")),
        "sides": side_count,
        "restrictions": tuple(restrictions),
    }


def _letter(side: object) -> Any:
    return (side.decode("latin-1") if isinstance(side, bytes) else str(side)).upper()


def _items(given: Any, what: str, limit: int, unit: str) -> list[Any]:
    if not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        raise InputError(f"{what} must be a list or an array, not {given!r}")
    items = list(islice(given, limit + 1))
    if len(items) > limit:
        raise InputError(f"{what} holds more than the limit of {limit:,} {unit}")
    return items


def _one_each(given: Any, what: str, count: int) -> list[Any]:
    items = _items(given, what, MAX_TASKS, "tasks")
    if len(items) != count:
        raise InputError(f"{what} has {len(items)} entries, but there are {count} times")
    return items


def _rows(given: Any, what: str) -> list[tuple[Any, Any]]:
    if getattr(given, "ndim", 0) == 2 and hasattr(given, "tolist"):
        given = given[: MAX_ARCS + 1].tolist()
    rows = _items(() if given is None else given, what, MAX_ARCS, "arcs")
    try:
        return [(first, second) for first, second in rows]
    except (TypeError, ValueError):
        raise InputError(f"{what} must hold pairs: an array of the shape (n, 2), or a list of 2-tuples") from None
