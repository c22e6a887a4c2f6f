"""The line of a mapping."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from talbp.errors import InputError, did_you_mean
from talbp.formats.building import floor, rules
from talbp.formats.building.balance import Placements, names_of_stations
from talbp.formats.building.reader import Reader, as_text, is_blank, keys, refuse_error, yes_or_no
from talbp.formats.building.times import Times
from talbp.formats.building.values import Values
from talbp.formats.cells.numbers import plain_number
from talbp.formats.cells.places import Stations, positions_in, sides_of
from talbp.formats.cells.references import References, loose
from talbp.formats.draft import Draft, needs_two_sides, shown
from talbp.formats.grids.grid import is_error, is_figure, text
from talbp.formats.mapping import NOTE, Mapping, Table
from talbp.formats.options import Options
from talbp.formats.proposal.lists import names_in
from talbp.formats.words import roles
from talbp.formats.words.lexicon import is_nothing, meaning
from talbp.limits import MAX_DECIMALS, MAX_POSITIONS
from talbp.model.models import Option
from talbp.model.places import Layout, Station
from talbp.model.plant import Cell
from talbp.model.restrictions import ToolsPerStation
from talbp.model.task import Task
from talbp.units import whole_number

_CARRIED = (NOTE, "tool", "zone", "operator")


def build(mapping: Mapping, options: Options, draft: Draft) -> None:
    """Fill the draft. What cannot be read is left in it as faults and questions."""
    _Builder(mapping, options, draft).build()


def references_of(table: Table) -> References:
    names = [cell for column in table.having("name") for cell in table.texts(column)] or [""] * len(table.ids)
    return References(dict(zip(table.ids, names, strict=True)))


def refuse_unknown_tasks(mapping: Mapping, references: References, draft: Draft) -> None:
    """Only a balance may hold tasks that the line has lost."""
    for table in mapping.of_kind("by-task"):
        unknown = [at for at, task in enumerate(table.ids) if task not in references.names]
        is_inert = all(column.role in ("id", NOTE, "ignore") for column in table.columns)
        for at in unknown[:5] if not (table.having("station") or is_inert) else ():
            place = table.grid.place(table.rows[at], table.having("id")[0].index)
            draft.fault(place, f"{shown(table.ids[at])} is an unknown task")


class _Builder:
    def __init__(self, mapping: Mapping, options: Options, draft: Draft) -> None:
        self.mapping, self.options, self.draft = mapping, options, draft
        self.table = mapping.tasks
        self.reader = Reader(options, draft)
        self.references = references_of(self.table)

    def build(self) -> None:
        mapping, draft, reader, references = self.mapping, self.draft, self.reader, self.references
        if not self.table.rows:
            raise InputError("the table has no tasks")
        self._refuse_bad_rows()
        refuse_unknown_tasks(mapping, references, draft)
        times = Times(mapping, reader)
        draft.unit = reader.unit
        values = Values(mapping, reader)
        values.fill(draft)
        listed = floor.layout_of(mapping, reader, draft)
        options = self._options()
        draft.tasks = self._tasks(times, Layout(listed), options)
        draft.models = times.models()
        rules.add_links(mapping, references, reader, draft)
        rules.add_distances(mapping, references, reader, draft)
        today = [table for table, _ in mapping.having("station", "station-time")]
        today = list(dict.fromkeys(today))
        layout = Layout(listed)
        names = {} if listed else names_of_stations(today, layout, draft.arcs, draft.stations or 0, reader)
        stations = Stations(Layout(listed, 2, names))
        rules.add_places(mapping, stations, reader, draft)
        rules.add_capacities(mapping, reader, draft)
        self._add_tools(stations, values.tools_per_station())
        workers = floor.Workers(mapping, draft.tasks, references, reader).read(stations)
        self._settle_sides(listed, today, stations)
        self._add_today(today, Layout(listed, draft.sides or 1, names), [worker.name for worker in workers])
        draft.extras = self._extras()
        draft.settings["layout"] = [self._plain(station) for station in listed]
        draft.settings["options"] = list(dict.fromkeys(options.values()))
        draft.settings["workers"] = workers
        draft.settings["setups"] = floor.setups_of(mapping, references, reader)
        draft.settings["changeovers"] = floor.changeovers_of(mapping, values.single("tool-change", values.time), reader)
        arc_columns = mapping.having("predecessors", "successors")
        says_none = any(any(table.texts(column)) for table, column in arc_columns) if not draft.arcs else True
        draft.states_precedence = bool(says_none or (arc_columns and not draft.today))

    def _refuse_bad_rows(self) -> None:
        table, grid, draft = self.table, self.table.grid, self.draft
        key = table.column("id")
        first_rows: dict[str, int] = {}
        for row, task in zip(table.rows, table.ids, strict=True) if key else ():
            if task and task not in first_rows and not is_error(task):
                first_rows[task] = row
                continue
            with draft.at(grid.place(row, key.index if key else None)):
                refuse_error(task)
                is_number = type(grid.cell(row, key.index if key else 0)) is float and "." in task
                hint = "; if one is 1.10, format the ids as text" if is_number else ""
                raise InputError(
                    f"task {task} is listed twice, first in row {first_rows[task] + 1}{hint}"
                    if task
                    else "the task's id is missing"
                )
        if not grid.separator or table.header_row is None:
            return
        width = len(grid.rows[table.header_row])
        widths = Counter(len(grid.rows[row]) for row in table.rows)
        is_regular = 2 * widths[width] >= len(table.rows)
        spare = [column.index for column in table.having(NOTE) if column.index >= width - is_regular]
        spare += [
            column.index
            for column in table.columns
            if is_regular and column.index == width - 1 and column.role not in roles.LINKS
        ]
        for row, task in zip(table.rows, table.ids, strict=True) if max(widths) > width else ():
            if len(grid.rows[row]) > width and any(grid.text(row, column) for column in spare):
                cause = f"task {task} has {len(grid.rows[row])} cells, and the header {width}"
                draft.fault(grid.place(row), f"{cause}; put a cell that holds {grid.separator!r} in quotes")
        *others, last = [len(grid.rows[row]) for row in table.rows]
        if grid.is_unfinished and table.rows[-1] == len(grid.rows) - 1 and others and last < min(*others, width):
            draft.fault(grid.place(table.rows[-1]), "the last row is short, so the file may have been cut off")

    def _by_task(self, role: str, parse: Any) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for table, column in self.mapping.having(role):
            found |= self.reader.by_key(table, column, parse)
        return found

    def _options(self) -> dict[str, Option]:
        """By each spelling of their names. Of a code and a description, the tasks show which is the name."""
        options = {}
        used = {loose(cell) for table, column in self.mapping.having("option") for cell in table.texts(column)}
        for table in self.mapping.of_kind("options"):
            column = table.having("share")[0]
            rates = floor.shares_in(table, column, "the take rate of option {}", 1, self.reader)
            for row, spellings, cell in zip(table.rows, names_in([table]), table.texts(column), strict=True):
                with self.draft.at(table.grid.place(row, column.index)):
                    if is_nothing(cell) or loose(spellings[0]) in options:
                        raise InputError(
                            f"option {spellings[0]} is listed twice"
                            if cell
                            else f"the take rate of option {spellings[0]} is missing"
                        )
                    name = next((spelling for spelling in spellings if loose(spelling) in used), spellings[0])
                    option = Option(name, plain_number(round(rates.get(spellings[0], 0), MAX_DECIMALS)))
                    options |= dict.fromkeys(map(loose, spellings), option)
        return options

    def _tasks(self, times: Times, layout: Layout, options: dict[str, Option]) -> list[Task]:
        def option_of(cell: Any, task: str) -> str | None:
            if found := options.get(loose(text(cell))):
                return found.name
            if meaning("EVERYTHING", text(cell)) or loose(text(cell)) in ("std", "standard", "base"):
                return None
            hint = did_you_mean(text(cell), [option.name for option in options.values()])
            raise InputError(f"task {task} has the option {shown(text(cell))}, which has no take rate{hint}")

        def crew_of(cell: Any, task: str) -> int:
            what = f"the crew of task {task}"
            return whole_number(self.reader.numbers(self.table, None).whole(cell, what), what, 1, MAX_POSITIONS)

        for column in self.table.having("name"):
            self.reader.column(self.table, column, as_text, lambda cell: not is_error(cell))
        places, operations, deviations = self._positions(layout), self._operations(), times.deviations()
        crews, fitted = self._by_task("crew", crew_of), self._by_task("option", option_of)
        tasks = []
        for task, time in zip(self.table.ids, times.of_tasks(), strict=True):
            allowed = places.get(task, ("L", "R"))
            side: Any = allowed[0] if allowed in (("L",), ("R",)) else "E"
            positions = None if {*allowed} <= {"L", "R"} else allowed
            name, operation, crew = self.references.names[task], operations.get(task), crews.get(task, 1)
            tasks.append(
                Task(task, time, side, name, operation, crew, positions, fitted.get(task), deviations.get(task, 0))
            )
        self.names_sides = bool(places) and any({*allowed} & {"L", "R"} for allowed in places.values())
        return tasks

    def _operations(self) -> dict[str, str]:
        spellings: dict[str, str] = {}
        operations = self._by_task("operation", lambda cell, _: spellings.setdefault(loose(text(cell)), text(cell)))
        for table, column in self.mapping.having("operation-heading"):
            heading = ""
            for task, cell in zip(table.ids, table.texts(column), strict=True):
                operations[task] = heading = cell or heading
        return operations

    def _positions(self, layout: Layout) -> dict[str, tuple[str, ...]]:
        """The positions that may lead each task for which a cell says so."""
        found: dict[str, tuple[str, ...]] = {}
        columns = [
            pair for pair in self.mapping.having("side") if pair[0] is self.table or not pair[0].having("station")
        ]
        for table, column in [*columns, *self.mapping.having("positions")]:
            sides = sides_of(table.texts(column))

            def parse(cell: Any, task: str, sides: dict[str, Any] = sides) -> tuple[str, ...]:
                given = text(cell)
                if sides[given] and given not in layout.positions[2:]:
                    return ("L", "R") if sides[given] == "E" else (sides[given],)
                positions = positions_in(given, layout.positions)
                if positions and {*positions} <= {*layout.positions}:
                    return positions
                hint = (
                    ""
                    if len(layout.positions) > 2 or is_figure(cell)
                    else "; a sheet of stations can list further positions"
                )
                raise InputError(
                    f"the side of task {task} is {shown(given)}, not {', '.join(layout.positions)} or E{hint}"
                )

            found |= self.reader.by_key(table, column, parse)
        marked = defaultdict(list)
        for table, column in self.mapping.having("side-mark"):
            for task, is_marked in self.reader.answers(table, column).items():
                marked[task] += [column.of] if is_marked else []
        return found | {task: tuple(sorted(sides)) for task, sides in marked.items() if sides}

    def _add_tools(self, stations: Stations, most: int | None) -> None:
        users = rules.needed_tools(self.mapping, self.references, self.reader)
        for table in self.mapping.of_kind("tools"):
            rules.add_tools(table, users, stations, self.reader, self.draft)
        if most and users:
            self.draft.restrictions.append(ToolsPerStation(most, users))
        elif self.options.tools_per_station:
            self.draft.fault("--tools-per-station", "no column names tools")

    def _settle_sides(self, listed: list[Station], today: list[Table], stations: Stations) -> None:
        """A line is two-sided if anything in the file needs a right side."""
        draft = self.draft
        of_today = {
            stations.split(cell)[1] for table in today for c in table.having("station") for cell in {*table.texts(c)}
        }
        has_right = "R" in of_today or any("R" in (station.positions or ()) for station in listed)
        has_crews = any(task.crew > 1 for task in draft.tasks) and not any(station.positions for station in listed)
        has_used_sides = any(
            "R" in sides_of(table.texts(c)).values() for table in today for c in table.having("side-used", "side")
        )
        is_two_sided = (
            self.names_sides
            or has_right
            or has_crews
            or has_used_sides
            or any(map(needs_two_sides, draft.restrictions))
        )
        if draft.sides == 1 and any(task.side != "E" for task in draft.tasks):
            draft.fault(
                self.mapping.valued("sides")[0].place,
                "the line has one side, but its tasks have sides; --sides 1 leaves them out",
            )
        draft.sides = draft.sides or (2 if is_two_sided or self.options.sides == 2 else None)

    def _plain(self, station: Station) -> Station:
        """A station that lists just the line's sides is a plain one."""
        is_plain = station.positions == ("L", "R")[: self.draft.sides or 1]
        return Station(station.name, None, station.copies) if is_plain else station

    def _add_today(self, tables: list[Table], layout: Layout, workers: list[str]) -> None:
        draft, reader = self.draft, self.reader
        is_single = len(layout.positions) == 1 or self.options.sides == 1
        allowed = None if is_single else {task.id: task.positions_on(len(layout.sides)) for task in draft.tasks}
        placements = Placements(layout, allowed, workers, reader)
        balance = placements.balance(tables)
        if placements.sideless:
            place, cause = placements.missing_sides()
            draft.doubts.append(f"today's balance was left out ({place}: {cause})")
        elif balance.assignments:
            has_own_names = layout.names and not self.mapping.of_kind("stations")
            draft.today = replace(balance, names=layout.names) if has_own_names else balance
        known = self.references.names
        locked = self._by_task("locked", lambda cell, _: yes_or_no(cell))
        for table, column in self.mapping.having("movable"):
            answers = reader.column(table, column, lambda cell, _: yes_or_no(cell), is_blank)
            locked |= {table.ids[at]: True for at, is_movable in answers.items() if not is_movable}
        draft.locked = [task for task, is_locked in locked.items() if is_locked and task in known]
        for table, column in self.mapping.having("move-cost"):
            costs = reader.amounts(table, column, "the move cost of task {}")
            draft.move_costs |= {task: cost for task, cost in costs.items() if task in known}

    def _extras(self) -> dict[str, dict[str, Cell]]:
        extras: dict[str, dict[str, Cell]] = {}
        for table, column in self.mapping.having(*_CARRIED):
            cells = zip(keys(table), table.cells(column), strict=True)
            own = {task: _carried(cell) for task, cell in cells if task in self.references.names and text(cell)}
            if own and column.header:
                header = column.header.removeprefix(roles.NOTE)
                extras[
                    header if header not in extras else f"{header} ({table.grid.address(table.top, column.index)})"
                ] = own
        return extras


def _carried(cell: Any) -> Cell:
    """A plain number stays one, also from a text file."""
    if type(cell) in (bool, int):
        return cell  # type: ignore[no-any-return]
    given = text(cell)
    try:
        number = float(given)
    except ValueError:
        return given
    return plain_number(number) if abs(number) < 1e15 and text(number) == given else given
