"""What a line's JSON says beyond the rules: today's balance, what may move, the shift, and the user's own columns."""

from collections.abc import Callable
from typing import Any

from talbp.errors import InputError
from talbp.formats.draft import Draft, shown
from talbp.formats.text.json_balance import balance_of
from talbp.formats.text.json_rules import Values, as_object
from talbp.formats.text.json_text import keyed
from talbp.model.models import overload_limit
from talbp.model.shift import Shift

KEYS = ("overload", "unit", "shift", "today", "locked", "move_costs", "extras")


def read_plant(data: dict[str, Any], draft: Draft, values: Values) -> None:
    readers: dict[str, Callable[[Any], object]] = {
        "overload": lambda given: overload_limit(values.number(given, "the overload")),
        "unit": _unit,
        "shift": lambda given: _shift(given, values),
        "today": lambda given: balance_of(given, draft.tasks, draft.sides or 1),
        "locked": lambda given: values.tasks(given, "it"),
        "move_costs": lambda given: values.amounts(given, "the move cost"),
        "extras": lambda given: _extras(given, values),
    }
    for key in KEYS:
        try:
            if data.get(key) is not None:
                setattr(draft, key, readers[key](data[key]))
        except InputError as error:
            for place, cause in error.faults:
                draft.fault(f"{key}.{place}" if place.startswith("assignments") else key, cause)


def _unit(given: object) -> str:
    if not isinstance(given, str):
        raise InputError(f'the unit must be text such as "s", not {shown(given)}')
    return given


def _shift(given: object, values: Values) -> Shift:
    shift = keyed(as_object(given, "the shift", '{"time": 28800, "breaks": 2400, "demand": 160}'))
    stated = {key: value for key, value in shift.items() if value is not None}
    if "time" not in stated or stated.keys() - {"time", "breaks", "demand"}:
        raise InputError("a shift has the keys time, breaks and demand")
    return Shift(**{key: values.number(value, f'"{key}"') for key, value in stated.items()})


def _extras(given: object, values: Values) -> dict[str, dict[str, Any]]:
    columns = {}
    for header, column in as_object(given, "it", '{"Zone": {"A1": "roof"}}').items():
        cells = as_object(column, f"the column {shown(header)}", '{"A1": "roof"}')
        columns[header] = {values.task(task): cell for task, cell in cells.items()}
    return columns
