"""The sides of the tasks in a table: one column of words or letters, or a column of marks for each side."""

from collections.abc import Callable

from talbp.errors import InputError, some
from talbp.formats.arcs.matrix import MARKS
from talbp.formats.columns.headers import Table
from talbp.formats.columns.references import References
from talbp.formats.draft import Draft, shown
from talbp.formats.sheets.sheet import text
from talbp.formats.words.meanings import is_nothing
from talbp.formats.words.roles import KEYS
from talbp.formats.words.sides import side_of, sides_of
from talbp.model.restrictions import Side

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


def holds_sides(roles: set[str | None]) -> bool:
    return "side" in roles and "station" not in roles and bool(roles & {*KEYS, "name"})


def read_side_sheet(table: Table, references: References, draft: Draft) -> bool:
    """Give the tasks their sides from a table of its own, unless that is about something else."""
    sheet, rows = table.sheet, table.sheet.filled(table.start, 2 * len(draft.tasks) + 100)
    found = {c: list(map(references.one, sheet.texts(rows, c))) for c in table.columns(*KEYS, "name")}
    key = max(found, key=lambda column: sum(map(bool, found[column])))
    if not any(found[key]):
        return False
    for row, task, side in zip(rows, found[key], sheet.texts(rows, table.columns("side")[0]), strict=True):
        if side and not task:
            draft.fault(sheet.place(row, key), f"{shown(text(sheet.cell(row, key)))} is an unknown task")
    ids = [task or "" for task in found[key]]
    sides: dict[str, Side] = {}
    for row, task, side in zip(rows, ids, read_sides(table, rows, ids, list, draft)[1], strict=True):
        if task and sides.setdefault(task, side) != side:
            draft.fault(sheet.place(row), f"task {task} is given two sides")
    draft.tasks = [task._replace(side=sides.get(task.id, "E")) for task in draft.tasks]
    return True


def _column(table: Table, rows: list[int], unnamed: Callable[[], list[int]], draft: Draft) -> int | None:
    columns = [column for column in table.columns("side") if table.sheet.is_filled(rows, column)]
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
        plain = bool(found) and None not in found and (not letters or {"l", "r"} <= set(map(str.lower, texts)))
        if (likely and (plain or found & {"L", "R"})) or (plain and {"L", "R"} <= found):
            return column
        unread += [table.title(column)] if (likely and 0 < len(sides) <= 3) or {"L", "R"} <= found else []
    draft.doubts += [f"{title} was left out; if it holds the sides, write them as L, R and E" for title in unread]
    return None


def _from_marks(table: Table, rows: list[int]) -> Found | None:
    columns = {side: column for column, header in enumerate(table.headers[:200]) if (side := side_of(header))}
    if not {"L", "R"} <= columns.keys() or any(
        table.roles[column] not in (None, "side", "side?", "side_tasks") for column in columns.values()
    ):
        return None
    cells = {side: [cell.lower() for cell in table.sheet.texts(rows, column)] for side, column in columns.items()}
    if not all(cell in (*MARKS, "0", "false") or is_nothing(cell) for column in cells.values() for cell in set(column)):
        return None
    marks = ([side for side in cells if cells[side][at] in MARKS] for at in range(len(rows)))
    return list(columns.values()), [sides[0] if len(sides) == 1 else "E" for sides in marks]
