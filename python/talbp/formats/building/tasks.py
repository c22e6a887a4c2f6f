"""The tasks, with their sides, operations, crews and options, and the columns that travel with them."""

from collections import Counter, defaultdict
from functools import partial
from typing import Any

from talbp.errors import InputError, did_you_mean
from talbp.formats.building.floor import shares_in
from talbp.formats.building.reader import Reader, as_answer, as_count, as_text, keys, refuse_error
from talbp.formats.building.times import Times
from talbp.formats.cells.numbers import plain_number, rounded
from talbp.formats.cells.places import positions_in, sides_of
from talbp.formats.cells.references import loose
from talbp.formats.draft import Findings, shown
from talbp.formats.grids.grid import is_error, is_figure, text
from talbp.formats.mapping import IGNORE, NOTE, Column, Table
from talbp.formats.proposal.lists import names_in
from talbp.formats.words import roles
from talbp.formats.words.lexicon import is_nothing, meaning
from talbp.limits import MAX_POSITIONS
from talbp.model.models import Option
from talbp.model.places import Layout
from talbp.model.plant import Cell
from talbp.model.task import Task

_CARRIED = (NOTE, "tool", "zone", "operator")
_NO_OPTION = ("std", "standard", "base", "serie", "série", "basis")
_MOST_UNKNOWN_TASKS = 5

Positions = dict[str, tuple[str, ...]]


def refuse_bad_ids(table: Table, findings: Findings) -> None:
    key = table.column("id") or table.columns[0]
    first_rows: dict[str, int] = {}
    for at, (row, task) in enumerate(zip(table.rows, table.ids, strict=True)):
        if task and task not in first_rows and not is_error(task):
            first_rows[task] = row
            continue
        with findings.at(table.cell_place(at, key)):
            refuse_error(task)
            if not task:
                raise InputError("the task's id is missing")
            is_number = type(table.grid.cell(row, key.index)) is float and "." in task
            hint = "; if one is 1.10, format the ids as text" if is_number else ""
            raise InputError(f"task {task} is listed twice, first in row {first_rows[task] + 1}{hint}")


def refuse_ragged_rows(table: Table, findings: Findings) -> None:
    """In a delimited file, a separator that is not in quotes shifts the cells after it."""
    grid = table.grid
    if not grid.separator or table.header_row is None:
        return
    width, widths = len(grid.rows[table.header_row]), [len(grid.rows[row]) for row in table.rows]
    # Where rows are as wide as the header, a wider one is shifted even if its last cell is blank.
    first_spare = width - 1 if 2 * Counter(widths)[width] >= len(widths) else width
    spare = [column.index for column in table.columns if column.index >= first_spare and column.role not in roles.LINKS]
    for row, task, own in zip(table.rows, table.ids, widths, strict=True):
        if own > width and any(grid.text(row, column) for column in spare):
            cause = f"task {task} has {own} cells, and the header {width}"
            findings.fault(grid.place(row), f"{cause}; put a cell that holds {grid.separator!r} in quotes")
    ends_file = grid.is_unfinished and table.rows[-1] == len(grid.rows) - 1
    if ends_file and len(widths) > 1 and widths[-1] < min(*widths[:-1], width):
        findings.fault(grid.place(table.rows[-1]), "the last row is short, so the file may have been cut off")


def refuse_unknown_tasks(reader: Reader) -> None:
    """Only a balance may hold tasks that the line has lost."""
    for table in reader.mapping.of_kind("by-task"):
        if table.having("station") or table.having("id", NOTE, IGNORE) == table.columns:
            continue
        unknown = [at for at, task in enumerate(table.ids) if task not in reader.references.names]
        for at in unknown[:_MOST_UNKNOWN_TASKS]:
            place = table.cell_place(at, table.having("id")[0])
            reader.findings.fault(place, f"{shown(table.ids[at])} is an unknown task")


def options_of(reader: Reader) -> dict[str, Option]:
    """By each spelling of their names. Of a code and a description, the tasks show which is the name."""
    options: dict[str, Option] = {}
    used = {loose(cell) for table, column in reader.mapping.having("option") for cell in table.texts(column)}
    for table in reader.mapping.of_kind("options"):
        column = table.having("share")[0]
        rates = shares_in(table, column, "the take rate of option {}", 1, reader)
        for at, (spellings, cell) in enumerate(zip(names_in([table]), table.texts(column), strict=True)):
            with reader.findings.at(table.cell_place(at, column)):
                if is_nothing(cell):
                    raise InputError(f"the take rate of option {spellings[0]} is missing")
                if loose(spellings[0]) in options:
                    raise InputError(f"option {spellings[0]} is listed twice")
                name = next((spelling for spelling in spellings if loose(spelling) in used), spellings[0])
                options |= dict.fromkeys(map(loose, spellings), Option(name, rounded(rates.get(spellings[0], 0))))
    return options


def positions_of(reader: Reader, layout: Layout) -> Positions:
    """The positions that may lead each task for which a cell says so."""
    found: Positions = {}
    for table, column in [*reader.mapping.having("side"), *reader.mapping.having("positions")]:
        # Beside today's stations in a table of their own, the sides are today's too.
        if table is reader.mapping.tasks or not table.having("station"):
            found |= _positions(table, column, layout, reader)
    marked = defaultdict[str, list[str]](list)
    for table, column in reader.mapping.having("side-mark"):
        for task, is_marked in reader.by_key(table, column, as_answer).items():
            marked[task] += [column.of] if is_marked else []
    return found | {task: tuple(sorted(sides)) for task, sides in marked.items() if sides}


def _positions(table: Table, column: Column, layout: Layout, reader: Reader) -> Positions:
    sides = sides_of(table.texts(column))

    def parse(cell: Any, task: str) -> tuple[str, ...]:
        given = text(cell)
        if (side := sides[given]) and given not in layout.positions[2:]:
            return ("L", "R") if side == "E" else (side,)
        if (positions := positions_in(given, layout.positions)) and {*positions} <= {*layout.positions}:
            return positions
        cause = f"the side of task {task} is {shown(given)}, not {', '.join(layout.positions)} or E"
        has_hint = len(layout.positions) == 2 and not is_figure(cell)
        raise InputError(cause + "; a sheet of stations can list further positions" * has_hint)

    return reader.by_key(table, column, parse)


def tasks_of(reader: Reader, times: Times, positions: Positions, options: dict[str, Option]) -> list[Task]:
    table = reader.mapping.tasks
    reader.column(table, table.column("name"), as_text, lambda cell: not is_error(cell))
    crews = reader.by_task("crew", as_count("the crew of task {}", MAX_POSITIONS))
    operations, fitted, deviations = _operations(reader), _fitted(reader, options), times.deviations()
    tasks = []
    for task, time in zip(table.ids, times.of_tasks(), strict=True):
        allowed = positions.get(task, ())
        side: Any = allowed[0] if allowed in (("L",), ("R",)) else "E"
        others = None if {*allowed} <= {"L", "R"} else allowed
        name, operation, crew = reader.references.names[task], operations.get(task), crews.get(task, 1)
        tasks.append(Task(task, time, side, name, operation, crew, others, fitted.get(task), deviations.get(task, 0)))
    return tasks


def _fitted(reader: Reader, options: dict[str, Option]) -> dict[str, str]:
    """The option of each task that has one, from a column of codes or from a column of marks for each option."""

    def option_of(column: Column, cell: Any, task: str) -> str:
        given = text(cell) if not column.of else column.of if as_answer(cell, task) else ""
        if loose(given) in options:
            return options[loose(given)].name
        if not given or meaning("EVERYTHING", given) or loose(given) in _NO_OPTION:
            return ""
        hint = did_you_mean(given, [option.name for option in options.values()])
        raise InputError(f"task {task} has the option {shown(given)}, which has no take rate{hint}")

    fitted: dict[str, str] = {}
    for table, column in reader.mapping.having("option"):
        for task, option in reader.by_key(table, column, partial(option_of, column)).items():
            if option and fitted.setdefault(task, option) != option:
                cause = f"task {task} is marked for {fitted[task]} and {option}, but can have only one option"
                reader.findings.fault(table.place_of(column), cause)
    return fitted


def _operations(reader: Reader) -> dict[str, str]:
    operations: dict[str, str] = {}
    for table, column in reader.mapping.having("operation", "operation-heading"):
        labels, above = reader.labels(table, column), ""
        for task in table.ids:
            operations[task] = labels.get(task, above)
            above = operations[task] if column.role == "operation-heading" else ""
    return operations


def extras_of(reader: Reader) -> dict[str, dict[str, Cell]]:
    extras: dict[str, dict[str, Cell]] = {}
    for table, column in reader.mapping.having(*_CARRIED):
        cells = zip(keys(table), table.cells(column), strict=True)
        own = {task: _carried(cell) for task, cell in cells if task in reader.references.names and text(cell)}
        header = column.header.removeprefix(roles.NOTE)
        if own and header:
            address = table.grid.address(table.top, column.index)
            extras[f"{header} ({address})" if header in extras else header] = own
    return extras


def _carried(cell: Any) -> Cell:
    """A plain number stays one, also from a text file."""
    if isinstance(cell, int):
        return cell
    given = text(cell)
    try:
        number = float(given)
    except ValueError:
        return given
    return plain_number(number) if abs(number) < 1e15 and text(number) == given else given
