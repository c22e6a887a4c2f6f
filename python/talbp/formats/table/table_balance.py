"""A balance from a table: today's station for each task, or the assignments of a result workbook."""

import re
from itertools import pairwise
from typing import Any

from talbp.errors import InputError, some
from talbp.formats.columns.headers import Table, find_table, holds_balance, sheet_named
from talbp.formats.columns.links import places
from talbp.formats.columns.references import References
from talbp.formats.columns.times import Times
from talbp.formats.decode import Document
from talbp.formats.draft import Findings, shown
from talbp.formats.options import Options
from talbp.formats.sheets.sheet import Sheet, text
from talbp.formats.table import settings
from talbp.formats.table.reshape import by_side, split_up
from talbp.formats.table.sieve import Sieve
from talbp.formats.table.tables import sheets_of
from talbp.formats.table.task_rows import body
from talbp.formats.words.meanings import concepts, fold, is_nothing, is_total
from talbp.formats.words.roles import KEYS
from talbp.formats.words.sides import side_of, sides_of
from talbp.limits import MAX_TASKS, at_most
from talbp.model.balance import Balance, Placement
from talbp.model.line import Line
from talbp.units import Scale, Time, millionths

_NO_BALANCE = "the file holds no balance: there is no table with a column of tasks and a column 'Station'"


def parse(document: Document, line: Line, options: Options) -> Balance:
    if document.kind not in ("workbook", "delimited"):
        raise InputError(_NO_BALANCE)
    sheets, findings = [split_up(sheet) for sheet in sheets_of(document)], Findings()
    table = _table(sheets, options)
    table.fill_merged()
    table = by_side(table)
    limits = _limits(sheets, findings)
    rows, ids = _tasks(table, line, findings)
    _fill_down(table, rows, findings)
    reader = _Reader(table, rows, line, limits.get("sides", line.sides), options, findings)
    placements = [placement for at, task in enumerate(ids) if (placement := reader.placement(at, task))]
    findings.settle()
    if not placements:
        raise InputError("the file holds no balance: no task has a station")
    return Balance(tuple(placements), limits.get("stations"), limits.get("cycle_time"), limits.get("sides"))


def _table(sheets: list[Sheet], options: Options) -> Table:
    tables = [table for sheet in sheets if (table := find_table(sheet, options, holds_balance))]
    chosen = None if options.sheet is None else sheet_named(sheets, options.sheet, "--sheet")
    for better in (
        lambda table: table.sheet is chosen,
        lambda table: fold(table.sheet.name) == "assignments",
        lambda table: not table.sheet.hidden,
        lambda table: table.columns(*KEYS, "name"),
    ):
        tables = list(filter(better, tables)) or tables
    if len(tables) > 1:
        raise InputError(
            f"several sheets hold a balance: {some(repr(t.sheet.name) for t in tables)}; choose with --sheet"
        )
    if not tables:
        raise InputError(_NO_BALANCE)
    return tables[0]


def _limits(sheets: list[Sheet], findings: Findings) -> dict[str, Any]:
    limits = {}
    for sheet in (sheet for sheet in sheets if fold(sheet.name) == "summary"):
        for entry in settings.labelled(sheet, sheet.filled(0, 100)):
            if fold(entry.label.partition("(")[0]) in ("stationlimit", "cycletimelimit", "sides"):
                try:
                    limits[entry.setting] = settings.value_of(entry, None, "", None)
                except InputError as error:
                    findings.fault(entry.place, str(error))
    return limits


def _tasks(table: Table, line: Line, findings: Findings) -> tuple[list[int], list[str]]:
    """The rows that assign a task, and the task of each. One that the line lacks is kept, for `check` to name."""
    sheet, references = table.sheet, References(line.tasks, findings)
    time = next(iter(table.columns("time", "time?")), None)
    rows, _ = body(table, time)
    keys = table.columns(*KEYS, "label?", "name") or ([0] if table.roles[0] is None else [])
    key = max(keys, key=lambda c: _tasks_named(sheet.texts(rows[:300], c), references), default=None)
    if time is not None and (key is None or table.roles[key] == "name"):
        # The file of a line without ids, whose names may repeat.
        listed = Sieve(table, rows, key, [time], set()).tasks(Findings())
        names = [""] * len(listed) if key is None else sheet.texts(listed, key)
        if names == [task.name for task in line.tasks]:
            return listed, list(references.ids)
    if key is None:
        raise InputError(_NO_BALANCE)
    kept, ids = list[int](), list[str]()
    for row, name in zip(rows, sheet.texts(rows, key), strict=True):
        task = references.ids.get(name) or references.ids.get("'" + name) or references.one(name)
        if task or (name and not is_total(name) and name != table.headers[key]):
            tasks = [task] if task else references.known(name)
            ids += [name] if tasks is None else tasks
            kept += [row] * (len(ids) - len(kept))
            at_most(len(ids), 2 * MAX_TASKS, "assignments")
    return kept, ids


def _fill_down(table: Table, rows: list[int], findings: Findings) -> None:
    """In a list by station, the station and side stand to the left of the tasks, and only beside the first of them."""
    sheet, first_key = table.sheet, min(table.columns(*KEYS, "label?", "name"), default=0)
    leading = [column for column in table.columns("station", "side", "side_used") if column < first_key]
    if not leading or table.roles[leading[0]] != "station":
        return
    for above, row in pairwise(rows):
        if not text(sheet.cell(row, leading[0])) and text(sheet.cell(above, leading[0])):
            for column in leading:
                if not text(sheet.cell(row, column)) and column < len(sheet.rows[row]):
                    sheet.rows[row][column] = sheet.cell(above, column)
            findings.doubts.append("tasks with a blank station were given that of the row above")


def _tasks_named(cells: list[str], references: References) -> int:
    return len({task for cell in cells for task in references.known(cell) or ()})


class _Reader:
    def __init__(
        self, table: Table, rows: list[int], line: Line, sides: int, options: Options, findings: Findings
    ) -> None:
        self.table, self.rows, self.findings, self.two_sided = table, rows, findings, sides == 2
        self.needed = {task.id: task.side for task in line.tasks}
        self.station, self.start = self._column("station"), self._column("start")
        self.prefix = _shared_word(set(table.sheet.texts(rows, self.station or 0)))
        starts = [] if self.start is None else table.sheet.cells(rows, self.start)
        header = "" if self.start is None else table.headers[self.start]
        self.times = Times(starts, header, table.sheet.separator, options.decimal, findings)
        # A line that is read as one-sided may still have the sides that its tasks would need.
        roles = ("side_used", "side", "side?") if self.two_sided or self.start is not None else ("side_used",)
        self.sides = {column: sides_of(table.sheet.texts(rows, column))[0] for column in table.columns(*roles)}
        if not options.columns and len(plain := table.columns("side")) == 2 and self.two_sided:
            raise InputError(f"{some(map(table.title, plain))} both hold sides; head today's 'Side used'")

    def _column(self, role: str) -> int | None:
        table = self.table
        columns = [c for c in table.columns(role) if any(table.sheet.texts(self.rows, c))] or table.columns(role)[:1]
        if len(columns) > 1:
            choices = some(map(table.title, columns))
            raise InputError(f"several columns may hold the {role}: {choices}; rename all but one")
        return columns[0] if columns else None

    def placement(self, at: int, task: str) -> Placement | None:
        sheet, row, column = self.table.sheet, self.rows[at], self.station or 0
        given = text(sheet.cell(row, column))
        if is_nothing(given):
            return None
        try:
            station, side = _station(given, self.prefix, task)
            side = self._side(row, task, side)
            column = self.start or 0
            return Placement(
                task, station, side, None if self.start is None else self._start(sheet.cell(row, column), task)
            )
        except InputError as error:
            self.findings.fault(sheet.place(row, column), str(error))
            return None

    def _side(self, row: int, task: str, in_station: str) -> str:
        for column, sides in self.sides.items():
            given, role = text(self.table.sheet.cell(row, column)), self.table.roles[column]
            if (side := sides.get(given, "E")) is None and role != "side?":
                raise InputError(f"the side of task {task} is {shown(given)}, not L or R")
            if side in ("L", "R"):
                if in_station and side != in_station and (role == "side_used" or self.start is not None):
                    raise InputError(f"task {task} is on side {in_station} by its station, but on {side} by its side")
                return in_station or str(side)
        side_text = in_station or (self.needed.get(task, "L") if self.two_sided else "L")
        if side_text == "E":
            raise InputError(f"task {task} fits either side, so say where it is: as in 2L, or in a column 'Side used'")
        return side_text

    def _start(self, cell: Any, task: str) -> Time | None:
        if is_nothing(text(cell)):
            return None
        what = f"the start of task {task}"
        start = self.times.read(cell, lambda: what)
        return (-1 if start < 0 else 1) * Scale().time(millionths(abs(start), what)[0])


def _shared_word(stations: set[str]) -> str:
    """A word before the number of every station, as in `P1` and `P2`, is only their name."""
    words = {re.sub(r"(?s)[0-9].*", "", station) for station in stations if not is_nothing(station)}
    word = words.pop() if len(words) == 1 else ""
    return word if word[:1].isalpha() and not side_of(word) else ""


def _station(given: str, prefix: str, task: str) -> tuple[int, str]:
    cleaned = given if given.isdecimal() else places(given.removeprefix(prefix))
    if (word := re.match(r"[^\W\d]+[ .\-]*", cleaned)) and "station" in concepts(word[0]):
        cleaned = cleaned[word.end() :]
    if not (match := re.fullmatch(r"(-?[0-9]{1,9})([LR]?)", cleaned)):
        raise InputError(f"the station of task {task} is {shown(given)}; write its number, as in 2 or 2L")
    return int(match[1]), match[2]
