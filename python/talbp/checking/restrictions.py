"""Whether a balance keeps each kind of restriction."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import assert_never

from talbp.checking.breach import Breach, Row, blame, place_of
from talbp.checking.starts import moment
from talbp.errors import in_words, some
from talbp.model.line import Line
from talbp.model.places import Workplace
from talbp.model.restrictions import (
    Apart,
    Capacity,
    Closed,
    Distance,
    Fixed,
    Forbidden,
    Restriction,
    SameStation,
    Synchronous,
    Tool,
    ToolsPerStation,
)
from talbp.units import Scale

_MOST_LISTED = 20

Found = tuple[str, list[Row]]
"""What follows "but" in the sentence, and the rows that are to blame."""


def broken_restrictions(line: Line, placed: Mapping[str, Row]) -> Iterator[Breach]:
    """Tasks that have no station break no restriction."""
    judge = _Judge(line, placed)
    for rule in line.restrictions:
        for cause, rows in judge.breaches(rule):
            yield blame(f"{rule.renamed(line.label)}, but {cause}", *rows)


class _Judge:
    def __init__(self, line: Line, placed: Mapping[str, Row]) -> None:
        self.line = line
        self.placed = placed

    def breaches(self, rule: Restriction) -> list[Found]:
        match rule:
            case SameStation() | Apart() | Synchronous() | Distance():
                first, second = self.placed.get(rule.first), self.placed.get(rule.second)
                if first and second and (cause := self._between(rule, first, second)):
                    return [(cause, [first, second])]
                return []
            case Fixed():
                return self._at_its_places(rule, must=True)
            case Forbidden():
                return self._at_its_places(rule, must=False)
            case Closed():
                rows = [row for row in self._by_mated_station[rule.station] if rule.side in ("E", row.side)]
                held = some([self.line.label(row.task) for row in rows], _MOST_LISTED)
                return [(f"it holds {held}", rows)] if rows else []
            case Capacity() | ToolsPerStation():
                return self._stations_over(rule)
            case Tool():
                return self._too_spread(rule)
            case _:
                assert_never(rule)

    def _between(self, rule: SameStation | Apart | Synchronous | Distance, first: Row, second: Row) -> str | None:
        gap = abs(first.station - second.station)
        match rule:
            case SameStation():
                is_kept = gap == 0 and first.side == second.side
            case Apart():
                return None if gap else f"both are in station {first.station}"
            case Synchronous():
                is_kept = gap == 0 and first.side != second.side
                if is_kept and not self.line.models and first.start != second.start:
                    return _different_starts(first, second)
            case Distance():
                is_kept = gap >= rule.min and (rule.max is None or gap <= rule.max)
            case _:
                assert_never(rule)
        return None if is_kept else f"they are in stations {place_of(first)} and {place_of(second)}"

    def _at_its_places(self, rule: Fixed | Forbidden, must: bool) -> list[Found]:
        row = self.placed.get(rule.task)
        if row is None or any(place.holds(row.station, row.side) for place in rule.places) == must:
            return []
        return [(f"it is in station {place_of(row)}", [row])]

    def _stations_over(self, rule: Capacity | ToolsPerStation) -> list[Found]:
        over = {station: use for station, use in rule.uses(self._station_of).items() if use.is_over}
        counted = set(rule.tasks) if over else set()
        found = []
        for (number, side), use in sorted(over.items()):
            rows = [row for row in self._by_mated_station[number] if row.side == side and row.task in counted]
            tools = f": {in_words(use.tools)}" if use.tools else ""
            found.append((f"station {number}{side} has {use.amount}{tools}", rows))
        return found

    def _too_spread(self, rule: Tool) -> list[Found]:
        rows = [self.placed[task] for task in rule.tasks if task in self.placed]
        stations = {(row.station, row.side) for row in rows}
        if rule.count is None or len(stations) <= rule.count:
            return []
        return [(f"they are in stations {in_words([f'{number}{side}' for number, side in sorted(stations)])}", rows)]

    @cached_property
    def _station_of(self) -> dict[str, Workplace]:
        return {task: (row.station, row.side) for task, row in self.placed.items()}

    @cached_property
    def _by_mated_station(self) -> dict[int, list[Row]]:
        rows = defaultdict(list)
        for row in self.placed.values():
            rows[row.station].append(row)
        return rows


def _different_starts(first: Row, second: Row) -> str | None:
    one, other = (moment(row.start, "start", row.task) for row in (first, second))
    return None if one == other else f"they start at {Scale().time(one)} and {Scale().time(other)}"
