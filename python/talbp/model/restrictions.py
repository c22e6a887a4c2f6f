"""The kinds of restriction. Tasks are named by id, and mated-stations count from 1."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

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

    def __str__(self) -> str:
        span = str(self.first) if self.first == self.last else f"{self.first}-{self.last}"
        return span if self.side == "E" else span + self.side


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


def _station(number: object) -> int:
    return whole_number(number, "a station number", 1, MAX_STATIONS)


def _place(given: object) -> Place:
    if not isinstance(given, Place):
        return Place(_station(given), _station(given))
    if _station(given.first) > _station(given.last) or given.side not in SIDES.values():
        raise InputError(f"{given} is not a range of stations with the side L, R or E")
    return Place(int(given.first), int(given.last), given.side)


@dataclass(frozen=True, slots=True, init=False)
class Fixed:
    """Positional: the task is at one of these places, given as `2`, `[1, 3]`, `"2L"` or `"2-4"`."""

    task: str
    places: tuple[Place, ...]

    def __init__(self, task: str, places: int | str | Iterable[int | str | Place]) -> None:
        is_one = isinstance(places, str | bytes | Place) or getattr(places, "ndim", 1) == 0
        listed = places if isinstance(places, Iterable) and not is_one else [places]
        given = [each for part in listed for each in (parse_places(part) if isinstance(part, str) else [part])]
        object.__setattr__(self, "task", task)
        object.__setattr__(self, "places", tuple(sorted({_place(place) for place in given})))
        if not self.places:
            raise InputError(f"task {task} is fixed, but to no station")

    @property
    def tasks(self) -> tuple[str, ...]:
        return (self.task,)

    def __str__(self) -> str:
        return f"{self.task} is fixed to station {' or '.join(map(str, self.places))}"


@dataclass(frozen=True, slots=True)
class Pair:
    first: str
    second: str
    rule: ClassVar[str]

    @property
    def tasks(self) -> tuple[str, ...]:
        return (self.first, self.second)

    def __str__(self) -> str:
        return f"{self.first} and {self.second} must {self.rule}"


class SameStation(Pair):
    """Positive zoning: the same mated-station and the same side."""

    __slots__ = ()
    rule = "share one station"


class Apart(Pair):
    """Negative zoning: different mated-stations."""

    __slots__ = ()
    rule = "be in different mated-stations"


class Synchronous(Pair):
    """The same start, on opposite sides of one mated-station."""

    __slots__ = ()
    rule = "start together on opposite sides"


@dataclass(frozen=True, slots=True)
class Closed:
    """Nobody can work on this side of this mated-station. The side `E` closes both."""

    station: int
    side: Side = "E"

    def __post_init__(self) -> None:
        object.__setattr__(self, "station", _station(self.station))
        if self.side not in SIDES.values():
            raise InputError(f"the closed side of station {self.station} is {self.side!r}, not L, R or E")

    @property
    def tasks(self) -> tuple[str, ...]:
        return ()

    def __str__(self) -> str:
        side = "" if self.side == "E" else f"the {SIDE_WORDS[self.side]} side of "
        return f"{side}station {self.station} is closed"


Restriction = Fixed | SameStation | Apart | Synchronous | Closed
