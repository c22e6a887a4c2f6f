"""What the tasks and the stations use, and what else the line says of each task. No kind of restriction is named."""

import re
from collections import defaultdict
from collections.abc import Mapping

from talbp.model.plant import Cell
from talbp.model.restrictions import Restriction, Use
from talbp.report.timetable import Station, Timetable

TOOL_HEADER = re.compile(r"(?i)(tools?|equipment|machines?|fixtures?)( needed| required| used)?")


class Usage:
    """A restriction that limits what a station uses is shown by station; any other is in `rules`, by task.

    `limits` holds the uses of each limit on a station, and `stocks` those of each tool that the line has few of.
    `columns` are the amounts and the user's own columns, by header and task.
    """

    def __init__(self, timetable: Timetable) -> None:
        self.rules: dict[str, list[Restriction]] = defaultdict(list)
        self.limits: list[Mapping[tuple[int, str], Use]] = []
        self.stocks: dict[str, Use] = {}
        self.tools: dict[str, list[str]] = defaultdict(list)
        self.columns: dict[str, Mapping[str, Cell]] = {}
        station_of = {task: (slot.station, slot.side) for task, slot in timetable.slots.items()}
        for rule in timetable.line.restrictions:
            if uses := rule.uses(station_of):
                self._add_limit(rule, uses)
            else:
                for task in rule.tasks:
                    self.rules[task].append(rule)
        limited = {tool for tools in self.tools.values() for tool in tools}
        for header, cells in timetable.line.extras.items():
            if TOOL_HEADER.fullmatch(header) or not limited.isdisjoint(cells.values()):
                for task, cell in cells.items():
                    self._add_tools(task, [str(cell)] if cell in self.tools[task] else re.split(r"[,;]", str(cell)))
            elif cells:
                self.columns.setdefault(header, cells)

    def of(self, station: Station) -> list[Use]:
        """One for each of `limits`."""
        place = station.number, station.side
        return [uses.get(place) or next(iter(uses.values()))._replace(amount=0, tools=()) for uses in self.limits]

    def tools_of(self, station: Station) -> list[str]:
        return list(dict.fromkeys(tool for slot in station.slots for tool in self.tools.get(slot.task.id, ())))

    def _add_limit(self, rule: Restriction, uses: Mapping[tuple[int, str], Use]) -> None:
        first = next(iter(uses.values()))
        if first.tools == (first.name,):
            self.stocks[first.name] = first
        else:
            self.limits.append(uses)
        # What a task would use in a station of its own is what it needs.
        tasks = rule.tasks
        alone = rule.uses({task: (number, "L") for number, task in enumerate(tasks)})
        for (number, _), use in alone.items():
            self._add_tools(tasks[number], list(use.tools))
        if not first.tools:
            self.columns[first.name] = {tasks[number]: use.amount for (number, _), use in alone.items()}

    def _add_tools(self, task: str, tools: list[str]) -> None:
        for tool in map(str.strip, tools):
            if tool and tool not in self.tools[task]:
                self.tools[task].append(tool)
