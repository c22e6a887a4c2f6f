"""Restrictions that a planted balance keeps."""

import random
from collections import defaultdict
from typing import TypeVar

from talbp.errors import InputError
from talbp.model.places import SIDES, Place, Workplace
from talbp.model.restrictions import (
    Apart,
    Capacity,
    Distance,
    Fixed,
    Forbidden,
    Restriction,
    SameStation,
    Tool,
    ToolsPerStation,
)

FARTHEST = 3
"""About the most stations between two tasks under a distance."""
DRAWS_EACH = 30
SPARE_DRAWS = 2000
"""A kind is given up after this many draws, so the time stays linear."""
LARGEST_AMOUNT = 9
MOST_OF_A_TOOL = 3
TOOL_REACH = 6
"""The copies of a tool stand among this many stations in a row, where precedence lets them compete for tasks."""
TASKS_FOR_EACH_COPY = (2, 4)
MACHINES_FOR_EACH_PLACE = 3
SHARE_ON_MACHINES = 0.6

Item = TypeVar("Item")


def draw_restrictions(
    counts: dict[str, int],
    ids: list[str],
    workplaces: list[Workplace],
    stations: int,
    sides: int,
    taken: list[int],
    overlap: bool,
    rng: random.Random,
) -> list[Restriction]:
    """`taken` are the tasks that are restricted already. With `overlap` half the draws begin at such a task."""
    planted = _Planted(ids, workplaces, stations, sides, rng)
    taken = list(taken)
    is_taken = set(taken)
    rules: dict[tuple[type, frozenset[int]], Restriction] = {}
    for kind, count in counts.items():
        goal = len(rules) + count
        draws = DRAWS_EACH * count + SPARE_DRAWS
        while len(rules) < goal and draws:
            draws -= 1
            first = rng.choice(taken) if overlap and taken and rng.random() < 0.5 else rng.randrange(len(ids))
            if not (drawn := DRAWS[kind](planted, first)):
                continue
            rule, tasks = drawn
            if (key := (type(rule), frozenset(tasks))) not in rules and (overlap or is_taken.isdisjoint(tasks)):
                rules[key] = rule
                taken += [task for task in tasks if task not in is_taken]
                is_taken.update(tasks)
        if len(rules) < goal:
            raise InputError(
                f"--{kind.replace('_', '-')} {count}: this line has room for {count - goal + len(rules):,}; "
                f"ask for fewer, or change --tasks or --stations{'' if overlap else ', or give --overlap'}"
            )
    return list(rules.values())


Drawn = tuple[Restriction, list[int]] | None


class _Planted:
    """Each method draws a restriction on a task, with the tasks that it names, or fails."""

    def __init__(
        self, ids: list[str], workplaces: list[Workplace], stations: int, sides: int, rng: random.Random
    ) -> None:
        self.ids = ids
        self.workplaces = workplaces
        self.stations = stations
        self.sides = sides
        self.rng = rng
        self.at_workplace: dict[Workplace, list[int]] = defaultdict(list)
        for task, workplace in enumerate(workplaces):
            self.at_workplace[workplace].append(task)

    def same(self, task: int) -> Drawn:
        other = self.rng.choice(self.at_workplace[self.workplaces[task]])
        return None if other == task else (SameStation(self.ids[task], self.ids[other]), [task, other])

    def apart(self, task: int) -> Drawn:
        """The partner is a few stations away at most: precedence alone keeps distant tasks apart."""
        other = self._near(task, 2)
        if self.workplaces[other][0] == self.workplaces[task][0]:
            return None
        return Apart(self.ids[task], self.ids[other]), [task, other]

    def fixed(self, task: int) -> Drawn:
        station, side = self.workplaces[task]
        letter = side if self.sides == 2 and self.rng.random() < 0.5 else "E"
        return Fixed(self.ids[task], [Place(station, station, SIDES[letter])]), [task]

    def allowed(self, task: int) -> Drawn:
        """Two stations, or the range between them."""
        station = self.workplaces[task][0]
        first, last = sorted([station, station + self.rng.choice([-3, -2, -1, 1, 2, 3])])
        if first < 1 or last > self.stations:
            return None
        return Fixed(self.ids[task], [Place(first, last)] if self.rng.random() < 0.5 else [first, last]), [task]

    def distance(self, task: int) -> Drawn:
        """The planted distance is the least or the greatest, with equal chances."""
        other = self._near(task, FARTHEST)
        gap = abs(self.workplaces[other][0] - self.workplaces[task][0])
        if other == task:
            return None
        least, most = (gap, None) if gap and self.rng.random() < 0.5 else (0, gap)
        return Distance(self.ids[task], self.ids[other], least, most), [task, other]

    def forbidden(self, task: int) -> Drawn:
        """A neighbouring station, or one side of it or of the task's own."""
        station = self.workplaces[task][0] + self.rng.choice([-1, 0, 1])
        place = Place(station, station, SIDES[self.rng.choice("EELR") if self.sides == 2 else "E"])
        if not 1 <= station <= self.stations or place.holds(*self.workplaces[task]):
            return None
        return Forbidden(self.ids[task], [place]), [task]

    def _near(self, task: int, stations: int) -> int:
        reach = stations * len(self.ids) // self.stations + 2
        return self.rng.randrange(max(0, task - reach), min(len(self.ids), task + reach + 1))


DRAWS = {
    "same_station": _Planted.same,
    "apart": _Planted.apart,
    "fixed": _Planted.fixed,
    "allowed": _Planted.allowed,
    "distance": _Planted.distance,
    "forbidden": _Planted.forbidden,
}
"""By the flag that asks for them. A new one goes last, so that a seed keeps its line."""


class Equipment:
    def __init__(self, ids: list[str], workplaces: list[Workplace], rng: random.Random) -> None:
        self.rng = rng
        by_workplace = defaultdict(list)
        for task, workplace in zip(ids, workplaces, strict=True):
            by_workplace[workplace].append(task)
        self.stations = [by_workplace[workplace] for workplace in sorted(by_workplace)]

    def capacity(self, name: str) -> Capacity:
        amounts = {task: self.rng.randint(0, LARGEST_AMOUNT) for tasks in self.stations for task in tasks}
        return Capacity(name, max(sum(amounts[task] for task in tasks) for tasks in self.stations), amounts)

    def tool(self, name: str) -> Tool:
        first = self.rng.randrange(max(1, len(self.stations) - TOOL_REACH + 1))
        nearby = self.stations[first : first + TOOL_REACH]
        holders = self._some(nearby, 1, MOST_OF_A_TOOL)
        return Tool(name, len(holders), [task for tasks in holders for task in self._some(tasks, *TASKS_FOR_EACH_COPY)])

    def tools_per_station(self, most: int) -> ToolsPerStation:
        users = defaultdict(list)
        for tasks in self.stations:
            held = self.rng.sample(range(most * MACHINES_FOR_EACH_PLACE), min(most, len(tasks)))
            for task in tasks:
                if self.rng.random() < SHARE_ON_MACHINES:
                    users[self.rng.choice(held)].append(task)
        return ToolsPerStation(most, {f"machine {number + 1}": users[number] for number in sorted(users)})

    def _some(self, items: list[Item], least: int, most: int) -> list[Item]:
        return self.rng.sample(items, min(self.rng.randint(least, most), len(items)))
