"""Something of which each station has only so much, such as shelf space or bearable strain."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from talbp.errors import InputError
from talbp.limits import MAX_TICKS
from talbp.model.frozen import FrozenDict, as_dict
from talbp.model.restrictions.rule import CoreRule, Key, Rule, Station, Use, as_name
from talbp.units import Scale, Time, exact, in_ticks


@dataclass(frozen=True, slots=True, init=False)
class Capacity(Rule):
    """The `amounts` of the tasks in one station, that is, of one operator, sum to at most `max`.

    A task that `amounts` leaves out has none. For `Line.from_arrays`, the amounts may be an array, one a task.
    """

    name: str
    max: Time
    amounts: Mapping[str, Time]
    _scale: Scale = field(init=False, repr=False, compare=False)
    _ticks: list[int] = field(init=False, repr=False, compare=False)

    kind = "capacity"
    label = "Capacity"
    json_keys = (Key("name", "text", required=False), Key("max", "number"), Key("amounts", "amounts"))

    def __init__(self, name: str, max: Time, amounts: Mapping[Any, Time] | Iterable[Time]) -> None:
        self._set(name=as_name(name, "a capacity"), max=exact(max, f"the limit of {name}"))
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
        return type(self)(self.name, self.max, {name(task): amount for task, amount in self.amounts.items()})

    def among(self, kept: Container[str]) -> Self | None:
        amounts = {task: amount for task, amount in self.amounts.items() if task in kept}
        return type(self)(self.name, self.max, amounts) if amounts else None

    def uses(self, station_of: Mapping[str, Station]) -> dict[Station, Use]:
        sums: dict[Station, int] = defaultdict(int)
        for station, amount in zip(map(station_of.get, self.amounts), self._ticks, strict=True):
            if station is not None:
                sums[station] += amount
        return {station: Use(self.name, self._scale.time(total), self.max) for station, total in sums.items()}

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        most = min(self._scale.ticks(self.max, "it"), MAX_TICKS)
        return CoreRule("Capacity", [row[task] for task in self.amounts], limits=[most], values=self._ticks)

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "max": self.max, "amounts": dict(self.amounts)}

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Self:
        return cls(values.get("name", "capacity"), values["max"], values["amounts"])

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.name, self.max, dict(self.amounts))

    def __str__(self) -> str:
        return f"{self.name} is limited to {self.max} in each station"
