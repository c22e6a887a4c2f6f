"""Reads the cells of a mapping, and keeps each fault with its cell."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from talbp.errors import InputError
from talbp.formats.cells.numbers import Duration, Numbers, UnclearDecimalError, plain_number
from talbp.formats.draft import Choice, Findings, shown
from talbp.formats.grids.grid import UNCALCULATED, is_error, text
from talbp.formats.mapping import Column, Table, Value
from talbp.formats.options import Options
from talbp.formats.words.lexicon import answer, is_nothing
from talbp.units import Time

Read = TypeVar("Read")

_MOST_FAULTS_IN_A_COLUMN = 5
_DECIMAL_MARKS = (
    Choice("1.5 is one and a half", ("--decimal", ".")),
    Choice("1,5 is one and a half", ("--decimal", ",")),
)
_UNITS = tuple(Choice(unit, ("--unit", unit)) for unit in ("s", "min"))


class Reader:
    """`unit` is that of the line's times, and `bare_unit` that of further times that name none."""

    def __init__(self, options: Options, findings: Findings) -> None:
        self.options, self.findings = options, findings
        self.unit = self.bare_unit = ""

    def column(
        self,
        table: Table,
        column: Column,
        parse: Callable[[Any, str], Read],
        skips: Callable[[str], bool] = is_nothing,
    ) -> dict[int, Read]:
        """What `parse` makes of each cell and its row's task or name, by the index into the table's rows."""
        read, faults = {}, 0
        for at, (key, cell) in enumerate(zip(keys(table), table.cells(column), strict=True)):
            if type(cell) is str and skips(text(cell)):
                continue
            try:
                refuse_error(cell)
                read[at] = parse(cell, key)
            except InputError as error:
                if isinstance(error, UnclearDecimalError) or (faults := faults + 1) <= _MOST_FAULTS_IN_A_COLUMN:
                    self._record(table.grid.place(table.rows[at], column.index), error)
        if (more := faults - _MOST_FAULTS_IN_A_COLUMN) > 0:
            cause = f"{more:,} more cells of {shown(column.name)} cannot be read; if it holds no {column.role}, give"
            self.findings.fault(table.place_of(column), f"{cause} --column {f'{column.name}=ignore'!r}")
        return read

    def by_key(self, table: Table, column: Column | None, parse: Callable[[Any, str], Read]) -> dict[str, Read]:
        """As `column`, by task or name. Two rows for one of them must agree."""
        found: dict[str, Read] = {}
        names = keys(table)
        for at, value in self.column(table, column, parse).items() if column else ():
            if column and found.setdefault(names[at], value) != value:
                place = table.grid.place(table.rows[at], column.index)
                self.findings.fault(place, f"{names[at]} is given two different cells under {shown(column.name)}")
        return found

    def numbers(self, table: Table, column: Column | None) -> Numbers:
        return Numbers(table.cells(column) if column else (), table.grid.separator, self.options.decimal)

    def numbers_of(self, value: Value) -> Numbers:
        return Numbers([value.cell], value.grid.separator, self.options.decimal)

    def amounts(self, table: Table, column: Column | None, what: str) -> dict[str, Time]:
        """`what` has a gap for the task or name, as in `the move cost of task {}`."""
        numbers = self.numbers(table, column)
        return self.by_key(table, column, lambda cell, key: plain_number(numbers.number(cell, what.replace("{}", key))))

    def answers(self, table: Table, column: Column | None) -> dict[str, bool]:
        return self.by_key(table, column, lambda cell, _: yes_or_no(cell))

    def time(self, duration: Duration, place: str) -> Time:
        """A further time, in the unit of the task times."""
        if duration.unit and duration.amount and not self.unit:
            self.findings.ask(place, f"this time is in {duration.unit}, but the task times name no unit", *_UNITS)
        return plain_number(duration._replace(unit=duration.unit or self.bare_unit).to(self.unit))

    def times(
        self, table: Table, column: Column, what: str, skips: Callable[[str], bool] = is_nothing
    ) -> dict[int, Time]:
        numbers, place = self.numbers(table, column), table.place_of(column)

        def parse(cell: Any, key: str) -> Time:
            return self.time(numbers.duration(cell, what.replace("{}", key), column.unit), place)

        return self.column(table, column, parse, skips)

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
    return table.ids or table.texts(table.having("name", "from", "id")[0] if table.rows else table.columns[0])


def refuse_error(cell: Any) -> None:
    if cell == UNCALCULATED:
        raise InputError("the formula was never calculated; open the file in a spreadsheet program, and save it")
    if is_error(cell):
        raise InputError(f"the cell holds the error {cell}")


def yes_or_no(cell: Any) -> bool:
    if (given := answer(text(cell))) is None:
        raise InputError(f"{shown(text(cell))} is not yes or no")
    return given


def as_text(cell: Any, _: str) -> str:
    return text(cell)


def is_blank(cell: str) -> bool:
    return not cell
