"""The one place where a line is validated, and where its ids and times become row numbers and ticks."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import Any, TypeVar

from talbp.errors import Fault, InputError, InputWarning, refuse
from talbp.limits import MAX_ARCS, MAX_CHANGEOVERS, MAX_STATIONS, MAX_TASKS, MAX_WORKERS, at_most
from talbp.model.frozen import as_tasks
from talbp.model.line import Line
from talbp.model.models import Option, overload_fraction, overload_limit
from talbp.model.places import Layout, NamedPlace, Station
from talbp.model.plant import as_today, plant_fields, plant_fields_among
from talbp.model.precedence import find_loop, shown_path
from talbp.model.restrictions import Capacity, Restriction, Tool
from talbp.model.setups import Changeover, Setups, setup_faults
from talbp.model.task import Indexed, Task, checked_tasks
from talbp.model.times import exact_times, follow_tasks, in_whole_ticks
from talbp.model.workers import Worker, worker_faults
from talbp.units import Time, exact, whole_number

_Item = TypeVar("_Item")


def validated(line: Line) -> dict[str, Any]:
    """The line's fields in their plain form: exact times, places by number, and no arc or restriction twice."""
    sides = whole_number(line.sides, "sides", 1, 2)
    today = as_today(line.today)
    stations = _all_of(Station, line.layout, "layout", MAX_STATIONS)
    layout = Layout(stations, sides, today.names if today else None)
    options = _all_of(Option, line.options, "options", MAX_TASKS)
    changeovers = _all_of(Changeover, line.changeovers, "changeovers", MAX_CHANGEOVERS)
    setups = _setups(line.setups)
    faults: list[Fault] = []
    given = checked_tasks(_as_tasks(line.tasks), layout, [option.name for option in options], faults)
    row = {task.id: number for number, task in enumerate(given)}
    if len(row) < len(given):
        faults += _listed_twice("task", [task.id for task in given])
    faults += _listed_twice("option", [option.name for option in options])
    times = exact_times(given, _listed(line.models, "models"), faults)
    arcs = _arcs(line.precedence, row, faults)
    restrictions = _restrictions(line.restrictions, row, layout, faults)
    faults += setup_faults(setups, changeovers, row)
    workers = _workers(line.workers, row, layout, faults)
    if workers and any(station.copies > 1 for station in stations):
        faults.append(Fault("workers", "a line cannot have both named workers and copies of a station"))
    plant = plant_fields(line, row, faults)
    refuse(faults, show_places=False)
    ticks = in_whole_ticks(times, row, options, setups, changeovers, workers)
    before = [row[task] for task, _ in arcs]
    after = [row[task] for _, task in arcs]
    if loop := find_loop(len(given), before, after):
        raise InputError(f"precedence loop: {shown_path([given[number].id for number in loop])}", place="precedence")
    overload = overload_limit(0 if line.overload is None else line.overload)
    return plant | {
        "tasks": times.tasks,
        "precedence": arcs,
        "sides": sides,
        "stations": (len(stations) or None) if line.stations is None else station_count(line.stations),
        "cycle_time": None if line.cycle_time is None else cycle_limit(line.cycle_time),
        "restrictions": restrictions,
        "models": times.models,
        "overload": overload,
        "layout": stations,
        "setups": setups,
        "changeovers": changeovers,
        "workers": workers,
        "options": options,
        "split_operations": _split_operations(line.split_operations, given),
        "states_overload": bool(line.states_overload or overload),
        "assumed_arcs": bool(line.assumed_arcs),
        "warnings": tuple(dict.fromkeys(map(str, _listed(line.warnings, "warnings")))),
        "today": today,
        "_indexed": Indexed(row, ticks.scale, ticks.longest, before, after),
        "_mix": ticks.mix._replace(overload=overload_fraction(overload)),
        "_layout": layout,
        "_setups": ticks.setups,
        "_workers": ticks.workers,
    }


def features(line: Line) -> tuple[str, ...]:
    tools = [rule for rule in line.restrictions if isinstance(rule, Tool)]
    own_positions = (set(station.positions) for station in line.layout if station.positions)
    used = {
        "set-ups": line.setups is not None,
        "changeovers": any(change.time or any(change.times.values()) for change in line.changeovers),
        "operations": any(len(tasks) > 1 for tasks in line.operations.values()),
        "crews": max(map(attrgetter("crew"), line.tasks)) > 1,
        "positions": any(positions != set(line._layout.sides) for positions in own_positions),
        "copies": any(station.copies > 1 for station in line.layout),
        "workers": bool(line.workers),
        "options": line._mix.has_options,
        "equipment by place": any(tool.at for tool in tools),
        "shared tools": any(tool.shared for tool in tools),
        "limits by place": any(isinstance(rule, Capacity) and rule.at for rule in line.restrictions),
    }
    return tuple(name for name, is_used in used.items() if is_used)


def ensure_line(line: object) -> Line:
    if not isinstance(line, Line):
        raise InputError(f"a Line is needed, not {type(line).__name__}; talbp.read makes one from a file", place="line")
    return line


def station_count(value: object) -> int:
    return whole_number(value, "the number of stations", 1, MAX_STATIONS)


def operator_count(value: object) -> int:
    return whole_number(value, "the number of operators", 1, MAX_TASKS)


def cycle_limit(value: object) -> Time:
    if not (time := exact(value, "the cycle time")):
        raise InputError("the cycle time must be above zero", place="the cycle time")
    return time


def without_sides(line: Line) -> dict[str, Any]:
    """The fields of a two-sided line, as they stand on a one-sided one."""
    left = (rule.without_sides() for rule in line.restrictions)
    restrictions = tuple(rule for rule in left if rule is not None)
    if restrictions != line.restrictions:
        warnings.warn("the line is one-sided, so the sides in its restrictions are left out", InputWarning, 3)
    return {
        "tasks": tuple(task._replace(side="E", positions=None) for task in line.tasks),
        "restrictions": restrictions,
        "layout": tuple(replace(station, positions=None) for station in line.layout),
        "workers": tuple(replace(each, at=tuple(at._replace(side="E") for at in each.at)) for each in line.workers),
    }


def with_tasks(line: Line, changes: dict[str, Any]) -> dict[str, Any]:
    """Changes that replace the tasks, completed by what must change with them."""
    tasks = _as_tasks(changes["tasks"])
    kept = {task.id for task in tasks}
    following = plant_fields_among(line, kept) | {
        "setups": line.setups and line.setups.among(kept),
        "changeovers": [changeover.among(kept) for changeover in line.changeovers],
        "workers": [worker.among(kept) for worker in line.workers],
    }
    if line.models and "models" not in changes:
        following["models"] = follow_tasks(line.models, line.tasks, tasks)
    return following | changes | {"tasks": tasks}


def _listed(given: object, what: str) -> tuple[Any, ...]:
    if not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        raise InputError(f"{what} must be a list or a tuple, not {given!r}", place=what)
    return tuple(given)


def _all_of(kind: type[_Item], given: object, what: str, most: int) -> tuple[_Item, ...]:
    items = _listed(given, what)
    at_most(len(items), most, "stations" if what == "layout" else what)
    for item in items:
        if not isinstance(item, kind):
            raise InputError(f"{item!r} in {what} is not a {kind.__name__}", place=what)
    return items


def _as_tasks(given: object) -> tuple[Task, ...]:
    tasks = _listed(given, "tasks")
    at_most(len(tasks), MAX_TASKS, "tasks")
    if not tasks:
        raise InputError("the line has no tasks", place="tasks")
    for task in tasks:
        if not (isinstance(task, Task) and isinstance(task.id, str) and task.id and isinstance(task.name, str)):
            raise InputError(f"{task!r} is not a Task with text as its id and name", place="tasks")
    return tasks


def _listed_twice(what: str, names: Iterable[str]) -> Iterator[Fault]:
    for name, count in Counter(names).items():
        if count > 1:
            yield Fault(f"{what} {name}", f"{what} {name} is listed twice")


def _split_operations(given: object, tasks: Iterable[Task]) -> tuple[str, ...]:
    """In the order of the tasks. An operation that no task has any more is dropped."""
    split = set(as_tasks(given, "split_operations"))
    return tuple(dict.fromkeys(str(task.operation) for task in tasks if task.operation in split)) if split else ()


def _setups(given: object) -> Setups | None:
    if not isinstance(given, Setups | None):
        raise InputError(f"setups must be Setups, not {type(given).__name__}", place="setups")
    return given if given and (given.forward or given.backward) else None


def _workers(given: object, row: dict[str, int], layout: Layout, faults: list[Fault]) -> tuple[Worker, ...]:
    workers = []
    for worker in _all_of(Worker, given, "workers", MAX_WORKERS):
        try:
            places = tuple(place for named in worker.at for place in layout.resolved(named))
            workers.append(worker if places == worker.at else replace(worker, at=places))
        except InputError as error:
            faults.append(Fault(f"worker {worker.name}", f"worker {worker.name} is tied to a place, but {error}"))
    faults += _listed_twice("worker", [worker.name for worker in workers])
    faults += worker_faults(workers, row, layout)
    return tuple(workers)


def _arcs(given: Any, row: dict[str, int], faults: list[Fault]) -> tuple[tuple[str, str], ...]:
    try:
        arcs = tuple(dict.fromkeys((before, after) for before, after in given))
    except (TypeError, ValueError):
        raise InputError("each precedence relation must be a pair of task ids", place="precedence") from None
    at_most(len(arcs), MAX_ARCS, "arcs")
    for before, after in arcs:
        if before not in row or after not in row:
            unknown = after if before in row else before
            faults.append(Fault("precedence", f"the arc {before} → {after} names the unknown task {unknown}"))
        elif before == after:
            faults.append(Fault("precedence", f"precedence loop: task {before} precedes itself"))
    return arcs


def _restrictions(given: object, row: dict[str, int], layout: Layout, faults: list[Fault]) -> tuple[Restriction, ...]:
    rules = []
    for number, rule in enumerate(_listed(given, "restrictions")):
        if not isinstance(rule, Restriction):
            faults.append(Fault(f"restrictions[{number}]", f"{rule!r} is not a restriction"))
            continue
        try:
            rules.append(_restriction(rule, row, layout))
        except InputError as error:
            faults.append(Fault(f"restrictions[{number}]", f"{rule}, but {error}"))
    return tuple(dict.fromkeys(rules))


def _restriction(rule: Restriction, row: dict[str, int], layout: Layout) -> Restriction:
    if unknown := [task for task in rule.tasks if not isinstance(task, str) or task not in row]:
        raise InputError(f"{unknown[0]!r} is an unknown task")
    if any(isinstance(place, NamedPlace) for place in rule.named_places):
        rule = rule.with_places(layout.resolved)
    if cause := rule.fault(layout.positions):
        raise InputError(cause)
    return rule
