"""A grid of cells, from a workbook, a delimited file or a data frame."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from talbp.limits import MAX_ARCS, MAX_TASKS, at_most

MAX_CELLS = 6_000_000
MAX_ROWS = MAX_ARCS + 2 * MAX_TASKS
MAX_COLUMNS = 16_384
UNCALCULATED = "#UNCALCULATED FORMULA"

_FIGURE = re.compile(r"[-+−]?[.,:]?\d[\d.,:/' \xa0\u202f]*(?:[eE][-+]?\d+)? ?(?:%|s|secs?|mins?|h|hrs?|hours?|TMU)?")
_WORDED_TIME = re.compile(r"(?:PT)?(?:\d[\d.,: ]*+[^\W\d]{0,8}+['\"′″.]{0,2}+ ?){1,4}")
_ERROR = re.compile(r"#(?:[A-ZÄÖÜ/0_]{3,12}[!?]|N/A|NV|ERROR|UNCALCULATED FORMULA)|Err:\d{3}")
_INVISIBLE = " \t\r\n\xa0\u200b\u200e\u200f\u2060\ufeff\u3000\u2007\u2009\u202f"

Position = tuple[int, int]
"""A row and a column, from 0."""


class Formatted(str):
    """A workbook's number as its format shows it, such as `35%` or `1:30`. A point in it is the decimal mark."""

    __slots__ = ()


@dataclass(eq=False)
class Grid:
    """`rows` start with the first row of the file, and may differ in length. A blank cell is the empty text.

    `covered` leads from each further cell of a merged one to the cell with its value. `separator` is that of a
    delimited file, and `is_unfinished` says that its last row has no line end. A grid that is `across` has been turned,
    so that its rows are the file's columns. `hides_per_cents` marks a workbook in which 20% cannot be told from 0.2.
    """

    rows: list[list[Any]] = field(repr=False)
    name: str = ""
    hidden: bool = False
    covered: dict[Position, Position] = field(default_factory=dict, repr=False)
    struck: set[Position] = field(default_factory=set, repr=False)
    hidden_rows: set[int] = field(default_factory=set, repr=False)
    separator: str = ""
    is_unfinished: bool = False
    is_frame: bool = False
    across: bool = False
    hides_per_cents: bool = False

    def cell(self, row: int, column: int) -> Any:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def text(self, row: int, column: int) -> str:
        return text(self.cell(row, column))

    def cells(self, rows: Iterable[int], column: int) -> list[Any]:
        return [cells[column] if column < len(cells) else "" for cells in map(self.rows.__getitem__, rows)]

    def turned(self) -> "Grid":
        at_most(len(self.rows) * max(map(len, self.rows), default=0), MAX_CELLS, "cells")
        rows = [list(cells) for cells in zip_longest(*self.rows, fillvalue="")]
        covered = {(column, row): (first[1], first[0]) for (row, column), first in self.covered.items()}
        return Grid(rows, self.name, self.hidden, covered, separator=self.separator, across=not self.across)

    def address(self, row: int, column: int) -> str:
        return f"{letters(row)}{column + 1}" if self.across else f"{letters(column)}{row + 1}"

    def place(self, row: int, column: int | None = None) -> str:
        """A row or a cell, as a person finds it."""
        if self.is_frame:
            return f"row {row}" + ("" if column is None else f", column {self.text(0, column)!r}")
        where = f"column {letters(row)}" if self.across else f"row {row + 1}"
        where += "" if column is None else f", cell {self.address(row, column)}"
        return f"sheet {self.name!r}, {where}" if self.name else where


def text(cell: Any) -> str:
    """A cell as a person reads it: the number 4.0 is `4`."""
    if isinstance(cell, str):
        return cell.strip(_INVISIBLE)
    if type(cell) is float:
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else f"{cell:.15g}"
    return ", ".join(map(text, cell)) if type(cell) is tuple else str(cell)


def texts(cells: Iterable[Any]) -> list[str]:
    """As `text` for each cell, without a call for those that are text already."""
    return [cell.strip(_INVISIBLE) if type(cell) is str else text(cell) for cell in cells]


def is_figure(cell: Any) -> bool:
    """Whether a cell holds a number or a clock time, with or without a unit."""
    if type(cell) in (float, int) or (type(cell) is str and cell.isdecimal()):
        return True
    return type(cell) is not bool and bool(_FIGURE.fullmatch(text(cell)[:60]))


def is_timelike(cell: Any) -> bool:
    """A figure, or a time in words such as `1h 30m`."""
    return is_figure(cell) or bool(_WORDED_TIME.fullmatch(text(cell)))


def is_error(cell: Any) -> bool:
    return isinstance(cell, str) and cell[:1] in ("#", "E") and bool(_ERROR.fullmatch(cell))


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
