"""The further columns of a table about tasks. A header gives a role only if the cells bear it out."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from talbp.errors import some
from talbp.formats.cells.numbers import unit_named
from talbp.formats.cells.places import positions_in, side_of, sides_of
from talbp.formats.cells.references import ARROW, COMMAS, References, loose
from talbp.formats.draft import Choice, Findings, shown
from talbp.formats.grids.grid import is_figure, text
from talbp.formats.mapping import ASKED, IGNORE, NOTE, Column, Table, column_choice
from talbp.formats.proposal.task_table import holds_figures, owner
from talbp.formats.words.lexicon import answer, is_nothing, meaning, phrase
from talbp.formats.words.roles import DISTANCES, KEYS, LINKS, TIMES, column_role

_SAMPLE = 300
_OF_A_BALANCE = ("sequence", "start", "helper", "copies", "side-used", "station-name")
_ONLY_ONCE = ("side", "station", "side-used", "sequence", "start", "crew", "zone", "option", "operation", "deviation")
_LINK_CONCEPTS = (*LINKS, "precedence", "before", "after", "copies", "rule", "arcs")
_PLACE_CONCEPTS = ("fixed", "forbidden", "locked", "earliest", "latest", "min", "max", "needed", "not", "rule")


class Known(NamedTuple):
    """What the rest of the file names, against which cells are held."""

    references: References
    models: Sequence[Sequence[str]] = ()
    workers: Sequence[str] = ()
    options: Sequence[str] = ()
    positions: Sequence[str] = ()
    tools: Sequence[str] = ()
    has_arcs: bool = False


def fit_roles(table: Table, known: Known) -> None:
    for column in table.columns:
        if not column.is_given and not column.of and column_role(column.header) != NOTE:
            column.role = _fitting_role(table, column, known)
        elif column.role in ("skill", "worker-time") and not column.of:
            column.of = column.header
    for column in table.having(*_OF_A_BALANCE) if not table.having("station") else ():
        column.role = column.role if column.is_given else NOTE
    sides, station = table.having("side"), table.column("station")
    if (
        len(sides) == 2
        and station
        and not table.having("side-used")
        and sides[0].index < station.index < sides[1].index
    ):
        sides[1].role = "side-used"


def _filled(table: Table, column: Column) -> list[str]:
    return [cell for cell in dict.fromkeys(table.texts(column)) if not is_nothing(cell)]


def _fitting_role(table: Table, column: Column, known: Known) -> str:
    role = column.role
    if role in (*KEYS, "time", "predecessors", "successors") and not column.header.startswith("#"):
        return role
    cells = _filled(table, column)
    if not cells:
        return NOTE if role.endswith("?") or role in ("from", "to", "station", "side", "operator") else role
    if found := owner(column.header, [[worker] for worker in known.workers]):
        column.of, rest = found[0], phrase(found[1])
        return "worker-time" if rest.unit or rest.has("time") else "skill"
    if role in LINKS and column.header.startswith("#") and len(table.having(*LINKS)) > 1:
        return NOTE  # As `# Predecessors` counts them.
    if (
        role in LINKS[2:]
        and all(answer(cell) is not None for cell in cells)
        and sum(map(bool, map(answer, table.texts(column)))) > 1
    ):
        return NOTE  # Marks name no partner.
    if role == "copies" and sum(not is_nothing(cell) for cell in table.texts(column)) < len(table.rows) / 2:
        return NOTE
    if role == "order?":
        return _direction(table, column, known.references) or NOTE
    if role == "side?":
        return _as_sides(table, cells, known)
    if role == "crew":
        return _as_crew(table, column, cells)
    if role in ("deviation", "start", "sequence", "move-cost") and not holds_figures(table, column):
        return NOTE
    if role in ("unit", NOTE) and phrase(column.header).has("piece") and all(map(unit_named, cells)):
        return "unit"
    if role == "option" and not known.options:
        return NOTE
    if role == "operator":
        return _as_operator(table, cells, known)
    if role in ("unit", "from", "to"):
        return NOTE
    return _by_cells(table, column, cells, known) if role == NOTE else role


def _by_cells(table: Table, column: Column, cells: list[str], known: Known) -> str:
    """Cells that all name listed models, options or tools tell their role under any header."""
    parts = {loose(part.strip()) for cell in cells[:_SAMPLE] for part in COMMAS.split(cell)}
    parts = {part for part in parts if part and not meaning("EVERYTHING", part)}
    if (side := side_of(column.header)) in ("L", "R") and all(answer(cell) is not None for cell in cells):
        column.of = str(side)
        return "side-mark"
    if not parts or all(map(is_figure, parts)):
        return NOTE
    if parts <= {loose(name) for names in known.models for name in names} and not table.having(
        "model-time", "model-count"
    ):
        return "models"
    if parts <= set(map(loose, known.options)) and not table.having("option"):
        return "option"
    is_mostly_tools = 2 * len(parts & set(map(loose, known.tools))) > min(len(parts), len(known.tools))
    return "tool" if is_mostly_tools and not table.having("tool") else NOTE


def _as_sides(table: Table, cells: list[str], known: Known) -> str:
    sides = sides_of(cells)
    positions = {cell: positions_in(cell, known.positions) for cell in cells if sides[cell] is None}
    if any(not {*found} <= {"L", "R", *known.positions} for found in positions.values()):
        return NOTE
    if positions:
        return "positions" if table.having("side") else "side"
    if not {"L", "R"} & {*sides.values()}:
        return NOTE
    return "side" if not table.having("side") else "side-used" if table.having("station") else NOTE


def _as_crew(table: Table, column: Column, cells: list[str]) -> str:
    """An operation bulletin gives the operators that each operation keeps busy, which is a result and no crew."""
    is_bulletin = any(phrase(other.header).has("smv") for other in table.columns)
    are_names = not any(map(is_figure, cells))
    is_manning = is_bulletin and not re.search(r"(?i)crew|\bmen\b|team", column.header)
    return NOTE if are_names or is_manning else "crew"


def _as_operator(table: Table, cells: list[str], known: Known) -> str:
    if {loose(cell) for cell in cells} & set(map(loose, known.workers)):
        return "worker"
    has_sides = all(re.search(r"[0-9][ -]?[LR]$", cell) for cell in cells)
    return "station" if has_sides and not table.having("station") else "operator"


def _direction(table: Table, column: Column, references: References) -> str:
    """`predecessors` if the cells name only earlier tasks, `successors` if only later ones, and else nothing."""
    steps = set()
    for task, cell in list(zip(table.ids, table.cells(column), strict=True))[:_SAMPLE]:
        if (others := references.known(cell)) is None:
            return ""
        own = references.row.get(task, 0)
        steps |= {(references.row[other] > own) - (references.row[other] < own) for other in others}
    return {(-1,): "predecessors", (1,): "successors"}.get(tuple(steps), "")


def ask_about_columns(table: Table, known: Known, findings: Findings) -> None:
    """A column without a role travels along, unless its header or its cells suggest that it would change the answer."""
    for role in _ONLY_ONCE:
        if len(rivals := [column for column in table.having(role) if _filled(table, column)]) > 1:
            given = [column for column in rivals if column.is_given]
            for column in rivals:
                column.role = role if [column] == given else NOTE if given else ASKED
            if not given:
                cause = f"{some(shown(column.name) for column in rivals)} may each hold the {role}"
                findings.ask(table.place_of(rivals[0]), cause, *(column_choice(column, role) for column in rivals))
    for column in table.having(NOTE):
        cells = _filled(table, column)
        if not cells or column.is_given or column_role(column.header) == NOTE:
            continue
        if doubt := _doubt_by_header(table, column, cells) or _doubt_by_cells(table, column, cells, known):
            cause, roles = doubt
            choices = [_choice(table, column, role, cells) for role in (*roles, IGNORE)]
            findings.ask(table.place_of(column), f"{shown(column.name)} {cause}", *choices)
            column.role = ASKED


def _choice(table: Table, column: Column, role: str, cells: list[str]) -> Choice:
    if role == "time":
        added = [*table.having("time"), column]
        return Choice("add it to the times", tuple(flag for each in added for flag in ("--time-column", each.name)))
    if role == "models":
        return Choice(
            "models, with their shares", tuple(flag for cell in cells[:6] for flag in ("--model", f"{cell}=1"))
        )
    return column_choice(column, role)


def _doubt_by_header(table: Table, column: Column, cells: list[str]) -> tuple[str, tuple[str, ...]] | None:
    words = phrase(column.header)
    if words.has("derived", "cost", "hourly", "name"):
        return None
    if words.has("station") and (words.has(*_PLACE_CONCEPTS, "side", "same", "apart")):
        return "may say where tasks can be done", ("fixed", "forbidden", "earliest", "latest")
    if words.has("fixed", "forbidden", "locked", "same", "apart", "synchronous", "rule") and any(map(answer, cells)):
        return "marks tasks for a restriction, which needs a column of stations or of other tasks", (
            "locked",
        ) * words.has("fixed", "locked")
    is_partial = any(map(is_nothing, table.texts(column)))
    if words.has("option") and words.concepts <= {"option", "id", "task", "needed"} and is_partial:
        return "names options, whose take rates need a list with the columns Option and Take rate", ()
    if words.has("model") and words.concepts <= {"model", "id", "type", "number"} and len(cells) > 1:
        return "may list the tasks of several models one after the other", ("models",)
    if not holds_figures(table, column):
        return None
    is_zero = not any(cell.strip("0.,:%") for cell in cells)
    is_one = all(re.fullmatch(r"1(?:[.,]0*)?|100(?:[.,]0*)? ?%?", cell) for cell in cells)
    is_standard = any(phrase(time.header).has("standard", "smv") for time in table.having("time"))
    if words.has("delay") and not is_zero:
        return "may keep tasks apart in time; a column 'Min stations after' can say that", ()
    if (words.has("walk", "setup") or (words.has("move") and column.unit)) and not is_zero:
        return "may be more time for each task", ("time",)
    if words.has("rating") and not (is_zero or is_one or is_standard):
        return "may change the times", ("quantity",)
    if words.has("batch") and not is_one:
        return "may be the number of pieces that each time is for", ("batch",)
    is_about_else = words.has(
        "part", "tool", "operator", "operators", "predecessors", "successors", "reading", "station"
    )
    is_rate = words.has("share") and words.concepts <= {"share", "option", "task", "model", "per", "piece"}
    if (
        (words.has("frequency", "count", "factor") or is_rate)
        and not (is_one or is_about_else)
        and column.header != "%"
    ):
        return "may multiply the times", ("quantity",)
    is_bulletin = any(phrase(other.header).has("smv") for other in table.columns)
    if words.has("crew", "operators", "copies", "helper") and not (is_one or is_zero or is_bulletin):
        return "may be the number of operators that a task needs at once", ("crew",)
    return None


def _doubt_by_cells(table: Table, column: Column, cells: list[str], known: Known) -> tuple[str, tuple[str, ...]] | None:
    words = phrase(column.header)
    sides = list(sides_of(cells).values())
    if not table.having("side") and {"L", "R"} <= {*sides} and 2 * sides.count(None) < len(sides):
        return "seems to hold sides", ("side", "side-used") if table.having("station") else ("side",)
    if words.has("side") and {"L", "R"} & {*sides}:
        return "seems to hold sides", ("side", "side-used")
    if any(map(ARROW.search, cells)) and any(known.references.known(ARROW.sub(",", cell)) for cell in cells[:_SAMPLE]):
        return "holds arcs, which need a table of their own", ()
    if (
        words.has("count", "derived")
        or column.header.startswith("#")
        or column_role(column.header) in (*KEYS, *TIMES, "sequence")
    ):
        return None
    named = [
        tasks for cell in table.cells(column)[:_SAMPLE] if text(cell) and (tasks := known.references.known(cell)) != []
    ]
    found = [tasks for tasks in named if tasks]
    is_worded = words.has(*_LINK_CONCEPTS, *DISTANCES)
    if not found or len(found) < len(named) * (0.5 if is_worded else 0.8) or table.texts(column) == table.ids:
        return None
    if words.has("name") and any(table.having(role) for role in LINKS if words.has(role)):
        return None  # As `Predecessor names` beside `Predecessors`.
    # Where ids are small numbers, any column of scores seems to name tasks.
    is_telling = any(len(tasks) > 1 or not is_figure(tasks[0]) for tasks in found)
    if is_worded or is_telling or (not known.has_arcs and _direction(table, column, known.references)):
        return "seems to name tasks", tuple(role for role in LINKS if words.has(role)) or LINKS[:2]
    return None
