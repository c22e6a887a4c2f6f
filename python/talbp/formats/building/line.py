"""The line of a mapping: the steps of the building, in their order."""

from dataclasses import replace

from talbp.errors import Fault, InputError
from talbp.formats.building import floor, rules, tasks
from talbp.formats.building.balance import Placements, names_of_stations, station_cells
from talbp.formats.building.reader import Reader, as_answer, is_blank
from talbp.formats.building.times import Times
from talbp.formats.building.values import Values
from talbp.formats.cells.places import Stations, sides_of
from talbp.formats.cells.references import References
from talbp.formats.draft import Choice, Draft, needs_two_sides
from talbp.formats.mapping import NOTE, Mapping, Table, column_choice
from talbp.formats.options import Options
from talbp.model.places import Layout, Station


def build(mapping: Mapping, options: Options, draft: Draft) -> None:
    """Fill the draft. What cannot be read is left in it as faults and questions."""
    if not mapping.tasks.rows:
        raise InputError("the table has no tasks")
    reader = Reader(mapping, References(mapping.tasks.names), options, draft)
    tasks.refuse_bad_ids(mapping.tasks, draft)
    tasks.refuse_ragged_rows(mapping.tasks, draft)
    tasks.refuse_unknown_tasks(reader)

    times, values = Times(reader), Values(reader)
    values.fill(draft)
    listed = floor.layout_of(reader, draft)
    positions, fitted = tasks.positions_of(reader, Layout(listed)), tasks.options_of(reader)
    draft.tasks = tasks.tasks_of(reader, times, positions, fitted)
    draft.unit, draft.models, draft.extras = reader.unit, times.models(), tasks.extras_of(reader)
    rules.add_links(reader, draft)
    rules.add_distances(reader, draft)

    today = list(dict.fromkeys(table for table, _ in mapping.having("station", "station-time")))
    names = {} if listed else names_of_stations(today, Layout(), draft.arcs, draft.stations or 0, draft)
    stations = Stations(Layout(listed, 2, names))
    rules.add_places(reader, stations, draft)
    rules.add_capacities(reader, draft)
    rules.add_tools(reader, stations, values.tools_per_station(), draft)
    workers = floor.Workers(reader, draft.tasks).read(stations)
    has_sides = any({"L", "R"} & {*allowed} for allowed in positions.values())
    if has_sides or options.sides == 2 or _needs_right_side(draft, listed, today, stations):
        draft.sides = draft.sides or 2
    layout = Layout(listed, draft.sides or 1, names)
    _add_today(reader, today, layout, [worker.name for worker in workers], draft)

    draft.settings["layout"] = [
        Station(station.name, None, station.copies) if station.positions == layout.sides else station
        for station in listed
    ]
    draft.settings["options"] = list(dict.fromkeys(fitted.values()))
    draft.settings["workers"] = workers
    draft.settings["setups"] = floor.setups_of(reader)
    draft.settings["changeovers"] = floor.changeovers_of(reader, values.single("tool-change", values.time))
    # A blank column of predecessors says that there are none, but not beside today's balance.
    columns = mapping.having("predecessors", "successors")
    is_filled = bool(draft.arcs) or any(any(table.texts(column)) for table, column in columns)
    draft.states_precedence = is_filled or (bool(columns) and draft.today is None)


def _needs_right_side(draft: Draft, listed: list[Station], today: list[Table], stations: Stations) -> bool:
    positions = {position for station in listed for position in station.positions or ()}
    has_crews = not positions and any(task.crew > 1 for task in draft.tasks)
    for table in today:
        cells = {cell for column in table.having("station", "operator") for cell in table.texts(column)}
        positions |= {stations.split(cell)[1] for cell in cells}
        for column in table.having("side-used", "side"):
            positions |= set(map(str, sides_of(table.texts(column)).values()))
    return "R" in positions or has_crews or any(map(needs_two_sides, draft.restrictions))


def _add_today(reader: Reader, tables: list[Table], layout: Layout, workers: list[str], draft: Draft) -> None:
    is_single = len(layout.positions) == 1 or reader.options.sides == 1
    allowed = None if is_single else {task.id: task.positions_on(len(layout.sides)) for task in draft.tasks if tables}
    placements = Placements(layout, allowed, workers, reader)
    balance = placements.balance(tables)
    if placements.sideless:
        _keep_as_notes(reader, tables, placements.missing_sides(), draft)
    elif balance.assignments:
        draft.today = balance if layout.has_names else replace(balance, names=layout.names or balance.names)
    known = reader.references.names
    locked = [task for task, is_locked in reader.by_task("locked", as_answer).items() if is_locked]
    for table, column in reader.mapping.having("movable"):
        answers = reader.column(table, column, as_answer, is_blank)
        locked += [table.ids[at] for at, is_movable in answers.items() if not is_movable]
    draft.locked = [task for task in locked if task in known]
    for table, column in reader.mapping.having("move-cost"):
        costs = reader.amounts(table, column, "the move cost of task {}")
        draft.move_costs |= {task: cost for task, cost in costs.items() if task in known}


def _keep_as_notes(reader: Reader, tables: list[Table], missing: Fault, draft: Draft) -> None:
    """Stations without sides are no balance. They travel along, unless arcs or locks would depend on them."""
    columns = [(table, column) for table in tables for column in table.having("station", "station-time")]
    has_order = draft.arcs or reader.options.arcs is not None or reader.options.in_order or reader.options.any_order
    if not has_order or any(table.sample(column) for table, column in reader.mapping.having("locked", "movable")):
        flags = (flag for _, column in columns for flag in column_choice(column, NOTE).flags)
        choices = [Choice("it is no balance", tuple(flags))] if not tables[0].having("station-time") else []
        draft.ask(*missing, *choices, Choice("the line has one side", ("--sides", "1")))
    draft.doubts.append(f"today's balance was left out ({missing})")
    for table in tables:
        cells = zip(table.ids, station_cells(table), strict=True)
        own = {task: cell for task, cell in cells if cell and task in reader.references.names}
        draft.extras.setdefault("Station", {}).update(own)
