"""Reads the cells of a mapping, and keeps each fault with its cell."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeVar

from talbp.errors import InputError
from talbp.formats.cells.numbers import Duration, Numbers, UnclearDecimalError, plain_number
from talbp.formats.cells.references import References, loose
from talbp.formats.draft import Choice, Findings, shown
from talbp.formats.grids.grid import UNCALCULATED, is_error, text, texts
from talbp.formats.mapping import Column, Mapping, Table, Value
from talbp.formats.options import Options
from talbp.formats.words.lexicon import answer, is_nothing
from talbp.units import Time, whole_number

Read = TypeVar("Read")
Parse = Callable[[Any, str], Read]
"""Takes a cell, and the task or the name of its row."""
Skips = Callable[[str], bool]

_MOST_FAULTS_IN_A_COLUMN = 5
_DECIMAL_MARKS = tuple(Choice(f"1{mark}5 is one and a half", ("--decimal", mark)) for mark in ".,")
_UNITS = tuple(Choice(unit, ("--unit", unit)) for unit in ("s", "min"))


def is_blank(cell: str) -> bool:
    return not cell


def skips_none(_: str) -> bool:
    return False


class Reader:
    """`unit` is that of the line's times, and `bare_unit` that of further times that name none.

    Where a method takes `what`, that names a cell in a message, with `{}` for the task or the name of its row.
    """

    def __init__(self, mapping: Mapping, references: References, options: Options, findings: Findings) -> None:
        self.mapping, self.references, self.options, self.findings = mapping, references, options, findings
        self.unit = self.bare_unit = ""

    def column(
        self, table: Table, column: Column | None, parse: Parse[Read], skips: Skips = is_nothing
    ) -> dict[int, Read]:
        """What `parse` makes of each cell, by the index into the table's rows."""
        if column is None:
            return {}
        read, faults = {}, 0
        cells = table.cells(column)
        for at, (key, cell, given) in enumerate(zip(keys(table), cells, texts(cells), strict=True)):
            if type(cell) is str and skips(given):
                continue
            try:
                if not given.isdecimal():
                    refuse_error(cell)
                read[at] = parse(cell, key)
            except InputError as error:
                faults += not isinstance(error, UnclearDecimalError)
                if faults <= _MOST_FAULTS_IN_A_COLUMN:
                    self._record(table.cell_place(at, column), error)
        if (more := faults - _MOST_FAULTS_IN_A_COLUMN) > 0:
            flag = f"--column {f'{column.name}=ignore'!r}"
            cause = f"{more:,} more cells of {shown(column.name)} cannot be read; {flag} leaves the column out"
            self.findings.fault(table.place_of(column), cause)
        return read

    def by_key(self, table: Table, column: Column | None, parse: Parse[Read]) -> dict[str, Read]:
        """As `column`, by task or name. Two rows for one of them must agree."""
        found: dict[str, Read] = {}
        names = keys(table)
        for at, value in self.column(table, column, parse).items():
            if found.setdefault(names[at], value) != value and column:
                cause = f"{names[at]} is given two different cells under {shown(column.name)}"
                self.findings.fault(table.cell_place(at, column), cause)
        return found

    def by_task(self, role: str, parse: Parse[Read]) -> dict[str, Read]:
        """The cells of all columns with this role."""
        columns = self.mapping.having(role)
        return {task: value for table, column in columns for task, value in self.by_key(table, column, parse).items()}

    def labels(self, table: Table, column: Column) -> dict[str, str]:
        """Texts that differ only in case or spaces take the first spelling."""
        spellings: dict[str, str] = {}
        return self.by_key(table, column, lambda cell, _: spellings.setdefault(loose(text(cell)), text(cell)))

    def numbers(self, table: Table, column: Column | None) -> Numbers:
        return Numbers(table.cells(column) if column else (), table.grid.separator, self.options.decimal)

    def numbers_of(self, value: Value) -> Numbers:
        return Numbers([value.cell], value.grid.separator, self.options.decimal)

    def amounts(self, table: Table, column: Column | None, what: str) -> dict[str, Time]:
        numbers = self.numbers(table, column)
        return self.by_key(table, column, lambda cell, key: plain_number(numbers.number(cell, what.replace("{}", key))))

    def shares(self, table: Table, column: Column | None, what: str, in_per_cent: bool = False) -> dict[str, Fraction]:
        numbers = self.numbers(table, column)
        return self.by_key(table, column, lambda cell, key: numbers.ratio(cell, what.replace("{}", key), in_per_cent))

    def times(self, table: Table, column: Column | None, what: str, skips: Skips = is_nothing) -> dict[int, Time]:
        if column is None:
            return {}
        numbers, place, unit = self.numbers(table, column), table.place_of(column), column.unit

        def parse(cell: Any, key: str) -> Time:
            return self.time(numbers.duration(cell, what.replace("{}", key), unit), place)

        return self.column(table, column, parse, skips)

    def time(self, duration: Duration, place: str) -> Time:
        """A further time, in the unit of the task times."""
        if duration.unit and duration.amount and not self.unit:
            self.findings.ask(place, f"this time is in {duration.unit}, but the task times name no unit", *_UNITS)
        return plain_number(Duration(duration.amount, duration.unit or self.bare_unit).to(self.unit))

    def tasks(self, cell: Any, whose: str = "the cell holds") -> list[str]:
        try:
            return self.references.many(cell)
        except InputError as error:
            raise InputError(f"{whose} {error}") from None

    @contextmanager
    def at(self, value: Value) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._record(value.place, error)

    def _record(self, place: str, error: InputError) -> None:
        if isinstance(error, UnclearDecimalError):
            self.findings.ask(place, str(error), *_DECIMAL_MARKS)
        else:
            self.findings.fault(place, str(error))


def keys(table: Table) -> list[str]:
    """The task of each row, or in a list the name."""
    return table.ids or table.texts([*table.having("name", "from", "id"), *table.columns][0])


def refuse_error(cell: Any) -> None:
    if cell == UNCALCULATED:
        raise InputError("the formula was never calculated; open the file in a spreadsheet program, and save it")
    if is_error(cell):
        raise InputError(f"the cell holds the error {cell}")


def as_answer(cell: Any, _: str) -> bool:
    if (given := answer(text(cell))) is None:
        raise InputError(f"{shown(text(cell))} is not yes or no")
    return given


def as_text(cell: Any, _: str) -> str:
    return text(cell)


def as_count(what: str, most: int) -> Parse[int]:
    def parse(cell: Any, key: str) -> int:
        whose = what.replace("{}", key)
        return whole_number(Numbers([cell]).whole(cell, whose), whose, 1, most)

    return parse
