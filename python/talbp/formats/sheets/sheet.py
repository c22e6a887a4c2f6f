"""A grid of cells, from a workbook, a delimited file or a data frame."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from talbp.limits import MAX_ARCS, MAX_TASKS

MAX_CELLS = 6_000_000
MAX_ROWS = MAX_ARCS + 2 * MAX_TASKS
MAX_COLUMNS = 16_384
UNCALCULATED = "#UNCALCULATED FORMULA"

Row = list[Any]
Merged = tuple[int, int, int]  # A column, and the first and last row of a cell that is merged downwards.
_FIGURE = re.compile(r"[-+]?[.,:]?\d[\d.,:/']*(?:[eE][-+]?\d+)? ?(?:%|s|secs?|min|h)?")
_INVISIBLE = " \t\r\n\xa0\u200b\u200e\u200f\u2060\ufeff\u3000\u2007\u2009\u202f"


@dataclass(eq=False)
class Sheet:
    """`rows` start with the first row of the file. `separator` is that of a delimited file."""

    rows: list[Row]
    name: str = ""
    separator: str = ""
    hidden: bool = False
    transposed: bool = False
    unfinished: bool = False  # The last row has no line end.
    is_frame: bool = False
    merged: Sequence[Merged] = ()
    origins: dict[int, tuple[int, int]] = field(default_factory=dict)  # Of moved rows: their row and first column.
    moved: dict[tuple[int, int], int] = field(default_factory=dict)  # Of cells moved along their row: their column.
    hidden_rows: set[int] = field(default_factory=set)

    def place(self, row: int, column: int | None = None) -> str:
        """A row or cell, by index, as a person finds it."""
        if self.is_frame:
            return f"row {row}" + ("" if column is None else f", column {text(self.cell(0, column))!r}")
        column = None if column is None else self.moved.get((row, column), column)
        row, shift = self.origins.get(row, (row, 0))
        column = None if column is None else column + shift
        if self.transposed:
            where = f"column {letters(row)}" + ("" if column is None else f", cell {letters(row)}{column + 1}")
        else:
            where = f"row {row + 1}" + ("" if column is None else f", cell {letters(column)}{row + 1}")
        return f"sheet {self.name!r}, {where}" if self.name else where

    def cell(self, row: int, column: int) -> Any:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def put(self, row: int, column: int, value: Any) -> None:
        self.rows += [[] for _ in range(row + 1 - len(self.rows))]
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = value

    def cells(self, rows: list[int], column: int) -> list[Any]:
        return [cells[column] if column < len(cells) else "" for cells in map(self.rows.__getitem__, rows)]

    def texts(self, rows: list[int], column: int) -> list[str]:
        return list(map(text, self.cells(rows, column)))

    def is_filled(self, rows: list[int], column: int) -> bool:
        return any(text(self.cell(row, column)) for row in rows)

    def only(self, rows: Iterable[int], columns: list[int]) -> "Sheet":
        """These columns of these rows, which keep their numbers."""
        kept = set(rows)
        cells = [[self.cell(row, c) for c in columns] if row in kept else [] for row in range(len(self.rows))]
        return Sheet(cells, self.name, origins=self.origins)

    def fill_merged(self, columns: list[int], start: int) -> None:
        """Repeat the value of a merged cell in each row that it covers."""
        reached = dict.fromkeys(columns, start)
        for column, first, last in sorted(self.merged):
            if column in reached and reached[column] <= first < len(self.rows):
                reached[column] = last + 1
                for row in self.rows[first + 1 : last + 1]:
                    if column < len(row) and any(map(text, row)):
                        row[column] = self.cell(first, column)

    def filled(self, start: int, most: int) -> list[int]:
        """The first rows from `start` on that are not blank."""
        found: list[int] = []
        for index in range(start, len(self.rows)):
            row = self.rows[index]
            if row.count("") < len(row) and any(map(text, row)):
                found.append(index)
                if len(found) == most:
                    break
        return found


def text(cell: Any) -> str:
    """A cell as a person reads it: the number 4.0 is `4`."""
    if type(cell) is str:
        return cell.strip(_INVISIBLE)
    if type(cell) is float:
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else f"{cell:.15g}"
    return str(cell)


def is_figure(cell: Any) -> bool:
    """Whether a cell holds a number or a clock time, with or without a unit."""
    return type(cell) is not bool and bool(_FIGURE.fullmatch(text(cell)[:60]))


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def column_index(name: str) -> int:
    return sum((ord(char) - 64) * 26**power for power, char in enumerate(reversed(name.upper()))) - 1
