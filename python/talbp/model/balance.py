"""A balance: where and when each task is done."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple, Self

from talbp.errors import InputError
from talbp.limits import MAX_COPIES
from talbp.model.frozen import FrozenDict
from talbp.model.places import numbered
from talbp.units import Time, whole_number

_SETTINGS = ("station_limit", "cycle_time_limit", "sides", "operator_limit", "overload", "copy_limit", "copies")
_ROW_KEYS = ("task", "station", "side", "start", "end", "helper", "worker")


class _Staffed:
    """Who works a row. It stands beside the row's five values, so that the row still unpacks into those."""

    helper: bool = False
    worker: str | None = None

    def _staffed(self, helper: bool, worker: str | None) -> Self:
        if helper or worker is not None:
            self.__dict__.update(helper=helper, worker=worker)
        return self

    def _replace(self: Any, /, **changes: Any) -> Any:
        return type(self)(**(self._asdict() | {"helper": self.helper, "worker": self.worker} | changes))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a row cannot be changed; _replace makes a changed copy")

    def __eq__(self, other: object) -> bool:
        staffing = getattr(other, "helper", False), getattr(other, "worker", None)
        return (self.helper, self.worker) == staffing and super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return super().__hash__()

    def __repr__(self) -> str:
        staffing = "".join(f", {name}={value!r}" for name in ("helper", "worker") if (value := getattr(self, name)))
        return f"{super().__repr__()[:-1]}{staffing})"


class _Timed(NamedTuple):
    task: str
    station: int
    side: str
    start: Time
    end: Time


class _Given(NamedTuple):
    task: str
    station: int
    side: str
    start: Time | None
    end: Time | None


class Assignment(_Staffed, _Timed):
    """A task, its station (from 1), its position (`L` on a one-sided line), its start and its end.

    A crew's task has a row for each member, and in all but one `helper` is true. `worker` is the operator's name.
    """

    def __new__(
        cls, task: str, station: int, side: str, start: Time, end: Time, helper: bool = False, worker: str | None = None
    ) -> Self:
        return tuple.__new__(cls, (task, station, side, start, end))._staffed(helper, worker)


class Placement(_Staffed, _Given):
    """An assignment as someone gave it, perhaps without its times."""

    def __new__(
        cls,
        task: str,
        station: int,
        side: str = "L",
        start: Time | None = None,
        end: Time | None = None,
        helper: bool = False,
        worker: str | None = None,
    ) -> Self:
        return tuple.__new__(cls, (task, station, side, start, end))._staffed(helper, worker)


Row = Assignment | Placement


@dataclass(frozen=True)
class Balance:
    """A balance from outside, not yet checked, and the settings that it was made for where it records them.

    With `ordered`, the rows of each station are known to stand in working order, as a column of sequence numbers
    tells. `names` holds the plant's own names for stations (under `"3"`) and for workplaces (under `"3L"`).
    `copies` has an entry for each station from the first; the stations beyond it have the copies of the layout.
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
    copies: tuple[int, ...] = ()
    copy_limit: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "names", FrozenDict(self.names))
        copies = (whole_number(count, "the number of a station's copies", 1, MAX_COPIES) for count in self.copies or ())
        object.__setattr__(self, "copies", tuple(copies))

    def name_of(self, station: int, side: str = "") -> str:
        """The plant's name for a station or else for its mated-station; empty if it has none."""
        return self.names.get(numbered(station, side)) or self.names.get(str(station), "")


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


def without_times(rows: Iterable[Row]) -> tuple[Placement, ...]:
    return tuple(
        row
        if type(row) is Placement and row[3:] == (None, None)
        else Placement(*row[:3], None, None, row.helper, row.worker)
        for row in rows
    )


def _placements(rows: object) -> tuple[Placement | Assignment, ...]:
    if not isinstance(rows, Iterable) or isinstance(rows, str | bytes | Mapping):
        raise InputError("a balance must be a Result, or hold a list of assignments")
    return tuple(row if type(row) is Assignment else _placement(row, number) for number, row in enumerate(rows, 1))


def _placement(row: Any, number: int) -> Placement:
    try:
        if isinstance(row, Mapping):
            row = Placement(**{key: row[key] for key in _ROW_KEYS if key in row})
        task, *rest = row
        return Placement(str(task), *rest)._staffed(getattr(row, "helper", False), getattr(row, "worker", None))
    except (TypeError, ValueError):
        raise InputError(f"assignment {number} needs a task and a station, then a side, a start and an end") from None
