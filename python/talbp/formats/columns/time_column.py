"""The columns of task times, and the columns beside them that change what they mean."""

import re
from collections import defaultdict
from fractions import Fraction
from typing import Any

from talbp.errors import InputError, some
from talbp.formats.columns.headers import Table
from talbp.formats.columns.times import Number, Times, amount
from talbp.formats.draft import Findings
from talbp.formats.options import Options
from talbp.formats.sheets.sheet import text
from talbp.formats.words.clocks import unit_seconds
from talbp.formats.words.meanings import concepts, is_nothing
from talbp.formats.words.plant_vocabulary import STUDY_UNITS
from talbp.formats.words.roles import unit_name, unit_of
from talbp.units import millionths

_SAMPLE = 200
_UNIT_WORDS: dict[int | None, str] = {1: "s", 60: "min", 3600: "h"}


def time_columns(table: Table, options: Options) -> list[int]:
    """One column, unless the user names several to add up."""
    if options.picks_times:
        return table.columns("time")
    rows = table.sheet.filled(table.start, _SAMPLE)
    columns = table.columns("time") or table.columns("time?")
    for found in (table.columns("time"), table.columns("time?")):
        if timed := [c for c in found if any(re.search(r"\d", cell) for cell in table.sheet.texts(rows, c))]:
            columns = timed
            break
    if len(columns) > 1 and not (columns[1:] == [columns[0] + 1] and _seconds_follow(table, rows, columns[0])):
        raise InputError(f"several columns may hold the task times: {choices(table, columns)}")
    return columns[:1]


def choices(table: Table, columns: list[int]) -> str:
    """Columns that may hold times, and the flags that settle it."""
    arguments = {column: table.argument(column) for column in columns}
    titles = (table.title(c) + (f" ({name})" if name != table.header(c) else "") for c, name in arguments.items())
    if len(columns) == 1:
        return f"{some(titles)}; take it with --time-column"
    return (
        f"{some(titles, 40)}; choose one with --time-column, or repeat that flag to add several up. "
        "If they are models, give --model HEADER=SHARE for each"
    )


class TaskTimes:
    """The times of the tasks in `rows`, from one column or several, in one `unit`. `used` has the columns read."""

    def __init__(self, table: Table, rows: list[int], columns: list[int], options: Options, findings: Findings) -> None:
        self.table = table
        self.rows = rows
        self.columns = columns
        self.findings = findings
        self.used = dict.fromkeys(columns, "time")
        self.cells = {column: self._cells(column) for column in columns}
        self.readers = self._readers(options)
        units = {reader.unit for reader in self.readers.values() if reader.unit}
        self.unit = min(units, default=None)
        self.unit_word = _UNIT_WORDS.get(self.unit) or _own_unit(table.header(columns[0]), self.cells[columns[0]][0])
        self.mark = self.readers[columns[0]].mark
        if len(units) > 1:
            findings.notes.append(f"times are converted to {unit_name(self.unit)}")
        self.factors = table.columns("quantity")
        self.used |= dict.fromkeys(self.factors, "quantity")
        findings.notes += [f"times are multiplied by {table.title(column)}" for column in self.factors]

    def _readers(self, options: Options) -> dict[int, Times]:
        """Columns of one unit are judged together, for their decimal mark and their clock times."""
        by_unit = defaultdict(list)
        for column in self.columns:
            by_unit[unit_of(self.table.header(column))].append(column)
        readers: dict[int, Times] = {}
        for columns in by_unit.values():
            cells = [cell for column in columns for cell in self.cells[column]]
            header = self.table.header(columns[0])
            reader = Times(cells, header, self.table.sheet.separator, options.decimal, self.findings)
            readers |= dict.fromkeys(columns, reader)
        return readers

    def _cells(self, column: int) -> list[Any]:
        """The column's cells, with the seconds or the units that stand in another."""
        table, rows = self.table, self.rows
        cells = table.sheet.cells(rows, column)
        if column + 1 not in self.columns and _seconds_follow(table, rows, column):
            self.used[column + 1] = "seconds"
            pairs = zip(map(text, cells), table.sheet.texts(rows, column + 1), strict=True)
            return [f"{m or 0} min {s or 0} s" if m or s else "" for m, s in pairs]
        for other, header in enumerate(table.headers[:_SAMPLE]):
            if "measure" in concepts(header) or (other == column + 1 and not header):
                units = table.sheet.texts(rows, other)
                if any(units) and all(unit_seconds(unit) for unit in set(units) - {""}):
                    self.used[other] = "unit"
                    return [f"{text(c)} {u}" if u and text(c) else c for c, u in zip(cells, units, strict=True)]
        return cells

    def read(self, at: int, task: str) -> list[Number]:
        """A task's time in each column. Among several, a blank is 0, as long as one is filled."""
        several = len(self.columns) > 1 and any(text(self.cells[column][at]) for column in self.columns)
        times: list[Number] = []
        for column in self.columns if several else self.columns[:1]:
            try:
                blank = several and is_nothing(text(self.cells[column][at]))
                times.append(0 if blank else self._time(at, column, f"the time of task {task}"))
            except InputError as error:
                self.findings.fault(self.table.sheet.place(self.rows[at], column), str(error))
        for column in self.factors:
            try:
                factor = self._factor(at, column, task)
                times = [Fraction(str(time)) * factor for time in times]
            except InputError as error:
                self.findings.fault(self.table.sheet.place(self.rows[at], column), str(error))
        return times + [0] * (len(self.columns) - len(times))

    def _time(self, at: int, column: int, what: str) -> Number:
        reader = self.readers[column]
        time = reader.read(self.cells[column][at], lambda: what)
        if type(time) not in (int, float) or not 0 <= time < 1e15:
            millionths(time, what)
        if reader.unit and self.unit and reader.unit != self.unit:
            return Fraction(str(time)) * reader.unit / self.unit
        return time

    def _factor(self, at: int, column: int, task: str) -> Fraction:
        cell = self.table.sheet.cell(self.rows[at], column)
        return amount(cell, f"the quantity of task {task}", self.mark) if text(cell) else Fraction(1)


def _own_unit(header: str, cell: Any) -> str:
    """A unit that is not converted, such as TMU. Standard minute values are minutes."""
    words = re.findall(r"[^\W\d_]+", f"{header} {text(cell)}")
    if any(word.lower() in ("smv", "sam") for word in words):
        return "min"
    return next((word for word in words if word.lower() in STUDY_UNITS), "")


def _seconds_follow(table: Table, rows: list[int], column: int) -> bool:
    """Whether whole minutes have the remaining seconds in the next column."""
    if [unit_of(header) for header in table.headers[column : column + 2]] != [60, 1]:
        return False
    minutes, seconds = (set(table.sheet.texts(rows, c)) - {""} for c in (column, column + 1))
    return (
        table.roles[column + 1] in ("time", "time?")
        and all(map(str.isdecimal, minutes))
        and all(re.fullmatch(r"[0-5]?[0-9]([.,][0-9]+)?", cell) for cell in seconds)
        and bool(seconds)
    )
