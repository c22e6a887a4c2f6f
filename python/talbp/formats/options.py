"""What the user says about a file, beyond what it says itself."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from talbp.errors import InputError
from talbp.limits import MAX_COUNT, MAX_STATIONS, at_most
from talbp.model.restrictions import Closed, parse_places
from talbp.units import Time, whole_number


@dataclass(frozen=True)
class Options:
    sides: int | None = None
    sheet: str | int | None = None
    time_column: str | Sequence[str] | None = None
    columns: Mapping[str, str] | None = None
    arcs: Any = None  # A file, a data frame or a list.
    arcs_sheet: str | int | None = None
    closed: Iterable[str | int | Closed] | str | int = ()
    decimal: str | None = None
    encoding: str | None = None
    in_order: bool = False
    models: Mapping[str, Time | str] | None = None
    limits: Mapping[str, Time | str] | None = None
    tools_per_station: int | None = None

    def __post_init__(self) -> None:
        if self.sides is not None:
            whole_number(self.sides, "sides", 1, 2)
        if self.tools_per_station is not None:
            whole_number(self.tools_per_station, "the number of tools per station", 1, MAX_COUNT)
        for name in ("columns", "models", "limits"):
            if not isinstance(getattr(self, name) or {}, Mapping):
                raise InputError(f"{name} must be a dict with headers as its keys", place=name)
        if self.models and self.picks_times:
            raise InputError("--time-column picks one column of times, and --model several; give only one of them")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark is '.' or ',', not {self.decimal!r}")

    @property
    def time_columns(self) -> list[str]:
        given = self.time_column
        return [] if given is None else [str(name) for name in (given if isinstance(given, list | tuple) else [given])]

    @property
    def closed_stations(self) -> list[Closed]:
        given = [self.closed] if isinstance(self.closed, str | int | Closed) else self.closed
        return [rule for item in given for rule in ([item] if isinstance(item, Closed) else parse_closed(str(item)))]

    @property
    def picks_times(self) -> bool:
        return bool(self.time_columns) or any(
            str(role).strip().lower() == "time" for role in (self.columns or {}).values()
        )

    @property
    def has_letters(self) -> bool:
        return any(str(name).startswith("@") for name in (*self.time_columns, *(self.columns or {})))

    def without_letters(self) -> "Options":
        """The options that name columns by their headers. A letter says nothing of another sheet."""
        columns = {name: role for name, role in (self.columns or {}).items() if not str(name).startswith("@")}
        return Options(time_column=[name for name in self.time_columns if name[:1] != "@"], columns=columns)

    def refuse_table_options(self, kind: str) -> None:
        given: dict[str, object] = {
            "--sheet": self.sheet,
            "--time-column": self.time_columns or None,
            "--column": self.columns or None,
        }
        given |= {"--model": self.models or None, "--limit": self.limits or None}
        given |= {"--tools-per-station": self.tools_per_station}
        if flags := [flag for flag, value in given.items() if value is not None]:
            raise InputError(f"{flags[0]} is for tables, but this file is {kind}")


def parse_closed(text: str) -> list[Closed]:
    """Read closed stations written as `3L`, `2` or `3L, 5-6R`."""
    places = dict.fromkeys(parse_places(text))
    if backwards := [place for place in places if place.first > place.last]:
        raise InputError(f"{backwards[0]} is not a range of stations")
    at_most(sum(place.last - place.first + 1 for place in places), 3 * MAX_STATIONS, "closed stations")
    return [Closed(station, side) for first, last, side in places for station in range(first, last + 1)]
