"""Columns that are not read, although they would change the answer."""

from collections.abc import Callable
from fractions import Fraction

from talbp.errors import InputError
from talbp.formats.columns.headers import Table
from talbp.formats.columns.times import amount
from talbp.formats.sheets.sheet import is_figure
from talbp.formats.words.meanings import phrase_meaning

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


def ignored_doubt(table: Table, rows: list[int], column: int) -> str | None:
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
