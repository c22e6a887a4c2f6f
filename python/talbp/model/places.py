"""Sides, and places on the line. Mated-stations count from 1."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from talbp.errors import InputError
from talbp.limits import MAX_STATIONS
from talbp.units import whole_number

Side = Literal["L", "R", "E"]
SIDES: dict[object, Side] = {"L": "L", "R": "R", "E": "E"}
SIDE_WORDS = {"L": "left", "R": "right", "E": "either"}


class Place(NamedTuple):
    """The mated-stations `first` to `last`, on one side or on either."""

    first: int
    last: int
    side: Side = "E"

    def holds(self, station: int, side: str) -> bool:
        return self.first <= station <= self.last and self.side in ("E", side)

    def __str__(self) -> str:
        span = str(self.first) if self.first == self.last else f"{self.first}-{self.last}"
        return span if self.side == "E" else span + self.side


Places = int | str | Iterable[int | str | Place]


def parse_places(text: str) -> tuple[Place, ...]:
    """Read places written as `2`, `2L`, `1,3` or `2-4`."""
    compact = re.sub(r" ?([-–]) ?| (?=[LRE]\b)", r"\1", " ".join(text.upper().split()))
    places = []
    for part in re.split(r"[,;/| ]+", compact):
        match = re.fullmatch(r"([0-9]{1,9})(?:[-–]([0-9]{1,9}))?([LRE]?)", part)
        if not match:
            raise InputError(f"{text!r} is not a station; write 2, 2L, 1,3 or 2-4")
        places.append(Place(int(match[1]), int(match[2] or match[1]), SIDES[match[3] or "E"]))
    return tuple(places)


def as_places(given: Places) -> tuple[Place, ...]:
    """One place or several, as numbers or as text, in order and each once."""
    is_one = isinstance(given, str | bytes | Place) or getattr(given, "ndim", 1) == 0
    listed = given if isinstance(given, Iterable) and not is_one else [given]
    parts = [each for part in listed for each in (parse_places(part) if isinstance(part, str) else [part])]
    return tuple(sorted({_place(part) for part in parts}))


def station_number(number: object) -> int:
    return whole_number(number, "a station number", 1, MAX_STATIONS)


def _place(given: object) -> Place:
    if not isinstance(given, Place):
        return Place(station_number(given), station_number(given))
    if station_number(given.first) > station_number(given.last) or given.side not in SIDES.values():
        raise InputError(f"{given} is not a range of stations with the side L, R or E")
    return Place(int(given.first), int(given.last), given.side)
