"""A tool of which the line has only so many."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from talbp.limits import MAX_COUNT
from talbp.model.restrictions.rule import CoreRule, Key, Rule, Station, Use, as_name, as_tasks, in_words
from talbp.units import whole_number


@dataclass(frozen=True, slots=True, init=False)
class Tool(Rule):
    """The `tasks` that need this tool stand in at most `count` stations. The two sides cannot share one."""

    name: str
    count: int
    tasks: tuple[str, ...] = field()

    kind = "tool"
    label = "Tool"
    json_keys = (Key("name", "text", required=False), Key("count", "count"), Key("tasks", "tasks"))

    def __init__(self, name: str, count: int, tasks: Iterable[Any]) -> None:
        self._set(
            name=as_name(name, "a tool"),
            count=whole_number(count, f"the count of {name}", 1, MAX_COUNT),
            tasks=as_tasks(tasks, f"the tasks of {name}"),
        )

    def renamed(self, name: Callable[[Any], str]) -> Self:
        return type(self)(self.name, self.count, map(name, self.tasks))

    def among(self, kept: Container[str]) -> Self | None:
        tasks = [task for task in self.tasks if task in kept]
        return type(self)(self.name, self.count, tasks) if tasks else None

    def uses(self, station_of: Mapping[str, Station]) -> dict[Station, Use]:
        """The limit is the whole line's, so each station that holds the tool shows how many do."""
        holders = dict.fromkeys(station_of[task] for task in self.tasks if task in station_of)
        return dict.fromkeys(holders, Use(self.name, len(holders), self.count, (self.name,)))

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        return CoreRule("Tool", [row[task] for task in self.tasks], limits=[self.count])

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "count": self.count, "tasks": list(self.tasks)}

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Self:
        return cls(values.get("name", "tool"), values["count"], values["tasks"])

    def __str__(self) -> str:
        if len(self.tasks) > 1:
            need = f"tasks {in_words(self.tasks)} need"
        else:
            need = f"task {self.tasks[0]} needs" if self.tasks else "no task needs"
        return f"{need} the {self.name}, of which there {'is' if self.count == 1 else 'are'} {self.count}"
