"""Orders for the steps of one mated-station. Each puts every step after its predecessors."""

import random
from collections import deque
from collections.abc import Mapping
from heapq import heappop, heappush

from talbp.timing.station import MatedStation, Step

STATION_EFFORT = 150_000


def row_order(station: MatedStation) -> list[Step]:
    """Each operator follows the rows. Where neither can, the first row that is ready goes next."""
    steps = station.steps
    rank = {step: number for number, step in enumerate(steps)}
    queues = [deque(step for step in steps if side in step.times) for side in (0, 1)]
    waiting = {step: len(step.before) for step in steps}
    ready = [rank[step] for step in steps if not step.before]
    order = []
    while waiting:
        for queue in queues:
            while queue and queue[0] not in waiting:
                queue.popleft()
        heads = [queue[0] for queue in queues if queue and not waiting[queue[0]]]
        step = next((head for head in heads if all(queues[side][0] is head for side in head.times)), None)
        while step is None or step not in waiting:
            step = steps[heappop(ready)]
        del waiting[step]
        order.append(step)
        for later, _ in step.after:
            waiting[later] -= 1
            if not waiting[later]:
                heappush(ready, rank[later])
    return order


def shorten(station: MatedStation, order: list[Step], target: int, effort: int) -> tuple[list[Step], int]:
    """An order that keeps the given starts and ends by `target`, or the closest found, and the effort spent.

    The best order is NP-hard to find, so two rules of thumb come first, then seeded moves of single steps.
    """
    best = station.cost(order)
    if not best.late and best.finish <= target:
        return order, 0
    latest = _latest_starts(order, target)
    by_rule = [_without_delay(station, latest), sorted(order, key=latest.__getitem__)]
    trial = min([order, *by_rule], key=station.cost)
    cost, count, spent = station.cost(trial), len(order), 0
    draw = random.Random(0).random
    while True:
        if cost[:2] < best[:2]:
            order, best = trial, cost
        if (not best.late and best.finish <= target) or spent >= min(effort, STATION_EFFORT, 30 * count**3):
            return order, spent
        spent += count
        moved = trial
        for _ in range(1 + int(3 * draw())):
            moved = _move(moved, draw(), draw())
        if (new := station.cost(moved)) <= cost or draw() < 0.005:
            trial, cost = moved, new


def _move(order: list[Step], which: float, where: float) -> list[Step]:
    rest = order.copy()
    step = rest.pop(int(which * len(order)))
    position = {other: index for index, other in enumerate(rest)}
    first = max((position[other] + 1 for other, _ in step.before), default=0)
    last = min((position[other] for other, _ in step.after), default=len(rest))
    rest.insert(first + int(where * (last - first + 1)), step)
    return rest


def _latest_starts(order: list[Step], target: int) -> dict[Step, int]:
    latest: dict[Step, int] = {}
    for step in reversed(order):
        own = min(step.due, target - max(step.times.values()))
        latest[step] = min([own] + [latest[later] - lag for later, lag in step.after])
    return latest


def _without_delay(station: MatedStation, urgency: Mapping[Step, int]) -> list[Step]:
    """Whoever can start first takes the most urgent step that is ready."""
    lanes = [(0,), (1,), (0, 1)]
    coming: dict[tuple[int, ...], list[tuple[int, int, int]]] = {lane: [] for lane in lanes}
    ready: dict[tuple[int, ...], list[tuple[int, int]]] = {lane: [] for lane in lanes}
    rank = {step: number for number, step in enumerate(station.steps)}
    waiting = {step: len(step.before) for step in rank}

    def release(step: Step) -> None:
        moment = max([step.release] + [earlier.start + lag for earlier, lag in step.before])
        heappush(coming[tuple(sorted(step.times))], (moment, urgency[step], rank[step]))

    for step in rank:
        if not step.before:
            release(step)
    order: list[Step] = []
    free = [0, 0]
    while len(order) < len(rank):
        offers = []
        for lane in lanes:
            now = max(free[side] for side in lane)
            while coming[lane] and coming[lane][0][0] <= now:
                heappush(ready[lane], heappop(coming[lane])[1:])
            if ready[lane] or coming[lane]:
                offers.append(((now, *ready[lane][0]) if ready[lane] else coming[lane][0], lane))
        lane = min(offers)[1]
        step = station.steps[heappop(ready[lane])[1] if ready[lane] else heappop(coming[lane])[2]]
        station.place(step, free)
        order.append(step)
        for later, _ in step.after:
            waiting[later] -= 1
            if not waiting[later]:
                release(later)
    return order
