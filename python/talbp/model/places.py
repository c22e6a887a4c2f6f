"""Places on the line, and the layout that gives them their names. Stations count from 1."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

from talbp.errors import InputError, did_you_mean, some
from talbp.limits import MAX_COPIES, MAX_POSITION_NAMES, MAX_POSITIONS, MAX_STATIONS, at_most
from talbp.units import whole_number

Side = Literal["L", "R", "E"]
SIDES: dict[object, Side] = {"L": "L", "R": "R", "E": "E"}
SIDE_WORDS = {"L": "left", "R": "right", "E": "either"}

Workplace = tuple[int, str]
"""Where one operator works: a station and a position."""

_POSITION = re.compile(r"[^\W\d_][^,;\n]*")
_NUMBERED = re.compile(r"([0-9]{1,9})(?:[-–]([0-9]{1,9}))?([LRE]?)")
_LONGEST_PLACE = 200


class Place(NamedTuple):
    """The stations `first` to `last`, at one position or, with the side `E`, at all of them."""

    first: int
    last: int
    side: str = "E"

    def holds(self, station: int, side: str) -> bool:
        return self.first <= station <= self.last and self.side in ("E", side)

    def __str__(self) -> str:
        span = str(self.first) if self.first == self.last else f"{self.first}-{self.last}"
        return span if self.side == "E" else numbered(span, self.side)


class NamedPlace(Place):
    """A place in the plant's words, such as `ST140 R`. It holds no station until a line's layout has read it."""

    __slots__ = ()

    @classmethod
    def of(cls, text: str) -> "NamedPlace":
        return cls(0, 0, text)

    def __str__(self) -> str:
        return self.side


Places = int | str | Iterable[int | str | Place]


@dataclass(frozen=True, slots=True, init=False)
class Station:
    """A mated-station of the layout. Without `positions` it has the line's sides, and without a name its number.

    With `copies`, each copy takes its turn of the products, so that its operators have so many cycles for the work.
    """

    name: str
    positions: tuple[str, ...] | None
    copies: int

    def __init__(self, name: str = "", positions: Iterable[str] | None = None, copies: int = 1) -> None:
        if not isinstance(name, str):
            raise InputError(f"the name of a station must be text, not {name!r}", place="layout")
        whose = f"station {name}" if name else "a station"
        listed = None if positions is None else as_positions(positions, whose)
        at_most(len(listed or ()), MAX_POSITIONS, f"positions of {whose}")
        object.__setattr__(self, "name", name.strip())
        object.__setattr__(self, "positions", listed)
        object.__setattr__(self, "copies", whole_number(copies, f"the number of copies of {whose}", 1, MAX_COPIES))


class Layout:
    """The positions, copies and names of a line's stations. One that is not listed has the sides and one copy.

    The listed stations give the names, or else `names` does, keyed as in `Balance.names`.
    """

    def __init__(
        self, stations: Sequence[Station] = (), sides: int = 2, names: Mapping[str, str] | None = None
    ) -> None:
        at_most(len(stations), MAX_STATIONS, "stations")
        self._listed = dict(enumerate(stations, 1))
        self.sides: tuple[str, ...] = ("L", "R")[:sides]
        named = [position for station in stations for position in station.positions or ()]
        self.positions = tuple(sorted(dict.fromkeys([*self.sides, *named]), key=lambda name: name not in ("L", "R")))
        at_most(len(self.positions), MAX_POSITION_NAMES, "names of positions")
        own = {str(number): station.name for number, station in self._listed.items() if station.name}
        self.has_names = bool(own)
        self.names = own or dict(names or {})
        for what, listed in (("station", own.values()), ("position", self.positions)):
            if twice := _repeated(listed):
                raise InputError(f"the layout has the {what} name {twice[0]} twice", place="layout")

    def positions_at(self, station: int) -> tuple[str, ...]:
        listed = self._listed.get(station)
        return listed.positions if listed and listed.positions else self.sides

    def copies_at(self, station: int) -> int:
        return self._listed[station].copies if station in self._listed else 1

    def station_name(self, station: int) -> str:
        return self._telling_names.get(str(station)) or str(station)

    def place_name(self, station: int, position: str = "E") -> str:
        if own := self._telling_names.get(numbered(station, position)):
            return own
        if position == "E" or self.positions == (position,):
            return self.station_name(station)
        name = self._telling_names.get(str(station))
        return f"{name} {position}" if name else numbered(station, position)

    def named(self, place: Place) -> tuple[Place]:
        """The place as messages show it."""
        if isinstance(place, NamedPlace) or not self._telling_names:
            return (place,)
        last = self.place_name(place.last, place.side)
        return (NamedPlace.of(last if place.first == place.last else f"{self.station_name(place.first)} to {last}"),)

    def resolved(self, place: Place) -> tuple[Place, ...]:
        return self.read(str(place)) if isinstance(place, NamedPlace) else (place,)

    def read(self, text: str) -> tuple[Place, ...]:
        """Places such as `ST140 R`, `2 Under` or `ST010-ST030, 7L`. A name that is a number wins over the number."""
        if whole := self._range(text):
            return (whole,)
        places: list[Place] = []
        for part in re.split(r"[,;|]", text):
            found = self._range(part)
            if found is None and re.search(r"[^\W\d_LREler]", part):
                raise InputError(self._unknown(part.strip()))
            places += [found] if found else parse_places(part)
        return tuple(map(_checked, places))

    def _range(self, text: str) -> Place | None:
        if len(text := _folded(text)) > _LONGEST_PLACE:
            return None
        if single := self._single(text):
            return _checked(single)
        for dash in re.finditer(r"[-–]| to |\.\.", text):
            first, last = self._single(text[: dash.start()].strip()), self._single(text[dash.end() :].strip())
            if first and last and first.side in ("E", last.side):
                return _checked(Place(first.first, last.last, last.side))
        return None

    def _single(self, text: str) -> Place | None:
        for ending, position in self._endings.items():
            if not text.endswith(ending):
                continue
            stem = text.removesuffix(ending).rstrip(" -_")
            if place := self._by_name.get(stem):
                return place._replace(side=position) if ending else place
            if re.fullmatch(r"[0-9]{1,9}", stem):
                return Place(int(stem), int(stem), position)
        return None

    def _unknown(self, text: str) -> str:
        head, _, tail = text.rpartition(" ")
        if self._range(head):
            return f"{tail!r} in {text!r} is not a position of the line, which has {some(self.positions)}"
        names = list(self._telling_names.values())
        named = f"; the stations are named {names[0]} to {names[-1]}" if len(names) > 1 else ""
        hint = did_you_mean(text, names) or f"{named}; write {', '.join(['2', '2L', '1,3', *names[:1]])} or 2-4"
        return f"{text!r} is not a station{hint}"

    @cached_property
    def _telling_names(self) -> dict[str, str]:
        """A name that several stations share does not tell which is meant."""
        shared = set(_repeated(self.names.values()))
        return {key: name for key, name in self.names.items() if name not in shared}

    @cached_property
    def _by_name(self) -> dict[str, Place]:
        keyed = ((re.fullmatch(r"([0-9]{1,9}) ?(.*)", key), name) for key, name in self._telling_names.items())
        return {_folded(name): Place(int(key[1]), int(key[1]), key[2] or "E") for key, name in keyed if key}

    @cached_property
    def _endings(self) -> dict[str, str]:
        """The position that each ending of a place's text stands for."""
        words = {word: side for side, word in SIDE_WORDS.items()}
        return {"": "E"} | words | {_folded(position): position for position in (*SIDE_WORDS, *self.positions)}


def numbered(station: object, position: str) -> str:
    """`3L` or `3 Under`."""
    return f"{station}{position}" if position in SIDE_WORDS else f"{station} {position}"


def at_positions(positions: Sequence[str]) -> str:
    """`on the left side`, or `at R or Under`."""
    if len(positions) == 1 and positions[0] in SIDE_WORDS:
        return f"on the {SIDE_WORDS[positions[0]]} side"
    return f"at {' or '.join(positions)}"


def parse_workplace(text: str) -> Workplace:
    """The reverse of `numbered`. A station alone is one of a one-sided line."""
    position = text.lstrip("-0123456789")
    return int(text.removesuffix(position)), position.strip() or "L"


def parse_places(text: str) -> tuple[Place, ...]:
    """Read places written as `2`, `2L`, `1,3` or `2-4`."""
    compact = re.sub(r" ?([-–]) ?| (?=[LRE]\b)", r"\1", " ".join(text.upper().split()))
    places = []
    for part in re.split(r"[,;/| ]+", compact):
        if not (match := _NUMBERED.fullmatch(part)):
            raise InputError(f"{text!r} is not a station; write 2, 2L, 1,3 or 2-4")
        places.append(Place(int(match[1]), int(match[2] or match[1]), match[3] or "E"))
    return tuple(places)


def as_places(given: Places) -> tuple[Place, ...]:
    """One place or several, as numbers or as text, in order and each once. Names are left for the line to read."""
    is_one = isinstance(given, str | bytes | Place) or getattr(given, "ndim", 1) == 0
    listed = given if isinstance(given, Iterable) and not is_one else [given]
    return tuple(sorted({place for part in listed for place in _places_in(part)}))


def as_positions(given: object, whose: str) -> tuple[str, ...]:
    listed: list[Any] = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not listed:
        raise InputError(f"the list of the positions of {whose} is empty", place=whose)
    for name in listed:
        if not (isinstance(name, str) and _POSITION.fullmatch(name)) or name.strip() in ("E", "e", "l", "r"):
            raise InputError(f"{name!r} is no name for a position of {whose}; write L, R or a word", place=whose)
    return tuple(dict.fromkeys(name.strip() for name in listed))


def station_number(number: object) -> int:
    return whole_number(number, "a station number", 1, MAX_STATIONS)


def _places_in(given: object) -> Iterable[Place]:
    if isinstance(given, Place):
        return [given if isinstance(given, NamedPlace) else _checked(given)]
    if not isinstance(given, str):
        return [Place(station_number(given), station_number(given))]
    try:
        places = parse_places(given)
    except InputError:
        if not any(map(str.isalpha, given)):
            raise
        return [NamedPlace.of(given)]
    return map(_checked, places)


def _checked(place: Place) -> Place:
    if station_number(place.first) > station_number(place.last) or not isinstance(place.side, str):
        raise InputError(f"{place} is not a range of stations, from the first to the last")
    return Place(int(place.first), int(place.last), place.side)


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _repeated(names: Iterable[str]) -> list[str]:
    listed = list(names)
    counts = Counter(map(_folded, listed))
    return [name for name in listed if counts[_folded(name)] > 1]
