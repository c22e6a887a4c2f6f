"""Models, crews, operations, walks and workers that agree with a planted balance."""

import random
from itertools import groupby

from talbp.errors import InputError
from talbp.model.balance import Placement
from talbp.model.line import Line
from talbp.model.models import Model
from talbp.model.restrictions import Capacity, Closed, Synchronous
from talbp.model.setups import Changeover
from talbp.model.workers import Worker

LARGEST_SHARE = 10
SHARE_VARYING = 0.3
"""Of the tasks, whose time differs between the models by up to half of it either way."""
SHARE_OPTIONAL = 0.1
"""Of the tasks, which each model but one skips with the chance below."""
CHANCE_TO_SKIP = 0.5
STEPS_IN_A_TASK = 20
"""A walk to the next zone takes the mean task time divided by this."""
TIME_FACTORS = (0.9, 1, 1, 1, 1.1, 1.25)
MOST_TASKS_BARRED = 5


def draw_models(count: int, ids: list[str], times: list[int], rng: random.Random) -> tuple[Model, ...]:
    if not count:
        return ()
    shares = sorted((rng.randint(1, LARGEST_SHARE) for _ in range(count)), reverse=True)
    by_task = [_times_by_model(count, time, rng) for time in times]
    return tuple(
        Model(f"M{number + 1}", share, {task: own[number] for task, own in zip(ids, by_task, strict=True)})
        for number, share in enumerate(shares)
    )


def _times_by_model(count: int, time: int, rng: random.Random) -> list[int]:
    draw = rng.random()
    if draw < SHARE_VARYING:
        return [rng.randint(time - time // 2, time + time // 2) for _ in range(count)]
    if draw < SHARE_VARYING + SHARE_OPTIONAL:
        needing = rng.randrange(count)
        return [0 if model != needing and rng.random() < CHANCE_TO_SKIP else time for model in range(count)]
    return [time] * count


def with_crews(line: Line, rows: list[Placement], count: int, rng: random.Random) -> tuple[Line, list[Placement]]:
    """The operator opposite helps. `rows` are in an order that the whole line can follow, and stay so."""
    half_closed = {rule.station for rule in line.restrictions if isinstance(rule, Closed)}
    paired = {task for rule in line.restrictions if isinstance(rule, Synchronous) for task in rule.tasks}
    fit = [row.task for row in rows if line.sides == 2 and row.station not in half_closed and row.task not in paired]
    if count > len(fit):
        raise InputError(f"--crews {count}: this line has room for {len(fit):,}; a crew needs two open sides")
    crewed, whole = set(rng.sample(fit, count)), list[Placement]()
    for row in rows:
        whole += [row, row._replace(side="R" if row.side == "L" else "L", helper=True)] if row.task in crewed else [row]

    def widened(rule: Capacity) -> Capacity:
        uses = rule.uses({}, [(row.task, row[1:3]) for row in whole]).values()
        return Capacity(rule.name, max((use.amount for use in uses), default=0), rule.amounts)

    tasks = [task._replace(crew=2) if task.id in crewed else task for task in line.tasks]
    rules = [widened(rule) if isinstance(rule, Capacity) else rule for rule in line.restrictions]
    return line.replace(tasks=tasks, restrictions=rules), whole


def with_operations(line: Line, rows: list[Placement], size: int, rng: random.Random) -> Line:
    """Each operator's order, which `rows` give one after another, is cut into runs of about `size` tasks."""
    operation, count = dict[str, str](), 0
    for (*_, is_helper), run in groupby(rows, key=lambda row: (row.station, row.side, row.helper)):
        tasks = [] if is_helper else [row.task for row in run]
        while tasks:
            count, length = count + 1, rng.randint(1, 2 * size - 1)
            operation |= dict.fromkeys(tasks[:length], f"op{count}")
            del tasks[:length]
    return line.replace(tasks=[task._replace(operation=operation[task.id]) for task in line.tasks])


def with_walks(line: Line, count: int, rng: random.Random) -> Line:
    """The zones lie in a row, and an operation stays in one."""
    zones = [f"zone {number + 1}" for number in range(count)]
    zone_of: dict[str, str] = {}
    classes = {task.id: zone_of.setdefault(task.operation or task.id, rng.choice(zones)) for task in line.tasks}
    step = max(1, round(line.work / len(line.tasks) / STEPS_IN_A_TASK))
    times = {(a, b): step * abs(at - other) for at, a in enumerate(zones) for other, b in enumerate(zones) if a != b}
    return line.replace(changeovers=[Changeover("walk", classes, times)])


def with_workers(line: Line, rows: list[Placement], rng: random.Random) -> tuple[Line, list[Placement]]:
    """One for each planted operator, who can do that operator's tasks but not all others."""
    workers, staffed = list[Worker](), list[Placement]()
    for _, run in groupby(rows, key=lambda row: row[1:3]):
        name = f"W{len(workers) + 1}"
        own = {row.task: row._replace(worker=name) for row in run}
        drawn = (task.id for task in rng.choices(line.tasks, k=rng.randint(0, MOST_TASKS_BARRED)))
        workers.append(Worker(name, rng.choice(TIME_FACTORS), cannot=[task for task in drawn if task not in own]))
        staffed += own.values()
    return line.replace(workers=workers), staffed
