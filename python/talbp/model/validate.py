"""The one place where a line is validated, and where its ids and times become row numbers and ticks."""

import warnings
from collections.abc import Iterable
from typing import Any

from talbp.errors import Fault, InputError, InputWarning, refuse
from talbp.limits import MAX_ARCS, MAX_STATIONS, MAX_TASKS, MAX_TICKS, at_most
from talbp.model.line import Line
from talbp.model.loops import find_loop, shown_path
from talbp.model.models import overload_fraction, overload_limit
from talbp.model.plant import plant_fields, plant_fields_among
from talbp.model.restrictions import SIDES, Restriction
from talbp.model.task import Indexed, Task
from talbp.model.times import exact_times, follow_tasks
from talbp.units import Time, exact, whole_number


def validated(line: Line) -> dict[str, Any]:
    """The line's fields in their plain form: exact times, and no arc or restriction twice."""
    sides = whole_number(line.sides, "sides", 1, 2)
    faults: list[Fault] = []
    given = _as_tasks(line.tasks)
    faults += _task_faults(given, sides)
    tasks, models, scale, ticks, mix = exact_times(given, _listed(line.models, "models"), faults)
    row = {task.id: number for number, task in enumerate(tasks)}
    arcs = _arcs(line.precedence, row, faults)
    restrictions = _listed(line.restrictions, "restrictions")
    for number, rule in enumerate(restrictions):
        if cause := _restriction_fault(rule, row, sides):
            faults.append(Fault(f"restrictions[{number}]", cause))
    plant = plant_fields(line, row, faults)
    refuse(faults, show_places=False)
    if sum(ticks) > MAX_TICKS:
        cause = f"the task times, in steps of {scale.time(1)}, add up to more than the limit of 2^53"
        raise InputError(cause, place="tasks")
    before = [row[task] for task, _ in arcs]
    after = [row[task] for _, task in arcs]
    if loop := find_loop(len(tasks), before, after):
        raise InputError(f"precedence loop: {shown_path([tasks[number].id for number in loop])}", place="precedence")
    overload = overload_limit(0 if line.overload is None else line.overload)
    return plant | {
        "tasks": tasks,
        "precedence": arcs,
        "sides": sides,
        "stations": None if line.stations is None else station_count(line.stations),
        "cycle_time": None if line.cycle_time is None else cycle_limit(line.cycle_time),
        "restrictions": tuple(dict.fromkeys(restrictions)),
        "models": models,
        "overload": overload,
        "_indexed": Indexed(row, scale, ticks, before, after),
        "_mix": mix._replace(overload=overload_fraction(overload)),
    }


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
    """The tasks and restrictions of a two-sided line, as they stand on a one-sided one."""
    left = (rule.without_sides() for rule in line.restrictions)
    restrictions = tuple(rule for rule in left if rule is not None)
    if restrictions != line.restrictions:
        warnings.warn("the line is one-sided, so the sides in its restrictions are left out", InputWarning, 3)
    return {"tasks": tuple(task._replace(side="E") for task in line.tasks), "restrictions": restrictions}


def with_tasks(line: Line, changes: dict[str, Any]) -> dict[str, Any]:
    """Changes that replace the tasks, completed by what must change with them."""
    tasks = _as_tasks(changes["tasks"])
    following = plant_fields_among(line, {task.id for task in tasks})
    if line.models and "models" not in changes:
        following["models"] = follow_tasks(line.models, line.tasks, tasks)
    return following | changes | {"tasks": tasks}


def _listed(given: object, what: str) -> tuple[Any, ...]:
    if not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        raise InputError(f"{what} must be a list or a tuple, not {given!r}", place=what)
    return tuple(given)


def _as_tasks(given: object) -> tuple[Task, ...]:
    tasks = _listed(given, "tasks")
    at_most(len(tasks), MAX_TASKS, "tasks")
    if not tasks:
        raise InputError("the line has no tasks", place="tasks")
    for task in tasks:
        if not (isinstance(task, Task) and isinstance(task.id, str) and task.id and isinstance(task.name, str)):
            raise InputError(f"{task!r} is not a Task with text as its id and name", place="tasks")
    return tasks


def _task_faults(tasks: tuple[Task, ...], sides: int) -> Iterable[Fault]:
    seen = set()
    for task in tasks:
        if task.id in seen:
            yield Fault(f"task {task.id}", f"task {task.id} is listed twice")
        seen.add(task.id)
        if task.side not in SIDES.values():
            yield Fault(f"task {task.id}", f"the side of task {task.id} is {task.side!r}, not L, R or E")
        elif sides == 1 and task.side != "E":
            yield Fault(f"task {task.id}", f"task {task.id} has the side {task.side}, but the line is one-sided")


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


def _restriction_fault(rule: object, row: dict[str, int], sides: int) -> str | None:
    if not isinstance(rule, Restriction):
        return f"{rule!r} is not a restriction"
    if unknown := [task for task in rule.tasks if not isinstance(task, str) or task not in row]:
        return f"{rule}, but {unknown[0]!r} is an unknown task"
    cause = rule.fault(sides)
    return f"{rule}, but {cause}" if cause else None
