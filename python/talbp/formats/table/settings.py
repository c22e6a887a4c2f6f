"""Values for the whole line: stations, cycle time, sides, overload, tools per station and closed stations."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any

from talbp.errors import InputError, some
from talbp.formats import scalars
from talbp.formats.columns.headers import Table
from talbp.formats.columns.links import places
from talbp.formats.columns.times import Times, amount
from talbp.formats.draft import Draft, Findings
from talbp.formats.options import parse_closed
from talbp.formats.plant.entries import Entry, labelled
from talbp.formats.sheets.sheet import is_figure, text
from talbp.formats.words.labels import setting_of
from talbp.formats.words.roles import KEYS, LINKS, SETTINGS
from talbp.limits import MAX_ARCS, MAX_COUNT, at_most
from talbp.model.models import overload_limit
from talbp.model.validate import cycle_limit, station_count
from talbp.units import Time, whole_number

_MARGIN_ROWS = 60
_WIDEST = 200
_WORDS = {"stations": "number of stations", "cycle_time": "cycle time", "sides": "number of sides"}
_NEVER_IGNORED = {"overload": "overload", "tools_per_station": "tools per station"}


def take_margin(table: Table) -> list[Entry]:
    """The labelled values to the right of a table, beyond a blank column. Their cells are wiped."""
    sheet = table.sheet
    rows = [table.top, *sheet.filled(table.start, _MARGIN_ROWS)]
    last = max((column for column, role in enumerate(table.roles) if role in (*KEYS, *LINKS, "time")), default=0)
    width = min(max(len(sheet.rows[row]) for row in rows), _WIDEST)
    gap = next((column for column in range(last + 1, width) if not sheet.is_filled(rows, column)), width)
    found = [entry for entry in labelled(sheet, rows, gap, down=False) if entry.setting]
    found = [entry for entry in found if is_figure(entry.cell) or entry.setting == "closed"]
    for row, column in (cell for entry in found for cell in entry.cells):
        sheet.put(row, column, "")
        if row == table.top < table.start and column < len(table.headers):
            table.headers[column] = ""
            table.roles[column] = None
    return found


def in_columns(table: Table, rows: list[int], columns: Iterable[int]) -> Iterator[Entry]:
    """Columns that are headed by a label. Unless that is sure, they must hold just one value."""
    for column in columns:
        header = table.header(column)
        if not (setting := setting_of(header)):
            continue
        sure = table.roles[column] in SETTINGS
        cells = table.sheet.cells(rows, column)
        values = {cell: row for cell, row in zip(cells, rows, strict=True) if text(cell)}
        is_single = setting not in _WORDS and [bool(text(cell)) for cell in cells] == [True] + [False] * (len(rows) - 1)
        if sure or (is_single and is_figure(cells[0])):
            table.roles[column] = table.roles[column] if sure else "setting"
            yield from (
                Entry(setting, header, cell, table.sheet.place(row, column), sure) for cell, row in values.items()
            )


def value_of(entry: Entry, unit: int | None, separator: str, decimal: str | None) -> Time:
    if entry.setting == "stations":
        return station_count(scalars.whole(text(entry.cell), "the number of stations"))
    if entry.setting == "sides":
        return whole_number(scalars.whole(text(entry.cell), "the number of sides"), "the number of sides", 1, 2)
    if entry.setting == "tools_per_station":
        what = "the number of tools per station"
        return whole_number(scalars.whole(text(entry.cell), what), what, 1, MAX_COUNT)
    if entry.setting == "overload":
        value = amount(entry.cell, "the overload", decimal)
        # A spreadsheet stores a typed 30% as 0.3.
        return overload_limit(100 * value if value < 1 or text(entry.cell).endswith("%") else value)
    times = Times([entry.cell], entry.label, separator, decimal, Findings())
    time = cycle_limit(times.read(entry.cell, lambda: "the cycle time"))
    return cycle_limit(Fraction(str(time)) * times.unit / unit) if unit and times.unit else time


def values(
    entries: Iterable[Entry], findings: Findings, unit: int | None, separator: str, decimal: str | None
) -> dict[str, Any]:
    """The settings that are plain numbers. `unit` is that of the task times, in seconds, if it is known."""
    found: dict[str, dict[Time, str]] = {}
    for entry in (entry for entry in entries if entry.setting in _WORDS or entry.setting in _NEVER_IGNORED):
        try:
            found.setdefault(entry.setting, {})[value_of(entry, unit, separator, decimal)] = entry.place
        except InputError as error:
            if entry.sure or entry.setting in _NEVER_IGNORED:
                findings.fault(entry.place, str(error))
            else:
                findings.notes.append(f"ignored {entry.place}, where {error}")
    chosen = {}
    for setting, places_of in found.items():
        name = (_WORDS | _NEVER_IGNORED)[setting]
        if len(places_of) > 1:
            findings.doubts.append(f"the {name} is given as {some(places_of)}, so none of these is used")
        for value, place in places_of.items() if len(places_of) == 1 else ():
            chosen[setting] = value
            findings.notes.append(f"{name} from {place}")
    return chosen


def close_stations(entries: Iterable[Entry], numbered: Callable[[str], str], draft: Draft) -> None:
    for entry in (entry for entry in entries if entry.setting == "closed"):
        with draft.at(entry.place):
            draft.restrictions += parse_closed(places(numbered(text(entry.cell))))
        at_most(len(draft.restrictions), MAX_ARCS, "restrictions")
