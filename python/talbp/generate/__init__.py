"""Random lines from a seed. A balance is planted first, and all else is drawn to agree with it."""

import random
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, cast

from talbp.errors import InputError
from talbp.generate.features import draw_models, with_crews, with_operations, with_walks, with_workers
from talbp.generate.restrictions import DRAWS, Equipment, draw_restrictions
from talbp.limits import MAX_ARCS, MAX_MODELS, MAX_STATIONS, MAX_TASKS, MAX_TICKS, at_most
from talbp.model.balance import Assignment, Balance, Placement
from talbp.model.line import Line, Task
from talbp.model.places import SIDES, Workplace
from talbp.model.restrictions import Closed, Restriction, Synchronous
from talbp.timing import with_times
from talbp.units import Time, real_number, whole_number

TASKS_PER_OPERATOR = 10
MOST_CAPACITIES = 20
MOST_ZONES = 100
COUNTS = (*DRAWS, "synchronous", "closed", "tools", "tools_per_station", "operations", "crews")


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The flags of `talbp generate`."""

    tasks: int = 50
    stations: int | None = None
    sides: int = 2
    seed: int = 0
    min_time: int = 1
    max_time: int = 100
    sided: float = 0.5
    density: float = 1.5
    width: int | None = None
    fixed: int = 0
    allowed: int = 0
    same_station: int = 0
    apart: int = 0
    synchronous: int = 0
    closed: int = 0
    distance: int = 0
    forbidden: int = 0
    capacities: int = 0
    tools: int = 0
    tools_per_station: int = 0
    models: int = 0
    overload: Time = 0
    operations: int = 0
    zones: int = 0
    crews: int = 0
    workers: bool = False
    today: bool = False
    overlap: bool = False
    shuffle: bool = False

    def __post_init__(self) -> None:
        whole_number(self.tasks, "--tasks", 1, MAX_TASKS)
        whole_number(1 if self.stations is None else self.stations, "--stations", 1, MAX_STATIONS)
        whole_number(self.sides, "--sides", 1, 2)
        whole_number(self.seed, "--seed", 0, 2**64 - 1)
        whole_number(self.min_time, "--min-time", 0, MAX_TICKS)
        whole_number(self.max_time, "--max-time", self.min_time, MAX_TICKS)
        whole_number(1 if self.width is None else self.width, "--width", 1, MAX_TASKS)
        real_number(self.sided, "--sided", most=1)
        at_most(int(real_number(self.density, "--density", most=MAX_TASKS) * self.tasks), MAX_ARCS, "arcs")
        for name in COUNTS:
            whole_number(getattr(self, name), f"--{name.replace('_', '-')}", 0, MAX_TASKS)
        whole_number(self.capacities, "--capacities", 0, MOST_CAPACITIES)
        whole_number(self.zones, "--zones", 0, MOST_ZONES)
        whole_number(self.models, "--models", 0, MAX_MODELS)
        if real_number(self.overload, "--overload") and not self.models:
            raise InputError("--overload needs --models")
        if self.tasks * self.max_time > MAX_TICKS:
            raise InputError("--tasks times --max-time is beyond the limit of 2^53")
        if self.sides == 1 and self.synchronous:
            raise InputError("--synchronous needs --sides 2: a synchronous pair needs operators who face each other")


class Generated(NamedTuple):
    line: Line
    planted: tuple[Assignment, ...]
    """A balance that keeps every restriction. It is seldom optimal."""


def generate(recipe: Recipe) -> Generated:
    """Inside, tasks are numbered in the order in which the planted balance does them."""
    rng, count = random.Random(recipe.seed), recipe.tasks
    stations = recipe.stations or max(1, round(count / (TASKS_PER_OPERATOR * recipe.sides)))
    times = [rng.randint(recipe.min_time, recipe.max_time) for _ in range(count)]
    numbers = rng.sample(range(count), count) if recipe.shuffle else list(range(count))
    ids = [str(number + 1) for number in numbers]
    closed = _closed(recipe, stations, rng)
    workplaces = _workplaces(times, stations, recipe.sides, closed)
    pairs = _synchronous(recipe.synchronous, workplaces, rng)
    predecessors = _predecessors(recipe, pairs, rng)
    letters = [side if recipe.sides == 2 and rng.random() < recipe.sided else "E" for _, side in workplaces]

    rules: list[Restriction] = [Synchronous(ids[task], ids[task + 1]) for task in sorted(pairs)]
    taken = [task + second for task in sorted(pairs) for second in (0, 1)]
    counts = {name: getattr(recipe, name) for name in DRAWS}
    rules += draw_restrictions(counts, ids, workplaces, stations, recipe.sides, taken, recipe.overlap, rng)
    rules += _equipment(recipe, ids, workplaces, rng)
    rows = sorted(range(count), key=numbers.__getitem__)
    line = Line(
        tuple(Task(ids[task], times[task], SIDES[letters[task]]) for task in rows),
        tuple((ids[before], ids[task]) for task in rows for before in predecessors[task]),
        sides=recipe.sides,
        stations=stations,
        restrictions=(*rules, *closed),
        models=draw_models(recipe.models, ids, times, rng),
        overload=recipe.overload,
    )
    planted = [Placement(task, *workplace) for task, workplace in zip(ids, workplaces, strict=True)]
    if recipe.crews:
        line, planted = with_crews(line, planted, recipe.crews, rng)
    planted.sort(key=lambda row: row[1:3])
    if recipe.operations:
        line = with_operations(line, planted, recipe.operations, rng)
    if recipe.zones:
        line = with_walks(line, recipe.zones, rng)
    if recipe.workers:
        line, planted = with_workers(line, planted, rng)
    balance = Balance(tuple(planted), stations, ordered=True)
    timed = cast(tuple[Assignment, ...], with_times(line, balance).assignments)
    return Generated(line.replace(today=balance) if recipe.today else line, timed)


def _equipment(recipe: Recipe, ids: list[str], workplaces: list[Workplace], rng: random.Random) -> list[Restriction]:
    equipment = Equipment(ids, workplaces, rng)
    rules: list[Restriction] = [equipment.capacity(f"resource {number + 1}") for number in range(recipe.capacities)]
    rules += [equipment.tool(f"tool {number + 1}") for number in range(recipe.tools)]
    if recipe.tools_per_station:
        rules.append(equipment.tools_per_station(recipe.tools_per_station))
    return rules


def _closed(recipe: Recipe, stations: int, rng: random.Random) -> list[Closed]:
    """One side of a station, or a whole station of a one-sided line."""
    if recipe.closed > (most := stations - (recipe.sides == 1)):
        raise InputError(f"--closed can be {most:,} at most with --stations {stations} and --sides {recipe.sides}")
    chosen = sorted(rng.sample(range(1, stations + 1), recipe.closed))
    return [Closed(station, SIDES[rng.choice("LR") if recipe.sides == 2 else "E"]) for station in chosen]


def _workplaces(times: list[int], stations: int, sides: int, closed: list[Closed]) -> list[Workplace]:
    """Each station takes its operators' share of the work, and each task goes to the one who has less."""
    shut = {rule.station: rule.side for rule in closed}
    open_sides = {k: [side for side in "LR"[:sides] if shut.get(k) not in (side, "E")] for k in range(1, stations + 1)}
    operators = [k for k, own in open_sides.items() for _ in own]
    weights = times if any(times) else [1] * len(times)
    loads = {(k, side): 0 for k, own in open_sides.items() for side in own}
    workplaces, done, work = [], 0, sum(weights)
    for weight in weights:
        station = operators[min((2 * done + weight) * len(operators) // (2 * work), len(operators) - 1)]
        workplaces.append(min(((station, side) for side in open_sides[station]), key=loads.__getitem__))
        loads[workplaces[-1]] += weight
        done += weight
    return workplaces


def _synchronous(count: int, workplaces: list[Workplace], rng: random.Random) -> set[int]:
    """The first task of each pair. Its partner is the next, so no path can lead from one to the other."""
    facing: list[int] = []
    for task, (here, following) in enumerate(pairwise(workplaces)):
        if here[0] == following[0] and here != following and facing[-1:] != [task - 1]:
            facing.append(task)
    if count > len(facing):
        raise InputError(f"--synchronous {count}: this line has room for {len(facing):,}; give it more tasks a station")
    return set(rng.sample(facing, count))


def _predecessors(recipe: Recipe, pairs: set[int], rng: random.Random) -> list[list[int]]:
    width = recipe.width or max(20, 2 * int(recipe.density + 1))
    chosen = []
    for task in range(recipe.tasks):
        earlier = range(max(0, task - width), task - (task - 1 in pairs))
        wanted = int(recipe.density * (task + 1)) - int(recipe.density * task)
        chosen.append(sorted(rng.sample(earlier, min(wanted, len(earlier)))))
    return chosen
