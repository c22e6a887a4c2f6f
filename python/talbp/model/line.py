"""The line: its tasks, their precedence and the restrictions, validated once."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from talbp.model.restrictions import Restriction, Side
from talbp.units import Scale, Time


class Task(NamedTuple):
    id: str
    time: Time
    side: Side = "E"
    name: str = ""


class Indexed(NamedTuple):
    """A line in row numbers and whole ticks. Arc `k` runs from `before[k]` to `after[k]`."""

    row: dict[str, int]
    scale: Scale
    ticks: list[int]
    before: list[int]
    after: list[int]


@dataclass(frozen=True, repr=False)
class Line:
    """An assembly line to balance. Making one validates it, and raises `InputError` with every fault found.

    `stations` and `cycle_time` are what `solve` aims for when it is given neither. `source` says what was read.
    """

    tasks: tuple[Task, ...]
    precedence: tuple[tuple[str, str], ...] = ()
    _: dataclasses.KW_ONLY
    sides: int = 2
    stations: int | None = None
    cycle_time: Time | None = None
    restrictions: tuple[Restriction, ...] = ()
    name: str = field(default="", compare=False)
    source: str = field(default="", compare=False)
    _indexed: Indexed = field(init=False, compare=False)

    def __post_init__(self) -> None:
        from talbp.model.validate import validated

        for name, value in validated(self).items():
            object.__setattr__(self, name, value)

    @classmethod
    def from_arrays(
        cls,
        times: Iterable[Any],
        precedence: Iterable[Any] = (),
        *,
        sides: Iterable[str] | int | None = None,
        stations: int | None = None,
        cycle_time: Time | None = None,
        ids: Iterable[Any] | None = None,
        fixed: Mapping[int, Any] | Iterable[Any] = (),
        same_station: Iterable[Any] = (),
        apart: Iterable[Any] = (),
        synchronous: Iterable[Any] = (),
        closed: Iterable[Any] = (),
    ) -> "Line":
        """A line from lists or NumPy arrays. Arcs and restrictions name tasks by index, from 0.

        `sides` holds `L`, `R` or `E` for each task; `2` lets every task take either side, and `None` or `1` makes
        the line one-sided. `fixed` maps an index to its places (`2`, `"2L"`, `[1, 3]`), and `closed` holds
        `(station, side)` pairs. The ids default to the indexes.
        """
        from talbp.model.arrays import line_fields

        fields = line_fields(times, precedence, sides, ids, fixed, same_station, apart, synchronous, closed)
        return cls(**fields, stations=stations, cycle_time=cycle_time)

    @classmethod
    def from_table(cls, table: Any, **options: Any) -> "Line":
        """A line from a pandas or Polars table or a list of dicts, a row a task, with the options of `read`."""
        from talbp.formats import read_table

        return read_table(table, **options)

    def replace(self, **changes: Any) -> "Line":
        """A validated copy with some fields changed. With `sides=1`, all that is said of sides is dropped."""
        from talbp.model.validate import without_sides

        if changes.get("sides") == 1 and self.sides == 2:
            changes = without_sides(self) | changes
        return dataclasses.replace(self, **changes)

    @property
    def work(self) -> Time:
        """The sum of all task times."""
        return self._indexed.scale.time(sum(self._indexed.ticks))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, ({f.name: getattr(self, f.name) for f in dataclasses.fields(self) if f.init},)

    def __repr__(self) -> str:
        counts = f"{len(self.tasks)} tasks, {len(self.precedence)} arcs, {len(self.restrictions)} restrictions"
        return f"<Line {self.name + ': ' if self.name else ''}{counts}, {'one' if self.sides == 1 else 'two'}-sided>"


def _restore(fields: dict[str, Any]) -> Line:
    return Line(**fields)
