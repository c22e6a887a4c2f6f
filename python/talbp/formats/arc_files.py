"""Precedence relations from a second file."""

from pathlib import Path

from talbp.errors import InputError, refuse
from talbp.formats.arcs import arc_tables
from talbp.formats.columns.headers import sheet_named
from talbp.formats.columns.references import References
from talbp.formats.decode import Document, load
from talbp.formats.draft import Draft, some
from talbp.formats.options import Options
from talbp.formats.sheets.sheet import Sheet
from talbp.formats.table.tables import sheets_of
from talbp.formats.text import tagged
from talbp.formats.text.json_text import keyed, loads


def add_arcs(draft: Draft, options: Options) -> None:
    path, found = Path(options.arcs or ""), Draft()
    try:
        document = load(path, options.encoding)
        sheet = _chosen(_sheets(document), options)
        how = arc_tables.read_sheet(sheet, References(draft.tasks, found), found, "arcs")
        refuse(found.faults)
        if not (how and (found.arcs or found.restrictions)):
            raise InputError("there are no arcs between the line's tasks; give two columns, From and To")
    except InputError as error:
        draft.faults += [f"{path}: {fault}" for fault in str(error).split("\n")]
        return
    draft.notes += [
        f"arcs from {path.name} ({how})" + (", added to the file's own" if draft.arcs else ""),
        *found.notes,
    ]
    draft.arcs += found.arcs
    draft.restrictions += found.restrictions
    draft.doubts += found.doubts


def _sheets(document: Document) -> list[Sheet]:
    if document.kind == "json":
        from talbp.formats.sheets.frames import sheet_of

        data = loads(document.text)
        arcs = keyed(data).get("precedence") if isinstance(data, dict) else data
        if not isinstance(arcs, list):
            raise InputError('there is no list "precedence"')
        if arcs and isinstance(arcs[0], dict):
            return [sheet_of(arcs)]
        return [Sheet([[str(end) for end in arc] if isinstance(arc, list) else [str(arc)] for arc in arcs])]
    if document.kind == "tagged":
        return [Sheet([[row] for row in tagged.arc_rows(document.text)])]
    if document.kind == "in2":
        from talbp.formats.text import in2

        return [Sheet([list(arc) for arc in in2.parse(document, Options()).arcs])]
    return sheets_of(document, holds_tasks=False)


def _chosen(sheets: list[Sheet], options: Options) -> Sheet:
    if options.arcs_sheet is not None:
        return sheet_named(sheets, options.arcs_sheet, "--arcs-sheet")
    filled = [sheet for sheet in sheets if sheet.filled(0, 1)]
    likely = [sheet for sheet in filled if arc_tables.kind_by_name(sheet) == "arcs" or arc_tables.find_links(sheet)]
    if len(candidates := likely or filled) > 1:
        raise InputError(
            f"the arcs may be on sheet {some(repr(sheet.name) for sheet in candidates)}; give --arcs-sheet"
        )
    return candidates[0] if candidates else Sheet([])
