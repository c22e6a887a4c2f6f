"""The cells that put a balance into the table that holds today's, or else into that of the tasks."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

from talbp.checking.schedule import copies_at
from talbp.errors import InputError, in_words, some
from talbp.formats.grids.grid import letters
from talbp.formats.mapping import NOTE, Column, Mapping, Table
from talbp.formats.words.lexicon import answer
from talbp.formats.words.roles import column_role
from talbp.model.balance import Row
from talbp.model.line import Line
from talbp.report.plan import Plan
from talbp.update.spelling import Named, Numbering, PlaceSpelling, station_names
from talbp.update.xlsx import Cell, Value

Member = tuple[str, int]
"""A task, and 0 for its lead or the number of a helper."""

HEADERS = {
    "station": "Station",
    "side-used": "Side used",
    "sequence": "Sequence",
    "worker": "Worker",
    "copies": "Copies",
}


@dataclass
class Edits:
    """`cells` has all cells of the balance, and `values` those that change.

    The `derived_columns` only repeat what others say, as a station's name does.
    """

    cells: dict[Cell, Value] = field(default_factory=dict)
    values: dict[Cell, Value] = field(default_factory=dict)
    headers: dict[Cell, str] = field(default_factory=dict)
    derived_columns: set[int] = field(default_factory=set)


class BalanceTable:
    """Making one refuses a table that cannot take a balance.

    For each member of a task, `_rows` has the row of the grid, `_today` today's assignment, and `_was` its place.
    """

    def __init__(self, mapping: Mapping, line: Line) -> None:
        self._table = table = _table_for_balance(mapping)
        self.sheet = table.sheet
        self._line = line
        self._grid = table.grid
        self._last_column = max(column.index for column in table.columns)

        marks = table.texts(column) if (column := table.column("helper")) else [""] * len(table.ids)
        members = _members(zip(table.ids, map(answer, marks), strict=True))
        listed = {
            member: row for member, row in zip(members, table.rows, strict=True) if member[0] in line._indexed.row
        }
        self._new_rows = self._rows_below([task.id for task in line.tasks if (task.id, 0) not in listed])
        self._rows = listed | self._new_rows
        today = line.today.assignments if line.today else ()
        self._today = {member: row for member, row in _by_member(today).items() if member in self._rows}
        self._was = {member: Named(line.station_name(row.station), row.side) for member, row in self._today.items()}

        # Among the tasks, a column of sides says where each may be. Without a list of workers, a name is a place.
        position_roles = ("side-used",) if table is mapping.tasks else ("side-used", "side")
        place_roles = ("station", *position_roles, "station-name", "operator", *("worker",) * (not line.workers))
        self._spellings = {
            column: self._spelling(column, column.role in position_roles) for column in table.having(*place_roles)
        }
        self._tells_positions = [column for column, spelling in self._spellings.items() if spelling.names_positions]
        self._columns_to_add(has_copies=False)  # A lack of room is told before the search.

    def edits(self, plan: Plan) -> Edits:
        line, table, edits = self._line, self._table, Edits()
        rows = {member: row for member, row in _by_member(plan.balance.assignments).items() if member in self._rows}
        names = station_names(plan.layout, max((row.station for row in rows.values()), default=0))
        places = {member: Named(names[row.station - 1], row.side) for member, row in rows.items()}
        copies = {member: copies_at(plan.line, plan.balance, row.station) for member, row in rows.items()}
        added = self._columns_to_add(any(copies[member] != line.copies_at(row.station) for member, row in rows.items()))

        def fill(column: Column, texts: dict[Member, str]) -> None:
            self._fill(edits, column, {member: texts[member] if member in rows else "" for member in self._rows})

        for column in [*table.columns, *added]:
            if column in self._spellings or (column in added and column.role in ("station", "side-used")):
                named = _by_number(rows) if self._counts_stations(column) else places
                fill(column, self._place_texts(column, named))
            elif column.role == "sequence":
                fill(column, self._sequence_texts(column, places))
            elif column.role == "worker":
                fill(column, {member: row.worker or "" for member, row in rows.items()})
            elif column.role == "copies":
                fill(column, {member: str(count) for member, count in copies.items()})
            elif column.role == "start":
                fill(column, self._start_texts(column, places))
        edits.headers = {
            (table.top, column.index): column.header for column in added if column.index > self._last_column
        }
        edits.values |= {(row, table.having("id")[0].index): task for (task, _), row in self._new_rows.items()}
        repeating = [column for column in self._spellings if column.role in ("station-name", "operator", "worker")]
        edits.derived_columns = {column.index for column in repeating if self._tells_positions != [column]}
        return edits

    def _text(self, member: Member, column: Column) -> str:
        row = self._rows[member]
        return self._grid.text(row, column.index) if row < len(self._grid.rows) else ""

    def _fill(self, edits: Edits, column: Column, texts: dict[Member, str]) -> None:
        """Digits become a number, unless the column holds its numbers as text."""
        cells = self._grid.cells(self._table.rows, column.index)
        holds_text = any(isinstance(cell, str) and cell.isdecimal() for cell in cells)
        for member, text in texts.items():
            is_number = text.isdecimal() and text == str(int(text)) and not holds_text
            cell = self._rows[member], column.index
            edits.cells[cell] = int(text) if is_number else text
            if text != self._text(member, column):
                edits.values[cell] = edits.cells[cell]

    def _counts_stations(self, column: Column) -> bool:
        """Whether it has the numbers of the stations, even if these have names too."""
        cells = [(row.station, text) for member, row in self._today.items() if (text := self._text(member, column))]
        return bool(cells) and all(re.fullmatch(rf"0*{station}(\D.*)?", text) for station, text in cells)

    def _places_in(self, column: Column) -> dict[Member, Named]:
        """Today's, as the column names their stations."""
        return _by_number(self._today) if self._counts_stations(column) else self._was

    def _spelling(self, column: Column, is_position_only: bool) -> PlaceSpelling:
        was = self._places_in(column)
        samples = [(place, text) for member, place in was.items() if (text := self._text(member, column))]
        return PlaceSpelling(samples, self._line._layout, is_position_only=is_position_only)

    def _place_texts(self, column: Column, places: dict[Member, Named]) -> dict[Member, str]:
        """A task that stays keeps its cell, however that is spelt."""
        spelling = self._spellings.get(column) or self._spelling(column, column.role == "side-used")
        was = self._places_in(column)
        return {
            member: (self._text(member, column) if was.get(member) == place else "") or spelling.of(place)
            for member, place in places.items()
        }

    def _sequence_texts(self, column: Column, places: dict[Member, Named]) -> dict[Member, str]:
        """An operator who only gives tasks away keeps the numbers."""
        texts = {member: self._text(member, column) for member in self._rows}
        numbering = Numbering.of([texts[member] for member in members] for members in _lists(self._was).values())

        def is_kept(place: Named, members: list[Member]) -> bool:
            if not all(self._was.get(member) == place and texts[member].isdecimal() for member in members):
                return False
            return all(int(texts[first]) < int(texts[second]) for first, second in pairwise(members))

        renumbered = [members for place, members in _lists(places).items() if not is_kept(place, members)]
        for members in [list(places)] if renumbered and numbering.through else renumbered:
            texts |= {member: numbering.at(index) for index, member in enumerate(members)}
        return texts

    def _start_texts(self, column: Column, places: dict[Member, Named]) -> dict[Member, str]:
        """The start times of a station that changes are out of date."""
        before, after = _lists(self._was), _lists(places)
        changed = {place.station for place in before | after if before.get(place) != after.get(place)}
        return {member: "" if at.station in changed else self._text(member, column) for member, at in places.items()}

    def _columns_to_add(self, has_copies: bool) -> list[Column]:
        """They follow the last, but for those that the table has with nothing in them."""
        table, line = self._table, self._line
        needed = {
            "station": True,
            "side-used": len(line.positions) > 1 and not self._tells_positions,
            "sequence": True,
            "worker": bool(line.workers),
            "copies": has_copies,
        }
        roles = [role for role, is_needed in needed.items() if is_needed and not table.having(role)]
        blank = {column_role(column.header): column for column in table.having(NOTE) if not any(table.texts(column))}
        reused = [Column(blank[role].index, blank[role].header, role) for role in roles if role in blank]
        first, lacking = self._last_column + 1, [role for role in roles if role not in blank]
        columns = [Column(index, HEADERS[role], role) for index, role in enumerate(lacking, first)]
        rows = range(table.top, max(table.rows) + 1)
        if columns and (table.header_row is None or any(self._grid.text(r, c.index) for c in columns for r in rows)):
            headers = in_words([repr(column.header) for column in columns])
            raise InputError(f"there is no room from column {letters(first)} on; add empty columns headed {headers}")
        return reused + columns

    def _rows_below(self, tasks: list[str]) -> dict[Member, int]:
        """For the tasks that a separate table of the balance lacks."""
        first = max(self._table.rows) + 1
        rows = range(first, first + len(tasks))
        has_room = not self._grid.separator and not any(map(any, self._grid.rows[first : rows.stop]))
        if tasks and not (has_room and self._table.having("id")):
            raise InputError(f"{self._table.place}: the table has no row for task {some(tasks)}, and no room below")
        return {(task, 0): row for task, row in zip(tasks, rows, strict=True)}


def _table_for_balance(mapping: Mapping) -> Table:
    tables = list(dict.fromkeys(table for table, _ in mapping.having("station", "station-time")))
    table = tables[0] if tables else mapping.tasks
    has_shared_rows = len(set(table.rows)) < len(table.ids)
    if len(tables) > 1 or has_shared_rows or table.having("station-time") or table.grid.across:
        raise InputError("its balance is not one table with a row for each task and a column for the station")
    return table


def _members(rows: Iterable[tuple[str, bool | None]]) -> list[Member]:
    """From each row's task, and whether it is a helper's."""
    helpers: Counter[str] = Counter()
    members = []
    for task, is_helper in rows:
        helpers[task] += bool(is_helper)
        members.append((task, helpers[task] if is_helper else 0))
    return members


def _by_member(rows: Iterable[Row]) -> dict[Member, Row]:
    """By workplace, and in the order given."""
    ordered = sorted(rows, key=lambda row: (row.station, row.side))
    return dict(zip(_members((row.task, row.helper) for row in ordered), ordered, strict=True))


def _by_number(rows: dict[Member, Row]) -> dict[Member, Named]:
    return {member: Named(str(row.station), row.side) for member, row in rows.items()}


def _lists(places: dict[Member, Named]) -> dict[Named, list[Member]]:
    lists = defaultdict(list)
    for member, place in places.items():
        lists[place].append(member)
    return lists
