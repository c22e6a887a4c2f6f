"""A line as JSON."""

import json
from dataclasses import asdict
from typing import Any

from talbp.model.balance import Balance
from talbp.model.line import Line, Task

_SPREAD_OVER_LINES = ("tasks", "precedence", "restrictions", "models", "today", "assignments", "extras")


def as_object(line: Line) -> dict[str, Any]:
    """Keys with nothing to say are left out, but for the three lists."""
    head = {
        "version": version_of(line),
        "name": line.name,
        "sides": line.sides,
        "stations": line.stations,
        "cycle_time": line.cycle_time,
        "unit": line.unit,
        "shift": line.shift and _stated(asdict(line.shift)),
        "models": [{"name": model.name, "share": model.share} for model in line.models],
        "overload": line.overload,
    }
    lists = {
        "tasks": [_task(line, task) for task in line.tasks],
        "precedence": [list(arc) for arc in line.precedence],
        "restrictions": [{"kind": rule.kind} | rule.to_json() for rule in line.restrictions],
    }
    tail = {
        "locked": list(line.locked),
        "move_costs": dict(line.move_costs),
        "today": line.today and _balance(line.today),
        "extras": {header: dict(cells) for header, cells in line.extras.items()},
    }
    return _stated(head) | lists | _stated(tail)


def render(line: Line, extension: str) -> str:
    return _laid_out(as_object(line), "") + "\n"


def version_of(line: Line) -> int:
    """A reader of version 1 leaves out the unit, today's balance and the extra columns, and still has the line."""
    needs_more = line.models or line.overload or line.shift or line.locked or line.move_costs
    return max([2 if needs_more else 1, *(rule.json_version for rule in line.restrictions)])


def _stated(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def _task(line: Line, task: Task) -> dict[str, Any]:
    time = (
        {"times": {model.name: model.times[task.id] for model in line.models}} if line.models else {"time": task.time}
    )
    return {"id": task.id} | time | _stated({"side": task.side, "name": task.name})


def _balance(balance: Balance) -> dict[str, Any]:
    settings = {key: value for key, value in vars(balance).items() if value not in (None, ()) and value is not False}
    rows = [{key: value for key, value in row._asdict().items() if value is not None} for row in balance.assignments]
    del settings["assignments"], settings["names"]
    return settings | _stated({"names": dict(balance.names)}) | {"assignments": rows}


def _laid_out(value: Any, indent: str) -> str:
    """An object or a list with an item on each line."""
    inner = indent + " "
    if isinstance(value, list):
        items = [_dump(item) for item in value]
    else:
        items = [
            f"{_dump(key)}: {_laid_out(item, inner) if item and key in _SPREAD_OVER_LINES else _dump(item)}"
            for key, item in value.items()
        ]
    opening, closing = "[]" if isinstance(value, list) else "{}"
    return opening + ",".join(f"\n{inner}{item}" for item in items) + f"\n{indent}{closing}"


def _plain(value: Any) -> Any:
    """Today's balance is kept as it was given, perhaps in NumPy's numbers."""
    return value.item() if hasattr(value, "item") else float(value)


_dump = json.JSONEncoder(ensure_ascii=False, default=_plain).encode
