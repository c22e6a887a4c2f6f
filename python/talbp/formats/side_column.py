"""The sides of the tasks in a table: one column of words or letters, or a column of marks for each side."""

from collections.abc import Callable

from talbp.errors import InputError
from talbp.formats.draft import Draft, shown, some
from talbp.formats.matrix import MARKS
from talbp.formats.sides import side_of, sides_of
from talbp.formats.table import Table
from talbp.formats.words import is_nothing
from talbp.restrictions import Side

Found = tuple[list[int], list[Side]]


def read_sides(table: Table, rows: list[int], ids: list[str], unnamed: Callable[[], list[int]], draft: Draft) -> Found:
    """The columns that were used, and each task's side."""
    # In a matrix beside the tasks, the headers L and R are ids.
    if not {"L", "R"} <= set(ids) and (marked := _from_marks(table, rows)):
        draft.sides = 2
        return marked
    if (column := _column(table, rows, unnamed, draft)) is None:
        return [], ["E"] * len(rows)
    texts = table.sheet.texts(rows, column)
    sides, letters = sides_of(texts)
    draft.sides = 2 if sides else None
    draft.notes += [f"sides read {letters}"] if letters else []
    for row, task, given in zip(rows, ids, texts, strict=True) if None in sides.values() else ():
        if sides.get(given, "E") is None:
            cause = f"the side of task {task} is {shown(given)}, not L, R or E (left, right or either)"
            draft.fault(table.sheet.place(row, column), cause)
    return [column], [sides.get(given) or "E" for given in texts]


def _column(table: Table, rows: list[int], unnamed: Callable[[], list[int]], draft: Draft) -> int | None:
    columns = [column for column in table.columns("side") if any(table.sheet.texts(rows, column))]
    if len(columns) > 1:
        choices = some(map(table.title, columns))
        raise InputError(f"the sides may be in any of {choices}; choose with --column HEADER=side")
    if columns:
        return columns[0]
    unread = []
    for column in [*table.columns("side?"), *unnamed()]:
        if len(texts := set(table.sheet.texts(rows, column))) > 30:
            continue
        sides, letters = sides_of(texts)
        found, likely = set(sides.values()), table.roles[column] == "side?"
        plain = bool(found) and None not in found and not letters
        if (likely and (plain or found & {"L", "R"})) or (plain and {"L", "R"} <= found):
            return column
        unread += [table.title(column)] if likely and 0 < len(sides) <= 3 else []
    draft.doubts += [f"{title} was left out; if it holds the sides, write them as L, R and E" for title in unread]
    return None


def _from_marks(table: Table, rows: list[int]) -> Found | None:
    columns = {side: column for column, header in enumerate(table.headers[:200]) if (side := side_of(header))}
    if not {"L", "R"} <= columns.keys() or any(
        table.roles[column] not in (None, "side", "side?") for column in columns.values()
    ):
        return None
    cells = {side: [cell.lower() for cell in table.sheet.texts(rows, column)] for side, column in columns.items()}
    if not all(cell in (*MARKS, "0", "false") or is_nothing(cell) for column in cells.values() for cell in set(column)):
        return None
    marks = ([side for side in cells if cells[side][at] in MARKS] for at in range(len(rows)))
    return list(columns.values()), [sides[0] if len(sides) == 1 else "E" for sides in marks]
