"""A line laid out as columns, labelled values and lists."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from talbp.formats.building.floor import TOOL_CHANGE, WALK, ZONE
from talbp.formats.building.rules import tools_in
from talbp.formats.cells.references import listed, loose
from talbp.formats.words.lexicon import DIGIT, UNKNOWN, phrase
from talbp.formats.words.roles import NOTE, column_role
from talbp.model import restrictions as rules
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.model.places import Place
from talbp.model.setups import Changeover

Columns = list[tuple[str, list[Any]]]
ByTask = dict[str, Any]

PAIRS = {"same_station": "Same station as", "apart": "Apart from", "synchronous": "Synchronous with"}
PLACES = {"fixed": "Fixed station", "forbidden": "Forbidden stations"}
_LONGEST_CELL = 32_000  # Excel holds 32,767 characters.
_CLOSED_IN_A_CELL = 100
_INERT = {UNKNOWN, DIGIT, "derived", "part", "type"}


@dataclass
class Sheets:
    """`columns` are those of the tasks, and `lists` holds the other tables by the names of their sheets."""

    columns: Columns = field(default_factory=list)
    values: list[tuple[str, Any]] = field(default_factory=list)
    lists: dict[str, Columns] = field(default_factory=dict)


def sheets_of(line: Line, marks_all_notes: bool = False) -> Sheets:
    """With `marks_all_notes`, each of the user's own columns is marked as one, and not only those that need it."""
    return _Writer(line, marks_all_notes).sheets()


def _table(headers: list[str], rows: Iterable[Iterable[Any]], kept: int = 2) -> Columns:
    """Of the columns after the first `kept`, those that are empty are left out."""
    columns = zip(headers, map(list, zip(*rows, strict=True)), strict=False)
    return [column for at, column in enumerate(columns) if at < kept or any(cell != "" for cell in column[1])]


def _yes(is_so: object) -> str:
    return "yes" if is_so else ""


class _Writer:
    def __init__(self, line: Line, marks_all_notes: bool) -> None:
        self.line, self.marks_all_notes = line, marks_all_notes
        self.unit = f" ({line.unit})" if line.unit else ""
        self.ids = {task.id for task in line.tasks}
        self.extras = {header: dict(cells) for header, cells in line.extras.items()}
        self.columns: list[tuple[str, ByTask]] = []
        self.values: list[tuple[str, Any]] = []
        self.lists: dict[str, Columns] = {}

    def sheets(self) -> Sheets:
        line = self.line
        self._add_tasks()
        self._add_values()
        self.lists["Models"] = _table(["Model", "Share"], ((model.name, model.share) for model in line.models))
        self.lists["Options"] = _table(["Option", "Take rate"], ((option.name, option.rate) for option in line.options))
        self._add_pairs_and_places()
        self._add_tools()
        self._add_stations()
        self._add_setups()
        self._add_workers()
        self._add_today()
        for header, cells in self.extras.items():
            words = phrase(header)
            is_inert = words.concepts <= _INERT and not words.unit and not column_role(header)
            is_plain = (is_inert or column_role(header) in ("tool", "operator")) and not self.marks_all_notes
            self.columns.append((header if is_plain and header not in dict(self.columns) else NOTE + header, cells))
        columns = [(header, [cells.get(task.id, "") for task in line.tasks]) for header, cells in self.columns]
        return Sheets(columns, self.values, {name: table for name, table in self.lists.items() if table})

    def _add(self, header: str, cells: ByTask) -> None:
        if cells := {task: cell for task, cell in cells.items() if cell is not None and cell != ""}:
            self.columns.append((header, cells))

    def _add_spread(self, header: str, parts: dict[str, list[str]]) -> None:
        """What one cell cannot hold goes on in further columns with the same header."""
        for at in range(max(map(len, parts.values()), default=0)):
            self._add(header, {task: cells[at] for task, cells in parts.items() if at < len(cells)})

    def _cells(self, tasks: list[str]) -> list[str]:
        cell = tasks[0] if len(tasks) == 1 else listed(tasks)
        if len(tasks) == 1 or (len(cell) <= _LONGEST_CELL and cell not in self.ids):
            return [cell]
        return self._cells(tasks[: len(tasks) // 2]) + self._cells(tasks[len(tasks) // 2 :])

    def _places(self, places: Iterable[Place]) -> str:
        """By their names if the layout has names, since those win over numbers when they are read."""
        layout = self.line._layout
        return ", ".join(str(layout.named(place)[0] if layout.has_names else place) for place in places)

    def _add_tasks(self) -> None:
        line, tasks = self.line, self.line.tasks
        self._add("Task", {task.id: task.id for task in tasks})
        runs = [name for name, _ in groupby(task.operation for task in tasks) if name]
        has_names = len({task.name for task in tasks}) > len(runs)
        # `Operation` is taken for what it is only if its values repeat in runs.
        is_plain = has_names and len({*runs}) == len(runs) < sum(bool(task.operation) for task in tasks)
        self._add("Operation" if is_plain else "Task group", {task.id: task.operation for task in tasks})
        self._add("Name", {task.id: task.name for task in tasks})
        for model in line.models:
            self._add(f"Time {model.name}{self.unit}", dict(model.times))
        self._add(f"Time{self.unit}", {} if line.models else {task.id: task.time for task in tasks})
        self._add(f"Std dev{self.unit}", {task.id: task.deviation or None for task in tasks})
        self._add("Side", {task.id: ", ".join(task.positions or task.side * (line.sides == 2)) for task in tasks})
        self._add("Crew size", {task.id: task.crew for task in tasks if task.crew > 1})
        self._add("Option", {task.id: task.option for task in tasks})
        before = defaultdict(list)
        for first, second in line.precedence:
            before[second].append(first)
        self._add_spread("Predecessors", {task: self._cells(others) for task, others in before.items()})
        if not before:
            # Beside today's balance, a blank column would leave the arcs to be assumed.
            self.columns.append(("Predecessors", dict.fromkeys(self.ids, "none") if line.today else {}))

    def _add_values(self) -> None:
        line = self.line
        needs_sides = line.restrictions or line.layout or any(task.crew > 1 for task in line.tasks)
        values = {
            "Revision": line.revision,
            "Number of stations": line.stations if line.stations != len(line.layout) else None,
            f"Cycle time limit{self.unit}": line.cycle_time,
            "Number of sides": 1 if line.sides == 1 and needs_sides else None,
        }
        if shift := line.shift:
            in_minutes = line.unit == "s" and shift.time % 60 == shift.breaks % 60 == 0
            for label, time in (("Shift time", shift.time), ("Breaks", shift.breaks)):
                values |= {f"{label} (min)": time // 60} if in_minutes else {label + self.unit: time}
            values["Demand per shift"] = shift.demand
        self.values += [(label, value) for label, value in values.items() if value]
        self.values += [("Overload (%)", line.overload)] if line.overload or line.states_overload else []

    def _add_pairs_and_places(self) -> None:
        cells: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        arcs, closed = set(self.line.precedence), list[Place]()
        for rule in self.line.restrictions:
            if isinstance(rule, rules.Fixed | rules.Forbidden):
                cells[PLACES[rule.kind]][rule.task].append(self._places(rule.places))
            elif isinstance(rule, rules.Distance):
                if rule.min or rule.max is None:
                    header = "Min stations after" if rule.tasks in arcs else "Min stations from"
                    cells[header][rule.second].append(f"{rule.first}: {rule.min}")
                if rule.max is not None:
                    cells["Max stations from"][rule.second].append(f"{rule.first}: {rule.max}")
            elif isinstance(rule, rules.Pair):
                cells[PAIRS[rule.kind]][rule.first].append(rule.second)
            elif isinstance(rule, rules.Closed):
                closed += rule.named_places
        for header in sorted(cells, key=lambda header: (header != PLACES["fixed"], header not in PAIRS.values())):
            if header in PAIRS.values():
                self._add_spread(header, {task: self._cells(others) for task, others in cells[header].items()})
            elif header in PLACES.values():
                self._add_spread(header, cells[header])
            else:
                self._add(header, {task: "; ".join(items) for task, items in cells[header].items()})
        starts = range(0, len(closed), _CLOSED_IN_A_CELL)
        self.values += [("Closed stations", self._places(closed[at : at + _CLOSED_IN_A_CELL])) for at in starts]

    def _own_column(self, role: str) -> tuple[str, ByTask] | None:
        """The user's column with this role, which is no longer one that only travels along."""
        header = next((header for header in self.extras if column_role(header) == role), None)
        return None if header is None else (header, self.extras.pop(header))

    def _add_tools(self) -> None:
        line = self.line
        tools = [rule for rule in line.restrictions if isinstance(rule, rules.Tool)]
        limits = [rule for rule in line.restrictions if isinstance(rule, rules.ToolsPerStation)]
        changes = [change for change in line.changeovers if change.name == TOOL_CHANGE]
        header, cells = self._own_column("tool") or ("Tool", {})
        cells = cells or {task: tool for change in changes for task, tool in change.classes.items()}
        needs = [(tool.name, tool.tasks) for tool in tools] + [pair for limit in limits for pair in limit.tools.items()]
        for name, tasks in needs:
            for task in tasks:
                if name not in tools_in(str(cells.get(task, "")), {loose(name): name}):
                    cells[task] = f"{cells[task]}, {name}" if task in cells else name
        self._add(header, cells)
        rows = ((tool.name, tool.count or "", self._places(tool.at), _yes(tool.shared)) for tool in tools)
        self.lists["Tools"] = _table(["Tool", "Available", "Installed at", "Shared"], rows)
        self.values += [("Max tools per station", limit.max) for limit in limits]

    def _add_stations(self) -> None:
        line = self.line
        headers, rows = ["Station", "Copies", "Positions"], []
        for number, station in enumerate(line.layout, 1):
            rows.append([station.name or str(number), station.copies, ", ".join(station.positions or ())])
        for rule in (rule for rule in line.restrictions if isinstance(rule, rules.Capacity)):
            self._add(rule.name, dict(rule.amounts))
            self.values.append((f"Max {rule.name} per station", rule.max))
            headers.append(f"Max {rule.name} per station")
            for number, row in enumerate(rows, 1):
                row.append(next((most for place, most in rule.at.items() if place.holds(number, "E")), ""))
        self.lists["Stations"] = _table(headers, rows)

    def _add_setups(self) -> None:
        if setups := self.line.setups:
            pairs = dict.fromkeys([*setups.forward, *setups.backward])
            rows = ((*pair, setups.forward.get(pair, 0), setups.backward.get(pair, 0)) for pair in pairs)
            self.lists["Set-ups"] = _table(
                ["From", "To", f"Forward set-up{self.unit}", f"Backward set-up{self.unit}"], rows
            )
        for change in self.line.changeovers:
            self._add_changeover(change)

    def _add_changeover(self, change: Changeover) -> None:
        is_zone = change.name in (WALK, ZONE)
        if is_zone:
            self._add((self._own_column("zone") or ["Zone"])[0], dict(change.classes))
        elif change.name != TOOL_CHANGE:
            self.extras.pop(change.name, None)
            self._add(change.name, dict(change.classes))
        if change.name == TOOL_CHANGE and not change.times:
            self.values.append((f"Tool change{self.unit}", change.time))
        elif change.times or change.time:
            classes = list(dict.fromkeys([*(name for pair in change.times for name in pair), *change.classes.values()]))
            rows = ((a, b, change.times.get((a, b), change.time)) for a in classes for b in classes if a != b)
            sheet, header = ("Walks", "Walk time") if is_zone else (f"Set-ups {len(self.lists)}", "Set-up time")
            self.lists[sheet] = _table(["From", "To", header + self.unit], rows)

    def _add_workers(self) -> None:
        workers = self.line.workers
        rows = ((each.name, each.time_factor, listed(each.cannot), self._places(each.at)) for each in workers)
        self.lists["Workers"] = _table(["Worker", "Time factor", "Cannot do", "Fixed station"], rows, kept=3)
        for worker in workers:
            self._add(f"Time {worker.name}{self.unit}", dict(worker.times))

    def _add_today(self) -> None:
        """Beside the tasks, unless some have several rows or none."""
        line, today = self.line, self.line.today
        rows = [] if today is None else self._rows_of(today)
        table = _table(["Task", "Station", "Station name", "Sequence", "Start", "Helper", "Worker", "Copies"], rows)
        tasks = [row[0] for row in rows]
        if len({*tasks} & self.ids) < len(tasks):
            self.lists["Today"] = table
        else:
            for header, cells in table[1:]:
                self._add(header, dict(zip(tasks, cells, strict=True)))
        self._add("Locked", dict.fromkeys(line.locked, "yes"))
        self._add("Move cost", dict(line.move_costs))

    def _rows_of(self, today: Balance) -> list[tuple[Any, ...]]:
        line, copies_at = self.line, dict(enumerate(today.copies, 1))
        rows, counts = [], Counter[tuple[int, str]]()
        for row in today.assignments:
            counts[row.station, row.side] += 1
            place = self._places([Place(row.station, row.station, row.side if len(line.positions) > 1 else "E")])
            name = today.name_of(row.station, row.side)
            rank = counts[row.station, row.side] if today.ordered else ""
            start = "" if row.start is None else row.start
            copies = copies_at.get(row.station, line.copies_at(row.station)) if copies_at else ""
            rows.append((row.task, place, name, rank, start, _yes(row.helper), row.worker or "", copies))
        return rows
