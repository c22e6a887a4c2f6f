"""The JSON format, which holds everything that a line can."""

import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeGuard

from talbp.errors import InputError, some
from talbp.formats import scalars
from talbp.formats.decode import Document
from talbp.formats.draft import Draft, shown
from talbp.formats.options import Options
from talbp.formats.text import json_plant
from talbp.formats.text.json_line_writer import render
from talbp.formats.text.json_models import read_models, take_times
from talbp.formats.text.json_rules import Values
from talbp.formats.text.json_text import each, integral, keyed, loads, refuse_later, task_id
from talbp.limits import MAX_TASKS, at_most
from talbp.model.line import Line, Task
from talbp.units import whole_number

__all__ = ["VERSION", "line_of_dict", "parse", "render"]

VERSION = 2

_KEYS = {"version", "name", "sides", "stations", "cycle_time", "tasks", "precedence", "restrictions", "models"}
_KEYS |= {"$schema", *json_plant.KEYS}
_ARC_KEYS = {"arcs", "edges", "precedences", "precedence_relations"}
_TASK_LIST_KEYS = {"operations", "activities", "steps", "elements", "work_elements", "jobs", "task_list"}
_TASK_KEYS = {"id", "time", "side", "name"}


def parse(document: Document, options: Options) -> Draft:
    draft = _draft(loads(document.text), options)
    draft.notes += document.notes
    return draft


def line_of_dict(data: object) -> Line:
    """It goes through the text, so that it is read exactly as a file would be, and is left unchanged."""
    if not isinstance(data, Mapping | list):
        raise InputError(f"a line must be a dict, not {type(data).__name__}", place="line")
    try:
        text = json.dumps(data, default=_as_json)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the line holds something that JSON cannot: {error}", place="line") from None
    return _draft(loads(text), Options()).finish(Options(), "", "a dict")


def _as_json(value: Any) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, Iterable) and not isinstance(value, bytes) else float(value)


def _draft(given: Any, options: Options) -> Draft:
    notes: list[str] = []
    data = _under_our_keys(given, notes)
    if "assignments" in data and "tasks" not in data:
        raise InputError("this is a balance, not a line: it has no task times or precedence relations")
    if not _is_list_of_objects(tasks := data.get("tasks")):
        cause = '"tasks" must be a list of objects such as {"id": "A1", "time": 2.5, "side": "E"}'
        raise InputError(cause, place="tasks")
    at_most(len(tasks), MAX_TASKS, "tasks")
    times_by_model = take_times(tasks)
    draft = _tasks(data, options)
    draft.notes += notes
    values = Values({task.id for task in draft.tasks}, options.decimal)
    each(data, "precedence", draft, lambda arc: draft.arcs.append(values.pair(_ends(arc))))
    each(data, "restrictions", draft, lambda rule: draft.restrictions.append(values.restriction(rule)))
    if data.get("sides") is not None:
        draft.sides = whole_number(integral(data["sides"]), '"sides"', 1, 2)
    if data.get("cycle_time") is not None:
        draft.cycle_time = values.number(data["cycle_time"], "the cycle time")
    draft.stations = integral(data.get("stations", draft.stations))
    draft.name = str(data.get("name") or "")
    read_models(data, times_by_model, draft, values)
    json_plant.read_plant(data, draft, values)
    if unknown := [shown(key) for key in data if key not in _KEYS]:
        draft.doubts.append(f"keys that are not known were left out: {some(unknown)}")
    return draft


def _under_our_keys(given: Any, notes: list[str]) -> dict[str, Any]:
    """Other programs call the lists by other names, or wrap the whole line in one more object."""
    data = keyed(given) if isinstance(given, dict) else {"tasks": given}
    if "tasks" not in data and "assignments" not in data and not _task_lists(data):
        inner = {key: keyed(value) for key, value in data.items() if isinstance(value, dict)}
        holders = [key for key, value in inner.items() if "tasks" in value or _task_lists(value)]
        if len(holders) == 1:
            notes.append(f"the line is under {shown(holders[0])}")
            del data[holders[0]]
            data |= inner[holders[0]]
    refuse_later(data.get("version"), VERSION)
    if "precedence" not in data and len(aliases := data.keys() & _ARC_KEYS) == 1:
        data["precedence"] = data.pop(aliases.pop())
    if "tasks" not in data and (lists := _task_lists(data)):
        if len(lists) > 1:
            raise InputError(f'the tasks may be under {some(map(shown, lists))}; call the right list "tasks"')
        notes.append(f"the tasks are under {shown(lists[0])}")
        data["tasks"] = data.pop(lists[0])
    if isinstance(by_id := data.get("tasks"), dict):
        data["tasks"] = [{"id": task} | (v if isinstance(v, dict) else {"time": v}) for task, v in by_id.items()]
    return data


def _task_lists(data: dict[str, Any]) -> list[str]:
    """The keys that may hold the tasks."""
    ours = _KEYS | _ARC_KEYS | {"assignments", "moved"}
    lists = [key for key, value in data.items() if key not in ours and value and _is_list_of_objects(value)]
    return [key for key in lists if key in _TASK_LIST_KEYS] or lists


def _is_list_of_objects(value: object) -> TypeGuard[list[dict[str, Any]]]:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _tasks(data: dict[str, Any], options: Options) -> Draft:
    if all(task.keys() <= _TASK_KEYS for task in data["tasks"]):
        options.refuse_table_options("JSON")
        draft = Draft(layout="JSON", ordered=True)
        each(data, "tasks", draft, _task_reader(draft, Values((), options.decimal)))
        return draft
    from talbp.formats.sheets.frames import sheet_of
    from talbp.formats.table.tables import draft_of

    return draft_of([sheet_of(data["tasks"])], options, arcs_elsewhere="precedence" in data)


def _task_reader(draft: Draft, values: Values) -> Callable[[dict[str, Any]], None]:
    seen: set[str] = set()

    def take(given: dict[str, Any]) -> None:
        task = task_id(given.get("id"))
        if task in seen:
            raise InputError(f"task {task} is listed twice")
        seen.add(task)
        # Listed at once, so that a fault below does not also make the task unknown to its arcs.
        draft.tasks.append(Task(task, 0))
        side, name = given.get("side"), given.get("name")
        if side not in (None, ""):
            draft.sides = 2
        time = values.number(given.get("time"), f"the time of task {task}")
        side = "E" if side in (None, "") else scalars.side(str(side), task)
        draft.tasks[-1] = Task(task, time, side, "" if name is None else str(name))

    return take


def _ends(arc: object) -> object:
    """An arc such as `{"from": 1, "to": 2}` as a list."""
    if isinstance(arc, dict) and len(arc) == 2:
        from talbp.formats.words.roles import role_of

        ends = {role_of(key): task for key, task in arc.items()}
        for first, second in (("from", "to"), ("predecessors", "successors")):
            if ends.keys() == {first, second}:
                return [ends[first], ends[second]]
    return arc
