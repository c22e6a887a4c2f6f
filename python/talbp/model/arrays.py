"""Lists and NumPy arrays, with tasks named by index, as the fields of a line."""

from collections.abc import Iterable, Mapping
from itertools import islice
from numbers import Integral
from typing import Any

from talbp.errors import InputError
from talbp.limits import MAX_ARCS, MAX_TASKS
from talbp.model.models import Model
from talbp.model.restrictions import Apart, Closed, Fixed, Restriction, SameStation, Synchronous
from talbp.model.task import Task
from talbp.units import whole_number


class Arrays:
    """The tasks, by which the other arguments turn from indexes into ids."""

    def __init__(self, times: Any, sides: Any, ids: Any) -> None:
        if isinstance(times, Mapping):
            hint = "give list(times.values()) with ids=times, and name the tasks by index elsewhere"
            raise InputError(f"times must be a list or an array, not a dict; {hint}", place="times")
        self.times = _items(_in_order(times, "times"), "times", MAX_TASKS, "tasks")
        self.ids = [str(name) for name in self._one_each(range(len(self.times)) if ids is None else ids, "ids")]
        self.sides = 2
        if sides is None or isinstance(sides, Integral):
            self.sides = 1 if sides is None else int(sides)
            sides = "E" * len(self.times)
        self.letters = [_letter(side) for side in self._one_each(_in_order(sides, "sides"), "sides")]

    def tasks_and_models(self, shares: Any) -> tuple[tuple[Task, ...], tuple[Model, ...]]:
        """With `shares`, each entry of the times is a row with a time for each model."""
        if shares is None:
            return tuple(map(Task, self.ids, self.times, self.letters)), ()
        if not isinstance(shares, Mapping):
            shares = dict(enumerate(_items(shares, "models", MAX_TASKS, "models")))
        rows = [self._by_model(task, times, len(shares)) for task, times in zip(self.ids, self.times, strict=True)]
        models = tuple(
            Model(str(name), share, {task: row[column] for task, row in zip(self.ids, rows, strict=True)})
            for column, (name, share) in enumerate(shares.items())
        )
        return tuple(Task(task, 0, side) for task, side in zip(self.ids, self.letters, strict=True)), models

    def pairs(self, given: Any, what: str) -> list[tuple[str, str]]:
        return [(self._id(first, what), self._id(second, what)) for first, second in _rows(given, what)]

    def listed_rules(
        self, fixed: Any, same_station: Any, apart: Any, synchronous: Any, closed: Any
    ) -> list[Restriction]:
        """The kinds that have a keyword of their own."""
        places = fixed.items() if isinstance(fixed, Mapping) else fixed
        rules: list[Restriction] = [Fixed(self._id(task, "fixed"), place) for task, place in _rows(places, "fixed")]
        rules += [SameStation(*pair) for pair in self.pairs(same_station, "same_station")]
        rules += [Apart(*pair) for pair in self.pairs(apart, "apart")]
        rules += [Synchronous(*pair) for pair in self.pairs(synchronous, "synchronous")]
        return rules + [Closed(station, _letter(side)) for station, side in _rows(closed, "closed")]

    def rules(self, given: Any) -> list[Restriction]:
        rules = _items(given, "restrictions", MAX_ARCS, "restrictions")
        for rule in rules:
            if not isinstance(rule, Restriction):
                raise InputError(f"{rule!r} is not a restriction", place="restrictions")
        return [rule.renamed(self._id_in_rule) for rule in rules]

    def _id_in_rule(self, task: object) -> str:
        return task if isinstance(task, str) else self._id(task, "restrictions")

    def _id(self, index: object, what: str) -> str:
        count = len(self.ids)
        if type(index) is int and 0 <= index < count:
            return self.ids[index]
        if isinstance(index, Integral) and not 0 <= int(index) < count:
            raise InputError(f"{what} names the task {index}, but the indexes run from 0 to {count - 1}", place=what)
        return self.ids[whole_number(index, f"a task index in {what}", 0, count)]

    def _one_each(self, given: Any, what: str) -> list[Any]:
        items = _items(given, what, MAX_TASKS, "tasks")
        if len(items) != len(self.times):
            raise InputError(f"{what} has {len(items)} entries, but there are {len(self.times)} times", place=what)
        return items

    @staticmethod
    def _by_model(task: str, times: Any, count: int) -> list[Any]:
        what = f"the times of task {task}"
        row = _items(_in_order(times, what), what, MAX_TASKS, "models")
        if not count or len(row) != count:
            raise InputError(f"task {task} has {len(row)} times, but there are {count} models", place=what)
        return row


def _in_order(given: Any, what: str) -> Any:
    """A dict would give its keys for its values, and a set has no order."""
    if isinstance(given, Mapping | set | frozenset):
        raise InputError(f"{what} must be a list or an array, not a {type(given).__name__}", place=what)
    return given


def _letter(side: object) -> Any:
    return (side.decode("latin-1") if isinstance(side, bytes) else str(side)).upper()


def _items(given: Any, what: str, limit: int, unit: str) -> list[Any]:
    if hasattr(given, "columns") and hasattr(given, "to_numpy"):
        given = given.to_numpy()  # A data frame would give its columns.
    if not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        raise InputError(f"{what} must be a list or an array, not {given!r}", place=what)
    items = list(islice(given, limit + 1))
    if len(items) > limit:
        raise InputError(f"{what} holds more than the limit of {limit:,} {unit}", place=what)
    return items


def _rows(given: Any, what: str) -> list[tuple[Any, Any]]:
    if getattr(given, "ndim", 0) == 2 and hasattr(given, "tolist"):
        given = given[: MAX_ARCS + 1].tolist()
    rows = _items(() if given is None else given, what, MAX_ARCS, "arcs")
    try:
        return [(first, second) for first, second in rows]
    except (TypeError, ValueError):
        cause = f"{what} must hold pairs: an array of the shape (n, 2), or a list of 2-tuples"
        raise InputError(cause, place=what) from None
