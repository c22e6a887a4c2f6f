"""Something of which each station has only so much, such as shelf space or bearable strain."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from talbp.errors import InputError, some
from talbp.limits import MAX_TICKS
from talbp.model.frozen import FrozenDict, as_dict, as_name
from talbp.model.places import Place, Workplace, as_places
from talbp.model.restrictions.rule import CoreRule, Helpers, Key, PlaceMap, Rule, Use, core_places
from talbp.units import Scale, Time, exact, in_ticks


@dataclass(frozen=True, slots=True, init=False)
class Capacity(Rule):
    """The `amounts` of the tasks of one operator sum to at most `max`, or to the first limit `at` that place.

    A task that `amounts` leaves out has none. For `Line.from_arrays`, the amounts may be an array, one a task.
    """

    name: str
    max: Time
    amounts: Mapping[str, Time]
    at: Mapping[Place, Time]
    _scale: Scale = field(init=False, repr=False, compare=False)
    _ticks: list[int] = field(init=False, repr=False, compare=False)

    kind = "capacity"
    label = "Capacity"
    json_keys = (Key("name", "text", required=False), Key("max", "number"), Key("amounts", "amounts"))

    def __init__(
        self, name: str, max: Time, amounts: Mapping[Any, Time] | Iterable[Time], at: Mapping[Any, Time] | None = None
    ) -> None:
        self._set(name=as_name(name, "a capacity"), max=exact(max, f"the limit of {name}"))
        by_place: dict[Place, Time] = {}
        for places, most in as_dict({} if at is None else at, f"the limits of {name}", '{"2": 3}').items():
            for place in as_places(places):
                by_place.setdefault(place, exact(most, f"the limit of {name} at {place}"))
        self._set(at=FrozenDict(by_place))
        if isinstance(amounts, list | tuple) or (getattr(amounts, "ndim", 0) == 1 and not hasattr(amounts, "items")):
            amounts = dict(enumerate(amounts))
        given = as_dict(amounts, f"the amounts of {name}", '{"A": 4}')
        scale, ticks = in_ticks(given, lambda task: f"the {name} of task {task}")
        if sum(ticks) > MAX_TICKS:
            raise InputError(f"the amounts of {name} add up to more than the limit of 2^53 steps", place=name)
        kept = {task: scale.time(amount) for task, amount in zip(given, ticks, strict=True) if amount}
        self._set(amounts=FrozenDict(kept), _scale=scale, _ticks=[amount for amount in ticks if amount])

    @property
    def tasks(self) -> tuple[str, ...]:
        return tuple(self.amounts)

    def renamed(self, name: Callable[[Any], str]) -> Self:
        return type(self)(self.name, self.max, {name(task): amount for task, amount in self.amounts.items()}, self.at)

    def among(self, kept: Container[str]) -> Self | None:
        amounts = {task: amount for task, amount in self.amounts.items() if task in kept}
        return type(self)(self.name, self.max, amounts, self.at) if amounts else None

    @property
    def named_places(self) -> tuple[Place, ...]:
        return tuple(self.at)

    def with_places(self, change: PlaceMap) -> Self:
        if not self.at:
            return self
        by_place: dict[Place, Time] = {}
        for place, most in self.at.items():
            by_place.update((new, most) for new in change(place) if new not in by_place)
        return type(self)(self.name, self.max, self.amounts, by_place)

    def without_sides(self) -> Self:
        return self.with_places(lambda place: [place] if place.side == "E" else [])

    def limit_at(self, station: int, position: str) -> Time:
        return next((most for place, most in self.at.items() if place.holds(station, position)), self.max)

    def uses(self, station_of: Mapping[str, Workplace], helpers: Helpers = ()) -> dict[Workplace, Use]:
        sums: dict[Workplace, int] = defaultdict(int)
        for workplace, amount in zip(map(station_of.get, self.amounts), self._ticks, strict=True):
            if workplace is not None:
                sums[workplace] += amount
        for task, workplace in helpers:
            if task in self.amounts:
                sums[workplace] += self._scale.ticks(self.amounts[task], "an amount")
        return {at: Use(self.name, self._scale.time(total), self.limit_at(*at)) for at, total in sums.items()}

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        """The usual limit comes first, and then one for each place."""
        limits = [min(self._scale.ticks(most, "a limit"), MAX_TICKS) for most in (self.max, *self.at.values())]
        return CoreRule("Capacity", [row[task] for task in self.amounts], core_places(self.at), limits, self._ticks)

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "max": self.max, "amounts": dict(self.amounts)}

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Self:
        return cls(values.get("name", "capacity"), values["max"], values["amounts"])

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.name, self.max, dict(self.amounts), dict(self.at))

    def __str__(self) -> str:
        others = some(f"{most} at {place}" for place, most in self.at.items())
        return f"{self.name} is limited to {self.max} in each station" + (f" ({others})" if others else "")
