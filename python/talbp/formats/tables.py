"""Lines, arcs and balances from grids: the proposal, and then the building."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from talbp.errors import Fault, InputError, import_extra
from talbp.formats import scalars
from talbp.formats.building import rules
from talbp.formats.building.balance import Placements, names_of_stations, station_cells
from talbp.formats.building.line import build
from talbp.formats.building.reader import Reader, as_answer
from talbp.formats.building.tasks import refuse_unknown_tasks
from talbp.formats.cells.places import Stations
from talbp.formats.cells.references import References
from talbp.formats.decode import Document, is_file, load, name_of
from talbp.formats.draft import Draft, Findings, shown
from talbp.formats.grids.grid import Grid
from talbp.formats.mapping import IGNORE, Mapping, Table, column_choice
from talbp.formats.options import Options
from talbp.formats.proposal.columns import Known
from talbp.formats.proposal.propose import propose, propose_arcs, propose_balance
from talbp.formats.words.lexicon import ASIDE, fold, is_nothing, tokens
from talbp.limits import MAX_COPIES, MAX_STATIONS
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.model.models import overload_limit
from talbp.model.places import Layout
from talbp.model.validate import cycle_limit, operator_count, station_count
from talbp.units import Time, whole_number

_NO_BALANCE = "the file holds no balance: there is no table with a column of tasks and a column 'Station'"
_RESULT_SHEETS = {"Summary", "Assignments", "Loads"}
_LIMITS: dict[str, Callable[[Time], Time]] = {
    "station_limit": station_count,
    "cycle_time_limit": cycle_limit,
    "operator_limit": operator_count,
    "copy_limit": lambda value: whole_number(value, "the limit on copies", 1, MAX_COPIES),
    "overload": overload_limit,
    "sides": lambda value: whole_number(value, "the number of sides", 1, 2),
}


def grids_in(document: Document) -> list[Grid]:
    if document.kind == "workbook":
        from talbp.formats.grids.workbook import read_grids

        return read_grids(document.data)
    from talbp.formats.grids.delimited import read_grid

    return [read_grid(document.text)]


def parse(document: Document, options: Options) -> Draft:
    grids = grids_in(document)
    if options.sheet is None and {grid.name for grid in grids} >= _RESULT_SHEETS:
        raise InputError(
            "this is a result, not a line: give the line's file, and then this one as its BALANCE; "
            "--sheet Assignments reads its tasks alone"
        )
    draft = draft_of(grids, options)
    draft.notes += document.notes
    if draft.mapping and document.kind != "workbook":
        draft.mapping.encoding = document.encoding
    return draft


def draft_of(grids: Sequence[Grid], options: Options) -> Draft:
    draft = Draft()
    draft.mapping, is_whole = propose(grids, options, draft)
    if draft.mapping and is_whole:
        try:
            build(draft.mapping, options, draft)
        except InputError as error:
            # What the model refuses may only follow from an earlier fault.
            draft.faults = draft.faults or list(error.faults)
    return draft


def add_arcs(draft: Draft, options: Options) -> None:
    """From a second file, a data frame or a list."""
    name = name_of(options.arcs) if isinstance(options.arcs, str | PathLike) else "the arcs"
    references = References({task.id: task.name for task in draft.tasks})
    found = Draft()
    try:
        mapping = Mapping(Table(Grid([]), None, [], []))
        propose_arcs(_grids_of_arcs(options, name, references), mapping, Known(references), options, found)
        reader = Reader(mapping, references, options, found)
        refuse_unknown_tasks(reader)
        rules.add_links(reader, found)
        if not (found.arcs or found.restrictions or found.faults or found.questions) and is_file(options.arcs):
            raise InputError("there are no arcs between the line's tasks; give two columns, From and To")
    except InputError as error:
        found.faults = list(error.faults)
    draft.faults += [Fault(f"{name}: {place}" if place else name, cause) for place, cause in found.faults]
    draft.questions += [question._replace(place=f"{name}: {question.place}") for question in found.questions]
    draft.notes += [f"arcs from {Path(name).name}"] if isinstance(options.arcs, str | PathLike) else []
    draft.arcs += found.arcs
    draft.restrictions += found.restrictions


def _grids_of_arcs(options: Options, name: str, references: References) -> list[Grid]:
    from talbp.formats.grids.frames import grid_of_arcs

    if not is_file(options.arcs):
        return [grid_of_arcs(options.arcs)]
    document = load(options.arcs, options.encoding, name)
    if document.kind == "json":
        from talbp.formats.text.json_text import keyed, loads

        data = loads(document.text)
        if not isinstance(arcs := keyed(data).get("precedence") if isinstance(data, dict) else data, list):
            raise InputError('there is no list "precedence"')
        return [grid_of_arcs(arcs)]
    if document.kind == "tagged":
        from talbp.formats.text.tagged import arc_rows

        return [Grid([[row] for row in arc_rows(document.text)])]
    if document.kind == "in2":
        from talbp.formats.text import in2

        return [grid_of_arcs(in2.parse(document, Options()).arcs)]
    return [grid_of_arcs(_drawn_arcs(document.text, references))] if document.kind == "dot" else grids_in(document)


def _drawn_arcs(source: str, references: References) -> list[tuple[str, str]]:
    """A node of a Graphviz file is a task by its name, or else by the first line of its label."""
    pygraphviz = import_extra("pygraphviz", "graph", "A Graphviz file")
    try:
        graph = pygraphviz.AGraph(string=source)
    except ValueError:
        raise InputError("Graphviz cannot read the file; it may have been cut off") from None
    if not graph.is_directed():
        raise InputError("the graph has no directions; write digraph, and -> between the tasks")

    def task_of(node: Any) -> str:
        label = re.split(r"\\[nlr]|\n|\|", node.attr.get("label") or "")[0].strip()
        # Diagrams often open with a node `Start` and close with `End`.
        if (task := references.one(str(node)) or references.one(label)) or is_nothing(node):
            return task or ""
        raise InputError(f"the node {shown(node)} is an unknown task")

    visible = (edge for edge in graph.edges() if "invis" not in (edge.attr.get("style") or ""))
    ends = (edge[::-1] if edge.attr.get("dir") == "back" else edge for edge in visible)
    return [arc for first, second in ends if all(arc := (task_of(first), task_of(second)))]


def parse_balance(document: Document, line: Line, options: Options) -> Balance:
    """Today's station for each task, or the assignments of a result workbook."""
    if document.kind not in ("workbook", "delimited"):
        raise InputError(_NO_BALANCE)
    grids, findings = grids_in(document), Findings()
    workers = [worker.name for worker in line.workers]
    known = Known(References({task.id: task.name for task in line.tasks}), workers=workers, positions=line.positions)
    if not (tables := propose_balance(grids, known, options, findings)):
        raise InputError(_NO_BALANCE)
    limits = _limits(grids, findings)
    reader = Reader(Mapping(tables[0]), known.references, options, findings)
    reader.unit = reader.bare_unit = line.unit or next((column.unit for column in tables[0].having("start")), "")
    _refuse_other_locks(tables[0], line, reader)
    sides = int(limits.get("sides", line.sides))
    names = _names(tables, line, int(limits.get("station_limit", 0)), reader)
    layout = Layout(line.layout, sides, names)
    allowed = {task.id: task.positions_on(sides) for task in line.tasks} if len(layout.positions) > 1 else None
    placements = Placements(layout, allowed, workers, reader)
    balance = placements.balance(tables)
    if placements.sideless:
        findings.fault(*placements.missing_sides())
    findings.settle()
    if not balance.assignments:
        raise InputError("the file holds no balance: no task has a station")
    return replace(balance, names=names or balance.names, **limits)


def _names(tables: list[Table], line: Line, limit: int, reader: Reader) -> dict[str, str]:
    """Those of the line's own stations if they fit, or else those that the table gives."""
    if line._layout.has_names:
        return {}
    own = dict(line.today.names) if line.today else {}
    split, spellings = Stations(Layout(line.layout, 2, own)).split, set(map(fold, own.values()))
    cells = {cell for table in tables for cell in station_cells(table) if not is_nothing(cell)}
    if own and all(fold(split(cell)[0]) in spellings for cell in cells):
        return own
    named = (place.last for rule in line.restrictions for place in rule.named_places)
    count = MAX_STATIONS if tables[0].having("start") else max(limit, line.stations or 0, *named)
    return names_of_stations(tables, line._layout, line.precedence, count, reader.findings)


def _refuse_other_locks(table: Table, line: Line, reader: Reader) -> None:
    """Locks and move costs belong to the line, so in a balance's own file they could only be ignored."""
    for column in table.having("locked", "movable", "move-cost"):
        if column.role == "move-cost":
            costs = reader.amounts(table, column, "the move cost of task {}")
            differs = any(line.move_costs.get(task, 1) != cost for task, cost in costs.items())
        else:
            answers = reader.by_key(table, column, as_answer).items()
            differs = any(given == (column.role == "locked") and task not in line.locked for task, given in answers)
        if differs:
            cause = f"{shown(column.name)} counts only in the file of the line; move it there"
            reader.findings.ask(table.place_of(column), cause, column_choice(column, IGNORE))


def _limits(grids: Sequence[Grid], findings: Findings) -> dict[str, Any]:
    """What the summary of a result workbook says, by the fields of `Balance`."""
    limits = {}
    for grid in (grid for grid in grids if fold(grid.name) == "summary"):
        for row in range(len(grid.rows)):
            label, value = grid.text(row, 0), grid.text(row, 1)
            if (key := "_".join(tokens(ASIDE.sub("", label)))) in _LIMITS and not is_nothing(value):
                with findings.at(grid.place(row, 1)):
                    limits[key] = _LIMITS[key](scalars.number(value.removesuffix("%"), f"the {label.lower()}"))
    return limits
