"""A balance from and to JSON: in a result, in a line's `today`, or by itself."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from talbp.errors import InputError
from talbp.formats import scalars
from talbp.formats.decode import Document
from talbp.formats.draft import Findings, refusal, shown
from talbp.formats.options import Options
from talbp.formats.text import json_types as js
from talbp.formats.text.json_text import keyed, keys_of, loads, refuse_later, typed
from talbp.limits import MAX_POSITIONS, MAX_TASKS, MAX_TICKS, at_most
from talbp.model.balance import Balance, Placement, Row
from talbp.model.line import Line, Task
from talbp.model.models import overload_limit
from talbp.model.places import Layout
from talbp.model.result import FORMAT_VERSION
from talbp.model.validate import cycle_limit
from talbp.units import whole_number

_FIGURES = set(keys_of(js.Result) + keys_of(js.Today)).difference(keys_of(js.Balance))


def parse(document: Document, line: Line, options: Options) -> Balance:
    data = loads(document.text)
    if isinstance(data, list) and data and all(isinstance(item, dict) and "assignments" in item for item in data):
        if len(data) > 1:
            raise InputError(f"the file holds {len(data)} balances; save the one that is meant in a file of its own")
        data = data[0]
    if isinstance(data, dict) and "assignments" not in data and data.get("today"):
        data = data["today"]
    if isinstance(data, dict) and not data.get("assignments") and data.get("closest"):
        data = data["closest"]
    data = keyed(data) if isinstance(data, dict) else {"assignments": data}
    if not isinstance(data.get("assignments"), list):
        raise InputError('the file holds no balance: there is no list of "assignments"')
    refuse_later(data.get("version"), FORMAT_VERSION)
    if not data["assignments"]:
        status = f": its status is {data['status']}" if "status" in data else ""
        raise InputError(f"the file holds no balance{status}")
    own = {key: value for key, value in data.items() if key not in _FIGURES}
    return balance_from(typed(own, js.Balance, options.decimal), line.tasks, line._layout)


def balance_from(data: js.Balance, tasks: Sequence[Task], layout: Layout, within: str = "") -> Balance:
    """`within` leads the place of each fault."""
    at_most(len(data.assignments), MAX_TASKS * MAX_POSITIONS, "assignments")
    if not all(re.fullmatch("[0-9]+([LR]| .+)?", key) for key in data.names):
        raise refusal(f"{within}names", 'the names must be such as {"1": "Trim", "2L": "Left door"}')
    rows = placements(data.assignments, tasks, layout, data.sides, within)
    has_sequence = any(row.sequence is not None for row in data.assignments)
    if has_sequence:
        ranks = [
            (*row[1:3], given.sequence is None, given.sequence or 0)
            for row, given in zip(rows, data.assignments, strict=True)
        ]
        rows = [rows[at] for at in sorted(range(len(rows)), key=ranks.__getitem__)]
    names = {
        str(row.station): row.station_name for row in data.assignments if isinstance(row.station, int)
    } | data.names
    return Balance(
        tuple(rows),
        data.station_limit,
        None if data.cycle_time_limit is None else cycle_limit(data.cycle_time_limit),
        data.sides,
        operator_limit=data.operator_limit,
        overload=None if data.overload is None else overload_limit(data.overload),
        ordered=has_sequence or data.ordered,
        names={key: name for key, name in names.items() if name},
        copies=tuple(data.copies),
        copy_limit=data.copy_limit,
    )


def placements(
    rows: Iterable[js.Row], tasks: Sequence[Task], layout: Layout, sides: int | None = None, within: str = ""
) -> list[Placement]:
    """A row without a side is on its task's own."""
    usual = {task.id: task.positions_on(sides or len(layout.sides)) for task in tasks} if sides != 1 else {}
    names = {name: key for key, name in layout.names.items()}
    findings, made = Findings(), []
    for index, row in enumerate(rows):
        try:
            task = str(row.task)
            station, side = _station(row, task, layout)
            if row.station_name in names and (other := names[row.station_name]) != str(station) and layout.has_names:
                raise InputError(
                    f"task {task} is in station {station}, but {shown(row.station_name)} is station {other}"
                )
            side = _side(row.side or side, task, usual.get(task, ("L",)), layout)
            made.append(Placement(task, station, side, row.start, row.end, row.helper, row.worker))
        except InputError as error:
            findings.fault(f"{within}assignments[{index}]", str(error))
    findings.settle()
    return made


def _station(row: js.Row, task: str, layout: Layout) -> tuple[int, str | None]:
    if isinstance(row.station, int):
        return whole_number(row.station, f"the station of task {task}", -MAX_TICKS, MAX_TICKS), None
    (first, last, side), *others = layout.read(row.station)
    if others or first != last:
        raise InputError(f"task {task} needs one station, not {shown(row.station)}")
    if side != "E" and row.side not in (None, side):
        raise InputError(f"task {task} is on side {side} by its station, but on {row.side} by its side")
    return first, None if side == "E" else side


def _side(given: str | None, task: str, allowed: tuple[str, ...], layout: Layout) -> str:
    if given is None:
        side = allowed[0] if len(allowed) == 1 else "E"
    else:
        side = given if given in layout.positions else scalars.side(given, task)
    if side == "E":
        raise InputError(f"task {task} needs the side that it is done on, {' or '.join(layout.positions)}")
    return side


def balance_data(balance: Balance) -> js.Balance:
    limits: dict[str, Any] = {key: getattr(balance, key) for key in keys_of(js.Limits)} | {
        "copies": list(balance.copies)
    }
    rows = [row_data(row) for row in balance.assignments]
    return js.Balance(**limits, ordered=balance.ordered, names=dict(balance.names), assignments=rows)


def row_data(row: Row, station_name: str | None = None) -> js.Row:
    task, station, side, start, end = row
    return js.Row(
        task=task,
        station=station,
        station_name=station_name,
        side=side,
        start=start,
        end=end,
        helper=bool(row.helper),
        worker=row.worker,
    )
