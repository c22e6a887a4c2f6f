"""Columns of numbers that are not times: those with a limit for each station, and the costs of moves."""

import re
from fractions import Fraction
from typing import Any, NamedTuple

from talbp.errors import InputError, some
from talbp.formats.columns.headers import Table, column_named, columns_named
from talbp.formats.columns.times import Times, amount
from talbp.formats.draft import Draft, Findings, shown
from talbp.formats.options import Options
from talbp.formats.plant.entries import Entry
from talbp.formats.sheets.sheet import text
from talbp.formats.words.labels import likeness
from talbp.formats.words.meanings import fold, is_nothing, plant_concepts
from talbp.model.restrictions import Capacity

_SAMPLE = 300
_UNIT = re.compile(r"(?<=[0-9]) ?([^\W\d_]{1,6}[²³23]?)$")
_ASIDE = re.compile(r"[(\[]([^()\[\]\s]{1,4})[)\]]")


class TaskRows(NamedTuple):
    """The rows of a table that hold tasks, and the id in each."""

    table: Table
    rows: list[int]
    ids: list[str]


def amounts(tasks: TaskRows, column: int, what: str, options: Options, findings: Findings) -> dict[str, Fraction]:
    """The filled cells of a column by task. One unit may follow the numbers, as in `1.2 m`."""
    sheet = tasks.table.sheet
    cells = sheet.cells(tasks.rows, column)
    if len({match[1] for cell in cells if type(cell) is str and (match := _UNIT.search(cell))}) == 1:
        cells = list(map(_without_unit, cells))
    mark = Times(cells, "", sheet.separator, options.decimal, findings).mark
    found = {}
    for row, task, cell in zip(tasks.rows, tasks.ids, cells, strict=True):
        try:
            if type(cell) is not str or cell[:1].isdigit() or not is_nothing(text(cell)):
                found[task] = amount(cell, f"the {what} of task {task}", mark)
        except InputError as error:
            findings.fault(sheet.place(row, column), str(error))
    return found


def read_capacities(
    tasks: TaskRows, free: list[int], entries: list[Entry], options: Options, draft: Draft
) -> list[int]:
    """Restrict those of the `free` columns that a flag or an entry gives a limit, and return them."""
    table = tasks.table
    limits: dict[int, Entry] = {}
    for entry in sorted(entries, key=lambda entry: entry.setting != "limit"):
        with draft.at(entry.place):
            # A label that does not say `max` yields to one that does.
            open_columns = free if entry.setting == "limit" else [column for column in free if column not in limits]
            column = _column(table, open_columns, entry, draft)
            if column is not None and text(limits.setdefault(column, entry).cell) != text(entry.cell):
                raise InputError(f"{table.title(column)} has another limit at {limits[column].place}")
    for name, most in (options.limits or {}).items():
        alike = [column for column in free if likeness(str(name), table.header(column)) > 1]
        column = alike[0] if len(alike) == 1 and not columns_named(table.headers, str(name)) else None
        column = column_named(table, str(name)) if column is None else column
        limits[column] = Entry("limit", table.header(column), most, f"--limit {name}", True)
    for column, entry in limits.items():
        name = " ".join(table.header(column).split()) or table.title(column)
        if table.roles[column] == "tool":
            table.roles[column] = None
        by_task = amounts(tasks, column, name, options, draft)
        with draft.at(entry.place):
            limit = amount(_without_unit(entry.cell), f"the limit of {name}", "." if entry.sure else options.decimal)
            draft.restrictions.append(Capacity(name, limit, by_task))  # type: ignore[arg-type]
            if not entry.sure and len(by_task) > 1 and limit == max(by_task.values()):
                draft.doubts.append(f"{shown(entry.label)} was read as a limit, but equals the column's largest cell")
            draft.notes.append(f"at most {text(entry.cell)} of {table.title(column)} in a station, from {entry.place}")
    return list(limits)


def _column(table: Table, free: list[int], entry: Entry, findings: Findings) -> int | None:
    rows = table.sheet.filled(table.start, _SAMPLE)
    scores = {column: likeness(entry.label, table.header(column)) for column in free}
    scores = {
        c: score
        for c, score in scores.items()
        if score > 1 or (score and any(map(_has_digit, table.sheet.texts(rows, c))))
    }
    best = [column for column, score in scores.items() if score == max(scores.values()) > 0]
    if best and entry.setting != "limit":
        if plant_concepts(entry.label) & {"summary", "overall", "min"} - plant_concepts(table.header(best[0])):
            return None
        findings.doubts.append(f"{shown(entry.label)} at {entry.place} was read as the most that one station may have")
    if len(best) > 1:
        best = [c for c in best if fold(table.header(c)) in fold(entry.label)] or best
    if len(best) > 1:
        raise InputError(f"{shown(entry.label)} may limit {some(map(table.title, best))}; use the words of one header")
    if not best:
        if entry.setting == "limit":
            findings.doubts.append(
                f"{shown(entry.label)} at {entry.place} was left out, since no column of the tasks has that name; "
                "--limit HEADER=MAX limits any column"
            )
        return None
    units = {fold(match[1]) for words in (entry.label, table.header(best[0])) if (match := _ASIDE.search(words))}
    if len(units) > 1:
        raise InputError(f"{shown(entry.label)} and {table.title(best[0])} have different units; use one for both")
    return best[0]


def _has_digit(cell: str) -> bool:
    return cell[:1].isdigit()


def _without_unit(cell: Any) -> Any:
    return _UNIT.sub("", cell) if type(cell) is str else cell
