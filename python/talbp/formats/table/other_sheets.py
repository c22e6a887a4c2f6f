"""What the other sheets of a workbook add to the tasks: arcs, sides and restrictions."""

from talbp.errors import InputError, some
from talbp.formats.arcs import arc_tables
from talbp.formats.arcs.bare_pairs import holds_only_pairs
from talbp.formats.arcs.matrix import find_matrix
from talbp.formats.columns.finding import find_table
from talbp.formats.columns.headers import sheet_named
from talbp.formats.columns.references import References
from talbp.formats.draft import Draft
from talbp.formats.options import Options
from talbp.formats.sheets.sheet import Sheet
from talbp.formats.table.choosing import is_help
from talbp.formats.table.side_column import holds_sides, read_side_sheet
from talbp.formats.table.task_rows import references_in
from talbp.formats.words.roles import LINKS


def read_others(
    sheets: list[Sheet],
    others: list[Sheet],
    rivals: set[str],
    references: References,
    options: Options,
    draft: Draft,
    has_arcs: bool,
) -> list[Sheet]:
    """Returns those of the `others` that were read. The `rivals` hold the tasks of another line."""
    usable = [sheet for sheet in others if not _is_about_other_things(sheet, references)]
    plain = [sheet for sheet in usable if sheet.name not in rivals and not sheet.hidden]
    arc_sheets = _arc_sheets(sheets, usable, rivals, options, bool(draft.arcs))
    if not (has_arcs or draft.arcs or arc_sheets or options.arcs is not None):
        pairs = [s for s in plain if not arc_tables.kind_by_name(s) and holds_only_pairs(s, references)]
        if len(pairs) == 1:
            arc_sheets = pairs
            draft.doubts.append(f"the pairs on sheet {pairs[0].name!r} were taken for arcs; --arcs-sheet says so")
    read = []
    for sheet in others:
        kind = arc_tables.kind_by_name(sheet)
        kind = "arcs" if sheet in arc_sheets and (options.arcs_sheet is not None or not kind) else kind
        sided = find_table(sheet, Options(), holds_sides) if sheet in plain and draft.sides is None else None
        if sided is not None and read_side_sheet(sided, references, draft):
            draft.notes.append(f"sides from sheet {sheet.name!r}")
            read.append(sheet)
        known = len(draft.arcs)
        may_add = sheet in arc_sheets or (sheet in plain and not _may_hold_arcs(sheet))
        if may_add and (how := arc_tables.read_sheet(sheet, references, draft, kind)):
            draft.notes.append(f"{'arcs' if len(draft.arcs) > known else 'also'} from sheet {sheet.name!r} ({how})")
            read.append(sheet)
        elif kind and sheet in arc_sheets and not draft.arcs:
            draft.fault(f"sheet {sheet.name!r}", "no arcs between the tasks were found; give two columns, From and To")
    return read


def no_arcs_doubt(others: list[Sheet], references: References) -> str:
    matrices = [sheet for sheet in others if find_matrix(sheet, references, 0, sure=True)]
    advice = f"--arcs-sheet {matrices[0].name!r} reads that sheet's matrix" if matrices else "--arcs adds them"
    return (
        f"no precedence relations were found, so the tasks may be done in any order; {advice}, "
        "and --in-order keeps the order of the rows"
    )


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


def named_in(sheets: list[Sheet]) -> set[str]:
    tables = [table for sheet in sheets if (table := arc_tables.find_links(sheet))]
    return {
        name
        for table in tables
        for name in references_in(table, table.sheet.filled(table.start, 300), table.columns(*LINKS, "from", "to"))
    }
