"""What the user says about a file, beyond what it says itself."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike

from talbp.errors import InputError
from talbp.limits import MAX_STATIONS, at_most
from talbp.model.restrictions import Closed, parse_places
from talbp.units import whole_number


@dataclass(frozen=True)
class Options:
    sides: int | None = None
    sheet: str | int | None = None
    time_column: str | None = None
    columns: Mapping[str, str] | None = None
    arcs: str | PathLike[str] | None = None
    arcs_sheet: str | int | None = None
    closed: Iterable[str | int | Closed] | str | int = ()
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.sides is not None:
            whole_number(self.sides, "sides", 1, 2)
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark is '.' or ',', not {self.decimal!r}")

    @property
    def closed_stations(self) -> list[Closed]:
        given = [self.closed] if isinstance(self.closed, str | int | Closed) else self.closed
        return [rule for item in given for rule in ([item] if isinstance(item, Closed) else parse_closed(str(item)))]

    def refuse_table_options(self, kind: str) -> None:
        given = {"--sheet": self.sheet, "--time-column": self.time_column, "--column": self.columns or None}
        if flags := [flag for flag, value in given.items() if value is not None]:
            raise InputError(f"{flags[0]} is for tables, but this file is {kind}")


def parse_closed(text: str) -> list[Closed]:
    """Read closed stations written as `3L`, `2` or `3L, 5-6R`."""
    places = dict.fromkeys(parse_places(text))
    if backwards := [place for place in places if place.first > place.last]:
        raise InputError(f"{backwards[0]} is not a range of stations")
    at_most(sum(place.last - place.first + 1 for place in places), 3 * MAX_STATIONS, "closed stations")
    return [Closed(station, side) for first, last, side in places for station in range(first, last + 1)]
