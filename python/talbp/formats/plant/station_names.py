"""Stations as a plant calls them: `3L`, `Station 3 left`, `ST030` or `Trim 2`."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from talbp.errors import InputError, some
from talbp.formats.columns.links import places
from talbp.formats.draft import Findings, shown
from talbp.formats.words.meanings import concepts, fold, is_nothing
from talbp.formats.words.sides import side_of
from talbp.limits import MAX_STATIONS, at_most

_SIDE_LAST = re.compile(r"(.*?\w\)?)(?:[\s\-_/.,]+\(?|\(|(?<=[0-9]))([^\W\d_]+(?: side)?)\)?", re.DOTALL)
_SIDE_FIRST = re.compile(r"([^\W\d_]+)[\s\-_/.,]+(.+)", re.DOTALL)
_LABEL_STEP = 10  # Plants number stations 10, 20, 30, to leave room for more.


class StationNames:
    """The mated-station of each name. With no `names`, the stations go by their numbers."""

    def __init__(self, names: Sequence[str] = (), prefix: str = "") -> None:
        self.names = list(names)
        self.prefix = prefix
        self.numbers = {fold(name): number for number, name in enumerate(names, 1) if name}

    def station(self, given: str, task: str) -> tuple[int, str]:
        """The number, and the side if the cell has one."""
        if found := self._named(given) or (None if self.names else _numbered(given, self.prefix)):
            return found
        raise InputError(f"the station of task {task} is {shown(given)}; write its number, as in 2 or 2L")

    def knows(self, given: str) -> bool:
        return self._named(given) is not None

    def numbered(self, given: str) -> str:
        """A list of places, with numbers for the names in it."""
        if not self.names:
            return re.sub(rf"\b{re.escape(self.prefix)}(?=[0-9])", "", given) if self.prefix else given
        if found := self._named(given):
            return f"{found[0]}{found[1]}"
        for joint, between in (
            (r"[,;]", ","),
            (r"\s*&\s*", "&"),
            (r"\s[-–]\s|\sto\s|\.\.", "-"),
            (r"(?<=[0-9])[-–]", "-"),
        ):
            if len(parts := re.split(joint, given)) > 1:
                return between.join(self.numbered(part.strip()) for part in parts)
        return given

    def _named(self, given: str) -> tuple[int, str] | None:
        name, side = split_side(given)
        if number := self.numbers.get(fold(name)):
            return number, side
        return (number, "") if (number := self.numbers.get(fold(given))) else None


def split_side(given: str) -> tuple[str, str]:
    if (match := _SIDE_LAST.fullmatch(given[:200])) and (side := side_of(match[2])) in ("L", "R"):
        return match[1], str(side)
    if (match := _SIDE_FIRST.fullmatch(given[:200])) and (side := side_of(match[1])) in ("L", "R"):
        return match[2], str(side)
    return given, ""


def station_names(
    cells: dict[str, str], arcs: Iterable[tuple[str, str]], lists: Iterable[list[str]], reach: int, findings: Findings
) -> StationNames:
    """The stations in the `cells` of the tasks.

    Numbers up to `reach` are never names. One of `lists` may give the names in their order; else the arcs tell it.
    """
    given = [cell for cell in dict.fromkeys(cells.values()) if not is_nothing(cell)]
    prefix = _shared_word(given)
    numbers = {cell: found[0] for cell in given if (found := _numbered(cell, prefix))}
    if len(numbers) == len(given) and _are_labels(set(numbers.values()), reach):
        by_number = {number: split_side(cell)[0] for cell, number in numbers.items()}
        if all(fold(split_side(cell)[0]) == fold(by_number[number]) for cell, number in numbers.items()):
            return StationNames([by_number[number] for number in sorted(by_number)])
    if 2 * len(numbers) >= len(given):
        return StationNames(prefix=prefix)
    names = {fold(name): name for name, _ in map(split_side, reversed(given))}
    at_most(len(names), MAX_STATIONS // 10, "named stations")
    for listed in lists:
        in_order = list(dict.fromkeys(split_side(cell)[0] for cell in listed if cell))
        if names.keys() <= set(map(fold, in_order)):
            first = min(at for at, name in enumerate(in_order) if fold(name) in names)
            last = max(at for at, name in enumerate(in_order) if fold(name) in names)
            return StationNames(in_order[first : last + 1])
    key = {cell: fold(split_side(cell)[0]) for cell in given}
    home = {task: key[cell] for task, cell in cells.items() if cell in key}
    order, guessed = _by_arcs(list(dict.fromkeys(key.values())), Counter((home.get(a), home.get(b)) for a, b in arcs))
    if guessed:
        findings.doubts.append(
            f"the stations were taken to stand in the order {some((names[name] for name in order), 40)}; "
            "a sheet that lists them settles it"
        )
    return StationNames([names[name] for name in order])


def _by_arcs(names: list[str], weights: Counter[tuple[str | None, str | None]]) -> tuple[list[str], bool]:
    """Next comes the station that waits for the fewest tasks of those left. `Trim 1` comes before `Trim 2` anyway."""
    series = sorted(
        (match[1], int(match[2]), name) for name in names if (match := re.fullmatch(r"(\D*)(\d{1,9})", name))
    )
    for (word, _, first), (other, _, second) in pairwise(series):
        weights[first, second] += weights.total() + 1 if word == other else 0
    waits = {name: sum(weights[other, name] for other in names if other != name) for name in names}
    order = []
    guessed = False
    while waits:
        name = min(waits, key=waits.__getitem__)
        guessed = guessed or list(waits.values()).count(waits[name]) > 1
        order.append(name)
        waits = {other: count - weights[name, other] for other, count in waits.items() if other != name}
    return order, guessed


def _are_labels(numbers: set[int], reach: int) -> bool:
    """As 10, 20, 30 or 101, 102, 103, which do not count the stations."""
    if len(numbers) < 2 or min(numbers) <= 0 or max(numbers) <= reach:
        return False
    return min(numbers) >= 100 or 2 * sum(number % _LABEL_STEP == 0 for number in numbers) > len(numbers)


def _shared_word(stations: list[str]) -> str:
    """A word before the number of every station, as in `P1` and `P2`, is only their name."""
    words = {re.sub(r"(?s)[0-9].*", "", station) for station in stations}
    word = words.pop() if len(words) == 1 else ""
    return word if word[:1].isalpha() and not side_of(word) else ""


def _numbered(given: str, prefix: str) -> tuple[int, str] | None:
    cleaned = given if given.isdecimal() else places(given.removeprefix(prefix))
    if (word := re.match(r"[^\W\d]+[ .\-]*", cleaned)) and "station" in concepts(word[0]):
        cleaned = cleaned[word.end() :]
    match = re.fullmatch(r"(-?[0-9]{1,9})([LR]?)", cleaned)
    return (int(match[1]), match[2]) if match else None
