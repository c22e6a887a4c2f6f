"""A line as a CSV, TSV or Excel table, a row a task."""

import csv
import io
from collections import Counter
from itertools import zip_longest
from typing import Any

from talbp.errors import InputError, some
from talbp.formats.decode import Document
from talbp.formats.draft import shown, warn
from talbp.formats.options import Options
from talbp.formats.scalars import digits
from talbp.formats.sheets.delimited import guarded
from talbp.formats.table import tables
from talbp.formats.table.guide import guide
from talbp.formats.table.layout import Layout, layout_of
from talbp.model.line import Line


def render(line: Line, extension: str) -> bytes:
    data = laid_out(layout_of(line), extension)
    is_workbook = extension == ".xlsx"
    _warn_of_losses(
        line, Document("workbook", data=data) if is_workbook else Document("delimited", data.decode("utf-8-sig"))
    )
    return data


def laid_out(layout: Layout, extension: str) -> bytes:
    if extension != ".xlsx":
        return _delimited(layout, extension)
    from talbp.formats.sheets.xlsx_writer import workbook

    return workbook({"Tasks": layout.columns, **layout.lists}, {"Line": layout.values, "Guide": guide(layout)})


def _delimited(layout: Layout, extension: str) -> bytes:
    """Each value heads a column of its own, and the lists stand beyond a blank column."""
    columns = [*layout.columns, *((label, [value]) for label, value in layout.values)]
    for listing in layout.lists.values():
        columns += [("", []), *listing]
    texts = [[guarded(header), *map(_text, cells)] for header, cells in columns]
    file = io.StringIO()
    csv.writer(file, delimiter="\t" if extension == ".tsv" else ",").writerows(zip_longest(*texts, fillvalue=""))
    content = file.getvalue()
    # Excel knows UTF-8 by the byte order mark.
    return content.encode("utf-8" if content.isascii() else "utf-8-sig", errors="replace")


def _text(cell: Any) -> str:
    return guarded(cell) if isinstance(cell, str) else digits(cell)


def _warn_of_losses(line: Line, document: Document) -> None:
    """Tables are read with tolerance, so a few odd ids and names do not come back. Reading shows which."""
    advice = "JSON holds any line"
    try:
        draft = tables.parse(document, Options())
        draft.doubts.clear()
        back = draft.finish(Options(), "", "")
    except InputError as error:
        warn(f"this table will not read back ({error.faults[0]}); {advice}")
        return
    if changed := {task._replace(time=0) for task in line.tasks} - {task._replace(time=0) for task in back.tasks}:
        warn(f"task {some(sorted(shown(task.id) for task in changed))} will not read back the same; {advice}")
        return
    kept = _parts(back)
    if lost := [name for name, part in _parts(line).items() if part != kept.get(name)]:
        warn(f"these will not read back the same: {', '.join(lost)}; {advice}")


def _parts(line: Line) -> dict[str, object]:
    """What a line holds, in forms in which order does not count."""
    rows = line.today.assignments if line.today else ()
    parts: dict[str, Any] = {
        "times": line._mix.ticks,
        "models": ([model.name for model in line.models], line._mix.weights, line.overload),
        "arcs": set(line.precedence),
        "sides": line.sides,
        "the values for the whole line": (line.stations, line.cycle_time, line.shift),
        "today's balance": (Counter(row[:4] for row in rows), line.locked, line.move_costs),
        "extra columns": {header: set(cells) for header, cells in line.extras.items() if cells and header != "Tool"},
    }
    for rule, data in zip(line.restrictions, line.to_dict()["restrictions"], strict=True):
        parts.setdefault(f"{rule.label.lower()} restrictions", set()).add(_unordered(data))
    return parts


def _unordered(value: Any) -> object:
    if isinstance(value, dict):
        return frozenset((key, _unordered(part)) for key, part in value.items())
    return frozenset(value) if isinstance(value, list) else value
