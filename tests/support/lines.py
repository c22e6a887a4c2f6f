"""Seeded lines. Their restrictions are drawn blindly, so they overlap, and may contradict each other."""

import random

from talbp import Apart, Closed, Fixed, Line, Model, SameStation, Synchronous, Task
from talbp.model.places import Place


def line_of(tasks, arcs="", *restrictions, **fields):
    """From tasks written as `"A3L B2"` (id, time, side) and arcs written as `"AB BC"`."""
    rows = [Task(w[0], int(w[1:].rstrip("LR")), w[-1] if w[-1] in "LR" else "E") for w in tasks.split()]
    return Line(tuple(rows), tuple(tuple(arc) for arc in arcs.split()), restrictions=restrictions, **fields)


def random_line(rng, count, stations, *, sides=2, restrictions=0, times=(1, 9), zeros=0.0, unit=1):
    ids = [f"T{number}" for number in range(count)]
    letters = rng.choice(["LRE", "LREE", "LREEEE"]) if sides == 2 else "E"
    tasks = [Task(task, 0 if rng.random() < zeros else unit * rng.randint(*times), rng.choice(letters)) for task in ids]
    hidden, width = rng.sample(ids, count), rng.choice([2, 5, count])
    ends = [rng.randrange(1, count) for _ in range(rng.randint(0, 3 * count // 2) if count > 1 else 0)]
    arcs = [(hidden[rng.randrange(max(0, end - width), end)], hidden[end]) for end in ends]
    busy = rng.sample(ids, min(count, restrictions + 2))
    rules = [_restriction(rng, busy, stations, sides) for _ in range(restrictions)]
    return Line(tuple(tasks), tuple(arcs), sides=sides, stations=stations, restrictions=tuple(rules))


def with_models(rng, line):
    """Two or three models, each of which changes some whole times and skips some tasks."""
    models = [
        Model(name, rng.randint(1, 6), {task.id: task.time * rng.choice([0, 1, 1, 1, 2, 3]) for task in line.tasks})
        for name in "xyz"[: rng.randint(2, 3)]
    ]
    return line.replace(models=models, overload=rng.choice([0, 0, 10, 25, 300]))


def _restriction(rng, ids, stations, sides):
    pairs = [SameStation, Apart, Synchronous][: 1 + sides] if len(ids) > 1 else []
    kind = rng.choice([Fixed, Fixed, Closed, *pairs, *pairs])
    if kind is Closed:
        return Closed(rng.randint(1, stations), rng.choice("LRLRE" if sides == 2 else "LE"))
    if kind is not Fixed:
        return kind(*rng.sample(ids, 2))
    firsts = [rng.randint(1, stations + (rng.random() < 0.05)) for _ in range(rng.choice([1, 1, 2]))]
    letters = "EELR" if sides == 2 else "EEEL"
    return Fixed(rng.choice(ids), [Place(k, k + (rng.random() < 0.2), rng.choice(letters)) for k in firsts])


def small_case(seed, most_tasks=8):
    """A line with its question, of any kind: type I or II, one or two sides, zero times, and restrictions or none."""
    rng = random.Random(seed)
    line = random_line(
        rng,
        rng.randint(2, most_tasks),
        rng.choice([1, 2, 2, 3, 3, 3, 4, 4]),
        sides=rng.choice([1, 2, 2, 2]),
        restrictions=rng.choice([0, 1, 2, 2, 3, 3, 4]),
        zeros=rng.choice([0, 0, 0.3]),
        unit=rng.choice([1, 1, 1, 3, 0.25]),
    )
    if rng.random() < 0.6:
        return line
    longest = max(task.time for task in line.tasks) or 1
    return line.replace(stations=None, cycle_time=longest * rng.choice([0.9, 1, 1, 1, 1.25, 1.25, 1.5, 1.5, 2, 2, 3]))


def random_order(line, rng):
    """Row numbers, each after its predecessors."""
    row = {task.id: number for number, task in enumerate(line.tasks)}
    successors, waiting = [[] for _ in row], [0] * len(row)
    for a, b in line.precedence:
        successors[row[a]].append(row[b])
        waiting[row[b]] += 1
    ready, order = [task for task, count in enumerate(waiting) if not count], []
    while ready:
        order.append(ready.pop(rng.randrange(len(ready))))
        for task in successors[order[-1]]:
            waiting[task] -= 1
            if not waiting[task]:
                ready.append(task)
    return order


def hard_line(count=120):
    """Nobody proves this one soon: an operator gets about four tasks, and no few of these long times add up evenly."""
    rng = random.Random(count)
    times, sides = [rng.randint(10**6, 10**7) for _ in range(count)], rng.choices("LREE", k=count)
    arcs = [(task, task + 7) for task in range(0, count - 7, 3)]
    return Line.from_arrays(times, arcs, sides=sides, stations=count // 8)
