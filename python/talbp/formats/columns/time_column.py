"""The column of task times, and the columns beside it that change what it means."""

import re
from typing import Any

from talbp.errors import InputError
from talbp.formats.columns.headers import Table
from talbp.formats.draft import Findings, some
from talbp.formats.sheets.sheet import letters, text
from talbp.formats.words.clocks import unit_seconds
from talbp.formats.words.meanings import concepts, mentions
from talbp.formats.words.roles import unit_of

_SAMPLE = 200


def time_column(table: Table) -> int:
    rows = table.sheet.filled(table.start, _SAMPLE)
    columns = table.columns("time") or table.columns("time?")
    for found in (table.columns("time"), table.columns("time?")):
        if timed := [c for c in found if any(re.search(r"\d", cell) for cell in table.sheet.texts(rows, c))]:
            columns = timed
            break
    if len(columns) > 1 and not (columns[1:] == [columns[0] + 1] and _seconds_follow(table, rows, columns[0])):
        twins = len({table.headers[column] for column in columns}) < len(columns)
        choices = some(table.title(c) + (f" (@{letters(c)})" if twins else "") for c in columns)
        raise InputError(f"several columns may hold the task times: {choices}; choose one with --time-column")
    return columns[0]


def time_cells(table: Table, rows: list[int], column: int, findings: Findings) -> tuple[list[Any], dict[int, str]]:
    """Each row's time, and the other columns that went into it with their roles."""
    sheet = table.sheet
    cells = sheet.cells(rows, column)
    if _seconds_follow(table, rows, column):
        pairs = zip(sheet.texts(rows, column), sheet.texts(rows, column + 1), strict=True)
        return [f"{m or 0} min {s or 0} s" if m or s else "" for m, s in pairs], {column + 1: "seconds"}
    for other, header in enumerate(table.headers[:_SAMPLE]):
        if "measure" in concepts(header) or (other == column + 1 and not header):
            units = sheet.texts(rows, other)
            if any(units) and all(unit_seconds(unit) for unit in set(units) - {""}):
                with_units = [f"{text(c)} {u}" if u and text(c) else c for c, u in zip(cells, units, strict=True)]
                return with_units, {other: "unit"}
        elif mentions("REPEATS", header) and table.roles[other] is None:
            counts = set(sheet.texts(rows, other)) - {"", "1"}
            if counts and all(count[0].isdigit() for count in counts):
                findings.doubts.append(
                    f"the times in {table.title(column)} were not multiplied by {table.title(other)}"
                )
    return cells, {}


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
