"""A line from and to JSON, the one format that holds everything."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeGuard, TypeVar, assert_never, cast

from talbp.errors import InputError, some
from talbp.formats import scalars
from talbp.formats.decode import Document
from talbp.formats.draft import Draft, refusal, shown, warned
from talbp.formats.options import Options
from talbp.formats.text import json_types as js
from talbp.formats.text.json_balance import balance_data, balance_from
from talbp.formats.text.json_text import as_json, keyed, keys_of, loads, plain, refuse_later, slip, typed
from talbp.limits import MAX_TASKS, at_most
from talbp.model import restrictions as rules
from talbp.model.keywords import LineSettings
from talbp.model.line import Line, Task
from talbp.model.models import Model, Option, overload_limit
from talbp.model.places import Layout, Station
from talbp.model.restrictions import Restriction
from talbp.model.setups import Changeover, Pairs, Setups
from talbp.model.shift import Shift
from talbp.model.workers import Worker
from talbp.units import Time

Given = TypeVar("Given")
Made = TypeVar("Made")

_KEYS = frozenset(keys_of(js.Line))
_TASK_KEYS = frozenset(keys_of(js.Task))
_TABLE_KEYS = frozenset({"id", "time", "side", "name"})
"""The keys of a task that the reader of tables is left to read, where tasks also have keys of their own."""
_ARC_KEYS = {"arcs", "edges", "precedences", "precedence_relations"}
_ARC_ENDS = (("from", "to"), ("source", "target"), ("before", "after"), ("predecessor", "successor"), ("pred", "succ"))
_TASK_LIST_KEYS = {"operations", "activities", "steps", "elements", "work_elements", "jobs", "task_list"}
_SOUNDS_BINDING = re.compile(
    "takt|cycle|station|constraint|restrict|rule|preced|depend|arcs|edges|zoning|set_?up|demand"
)
_SPREAD = {"layout", "tasks", "precedence", "setups", "changeovers", "workers", "restrictions", "models", "today"}
_SPREAD |= {"assignments", "extras"}
"""The keys whose items each get a line of the file."""


def parse(document: Document, options: Options) -> Draft:
    draft = _draft(loads(document.text), options)
    draft.notes += document.notes
    return draft


def line_of_dict(data: object) -> Line:
    """It goes through the text, so that it is read exactly as a file would be, and is left unchanged."""
    if not isinstance(data, Mapping | list):
        raise InputError(f"a line must be a dict, not {type(data).__name__}", place="line")
    try:
        text = json.dumps(data, default=as_json)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the line holds something that JSON cannot: {error}", place="line") from None
    return warned(_draft(loads(text), Options()).finish(Options(), "", "a dict"))


def _draft(given: Any, options: Options) -> Draft:
    notes: list[str] = []
    data = _under_our_keys(given, notes)
    if "assignments" in data and "tasks" not in data:
        raise InputError("this is a balance, not a line: it has no task times or precedence relations")
    if not _is_list_of_objects(tasks := data.get("tasks")):
        raise refusal("tasks", 'the line needs a list of objects such as {"id": "A1", "time": 2.5, "side": "E"}')
    at_most(len(tasks), MAX_TASKS, "tasks")
    data = {key: value for key, value in data.items() if key in _KEYS or not options.ignores(key)}
    left_out = [key for key in data if key not in _KEYS]
    for key in left_out:
        hint = slip(key, _KEYS) or ("; rename or remove it" if _SOUNDS_BINDING.search(key) else "")
        if hint:
            raise InputError(f"the key {shown(key)} is unknown, and may change the answer{hint}", place=key)
        del data[key]
    if _TASK_KEYS.issuperset(key for task in tasks for key in task):
        options.refuse_table_options("JSON")
        draft = Draft(ordered=True)
    else:
        draft, data["tasks"] = _as_a_table(tasks, options)
    draft.notes += notes
    if left_out:
        draft.doubts.append(f"keys that are not known were left out: {some(map(shown, left_out))}")
    _Filler(typed(data, js.Line, options.decimal), draft).fill()
    return draft


def _under_our_keys(given: Any, notes: list[str]) -> dict[str, Any]:
    """Other programs call the lists by other names, write arcs as objects, or wrap the line in one more object."""
    data = keyed(given) if isinstance(given, dict) else {"tasks": given}
    if "tasks" not in data and "assignments" not in data and not _task_lists(data):
        inner = {key: keyed(value) for key, value in data.items() if isinstance(value, dict)}
        holders = [key for key, value in inner.items() if "tasks" in value or _task_lists(value)]
        if len(holders) == 1:
            notes.append(f"the line is under {shown(holders[0])}")
            del data[holders[0]]
            data |= inner[holders[0]]
    refuse_later(data.get("version"), js.LINE_VERSION)
    if "precedence" not in data and len(aliases := data.keys() & _ARC_KEYS) == 1:
        data["precedence"] = data.pop(aliases.pop())
    if isinstance(arcs := data.get("precedence"), list) and dict in map(type, arcs):
        data["precedence"] = list(map(_ends, arcs))
    if "tasks" not in data and (lists := _task_lists(data)):
        if len(lists) > 1:
            raise InputError(f'the tasks may be under {some(map(shown, lists))}; call the right list "tasks"')
        notes.append(f"the tasks are under {shown(lists[0])}")
        data["tasks"] = data.pop(lists[0])
    if isinstance(by_id := data.get("tasks"), dict):
        data["tasks"] = [{"id": task} | (v if isinstance(v, dict) else {"time": v}) for task, v in by_id.items()]
    if isinstance(data.get("today"), list):
        data["today"] = {"assignments": data["today"]}
    return data


def _task_lists(data: dict[str, Any]) -> list[str]:
    """The keys that may hold the tasks."""
    ours = _KEYS | _ARC_KEYS | {"assignments", "moved"}
    lists = [key for key, value in data.items() if key not in ours and value and _is_list_of_objects(value)]
    return [key for key in lists if key in _TASK_LIST_KEYS] or lists


def _is_list_of_objects(value: object) -> TypeGuard[list[dict[str, Any]]]:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _ends(arc: object) -> object:
    """An arc such as `{"from": 1, "to": 2}` as a list."""
    ends = keyed(arc) if isinstance(arc, dict) else {}
    for first, second in _ARC_ENDS:
        if ends.keys() == {first, second}:
            return [ends[first], ends[second]]
    return arc


def _as_a_table(tasks: list[dict[str, Any]], options: Options) -> tuple[Draft, list[dict[str, Any]]]:
    """Tasks with keys of their own, read as the rows of a table; and the same tasks under this format's keys."""
    from talbp.formats.grids.frames import grid_of
    from talbp.formats.tables import draft_of

    is_ours = all("id" in task and ("time" in task or "times" in task) for task in tasks)
    kept = _TASK_KEYS - _TABLE_KEYS if is_ours else frozenset()
    for key in dict.fromkeys(key for task in tasks for key in task) if is_ours else ():
        if key.lower() not in _TASK_KEYS and (hint := slip(key, _TASK_KEYS)):
            raise refusal("tasks", f"the key {shown(key)} is unknown{hint}")
    stand_in = {"time": 1} if is_ours else {}
    rows = [stand_in | {key: value for key, value in task.items() if key not in kept} for task in tasks]
    draft = draft_of([grid_of(rows)], options)
    draft.states_precedence = True
    draft.refuse_faults()
    if not any(kept.intersection(task) for task in tasks):
        return draft, []
    if len(draft.tasks) != len(tasks):
        raise refusal("tasks", 'each object must be one task with an "id" of its own')
    own = []
    for read, given in zip(draft.tasks, tasks, strict=True):
        task = read._asdict() | {"side": None if read.side == "E" else read.side}
        own.append(
            task | {"time": read.time if "time" in given else None} | {key: given[key] for key in kept & given.keys()}
        )
    draft.tasks = []
    return draft, own


class _Filler:
    """Puts what the JSON says into the draft, and notes what the model refuses as a fault at its key."""

    def __init__(self, data: js.Line, draft: Draft) -> None:
        self.data = data
        self.draft = draft
        self.ids = {task.id for task in draft.tasks}

    def fill(self) -> None:
        data, draft = self.data, self.draft
        layout = self._each("layout", data.layout, lambda given: Station(given.name, given.positions, given.copies))
        self.positions = {position for station in layout for position in station.positions or ()}
        draft.tasks += self._each("tasks", data.tasks, self._task)
        draft.arcs += self._each("precedence", data.precedence or [], self._pair)
        draft.restrictions += self._each("restrictions", data.restrictions or [], self._restriction)
        names_a_side = "R" in self.positions or any(task.side or "R" in (task.positions or ()) for task in data.tasks)
        draft.sides = data.sides or (2 if names_a_side else draft.sides)
        draft.stations = data.stations or draft.stations
        draft.cycle_time = draft.cycle_time if data.cycle_time is None else data.cycle_time
        draft.name = data.name or ""
        draft.unit = data.unit or draft.unit
        self._models()
        draft.locked += self._each("locked", data.locked, self._id)
        with draft.at("move_costs"):
            draft.move_costs |= self._by_task(data.move_costs)
        with draft.at("extras"):
            draft.extras |= {header: self._by_task(cells) for header, cells in data.extras.items()}
        with draft.at("overload"):
            draft.overload = overload_limit(data.overload or 0)
        with draft.at("shift"):
            draft.shift = Shift(data.shift.time, data.shift.breaks, data.shift.demand) if data.shift else None
        if data.today is not None and not draft.faults:
            draft.today = balance_from(data.today, draft.tasks, Layout(layout, draft.sides or 1), "today.")
        stated: dict[str, Any] = {
            "layout": layout,
            "options": self._each("options", data.options, lambda given: Option(given.name, given.rate)),
            "changeovers": self._each("changeovers", data.changeovers, self._changeover),
            "workers": self._each("workers", data.workers, self._worker),
            "setups": data.setups and self._setups(data.setups),
            "split_operations": data.split_operations,
            "assumed_arcs": data.assumed_arcs,
            "states_overload": data.overload is not None,
            "revision": data.revision,
        }
        draft.settings.update(cast(LineSettings, {key: value for key, value in stated.items() if value}))

    def _each(self, key: str, items: Iterable[Given], make: Callable[[Given], Made]) -> list[Made]:
        made = []
        for index, item in enumerate(items):
            try:
                made.append(make(item))
            except InputError as error:
                self.draft.fault(f"{key}[{index}]", str(error))
        return made

    def _id(self, given: str | int) -> str:
        if (task := str(given)) not in self.ids:
            raise InputError(f"{shown(task)} is an unknown task")
        return task

    def _pair(self, given: list[str | int]) -> tuple[str, str]:
        return self._id(given[0]), self._id(given[1])

    def _by_task(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {self._id(task): value for task, value in values.items()}

    def _task(self, given: js.Task) -> Task:
        if (task := str(given.id)) in self.ids:
            raise InputError(f"task {task} is listed twice")
        self.ids.add(task)
        if given.time is None and given.times is None:
            raise InputError(f"the time of task {task} is missing")
        side: Any = given.side if given.side in self.positions else scalars.side(given.side or "E", task)
        positions = None if given.positions is None else tuple(given.positions)
        name, time = given.name or "", given.time or 0
        return Task(task, time, side, name, given.operation, given.crew, positions, given.option, given.deviation)

    def _models(self) -> None:
        """A model that a task's times leave out takes the task's plain time, or else skips the task."""
        data, draft = self.data, self.draft
        times: dict[str, dict[str, Time]] = {model.name: {} for model in data.models}
        if not times and any(task.times is not None for task in data.tasks):
            example = '[{"name": "base", "share": 6}]'
            draft.fault("models", f'the tasks have times by model, so "models" must list them, as in {example}')
            return

        def take(task: js.Task) -> None:
            for name, time in (task.times or {}).items():
                if name not in times:
                    raise InputError(f"task {task.id} has a time for {shown(name)}, but the models are {some(times)}")
                times[name][str(task.id)] = time or 0

        def model(given: js.Model) -> Model:
            if given.name not in times:
                raise InputError(f"model {given.name} is listed twice")
            if not times[given.name] and any(task.time is None for task in data.tasks):
                raise InputError(f"no task has a time for the model {shown(given.name)}")
            return Model(given.name, given.share, times.pop(given.name))

        if times:
            self._each("tasks", data.tasks, take)
            draft.models = self._each("models", data.models, model)

    def _setups(self, given: js.Setups) -> Setups | None:
        with self.draft.at("setups"):
            return Setups(_by_pair(given.forward, self._id), _by_pair(given.backward, self._id))
        return None

    def _changeover(self, given: js.Changeover) -> Changeover:
        return Changeover(given.name, self._by_task(given.classes), _by_pair(given.times, str), given.time)

    def _worker(self, given: js.Worker) -> Worker:
        return Worker(given.name, given.time_factor, self._by_task(given.times), map(self._id, given.cannot), given.at)

    def _restriction(self, given: js.Restriction) -> Restriction:
        match given:
            case js.Fixed():
                return rules.Fixed(self._id(given.task), given.stations)
            case js.Forbidden():
                return rules.Forbidden(self._id(given.task), given.stations)
            case js.Closed():
                side = (given.side or "E").strip()
                return rules.Closed(given.station, side.upper() if len(side) == 1 else side)
            case js.SameStation():
                return rules.SameStation(*self._pair(given.tasks))
            case js.Apart():
                return rules.Apart(*self._pair(given.tasks))
            case js.Synchronous():
                return rules.Synchronous(*self._pair(given.tasks))
            case js.Distance():
                if given.min is None and given.max is None:
                    raise InputError('a distance needs a "min", a "max" or both')
                return rules.Distance(*self._pair(given.tasks), given.min or 0, given.max)
            case js.Capacity():
                return rules.Capacity(given.name or "capacity", given.max, self._by_task(given.amounts), given.at)
            case js.Tool():
                return rules.Tool(given.name or "tool", given.count, map(self._id, given.tasks), given.at, given.shared)
            case js.ToolsPerStation():
                return rules.ToolsPerStation(given.max, {tool: map(self._id, ids) for tool, ids in given.tools.items()})
            case _:
                assert_never(given)


def _by_pair(rows: list[js.PairTime], name: Callable[[str | int], str]) -> Pairs:
    times: dict[tuple[str, str], Time] = {}
    for before, after, time in rows:
        if (other := times.setdefault((name(before), name(after)), time)) != time:
            raise InputError(f"the time from {before} to {after} is given as {other} and as {time}")
    return times


def as_object(line: Line) -> dict[str, Any]:
    """Keys with nothing to say are left out, but for the tasks, the arcs and the restrictions."""
    data = js.Line(
        version=version_of(line),
        name=line.name or None,
        revision=line.revision or None,
        sides=1 if line.sides == 1 else 2,
        stations=None if line.stations == len(line.layout) else line.stations,
        cycle_time=line.cycle_time,
        unit=line.unit or None,
        shift=js.Shift(time=line.shift.time, breaks=line.shift.breaks, demand=line.shift.demand)
        if line.shift
        else None,
        layout=[
            js.Station(name=each.name, positions=_listed(each.positions), copies=each.copies) for each in line.layout
        ],
        models=[js.Model(name=model.name, share=model.share) for model in line.models],
        options=[js.Option(name=option.name, rate=option.rate) for option in line.options],
        overload=line.overload if line.states_overload else None,
        tasks=[_task_data(line, task) for task in line.tasks],
        precedence=[[before, after] for before, after in line.precedence],
        assumed_arcs=line.assumed_arcs,
        split_operations=list(line.split_operations),
        setups=js.Setups(forward=_rows(line.setups.forward), backward=_rows(line.setups.backward))
        if line.setups
        else None,
        changeovers=[
            js.Changeover(name=each.name, classes=dict(each.classes), times=_rows(each.times), time=each.time)
            for each in line.changeovers
        ],
        workers=list(map(_worker_data, line.workers)),
        restrictions=list(map(_restriction_data, line.restrictions)),
        locked=list(line.locked),
        move_costs=dict(line.move_costs),
        today=balance_data(line.today) if line.today else None,
        extras={header: dict(cells) for header, cells in line.extras.items()},
    )
    as_dict: dict[str, Any] = plain(data)
    return as_dict


def render(line: Line, extension: str) -> str:
    return _laid_out(as_object(line), "") + "\n"


def version_of(line: Line) -> int:
    """The lowest that holds the line. An older talbp leaves out what only reports use, and still has the line."""
    has_newer_rows = line.today and (
        line.today.copies or any(row.helper or row.worker for row in line.today.assignments)
    )
    has_newer_tasks = any(task.operation or task.option or task.deviation for task in line.tasks)
    if line.features or line.layout or line.changeovers or line.options or has_newer_tasks or has_newer_rows:
        return 3
    has_newer_rules = not all(isinstance(rule, rules.Fixed | rules.Closed | rules.Pair) for rule in line.restrictions)
    needs_more = line.models or line.states_overload or line.shift or line.locked or line.move_costs
    return 2 if needs_more or has_newer_rules else 1


def _task_data(line: Line, task: Task) -> js.Task:
    return js.Task(
        id=task.id,
        time=None if line.models else task.time,
        times={model.name: model.times[task.id] for model in line.models} or None,
        side=None if task.positions else task.side,
        name=task.name or None,
        operation=task.operation,
        crew=task.crew,
        positions=_listed(task.positions),
        option=task.option,
        deviation=task.deviation,
    )


def _worker_data(worker: Worker) -> js.Worker:
    at = ",".join(map(str, worker.at)) or None
    times, cannot = dict(worker.times), list[str | int](worker.cannot)
    return js.Worker(name=worker.name, time_factor=worker.time_factor, times=times, cannot=cannot, at=at)


def _restriction_data(rule: Restriction) -> js.Restriction:
    tasks: list[str | int] = list(rule.tasks)
    places: list[str | int] = list(map(str, rule.named_places))
    match rule:
        case rules.Fixed():
            return js.Fixed(rule.task, places)
        case rules.Forbidden():
            return js.Forbidden(rule.task, places)
        case rules.Closed():
            return js.Closed(rule.station, rule.side)
        case rules.SameStation():
            return js.SameStation(tasks)
        case rules.Apart():
            return js.Apart(tasks)
        case rules.Synchronous():
            return js.Synchronous(tasks)
        case rules.Distance():
            return js.Distance(tasks, rule.min if rule.min or rule.max is None else None, rule.max)
        case rules.Capacity():
            at = {str(place): most for place, most in rule.at.items()}
            return js.Capacity(name=rule.name, max=rule.max, at=at, amounts=dict(rule.amounts))
        case rules.Tool():
            return js.Tool(name=rule.name, count=rule.count, tasks=tasks, at=places, shared=rule.shared)
        case rules.ToolsPerStation():
            return js.ToolsPerStation(rule.max, {tool: list(ids) for tool, ids in rule.tools.items()})
        case _:
            assert_never(rule)


def _listed(positions: tuple[str, ...] | None) -> list[str] | None:
    return None if positions is None else list(positions)


def _rows(times: Pairs) -> list[js.PairTime]:
    return [(before, after, time) for (before, after), time in times.items()]


def _laid_out(value: Any, indent: str) -> str:
    """An object or a list with an item on each line."""
    inner = indent + " "
    if isinstance(value, list):
        items = [_dump(item) for item in value]
    else:
        items = [
            f"{_dump(key)}: {_laid_out(item, inner) if item and key in _SPREAD else _dump(item)}"
            for key, item in value.items()
        ]
    opening, closing = "[]" if isinstance(value, list) else "{}"
    return opening + ",".join(f"\n{inner}{item}" for item in items) + f"\n{indent}{closing}"


_dump = json.JSONEncoder(ensure_ascii=False).encode
