"""Seeded small lines with any mix of rules, models and features, each with a question of any kind.

Nothing is drawn to fit, so many have no balance.
"""

import random
from typing import Any, NamedTuple

from support.lines import random_line, random_order, with_models
from talbp import (
    Capacity,
    Changeover,
    Closed,
    Distance,
    Fixed,
    Forbidden,
    Line,
    Model,
    Option,
    Setups,
    Station,
    Synchronous,
    Tool,
    ToolsPerStation,
    Worker,
)
from talbp.model.balance import Balance, Placement
from talbp.model.places import Place

LONGEST_TIME = 10**11


class Case(NamedTuple):
    """`question` holds the keywords of `rebalance` if the line has a balance of today, and else those of `solve`."""

    line: Line
    question: dict[str, Any]


def knotted_case(seed, most_tasks=5, features=0):
    """With up to so many of `FEATURES`."""
    rng = random.Random(seed)
    chosen = rng.sample(list(FEATURES), rng.randint(min(features, 1), features))
    has_models = rng.random() < 0.35
    has_long_times = rng.random() < 0.15 and not chosen
    line = random_line(
        rng,
        rng.randint(2, most_tasks),
        rng.choice([1, 2, 2, 3, 3, 3, 4, 4, 4]),
        sides=rng.choice([1, 2, 2, 2]),
        restrictions=rng.choice([0, 0, 0, 0, 1] if chosen else [0, 0, 0, 1, 1, 2]),
        times=(1, LONGEST_TIME // (3 if has_models else 1)) if has_long_times else (1, 9),
        zeros=rng.choice([0, 0, 0.3]),
        unit=rng.choice([1, 1e-6] if has_long_times else [1, 1, 1, 3, 0.25]),
    )
    newer = [_restriction(rng, line) for _ in range(rng.choice([0, 0, 0, 1, 2] if chosen else [0, 1, 1, 2, 2, 3]))]
    line = line.replace(restrictions=(*line.restrictions, *newer))
    if has_models:
        line = with_models(rng, line)
        if rng.random() < 0.1:
            alike = [Model(name, 1, line.models[0].times) for name in "xy"[: rng.randint(1, 2)]]
            line = line.replace(models=alike)
        # Long times in parts of a step would be beyond what the integer model takes.
        line = line.replace(overload=0) if has_long_times else line
    for name, add in FEATURES.items():
        line = add(rng, line) if name in chosen else line
    return _rebalancing(rng, line) if rng.random() < 0.3 else _solving(rng, line, "max copies" in chosen)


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


def _each_task(line, change):
    return line.replace(tasks=[task._replace(**change(task)) for task in line.tasks])


def _place(rng, line):
    station = rng.randint(1, line.stations)
    return Place(station, station, rng.choice(["E", *line.positions_at(station)]))


def _positions(rng, line):
    sides = ["L", "R"][: line.sides]
    choices = [None, [*sides, "Under"], [*sides, "Under"], sides[-1:], ["Under", "In"], ["Under", "L"]]
    line = line.replace(layout=[Station(f"ST{k}0", rng.choice(choices)) for k in range(1, line.stations + 1)])
    own = {
        t.id: rng.sample(line.positions, rng.randint(1, len(line.positions))) for t in line.tasks if rng.random() < 0.6
    }
    line = _each_task(line, lambda task: {"side": "E", "positions": own[task.id]} if task.id in own else {})
    ids, place = [task.id for task in line.tasks], _place(rng, line)
    rules = [Fixed(ids[0], [place]), Forbidden(ids[0], [place]), Closed(place), Synchronous(*rng.sample(ids, 2))]
    if len(line.positions) == 1 or rng.random() < 0.6:
        return line
    return line.replace(restrictions=[*line.restrictions, rng.choice(rules)])


def _copies(rng, line):
    layout = line.layout or [Station()] * line.stations
    return line.replace(layout=[Station(each.name, each.positions, rng.choice([1, 2, 2, 3])) for each in layout])


def _operations(rng, line):
    return _each_task(line, lambda task: {"operation": rng.choice([None, "first", "first", "second"])})


def _crews(rng, line):
    most = max(len(line.positions_at(station)) for station in range(1, line.stations + 1))
    crews = {task.id: rng.randint(min(2, most), most) for task in rng.sample(line.tasks, rng.randint(1, 2))}
    return _each_task(line, lambda task: {"crew": crews.get(task.id, 1)})


def _setup_time(rng):
    """They break the triangle inequality, may exceed all the work, and need share no divisor with the task times."""
    times = rng.choice([[1, 2], [1, 2, 3, 7], [1, 20], [0.5, 1.3], [3, 6], [100, 131]])
    return lambda: rng.choice(times)


def _setups(rng, line):
    time, share, ids = _setup_time(rng), rng.choice([0.3, 0.7, 1]), [task.id for task in line.tasks]
    forward, backward = ({(a, b): time() for a in ids for b in ids if rng.random() < share} for _ in range(2))
    return line.replace(setups=Setups(forward, backward if rng.random() < 0.8 else {}))


def _changeovers(rng, line):
    time, zones = _setup_time(rng), ["front", "cab", "rear"]
    matrix = {(a, b): time() for a in zones for b in zones if a != b}
    walk = Changeover("walk", {task.id: rng.choice(zones) for task in line.tasks}, matrix)
    change = Changeover(
        "tool change", {task.id: rng.choice([None, "saw", "drill"]) for task in line.tasks}, time=time()
    )
    return line.replace(changeovers=rng.choice([[walk], [change], [walk, change]]))


def _workers(rng, line):
    if "copies" in line.features:
        return line
    workers = [
        Worker(
            name,
            rng.choice([1, 1, 0.5, 0.9, 1.5, 2]),
            {task.id: rng.randint(0, 9) for task in line.tasks if rng.random() < 0.25},
            [task.id for task in line.tasks if rng.random() < 0.12],
            [_place(rng, line)] if name == "Bo" and rng.random() < 0.4 else None,
        )
        for name in ["Ann", "Bo", "Cy", "Di"][: rng.choice([1, 2, 3, 3, 3, 4])]
    ]
    return line.replace(workers=workers)


def _options(rng, line):
    options = [Option(name, rng.choice([0, 0.25, 0.3, 0.5, 1])) for name in ("SUN", "PTO")]
    line = line.replace(options=options, overload=rng.choice([0, 15, 50, 300]))
    return _each_task(line, lambda task: {"option": rng.choice([None, "SUN", "PTO"])})


def _equipment(rng, line):
    ids = [task.id for task in line.tasks]
    places, users = [_place(rng, line) for _ in range(2)], rng.sample(ids, 2)
    rules = [
        Tool("crane", rng.choice([None, 1]), users, places, shared=rng.random() < 0.3),
        Tool("rig", 1, rng.sample(ids, rng.randint(2, len(ids))), shared=True),
        Capacity("rack", 5.5, {task: rng.randint(0, 4) for task in ids}, {at: rng.choice([2, 9]) for at in places}),
    ]
    return line.replace(restrictions=[*line.restrictions, *rng.sample(rules, rng.randint(1, 2))])


FEATURES = {
    "positions": _positions,
    "copies": _copies,
    "operations": _operations,
    "crews": _crews,
    "set-ups": _setups,
    "changeovers": _changeovers,
    "workers": _workers,
    "options": _options,
    "equipment": _equipment,
    "max copies": lambda rng, line: line,
}
"""Each adds its feature to a line, in this order."""


def random_balance(rng, line):
    """Most rows are where they may be, so that some balances are valid and the others break few rules."""
    order = [line.tasks[row] for row in random_order(line, rng)]
    stations = sorted(rng.randint(1, line.stations) for _ in order)
    names = [worker.name for worker in line.workers]
    rng.shuffle(names)
    rows, staff = [], {}
    for task, station in zip(order if rng.random() < 0.9 else order[::-1], stations, strict=True):
        positions = list(line.positions_at(station) if rng.random() < 0.97 else line.positions)
        rng.shuffle(positions)
        positions.sort(key=lambda side: side not in task.positions_on(line.sides) and rng.random() < 0.97)
        for member, side in enumerate(positions[: task.crew]):
            worker = staff.setdefault((station, side), names[len(staff) % len(names)]) if names else None
            row = Placement(task.id, station, side, helper=member > 0, worker=worker)
            rows.insert(len(rows) if rng.random() < 0.9 else rng.randint(0, len(rows)), row)
    return Balance(tuple(rows), line.stations, ordered=True)


def _cycle_time(rng, line):
    scale, ticks = line._indexed.scale, line._indexed.ticks
    return (scale.time(max(ticks) + 2 * line._setups.longest) or 1) * rng.choice(
        [0.9, 1, 1, 1, 1.25, 1.25, 1.5, 1.5, 2, 2, 3]
    )


def _operators(rng, line):
    return {"operators": rng.randint(min(2, line.stations), line.stations * line.sides)} if rng.random() < 0.3 else {}


def _solving(rng, line, may_copy):
    stations, cycle_time = {"stations": line.stations}, {"cycle_time": round(_cycle_time(rng, line), 6) or 1}
    question = rng.choice([stations, stations, stations, cycle_time, cycle_time, stations | cycle_time, {}])
    if may_copy and not line.workers:
        takt = round(cycle_time["cycle_time"] * rng.choice([0.4, 0.6, 1]), 6)
        question = rng.choice([{}, {}, stations]) | {"cycle_time": takt, "max_copies": rng.choice([2, 3])}
    question = question | _operators(rng, line) or {"operators": rng.randint(1, 4)}
    return Case(line.replace(stations=None), question)


def _rebalancing(rng, line):
    """Today's balance follows no rule, may lack a task, and now and then has another number of stations."""
    count = line.stations if rng.random() < 0.8 or line.layout else max(1, line.stations + rng.choice([-1, 1]))
    known = [task for task in line.tasks if rng.random() < 0.93] or line.tasks
    rows = [Placement(task.id, rng.randint(1, count), _side(rng, line, task)) for task in known]
    if line.features:
        rows = random_balance(rng, line.replace(stations=count)).assignments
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
