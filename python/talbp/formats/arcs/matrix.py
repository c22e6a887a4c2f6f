"""A precedence matrix: tasks down and across, and a mark where one precedes the other."""

import re
from typing import NamedTuple

from talbp.errors import InputError
from talbp.formats.columns.references import References
from talbp.formats.draft import Draft, shown
from talbp.formats.sheets.sheet import Sheet, text
from talbp.formats.words.meanings import concepts, is_nothing, is_total
from talbp.limits import MAX_ARCS, at_most

MARKS = {"1", "1.0", "+1", "x", "×", "y", "yes", "true", "✓", "✔", "√", "*", "•", "●", "○"}
# A matrix may mirror each 1 by a -1.
_BLANKS = {"", "0", "0.0", "-1", "false", "n"}
_EARLIER, _LATER = {"predecessors", "from"}, {"successors", "to"}


class Matrix(NamedTuple):
    """`across` has the task of each column, from the row `top`. The column `labels` names each row's task."""

    sheet: Sheet
    top: int
    across: dict[int, str]
    labels: int
    rows: list[int]


def find_matrix(sheet: Sheet, references: References, start: int, sure: bool) -> Matrix | None:
    count = len(references.ids)
    if sure and count > 2 and (square := _unlabelled(sheet, references, start)):
        return square
    for top in sheet.filled(start, 20):
        cells = sheet.rows[top]
        if len(cells) < min(count, 4):
            continue
        across = {column: task for column, cell in enumerate(cells) if (task := references.label(text(cell)))}
        if len(set(across.values())) != len(across) or len(across) < max(count / 2, 3 if count > 2 else 2):
            continue
        rows = sheet.filled(top + 1, count + 50)
        for labels in range(min(min(across), 10)):
            named = [row for row in rows if references.label(text(sheet.cell(row, labels)))]
            body = [text(sheet.cell(row, column)).lower() for row in named[:30] for column in list(across)[:300]]
            marks = sum(cell in MARKS or cell in _BLANKS or is_nothing(cell) for cell in body)
            if len(named) >= count / 2 and marks >= len(body) * (0.5 if sure else 0.95):
                # A sheet that is named for something else, such as `Skills`, may hold any other relation.
                unnamed = bool(re.fullmatch(r"\w+ ?[0-9]+|Sheet", sheet.name)) and bool(set(body) & MARKS)
                if sure or unnamed or _corner(sheet, top, min(across)) is not None:
                    return Matrix(sheet, top, across, labels, rows)
    return None


def _unlabelled(sheet: Sheet, references: References, start: int) -> Matrix | None:
    """A square of zeros and ones with a row and a column for each task, given its labels."""
    ids = list(references.ids)
    rows = [sheet.rows[row] for row in sheet.filled(start, len(ids) + 1)]
    if len(rows) != len(ids) or not all(len(row) == len(ids) and set(map(text, row)) <= {"0", "1"} for row in rows):
        return None
    labelled = Sheet([["", *ids], *([task, *row] for task, row in zip(ids, rows, strict=True))], sheet.name)
    return Matrix(labelled, 0, dict(enumerate(ids, 1)), 0, list(range(1, len(ids) + 1)))


def _corner(sheet: Sheet, top: int, first: int) -> bool | None:
    """Whether rows precede columns, if the corner says so: `From \\ To`, or `Task \\ Predecessor`."""
    corner = " ".join(text(cell) for cell in sheet.rows[top][:first])
    found = [concept for concept in concepts(corner) if concept in {*_EARLIER, *_LATER, "task"}]
    ends = [concept in _EARLIER for concept in found if concept != "task"]
    if len(set(ends)) == 2:
        return ends[0]
    if ends and found[0] == "task" and re.search(r"[\\/]", corner):
        return not ends[0]
    return None


def read_matrix(matrix: Matrix, references: References, draft: Draft) -> str:
    sheet, top, across, labels, rows = matrix
    header = sheet.rows[top]
    for column in range(min(across), len(header)):
        name = text(header[column])
        if column not in across and name and (column < max(across) or name[-1].isdigit()):
            draft.fault(sheet.place(top, column), f"{shown(name)} is an unknown task")
    marked = []
    for row in rows:
        name = text(sheet.cell(row, labels))
        task, cells = references.label(name), sheet.rows[row]
        for column, other in across.items():
            if column >= len(cells) or not cells[column] or (mark := text(cells[column]).lower()) in _BLANKS:
                continue
            if task is None:
                if not is_total(name):
                    draft.fault(sheet.place(row, labels), f"{shown(name)} is an unknown task")
                break
            if mark in MARKS and task != other:
                marked.append((task, other))
            elif task != other and not is_nothing(mark):
                draft.fault(sheet.place(row, column), f"{shown(mark)} is not a mark; write 1 or x, and 0 or nothing")
        at_most(len(marked), MAX_ARCS, "arcs")
    rows_first = _corner(sheet, top, min(across))
    if rows_first is None:
        rows_first = _runs_forward(marked, references, sheet)
        draft.doubts += [] if rows_first else ["the matrix is filled below its diagonal, so columns precede rows"]
    draft.arcs += marked if rows_first else [(after, before) for before, after in marked]
    return f"a matrix, {'rows before columns' if rows_first else 'columns before rows'}"


def _runs_forward(marked: list[tuple[str, str]], references: References, sheet: Sheet) -> bool:
    """With nothing to say which way a matrix reads, it is the way in which the tasks are listed."""
    position = {task: at for at, task in enumerate(references.ids)}
    forward = sum(position[first] < position[second] for first, second in marked)
    if 0.2 * len(marked) < forward < 0.8 * len(marked):
        where = f" on sheet {sheet.name!r}" if sheet.name else ""
        raise InputError(
            f"the matrix{where} does not say which way it reads; put 'From \\ To' or 'To \\ From' in its corner"
        )
    return 2 * forward >= len(marked)
