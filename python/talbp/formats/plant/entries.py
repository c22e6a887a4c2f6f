"""Labels with a value, such as `Shift time (min)` and 480."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from talbp.formats.sheets.sheet import Sheet, is_figure, text
from talbp.formats.words.labels import setting_of
from talbp.formats.words.meanings import meaning
from talbp.formats.words.roles import SETTINGS, unit_of, without_asides

_BAD_FIGURE = re.compile(r"[-+]?[0-9]|#[A-Z]")
_WIDEST = 100
_LONGEST_UNIT = 12


class Entry(NamedTuple):
    """`setting` is empty under a label that is not known. With `sure`, a bad value is a fault."""

    setting: str
    label: str
    cell: Any
    place: str
    sure: bool
    cells: tuple[tuple[int, int], ...] = ()  # The row and column of its label, value and unit.


def labelled(sheet: Sheet, rows: Iterable[int], first: int = 0, down: bool = True) -> Iterator[Entry]:
    """Values after a colon, to the right of their labels, or with `down` below them, from the column `first` on."""
    for row in rows:
        for column, cell in enumerate(sheet.rows[row][first : first + _WIDEST], first):
            if type(cell) is not str or not text(cell) or is_figure(cell):
                continue
            label, value = [*re.split("[:=：]", text(cell), maxsplit=1), ""][:2]
            setting = setting_of(label)
            sure = bool(meaning("SETTING_COLUMNS", without_asides(label)))
            if value.strip() and (setting or is_figure(value)) and label.count("(") == label.count(")"):
                yield Entry(setting, label, value.strip(), sheet.place(row, column), sure, ((row, column),))
            elif (found := _value_place(sheet, row, column, setting)) and (down or found[0][0] == row):
                at, unit = found
                label = text(cell).rstrip(":=： ") + (f" ({unit})" if unit else "")
                cells = tuple((row, part) for part in range(column, max(at[1], column + 2 * bool(unit)) + 1))
                yield Entry(setting, label, sheet.cell(*at), sheet.place(*at), sure, cells)


def _value_place(sheet: Sheet, row: int, column: int, setting: str) -> tuple[tuple[int, int], str] | None:
    """The row and column of a label's value, and the unit beside it."""
    second, third, fourth = (text(sheet.cell(row, column + step)) for step in (1, 2, 3))
    if is_figure(second):
        return (row, column + 1), third if len(third) < _LONGEST_UNIT and not is_figure(third) else ""
    if is_figure(third) and (not second or (len(second) < _LONGEST_UNIT and not setting_of(second) and setting)):
        return (row, column + 2), second or (fourth if unit_of(fourth) else "")
    below = text(sheet.cell(row + 1, column)) if row + 1 < len(sheet.rows) else ""
    if setting and is_figure(below) and not second[:1].isdigit():
        return (row + 1, column), ""
    # Words beside a label that is not known for sure are more likely the next header than a bad value.
    if (setting in SETTINGS and not setting_of(second or third)) or (setting and _BAD_FIGURE.match(second or third)):
        return ((row, column + (1 if second else 2)), "") if second or third else None
    return None
