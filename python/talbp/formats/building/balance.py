"""A balance from the columns that say where, when and by whom tasks are done."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from talbp.errors import Fault, InputError, some
from talbp.formats.building.reader import Parse, Read, Reader, as_answer, as_count, as_text
from talbp.formats.cells.numbers import Number
from talbp.formats.cells.places import Stations, positions_in, sides_of, station_names
from talbp.formats.cells.references import loose
from talbp.formats.draft import Findings, shown
from talbp.formats.grids.grid import text
from talbp.formats.mapping import Column, Table
from talbp.formats.words.lexicon import fold, is_nothing
from talbp.limits import MAX_COPIES, MAX_STATIONS, at_most
from talbp.model.balance import Balance, Placement
from talbp.model.places import Layout, numbered

_MOST_NAMED_STATIONS = 1000


def filled_down(table: Table, column: Column) -> list[str]:
    """In a list by station, the station and the side stand left of the tasks, and only beside the first of them."""
    cells, station = table.texts(column), table.having("station", "station-time")[0]
    stations = table.texts(station)
    is_leading = all(max(column.index, station.index) < key.index for key in table.having("id", "name"))
    if is_leading and any(stations[:1]) and not any(a and a == b for a, b in pairwise(stations)):
        for at in range(1, len(cells)):
            cells[at] = cells[at] or ("" if stations[at] else cells[at - 1])
    return cells


def station_cells(table: Table) -> list[str]:
    if stairs := table.having("station-time"):
        rows = zip(*map(table.texts, stairs), strict=True)
        return [
            next((c.header for c, cell in zip(stairs, row, strict=True) if not is_nothing(cell) and cell != "0"), "")
            for row in rows
        ]
    return filled_down(table, table.having("station")[0])


def names_of_stations(
    tables: Sequence[Table], layout: Layout, arcs: Iterable[tuple[str, str]], count: int, findings: Findings
) -> dict[str, str]:
    """The names that the tables call the stations by, under their numbers. There are none if they count them."""
    split = Stations(layout).split
    station_of: dict[str, str] = {}
    for table in tables:
        cells = station_cells(table)
        stems = {cell: split(cell)[0] for cell in dict.fromkeys(cells) if not is_nothing(cell) and cell[0] != "#"}
        station_of |= {task: stems[cell] for task, cell in zip(table.ids, cells, strict=True) if cell in stems}
    stations = list(dict.fromkeys(station_of.values()))
    if not stations or all(station.isdecimal() and int(station[:9]) <= len(stations) for station in stations):
        return {}
    at_most(sum(not station.isdecimal() for station in stations), _MOST_NAMED_STATIONS, "stations with names")
    before = {(station_of[a], station_of[b]) for a, b in arcs if a in station_of and b in station_of}
    names, is_certain = station_names(stations, before, count)
    if not is_certain:
        findings.doubts.append(f"the stations are taken in the order {some(names)}; a sheet Stations can list them")
    return {str(number): name for number, name in enumerate(names, 1)}


class Placements:
    """`allowed` has the positions that may lead each task; it is `None` on a line with a single position.

    `sideless` collects the place and the task of each row whose side nothing tells.
    """

    def __init__(
        self, layout: Layout, allowed: Mapping[str, tuple[str, ...]] | None, workers: Sequence[str], reader: Reader
    ) -> None:
        self.layout, self.stations, self.allowed, self.reader = layout, Stations(layout), allowed, reader
        self.workers = {loose(name): name for name in workers}
        self.sideless: list[tuple[str, str]] = []
        self._copies: dict[int, int] = {}
        self._names: dict[tuple[int, str], str] = {}
        self._stations: dict[str, int] = {}
        self._repeats_layout = False

    def balance(self, tables: Sequence[Table]) -> Balance:
        ranked = [row for table in tables for row in self._rows(table)]
        rows = [row for _, row in ranked]
        is_ordered = bool(ranked) and all(rank is not None for rank, _ in ranked)
        if is_ordered:
            rows = [row for _, row in sorted(ranked, key=lambda pair: (*pair[1][1:3], pair[0]))]
            timed = [row for row in rows if row.start is not None]
            if any(a[1:3] == b[1:3] and (a.start or 0) > (b.start or 0) for a, b in pairwise(timed)):
                self.reader.findings.doubts.append("the start times were left out, since they contradict the sequence")
                rows = [row._replace(start=None) for row in rows]
        elif any(rank is not None for rank, _ in ranked):
            task = next(row.task for rank, row in ranked if rank is None)
            self.reader.findings.doubts.append(f"the sequence was left out, since task {task} has no number in it")
        stations = range(1, max(self._copies, default=0) + 1)
        copies = tuple(self._copies.get(station, self.layout.copies_at(station)) for station in stations)
        return Balance(tuple(rows), ordered=is_ordered, names=self._station_names(), copies=copies)

    def _rows(self, table: Table) -> list[tuple[Number | None, Placement]]:
        reader = self.reader
        workplaces = self._workplaces(table)
        sides, ranks = self._sides(table, workplaces), reader.numbers(table, table.column("sequence"))

        def read(role: str, parse: Parse[Read]) -> dict[int, Read]:
            return reader.column(table, table.column(role), parse)

        sequence = read("sequence", lambda cell, task: ranks.number(cell, f"the sequence number of task {task}"))
        workers = read("worker", lambda cell, _: self.workers.get(loose(text(cell)), text(cell)))
        copies = read("copies", as_count("the number of copies at task {}", MAX_COPIES))
        helpers, names = read("helper", as_answer), read("station-name", as_text)
        listed = set(map(fold, self.layout.names.values())) if self.layout.has_names else set()
        self._repeats_layout = 2 * sum(fold(name) in listed for name in names.values()) > len(names)
        starts = reader.times(table, table.column("start"), "the start of task {}")
        rows = []
        for at, (station, _) in workplaces.items():
            if at in sides:
                row = Placement(
                    table.ids[at], station, sides[at], starts.get(at), None, helpers.get(at, False), workers.get(at)
                )
                rows.append((sequence.get(at), row))
                with reader.findings.at(table.grid.place(table.rows[at])):
                    if at in copies:
                        self._note_copies(station, copies[at])
                    if at in names:
                        self._note_name(row, names[at])
        return rows

    def _workplaces(self, table: Table) -> dict[int, tuple[int, str]]:
        cells = station_cells(table)
        column = table.having("station", "station-time")[0]
        known: dict[str, tuple[int, str]] = {}
        found = {}
        for at, cell in enumerate(cells):
            if cell not in known and not is_nothing(cell):
                try:
                    known[cell] = self.stations.workplace(cell)
                except InputError as error:
                    if cells.index(cell) == at:
                        place = table.grid.place(table.rows[at], column.index)
                        self.reader.findings.fault(place, f"the station of task {table.ids[at]}: {error}")
            if cell in known:
                found[at] = known[cell]
        return found

    def _positions(self, table: Table, role: str) -> list[str]:
        """The one position that each cell of a column names, or else the empty text."""
        if not (column := table.column(role)):
            return [""] * len(table.rows)
        cells = table.texts(column)
        if role == "operator":
            return [self.stations.split(cell)[1] for cell in cells]
        sides = sides_of(cells)

        def position(cell: Any, task: str) -> str:
            found = (sides[text(cell)],) if sides[text(cell)] else positions_in(text(cell), self.layout.positions)
            if not {*found} <= {"L", "R", "E", *self.layout.positions} or (role == "side-used" and found == ("E",)):
                raise InputError(
                    f"the side of task {task} is {shown(text(cell))}, not {' or '.join(self.layout.positions)}"
                )
            return str(found[0]) if len(found) == 1 and found != ("E",) else ""

        read = {} if table.kind == "tasks" and role == "side" else self.reader.column(table, column, position)
        found = {cells[at]: side for at, side in read.items()}
        return [found.get(cell, "") for cell in filled_down(table, column)]

    def _sides(self, table: Table, workplaces: dict[int, tuple[int, str]]) -> dict[int, str]:
        """From the station's cell, a column of sides, the task's own side, or the other tasks of the same operator."""
        used, stated, of_operator = (self._positions(table, role) for role in ("side-used", "side", "operator"))
        listed_under = table.having("id")[0].of if table.having("id") else ""
        is_plan = bool(table.having("start"))
        sides = {}
        for at, (station, in_station) in workplaces.items():
            task, by_column = table.ids[at], used[at] or (stated[at] if is_plan else "")
            if in_station and by_column and in_station != by_column:
                cause = f"task {task} is on side {in_station} by its station, but on {by_column} by its side"
                self.reader.findings.fault(table.grid.place(table.rows[at]), cause)
            side = in_station or by_column or listed_under
            if self.allowed is None:
                sides[at] = side or "L"
                continue
            own = self.allowed.get(task, ("L",))
            if len(own) > 1:
                own = tuple(position for position in own if position in self.layout.positions_at(station))
            if side := side or of_operator[at] or stated[at] or (own[0] if len(own) == 1 else ""):
                sides[at] = side
        return self._with_sides_of_operators(table, workplaces, sides)

    def _with_sides_of_operators(
        self, table: Table, workplaces: dict[int, tuple[int, str]], sides: dict[int, str]
    ) -> dict[int, str]:
        operators = [cell for column in table.having("operator", "worker")[:1] for cell in table.texts(column)]
        side_of = defaultdict(set)
        for at, side in sides.items() if operators else ():
            side_of[workplaces[at][0], operators[at]].add(side)
        for at in sorted(workplaces.keys() - sides.keys()):
            known = side_of[workplaces[at][0], operators[at]] if operators and operators[at] else set()
            if len(known) == 1:
                sides[at] = next(iter(known))
            else:
                self.sideless.append((table.grid.place(table.rows[at]), table.ids[at]))
        return sides

    def _note_copies(self, station: int, copies: int) -> None:
        if station <= MAX_STATIONS and self._copies.setdefault(station, copies) != copies:
            raise InputError(f"station {station} has {copies} copies here, and {self._copies[station]} above")

    def _note_name(self, row: Placement, name: str) -> None:
        """A name must fit the layout if it is one of its names or stands among them, and must mean one station."""
        names = self.layout.names if self.layout.has_names else {}
        own = names.get(numbered(row.station, row.side)) or names.get(str(row.station), "")
        is_another = fold(name) != fold(own) and (self._repeats_layout or fold(name) in map(fold, names.values()))
        is_taken = not names and self._stations.setdefault(fold(name), row.station) != row.station
        if is_another or is_taken or self._names.setdefault((row.station, row.side), name) != name:
            cause = f"task {row.task} is in station {row.station}, but its station name is {shown(name)}"
            raise InputError(f"{cause}; change both" + ", or give each station a name of its own" * is_taken)

    def _station_names(self) -> dict[str, str]:
        """A name that all operators of a station share is that of the station."""
        by_station: dict[int, set[str]] = defaultdict(set)
        for (station, _), name in self._names.items():
            by_station[station].add(name)
        return {
            str(station) if len(by_station[station]) == 1 else numbered(station, side): name
            for (station, side), name in self._names.items()
        }

    def missing_sides(self) -> Fault:
        cause = f"task {some(task for _, task in self.sideless)} fits either side"
        return Fault(self.sideless[0][0], f"{cause}, so say where it is: as in 2L, or in a column 'Side used'")
