"""The places where a task must be, or may not be."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from talbp.errors import InputError
from talbp.model.places import Place, Places, as_places
from talbp.model.restrictions.rule import CoreRule, Key, PlaceMap, Rule, core_places


@dataclass(frozen=True, slots=True, init=False)
class Positional(Rule):
    task: str
    places: tuple[Place, ...]

    json_keys = (Key("task", "task"), Key("stations", "places"))
    _without_places: ClassVar[str]

    def __init__(self, task: str, places: Places) -> None:
        self._set(task=task, places=as_places(places))
        if not self.places:
            raise InputError(f"task {task} {self._without_places}", place=f"task {task}")

    @property
    def tasks(self) -> tuple[str, ...]:
        return (self.task,)

    @property
    def named_places(self) -> tuple[Place, ...]:
        return self.places

    def renamed(self, name: Callable[[Any], str]) -> Self:
        return type(self)(name(self.task), self.places)

    def with_places(self, change: PlaceMap) -> Self:
        return type(self)(self.task, [new for place in self.places for new in change(place)])

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        return CoreRule(type(self).__name__, [row[self.task]], core_places(self.places))

    def to_json(self) -> dict[str, Any]:
        return {"task": self.task, "stations": [str(place) for place in self.places]}

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Self:
        return cls(values["task"], values["stations"])


class Fixed(Positional):
    """Positional: the task is at one of these places, given as `2`, `[1, 3]`, `"2L"` or `"2-4"`."""

    __slots__ = ()
    kind = "fixed"
    label = "Fixed station"
    json_version = 1
    _without_places = "is fixed, but to no station"

    def without_sides(self) -> Self:
        return type(self)(self.task, [place._replace(side="E") for place in self.places])

    def __str__(self) -> str:
        return f"{self.task} is fixed to station {' or '.join(map(str, self.places))}"


class Forbidden(Positional):
    """The task is at none of these places, given as `2`, `[1, 3]`, `"2L"` or `"2-4"`."""

    __slots__ = ()
    kind = "forbidden"
    label = "Forbidden station"
    _without_places = "has forbidden stations, but none is named"

    def without_sides(self) -> Self | None:
        whole = [place for place in self.places if place.side == "E"]
        for left in (place for place in self.places if place.side == "L"):
            for right in (place for place in self.places if place.side == "R"):
                both = Place(max(left.first, right.first), min(left.last, right.last))
                if both.first <= both.last:
                    whole.append(both)
        return type(self)(self.task, whole) if whole else None

    def __str__(self) -> str:
        return f"{self.task} may not be in station {' or '.join(map(str, self.places))}"
