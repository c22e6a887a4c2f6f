"""The columns that say where and when tasks are done: station, side, sequence and start."""

from itertools import pairwise
from typing import Any

from talbp.errors import InputError, some
from talbp.formats.columns.times import Times, amount
from talbp.formats.draft import Findings, shown
from talbp.formats.options import Options
from talbp.formats.plant.amounts import TaskRows
from talbp.formats.plant.station_names import StationNames
from talbp.formats.sheets.sheet import text
from talbp.formats.words.meanings import is_nothing, plant_concepts
from talbp.formats.words.roles import KEYS
from talbp.formats.words.sides import sides_of
from talbp.model.balance import Balance, Placement
from talbp.model.places import Side
from talbp.units import Scale, Time, millionths


class Placements:
    """Reads a balance. `needed` has each task's own side on a two-sided line, and is `None` on a one-sided one."""

    def __init__(self, tasks: TaskRows, needed: dict[str, Side] | None, options: Options, findings: Findings) -> None:
        self.table, self.rows, self.ids = tasks
        self.needed = needed
        self.findings = findings
        table = self.table
        self.station = self._column("station") or 0
        self._fill_down()
        self.start = self._column("start")
        self.sequence = self._column("sequence")
        if self.sequence is None:
            self.sequence = self._numbering()
        starts = [] if self.start is None else table.sheet.cells(self.rows, self.start)
        header = "" if self.start is None else table.headers[self.start]
        self.times = Times(starts, header, table.sheet.separator, options.decimal, findings)
        # A line that is read as one-sided may still have the sides that its tasks would need.
        roles = ("side_used", "side", "side?") if needed is not None or self.start is not None else ("side_used",)
        self.sides = {column: sides_of(table.sheet.texts(self.rows, column))[0] for column in table.columns(*roles)}
        if not options.columns and len(plain := table.columns("side")) == 2 and needed is not None:
            raise InputError(f"{some(map(table.title, plain))} both hold sides; head today's 'Side used'")

    def used(self) -> dict[int, str]:
        columns = {self.station: "station", self.sequence: "sequence", self.start: "start"}
        columns |= dict.fromkeys(self.table.columns("side_used"), "side used")
        columns[self._name_column()] = "station name"
        return {column: role for column, role in columns.items() if column is not None}

    def station_cells(self) -> dict[str, str]:
        return dict(zip(self.ids, self.table.sheet.texts(self.rows, self.station), strict=True))

    def balance(self, names: StationNames) -> Balance:
        stations: dict[str, tuple[int, str]] = {}
        found: list[tuple[int, Placement]] = []
        cells = self.table.sheet.texts(self.rows, self.station)
        for row, task, given in zip(self.rows, self.ids, cells, strict=True):
            if given not in stations and is_nothing(given):
                continue
            column = self.station
            try:
                station, side = stations[given] = stations.get(given) or names.station(given, task)
                side = self._side(row, task, side)
                column = self.start or 0
                start = None if self.start is None else self._start(self.table.sheet.cell(row, column), task)
                found.append((row, Placement(task, station, side, start)))
            except InputError as error:
                self.findings.fault(self.table.sheet.place(row, column), str(error))
        own_names = {str(number): name for number, name in enumerate(names.names, 1) if name} or self._names(found)
        if ordered := self._in_sequence(found):
            return Balance(ordered, ordered=True, names=own_names)
        return Balance(tuple(placement for _, placement in found), names=own_names)

    def _column(self, role: str) -> int | None:
        table = self.table
        columns = [c for c in table.columns(role) if table.sheet.is_filled(self.rows, c)]
        # A result has `Start`, and also a column such as `Sleeper: start` for each model.
        columns = [column for column in columns if ": " not in table.header(column)] or columns
        if len(columns) > 1:
            raise InputError(
                f"several columns may hold the {role}: {some(map(table.title, columns))}; rename all but one"
            )
        return next(iter(columns or (table.columns(role) if role == "station" else ())), None)

    def _numbering(self) -> int | None:
        """A column such as `Seq` that is not the ids, or one such as `Step` that counts from 1 in each station."""
        table = self.table
        stations = table.sheet.texts(self.rows, self.station)
        for column in table.columns(*KEYS, "side?"):
            cells = table.sheet.texts(self.rows, column)
            if cells == self.ids or not any(cells):
                continue
            restarts = cells.count("1") >= len(set(stations) - {""}) > 1 and all(c.isdecimal() for c in cells if c)
            if restarts or "sequence" in plant_concepts(table.header(column)):
                return column
        return None

    def _name_column(self) -> int | None:
        headers = enumerate(self.table.headers[:200])
        return next(
            (c for c, header in headers if plant_concepts(header) == {"station", "name"} and c != self.station), None
        )

    def _names(self, found: list[tuple[int, Placement]]) -> dict[str, str]:
        if (column := self._name_column()) is None:
            return {}
        by_side = {(p.station, p.side): name for row, p in found if (name := text(self.table.sheet.cell(row, column)))}
        names = {}
        for (station, side), name in by_side.items():
            is_shared = by_side.get((station, "R" if side == "L" else "L"), name) == name
            names[str(station) if is_shared else f"{station}{side}"] = name
        return names

    def _fill_down(self) -> None:
        """In a list by station, the station and side stand left of the tasks, and only beside the first of them."""
        table, sheet = self.table, self.table.sheet
        first_key = min(table.columns(*KEYS, "label?", "name"), default=0)
        leading = [column for column in table.columns("station", "side", "side_used") if column < first_key]
        if not leading or table.roles[leading[0]] != "station":
            return
        for above, row in pairwise(self.rows):
            if not text(sheet.cell(row, leading[0])) and text(sheet.cell(above, leading[0])):
                for column in leading:
                    if not text(sheet.cell(row, column)) and column < len(sheet.rows[row]):
                        sheet.rows[row][column] = sheet.cell(above, column)
                self.findings.doubts.append("tasks with a blank station were given that of the row above")

    def _side(self, row: int, task: str, in_station: str) -> str:
        for column, sides in self.sides.items():
            given, role = text(self.table.sheet.cell(row, column)), self.table.roles[column]
            if (side := sides.get(given, "E")) is None and role != "side?":
                raise InputError(f"the side of task {task} is {shown(given)}, not L or R")
            if side in ("L", "R"):
                if in_station and side != in_station and (role == "side_used" or self.start is not None):
                    raise InputError(f"task {task} is on side {in_station} by its station, but on {side} by its side")
                return in_station or str(side)
        side_text = in_station or ("L" if self.needed is None else self.needed.get(task, "L"))
        if side_text == "E":
            raise InputError(f"task {task} fits either side, so say where it is: as in 2L, or in a column 'Side used'")
        return side_text

    def _start(self, cell: Any, task: str) -> Time | None:
        if is_nothing(text(cell)):
            return None
        what = f"the start of task {task}"
        start = self.times.read(cell, lambda: what)
        return (-1 if start < 0 else 1) * Scale().time(millionths(abs(start), what)[0])

    def _in_sequence(self, found: list[tuple[int, Placement]]) -> tuple[Placement, ...]:
        """Station by station; nothing without a whole sequence. Start times that contradict it are out of date."""
        if (column := self.sequence) is None:
            return ()
        sheet = self.table.sheet
        ranks = {}
        for row, placement in found:
            try:
                ranks[row] = amount(sheet.cell(row, column), f"the sequence number of task {placement.task}", None)
            except InputError as error:
                self.findings.doubts.append(f"{sheet.place(row, column)}: {error}, so the sequence was left out")
                return ()
        ordered = [p for row, p in sorted(found, key=lambda item: (item[1].station, item[1].side, ranks[item[0]]))]
        timed = [placement for placement in ordered if placement.start is not None]
        if any(a[1:3] == b[1:3] and (a.start or 0) > (b.start or 0) for a, b in pairwise(timed)):
            self.findings.doubts.append("the start times were left out, since they contradict the sequence")
            ordered = [placement._replace(start=None) for placement in ordered]
        return tuple(ordered)
