"""The keywords that make a line, for type checkers. Where a line holds a tuple, any iterable may be given."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict

from talbp.model.balance import Balance
from talbp.model.models import Model, Option
from talbp.model.places import Station
from talbp.model.plant import Cell
from talbp.model.restrictions import Closed, Restriction
from talbp.model.setups import Changeover, Setups
from talbp.model.shift import Shift
from talbp.model.task import Task
from talbp.model.workers import Worker
from talbp.units import Time


class LineSettings(TypedDict, total=False):
    sides: int
    stations: int | None
    cycle_time: Time | None
    restrictions: Iterable[Restriction]
    models: Iterable[Model]
    overload: Time
    layout: Iterable[Station]
    setups: Setups | None
    changeovers: Iterable[Changeover]
    workers: Iterable[Worker]
    options: Iterable[Option]
    split_operations: Iterable[str]
    states_overload: bool
    assumed_arcs: bool
    warnings: Iterable[str]
    today: Balance | None
    locked: Iterable[str]
    move_costs: Mapping[str, Time]
    shift: Shift | None
    unit: str
    extras: Mapping[str, Mapping[str, Cell]]
    name: str
    revision: str
    source: str


class LineChanges(LineSettings, total=False):
    tasks: Iterable[Task]
    precedence: Iterable[Sequence[str]]


class ReadingOptions(TypedDict, total=False):
    sides: int | None
    sheet: str | int | None
    time_column: str | Sequence[str] | None
    columns: Mapping[str, str] | None
    models: Mapping[str, Time | str] | None
    limits: Mapping[str, Time | str] | None
    tools_per_station: int | None
    arcs: Any
    arcs_sheet: str | int | None
    in_order: bool
    any_order: bool
    arcs_from: Any
    unit: str | None
    ignore: Sequence[str] | str
    rows: Mapping[str | int, str] | None
    values: Mapping[str, str] | None
    tables: Mapping[str, str] | None
    closed: Iterable[str | int | Closed] | str | int
    decimal: str | None
    encoding: str | None


class TableOptions(ReadingOptions, total=False):
    stations: int | None
    cycle_time: Time | None
    overload: Time | None
    name: str | None
