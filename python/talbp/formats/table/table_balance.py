"""A balance from a table: today's station for each task, or the assignments of a result workbook."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from talbp.errors import InputError, some
from talbp.formats import scalars
from talbp.formats.columns.finding import find_table, holds_balance
from talbp.formats.columns.headers import Table, sheet_named
from talbp.formats.columns.references import References
from talbp.formats.decode import Document
from talbp.formats.draft import Findings
from talbp.formats.options import Options
from talbp.formats.plant.amounts import TaskRows
from talbp.formats.plant.moves import answer
from talbp.formats.plant.placements import Placements
from talbp.formats.plant.station_names import StationNames, station_names
from talbp.formats.sheets.opening import sheets_of
from talbp.formats.sheets.sheet import Sheet, text
from talbp.formats.table.by_content import figure_columns
from talbp.formats.table.link_columns import drop_false_links
from talbp.formats.table.reshape import by_side, from_stations, split_up
from talbp.formats.table.sieve import Sieve
from talbp.formats.table.task_rows import body
from talbp.formats.words.meanings import fold, is_nothing, is_total, tokens
from talbp.formats.words.roles import KEYS, without_asides
from talbp.limits import MAX_STATIONS, MAX_TASKS, at_most
from talbp.model.balance import Balance
from talbp.model.line import Line, Task
from talbp.model.models import overload_limit
from talbp.model.validate import cycle_limit, operator_count, station_count
from talbp.units import Time, whole_number

_NO_BALANCE = "the file holds no balance: there is no table with a column of tasks and a column 'Station'"
_RESULT_HEADERS = ["Task", "Name", "Station", "Side", "Start", "End", "Time", "Wait"]
_LIMITS: dict[str, Callable[[Time], Time]] = {
    "station_limit": station_count,
    "cycle_time_limit": cycle_limit,
    "operator_limit": operator_count,
    "overload": overload_limit,
    "sides": lambda value: whole_number(value, "the number of sides", 1, 2),
}


def parse(document: Document, line: Line, options: Options) -> Balance:
    if document.kind not in ("workbook", "delimited"):
        raise InputError(_NO_BALANCE)
    sheets = [split_up(sheet) for sheet in sheets_of(document)]
    findings = Findings()
    limits = _limits(sheets, findings)
    needed = {task.id: task.side for task in line.tasks} if limits.get("sides", line.sides) == 2 else None
    tasks = assigned_rows(balance_table(sheets, options), line.tasks)
    drop_false_links(tasks.table, tasks.rows)
    for column in tasks.table.columns("locked", "movable", "move-cost") if not (line.locked or line.move_costs) else ():
        if any(answer(cell) is not False for cell in tasks.table.sheet.texts(tasks.rows, column)):
            findings.doubts.append(f"{tasks.table.title(column)} was left out; it belongs in the file of the line")
    reader = Placements(tasks, needed, options, findings)
    balance = reader.balance(_names(reader, line, limits.get("station_limit") or 0, findings))
    findings.settle()
    if not balance.assignments:
        raise InputError("the file holds no balance: no task has a station")
    return replace(balance, **limits)


def _names(reader: Placements, line: Line, limit: int, findings: Findings) -> StationNames:
    """Those of the line's own stations, if they fit."""
    cells = reader.station_cells()
    own = line.today.names if line.today else {}
    last = max((int(key) for key in own if key.isdecimal()), default=0)
    known = StationNames([own.get(str(number), "") for number in range(1, min(last, MAX_STATIONS) + 1)])
    if known.names and all(known.knows(cell) or is_nothing(cell) for cell in set(cells.values())):
        return known
    named = (place.last for rule in line.restrictions for place in rule.named_places)
    reach = MAX_STATIONS if reader.start is not None else max(limit, line.stations or 0, *named)
    return station_names(cells, line.precedence, (), reach, findings)


def balance_table(sheets: list[Sheet], options: Options) -> Table:
    tables = [table for sheet in sheets if (table := find_table(sheet, options, holds_balance))]
    chosen = None if options.sheet is None else sheet_named(sheets, options.sheet, "--sheet")
    for better in (
        lambda table: table.sheet is chosen,
        lambda table: fold(table.sheet.name) == "assignments",
        lambda table: not table.sheet.hidden,
        lambda table: table.columns(*KEYS, "name"),
    ):
        tables = list(filter(better, tables)) or tables
    if len(tables) > 1:
        raise InputError(
            f"several sheets hold a balance: {some(repr(t.sheet.name) for t in tables)}; choose with --sheet"
        )
    if not tables:
        raise InputError(_NO_BALANCE)
    return tables[0]


def _limits(sheets: list[Sheet], findings: Findings) -> dict[str, Any]:
    """What the summary of a result workbook says, by the fields of `Balance`."""
    limits = {}
    for sheet in (sheet for sheet in sheets if fold(sheet.name) == "summary"):
        for row in sheet.filled(0, 100):
            label, value = (text(sheet.cell(row, column)) for column in (0, 1))
            if (key := "_".join(tokens(without_asides(label)))) in _LIMITS and not is_nothing(value):
                with findings.at(sheet.place(row, 1)):
                    limits[key] = _LIMITS[key](scalars.number(value, f"the {label.lower()}"))
    return limits


def assigned_rows(table: Table, tasks: Sequence[Task]) -> TaskRows:
    """The rows that assign a task, and the task of each. One that the line lacks is kept, for `check` to name."""
    if table.headers[: len(_RESULT_HEADERS)] == _RESULT_HEADERS:
        # The user's own columns follow, and may have any header.
        later = range(len(_RESULT_HEADERS), len(table.headers))
        table.roles[later.start :] = ["sequence" if table.headers[c] == "Sequence" else None for c in later]
    table.fill_merged()
    table = by_side(table)
    if len(table.columns("station")) > 1:
        table = from_stations(table, figure_columns(table)) or table
    sheet, references = table.sheet, References(tasks, Findings())
    time = next(iter(table.columns("time", "time?")), None)
    rows, _ = body(table, time)
    keys = table.columns(*KEYS, "label?", "name") or ([0] if table.roles[0] is None else [])
    key = max(keys, key=lambda c: _tasks_named(sheet.texts(rows[:300], c), references), default=None)
    if time is not None and (key is None or table.roles[key] == "name"):
        # The file of a line without ids, whose names may repeat.
        listed = Sieve(table, rows, key, [time], set()).tasks(Findings())
        names = [""] * len(listed) if key is None else sheet.texts(listed, key)
        if names == [task.name for task in tasks]:
            return TaskRows(table, listed, list(references.ids))
    if key is None:
        raise InputError(_NO_BALANCE)
    kept, ids = list[int](), list[str]()
    for row, name in zip(rows, sheet.texts(rows, key), strict=True):
        task = references.ids.get(name) or references.ids.get("'" + name) or references.one(name)
        if task or (name and not is_total(name) and name != table.headers[key]):
            found = [task] if task else references.known(name)
            ids += [name] if found is None else found
            kept += [row] * (len(ids) - len(kept))
            at_most(len(ids), 2 * MAX_TASKS, "assignments")
    return TaskRows(table, kept, ids)


def _tasks_named(cells: list[str], references: References) -> int:
    return len({task for cell in cells for task in references.known(cell) or ()})
