"""A balance: where and when each task is done."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

from talbp.errors import InputError
from talbp.model.frozen import FrozenDict
from talbp.units import Time

_SETTINGS = ("station_limit", "cycle_time_limit", "sides", "operator_limit", "overload")


class Assignment(NamedTuple):
    """Mated-stations count from 1. A one-sided line is all on side `L`."""

    task: str
    station: int
    side: str
    start: Time
    end: Time


class Placement(NamedTuple):
    """An assignment as someone gave it, perhaps without its times."""

    task: str
    station: int
    side: str = "L"
    start: Time | None = None
    end: Time | None = None


@dataclass(frozen=True)
class Balance:
    """A balance from outside, not yet checked, and the settings that it was made for where it records them.

    With `ordered`, the rows of each station are known to stand in working order, as a column of sequence numbers
    tells. `names` holds the plant's own names for mated-stations (under `"3"`) and for stations (under `"3L"`).
    """

    assignments: tuple[Placement | Assignment, ...]
    station_limit: int | None = None
    cycle_time_limit: Time | None = None
    sides: int | None = None
    _: KW_ONLY
    operator_limit: int | None = None
    overload: Time | None = None
    ordered: bool = False
    names: Mapping[str, str] = FrozenDict()

    def __post_init__(self) -> None:
        object.__setattr__(self, "names", FrozenDict(self.names))

    def name_of(self, station: int, side: str = "") -> str:
        """The plant's name for a station or else for its mated-station; empty if it has none."""
        return self.names.get(f"{station}{side}") or self.names.get(str(station), "")


def as_balance(given: Any) -> Balance:
    """A `Result`, its `to_dict()`, or assignments alone (tuples or dicts), as a `Balance`."""
    if isinstance(given, Balance):
        return given
    if isinstance(given, Mapping):
        settings: dict[str, Any] = {key: given.get(key) for key in _SETTINGS}
        return Balance(_placements(given.get("assignments")), **settings)
    if hasattr(given, "assignments"):
        settings = {key: getattr(given, key, None) for key in _SETTINGS}
        return Balance(_placements(given.assignments), **settings)
    return Balance(_placements(given))


def _placements(rows: object) -> tuple[Placement | Assignment, ...]:
    if not isinstance(rows, Iterable) or isinstance(rows, str | bytes | Mapping):
        raise InputError("a balance must be a Result, or hold a list of assignments")
    return tuple(row if type(row) is Assignment else _placement(row, number) for number, row in enumerate(rows, 1))


def _placement(row: Any, number: int) -> Placement:
    try:
        if isinstance(row, Mapping):
            row = Placement(**{key: row[key] for key in Placement._fields if key in row})
        task, *rest = row
        return Placement(str(task), *rest)
    except (TypeError, ValueError):
        raise InputError(f"assignment {number} needs a task and a station, then a side, a start and an end") from None
