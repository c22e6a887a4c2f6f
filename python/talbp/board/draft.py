"""A balance as the board holds it, with its takt, pins and closed workplaces. It may break any rule.

A draft is never changed. An edit gives a new one, which shares the stations that the edit leaves alone.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

from talbp.model.balance import Placement, Row, without_times
from talbp.model.places import Workplace
from talbp.units import Time


@dataclass(frozen=True)
class StationDraft:
    """`rows` go by position, and then in working order. `closed` and `pinned` hold positions."""

    number: int
    copies: int = 1
    rows: tuple[Placement, ...] = ()
    closed: frozenset[str] = frozenset()
    pinned: frozenset[str] = frozenset()
    pinned_tasks: frozenset[str] = frozenset()

    def rows_at(self, position: str) -> list[Placement]:
        return [row for row in self.rows if row.side == position]

    def with_rows(self, rows: Iterable[Row]) -> Self:
        """A task that leaves the station loses its pin."""
        ordered = tuple(sorted(without_times(rows), key=lambda row: row.side))
        if ordered == self.rows:
            return self
        return replace(self, rows=ordered, pinned_tasks=self.pinned_tasks & {row.task for row in ordered})


@dataclass(frozen=True)
class Draft:
    stations: tuple[StationDraft, ...] = ()
    takt: Time | None = None

    @cached_property
    def places(self) -> Mapping[str, Workplace]:
        """Where each task is led, in the order of the line. The other tasks are in the tray."""
        return {row.task: (row.station, row.side) for row in self.rows if not row.helper}

    @cached_property
    def rows(self) -> tuple[Placement, ...]:
        return tuple(row for station in self.stations for row in station.rows)

    def workplaces(self, setting: Literal["closed", "pinned"]) -> tuple[Workplace, ...]:
        return tuple((each.number, position) for each in self.stations for position in sorted(getattr(each, setting)))

    def pinned_tasks(self) -> list[str]:
        """With those of the pinned workplaces."""
        return [
            row.task
            for station in self.stations
            for row in station.rows
            if not row.helper and (row.task in station.pinned_tasks or row.side in station.pinned)
        ]

    def with_station(self, station: StationDraft) -> Self:
        before, after = self.stations[: station.number - 1], self.stations[station.number :]
        return replace(self, stations=(*before, station, *after))

    def with_rows(self, rows: Iterable[Row]) -> Self:
        by_station = defaultdict(list)
        for row in rows:
            by_station[row.station].append(row)
        return replace(self, stations=tuple(each.with_rows(by_station[each.number]) for each in self.stations))

    def without(self, tasks: Collection[str]) -> Self:
        draft = self
        for number in {self.places[task][0] for task in tasks if task in self.places}:
            station = self.stations[number - 1]
            draft = draft.with_station(station.with_rows(row for row in station.rows if row.task not in tasks))
        return draft

    def with_pins(self, tasks: Iterable[str], is_pinned: bool) -> Self:
        draft = self
        for task in filter(self.places.__contains__, tasks):
            station = draft.stations[self.places[task][0] - 1]
            pins = station.pinned_tasks | {task} if is_pinned else station.pinned_tasks - {task}
            draft = draft.with_station(replace(station, pinned_tasks=pins))
        return draft

    def with_setting(self, setting: Literal["closed", "pinned"], workplaces: Iterable[Workplace], is_on: bool) -> Self:
        draft = self
        for number, position in workplaces:
            station = draft.stations[number - 1]
            positions = getattr(station, setting)
            changed = positions | {position} if is_on else positions - {position}
            draft = draft.with_station(replace(station, **{setting: changed}))
        return draft

    def with_worker(self, workplace: Workplace, worker: str) -> Self:
        """Whoever works there changes places with the worker."""
        former = next((row.worker for row in self.rows if row[1:3] == workplace), None)

        def staffed(row: Placement) -> Placement:
            name = worker if row[1:3] == workplace else former if row.worker == worker else row.worker
            return Placement(*row, row.helper, name)

        return self.with_rows(map(staffed, self.rows))
