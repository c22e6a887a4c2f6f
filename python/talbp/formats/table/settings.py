"""Values for the whole line: stations, cycle time, sides, overload, tools per station and closed stations."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

from talbp.errors import InputError, some
from talbp.formats import scalars
from talbp.formats.columns.headers import Table
from talbp.formats.columns.links import places
from talbp.formats.columns.times import Times, amount
from talbp.formats.draft import Draft, Findings
from talbp.formats.options import parse_closed
from talbp.formats.plant import takt
from talbp.formats.plant.entries import Entry, labelled
from talbp.formats.sheets.sheet import is_figure, text
from talbp.formats.words.labels import likeness, setting_of
from talbp.formats.words.meanings import UNKNOWN, meaning, plant_concepts
from talbp.formats.words.roles import KEYS, LINKS, SETTINGS, without_asides
from talbp.limits import MAX_ARCS, MAX_COUNT, at_most
from talbp.model.models import overload_limit
from talbp.model.validate import cycle_limit, station_count
from talbp.units import Time, whole_number

_ROWS_SEARCHED = 60
_OF_TASKS = (*KEYS, *LINKS, "name", "side")
_WIDEST = 200
_WORDS = {"stations": "number of stations", "cycle_time": "cycle time", "sides": "number of sides"}
_NEVER_IGNORED = {"overload": "overload", "tools_per_station": "tools per station"}


def label_test(table: Table, rows: list[int]) -> Callable[[str], bool]:
    """Tells the labels below a table from tasks such as `Rest`, `Break edges` and `Check max torque`."""
    last = (next(filter(None, map(text, table.sheet.rows[row])), "") for row in rows[-_ROWS_SEARCHED:])
    has_shift = any(setting_of(label) in ("shift", "available") for label in last)

    def is_label(label: str) -> bool:
        setting = setting_of(label)
        if setting == "limit":
            return any(likeness(label, table.header(c)) for c, role in enumerate(table.roles) if role not in _OF_TASKS)
        if setting in takt.SETTINGS:
            return has_shift
        return setting in SETTINGS or (bool(setting) and UNKNOWN not in plant_concepts(without_asides(label)))

    return is_label


def values_below(table: Table, rows: list[int]) -> list[int]:
    """The rows with a label and a value in a last block of short rows, whichever columns those fall into."""
    block: dict[int, str] = {}
    for above, row in reversed(list(pairwise(rows[-_ROWS_SEARCHED:]))):
        cells = list(filter(None, map(text, table.sheet.rows[row])))
        if len(cells) > 3:
            break
        block[row] = cells[0] if cells else ""
        if row > above + 1:
            is_label = label_test(table, rows)
            return sorted(row for row, label in block.items() if is_label(label))
    return []


def take_margin(table: Table) -> list[Entry]:
    """The labelled values to the right of a table, beyond a blank column. Their cells are wiped."""
    sheet = table.sheet
    rows = [table.top, *sheet.filled(table.start, _ROWS_SEARCHED)]
    last = max(table.columns(*KEYS, *LINKS, "time"), default=0)
    width = min(max(len(sheet.rows[row]) for row in rows), _WIDEST)
    gap = next((column for column in range(last + 1, width) if not sheet.is_filled(rows, column)), width)
    found = [entry for entry in labelled(sheet, rows, gap, down=False) if entry.setting]
    found = [entry for entry in found if is_figure(entry.cell) or entry.setting == "closed"]
    # In a column of remarks, which has a cell for each task, `max torque` is no label.
    found = [entry for entry in found if not _is_column_of_tasks(table, entry.cells[-1][1])]
    for row, column in (cell for entry in found for cell in entry.cells):
        sheet.put(row, column, "")
        if row == table.top < table.start and column < len(table.headers):
            table.headers[column] = ""
            table.roles[column] = None
    return found


def _is_column_of_tasks(table: Table, column: int) -> bool:
    header = table.header(column)
    if not header or is_figure(header) or setting_of(header) or meaning("VALUE_HEADERS", header):
        return False
    return all(table.sheet.texts(table.sheet.filled(table.start, 2), column))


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
