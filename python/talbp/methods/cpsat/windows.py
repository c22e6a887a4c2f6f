"""The mated-stations that a task can reach, by the work and the chains of tasks before and after it."""

from talbp.methods.cpsat.problem import Problem

MOST_TASKS_WEIGHED = 1500
"""Adding up the work before every task takes quadratic time. On longer lines only the chains count."""


def windows(problem: Problem) -> list[range]:
    first = _earliest(problem, problem.order, problem.arcs)
    from_end = _earliest(problem, problem.order[::-1], [(b, a) for a, b in problem.arcs])
    return [range(k, problem.stations - back) for k, back in zip(first, from_end, strict=True)]


def _earliest(problem: Problem, order: list[int], arcs: list[tuple[int, int]]) -> list[int]:
    times, cycle, tasks = problem.times, max(problem.cycle, 1), problem.line.tasks
    predecessors: list[list[int]] = [[] for _ in times]
    for a, b in arcs:
        predecessors[b].append(a)
    # A set of tasks is a number with a bit for each. Its work is counted a binary digit of the times at a time.
    is_weighed = len(times) <= MOST_TASKS_WEIGHED
    digits = [_as_set([time >> bit & 1 == 1 for time in times]) for bit in range(max(times).bit_length())]
    groups = [(_as_set([task.side == side for task in tasks]), cycle) for side in "LR"]
    groups.append((-1, cycle * problem.line.sides))
    before, ends = [0] * len(times), [(0, 0)] * len(times)
    for task in order:
        station, start = max((ends[other] for other in predecessors[task]), default=(0, 0))
        end = (station, start + times[task]) if start + times[task] <= cycle else (station + 1, times[task])
        if is_weighed:
            before[task] = 1 << task
            for other in predecessors[task]:
                before[task] |= before[other]
            for group, capacity in groups:
                work = sum((before[task] & group & digit).bit_count() << bit for bit, digit in enumerate(digits))
                end = max(end, ((work - 1) // capacity, times[task]))
        ends[task] = end
    return [station for station, _ in ends]


def _as_set(members: list[bool]) -> int:
    return int("".join("01"[member] for member in reversed(members)), 2)
