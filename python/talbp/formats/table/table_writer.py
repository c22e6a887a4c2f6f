"""A line as a CSV, TSV or Excel table, a row a task."""

import csv
import io
from collections import defaultdict
from typing import Any

from talbp.errors import InputError, some
from talbp.formats.columns.links import PAIRS
from talbp.formats.columns.references import listed
from talbp.formats.decode import Document
from talbp.formats.draft import shown, warn
from talbp.formats.options import Options
from talbp.formats.scalars import digits
from talbp.formats.sheets.delimited import guarded
from talbp.formats.table import tables
from talbp.model.line import Line
from talbp.model.restrictions import Closed, Fixed, Pair

HEADERS = {
    "predecessors": "Predecessors",
    "fixed": "Fixed station",
    "same": "Same station as",
    "apart": "Apart from",
    "synchronous": "Synchronous with",
}
_LONGEST_CELL = 32_000  # Excel holds 32,767 characters.

Columns = list[tuple[str, list[Any]]]


def render(line: Line, extension: str) -> bytes:
    columns = task_columns(line)
    values = _line_values(line)
    if extension == ".xlsx":
        from talbp.formats.sheets.xlsx_writer import workbook

        data = workbook(columns, [(label, cell) for label, cells in values for cell in cells])
        document = Document("workbook", data=data)
    else:
        data = delimited(columns + values, extension)
        document = Document("delimited", data.decode("utf-8-sig"))
    _warn_of_losses(line, document)
    return data


def task_columns(line: Line) -> Columns:
    cells: dict[str, dict[str, list[str]]] = {role: defaultdict(list) for role in HEADERS}
    for before, after in line.precedence:
        cells["predecessors"][after].append(before)
    for rule in line.restrictions:
        if isinstance(rule, Fixed):
            cells["fixed"][rule.task].append(", ".join(map(str, rule.places)))
        elif isinstance(rule, Pair):
            cells[next(role for role, kind in PAIRS.items() if type(rule) is kind)][rule.first].append(rule.second)
    columns: Columns = [("Task", [task.id for task in line.tasks])]
    columns += [("Name", [task.name for task in line.tasks])] if any(task.name for task in line.tasks) else []
    columns += [("Time", [task.time for task in line.tasks])]
    columns += [("Side", [task.side for task in line.tasks])] if line.sides == 2 else []
    ids = {task.id for task in line.tasks}
    for role, by_task in cells.items():
        if by_task or role == "predecessors":
            # What one cell cannot hold goes on in further columns with the same header.
            parts = {task: items if role == "fixed" else _cells(items, ids) for task, items in by_task.items()}
            for at in range(max(map(len, parts.values()), default=1)):
                columns.append((HEADERS[role], ["".join(parts.get(task.id, [])[at : at + 1]) for task in line.tasks]))
    return columns


def _cells(tasks: list[str], ids: set[str]) -> list[str]:
    if len(tasks) == 1:
        return tasks
    cell = listed(tasks)
    if len(cell) <= _LONGEST_CELL and cell not in ids:
        return [cell]
    return _cells(tasks[: len(tasks) // 2], ids) + _cells(tasks[len(tasks) // 2 :], ids)


def _line_values(line: Line) -> Columns:
    closed = [f"{rule.station}{rule.side}".removesuffix("E") for rule in line.restrictions if isinstance(rule, Closed)]
    values: Columns = [
        ("Number of stations", [line.stations] if line.stations else []),
        ("Cycle time limit", [line.cycle_time] if line.cycle_time else []),
        ("Number of sides", [1] if line.sides == 1 and line.restrictions else []),
    ]
    values += [("Closed stations", [", ".join(closed[at : at + 4000])]) for at in range(0, len(closed), 4000)]
    return [(label, cells) for label, cells in values if cells]


def delimited(columns: Columns, extension: str) -> bytes:
    """With a byte order mark, by which Excel knows UTF-8."""
    file = io.StringIO()
    writer = csv.writer(file, delimiter="\t" if extension == ".tsv" else ",")
    writer.writerow(header for header, _ in columns)
    count = len(columns[0][1])
    texts = [
        [guarded(c) if isinstance(c, str) else digits(c) for c in cells] + [""] * (count - len(cells))
        for _, cells in columns
    ]
    writer.writerows(zip(*texts, strict=True))
    content = file.getvalue()
    return content.encode("utf-8" if content.isascii() else "utf-8-sig", errors="replace")


def _warn_of_losses(line: Line, document: Document) -> None:
    """Tables are read with tolerance, so a few odd ids and names do not come back. Reading shows which."""
    try:
        back = tables.parse(document, Options())
        faults = list(map(str, back.faults))
    except InputError as error:
        faults = [str(error)]
    advice = "JSON holds any line"
    if faults:
        warn(f"this table will not read back ({faults[0].partition(chr(10))[0]}); {advice}")
    elif changed := set(line.tasks) - set(back.tasks):
        warn(f"task {some(shown(t.id) for t in line.tasks if t in changed)} will not read back the same; {advice}")
    elif set(back.arcs) != set(line.precedence) or set(back.restrictions) != set(line.restrictions):
        warn(f"the arcs or restrictions will read back changed; {advice}")
