"""Two tasks that must be together, apart, or start at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from talbp.model.restrictions.rule import CoreRule, Key, Rule


@dataclass(frozen=True, slots=True)
class TwoTasks(Rule):
    first: str
    second: str

    @property
    def tasks(self) -> tuple[str, ...]:
        return (self.first, self.second)

    def renamed(self, name: Callable[[Any], str]) -> Self:
        return replace(self, first=name(self.first), second=name(self.second))

    def fault(self, positions: Sequence[str]) -> str | None:
        return "a task cannot be its own partner" if self.first == self.second else None


class Pair(TwoTasks):
    """A rule that is all said by its kind and its two tasks, in either order."""

    __slots__ = ()
    json_keys = (Key("tasks", "pair"),)
    json_version = 1
    rule: ClassVar[str]

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        return CoreRule(type(self).__name__, [row[self.first], row[self.second]])

    def to_json(self) -> dict[str, Any]:
        return {"tasks": [self.first, self.second]}

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Self:
        return cls(*values["tasks"])

    def __str__(self) -> str:
        return f"{self.first} and {self.second} must {self.rule}"


class SameStation(Pair):
    """Positive zoning: the same mated-station and the same side."""

    __slots__ = ()
    kind = "same_station"
    label = "Same station"
    rule = "share one station"


class Apart(Pair):
    """Negative zoning: different mated-stations."""

    __slots__ = ()
    kind = "apart"
    label = "Apart"
    rule = "be in different mated-stations"


class Synchronous(Pair):
    """The same start, on opposite sides of one mated-station."""

    __slots__ = ()
    kind = "synchronous"
    label = "Synchronous"
    rule = "start together on opposite sides"

    @property
    def needs_two_sides(self) -> bool:
        return True

    def fault(self, positions: Sequence[str]) -> str | None:
        if len(positions) == 1 and self.first != self.second:
            return "the line is one-sided: a synchronous pair needs two operators who face each other"
        return super().fault(positions)
