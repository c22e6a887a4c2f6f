"""A line as a CSV, TSV or Excel table."""

import csv
import io
from itertools import zip_longest
from typing import Any

from talbp.errors import InputError, some
from talbp.files import guarded
from talbp.formats import tables
from talbp.formats.decode import Document
from talbp.formats.draft import shown, warn
from talbp.formats.options import Options
from talbp.formats.scalars import digits
from talbp.formats.writing.sheets import Sheets, sheets_of
from talbp.model.line import Line

_ADVICE = "JSON holds any line"


def render(line: Line, extension: str) -> bytes:
    """Tables are read with tolerance, so a few odd ids and names do not come back. Reading shows which."""
    data = laid_out(sheets_of(line), extension)
    if (loss := _loss(line, data, extension)) and line.extras:
        data = laid_out(sheets_of(line, marks_all_notes=True), extension)
        loss = _loss(line, data, extension)
    if loss:
        warn(f"{loss}; {_ADVICE}")
    return data


def laid_out(sheets: Sheets, extension: str) -> bytes:
    if extension == ".xlsx":
        from talbp.formats.writing.workbook import workbook

        return workbook(sheets)
    # Each value heads a column of its own, and the lists stand beyond a blank column.
    columns = [*sheets.columns, *((label, [value]) for label, value in sheets.values)]
    for listing in sheets.lists.values():
        columns += [("", []), *listing]
    texts = [[guarded(header), *map(_text, cells)] for header, cells in columns]
    file = io.StringIO()
    csv.writer(file, delimiter="\t" if extension == ".tsv" else ",").writerows(zip_longest(*texts, fillvalue=""))
    content = file.getvalue()
    # Excel knows UTF-8 by the byte order mark.
    return content.encode("utf-8" if content.isascii() else "utf-8-sig", errors="replace")


def _text(cell: Any) -> str:
    return guarded(cell) if isinstance(cell, str) else digits(cell)


def _loss(line: Line, data: bytes, extension: str) -> str:
    document = (
        Document("workbook", data=data) if extension == ".xlsx" else Document("delimited", data.decode("utf-8-sig"))
    )
    try:
        back = tables.parse(document, Options()).finish(Options(), "", "")
    except InputError as error:
        return f"this table will not read back ({error.faults[0]})"
    if changed := {task._replace(time=0) for task in line.tasks} - {task._replace(time=0) for task in back.tasks}:
        return f"task {some(sorted(shown(task.id) for task in changed))} will not read back the same"
    kept = _parts(back)
    lost = [name for name, part in _parts(line).items() if part != kept.get(name)]
    return f"these will not read back the same: {', '.join(lost)}" if lost else ""


def _parts(line: Line) -> dict[str, object]:
    """What a line holds, in forms in which order does not count."""
    data = line.to_dict()
    rows = line.today.assignments if line.today else ()
    parts: dict[str, Any] = {
        "times": line._mix.ticks,
        "models": ([model.name for model in line.models], line._mix.weights, line.overload),
        "arcs": set(line.precedence),
        "sides": line.sides,
        "the values for the whole line": (line.stations, line.cycle_time, line.shift),
        "today's balance": (
            _unordered([(*row[:4], row.helper, row.worker) for row in rows]),
            line.locked,
            line.move_costs,
        ),
    }
    parts |= {f"the column {header}": set(cells) for header, cells in line.extras.items() if cells and header != "Tool"}
    for key in ("layout", "options", "setups", "changeovers", "workers", "split_operations"):
        parts[key.replace("_", " ").replace("setups", "set-ups")] = _unordered(data.get(key))
    for rule, stated in zip(line.restrictions, data.get("restrictions", ()), strict=True):
        parts.setdefault(f"{rule.label.lower()} restrictions", set()).add(_unordered(stated))
    return parts


def _unordered(value: Any) -> object:
    if isinstance(value, dict):
        return frozenset((key, _unordered(part)) for key, part in value.items())
    if isinstance(value, list):
        return frozenset(tuple(item) if isinstance(item, list) else _unordered(item) for item in value)
    return value
