"""Values for the whole line: the number of stations, the cycle time, the number of sides and closed stations."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from talbp.errors import InputError, some
from talbp.formats import scalars
from talbp.formats.columns.headers import Table
from talbp.formats.columns.links import places
from talbp.formats.columns.times import Times
from talbp.formats.draft import Draft, Findings
from talbp.formats.options import parse_closed
from talbp.formats.sheets.sheet import Sheet, text
from talbp.formats.words.meanings import is_nothing, meaning
from talbp.formats.words.roles import SETTINGS, without_asides
from talbp.limits import MAX_ARCS, at_most
from talbp.model.validate import cycle_limit, station_count
from talbp.units import Time, whole_number

_WORDS = {"stations": "number of stations", "cycle_time": "cycle time", "sides": "number of sides"}


class Entry(NamedTuple):
    """`sure` holds where the label can mean nothing else, so that a bad value is a fault."""

    setting: str
    label: str
    cell: Any
    place: str
    sure: bool


def labelled(sheet: Sheet, rows: Iterable[int]) -> Iterator[Entry]:
    """Values to the right of their labels, or after a colon."""
    for row in rows:
        cells = [(column, cell) for column, cell in enumerate(sheet.rows[row][:100]) if text(cell)]
        for at, (column, cell) in enumerate(cells):
            label, value = [*re.split("[:=：]", text(cell), maxsplit=1), ""][:2]
            sure = meaning("SETTING_COLUMNS", without_asides(label))
            if setting := sure or meaning("SETTING_LABELS", without_asides(label)):
                if value.strip():
                    yield Entry(setting, label, value.strip(), sheet.place(row, column), bool(sure))
                elif at + 1 < len(cells) and cells[at + 1][0] <= column + 2:
                    unit = text(cells[at + 2][1]) if at + 2 < len(cells) and cells[at + 2][0] == column + 2 else ""
                    label += f" ({unit})" if 0 < len(unit) < 9 else ""
                    yield Entry(setting, label, cells[at + 1][1], sheet.place(row, cells[at + 1][0]), bool(sure))


def in_columns(table: Table, rows: list[int]) -> Iterator[Entry]:
    for column in table.columns(*SETTINGS):
        cells = dict(zip(table.sheet.cells(rows, column), rows, strict=True))
        for cell, row in cells.items():
            yield Entry(str(table.roles[column]), table.headers[column], cell, table.sheet.place(row, column), True)


def value_of(entry: Entry, unit: int | None, separator: str, decimal: str | None) -> Time:
    if entry.setting == "stations":
        return station_count(scalars.whole(text(entry.cell), "the number of stations"))
    if entry.setting == "sides":
        return whole_number(scalars.whole(text(entry.cell), "the number of sides"), "the number of sides", 1, 2)
    times = Times([entry.cell], entry.label, separator, decimal, Findings())
    time = cycle_limit(times.read(entry.cell, lambda: "the cycle time"))
    return cycle_limit(Fraction(str(time)) * times.unit / unit) if unit and times.unit else time


def apply(entries: Iterable[Entry], draft: Draft, unit: int | None, separator: str, decimal: str | None) -> None:
    """`unit` is that of the task times, in seconds, if it is known."""
    found: dict[str, dict[Any, str]] = {}
    for entry in entries:
        if is_nothing(text(entry.cell)):
            continue
        try:
            if entry.setting == "closed":
                draft.restrictions += parse_closed(places(text(entry.cell)))
            else:
                found.setdefault(entry.setting, {})[value_of(entry, unit, separator, decimal)] = entry.place
        except InputError as error:
            if entry.sure:
                draft.fault(entry.place, str(error))
            else:
                draft.notes.append(f"ignored {entry.place}, where {error}")
        at_most(len(draft.restrictions), MAX_ARCS, "restrictions")
    for setting, values in found.items():
        if len(values) > 1:
            draft.doubts.append(f"the {_WORDS[setting]} is given as {some(values)}, so none of these is used")
        for value, place in values.items() if len(values) == 1 else ():
            setattr(draft, setting, value)
            draft.notes.append(f"{_WORDS[setting]} from {place}")
