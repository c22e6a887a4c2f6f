"""Seeded small lines with any mix of rules and models, each with a question of any kind.

Nothing is drawn to fit, so many have no balance.
"""

import random
from typing import Any, NamedTuple

from support.lines import random_line, with_models
from talbp import Capacity, Distance, Forbidden, Line, Model, Tool, ToolsPerStation
from talbp.model.balance import Balance, Placement
from talbp.model.restrictions import Place

LONGEST_TIME = 10**11


class Case(NamedTuple):
    """`question` holds the keywords of `rebalance` if the line has a balance of today, and else those of `solve`."""

    line: Line
    question: dict[str, Any]


def knotted_case(seed, most_tasks=8):
    rng = random.Random(seed)
    has_models = rng.random() < 0.35
    has_long_times = rng.random() < 0.15
    line = random_line(
        rng,
        rng.randint(2, most_tasks),
        rng.choice([1, 2, 2, 3, 3, 3, 4, 4, 4]),
        sides=rng.choice([1, 2, 2, 2]),
        restrictions=rng.choice([0, 0, 0, 1, 1, 2]),
        times=(1, LONGEST_TIME // (3 if has_models else 1)) if has_long_times else (1, 9),
        zeros=rng.choice([0, 0, 0.3]),
        unit=rng.choice([1, 1e-6] if has_long_times else [1, 1, 1, 3, 0.25]),
    )
    newer = [_restriction(rng, line) for _ in range(rng.choice([0, 1, 1, 2, 2, 3]))]
    line = line.replace(restrictions=(*line.restrictions, *newer))
    if has_models:
        line = with_models(rng, line)
        if rng.random() < 0.1:
            alike = [Model(name, 1, line.models[0].times) for name in "xy"[: rng.randint(1, 2)]]
            line = line.replace(models=alike)
        # Long times in parts of a step would be beyond what the integer model takes.
        line = line.replace(overload=0) if has_long_times else line
    return _rebalancing(rng, line) if rng.random() < 0.3 else _solving(rng, line)


def _restriction(rng, line):
    ids = [task.id for task in line.tasks]

    def tasks():
        return rng.sample(ids, rng.randint(1, min(len(ids), 4)))

    match rng.randrange(5):
        case 0:
            least = rng.randint(0, line.stations - (rng.random() < 0.9))
            return Distance(*rng.sample(ids, 2), least, rng.choice([None, least, least + 1]))
        case 1:
            firsts = [rng.randint(1, line.stations + 1) for _ in range(rng.randint(1, 2))]
            sides = "ELR" if line.sides == 2 else "EEL"
            return Forbidden(rng.choice(ids), [Place(k, k + (rng.random() < 0.2), rng.choice(sides)) for k in firsts])
        case 2:
            unit = rng.choice([1, 0.1])
            return Capacity("room", unit * rng.randint(5, 12), {task: unit * rng.randint(0, 5) for task in ids})
        case 3:
            return Tool("lift", rng.choice([1, 1, 2]), dict.fromkeys(tasks() + tasks()))
        case _:
            most, tools = rng.choice([1, 1, 2]), ("saw", "drill", "press")
            needs = {task: rng.sample(tools, rng.randint(0, most + (rng.random() < 0.03))) for task in ids}
            return ToolsPerStation(most, {tool: [task for task in ids if tool in needs[task]] for tool in tools})


def _cycle_time(rng, line):
    scale, ticks = line._indexed.scale, line._indexed.ticks
    return (scale.time(max(ticks)) or 1) * rng.choice([0.9, 1, 1, 1, 1.25, 1.25, 1.5, 1.5, 2, 2, 3])


def _operators(rng, line):
    return {"operators": rng.randint(min(2, line.stations), line.stations * line.sides)} if rng.random() < 0.3 else {}


def _solving(rng, line):
    stations, cycle_time = {"stations": line.stations}, {"cycle_time": round(_cycle_time(rng, line), 6) or 1}
    question = rng.choice([stations, stations, stations, cycle_time, cycle_time, stations | cycle_time, {}])
    question = question | _operators(rng, line) or {"operators": rng.randint(1, 4)}
    return Case(line.replace(stations=None), question)


def _rebalancing(rng, line):
    """Today's balance follows no rule, may lack a task, and now and then has another number of stations."""
    count = line.stations if rng.random() < 0.8 else max(1, line.stations + rng.choice([-1, 1]))
    known = [task for task in line.tasks if rng.random() < 0.93] or line.tasks
    rows = [Placement(task.id, rng.randint(1, count), _side(rng, line, task)) for task in known]
    line = line.replace(
        today=Balance(tuple(rows), station_limit=count),
        locked=[task.id for task in known if rng.random() < 0.05],
        move_costs={task.id: rng.randint(0, 4) for task in line.tasks} if rng.random() < 0.2 else {},
    )
    goal = {"cycle_time": round(_cycle_time(rng, line) * 1.2, 6) or 1}
    return Case(line, (goal if rng.random() < 0.6 else {"max_moves": rng.randint(0, 5)}) | _operators(rng, line))


def _side(rng, line, task):
    if line.sides == 1:
        return "L"
    return task.side if task.side != "E" and rng.random() < 0.95 else rng.choice("LR")
