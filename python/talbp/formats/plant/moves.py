"""Which tasks must stay where they are today, and what it costs to move the others."""

from talbp.formats.arcs.matrix import MARKS
from talbp.formats.draft import Draft, shown
from talbp.formats.options import Options
from talbp.formats.plant.amounts import TaskRows, amounts
from talbp.formats.words.meanings import is_nothing, meaning, plant_concepts


def answer(cell: str) -> bool | None:
    """Yes or no, as a word or a mark. Blank is no, and `None` is anything else."""
    word = meaning("ANSWERS", cell)
    if cell.lower() in MARKS or word == "yes" or plant_concepts(cell) in ({"locked"}, {"fixed"}):
        return True
    return False if word == "no" or cell in ("0", "0.0") or is_nothing(cell) else None


def read_moves(tasks: TaskRows, options: Options, draft: Draft) -> list[int]:
    """Returns the columns that were read."""
    table = tasks.table
    for column in table.columns("locked", "movable"):
        for row, task, cell in zip(tasks.rows, tasks.ids, table.sheet.texts(tasks.rows, column), strict=True):
            if cell and (said := answer(cell)) is None:
                cause = f"{table.title(column)} of task {task} is {shown(cell)}, not yes or no"
                draft.fault(table.sheet.place(row, column), cause)
            elif cell and said == (table.roles[column] == "locked"):
                draft.locked.append(task)
    for column in table.columns("move-cost")[:1]:
        draft.move_costs |= amounts(tasks, column, "move cost", options, draft)  # type: ignore[arg-type]
    columns = table.columns("locked", "movable") + table.columns("move-cost")[:1]
    return [column for column in columns if table.sheet.is_filled(tasks.rows, column)]
