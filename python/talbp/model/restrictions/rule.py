"""What every kind of restriction says of itself, so that the other layers need not know the kinds."""

from abc import abstractmethod
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import Any, ClassVar, Literal, NamedTuple, Self

from talbp.model.places import Place, Workplace
from talbp.units import Time

Helpers = Iterable[tuple[str, Workplace]]
"""A task and a workplace for each helper."""
PlaceMap = Callable[[Place], Iterable[Place]]

Shape = Literal[
    "task", "pair", "tasks", "places", "station", "side", "gap", "count", "number", "text", "amounts", "groups"
]


class Key(NamedTuple):
    """A key of a restriction's JSON object. The reader and the schema both follow from these."""

    name: str
    shape: Shape
    required: bool = True


class CoreRule(NamedTuple):
    """A restriction as the core takes it: tasks by row, mated-stations from 0, and whole numbers.

    `values` has an entry for each of `tasks`, or none.
    """

    kind: str
    tasks: Sequence[int] = ()
    places: Sequence[tuple[int, int, str]] = ()
    limits: Sequence[int] = ()
    values: Sequence[int] = ()


class Use(NamedTuple):
    """What a station uses of something that is limited. `tools` names the tools that it needs for that."""

    name: str
    amount: Time
    limit: Time
    tools: tuple[str, ...] = ()

    @property
    def is_over(self) -> bool:
        return self.amount > self.limit


class Rule:
    """The base of the kinds. `str` gives the rule as a clause to which ", but ..." can be added."""

    __slots__ = ()

    kind: ClassVar[str]
    """The name of the kind in JSON."""
    label: ClassVar[str]
    """The name of the kind in a report."""
    json_keys: ClassVar[tuple[Key, ...]]
    json_version: ClassVar[int] = 2
    """The first version of the line's JSON that holds this kind."""

    @property
    @abstractmethod
    def tasks(self) -> tuple[str, ...]:
        """The tasks that it names, each once."""

    @abstractmethod
    def renamed(self, name: Callable[[Any], str]) -> Self:
        """The same rule, with `name(task)` for each task."""

    @abstractmethod
    def for_core(self, row: Mapping[str, int]) -> CoreRule: ...

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The values of `json_keys`."""

    @classmethod
    @abstractmethod
    def from_json(cls, values: Mapping[str, Any]) -> Self:
        """From values that have the shapes of `json_keys`."""

    @property
    def named_places(self) -> tuple[Place, ...]:
        return ()

    @property
    def needs_two_sides(self) -> bool:
        return any(place.side == "R" for place in self.named_places)

    def with_places(self, change: PlaceMap) -> Self:
        """The same rule, with `change(place)` for each place."""
        return self

    def fault(self, positions: Sequence[str]) -> str | None:
        """Why this rule makes no sense on a line with these positions."""
        for place in self.named_places:
            if place.side == "R" and len(positions) == 1:
                return "the line is one-sided and has no right side"
            if place.side != "E" and place.side not in positions:
                return f"the line has no position {place.side}"
        return None

    def without_sides(self) -> Self | None:
        """What is left of the rule when its line is made one-sided."""
        return self

    def among(self, kept: Container[str]) -> Self | None:
        """What the rule asks of a line that has only these tasks. It follows from the whole rule."""
        return self if all(task in kept for task in self.tasks) else None

    def uses(self, station_of: Mapping[str, Workplace], helpers: Helpers = ()) -> dict[Workplace, Use]:
        """What each workplace uses against this rule's limit, if it limits something. The others use none."""
        return {}

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)


def core_places(places: Iterable[Place]) -> list[tuple[int, int, str]]:
    return [(place.first - 1, place.last - 1, place.side) for place in places]
