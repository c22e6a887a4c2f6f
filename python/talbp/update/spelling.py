"""How a plant writes its places and its sequence numbers, as learnt from the cells that are there."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from talbp.formats.cells.places import Stations
from talbp.model.places import Layout

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value", bound=Hashable)

_LAST_NUMBER = re.compile(r"[0-9]+(?=[^0-9]*$)")
_WORD = re.compile(r"[^\W\d_]+")
_LEFT_AND_RIGHT = [("L", "R"), ("LH", "RH"), ("LHS", "RHS"), ("Left", "Right"), ("left", "right"), ("LEFT", "RIGHT")]
_OPPOSITE = dict(_LEFT_AND_RIGHT) | {right: left for left, right in _LEFT_AND_RIGHT}
_USUAL_LABEL_STEP = 10


class Named(NamedTuple):
    """A workplace by its station's name, which outlasts a renumbering. A station without a name has its number."""

    station: str
    position: str


class Affixes(NamedTuple):
    """What stands before and after the station in a cell, to name the position."""

    before: str = ""
    after: str = ""


class PlaceSpelling:
    """Of one column, whose cells may be `ST010`, `010-L`, `3 Left`, `LH` or `Op 7`.

    A place that the column has never held is put together from the station of one cell and the position of another.
    """

    def __init__(self, samples: Iterable[tuple[Named, str]], layout: Layout, *, is_position_only: bool) -> None:
        self._is_position_only = is_position_only
        self._known = _usual(samples)
        split = Stations(layout).split
        stems, affixes = [], []
        for place, cell in self._known.items():
            stem, position = ("", place.position) if is_position_only else split(cell)
            before, _, after = cell.partition(stem) if stem else ("", "", cell)
            stems.append((place.station, stem))
            if position == place.position:
                affixes.append((position, Affixes(before, after)))
        self._stems, self._affixes = _usual(stems), _usual(affixes)
        self._names_stations = len(set(stems)) == len(self._stems)
        self.names_positions = is_position_only or (bool(affixes) and len(affixes) == len(stems))

    def of(self, place: Named) -> str:
        if place in self._known and (self._is_position_only or not self._affixes or self.names_positions):
            return self._known[place]
        if not self._names_stations:
            return self._by_position().get(place.position, " ".join(place))
        before, after = self._affixes_of(place.position) if self.names_positions else Affixes()
        return before + ("" if self._is_position_only else self._stem_of(place.station)) + after

    def _by_position(self) -> dict[str, str]:
        """The cell for each position, where all stations have the same ones, such as `A` and `B`."""
        pairs = {(place.position, cell) for place, cell in self._known.items()}
        return dict(pairs) if len(dict(pairs)) == len(pairs) else {}

    def _affixes_of(self, position: str) -> Affixes:
        if position in self._affixes:
            return self._affixes[position]
        if not self._affixes:
            return Affixes(after=position)
        seen, affixes = next(iter(self._affixes.items()))

        def word(found: re.Match[str]) -> str:
            return _OPPOSITE.get(found[0], position) if {seen, position} == {"L", "R"} else position

        return Affixes(*(_WORD.sub(word, part, count=1) for part in affixes))

    def _stem_of(self, name: str) -> str:
        if name in self._stems:
            return self._stems[name]
        number = _number_in(name)
        for other, stem in self._stems.items():
            if number is not None and _number_in(stem) == _number_in(other) and _series(other) == _series(name):
                return _with_number(stem, number)
        return name


class Numbering(NamedTuple):
    """Sequence numbers such as 1, 2, 3 or 010, 020, 030. They start anew for each operator, or run `through` all."""

    first: int = 1
    step: int = 1
    width: int = 0
    through: bool = False

    @classmethod
    def of(cls, lists: Iterable[Sequence[str]]) -> "Numbering":
        """From each operator's cells."""
        numbered = [cells for listed in lists if (cells := [cell for cell in listed if cell.isdecimal()])]
        cells = [cell for listed in numbered for cell in listed]
        if not cells:
            return cls()
        steps = Counter(b - a for listed in numbered for a, b in pairwise(sorted(set(map(int, listed)))))
        step = min(steps, key=lambda step: (-steps[step], step), default=1)
        width = max(len(cell) if cell.startswith("0") else 0 for cell in cells)
        return cls(min(map(int, cells)), step, width, through=len(numbered) > 1 and len(set(cells)) == len(cells))

    def at(self, index: int) -> str:
        return str(self.first + index * self.step).zfill(self.width)


def station_names(layout: Layout, count: int) -> list[str]:
    """Of the first stations. A new one among `ST010` and `ST020` becomes `ST015`, and one after them `ST030`."""
    names = [layout.names.get(str(number), "") for number in range(1, count + 1)]
    if not any(names):
        return [str(number) for number in range(1, count + 1)]
    labels = [label for name in names if (label := _number_in(name)) is not None]
    step = min((b - a for a, b in pairwise(labels) if b > a), default=_USUAL_LABEL_STEP)
    for at, name in enumerate(names):
        earlier, later = names[at - 1] if at else "", next(filter(None, names[at:]), "")
        low, high = _number_in(earlier) if earlier else 0, _number_in(later)
        if not name and low is not None and (high is None or high - low > 1):
            names[at] = _with_number(earlier or later, low + step if high is None else (low + high) // 2)
        if not names[at] or names.count(names[at]) > 1:
            names[at] = name or f"Station {at + 1}"
    return names


def _usual(pairs: Iterable[tuple[Key, Value]]) -> dict[Key, Value]:
    """The most frequent value for each key."""
    counts: dict[Key, Counter[Value]] = defaultdict(Counter)
    for key, value in pairs:
        counts[key][value] += 1
    return {key: values.most_common(1)[0][0] for key, values in counts.items()}


def _number_in(name: str) -> int | None:
    found = _LAST_NUMBER.search(name)
    return int(found[0]) if found else None


def _series(name: str) -> str:
    return _LAST_NUMBER.sub("", name)


def _with_number(name: str, number: int) -> str:
    return _LAST_NUMBER.sub(lambda found: str(number).zfill(len(found[0]) if found[0][0] == "0" else 0), name)
