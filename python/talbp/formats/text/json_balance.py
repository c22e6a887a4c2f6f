"""The balance in what `talbp solve --json` prints."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from talbp.errors import InputError
from talbp.formats import scalars
from talbp.formats.decode import Document
from talbp.formats.draft import Findings, shown
from talbp.formats.options import Options
from talbp.formats.text.json_text import each, integral, keyed, loads, refuse_later, task_id
from talbp.limits import MAX_TASKS, MAX_TICKS, at_most
from talbp.model.balance import Balance, Placement
from talbp.model.line import Line, Task
from talbp.model.models import overload_limit
from talbp.model.result import FORMAT_VERSION
from talbp.model.validate import cycle_limit, operator_count, station_count
from talbp.units import Time, whole_number

_SETTINGS: dict[str, Callable[[Any], Any]] = {
    "station_limit": station_count,
    "cycle_time_limit": cycle_limit,
    "operator_limit": operator_count,
    "overload": overload_limit,
    "sides": lambda sides: whole_number(sides, '"sides"', 1, 2),
}


def parse(document: Document, line: Line, options: Options) -> Balance:
    data = loads(document.text)
    if isinstance(data, list) and data and all(isinstance(item, dict) and "assignments" in item for item in data):
        if len(data) > 1:
            raise InputError(f"the file holds {len(data)} balances; save the one that is meant in a file of its own")
        data = data[0]
    if isinstance(data, dict) and "assignments" not in data and data.get("today"):
        data = data["today"]
    return balance_of(data, line.tasks, line.sides)


def balance_of(given: Any, tasks: Sequence[Task], sides: int) -> Balance:
    """From an object with `assignments`, or from the list alone. A row without a side is on its task's own."""
    data = keyed(given) if isinstance(given, dict) else {"assignments": given}
    if not isinstance(rows := data.get("assignments"), list):
        raise InputError('the file holds no balance: there is no list of "assignments"')
    refuse_later(data.get("version"), FORMAT_VERSION)
    if not rows:
        raise InputError(
            "the file holds no balance" + (f": its status is {data['status']}" if "status" in data else "")
        )
    at_most(len(rows), MAX_TASKS, "assignments")
    settings = {key: read(integral(data[key])) for key, read in _SETTINGS.items() if data.get(key) is not None}
    usual = {task.id: task.side for task in tasks} if settings.get("sides", sides) == 2 else None
    findings = Findings()
    numbered: list[tuple[Time | None, Placement]] = []
    each(data, "assignments", findings, lambda row: numbered.append(_numbered(row, usual)))
    findings.settle()
    has_sequence = any(sequence is not None for sequence, _ in numbered)
    if has_sequence:
        numbered.sort(key=lambda pair: (pair[1].station, pair[1].side, pair[0] is None, pair[0] or 0))
    placements = tuple(placement for _, placement in numbered)
    return Balance(placements, **settings, ordered=has_sequence or _is_ordered(data), names=_names(data))


def _is_ordered(data: dict[str, Any]) -> bool:
    if not isinstance(ordered := data.get("ordered"), bool | None):
        raise InputError(f'"ordered" is {shown(ordered)}, not true or false', place="ordered")
    return bool(ordered)


def _names(data: dict[str, Any]) -> dict[str, str]:
    names = data.get("names") or {}
    if not isinstance(names, dict) or not all(re.fullmatch("[0-9]+[LR]?", station) for station in names):
        raise InputError('"names" must be an object such as {"1": "Trim", "2L": "Left door"}', place="names")
    return {station: str(name) for station, name in names.items() if name is not None}


def _numbered(row: Any, usual: dict[str, Any] | None) -> tuple[Time | None, Placement]:
    """A row, after its number in the operator's sequence if it has one."""
    if not isinstance(row, dict):
        raise InputError('an assignment is an object such as {"task": "1", "station": 1, "side": "L"}')
    row = row if "task" in row and "station" in row else keyed(row)
    task = task_id(row.get("task"))
    station = whole_number(integral(row.get("station")), f"the station of task {task}", -MAX_TICKS, MAX_TICKS)
    side = scalars.side(str(row.get("side") or ("L" if usual is None else usual.get(task, "L"))), task)
    if side == "E":
        raise InputError(f"task {task} needs the side that it is done on, L or R")
    placement = Placement(task, station, side, _moment(row, "start", task), _moment(row, "end", task))
    return _moment(row, "sequence", task), placement


def _moment(row: dict[str, Any], key: str, task: str) -> Time | None:
    value: Time | None = integral(row.get(key))
    if value is not None and not (type(value) in (int, float) and abs(value) <= MAX_TICKS):
        raise InputError(
            f"the {key} of task {task} is {shown(value)}, not a {'number' if key == 'sequence' else 'time'}"
        )
    return value
