"""A line from sheets: choose the one with the tasks, read it, then take what the others add."""

from talbp.errors import InputError, some
from talbp.formats.arcs import arc_tables
from talbp.formats.arcs.bare_pairs import holds_only_pairs
from talbp.formats.arcs.matrix import find_matrix
from talbp.formats.columns.headers import (
    ensure_given_columns,
    find_table,
    sheet_named,
)
from talbp.formats.columns.references import References
from talbp.formats.decode import Document
from talbp.formats.draft import Draft
from talbp.formats.options import Options
from talbp.formats.sheets.sheet import UNCALCULATED, Sheet
from talbp.formats.table import settings
from talbp.formats.table.choosing import is_help, task_table
from talbp.formats.table.reshape import split_up, stacked
from talbp.formats.table.side_column import holds_sides, read_side_sheet
from talbp.formats.table.task_rows import references_in
from talbp.formats.table.task_table import TaskTable
from talbp.formats.words.meanings import mentions
from talbp.formats.words.roles import LINKS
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
    if any(UNCALCULATED in fault.cause for fault in draft.faults):
        draft.fault("", "some formulas were never calculated; open the workbook in a spreadsheet program and save it")
    return draft


def draft_of(sheets: list[Sheet], options: Options, arcs_elsewhere: bool = False) -> Draft:
    draft = Draft()
    table, rivals = task_table(sheets, options, draft)
    ensure_given_columns(table, options)
    table = stacked(table, draft)
    others = [sheet for sheet in sheets if sheet.name != table.sheet.name and sheet.filled(0, 1)]
    tasks = TaskTable(table, options, draft, _named_in([sheet for sheet in others if sheet.name not in rivals]))
    has_arcs = tasks.read_relations()
    entries = tasks.settings()
    asides = {sheet.name for sheet in others if _is_about_other_things(sheet, tasks.references)}
    usable = [sheet for sheet in others if sheet.name not in asides]
    arc_sheets, ignored = _arc_sheets(sheets, usable, rivals, options, bool(draft.arcs)), []
    plain = [sheet for sheet in usable if sheet.name not in rivals and not sheet.hidden]
    if not (has_arcs or draft.arcs or arc_sheets or options.arcs is not None):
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
    has_arcs = has_arcs or bool(draft.arcs) or arcs_elsewhere or options.arcs is not None or options.in_order
    columns = tasks.account(has_arcs)
    if draft.sides is None and any(p.side != "E" for r in draft.restrictions if isinstance(r, Fixed) for p in r.places):
        draft.sides = 2
    settings.apply(entries, draft, tasks.times.unit, table.sheet.separator, options.decimal or tasks.times.mark)
    draft.notes += [f"ignored sheet {some(ignored)}"] if ignored else []
    if not has_arcs and len(draft.tasks) > 1:
        matrices = [sheet for sheet in plain if find_matrix(sheet, tasks.references, 0, sure=True)]
        advice = f"--arcs-sheet {matrices[0].name!r} reads that sheet's matrix" if matrices else "--arcs adds them"
        draft.doubts.append(
            f"no precedence relations were found, so the tasks may be done in any order; {advice}, "
            "and --in-order keeps the order of the rows"
        )
    draft.layout = (f"sheet {table.sheet.name!r}: " if table.sheet.name else "") + columns
    return draft


def _is_about_other_things(sheet: Sheet, references: References) -> bool:
    """Instructions may show the headers of a list of arcs, but they are named as such or name no task."""
    if arc_tables.kind_by_name(sheet) or not (table := arc_tables.find_links(sheet)):
        return is_help(sheet) and not arc_tables.kind_by_name(sheet)
    cells = (cell for row in sheet.filled(table.start, 300) for cell in sheet.rows[row][:50])
    return is_help(sheet) or not any(map(references.known, cells))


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
