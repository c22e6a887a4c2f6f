"""The JSON format, which holds everything that a line can."""

import json
from collections.abc import Callable
from typing import Any

from talbp.errors import InputError, some
from talbp.formats import scalars
from talbp.formats.decode import Document
from talbp.formats.draft import Draft, PairKind, shown
from talbp.formats.options import Options
from talbp.formats.text.json_text import integral, keyed, loads, refuse_later, task_id
from talbp.limits import MAX_ARCS, MAX_TASKS, at_most
from talbp.model.line import Line, Task
from talbp.model.restrictions import SIDES, Apart, Closed, Fixed, Restriction, SameStation, Synchronous
from talbp.units import Time, whole_number

VERSION = 1

_PAIRS: dict[str, PairKind] = {"same_station": SameStation, "apart": Apart, "synchronous": Synchronous}
_KEYS = {"version", "name", "sides", "stations", "cycle_time", "tasks", "precedence", "restrictions"}
_ARC_KEYS = {"arcs", "edges", "precedences", "precedence_relations"}
_TASK_KEYS = {"id", "time", "side", "name"}


def parse(document: Document, options: Options) -> Draft:
    data = loads(document.text)
    data = keyed(data) if isinstance(data, dict) else {"tasks": data}
    refuse_later(data.get("version"), VERSION)
    if "precedence" not in data and len(aliases := data.keys() & _ARC_KEYS) == 1:
        data["precedence"] = data.pop(aliases.pop())
    if isinstance(by_id := data.get("tasks"), dict):
        data["tasks"] = [{"id": task} | (v if isinstance(v, dict) else {"time": v}) for task, v in by_id.items()]
    if "assignments" in data and "tasks" not in data:
        raise InputError("this is a balance, not a line: it has no task times or precedence relations")
    if not isinstance(tasks := data.get("tasks"), list) or not all(isinstance(task, dict) for task in tasks):
        raise InputError('"tasks" must be a list of objects such as {"id": "A1", "time": 2.5, "side": "E"}')
    at_most(len(tasks), MAX_TASKS, "tasks")
    if all(task.keys() <= _TASK_KEYS for task in tasks):
        options.refuse_table_options("JSON")
        draft = Draft(layout="JSON", ordered=True)
        _each(data, "tasks", draft, _task_reader(draft, options))
    else:
        from talbp.formats.sheets.frames import sheet_of
        from talbp.formats.table.tables import draft_of

        draft = draft_of([sheet_of(tasks)], options, arcs_elsewhere="precedence" in data)
    ids = {task.id for task in draft.tasks}

    def known(value: object) -> str:
        if (task := value if type(value) is str else task_id(value)) not in ids:
            raise InputError(f"{shown(task)} is an unknown task")
        return task

    _each(data, "precedence", draft, lambda arc: draft.arcs.append(_pair(_ends(arc), known)))
    _each(data, "restrictions", draft, lambda rule: draft.restrictions.append(_restriction(rule, known)))
    if data.get("sides") is not None:
        draft.sides = whole_number(integral(data["sides"]), '"sides"', 1, 2)
    if data.get("cycle_time") is not None:
        draft.cycle_time = _time(data["cycle_time"], "the cycle time", options)
    draft.stations = integral(data.get("stations", draft.stations))
    draft.name = str(data.get("name") or "")
    draft.notes += document.notes
    if unknown := [shown(key) for key in data if key not in _KEYS]:
        draft.doubts.append(f"keys that are not known were left out: {some(unknown)}")
    return draft


def _each(data: dict[str, Any], key: str, draft: Draft, take: Callable[[Any], None]) -> None:
    items = [] if data.get(key) is None else data[key]
    if not isinstance(items, list):
        raise InputError(f'"{key}" must be a list')
    at_most(len(items), MAX_ARCS, "arcs" if key == "precedence" else key)
    for index, item in enumerate(items):
        try:
            take(item)
        except InputError as error:
            draft.fault(f"{key}[{index}]", str(error))


def _task_reader(draft: Draft, options: Options) -> Callable[[dict[str, Any]], None]:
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
        time = _time(given.get("time"), f"the time of task {task}", options)
        side = "E" if side in (None, "") else scalars.side(str(side), task)
        draft.tasks[-1] = Task(task, time, side, "" if name is None else str(name))

    return take


def _time(value: Any, what: str, options: Options) -> Time:
    if type(value) in (int, float):
        return scalars.checked(value, what)
    return scalars.number("" if value is None else str(value).strip(), what, options.decimal)


def _ends(arc: object) -> object:
    """An arc such as `{"from": 1, "to": 2}` as a list."""
    if isinstance(arc, dict) and len(arc) == 2:
        from talbp.formats.words.roles import role_of

        ends = {role_of(key): task for key, task in arc.items()}
        for first, second in (("from", "to"), ("predecessors", "successors")):
            if ends.keys() == {first, second}:
                return [ends[first], ends[second]]
    return arc


def _pair(given: object, known: Callable[[object], str]) -> tuple[str, str]:
    if not isinstance(given, list) or len(given) != 2:
        raise InputError(f'two tasks are needed, as in ["A1", "A2"], not {shown(given)}')
    return known(given[0]), known(given[1])


def _restriction(given: object, known: Callable[[object], str]) -> Restriction:
    rule = keyed(given) if isinstance(given, dict) else {}
    kind = "_".join(str(rule.get("kind")).lower().split())
    needs = {"fixed": {"task", "stations"}, "closed": {"station", "side"}} | {key: {"tasks"} for key in _PAIRS}
    if kind not in needs:
        raise InputError(f'the "kind" is {shown(rule.get("kind") or "missing")}, not one of {", ".join(needs)}')
    if not needs[kind] - {"side"} <= rule.keys() - {"kind"} <= needs[kind]:
        raise InputError(f"a restriction of the kind {kind} has the keys {' and '.join(sorted(needs[kind]))}")
    if kind in _PAIRS:
        return _PAIRS[kind](*_pair(rule["tasks"], known))
    if kind == "closed":
        side: Any = str(rule.get("side") or "E").strip().upper()
        return Closed(integral(rule["station"]), SIDES.get(side, side))
    places = rule["stations"] if isinstance(rule["stations"], list) else [rule["stations"]]
    return Fixed(known(rule["task"]), ",".join(str(integral(place)) for place in places))


def render(line: Line, extension: str) -> str:
    head: dict[str, object] = {"version": VERSION, "name": line.name or None, "sides": line.sides}
    head |= {"stations": line.stations, "cycle_time": line.cycle_time}
    lists: dict[str, Any] = {
        "tasks": [{key: value for key, value in task._asdict().items() if value != ""} for task in line.tasks],
        "precedence": line.precedence,
        "restrictions": [_rule_object(rule) for rule in line.restrictions],
    }
    dump = json.JSONEncoder(ensure_ascii=False).encode
    parts = [f'"{key}": {dump(value)}' for key, value in head.items() if value is not None]
    for key, items in lists.items():
        rows = ",".join(f"\n  {dump(item)}" for item in items)
        parts.append(f'"{key}": [{rows}\n ]' if items else f'"{key}": []')
    return "{\n " + ",\n ".join(parts) + "\n}\n"


def _rule_object(rule: Restriction) -> dict[str, object]:
    if isinstance(rule, Fixed):
        return {"kind": "fixed", "task": rule.task, "stations": [str(place) for place in rule.places]}
    if isinstance(rule, Closed):
        return {"kind": "closed", "station": rule.station, "side": rule.side}
    return {"kind": next(kind for kind, pair in _PAIRS.items() if type(rule) is pair), "tasks": rule.tasks}
