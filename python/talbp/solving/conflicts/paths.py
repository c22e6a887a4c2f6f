"""The precedence paths between the tasks of a conflict."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from talbp.model.line import Line


class Path(NamedTuple):
    """`longest` is the longest task between its ends, if any there takes time."""

    tasks: tuple[str, ...]
    longest: str | None

    @property
    def arcs(self) -> list[tuple[str, str]]:
        """What the path means for a line that has no other tasks than the ends and the longest."""
        first, last = self.tasks[0], self.tasks[-1]
        return [(first, last)] if self.longest is None else [(first, self.longest), (self.longest, last)]


class _Step(NamedTuple):
    task: int
    has_passed_work: bool


def paths_between(line: Line, tasks: Sequence[str]) -> Iterator[Path]:
    """From each of these tasks to each that it reaches without passing a third: a shortest path, and if no task on
    that takes time, also a shortest one that leads through work."""
    row, _, _, before, after = line._indexed
    successors: list[list[int]] = [[] for _ in line.tasks]
    for a, b in zip(before, after, strict=True):
        successors[a].append(b)
    ends = {row[task] for task in tasks}
    for task in tasks:
        yield from _paths_from(line, row[task], successors, ends)


def _paths_from(line: Line, first: int, successors: list[list[int]], ends: set[int]) -> Iterator[Path]:
    ticks = line._indexed.ticks
    start = _Step(first, False)
    came_from = {start: start}
    reached = [start]
    for step in reached:
        if step != start and step.task in ends:
            yield _path(line, step, came_from)
            continue
        has_passed_work = step.has_passed_work or (step != start and ticks[step.task] > 0)
        for task in successors[step.task]:
            following = _Step(task, has_passed_work)
            if following not in came_from and _Step(task, True) not in came_from:
                came_from[following] = step
                reached.append(following)


def _path(line: Line, last: _Step, came_from: dict[_Step, _Step]) -> Path:
    steps = [last]
    while came_from[steps[-1]] != steps[-1]:
        steps.append(came_from[steps[-1]])
    rows = [step.task for step in reversed(steps)]
    longest = max(rows[1:-1], key=line._indexed.ticks.__getitem__) if last.has_passed_work else None
    return Path(tuple(line.tasks[row].id for row in rows), None if longest is None else line.tasks[longest].id)
