"""A conflict in the user's words: a sentence for each restriction, with the paths and sides that are the cause."""

import math
from collections.abc import Callable, Iterator
from typing import TypeVar

from talbp import _native
from talbp.model.line import Line, Task
from talbp.model.restrictions import SIDE_WORDS, Closed, Fixed, Restriction
from talbp.solving import bridge
from talbp.solving.run import Run
from talbp.units import Time

Path = tuple[str, ...]
MOST_EXPLAINED = 24
"""In a conflict of more tasks than this, the restrictions are listed with no causes."""
MOST_SEARCHED = 300
"""On a line of more tasks than this, nobody looks for the unrestricted tasks that a closed side is in the way of."""

Member = TypeVar("Member")


def narrowed(members: list[Member], is_impossible: Callable[[list[Member]], bool]) -> list[Member]:
    """Those members of an impossible set that it cannot do without. They are dropped in ever smaller runs."""
    size = len(members)
    while size:
        at = 0
        while at < len(members):
            if is_impossible(fewer := members[:at] + members[at + size :]):
                members = fewer
            else:
                at += size
        size = 0 if size == 1 else (size + 1) // 2
    return members


def explain(run: Run, numbers: list[int], cycle_time: Time | None) -> tuple[str, ...]:
    line = run.line
    if cycle_time is not None and (too_long := [task for task in line.tasks if task.time > cycle_time]):
        return tuple(
            f"task {t.id} takes {t.time}, which is longer than the cycle time of {cycle_time}" for t in too_long
        )
    rules = [line.restrictions[number] for number in numbers]
    tasks = list(dict.fromkeys(task for rule in rules for task in rule.tasks))
    paths: list[Path] = []
    sided: list[Task] = []
    limit = f"the line has only {run.stations} station{'s' * (run.stations != 1)}"
    needs_limit = True
    tasks += _shut_out(run, rules, tasks)
    if len(tasks) <= MOST_EXPLAINED:
        paths, sided, needs_limit = _causes(run, rules, tasks)
    if cycle_time is not None:
        limit = f"the work that this takes does not fit the cycle time of {cycle_time}"

    clauses: list[list[str]] = [[] for _ in rules]

    def holder(task: str) -> int:
        """The first restriction on a task, a positional one before others; or else a closed side that it needs."""
        on_it = [number for number, rule in enumerate(rules) if task in rule.tasks]
        if not on_it:
            side = line.tasks[line._indexed.row[task]].side
            return max(number for number, rule in enumerate(rules) if _closes(rule, side))
        return min(on_it, key=lambda number: not isinstance(rules[number], Fixed))

    for path in paths:
        earlier, rule = rules[holder(path[0])], rules[holder(path[-1])]
        subject = "" if isinstance(rule, Fixed) else f"{path[-1]} "
        which = f", which{str(earlier).removeprefix(path[0])}" if isinstance(earlier, Fixed) else ""
        clauses[holder(path[-1])].append(f"{subject}comes after {path[0]}{which} ({_shown(path)})")
    for task in sided:
        clauses[holder(task.id)].append(f"{task.id} can only be done on the {SIDE_WORDS[task.side]} side")
    if needs_limit and rules:
        clauses[-1].append(limit)
    return tuple(
        f"{rule}, but {', and '.join(own)}" if own else str(rule) for rule, own in zip(rules, clauses, strict=True)
    )


def _shown(path: Path) -> str:
    return " → ".join(path if len(path) <= 12 else [*path[:5], f"({len(path) - 10} more)", *path[-5:]])


def _closes(rule: Restriction, side: str) -> bool:
    return isinstance(rule, Closed) and rule.side == side


def _shut_out(run: Run, rules: list[Restriction], tasks: list[str]) -> list[str]:
    """Tasks under none of the restrictions, but without whose need for a closed side these could hold."""
    line, sides = run.line, [side for side in "LR" if any(_closes(rule, side) for rule in rules)]
    if not sides or len(line.tasks) > MOST_SEARCHED:
        return []

    def is_impossible(kept: list[str]) -> bool:
        sided = {*tasks, *kept}
        freer = tuple(task if task.id in sided else task._replace(side="E") for task in line.tasks)
        stations = run.stations or len(freer) + run.native.reach
        return _has_no_balance(run, line.replace(tasks=freer, restrictions=tuple(rules)), stations)

    others = [task.id for task in line.tasks if task.side in sides and task.id not in tasks]
    return narrowed(others, is_impossible) if is_impossible(others) else []


def _causes(run: Run, rules: list[Restriction], tasks: list[str]) -> tuple[list[Path], list[Task], bool]:
    """The paths and the sides without which the restrictions could hold, and whether the run's limit is a cause too.

    Each is left out in turn from a line of the conflict's tasks alone. Where the times of other tasks are the cause,
    that line has a balance, and all the paths are given.
    """
    line, paths = run.line, list(_paths(run.line, tasks))
    own = [line.tasks[line._indexed.row[task]] for task in tasks]
    sided = [task for task in own if task.side != "E"]
    if not tasks:
        return [], [], True
    plenty = len(tasks) + run.native.reach

    def is_impossible(paths: list[Path], sided: list[Task], stations: int) -> bool:
        small = Line(
            tuple(task if task in sided else task._replace(side="E") for task in own),
            tuple((path[0], path[-1]) for path in paths),
            sides=line.sides,
            restrictions=tuple(rules),
        )
        return _has_no_balance(run, small, stations)

    stations = run.stations or plenty
    if len(paths) > MOST_EXPLAINED or not is_impossible(paths, sided, stations):
        return paths[:MOST_EXPLAINED], [], True
    needs_limit = not is_impossible(paths, sided, max(plenty, stations))
    stations = stations if needs_limit else max(plenty, stations)
    for path in list(paths):
        if is_impossible(fewer := [other for other in paths if other != path], sided, stations):
            paths = fewer
    for task in list(sided):
        if is_impossible(paths, freer := [other for other in sided if other != task], stations):
            sided = freer
    return paths, sided, needs_limit


def _has_no_balance(run: Run, line: Line, stations: int) -> bool:
    """A run that is limited by its work must repeat, so its wording cannot depend on the clock."""
    status, *_ = _native.solve(
        bridge.native_line(line),
        _native.Question("cycle_time", stations=stations),
        _native.Watch(math.inf, None),
        method="bounds",
        seconds=0.01 if run.iterations is None else math.inf,
        iterations=0,
        seed=0,
        threads=1,
        start=None,
        on_best=None,
    )
    return status == "infeasible"


def _paths(line: Line, tasks: list[str]) -> Iterator[Path]:
    """A shortest precedence path from each of these tasks to each that it reaches without passing a third."""
    row, _, _, before, after = line._indexed
    successors: list[list[int]] = [[] for _ in line.tasks]
    for a, b in zip(before, after, strict=True):
        successors[a].append(b)
    ends = {row[task] for task in tasks}
    for first in (row[task] for task in tasks):
        came_from, reached = {first: first}, [first]
        for task in reached:
            if task != first and task in ends:
                path = [task]
                while path[-1] != first:
                    path.append(came_from[path[-1]])
                yield tuple(line.tasks[number].id for number in reversed(path))
                continue
            for following in successors[task]:
                if following not in came_from:
                    came_from[following] = task
                    reached.append(following)
