"""Capacities and tools that a planted balance just keeps."""

import random
from collections import defaultdict
from typing import TypeVar

from talbp.generate.restrictions import Seat
from talbp.model.restrictions import Capacity, Tool, ToolsPerStation

LARGEST_AMOUNT = 9
MOST_OF_A_TOOL = 3
TOOL_REACH = 6
"""The copies of a tool stand among this many stations in a row, where precedence lets them compete for tasks."""
TASKS_FOR_EACH_COPY = (2, 4)
MACHINES_FOR_EACH_PLACE = 3
SHARE_ON_MACHINES = 0.6

Item = TypeVar("Item")


class Equipment:
    def __init__(self, ids: list[str], seats: list[Seat], rng: random.Random) -> None:
        self.rng = rng
        by_seat = defaultdict(list)
        for task, seat in zip(ids, seats, strict=True):
            by_seat[seat].append(task)
        self.stations = [by_seat[seat] for seat in sorted(by_seat)]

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
