"""The balance in what `talbp solve --json` prints."""

from typing import Any

from talbp.errors import InputError
from talbp.formats import scalars
from talbp.formats.decode import Document
from talbp.formats.draft import Findings, shown
from talbp.formats.options import Options
from talbp.formats.text.json_text import integral, keyed, loads, refuse_later, task_id
from talbp.limits import MAX_TASKS, MAX_TICKS, at_most
from talbp.model.balance import Balance, Placement
from talbp.model.line import Line
from talbp.model.result import FORMAT_VERSION
from talbp.model.validate import cycle_limit, station_count
from talbp.units import Time, whole_number


def parse(document: Document, line: Line, options: Options) -> Balance:
    data = loads(document.text)
    if isinstance(data, list) and data and all(isinstance(item, dict) and "assignments" in item for item in data):
        if len(data) > 1:
            raise InputError(f"the file holds {len(data)} balances; save the one that is meant in a file of its own")
        data = data[0]
    data = keyed(data) if isinstance(data, dict) else {"assignments": data}
    refuse_later(data.get("version"), FORMAT_VERSION)
    if not isinstance(rows := data.get("assignments"), list):
        raise InputError('the file holds no balance: there is no list of "assignments"')
    if not rows:
        raise InputError(
            "the file holds no balance" + (f": its status is {data['status']}" if "status" in data else "")
        )
    at_most(len(rows), MAX_TASKS, "assignments")
    stations, cycle_time, sides = (integral(data.get(key)) for key in ("station_limit", "cycle_time_limit", "sides"))
    sides = None if sides is None else whole_number(sides, '"sides"', 1, 2)
    usual = {task.id: task.side for task in line.tasks} if (sides or line.sides) == 2 else None
    findings, placements = Findings(), []
    for index, row in enumerate(rows):
        try:
            placements.append(_placement(row, usual))
        except InputError as error:
            findings.fault(f"assignments[{index}]", str(error))
    findings.settle()
    return Balance(
        tuple(placements),
        None if stations is None else station_count(stations),
        None if cycle_time is None else cycle_limit(cycle_time),
        sides,
    )


def _placement(row: Any, usual: dict[str, Any] | None) -> Placement:
    if not isinstance(row, dict):
        raise InputError('an assignment is an object such as {"task": "1", "station": 1, "side": "L"}')
    row = row if "task" in row and "station" in row else keyed(row)
    task = task_id(row.get("task"))
    station = whole_number(integral(row.get("station")), f"the station of task {task}", -MAX_TICKS, MAX_TICKS)
    side = scalars.side(str(row.get("side") or ("L" if usual is None else usual.get(task, "L"))), task)
    if side == "E":
        raise InputError(f"task {task} needs the side that it is done on, L or R")
    return Placement(task, station, side, _moment(row, "start", task), _moment(row, "end", task))


def _moment(row: dict[str, Any], key: str, task: str) -> Time | None:
    value: Time | None = integral(row.get(key))
    if value is not None and not (type(value) in (int, float) and abs(value) <= MAX_TICKS):
        raise InputError(f"the {key} of task {task} is {shown(value)}, not a time")
    return value
