"""Precedence relations from a second file, a data frame or a list."""

import re
from os import PathLike
from pathlib import Path

from talbp.errors import Fault, InputError, refuse, some
from talbp.formats.arcs import arc_tables
from talbp.formats.arcs.bare_pairs import add_pair
from talbp.formats.columns.headers import sheet_named
from talbp.formats.columns.links import read_places
from talbp.formats.columns.references import References
from talbp.formats.decode import Document, is_file, load, name_of
from talbp.formats.draft import Draft, shown
from talbp.formats.options import Options
from talbp.formats.sheets.frames import arcs_sheet
from talbp.formats.sheets.opening import sheets_of
from talbp.formats.sheets.sheet import Sheet
from talbp.formats.text import dot, tagged
from talbp.formats.text.json_text import keyed, loads
from talbp.formats.words.meanings import is_nothing


def add_arcs(draft: Draft, options: Options) -> None:
    name = name_of(options.arcs) if isinstance(options.arcs, str | PathLike) else "the arcs"
    found = Draft()
    try:
        how = _read(options, name, References(draft.tasks, found), found)
        read_places(found)
        refuse(found.faults)
        if not (how and (found.arcs or found.restrictions or not is_file(options.arcs))):
            raise InputError("there are no arcs between the line's tasks; give two columns, From and To")
    except InputError as error:
        draft.faults += [Fault(f"{name}: {place}" if place else name, cause) for place, cause in error.faults]
        return
    origin = Path(name).name if isinstance(options.arcs, str | PathLike) else "a second table"
    draft.notes += [f"arcs from {origin} ({how})" + (", added to the file's own" if draft.arcs else ""), *found.notes]
    draft.arcs += found.arcs
    draft.restrictions += found.restrictions
    draft.doubts += found.doubts


def _read(options: Options, name: str, references: References, draft: Draft) -> str | None:
    if not is_file(options.arcs):
        return arc_tables.read_sheet(arcs_sheet(options.arcs), references, draft, "arcs")
    document = load(options.arcs, options.encoding, name)
    if document.kind == "dot":
        return _read_graph(document.text, references, draft)
    return arc_tables.read_sheet(_chosen(_sheets(document), options), references, draft, "arcs")


def _read_graph(text: str, references: References, draft: Draft) -> str | None:
    """A node is a task by its name in the file, or else by the first line of its label."""
    arcs, labels = dot.arcs(text)

    def task_of(node: str) -> str | None:
        return references.label(node) or references.label(re.split(r"\\[nlr]|\n|\|", labels.get(node, ""))[0].strip())

    for line, *ends in arcs:
        before, after = map(task_of, ends)
        if before and after:
            add_pair((before, after), "arcs", f"line {line}", draft)
        # Diagrams often open with a node `Start` and close with `End`.
        elif unknown := [node for node in ends if not task_of(node) and not is_nothing(node)]:
            draft.fault(f"line {line}", f"{shown(unknown[0])} is an unknown task")
    return "Graphviz"


def _sheets(document: Document) -> list[Sheet]:
    if document.kind == "json":
        data = loads(document.text)
        arcs = keyed(data).get("precedence") if isinstance(data, dict) else data
        if not isinstance(arcs, list):
            raise InputError('there is no list "precedence"')
        if arcs and isinstance(arcs[0], dict):
            return [arcs_sheet(arcs)]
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
