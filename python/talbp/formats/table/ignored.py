"""The columns that do not bear on the balance: they travel with the tasks, and some deserve a warning."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from talbp.errors import InputError, some
from talbp.formats.columns.headers import Table
from talbp.formats.columns.times import amount
from talbp.formats.sheets.sheet import is_figure, letters, text
from talbp.formats.table.task_table import TaskTable
from talbp.formats.words.meanings import is_nothing, phrase_meaning
from talbp.formats.words.roles import DISTANCES, LINKS, NOTE, PLACES, SETTINGS
from talbp.model.plant import Cell

_MOST_EXTRAS = 200
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,8})(?:\.[0-9]{0,5}[1-9])?")

# For each kind of column: whether a value matters, and what is said then.
_DOUBTS: dict[str, tuple[Callable[[Fraction], bool], str]] = {
    "repeats": (lambda value: value != 1, "the times were not multiplied by {title}; {flag} does that"),
    "rate": (
        lambda value: value not in (1, 100),
        "{title} was left out, so every task is done on every product; {flag} weighs the times by it, "
        "but only models make sure that each product fits",
    ),
    "operators": (
        lambda value: value > 1,
        "{title} was left out: each task is done by one operator; write a task for two as a synchronous pair",
    ),
    "delay": (
        lambda value: value > 0,
        "{title} was left out: no task waits for it; a column 'Min stations after' keeps two tasks apart",
    ),
    "more time": (
        lambda value: value > 0,
        "{title} is not part of the task times; to add it, give --time-column for it and for the times",
    ),
}


def account(tasks: TaskTable, has_arcs: bool) -> str:
    """Note the columns left out, stop at one that must not be, and list those that were read."""
    table, draft = tasks.table, tasks.draft
    unnamed = tasks.unnamed()
    for column in unnamed:
        flag = f"--column '{table.argument(column)}=ROLE'"
        if table.roles[column] == "rule?" or _holds_distances(tasks, column):
            draft.doubts.append(f"{table.title(column)} may be a restriction, but was left out; see {flag}")
        elif (links := _holds_links(tasks, column)) and not has_arcs:
            cause = f"{table.title(column)} seems to name tasks, but its meaning is not known"
            draft.fault("", f"{cause}; give {flag}, with the role predecessors, successors or ignore")
        elif links and not all(cell.isdecimal() or not cell for cell in table.sheet.texts(tasks.rows, column)):
            draft.doubts.append(f"{table.title(column)} seems to name tasks, but was left out; see {flag}")
    used = {column: role for column, role in tasks.used.items() if column is not None}
    lists = table.columns(*LINKS, *PLACES, *DISTANCES)
    titled = [column for column in lists if table.header(column) or table.top == table.start]
    used |= {
        c: str(table.roles[c])
        for c in titled
        if table.roles[c] == "predecessors" or table.sheet.is_filled(tasks.rows, c)
    }
    quiet = {*used, *lists, *table.columns("arcs", "setting", *SETTINGS)}
    headed = [c for c, header in enumerate(table.headers) if header and table.sheet.is_filled(tasks.rows, c)]
    ignored = sorted({*headed, *unnamed} - quiet)
    _keep(tasks, sorted([*ignored[:_MOST_EXTRAS], *(column for column, role in used.items() if role == "tool")]))
    if ignored:
        kept = " (kept for the reports)" if all(table.header(c) and table.roles[c] != "ignore" for c in ignored) else ""
        draft.notes.append(f"ignored {some(map(table.title, ignored), _MOST_EXTRAS)}{kept}")
    draft.doubts += filter(None, (_doubt(table, tasks.rows, column) for column in ignored[:_MOST_EXTRAS]))
    return ", ".join(f"{role} {table.title(column)}" for column, role in sorted(used.items()) if role)


def _keep(tasks: TaskTable, columns: list[int]) -> None:
    table, extras = tasks.table, tasks.draft.extras
    for column in columns:
        header = " ".join(table.header(column).split()).removeprefix(NOTE)
        cells = zip(tasks.ids, table.sheet.cells(tasks.rows, column), strict=True)
        if header and table.roles[column] != "ignore" and (filled := {t: _plain(c) for t, c in cells if text(c)}):
            extras[f"{header} ({letters(column)})" if header in extras else header] = filled


def _plain(cell: Any) -> Cell:
    """A number where nothing is lost by that, unlike in the part number `007`."""
    given = text(cell)
    if type(cell) is bool:
        return cell
    if _PLAIN_NUMBER.fullmatch(given):
        return float(given) if "." in given else int(given)
    return cell if type(cell) is float else given


def _holds_distances(tasks: TaskTable, column: int) -> bool:
    cells = [cell for cell in tasks.sheet.texts(tasks.rows, column) if cell][:300]
    return all(
        tasks.references.one(task) and gap.strip().isdecimal() for task, _, gap in (c.rpartition(":") for c in cells)
    )


def _holds_links(tasks: TaskTable, column: int) -> bool:
    """Like precedence: nearly every cell names other tasks, and some task has none."""
    cells = tasks.sheet.cells(tasks.rows[:300], column)
    found = [tasks.references.known(cell) for cell in cells]
    linked = sum(bool(others) and task not in (others or ()) for task, others in zip(tasks.ids, found, strict=False))
    filled = sum(not is_nothing(text(cell)) and text(cell) != "0" for cell in cells)
    return 0 < filled < len(cells) and linked >= 0.8 * filled


def _doubt(table: Table, rows: list[int], column: int) -> str | None:
    kind = phrase_meaning("WEIGHTY_COLUMNS", table.header(column))
    if kind is None or table.roles[column] == "ignore":
        return None
    matters, doubt = _DOUBTS[kind]
    if any(matters(_value(cell)) for cell in set(table.sheet.texts(rows, column)) if is_figure(cell)):
        return doubt.format(title=table.title(column), flag=f"--column '{table.argument(column)}=quantity'")
    return None


def _value(cell: str) -> Fraction:
    try:
        return amount(cell, "", None)
    except InputError:
        return Fraction(2)  # A time with its unit, which matters to every kind.
