"""Restrictions as JSON objects. Each kind gives its keys and their shapes, so no kind is named here."""

from collections.abc import Container
from typing import Any, assert_never

from talbp.errors import InputError, in_words
from talbp.formats import scalars
from talbp.formats.draft import shown
from talbp.formats.text.json_text import integral, keyed, task_id
from talbp.model.restrictions import KINDS, SIDES, Restriction
from talbp.model.restrictions.rule import Key
from talbp.units import Time

_KIND_NAMED = {kind.kind: kind for kind in KINDS}


class Values:
    """Reads the values of a line's JSON, given the ids of its tasks and the decimal mark of numbers in quotes."""

    def __init__(self, ids: Container[str], decimal: str | None) -> None:
        self.ids = ids
        self.decimal = decimal

    def task(self, value: object) -> str:
        if (task := value if type(value) is str else task_id(value)) not in self.ids:
            raise InputError(f"{shown(task)} is an unknown task")
        return task

    def pair(self, value: object) -> tuple[str, str]:
        if not isinstance(value, list) or len(value) != 2:
            raise InputError(f'two tasks are needed, as in ["A1", "A2"], not {shown(value)}')
        return self.task(value[0]), self.task(value[1])

    def tasks(self, value: object, what: str) -> list[str]:
        if not isinstance(value, list):
            raise InputError(f'{what} must be a list of tasks such as ["A1", "A2"], not {shown(value)}')
        return [self.task(task) for task in value]

    def number(self, value: Any, what: str) -> Time:
        if type(value) in (int, float):
            return scalars.checked(value, what)
        return scalars.number("" if value is None else str(value).strip(), what, self.decimal)

    def amounts(self, value: object, what: str) -> dict[str, Time]:
        given = as_object(value, f"{what} of each task", '{"A1": 4}')
        return {self.task(task): self.number(amount, f"{what} of task {task}") for task, amount in given.items()}

    def restriction(self, given: object) -> Restriction:
        values = keyed(given) if isinstance(given, dict) else {}
        name = values.pop("kind", None)
        kind = _KIND_NAMED.get("_".join(str(name).lower().split()))
        if kind is None:
            raise InputError(f'the "kind" is {shown(name or "missing")}, not one of {", ".join(_KIND_NAMED)}')
        keys = {key.name: key for key in kind.json_keys}
        if values.keys() - keys.keys() or any(key.required and key.name not in values for key in keys.values()):
            raise InputError(f"a restriction of the kind {kind.kind} has the keys {in_words(sorted(keys))}")
        stated = {name: value for name, value in values.items() if keys[name].required or value not in (None, "")}
        return kind.from_json({name: self._shaped(keys[name], value) for name, value in stated.items()})

    def _shaped(self, key: Key, value: Any) -> object:
        """Ranges are for the kind to test."""
        match key.shape:
            case "task":
                return self.task(value)
            case "pair":
                return self.pair(value)
            case "tasks":
                return self.tasks(value, f'"{key.name}"')
            case "places":
                return ",".join(str(integral(place)) for place in (value if isinstance(value, list) else [value]))
            case "station" | "gap" | "count":
                return integral(value)
            case "side":
                side = str(value).strip().upper()
                return SIDES.get(side, side)
            case "number":
                return self.number(value, f'"{key.name}"')
            case "text":
                return str(value)
            case "amounts":
                return self.amounts(value, "the amount")
            case "groups":
                groups = as_object(value, f'"{key.name}"', '{"drill": ["A1", "A2"]}')
                return {name: self.tasks(tasks, shown(name)) for name, tasks in groups.items()}
            case _:
                assert_never(key.shape)


def as_object(value: object, what: str, example: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{what} must be an object such as {example}, not {shown(value)}")
    return value
