"""A station where nobody can work."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from talbp.errors import InputError, some
from talbp.model.places import SIDE_WORDS, Place, as_places
from talbp.model.restrictions.rule import CoreRule, Key, PlaceMap, Rule, core_places


@dataclass(frozen=True, slots=True, init=False)
class Closed(Rule):
    """Nobody can work at this position of this station, given by number or by name. The side `E` closes all."""

    place: Place

    kind = "closed"
    label = "Closed station"
    json_keys = (Key("station", "station"), Key("side", "side", required=False))
    json_version = 1

    def __init__(self, station: int | str | Place, side: str = "E") -> None:
        if not isinstance(side, str):
            raise InputError(f"the closed side of station {station} is {side!r}, not a position or E")
        if isinstance(station, str) and side != "E":
            station, side = f"{station} {side}", "E"
        place = _one(as_places(station))
        self._set(place=place if side == "E" else place._replace(side=side))

    @property
    def station(self) -> int:
        return self.place.first

    @property
    def side(self) -> str:
        return self.place.side

    @property
    def tasks(self) -> tuple[str, ...]:
        return ()

    @property
    def named_places(self) -> tuple[Place, ...]:
        return (self.place,)

    def with_places(self, change: PlaceMap) -> Self:
        return type(self)(_one(tuple(change(self.place))))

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
        if self.side in ("L", "R"):
            return f"the {SIDE_WORDS[self.side]} side of station {self.station} is closed"
        return f"station {self.place} is closed"


def _one(places: Sequence[Place]) -> Place:
    if len(places) != 1 or places[0].first != places[0].last:
        raise InputError(f"Closed takes one station, not {some(places)}")
    return places[0]
