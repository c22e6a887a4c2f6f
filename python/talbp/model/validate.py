"""The one place where a line is validated, and where its ids and times become row numbers and ticks."""

import warnings
from collections.abc import Iterable
from typing import Any

from talbp.errors import InputError, InputWarning, refuse
from talbp.limits import MAX_ARCS, MAX_DECIMALS, MAX_STATIONS, MAX_TASKS, MAX_TICKS, at_most
from talbp.model.line import Indexed, Line, Task
from talbp.model.restrictions import SIDES, Closed, Fixed, Pair, Restriction, Synchronous
from talbp.units import FINEST, Scale, Time, millionths, whole_number


def validated(line: Line) -> dict[str, Any]:
    """The line's fields in their plain form: exact times, and no arc or restriction twice."""
    sides = whole_number(line.sides, "sides", 1, 2)
    faults: list[str] = []
    tasks, scale, ticks = _tasks(_listed(line.tasks, "tasks"), sides, faults)
    row = {task.id: number for number, task in enumerate(tasks)}
    arcs = _arcs(line.precedence, row, faults)
    restrictions = _listed(line.restrictions, "restrictions")
    faults += [fault for restriction in restrictions if (fault := _restriction_fault(restriction, row, sides))]
    refuse(faults)
    if sum(ticks) > MAX_TICKS:
        raise InputError(f"the task times, in steps of {scale.time(1)}, add up to more than the limit of 2^53")
    before, after = [row[a] for a, _ in arcs], [row[b] for _, b in arcs]
    if loop := find_loop(len(tasks), before, after):
        raise InputError(f"precedence loop: {' → '.join(tasks[number].id for number in loop)}")
    return {
        "tasks": tasks,
        "precedence": arcs,
        "sides": sides,
        "stations": None if line.stations is None else station_count(line.stations),
        "cycle_time": None if line.cycle_time is None else cycle_limit(line.cycle_time),
        "restrictions": tuple(dict.fromkeys(restrictions)),
        "_indexed": Indexed(row, scale, ticks, before, after),
    }


def ensure_line(line: object) -> Line:
    if not isinstance(line, Line):
        raise InputError(f"a Line is needed, not {type(line).__name__}; talbp.read makes one from a file")
    return line


def station_count(value: object) -> int:
    return whole_number(value, "the number of stations", 1, MAX_STATIONS)


def cycle_limit(value: object) -> Time:
    if not (fine := millionths(value, "the cycle time")[0]):
        raise InputError("the cycle time must be above zero")
    return Scale().time(fine)


def without_sides(line: Line) -> dict[str, Any]:
    """The tasks and restrictions of a two-sided line, as they stand on a one-sided one."""
    restrictions = tuple(
        Fixed(rule.task, [place._replace(side="E") for place in rule.places]) if isinstance(rule, Fixed) else rule
        for rule in line.restrictions
        if not isinstance(rule, Closed) or rule.side == "E"
    )
    if restrictions != line.restrictions:
        warnings.warn("the line is one-sided, so the sides in its restrictions are left out", InputWarning, 3)
    return {"tasks": tuple(task._replace(side="E") for task in line.tasks), "restrictions": restrictions}


def _listed(given: object, what: str) -> tuple[Any, ...]:
    if not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        raise InputError(f"{what} must be a list or a tuple, not {given!r}")
    return tuple(given)


def _tasks(given: tuple[Task, ...], sides: int, faults: list[str]) -> tuple[tuple[Task, ...], Scale, list[int]]:
    at_most(len(given), MAX_TASKS, "tasks")
    if not given:
        raise InputError("the line has no tasks")
    seen, fine, cut = set(), [], []
    for task in given:
        if not (isinstance(task, Task) and isinstance(task.id, str) and task.id and isinstance(task.name, str)):
            raise InputError(f"{task!r} is not a Task with text as its id and name")
        if task.id in seen:
            faults.append(f"task {task.id} is listed twice")
        seen.add(task.id)
        if task.side not in SIDES.values():
            faults.append(f"the side of task {task.id} is {task.side!r}, not L, R or E")
        elif sides == 1 and task.side != "E":
            faults.append(f"task {task.id} has the side {task.side}, but the line is one-sided")
        try:
            time, was_cut = millionths(task.time, f"the time of task {task.id}")
        except InputError as error:
            faults.append(str(error))
            time, was_cut = 0, False
        fine.append(time)
        if was_cut:
            cut.append(task.id)
    if cut and not faults:
        names = ", ".join(cut[:5]) + (f" and {len(cut) - 5} more" if len(cut) > 5 else "")
        warnings.warn(f"times are cut off after {MAX_DECIMALS} decimals: task {names}", InputWarning, 5)
    scale = Scale.holding(fine)
    ticks = [time * scale.per_unit // FINEST for time in fine]
    tasks = tuple(Task(task.id, scale.time(t), task.side, task.name) for task, t in zip(given, ticks, strict=True))
    return tasks, scale, ticks


def _arcs(given: Any, row: dict[str, int], faults: list[str]) -> tuple[tuple[str, str], ...]:
    try:
        arcs = tuple(dict.fromkeys((before, after) for before, after in given))
    except (TypeError, ValueError):
        raise InputError("each precedence relation must be a pair of task ids") from None
    at_most(len(arcs), MAX_ARCS, "arcs")
    for before, after in arcs:
        if before not in row or after not in row:
            faults.append(f"the arc {before} → {after} names the unknown task {after if before in row else before}")
        elif before == after:
            faults.append(f"precedence loop: task {before} precedes itself")
    return arcs


def _restriction_fault(rule: object, row: dict[str, int], sides: int) -> str | None:
    if not isinstance(rule, Restriction):
        return f"{rule!r} is not a restriction"
    if unknown := [task for task in rule.tasks if not isinstance(task, str) or task not in row]:
        return f"{rule}, but {unknown[0]!r} is an unknown task"
    if isinstance(rule, Pair) and rule.first == rule.second:
        return f"{rule}, but a task cannot be its own partner"
    if sides == 1 and isinstance(rule, Synchronous):
        return f"{rule}, but the line is one-sided: a synchronous pair needs two operators who face each other"
    places = rule.places if isinstance(rule, Fixed) else [rule] if isinstance(rule, Closed) else []
    if sides == 1 and any(place.side == "R" for place in places):
        return f"{rule}, but the line is one-sided and has no right side"
    return None


def find_loop(count: int, before: list[int], after: list[int]) -> list[int]:
    """A path along the arcs that ends where it starts, or nothing."""
    successors: list[list[int]] = [[] for _ in range(count)]
    waiting = [0] * count
    for a, b in zip(before, after, strict=True):
        successors[a].append(b)
        waiting[b] += 1
    ready = [task for task in range(count) if not waiting[task]]
    for task in ready:
        for b in successors[task]:
            waiting[b] -= 1
            if not waiting[b]:
                ready.append(b)
    if len(ready) == count:
        return []
    # Every task that is left waits for another that is left, so a walk backwards must close on itself.
    waits_for = {b: a for a, b in zip(before, after, strict=True) if waiting[a]}
    task, step = min(waits_for), dict[int, int]()
    while task not in step:
        step[task] = len(step)
        task = waits_for[task]
    return [task, *reversed(list(step)[step[task] :])]
