"""Which sheet holds the tasks, and where on it the table is."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from talbp.errors import InputError, some
from talbp.formats.arcs import arc_tables
from talbp.formats.columns.finding import find_table, has_figures_below, holds_tasks
from talbp.formats.columns.headers import (
    Table,
    columns_named,
    ensure_given_columns,
    headers_of,
    sheet_named,
    table_at,
    transposed,
)
from talbp.formats.columns.time_column import choices
from talbp.formats.draft import Findings
from talbp.formats.options import Options
from talbp.formats.plant.models import column_of
from talbp.formats.sheets.sheet import Sheet
from talbp.formats.table.by_content import figure_columns, headless, name_unheaded
from talbp.formats.table.reshape import from_stations
from talbp.formats.words.meanings import phrase_meaning
from talbp.formats.words.roles import KEYS, LINKS


def task_table(sheets: list[Sheet], models: list[str], options: Options, findings: Findings) -> tuple[Table, set[str]]:
    """The table of tasks, and the names of the other sheets that hold one. The names of `models` may head times."""
    chosen = sheets if options.sheet is None else [sheet_named(sheets, options.sheet, "--sheet")]
    found = list(_headed(chosen, options))
    tables = _best(found if any(map(_is_timed, found)) else _unusual(chosen, models, options) or found)
    if not tables:
        raise InputError(_why_no_table(chosen, options))
    if len(tables) > 1:
        listed = some(repr(table.sheet.name) for table in tables)
        if len(tables := [table for table in tables if table.columns("predecessors", "successors")]) != 1:
            raise InputError(f"several sheets hold tasks: {listed}; choose one with --sheet")
        findings.doubts.append(f"of the sheets {listed}, the one with precedence relations was read; --sheet chooses")
    table = tables[0]
    if not table.notes and table.columns("time") and len(table.columns("station")) != 1:
        table = from_stations(table, figure_columns(table)) or table
    name_unheaded(table)
    findings.notes += table.notes
    if table.top == table.start:
        findings.doubts.append(f"there is no header: {table.sheet.place(table.top)} was read as the first task")
    others = [sheet for sheet in sheets if sheet.name != table.sheet.name]
    rivals = (rival for rival in _headed(others, options.without_letters()) if has_figures_below(rival))
    return table, {rival.sheet.name for rival in rivals}


def is_help(sheet: Sheet) -> bool:
    return phrase_meaning("HELP_SHEETS", sheet.name) is not None


def _headed(sheets: list[Sheet], options: Options) -> Iterator[Table]:
    return filter(None, (find_table(sheet, options, holds_tasks) for sheet in sheets))


def _is_timed(table: Table) -> bool:
    return bool(table.columns("time")) and has_figures_below(table) and not _is_aside(table)


def _is_aside(table: Table) -> bool:
    """Whether the sheet is about something else, though its columns may look like those of tasks."""
    links = arc_tables.find_links(table.sheet)
    lists_arcs = links is not None and arc_tables.two_ends(links) and not links.columns("time", "time?")
    return is_help(table.sheet) or bool(lists_arcs and links and links.top == table.top)


def _best(tables: list[Table]) -> list[Table]:
    preferences: tuple[Callable[[Table], object], ...] = (
        lambda table: table.sheet.filled(table.start, 1),
        has_figures_below,
        lambda table: not _is_aside(table),
        lambda table: not table.sheet.hidden,
        lambda table: table.columns(*KEYS, "name"),
        lambda table: not arc_tables.kind_by_name(table.sheet),
    )
    for better in preferences:
        tables = list(filter(better, tables)) or tables
    return tables


def _unusual(sheets: list[Sheet], models: list[str], options: Options) -> list[Table]:
    """The tables of the first layout that any sheet has, where none has a header with a plain time."""
    sheets = [sheet for sheet in sheets if not is_help(sheet)] or sheets
    for layout in (partial(_by_model, models), _turned, _doubtful, _only_timed, _by_station, headless):
        if tables := [table for sheet in sheets if (table := layout(sheet, options))]:
            return tables
    return []


def _turned(sheet: Sheet, options: Options) -> Table | None:
    turned = None if options.has_letters else transposed(sheet)
    table = turned and find_table(turned, options, holds_tasks)
    if table and table.columns("time") and table.columns(*KEYS, "name") and has_figures_below(table):
        return replace(table, notes=["a column a task"])
    return None


def _doubtful(sheet: Sheet, options: Options) -> Table | None:
    table = find_table(sheet, options, holds_tasks)
    return table if table and has_figures_below(table) and not _is_aside(table) else None


def _only_timed(sheet: Sheet, options: Options) -> Table | None:
    """Only the times have a header that is known. Names under none, or under an unknown one, must stand before them."""
    table = find_table(sheet, options, lambda roles: "time" in roles)
    if table is None or not (times := set(table.columns("time")) & set(figure_columns(table))):
        return None
    return table if table.sheet.filled(table.start, 1) and min(times) > 0 else None


def _untimed(sheet: Sheet, options: Options) -> Table | None:
    """A list of tasks whose columns of figures have no header that says `time`."""
    table = find_table(sheet, options, lambda roles: bool(roles & {*KEYS, "name", *LINKS}))
    return table if table and figure_columns(table) and not arc_tables.two_ends(table) else None


def _by_model(models: list[str], sheet: Sheet, options: Options) -> Table | None:
    table = _untimed(sheet, options) if models else None
    fits = table and any(columns_named(table.headers, name) or column_of(table, name) is not None for name in models)
    return table if fits else None


def _by_station(sheet: Sheet, options: Options) -> Table | None:
    table = _untimed(sheet, options)
    return table and from_stations(table, figure_columns(table))


def _why_no_table(sheets: list[Sheet], options: Options) -> str:
    untimed = [table for sheet in sheets if (table := _untimed(sheet, options))]
    rows = _best(untimed) or [table_at(sheet, row, options) for sheet in sheets for row in sheet.filled(0, 30)]
    if not rows:
        return "there are no tasks: " + ("every sheet is empty" if len(sheets) > 1 else "the table is empty")
    best = max(rows, key=_likeness)
    ensure_given_columns(best, options)
    holds = f"{best.sheet.place(best.top) if not best.sheet.is_frame else 'the header'} holds {headers_of(best)}"
    if best.columns("time", "time?"):
        return f"no column of tasks was found: {holds}; name it with --column HEADER=id"
    if untimed:
        return f"no column of task times was found: {holds}. There are figures in {choices(best, figure_columns(best))}"
    return (
        f"no column of task times was found: {holds}. A table needs a header such as Task, Time, Side, Predecessors; "
        "--time-column and --column HEADER=ROLE name the columns of any other, by header or by letter as in @B"
    )


def _likeness(table: Table) -> tuple[bool, int, int, int]:
    """How much a row looks like the header of the tasks, and not of arcs or of the line's values."""
    is_other = arc_tables.two_ends(table) or phrase_meaning("SETTING_SHEETS", table.sheet.name)
    known = len(set(table.roles) - {None})
    return not is_other, known, min(sum(map(bool, table.headers)), 2), len(table.sheet.rows)
