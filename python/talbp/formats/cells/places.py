"""Sides, positions and stations as a plant calls them: `LH`, `Under`, `3L`, `Station 3 left`, `ST030` or `Trim 2`."""

import re
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

from talbp.errors import InputError, did_you_mean
from talbp.formats.draft import shown
from talbp.formats.grids.grid import text
from talbp.formats.words.lexicon import fold, is_nothing, meaning, tokens
from talbp.formats.words.vocabulary import SIDE_LETTERS
from talbp.model.places import SIDES, Layout, Place, Side

WORKPLACE = re.compile(r"[0-9][ -]?[LR]$")
"""The end of a text such as `3L` or `010-R`."""

_SIDE_LAST = re.compile(r"(.*?\w\)?)(?:[\s\-_/.,]+\(?|\(|(?<=[0-9]))([^\W\d_]+(?: side)?)\)?", re.DOTALL)
_SIDE_FIRST = re.compile(r"([^\W\d_]+)(?:[\s\-_/.,]+|(?=[0-9]))(.+)", re.DOTALL)
_NUMBERED = re.compile(r"([^\W\d_]*)[\s.#_-]*?(-?[0-9]{1,9})(?:\.0)?")
_LIST = re.compile(r"\s*(?:[,;/+&|\n]|\b(?:and|or)\b)\s*")
_LABEL_STEP = 5  # Plants number their stations 10, 20, 25, 30, to leave room for more.


def side_of(given: str) -> Side | None:
    if side := SIDES.get(meaning("SIDES", given)):
        return side
    # As in `L (left)`, `both sides` or `SX/DX`.
    words = [word for word in tokens(given) if not meaning("SIDE_FILLERS", word)]
    if whole := SIDES.get(meaning("SIDES", "".join(words))):
        return whole
    meanings = {meaning("SIDES", word) for word in words}
    if meanings >= {"L", "R"} and None not in meanings:
        return "E"
    return SIDES.get(meanings.pop()) if len(meanings) == 1 else None


def sides_of(texts: Iterable[str]) -> dict[str, Side | None]:
    """The side for each text of a column that is not blank. The column as a whole tells the language of its letters."""
    given = {cell: fold(cell) for cell in dict.fromkeys(texts) if not is_nothing(cell)}
    letters = {word for word in given.values() if len(word) == 1 and word.isascii()}
    fitting = (known for known in SIDE_LETTERS if {"L", "R"} <= set(map(known.get, letters)) <= {"L", "R", "E"})
    alphabet = next(fitting, SIDE_LETTERS[0])
    return {cell: SIDES.get(alphabet.get(word)) if word in letters else side_of(cell) for cell, word in given.items()}


def positions_in(given: str, known: Sequence[str] = ()) -> tuple[str, ...]:
    """A list such as `LH, RH, Under`, with `L` and `R` for the sides and the `known` spelling of the others."""
    spellings = {fold(name): name for name in known}
    found: list[str] = []
    for part in filter(None, _LIST.split(given)):
        side = None if fold(part) in spellings else side_of(part)
        found += ["L", "R"] if side == "E" else [side or spellings.get(fold(part), part)]
    return tuple(dict.fromkeys(found))


class Stations:
    """Reads the stations of a layout, by their names or else by their numbers."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._positions = {fold(name): name for name in layout.positions}
        names = {int(key): name for key, name in layout.names.items() if key.isdecimal()}
        self._numbers = {fold(name): number for number, name in names.items()}
        # `010-L` is the left operator of `ST010`.
        labels = [(label[1], number) for number, name in names.items() if (label := _numbered(name))]
        are_labels = len(dict(labels)) == len(names) and all(label > len(names) for label, _ in labels)
        self._labels = dict(labels) if are_labels else {}

    def split(self, given: str) -> tuple[str, str]:
        """The station's own text, and the position or else the empty text."""
        if fold(given) not in self._numbers:
            if (match := _SIDE_LAST.fullmatch(given)) and (position := self._position(match[2])):
                return match[1], position
            if (match := _SIDE_FIRST.fullmatch(given)) and (position := self._position(match[1])):
                return match[2], position
        return given, ""

    def workplace(self, given: str) -> tuple[int, str]:
        """The number of the station, and the position or else the empty text."""
        station, position = self.split(given)
        if number := self._numbers.get(fold(station)):
            return number, position
        if numbered := _numbered(station):
            word, number = numbered
            if number in self._labels:
                return self._labels[number], position
            if not self._numbers or (not word and not self._labels) or (not word and number <= len(self._numbers)):
                return number, position
        hint = did_you_mean(station, self.layout.names.values()) or "; write its number or its name, as in 2 or 2L"
        raise InputError(f"{shown(given)} is not a station of the line{hint}")

    def places(self, cell: Any) -> tuple[Place, ...]:
        """A list of stations, workplaces and ranges of them. It is empty for `any` and the like."""
        given = text(cell)
        if given == "0" or (meaning("EVERYTHING", given) and fold(given) not in self._numbers):
            return ()
        if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]+\.[0-9]+", given):
            raise InputError(f"the spreadsheet has made {given} of it; format the column as text, and type it again")
        parts = [given] if fold(given) in self._numbers and not _LIST.search(given) else _LIST.split(given)
        return tuple(place for part in parts for place in self._range(part))

    def _range(self, given: str) -> tuple[Place, ...]:
        for dash in () if fold(given) in self._numbers and not given[0].isdecimal() else _dashes(given):
            try:
                (first, _), (last, position) = map(self.workplace, dash)
            except InputError:
                continue
            return (Place(first, last, position or "E"),)
        try:
            number, position = self.workplace(given)
        except InputError:
            return self.layout.read(given)
        return (Place(number, number, position or "E"),)

    def _position(self, word: str) -> str:
        side = side_of(word)
        return self._positions.get(fold(word)) or (side if side in ("L", "R") else "") or ""


def _dashes(given: str) -> list[tuple[str, str]]:
    return [(given[: dash.start()], given[dash.end() :]) for dash in re.finditer(r"\s*(?:[-–]|\bto\b|\.\.)\s*", given)]


def _numbered(station: str) -> tuple[str, int] | None:
    """The word before the number, and the number."""
    match = _NUMBERED.fullmatch(station)
    if not match:
        return None
    return fold(match[1]), abs(int(match[2])) if match[1] else int(match[2])


def station_names(stations: Sequence[str], before: Iterable[tuple[str, str]], count: int) -> tuple[list[str], bool]:
    """The names of these stations in their order, and whether that is certain. There are none if numbers count them.

    `before` holds pairs of stations that arcs put in order, and `count` is the number of stations if that is known.
    """
    spellings = {fold(station): station for station in reversed(stations)}
    names = [spellings[key] for key in dict.fromkeys(map(fold, stations))]
    numbered = {name: found for name in names if (found := _numbered(name))}
    words = {word for word, _ in numbered.values()} - {""}
    if len(numbered) > len(names) / 2 and len(words) <= 1:
        numbers = [number for _, number in numbered.values()]
        is_spaced = min(numbers) >= 2 * _LABEL_STEP and all(number % _LABEL_STEP == 0 for number in numbers)
        are_labels = (is_spaced or min(numbers) >= 100) and max(numbers) > count
        by_number = {number: name for name, (_, number) in numbered.items()}
        return [by_number[number] for number in sorted(by_number)] if are_labels else [], True
    earlier: dict[str, set[str]] = {name: set() for name in names}
    for first, second in before:
        if fold(first) != fold(second):
            earlier[spellings[fold(second)]].add(spellings[fold(first)])
    for name, (word, number) in numbered.items():
        earlier[name] |= {other for other, found in numbered.items() if found[0] == word and found[1] < number}
    order = TopologicalSorter(earlier)
    try:
        order.prepare()
    except CycleError:
        return names, False
    ready: list[str] = []
    ordered: list[str] = []
    is_certain = True
    while ready := sorted([*ready, *order.get_ready()], key=names.index):
        is_certain = is_certain and len(ready) == 1
        ordered.append(ready.pop(0))
        order.done(ordered[-1])
    return ordered, is_certain
