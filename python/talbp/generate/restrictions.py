"""Restrictions on one task or two that a planted balance keeps."""

import random
from collections import defaultdict

from talbp.errors import InputError
from talbp.model.restrictions import SIDES, Apart, Distance, Fixed, Forbidden, Place, Restriction, SameStation

Seat = tuple[int, str]
"""A mated-station from 1, and a side."""
FARTHEST = 3
"""About the most mated-stations between two tasks under a distance."""
DRAWS_EACH = 30
SPARE_DRAWS = 2000
"""A kind is given up after this many draws, so the time stays linear."""


def draw_restrictions(
    counts: dict[str, int],
    ids: list[str],
    seats: list[Seat],
    stations: int,
    sides: int,
    taken: list[int],
    overlap: bool,
    rng: random.Random,
) -> list[Restriction]:
    """`taken` are the tasks that are restricted already. With `overlap` half the draws begin at such a task."""
    planted = _Planted(ids, seats, stations, sides, rng)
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

    def __init__(self, ids: list[str], seats: list[Seat], stations: int, sides: int, rng: random.Random) -> None:
        self.ids = ids
        self.seats = seats
        self.stations = stations
        self.sides = sides
        self.rng = rng
        self.at_seat: dict[Seat, list[int]] = defaultdict(list)
        for task, seat in enumerate(seats):
            self.at_seat[seat].append(task)

    def same(self, task: int) -> Drawn:
        other = self.rng.choice(self.at_seat[self.seats[task]])
        return None if other == task else (SameStation(self.ids[task], self.ids[other]), [task, other])

    def apart(self, task: int) -> Drawn:
        """The partner is a few stations away at most: precedence alone keeps distant tasks apart."""
        other = self._near(task, 2)
        if self.seats[other][0] == self.seats[task][0]:
            return None
        return Apart(self.ids[task], self.ids[other]), [task, other]

    def fixed(self, task: int) -> Drawn:
        station, side = self.seats[task]
        letter = side if self.sides == 2 and self.rng.random() < 0.5 else "E"
        return Fixed(self.ids[task], [Place(station, station, SIDES[letter])]), [task]

    def allowed(self, task: int) -> Drawn:
        """Two mated-stations, or the range between them."""
        station = self.seats[task][0]
        first, last = sorted([station, station + self.rng.choice([-3, -2, -1, 1, 2, 3])])
        if first < 1 or last > self.stations:
            return None
        return Fixed(self.ids[task], [Place(first, last)] if self.rng.random() < 0.5 else [first, last]), [task]

    def distance(self, task: int) -> Drawn:
        """The planted distance is the least or the greatest, with equal chances."""
        other = self._near(task, FARTHEST)
        gap = abs(self.seats[other][0] - self.seats[task][0])
        if other == task:
            return None
        least, most = (gap, None) if gap and self.rng.random() < 0.5 else (0, gap)
        return Distance(self.ids[task], self.ids[other], least, most), [task, other]

    def forbidden(self, task: int) -> Drawn:
        """A neighbouring mated-station, or one side of it or of the task's own."""
        station = self.seats[task][0] + self.rng.choice([-1, 0, 1])
        place = Place(station, station, SIDES[self.rng.choice("EELR") if self.sides == 2 else "E"])
        if not 1 <= station <= self.stations or place.holds(*self.seats[task]):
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
