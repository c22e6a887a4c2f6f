"""What a plant knows of its line beyond the rules: today's balance, what may move, and its own columns."""

import math
from collections.abc import Container, Mapping
from numbers import Integral, Real
from typing import Any

from talbp.errors import Fault, InputError, some
from talbp.limits import MAX_TICKS
from talbp.model.balance import Balance, as_balance
from talbp.model.frozen import FrozenDict, as_dict, as_tasks
from talbp.model.shift import Shift
from talbp.units import Time, in_ticks

Cell = str | int | float | bool


def plant_fields(line: Any, row: Mapping[str, int], faults: list[Fault]) -> dict[str, Any]:
    """These fields of a line in their plain form."""
    if line.shift is not None and not isinstance(line.shift, Shift):
        raise InputError(f"shift must be a Shift, not {type(line.shift).__name__}", place="shift")
    if not isinstance(line.unit, str):
        raise InputError(f"the unit must be text, not {line.unit!r}", place="unit")
    locked = as_tasks(line.locked, "locked")
    costs = _move_costs(line.move_costs)
    extras = _extras(line.extras)
    naming = {"locked": locked, "move_costs": costs} | {f"the column {head}": cells for head, cells in extras.items()}
    for place, tasks in naming.items():
        if unknown := [repr(task) for task in tasks if task not in row]:
            faults.append(Fault(place, f"{place} names the unknown task {some(unknown)}"))
    return {
        "locked": tuple(sorted(locked, key=lambda task: row.get(task, 0))),
        "move_costs": costs,
        "extras": extras,
    }


def plant_fields_among(line: Any, kept: Container[str]) -> dict[str, Any]:
    """The same fields for fewer tasks. Today's balance keeps them all, to show which are gone."""
    return {
        "locked": [task for task in line.locked if task in kept],
        "move_costs": {task: cost for task, cost in line.move_costs.items() if task in kept},
        "extras": {
            header: {task: cell for task, cell in cells.items() if task in kept}
            for header, cells in line.extras.items()
        },
    }


def as_today(given: object) -> Balance | None:
    balance = None if given is None else as_balance(given)
    return balance if balance is not None and balance.assignments else None


def _move_costs(given: object) -> Mapping[str, Time]:
    costs = as_dict(given, "move_costs", '{"A": 3}')
    scale, ticks = in_ticks(costs, lambda task: f"the move cost of task {task}")
    if sum(ticks) > MAX_TICKS:
        raise InputError("the move costs add up to more than the limit of 2^53 steps", place="move_costs")
    return FrozenDict(zip(costs, scale.times(ticks), strict=True))


def _extras(given: object) -> Mapping[str, Mapping[str, Cell]]:
    columns = {}
    for header, column in as_dict(given, "extras", '{"Zone": {"A": "roof"}}').items():
        cells = as_dict(column, f"the column {header}", '{"A": "roof"}')
        plain = ((task, _cell(value)) for task, value in cells.items())
        columns[str(header)] = FrozenDict((task, cell) for task, cell in plain if cell != "")
    return FrozenDict(columns)


def _cell(value: object) -> Cell:
    """Something that JSON and a spreadsheet can both hold. A blank is the empty text."""
    if isinstance(value, str | bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else ""
    return "" if value is None else str(value)
