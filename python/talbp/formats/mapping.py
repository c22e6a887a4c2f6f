"""How the cells of a file are used: plain data, which the proposal makes and the building follows."""

from dataclasses import dataclass, field
from typing import Any

from talbp.formats.draft import Choice
from talbp.formats.grids.grid import Grid, is_figure, is_timelike, letters, text, texts
from talbp.formats.words.lexicon import is_nothing, phrase

NOTE = "note"
"""The role of a column that changes nothing, and travels with its tasks."""
IGNORE = "ignore"
ASKED = "?"
"""The role or kind of what an open question is about."""
SAMPLE = 300

# One cell that is merged over several tasks does not say how much of its number each of them has.
_NOT_MERGED_DOWN = {"id", "time", "model-time", "station-time", "reading", "amount"}


@dataclass(eq=False)
class Column:
    """`of` names whose column it is, where a role has one for each model, worker, task, zone or station.

    `unit` is that of its times. `is_given` says that a flag gave the role.
    """

    index: int
    header: str
    role: str = NOTE
    of: str = ""
    unit: str = ""
    is_given: bool = False

    @property
    def name(self) -> str:
        """What a flag calls it."""
        return self.header or f"@{letters(self.index)}"

    def says(self, *concepts: str) -> bool:
        """Whether its header has a word for one of these."""
        return phrase(self.header).has(*concepts)

    @property
    def use(self) -> str:
        return f"{self.role} ({self.of})" if self.of else self.role


def column_choice(column: Column, role: str) -> Choice:
    return Choice(role, ("--column", f"{column.name}={role}"))


@dataclass(eq=False)
class Table:
    """Some rows of a grid under their headers. Rows and columns count from 0, as in the grid.

    In a table about tasks, `ids` has the task of each row; a row that names several tasks is listed for each.
    `left_out` gives the reason for each further row, such as `total`.
    """

    grid: Grid
    header_row: int | None
    rows: list[int]
    columns: list[Column]
    title: str = ""
    kind: str = ""
    ids: list[str] = field(default_factory=list)
    left_out: dict[int, str] = field(default_factory=dict)
    kind_is_given: bool = False

    @property
    def sheet(self) -> str:
        return self.grid.name

    @property
    def heading(self) -> str:
        return self.title or self.sheet

    @property
    def all_rows(self) -> list[int]:
        return self.rows if self.header_row is None else [self.header_row, *self.rows]

    @property
    def names(self) -> dict[str, str]:
        """The name of each task, by its id."""
        column = self.column("name")
        return dict(zip(self.ids, self.texts(column), strict=True)) if column else dict.fromkeys(self.ids, "")

    @property
    def top(self) -> int:
        return min([*self.rows[:1], *self.left_out]) if self.header_row is None else self.header_row

    @property
    def place(self) -> str:
        return self.grid.place(self.top)

    @property
    def address(self) -> str:
        """Its first cell, by which a flag can name it."""
        return f"{self.sheet}!" * bool(self.sheet) + self.grid.address(self.top, self.columns[0].index)

    def place_of(self, column: Column) -> str:
        return self.grid.place(self.top, column.index)

    def cell_place(self, at: int, column: Column) -> str:
        """`at` is an index into the rows."""
        return self.grid.place(self.rows[at], column.index)

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def column(self, role: str) -> Column | None:
        return next(iter(self.having(role)), None)

    def cells(self, column: Column) -> list[Any]:
        """The column's cell in each row. A merged cell holds for each cell that it covers."""
        cells = self.grid.cells(self.rows, column.index)
        for at, row in enumerate(self.rows if self.grid.covered else ()):
            first_row, first_column = self.grid.covered.get((row, column.index), (row, column.index))
            is_spread = column.role == "model-time" if first_row == row else column.role not in _NOT_MERGED_DOWN
            if is_spread and first_row > (-1 if self.header_row is None else self.header_row):
                cells[at] = self.grid.cell(first_row, first_column)
        return cells

    def texts(self, column: Column) -> list[str]:
        return texts(self.cells(column))

    def sample(self, column: Column) -> list[str]:
        """The first cells of the column that say something, which is enough to judge it by."""
        cells = map(text, self.grid.cells(self.rows[:SAMPLE], column.index))
        return [cell for cell in cells if not is_nothing(cell)]

    def holds_figures(self, column: Column) -> bool:
        cells = self.sample(column)
        return bool(cells) and 2 * sum(map(is_timelike if "time" in column.role else is_figure, cells)) >= len(cells)

    def filled_in(self, row: int) -> list[Column]:
        return [column for column in self.columns if self.grid.text(row, column.index)]

    def to_dict(self) -> dict[str, Any]:
        """Rows count from 1 here, as a spreadsheet shows them."""
        return {
            "sheet": self.sheet,
            "kind": self.kind,
            "address": self.address,
            "header_row": None if self.header_row is None else self.header_row + 1,
            "rows": [row + 1 for row in self.rows],
            "ids": self.ids,
            "columns": [
                {"column": letters(c.index), "header": c.header, "role": c.role, "of": c.of} for c in self.columns
            ],
            "left_out": {str(row + 1): reason for row, reason in self.left_out.items()},
        }


@dataclass(eq=False)
class Value:
    """A labelled cell. `unit` is that of the label, and `of` names the model or the column that it is about."""

    grid: Grid
    row: int
    column: int
    label: str
    cell: Any
    role: str = ""
    unit: str = ""
    of: str = ""
    is_given: bool = False
    has_more: bool = False  # Further numbers follow it.

    @property
    def place(self) -> str:
        return self.grid.place(self.row, self.column)

    @property
    def address(self) -> str:
        return f"{self.grid.name}!" * bool(self.grid.name) + self.grid.address(self.row, self.column)

    def to_dict(self) -> dict[str, Any]:
        where = {"sheet": self.grid.name, "cell": self.grid.address(self.row, self.column)}
        return where | {"label": self.label, "value": text(self.cell), "role": self.role, "of": self.of}


@dataclass(eq=False)
class Mapping:
    """`tables` holds every table of the file but that of the `tasks`; those of the kind `ignore` are not read.

    `separator` and `encoding` are those of a text file.
    """

    tasks: Table
    tables: list[Table] = field(default_factory=list)
    values: list[Value] = field(default_factory=list)
    encoding: str = ""

    @property
    def separator(self) -> str:
        return self.tasks.grid.separator

    @property
    def is_bulletin(self) -> bool:
        """An operation bulletin, the task list of a sewing line, has its times in standard minute values."""
        return any(column.says("smv") for column in self.tasks.columns)

    @property
    def today(self) -> Table | None:
        """The table with today's balance."""
        return next((table for table, _ in self.having("station", "station-time")), None)

    def of_kind(self, *kinds: str) -> list[Table]:
        return [table for table in self.tables if table.kind in kinds]

    def having(self, *roles: str) -> list[tuple[Table, Column]]:
        """The columns with these roles, in all tables about tasks."""
        return [(table, column) for table in (self.tasks, *self.of_kind("by-task")) for column in table.having(*roles)]

    def valued(self, *roles: str) -> list[Value]:
        return [value for value in self.values if value.role in roles]

    @property
    def unread_sheets(self) -> list[str]:
        """The sheets that hold something, of which the line holds nothing."""
        read = {self.tasks.sheet, *(table.sheet for table in self.tables if table.kind != IGNORE)}
        read |= {value.grid.name for value in self.values if value.role not in (IGNORE, "revision")}
        filled = [*(table.sheet for table in self.tables), *(value.grid.name for value in self.values)]
        return [sheet for sheet in dict.fromkeys(filled) if sheet not in read]
