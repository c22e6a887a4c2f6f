"""What one integer model is asked: the line in steps of its times' common divisor, and where each task may go."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from talbp.model.line import Line
from talbp.model.restrictions import Closed, Fixed, Restriction

MOST_STEPS = 2**40
"""Of work. The model multiplies it by stations and adds it up over tasks, which must fit 64 bits."""
MOST_PLACES = 200_000
"""Pairs of a task and a station, each of them a variable."""
MOST_ARCS = 100_000

Seat = tuple[int, int]
"""A mated-station from 0, and a side: 0 is left."""


class TooLargeError(Exception):
    def __init__(self, count: str, limit: int) -> None:
        super().__init__(f"the integer model of this line would have {count}, more than its limit of {limit:,}")


@dataclass(frozen=True)
class Problem:
    line: Line
    rules: Sequence[Restriction]
    stations: int
    latest: int
    """In ticks: no task may end after it."""

    @cached_property
    def step(self) -> int:
        return math.gcd(*self.line._indexed.ticks) or 1

    @cached_property
    def times(self) -> list[int]:
        return [ticks // self.step for ticks in self.line._indexed.ticks]

    @cached_property
    def cycle(self) -> int:
        """`latest` in steps. Both operators never wait at once, so no balance needs more than all the work."""
        return min(self.latest // self.step, sum(self.times))

    @cached_property
    def arcs(self) -> list[tuple[int, int]]:
        return list(zip(self.line._indexed.before, self.line._indexed.after, strict=True))

    @cached_property
    def order(self) -> list[int]:
        """The tasks, each after its predecessors."""
        successors: list[list[int]] = [[] for _ in self.times]
        waiting = [0] * len(self.times)
        for a, b in self.arcs:
            successors[a].append(b)
            waiting[b] += 1
        order = [task for task, count in enumerate(waiting) if not count]
        for task in order:
            for b in successors[task]:
                waiting[b] -= 1
                if not waiting[b]:
                    order.append(b)
        return order

    def ensure_size(self) -> None:
        places = len(self.times) * self.stations * self.line.sides
        if (work := sum(self.times)) > MOST_STEPS:
            raise TooLargeError(f"{work:,} steps of time (times with fewer digits make fewer)", MOST_STEPS)
        if places > MOST_PLACES:
            raise TooLargeError(f"{places:,} pairs of a task and a station", MOST_PLACES)
        if len(self.arcs) > MOST_ARCS:
            raise TooLargeError(f"{len(self.arcs):,} arcs", MOST_ARCS)

    def seats(self, windows: Sequence[range] | None = None) -> list[list[Seat]]:
        """For each task, the stations that its window, its direction and the positional restrictions leave it."""
        closed = {(r.station - 1, side) for r in self.rules if isinstance(r, Closed) for side in self._sides(r.side)}
        seats = [
            [(k, side) for k in window for side in self._sides(task.side) if (k, side) not in closed]
            for task, window in zip(self.line.tasks, windows or [range(self.stations)] * len(self.times), strict=True)
        ]
        for rule in self.rules:
            if isinstance(rule, Fixed):
                task = self.line._indexed.row[rule.task]
                spans = [(range(p.first - 1, min(p.last, self.stations)), self._sides(p.side)) for p in rule.places]
                allowed = {(k, side) for stations, sides in spans for k in stations for side in sides}
                seats[task] = [seat for seat in seats[task] if seat in allowed]
        return seats

    def _sides(self, letter: str) -> range:
        return range(int(letter == "R"), 1 if letter == "L" else self.line.sides)


def enough_stations(line: Line, rules: Sequence[Restriction]) -> int:
    """More mated-stations than these never help: one for each task, after the last that a restriction names."""
    named = [place.last for rule in rules if isinstance(rule, Fixed) for place in rule.places]
    named += [rule.station for rule in rules if isinstance(rule, Closed)]
    return max(named, default=0) + len(line.tasks)
