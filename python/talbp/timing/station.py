"""One mated-station as steps to put in order, and the times that an order gives."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

NEVER = 1 << 100


@dataclass(eq=False, slots=True)
class Job:
    """A task in its place. The sides are 0 and 1, and times are in millionths."""

    station: int
    side: int
    time: int
    start: int | None
    predecessors: list["Job"] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class Step:
    """Jobs that start together. `release` and `due` bound the start, where jobs with given starts are linked to it.

    `before` and `after` hold each linked step with the least time between the two starts.
    """

    jobs: list[Job]
    times: dict[int, int] = field(default_factory=dict)
    before: list[tuple["Step", int]] = field(default_factory=list)
    after: list[tuple["Step", int]] = field(default_factory=list)
    release: int = 0
    due: int = NEVER
    start: int = 0


class Cost(NamedTuple):
    late: int
    finish: int
    both_finishes: int


class MatedStation:
    """`steps` holds the jobs that have no start yet, in row order. `floor` is a finish that no order can beat."""

    def __init__(self, jobs: list[Job], pairs: list[tuple[Job, Job]]) -> None:
        together = _groups(jobs, pairs)
        _break_loops(jobs, together)
        for group in _distinct(together.values()):
            given = next((job.start for job in group if job.start is not None), None)
            for job in group:
                job.start = given if job.start is None else job.start
        self.steps = [Step(group) for group in _distinct(together[job] for job in jobs if job.start is None)]
        self._link(jobs)
        taken = [(job.start, job.start + job.time, job.side) for job in jobs if job.start is not None]
        self.taken = [_joined((start, end) for start, end, at in taken if at == side) for side in (0, 1)]
        loads = [sum(job.time for job in jobs if job.side == side) for side in (0, 1)]
        self.floor = max(loads + [end for _, end, _ in taken])

    def _link(self, jobs: list[Job]) -> None:
        step_of = {job: step for step in self.steps for job in step.jobs}
        for job in jobs:
            if step := step_of.get(job):
                step.times[job.side] = max(step.times.get(job.side, 0), job.time)
            for other in job.predecessors:
                earlier = step_of.get(other)
                if step and earlier and step is not earlier:
                    step.before.append((earlier, other.time))
                    earlier.after.append((step, other.time))
                elif step and other.start is not None:
                    step.release = max(step.release, other.start + other.time)
                elif earlier and job.start is not None:
                    earlier.due = min(earlier.due, job.start - other.time)

    def place(self, step: Step, free: list[int]) -> None:
        """Start a step as early as it can, after its predecessors and after the times in `free`, which move on."""
        start = step.release
        for earlier, lag in step.before:
            if earlier.start + lag > start:
                start = earlier.start + lag
        for side in step.times:
            if free[side] > start:
                start = free[side]
        step.start = start = self._first_gap(step, start) if self.taken[0] or self.taken[1] else start
        for side, time in step.times.items():
            free[side] = start + time

    def _first_gap(self, step: Step, start: int) -> int:
        while True:
            for side, time in step.times.items():
                taken = self.taken[side]
                index = bisect_right(taken, start, key=lambda span: span[1])
                if index < len(taken) and taken[index][0] < start + time:
                    start = taken[index][1]
                    break
            else:
                return start

    def cost(self, order: list[Step]) -> Cost:
        free, late = [0, 0], 0
        for step in order:
            self.place(step, free)
            late += step.start > step.due
        return Cost(late, max(free), sum(free))

    def settle(self, order: list[Step]) -> None:
        self.cost(order)
        for step in order:
            for job in step.jobs:
                job.start = step.start


def _distinct(groups: Iterable[list[Job]]) -> list[list[Job]]:
    return list({id(group): group for group in groups}.values())


def _joined(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """Sorted spans with those that overlap made one."""
    joined: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if joined and start < joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return joined


def _groups(jobs: list[Job], pairs: list[tuple[Job, Job]]) -> dict[Job, list[Job]]:
    """The jobs that each job starts with. A pair is left out if it would give an operator two jobs at once."""
    together = {job: [job] for job in jobs}
    busy = {id(group): {job.side} if job.time else set() for job, group in together.items()}
    for a, b in pairs:
        small, large = sorted((together[a], together[b]), key=len)
        if small is not large and not busy[id(small)] & busy[id(large)]:
            busy[id(large)] |= busy[id(small)]
            large += small
            together.update(dict.fromkeys(small, large))
    return together


def _break_loops(jobs: list[Job], together: dict[Job, list[Job]]) -> None:
    """Split the groups that wait for themselves, and only those, by a depth-first walk along predecessors."""
    done: set[Job] = set()
    unseen = {job: list(job.predecessors) for job in jobs}

    def awaited(group: list[Job]) -> Job | None:
        for job in group:
            others = unseen[job]
            while others and (others[-1] in done or (together[others[-1]] is group and not others[-1].time)):
                others.pop()
            if others:
                return others[-1]
        return None

    for root in jobs:
        path: list[Job] = []
        depth: dict[Job, int] = {}
        while root not in done:
            job = awaited(together[path[-1]]) if path else root
            if job is None:
                done.update(together[path.pop()])
            elif job not in depth:
                depth.update(dict.fromkeys(together[job], len(path)))
                path.append(job)
            else:
                loop = path[depth[job] :]
                if job.time or any(link.time for link in loop[1:]):
                    # Precedence alone has no loops, so some group on this one holds several jobs.
                    loop = loop[max(at for at, link in enumerate(loop) if len(together[link]) > 1) :]
                    changed = {member: [member] for member in together[loop[0]]}
                else:
                    # A loop that takes no time holds if all of it starts together.
                    merged = [member for link in loop for member in together[link]]
                    changed = dict.fromkeys(merged, merged)
                for link in loop:
                    for member in together[link]:
                        del depth[member]
                del path[-len(loop) :]
                together.update(changed)
