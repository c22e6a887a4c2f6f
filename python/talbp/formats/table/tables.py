"""A line from sheets: choose the one with the tasks, read it, then take what stands around it."""

from talbp.errors import some
from talbp.formats.arcs import arc_tables
from talbp.formats.columns.headers import ensure_given_columns
from talbp.formats.columns.links import read_places
from talbp.formats.decode import Document
from talbp.formats.draft import Draft, shown
from talbp.formats.options import Options
from talbp.formats.plant import takt
from talbp.formats.plant.amounts import TaskRows, read_capacities
from talbp.formats.plant.entries import Entry, labelled
from talbp.formats.plant.lists import Item, Listing, take_lists
from talbp.formats.plant.models import find_models
from talbp.formats.plant.moves import read_moves
from talbp.formats.plant.tools import read_tools, tool_counts
from talbp.formats.sheets.opening import sheets_of
from talbp.formats.sheets.sheet import UNCALCULATED, Sheet, text
from talbp.formats.table import settings
from talbp.formats.table.choosing import is_help, task_table
from talbp.formats.table.ignored import account
from talbp.formats.table.other_sheets import named_in, no_arcs_doubt, read_others
from talbp.formats.table.reshape import split_up, stacked
from talbp.formats.table.task_table import TaskTable
from talbp.formats.table.today import Today
from talbp.formats.words.labels import likeness
from talbp.formats.words.meanings import is_nothing, mentions
from talbp.formats.words.roles import SETTINGS
from talbp.model.restrictions import Tool

_LONGEST_SETTINGS = 100  # Rows.


def parse(document: Document, options: Options) -> Draft:
    draft = draft_of([split_up(sheet) for sheet in sheets_of(document)], options)
    draft.notes += document.notes
    if any(UNCALCULATED in fault.cause for fault in draft.faults):
        draft.fault("", "some formulas were never calculated; open the workbook in a spreadsheet program and save it")
    return draft


def draft_of(sheets: list[Sheet], options: Options, arcs_elsewhere: bool = False) -> Draft:
    draft = Draft()
    lists = [listing for sheet in sheets if not is_help(sheet) for listing in take_lists(sheet)]
    model_names = [
        *map(str, options.models or ()),
        *(name for item in _items(lists, "model") for name in (item.name, *item.aliases)),
    ]
    table, rivals = task_table(sheets, model_names, options, draft)
    ensure_given_columns(table, options)
    table = stacked(table, draft)
    others = [sheet for sheet in sheets if sheet.name != table.sheet.name and sheet.filled(0, 1)]
    plain = [sheet for sheet in others if not (sheet.name in rivals or sheet.hidden or is_help(sheet))]
    by_sheet = {sheet: _entries(sheet) for sheet in plain}
    entries = [entry for found in by_sheet.values() for entry in found]
    models = find_models(table, lists, entries, options, draft)
    tasks = TaskTable(table, options, draft, named_in([s for s in others if s.name not in rivals]), models)

    has_arcs = tasks.read_relations()
    read = read_others(sheets, others, rivals, tasks.references, options, draft, has_arcs)
    has_arcs = has_arcs or bool(draft.arcs) or arcs_elsewhere or options.arcs is not None or options.in_order
    if not has_arcs and len(draft.tasks) > 1:
        draft.doubts.append(no_arcs_doubt(plain, tasks.references))

    holds_values = {sheet for sheet, found in by_sheet.items() if sheet not in read and _holds_values(sheet, found)}
    read += [sheet for sheet, found in by_sheet.items() if any(entry not in entries for entry in found)]
    entries = tasks.entries() + [entry for entry in entries if any(entry in by_sheet[s] for s in holds_values)]
    given = {entry.setting for entry in entries}
    if models and models.volume and not given & {"demand", "output"} and given & {"shift", "available"}:
        entries.append(models.volume)
    entries = [entry for entry in entries if not is_nothing(text(entry.cell))]
    today = _read_plant(tasks, entries, lists, [sheet for sheet in plain if sheet not in read])

    tools = {rule.name for rule in draft.restrictions if isinstance(rule, Tool)}
    listed = {each.sheet for each in lists if each.kind != "count" or any(item.name in tools for item in each.items)}
    left_out = [sheet for sheet in others if sheet not in (*read, *holds_values, today.sheet)]
    _note_left_out([sheet for sheet in left_out if sheet.name not in listed], plain, draft)
    draft.layout = (f"sheet {table.sheet.name!r}: " if table.sheet.name else "") + account(tasks, has_arcs)
    return draft


def _items(lists: list[Listing], kind: str) -> list[Item]:
    return [item for listing in lists if listing.kind == kind for item in listing.items]


def _entries(sheet: Sheet) -> list[Entry]:
    rows = sheet.filled(0, _LONGEST_SETTINGS + 1)
    return (
        list(labelled(sheet, rows)) if len(rows) <= _LONGEST_SETTINGS or mentions("SETTING_SHEETS", sheet.name) else []
    )


def _holds_values(sheet: Sheet, entries: list[Entry]) -> bool:
    """A cycle time alone may be that of an old plan, so it counts only on a sheet that is named for the line."""
    given = {entry.setting for entry in entries} - {""}
    return bool(entries if mentions("SETTING_SHEETS", sheet.name) else given - set(SETTINGS))


def _read_plant(tasks: TaskTable, entries: list[Entry], lists: list[Listing], others: list[Sheet]) -> Today:
    """The values for the whole line, today's balance, and the restrictions that depend on those."""
    table, options, draft = tasks.table, tasks.options, tasks.draft
    rows = TaskRows(table, tasks.rows, tasks.ids)
    decimal = options.decimal or tasks.times.mark
    values = settings.values(entries, draft, tasks.times.unit, table.sheet.separator, decimal)
    draft.stations = values.get("stations")
    draft.cycle_time = values.get("cycle_time")
    draft.overload = values.get("overload", 0)
    draft.sides = values.get("sides", draft.sides)
    takt.read_shift([entry for entry in entries if entry.setting in takt.SETTINGS], options.decimal, draft)

    today = Today(rows, others, options, draft)
    tasks.used.update(today.used.items())
    read_places(draft, today.names.numbered)
    names_a_side = any(place.side != "E" for rule in draft.restrictions for place in rule.named_places)
    works_right = draft.today is not None and any(row.side == "R" for row in draft.today.assignments)
    if draft.sides is None and (names_a_side or works_right):
        draft.sides = 2
    settings.close_stations(entries, today.names.numbered, draft)
    tasks.used |= {column: str(table.roles[column]) for column in read_moves(rows, options, draft)}

    free = tasks.spare()
    # A list of resources may name columns as well as tools.
    counts = tool_counts(rows, lists, draft)
    amounts = [item for item in counts if any(likeness(item.name, table.header(column)) > 1 for column in free)]
    tools = [item for item in counts if item not in amounts]
    limits = [entry for entry in entries if entry.setting in ("limit", "")]
    limits += [Entry("limit", item.name, item.cell, item.place, False) for item in amounts + _items(lists, "max")]
    tasks.used |= {c: "limited" for c in read_capacities(rows, free, limits, options, draft) if c not in tasks.used}
    most = options.tools_per_station or values.get("tools_per_station")
    tasks.used |= dict.fromkeys(read_tools(rows, free, tools, most, tasks.references, draft), "tool")
    if unread := [
        shown(e.label) for e in entries if not e.setting and not any(e.place in note for note in draft.notes)
    ]:
        draft.notes.append(f"ignored the value {some(unread)}")
    return today


def _note_left_out(sheets: list[Sheet], plain: list[Sheet], draft: Draft) -> None:
    if sheets:
        draft.notes.append(f"ignored sheet {some((repr(sheet.name) for sheet in sheets), 100)}")
    for sheet in (sheet for sheet in sheets if sheet in plain):
        if arc_tables.kind_by_name(sheet) not in (None, "arcs") or mentions("RULE_WORDS", sheet.name):
            draft.doubts.append(f"sheet {sheet.name!r} was left out; give restrictions as columns of the tasks")
