"""A tool of which the line has only so many."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from talbp.errors import InputError, in_words
from talbp.limits import MAX_COUNT
from talbp.model.frozen import as_name, as_tasks
from talbp.model.places import Place, Places, Workplace, as_places
from talbp.model.restrictions.rule import CoreRule, Helpers, Key, PlaceMap, Rule, Use, core_places
from talbp.units import whole_number


@dataclass(frozen=True, slots=True, init=False)
class Tool(Rule):
    """The `tasks` that need this tool stand in at most `count` workplaces, and only `at` the places that have it.

    A `shared` tool serves all positions of its station, so that its count limits stations.
    """

    name: str
    count: int | None
    tasks: tuple[str, ...] = field()
    at: tuple[Place, ...]
    shared: bool

    kind = "tool"
    label = "Tool"
    json_keys = (Key("name", "text", required=False), Key("count", "count"), Key("tasks", "tasks"))

    def __init__(
        self, name: str, count: int | None = None, tasks: Iterable[Any] = (), at: Places = (), shared: bool = False
    ) -> None:
        self._set(
            name=as_name(name, "a tool"),
            count=None if count is None else whole_number(count, f"the count of {name}", 1, MAX_COUNT),
            tasks=as_tasks(tasks, f"the tasks of {name}"),
            at=as_places(at),
            shared=bool(shared),
        )
        if count is None and not self.at:
            raise InputError(f"the {name} needs a count, or the places at which it is installed", place=name)

    @property
    def named_places(self) -> tuple[Place, ...]:
        return self.at

    def renamed(self, name: Callable[[Any], str]) -> Self:
        return replace(self, tasks=tuple(map(name, self.tasks)))

    def with_places(self, change: PlaceMap) -> Self:
        return replace(self, at=tuple(new for place in self.at for new in change(place))) if self.at else self

    def without_sides(self) -> Self:
        return self.with_places(lambda place: [place._replace(side="E")])

    def among(self, kept: Container[str]) -> Self | None:
        tasks = tuple(task for task in self.tasks if task in kept)
        return replace(self, tasks=tasks) if tasks else None

    def uses(self, station_of: Mapping[str, Workplace], helpers: Helpers = ()) -> dict[Workplace, Use]:
        """The limit is the whole line's, so each workplace that needs the tool shows how many tools are in use."""
        if self.count is None:
            return {}
        holders = dict.fromkeys(station_of[task] for task in self.tasks if task in station_of)
        in_use = len({station for station, _ in holders}) if self.shared else len(holders)
        return dict.fromkeys(holders, Use(self.name, in_use, self.count, (self.name,)))

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        """Without a count, there are no limits."""
        rows, limits = [row[task] for task in self.tasks], [] if self.count is None else [self.count]
        return CoreRule("SharedTool" if self.shared else "Tool", rows, core_places(self.at), limits)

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
        clauses = [f"{need} the {'shared ' if self.shared else ''}{self.name}"]
        if self.at:
            clauses.append(f"which is installed at {in_words(self.at)}")
        if self.count is not None:
            clauses.append(f"of which there {'is' if self.count == 1 else 'are'} {self.count}")
        return ", ".join(clauses)
