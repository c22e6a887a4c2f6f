"""A day on a balance, timed by pushing starts later until no rule moves one. It shares no code with the package."""

from collections import defaultdict
from itertools import pairwise

from talbp import Synchronous


def overruns(line, balance, products, takt, overload):
    """By workplace: the overrun of each product, which is a model's name and the names of its options."""
    queues = defaultdict(list)
    for row in balance.assignments:
        queues[row.station, row.side].append(row)
    drifts, found = defaultdict(float), defaultdict(list)
    for number, product in enumerate(products):
        copies = {at: dict(enumerate(balance.copies, 1)).get(at[0]) or line.copies_at(at[0]) for at in queues}
        late = {at: drifts[at, number % copies[at]] for at in queues}
        for at, finish in finishes(line, queues, product, late).items():
            window = takt * (1 + overload / 100) + (copies[at] - 1) * takt
            found[at].append(max(0, finish - window))
            drifts[at, number % copies[at]] = max(0, min(finish, window) - copies[at] * takt)
    return found


def finishes(line, queues, product, late):
    rows = [row for queue in queues.values() for row in queue]
    time = {row: time_of(line, row, *product) for row in rows}
    worked = {at: [row for row in queue if time[row]] for at, queue in queues.items()}
    lags = [(a, b, time[a]) for queue in queues.values() for a, b in pairwise(queue)]
    lags += [(a, b, time[a] + setup(line, "forward", a, b)) for own in worked.values() for a, b in pairwise(own)]
    together = [set(rule.tasks) for rule in line.restrictions if isinstance(rule, Synchronous)]
    for a, b in ((a, b) for a in rows for b in rows if a.station == b.station):
        lags += [(a, b, time[a])] * ((a.task, b.task) in line.precedence)
        lags += [(a, b, 0)] * (a.task == b.task or {a.task, b.task} in together)
    start = {row: late[row.station, row.side] for row in rows}
    for _ in rows:
        for a, b, lag in lags:
            start[b] = max(start[b], start[a] + lag)
    ends = {at: start[queue[-1]] + time[queue[-1]] for at, queue in queues.items()}
    for at, own in worked.items():
        if own:
            ends[at] = max(ends[at], start[own[-1]] + time[own[-1]] + setup(line, "backward", own[-1], own[0]))
    return ends


def time_of(line, row, model, options):
    task = next(task for task in line.tasks if task.id == row.task)
    time = next((each.times[task.id] for each in line.models if each.name == model), task.time)
    for worker in line.workers:
        if worker.name == row.worker:
            time = worker.times.get(task.id, time * worker.time_factor)
    return time if task.option in (None, *options) else 0


def setup(line, way, before, after):
    total = getattr(line.setups, way).get((before.task, after.task), 0) if line.setups else 0
    for changeover in line.changeovers:
        classes = changeover.classes.get(before.task), changeover.classes.get(after.task)
        if classes[0] != classes[1]:
            total += (changeover.times or {}).get(classes, changeover.time or 0)
    return total
