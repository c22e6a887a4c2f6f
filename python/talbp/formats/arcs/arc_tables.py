"""Arcs and restrictions outside the task table: two columns, one column of pairs, lists by task, or a matrix."""

import re

from talbp.errors import InputError
from talbp.formats.arcs.bare_pairs import add_pair, read_bare
from talbp.formats.arcs.matrix import find_matrix, read_matrix
from talbp.formats.columns.headers import Table, table_at
from talbp.formats.columns.links import PAIRS, read_links
from talbp.formats.columns.references import References
from talbp.formats.draft import Draft, shown
from talbp.formats.options import Options
from talbp.formats.sheets.sheet import Sheet, text
from talbp.formats.words.meanings import is_nothing, is_total, mentions
from talbp.formats.words.roles import DISTANCES, KEYS, LINKS, PLACES, role_of
from talbp.limits import MAX_ARCS

_PLAIN = Options()


def kind_by_name(sheet: Sheet) -> str | None:
    """`arcs`, or the kind of restriction that a sheet is named for."""
    role = role_of(sheet.name)
    if role in (*PAIRS, *PLACES):
        return role
    return "arcs" if role in ("predecessors", "successors", "pairs") or mentions("ARC_SHEETS", sheet.name) else None


def find_links(sheet: Sheet, start: int = 0) -> Table | None:
    """A table whose header says that it holds arcs or restrictions."""
    lone = None
    for index in sheet.filled(start, 20):
        table = table_at(sheet, index, _PLAIN)
        roles = set(table.roles)
        if two_ends(table) or (roles & {*KEYS, "name"} and roles & {*LINKS, *PLACES, *DISTANCES}):
            return table
        if sum(map(bool, table.headers)) == 1 and roles & {"predecessors", "pairs"}:
            lone = table
    return lone


def two_ends(table: Table) -> tuple[int, int] | None:
    for first, second in (
        ("predecessors", "successors"),
        ("from", "to"),
        ("from", "successors"),
        ("predecessors", "to"),
    ):
        if (before := table.columns(first)) and (after := table.columns(second)):
            return before[0], after[0]
    return None


def read_sheet(sheet: Sheet, references: References, draft: Draft, kind: str | None, start: int = 0) -> str | None:
    """Add what a sheet holds and say how it was read, or return `None` if it holds no arcs or restrictions."""
    table = find_links(sheet, start)
    # On a small line, a numbered row of such a list can look like the top of a matrix.
    listed = table and (ends := two_ends(table)) and is_arc_list(table, sheet.filled(table.start, 300), ends)
    if not listed and (matrix := find_matrix(sheet, references, start, sure=kind == "arcs")):
        if kind in (*PAIRS, *PLACES):
            raise InputError(
                f"sheet {sheet.name!r} is a matrix; give restrictions as pairs, or as columns of the tasks"
            )
        return read_matrix(matrix, references, draft)
    if table is not None and len(sheet.rows) - table.start > MAX_ARCS + 100:
        raise InputError(f"there are more than the limit of {MAX_ARCS:,} arcs")
    if table is not None:
        table.fill_merged()
        rows = sheet.filled(table.start, MAX_ARCS + 100)
        keys = table.columns(*KEYS, "name")
        if (ends := two_ends(table)) and (not keys or is_arc_list(table, rows, ends)):
            read_pairs(sheet, rows, ends, references, draft, kind if kind in PAIRS else "arcs")
            _doubt_lags(table, rows, draft)
            return f"{table.title(ends[0])} before {table.title(ends[1])}"
        if keys:
            return _read_by_task(table, rows, references, draft)
    if kind is None and table is None:
        return None
    for top in sheet.filled(start, 3) if table is None else ():
        header = table_at(sheet, top, _PLAIN)
        if (
            len(named := [c for c, name in enumerate(header.headers) if name]) == 3
            and header.roles[named[0]] == "number"
        ):
            sheet = sheet.only(range(top, len(sheet.rows)), named[1:])  # Without the serial numbers of the pairs.
            break
    return read_bare(sheet, table.start if table else start, references, draft, kind or "arcs")


def is_arc_list(table: Table, rows: list[int], ends: tuple[int, int]) -> bool:
    """In lists by task, some task has successors but no predecessors. In a list of arcs, every row has both."""
    before, after = (
        [not is_nothing(cell) and cell != "0" for cell in table.sheet.texts(rows[:5000], end)] for end in ends
    )
    return before == after and any(before)


def read_pairs(
    sheet: Sheet, rows: list[int], ends: tuple[int, int], references: References, draft: Draft, kind: str
) -> None:
    ids = references.ids
    for row, first, second in zip(rows, sheet.texts(rows, ends[0]), sheet.texts(rows, ends[1]), strict=True):
        if kind == "arcs" and first in ids and second in ids and first != second:
            draft.arcs.append((ids[first], ids[second]))
            continue
        if is_total(first) and not references.one(first):
            continue
        found = []
        for column in ends:
            try:
                found.append(references.many(sheet.cell(row, column)))
            except InputError as error:
                draft.fault(sheet.place(row, column), f"the cell holds {error}")
        if len(found) == 2:
            if bool(first) != bool(second) and any(found):
                draft.doubts.append(f"{sheet.place(row)} names only one task, and was left out")
            if len(draft.arcs) + len(draft.restrictions) + len(found[0]) * len(found[1]) > 2 * MAX_ARCS:
                raise InputError(f"there are more than the limit of {MAX_ARCS:,} arcs")
            for pair in ((a, b) for a in found[0] for b in found[1]):
                add_pair(pair, kind, sheet.place(row), draft)


def _doubt_lags(table: Table, rows: list[int], draft: Draft) -> None:
    """Project planners know arcs with a lag, and between two starts or two ends."""
    for column, header in enumerate(table.headers[:50]):
        if header and table.roles[column] is None:
            cells = set(table.sheet.texts(rows, column))
            if cells & {"SS", "FF", "SF"} or (re.search(r"(?i)\blag", header) and re.search("[1-9]", "".join(cells))):
                draft.doubts.append(f"{table.title(column)} was left out: every arc runs from an end to a start")


def _read_by_task(table: Table, rows: list[int], references: References, draft: Draft) -> str:
    sheet = table.sheet
    key = max(
        table.columns(*KEYS, "name"), key=lambda c: sum(map(bool, map(references.one, sheet.texts(rows[:300], c))))
    )
    kept, ids = [], []
    for row, name in zip(rows, sheet.texts(rows, key), strict=True):
        if task := references.one(name):
            kept.append(row)
            ids.append(task)
        elif any(text(sheet.cell(row, column)) for column in table.columns(*LINKS, *PLACES, *DISTANCES)):
            draft.fault(sheet.place(row, key), f"{shown(name)} is an unknown task" if name else "the task is missing")
    read_links(table, kept, ids, references, draft)
    return ", ".join(
        f"{table.roles[column]} {table.title(column)}" for column in table.columns(*LINKS, *PLACES, *DISTANCES)
    )
