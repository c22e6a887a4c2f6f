"""A line from sheets: choose the one with the tasks, read it, then take what the others add."""

from talbp.errors import InputError
from talbp.formats.arcs import arc_tables
from talbp.formats.arcs.bare_pairs import holds_only_pairs
from talbp.formats.columns.headers import (
    Table,
    ensure_given_columns,
    find_table,
    headers_of,
    holds_tasks,
    sheet_named,
    table_at,
    transposed,
)
from talbp.formats.decode import Document
from talbp.formats.draft import Draft, some
from talbp.formats.options import Options
from talbp.formats.sheets.sheet import Sheet
from talbp.formats.table import settings
from talbp.formats.table.reshape import split_up, stacked
from talbp.formats.table.side_column import holds_sides, read_side_sheet
from talbp.formats.table.task_rows import references_in
from talbp.formats.table.task_table import TaskTable
from talbp.formats.words.meanings import mentions
from talbp.formats.words.roles import KEYS, LINKS
from talbp.model.restrictions import Fixed


def sheets_of(document: Document, holds_tasks: bool = True) -> list[Sheet]:
    if document.kind == "workbook":
        from talbp.formats.sheets.workbook import read_sheets

        return read_sheets(document.data, holds_tasks)
    from talbp.formats.sheets.delimited import read_sheet

    return [read_sheet(document.text, holds_tasks)]


def parse(document: Document, options: Options) -> Draft:
    draft = draft_of([split_up(sheet) for sheet in sheets_of(document)], options)
    draft.notes += document.notes
    return draft


def draft_of(sheets: list[Sheet], options: Options, arcs_elsewhere: bool = False) -> Draft:
    draft = Draft()
    table, rivals = _task_table(sheets, options, draft)
    ensure_given_columns(table, options)
    table = stacked(table, draft)
    others = [sheet for sheet in sheets if sheet.name != table.sheet.name and sheet.filled(0, 1)]
    tasks = TaskTable(table, options, draft, _named_in([sheet for sheet in others if sheet.name not in rivals]))
    has_arcs = tasks.read_relations()
    entries = tasks.settings()
    arc_sheets, ignored = _arc_sheets(sheets, others, rivals, options, bool(draft.arcs)), []
    plain = [sheet for sheet in others if sheet.name not in rivals and not sheet.hidden]
    if not (has_arcs or draft.arcs or arc_sheets or options.arcs):
        pairs = [s for s in plain if not arc_tables.kind_by_name(s) and holds_only_pairs(s, tasks.references)]
        if len(pairs) == 1:
            arc_sheets = pairs
            draft.doubts.append(f"the pairs on sheet {pairs[0].name!r} were taken for arcs; --arcs-sheet says so")
    for sheet in others:
        kind = arc_tables.kind_by_name(sheet)
        kind = "arcs" if sheet in arc_sheets and (options.arcs_sheet is not None or not kind) else kind
        how, before = None, len(draft.arcs)
        sided = find_table(sheet, Options(), holds_sides) if sheet in plain and draft.sides is None else None
        if sides := sided is not None and read_side_sheet(sided, tasks.references, draft):
            draft.notes.append(f"sides from sheet {sheet.name!r}")
        if sheet in arc_sheets or (sheet in plain and not _may_hold_arcs(sheet)):
            how = arc_tables.read_sheet(sheet, tasks.references, draft, kind)
        if how:
            draft.notes.append(f"{'arcs' if len(draft.arcs) > before else 'also'} from sheet {sheet.name!r} ({how})")
        elif mentions("SETTING_SHEETS", sheet.name) and sheet in plain:
            entries += (found := list(settings.labelled(sheet, sheet.filled(0, 100))))
            ignored += [] if found else [repr(sheet.name)]
        elif kind and sheet in arc_sheets and not draft.arcs:
            draft.fault(f"sheet {sheet.name!r}", "no arcs between the tasks were found; give two columns, From and To")
        elif not sides:
            ignored.append(repr(sheet.name))
            if sheet in plain and (kind not in (None, "arcs") or mentions("RULE_WORDS", sheet.name)):
                draft.doubts.append(f"sheet {sheet.name!r} was left out; give restrictions as columns of the tasks")
    has_arcs = has_arcs or bool(draft.arcs) or arcs_elsewhere or options.arcs is not None
    columns = tasks.account(has_arcs)
    if draft.sides is None and any(p.side != "E" for r in draft.restrictions if isinstance(r, Fixed) for p in r.places):
        draft.sides = 2
    settings.apply(entries, draft, tasks.times.unit, table.sheet.separator, options.decimal or tasks.times.mark)
    draft.notes += [f"ignored sheet {some(ignored)}"] if ignored else []
    if not has_arcs and len(draft.tasks) > 1:
        draft.doubts.append("no precedence relations were found, so the tasks may be done in any order; see --arcs")
    draft.layout = (f"sheet {table.sheet.name!r}: " if table.sheet.name else "") + columns
    return draft


def _task_table(sheets: list[Sheet], options: Options, draft: Draft) -> tuple[Table, set[str]]:
    """The table of tasks, and the names of the other sheets that hold one."""
    chosen = sheets if options.sheet is None else [sheet_named(sheets, options.sheet, "--sheet")]
    tables = [table for sheet in sheets if (table := find_table(sheet, options, holds_tasks))]
    names = {table.sheet.name for table in tables}
    tables = [table for table in tables if table.sheet in chosen]
    if not any(table.columns("time") for table in tables):
        turned = [
            table for sheet in chosen if (t := transposed(sheet)) and (table := find_table(t, options, holds_tasks))
        ]
        tables = [table for table in turned if table.columns("time") and table.columns(*KEYS, "name")] or tables
    if not tables:
        raise InputError(_why_no_table(chosen, options))
    for better in (
        lambda table: table.sheet.filled(table.start, 1),
        lambda table: not table.sheet.hidden,
        lambda table: table.columns(*KEYS, "name"),
    ):
        tables = list(filter(better, tables)) or tables
    if len(tables) > 1:
        listed = some(repr(table.sheet.name) for table in tables)
        if len(tables := [table for table in tables if table.columns("predecessors", "successors")]) != 1:
            raise InputError(f"several sheets hold tasks: {listed}; choose one with --sheet")
        draft.doubts.append(f"of the sheets {listed}, the one with precedence relations was read; --sheet chooses")
    draft.notes += ["a column a task"] if tables[0].sheet.transposed else []
    return tables[0], names - {tables[0].sheet.name}


def _why_no_table(sheets: list[Sheet], options: Options) -> str:
    rows = [table_at(sheet, row, options) for sheet in sheets for row in sheet.filled(0, 30)]
    if not rows:
        return "there are no tasks: " + ("every sheet is empty" if len(sheets) > 1 else "the table is empty")
    best = max(rows, key=lambda table: (len(set(table.roles) - {None}), min(sum(map(bool, table.headers)), 2)))
    ensure_given_columns(best, options)
    holds = f"{best.sheet.place(best.top) if not best.sheet.is_frame else 'the header'} holds {headers_of(best)}"
    if best.columns("time", "time?"):
        return f"no column of tasks was found: {holds}; name it with --column HEADER=id"
    return (
        f"no column of task times was found: {holds}. A table needs a header such as Task, Time, Side, Predecessors; "
        "--time-column and --column HEADER=ROLE name the columns of any other"
    )


def _may_hold_arcs(sheet: Sheet) -> bool:
    kind, table = arc_tables.kind_by_name(sheet), arc_tables.find_links(sheet)
    if table is None or kind not in (None, "arcs"):
        return kind == "arcs"
    return bool(arc_tables.two_ends(table) or table.columns("predecessors", "successors", "pairs"))


def _arc_sheets(
    sheets: list[Sheet], others: list[Sheet], rivals: set[str], options: Options, has_arcs: bool
) -> list[Sheet]:
    """Another line's arcs may fit these tasks too, so several sheets of arcs are not merged."""
    if options.arcs is not None:
        return []
    if options.arcs_sheet is not None:
        return [sheet_named(sheets, options.arcs_sheet, "--arcs-sheet")]
    if has_arcs and rivals:
        return []
    found = [sheet for sheet in others if sheet.name not in rivals and _may_hold_arcs(sheet)]
    found = [sheet for sheet in found if not sheet.hidden] or ([] if has_arcs else found)
    if len(found) > 1 and not has_arcs:
        listed = some(repr(sheet.name) for sheet in found)
        raise InputError(f"several sheets may hold the arcs: {listed}; choose one with --arcs-sheet")
    return found if len(found) == 1 else []


def _named_in(sheets: list[Sheet]) -> set[str]:
    tables = [table for sheet in sheets if (table := arc_tables.find_links(sheet))]
    return {
        name
        for table in tables
        for name in references_in(table, table.sheet.filled(table.start, 300), table.columns(*LINKS, "from", "to"))
    }
