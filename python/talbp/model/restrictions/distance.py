"""How far apart two tasks are done, as when glue must cure, or must still be wet."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from talbp.errors import InputError
from talbp.limits import MAX_STATIONS
from talbp.model.restrictions.pairs import TwoTasks
from talbp.model.restrictions.rule import CoreRule, Key
from talbp.units import whole_number


@dataclass(frozen=True, slots=True)
class Distance(TwoTasks):
    """The mated-stations of the two tasks differ by at least `min` and at most `max`, either way round."""

    min: int = 0
    max: int | None = None

    kind = "distance"
    label = "Distance"
    json_keys = (Key("tasks", "pair"), Key("min", "gap", required=False), Key("max", "gap", required=False))

    def __post_init__(self) -> None:
        what = f"distance of {self.first} and {self.second}"
        self._set(min=whole_number(0 if self.min is None else self.min, f"the least {what}", 0, MAX_STATIONS))
        if self.max is None:
            return
        self._set(max=whole_number(self.max, f"the greatest {what}", 0, MAX_STATIONS))
        if self.min > self.max:
            cause = f"the least {what} is {self.min}, which is above the greatest, {self.max}"
            raise InputError(cause, place=f"the {what}")

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        limits = [self.min] if self.max is None else [self.min, self.max]
        return CoreRule("Distance", [row[self.first], row[self.second]], limits=limits)

    def to_json(self) -> dict[str, Any]:
        values: dict[str, Any] = {"tasks": [self.first, self.second]}
        if self.min or self.max is None:
            values["min"] = self.min
        if self.max is not None:
            values["max"] = self.max
        return values

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Self:
        if "min" not in values and "max" not in values:
            raise InputError('a distance needs a "min", a "max" or both')
        first, second = values["tasks"]
        return cls(first, second, values.get("min", 0), values.get("max"))

    def __str__(self) -> str:
        if self.max == 0:
            return f"{self.first} and {self.second} must be in the same mated-station"
        if self.max is None:
            span = f"at least {self.min}"
        elif self.min == self.max:
            span = f"exactly {self.max}"
        else:
            span = f"{self.min} to {self.max}" if self.min else f"at most {self.max}"
        noun = "mated-station" if (self.max or self.min) == 1 else "mated-stations"
        return f"{self.first} and {self.second} must be {span} {noun} apart"
