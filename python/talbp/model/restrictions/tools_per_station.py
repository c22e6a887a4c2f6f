"""Room for only so many different tools or machines in a station."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from talbp.limits import MAX_COUNT
from talbp.model.frozen import FrozenDict, as_dict, as_name, as_tasks
from talbp.model.places import Workplace
from talbp.model.restrictions.rule import CoreRule, Helpers, Key, Rule, Use
from talbp.units import whole_number


@dataclass(frozen=True, slots=True, init=False)
class ToolsPerStation(Rule):
    """No station needs more than `max` different tools. `tools` gives, for each tool, the tasks that need it."""

    max: int
    tools: Mapping[str, tuple[str, ...]]

    kind = "tools_per_station"
    label = "Tools per station"
    json_keys = (Key("max", "count"), Key("tools", "groups"))

    def __init__(self, max: int, tools: Mapping[str, Iterable[Any]]) -> None:
        given = as_dict(tools, "the tools", '{"drill": ["A", "B"]}')
        named = {as_name(tool, "a tool"): as_tasks(tasks, f"the tasks of {tool}") for tool, tasks in given.items()}
        self._set(max=whole_number(max, "the number of tools per station", 1, MAX_COUNT), tools=FrozenDict(named))

    @property
    def tasks(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(task for tasks in self.tools.values() for task in tasks))

    def renamed(self, name: Callable[[Any], str]) -> Self:
        return type(self)(self.max, {tool: map(name, tasks) for tool, tasks in self.tools.items()})

    def among(self, kept: Container[str]) -> Self | None:
        fewer = {tool: [task for task in tasks if task in kept] for tool, tasks in self.tools.items()}
        needed = {tool: tasks for tool, tasks in fewer.items() if tasks}
        return type(self)(self.max, needed) if needed else None

    def uses(self, station_of: Mapping[str, Workplace], helpers: Helpers = ()) -> dict[Workplace, Use]:
        held: dict[Workplace, list[str]] = defaultdict(list)
        for tool, tasks in self.tools.items():
            for station in dict.fromkeys(station_of[task] for task in tasks if task in station_of):
                held[station].append(tool)
        return {station: Use("tools", len(tools), self.max, tuple(tools)) for station, tools in held.items()}

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        """A task is listed once for each of its tools, with that tool's number as its value."""
        tasks = [row[task] for tasks in self.tools.values() for task in tasks]
        numbers = [number for number, tasks in enumerate(self.tools.values()) for _ in tasks]
        return CoreRule("ToolsPerStation", tasks, limits=[self.max], values=numbers)

    def to_json(self) -> dict[str, Any]:
        return {"max": self.max, "tools": {tool: list(tasks) for tool, tasks in self.tools.items()}}

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Self:
        return cls(**values)

    def __str__(self) -> str:
        return f"a station may hold at most {self.max} {'tool' if self.max == 1 else 'different tools'}"
