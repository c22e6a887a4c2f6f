"""Which sides of the mated-stations get an operator, where there are fewer operators than sides.

The decoder never leaves a side empty on purpose, so a search closes some, and tries others from time to time.
"""

import random
from collections import Counter
from typing import NamedTuple

from talbp.model.restrictions import Closed
from talbp.solving.bridge import Columns
from talbp.solving.run import Run

Seat = tuple[int, str]
"""A mated-station from 0, and a side."""


class Staffing(NamedTuple):
    stations: int
    """The mated-stations up to the last that has an operator."""
    closed: tuple[Seat, ...] = ()


class Crew:
    """Places at most `operators` on at most `stations` mated-stations."""

    def __init__(self, run: Run, stations: int, operators: int | None) -> None:
        self.run, self.stations, self.operators = run, stations, operators
        self.sides = "LR"[: run.line.sides]
        rules = [] if operators is None else [rule for rule in run.line.restrictions if isinstance(rule, Closed)]
        self.unusable = {(rule.station - 1, side) for rule in rules for side in self.sides if rule.side in (side, "E")}

    def first(self, model: Columns | None) -> Staffing:
        """The operators go to the busiest stations of a `model` balance, and any others to the first free ones."""
        if self.operators is None:
            return Staffing(self.stations)
        loads = Counter[Seat]()
        for station, side, time in zip(*model[:2], self.run.line._indexed.ticks, strict=True) if model else ():
            loads[station, "LR"[side]] += time + 1
        return self._staffing(sorted(self._seats(self.stations), key=lambda seat: -loads[seat])[: self.operators])

    def varied(self, staffing: Staffing, rng: random.Random) -> Staffing:
        """With one operator at another station, which may lie in one more mated-station."""
        taken = sorted(set(self._seats(staffing.stations)).difference(staffing.closed))
        free = sorted(set(self._seats(min(staffing.stations + 1, self.stations))).difference(taken))
        if not free or not taken:
            return staffing
        taken[rng.randrange(len(taken))] = rng.choice(free)
        return self._staffing(taken)

    def _seats(self, stations: int) -> list[Seat]:
        seats = [(station, side) for station in range(stations) for side in self.sides]
        return [seat for seat in seats if seat not in self.unusable]

    def _staffing(self, taken: list[Seat]) -> Staffing:
        stations = max((station + 1 for station, _ in taken), default=1)
        return Staffing(stations, tuple(sorted(set(self._seats(stations)).difference(taken))))
