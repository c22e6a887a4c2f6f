"""A line laid out as columns, labelled values and lists, for a table to hold."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, assert_never

from talbp.formats.columns.references import listed, loose
from talbp.formats.plant.tools import tools_in
from talbp.formats.words.labels import setting_of
from talbp.formats.words.roles import NOTE, role_of
from talbp.model.line import Line
from talbp.model.restrictions import (
    Apart,
    Capacity,
    Closed,
    Distance,
    Fixed,
    Forbidden,
    Restriction,
    SameStation,
    Synchronous,
    Tool,
    ToolsPerStation,
)

Columns = list[tuple[str, list[Any]]]

LISTS = {"same_station": "Same station as", "apart": "Apart from", "synchronous": "Synchronous with"}
PLACES = {"fixed": "Fixed station", "forbidden": "Forbidden stations"}
_LONGEST_CELL = 32_000  # Excel holds 32,767 characters.
_CLOSED_IN_A_CELL = 4000


@dataclass
class Layout:
    """`lists` holds the small tables, by the names of their sheets."""

    columns: Columns = field(default_factory=list)
    values: list[tuple[str, Any]] = field(default_factory=list)
    lists: dict[str, Columns] = field(default_factory=dict)


def layout_of(line: Line) -> Layout:
    rules = _Rules(line)
    for rule in line.restrictions:
        rules.add(rule)
    by_task = [*_task_columns(line), *rules.columns(), *_today_columns(line), *_extra_columns(line)]
    columns = [(header, [cells.get(task.id, "") for task in line.tasks]) for header, cells in by_task]
    lists: dict[str, Columns] = {
        "Models": [("Model", [model.name for model in line.models]), ("Share", [model.share for model in line.models])],
        "Tools": [
            ("Tool", [tool.name for tool in rules.counted]),
            ("Available", [tool.count for tool in rules.counted]),
        ],
    }
    values = [*_line_values(line), *rules.values()]
    return Layout(columns, values, {name: listing for name, listing in lists.items() if listing[0][1]})


Column = tuple[str, dict[str, Any]]  # A header, and the cells by task.


def _task_columns(line: Line) -> list[Column]:
    unit = f" ({line.unit})" if line.unit else ""
    columns: list[Column] = [("Task", {task.id: task.id for task in line.tasks})]
    if any(task.name for task in line.tasks):
        columns.append(("Name", {task.id: task.name for task in line.tasks}))
    columns += [(f"Time {model.name}{unit}", dict(model.times)) for model in line.models]
    if not line.models:
        columns.append((f"Time{unit}", {task.id: task.time for task in line.tasks}))
    if line.sides == 2:
        columns.append(("Side", {task.id: task.side for task in line.tasks}))
    before = defaultdict(list)
    for first, second in line.precedence:
        before[second].append(first)
    return columns + (_list_columns("Predecessors", before, line) or [("Predecessors", {})])


def _list_columns(header: str, lists: dict[str, list[str]], line: Line) -> list[Column]:
    ids = {task.id for task in line.tasks}
    return _spread(header, {task: _cells(others, ids) for task, others in lists.items()})


def _spread(header: str, parts: dict[str, list[str]]) -> list[Column]:
    """What one cell cannot hold goes on in further columns with the same header."""
    count = max(map(len, parts.values()), default=0)
    return [(header, {task: cells[at] for task, cells in parts.items() if at < len(cells)}) for at in range(count)]


def _cells(tasks: list[str], ids: set[str]) -> list[str]:
    if len(tasks) == 1:
        return tasks
    cell = listed(tasks)
    if len(cell) <= _LONGEST_CELL and cell not in ids:
        return [cell]
    return _cells(tasks[: len(tasks) // 2], ids) + _cells(tasks[len(tasks) // 2 :], ids)


class _Rules:
    """The restrictions, gathered by the column or the label that holds them."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.cells: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        self.arcs = set(line.precedence)
        self.closed: list[str] = []
        self.capacities: list[Capacity] = []
        self.counted: list[Tool] = []
        self.most_tools: list[int] = []

    def add(self, rule: Restriction) -> None:
        match rule:
            case Fixed() | Forbidden():
                self.cells[PLACES[rule.kind]][rule.task].append(", ".join(map(str, rule.places)))
            case SameStation() | Apart() | Synchronous():
                self.cells[LISTS[rule.kind]][rule.first].append(rule.second)
            case Closed():
                self.closed.append(f"{rule.station}{rule.side}".removesuffix("E"))
            case Distance():
                if rule.min or rule.max is None:
                    header = "Min stations after" if rule.tasks in self.arcs else "Min stations from"
                    self.cells[header][rule.second].append(f"{rule.first}: {rule.min}")
                if rule.max is not None:
                    self.cells["Max stations from"][rule.second].append(f"{rule.first}: {rule.max}")
            case Capacity():
                self.capacities.append(rule)
            case Tool():
                self.counted.append(rule)
                self._need(rule.name, rule.tasks)
            case ToolsPerStation():
                self.most_tools.append(rule.max)
                for tool, tasks in rule.tools.items():
                    self._need(tool, tasks)
            case _:
                assert_never(rule)

    def _need(self, tool: str, tasks: tuple[str, ...]) -> None:
        """The user's own column of tools may say so already."""
        own = [cells for header, cells in self.line.extras.items() if role_of(header) == "tool"]
        for task in tasks:
            said = {loose(name) for cells in own for name in tools_in(str(cells.get(task, "")), {loose(tool): tool})}
            if loose(tool) not in said and tool not in self.cells["Tool"][task]:
                self.cells["Tool"][task].append(tool)

    def columns(self) -> list[Column]:
        columns: list[Column] = []
        for header in dict.fromkeys(h for h in (PLACES["fixed"], *LISTS.values(), *self.cells) if h in self.cells):
            parts = self.cells[header]
            if header in LISTS.values():
                columns += _list_columns(header, parts, self.line)
            elif header in PLACES.values():
                columns += _spread(header, parts)
            else:
                columns.append((header, {task: "; ".join(items) for task, items in parts.items()}))
        return columns + [(rule.name, dict(rule.amounts)) for rule in self.capacities]

    def values(self) -> list[tuple[str, Any]]:
        starts = range(0, len(self.closed), _CLOSED_IN_A_CELL)
        values: list[tuple[str, Any]] = [
            ("Closed stations", ", ".join(self.closed[at : at + _CLOSED_IN_A_CELL])) for at in starts
        ]
        values += [("Max tools per station", most) for most in self.most_tools]
        return values + [(f"Max {rule.name} per station", rule.max) for rule in self.capacities]


def _today_columns(line: Line) -> list[Column]:
    rows = line.today.assignments if line.today else ()
    counts: dict[tuple[int, str], int] = defaultdict(int)
    sequence = {}
    for row in rows if line.today and line.today.ordered else ():
        counts[row.station, row.side] += 1
        sequence[row.task] = counts[row.station, row.side]
    names = {row.task: line.today.name_of(row.station, row.side) for row in rows if line.today}
    columns: list[Column] = [
        ("Station", {row.task: f"{row.station}{row.side if line.sides == 2 else ''}" for row in rows}),
        ("Station name", {task: name for task, name in names.items() if name}),
        ("Sequence", sequence),
        ("Start", {row.task: row.start for row in rows if row.start is not None}),
        ("Locked", dict.fromkeys(line.locked, "yes")),
        ("Move cost", dict(line.move_costs)),
    ]
    return [(header, cells) for header, cells in columns if cells]


def _extra_columns(line: Line) -> list[Column]:
    """A header that would be read as something else is marked as a note."""
    taken = {rule.name for rule in line.restrictions if isinstance(rule, Capacity)}

    def is_harmless(header: str) -> bool:
        return role_of(header) in (None, "tool") and not setting_of(header) and header not in taken

    return [(header if is_harmless(header) else NOTE + header, dict(cells)) for header, cells in line.extras.items()]


def _line_values(line: Line) -> list[tuple[str, Any]]:
    unit = f" ({line.unit})" if line.unit else ""
    values = {
        "Number of stations": line.stations,
        "Cycle time limit": line.cycle_time,
        "Number of sides": 1 if line.sides == 1 and line.restrictions else None,
        # A bare number below 1 would be read as a fraction.
        "Overload (%)": line.overload if not 0 < line.overload < 1 else f"{line.overload:f}%",
    }
    if shift := line.shift:
        in_minutes = line.unit == "s" and shift.time % 60 == shift.breaks % 60 == 0
        for label, time in (("Shift time", shift.time), ("Breaks", shift.breaks)):
            values |= {f"{label} (min)": time // 60} if in_minutes else {label + unit: time}
        values["Demand per shift"] = shift.demand
    return [(label, value) for label, value in values.items() if value]
