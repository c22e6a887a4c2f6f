"""A station where nobody can work."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from talbp.errors import InputError
from talbp.model.places import SIDE_WORDS, SIDES, Place, Side, station_number
from talbp.model.restrictions.rule import CoreRule, Key, Rule, core_places


@dataclass(frozen=True, slots=True)
class Closed(Rule):
    """Nobody can work on this side of this mated-station. The side `E` closes both."""

    station: int
    side: Side = "E"

    kind = "closed"
    label = "Closed station"
    json_keys = (Key("station", "station"), Key("side", "side", required=False))
    json_version = 1

    def __post_init__(self) -> None:
        self._set(station=station_number(self.station))
        if self.side not in SIDES.values():
            raise InputError(f"the closed side of station {self.station} is {self.side!r}, not L, R or E")

    @property
    def tasks(self) -> tuple[str, ...]:
        return ()

    @property
    def named_places(self) -> tuple[Place, ...]:
        return (Place(self.station, self.station, self.side),)

    def without_sides(self) -> Self | None:
        return self if self.side == "E" else None

    def renamed(self, name: Callable[[Any], str]) -> Self:
        return self

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        return CoreRule("Closed", places=core_places(self.named_places))

    def to_json(self) -> dict[str, Any]:
        return {"station": self.station, "side": self.side}

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> Self:
        return cls(**values)

    def __str__(self) -> str:
        side = "" if self.side == "E" else f"the {SIDE_WORDS[self.side]} side of "
        return f"{side}station {self.station} is closed"
