"""The line: its tasks, their precedence and the restrictions, validated once."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any, Unpack

from talbp.model.balance import Balance
from talbp.model.frozen import FrozenDict
from talbp.model.keywords import LineChanges, LineSettings, TableOptions
from talbp.model.models import Mix, Model
from talbp.model.plant import Cell
from talbp.model.restrictions import Restriction
from talbp.model.shift import Shift
from talbp.model.task import Indexed, Task
from talbp.units import Time

__all__ = ["Indexed", "Line", "Task"]


@dataclass(frozen=True, repr=False)
class Line:
    """An assembly line to balance. Making one validates it, and raises `InputError` with every fault found.

    `stations` and `cycle_time` are what `solve` aims for when it is given neither. `source` says what was read.
    With `models`, one of them may run `overload` per cent over the cycle time, if each operator keeps up on average.

    The rest is for rebalancing and for the reports. `today` is the balance in use; `locked` tasks stay where it has
    them, and `move_costs` weighs the moves of the others (1 where it is silent). `shift` gives the takt. `unit` is
    that of the times, and `extras` holds the user's own columns: for each header, the cells by task.
    """

    tasks: tuple[Task, ...]
    precedence: tuple[tuple[str, str], ...] = ()
    _: dataclasses.KW_ONLY
    sides: int = 2
    stations: int | None = None
    cycle_time: Time | None = None
    restrictions: tuple[Restriction, ...] = ()
    models: tuple[Model, ...] = ()
    overload: Time = 0
    today: Balance | None = field(default=None, compare=False)
    locked: tuple[str, ...] = ()
    move_costs: Mapping[str, Time] = FrozenDict()
    shift: Shift | None = None
    unit: str = field(default="", compare=False)
    extras: Mapping[str, Mapping[str, Cell]] = field(default=FrozenDict(), compare=False)
    name: str = field(default="", compare=False)
    source: str = field(default="", compare=False)
    _indexed: Indexed = field(init=False, compare=False)
    _mix: Mix = field(init=False, compare=False)

    if TYPE_CHECKING:

        def __init__(
            self, tasks: Iterable[Task], precedence: Iterable[Sequence[str]] = (), **settings: Unpack[LineSettings]
        ) -> None: ...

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
        restrictions: Iterable[Restriction] = (),
        models: Mapping[str, Time] | Iterable[Time] | None = None,
        overload: Time = 0,
    ) -> "Line":
        """A line from lists or NumPy arrays. Arcs and restrictions name tasks by index, from 0.

        `sides` holds `L`, `R` or `E` for each task; `2` lets every task take either side, and `None` or `1` makes
        the line one-sided. `fixed` maps an index to its places (`2`, `"2L"`, `[1, 3]`), and `closed` holds
        `(station, side)` pairs. `restrictions` takes every kind, as in `Distance(0, 4, min=2)`. `models` holds the
        shares, by name or as a list; `times` then has a row for each task and a column for each model. The ids
        default to the indexes.
        """
        from talbp.model.arrays import Arrays

        arrays = Arrays(times, sides, ids)
        tasks, variants = arrays.tasks_and_models(models)
        rules = arrays.listed_rules(fixed, same_station, apart, synchronous, closed) + arrays.rules(restrictions)
        return cls(
            tasks,
            tuple(arrays.pairs(precedence, "precedence")),
            sides=arrays.sides,
            stations=stations,
            cycle_time=cycle_time,
            restrictions=tuple(rules),
            models=variants,
            overload=overload,
        )

    @classmethod
    def from_table(cls, table: Any, **options: Unpack[TableOptions]) -> "Line":
        """A line from a pandas or Polars table or a list of dicts, a row a task, with the options of `read`."""
        from talbp.formats import read_table

        return read_table(table, **options)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Line":
        """The line in what `to_dict` returns, or in anything else that a JSON file of a line may hold."""
        from talbp.formats.text.json_line import line_of_dict

        return line_of_dict(data)

    def to_dict(self) -> dict[str, Any]:
        """The object that a JSON file of this line holds."""
        from talbp.formats.text.json_line_writer import as_object

        return as_object(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the line in the format that the extension names, with an `InputWarning` for what that cannot hold."""
        from talbp.formats import write

        write(self, path)

    def replace(self, **changes: Unpack[LineChanges]) -> "Line":
        """A validated copy with some fields changed.

        With `sides=1`, all that is said of sides is dropped. With other `tasks`, the models, the extra columns and
        what is said of moves follow them.
        """
        from talbp.model.validate import with_tasks, without_sides

        fields: dict[str, Any] = with_tasks(self, dict(changes)) if "tasks" in changes else dict(changes)
        if fields.get("sides") == 1 and self.sides == 2:
            fields = without_sides(self) | fields
        return dataclasses.replace(self, **fields)

    @property
    def work(self) -> Time:
        """The sum of all task times; with models, its mean."""
        return self._indexed.scale.nearest(self._mix.mean(list(map(sum, self._mix.ticks))))

    @property
    def takt(self) -> Time | None:
        """The cycle time that is demanded: the line's own, or else what its shift and demand give."""
        return self.shift.takt if self.cycle_time is None and self.shift is not None else self.cycle_time

    def label(self, task: str) -> str:
        """A task's id for a message, with its name if it has one."""
        row = self._indexed.row.get(task)
        name = "" if row is None else " ".join(self.tasks[row].name.split())
        return f"{task} ({name})" if name and name != task else task

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, ({f.name: getattr(self, f.name) for f in dataclasses.fields(self) if f.init},)

    def __repr__(self) -> str:
        counts = f"{len(self.tasks)} tasks, {len(self.precedence)} arcs, {len(self.restrictions)} restrictions"
        counts += f", {len(self.models)} models" if self.models else ""
        return f"<Line {self.name + ': ' if self.name else ''}{counts}, {'one' if self.sides == 1 else 'two'}-sided>"


def _restore(fields: dict[str, Any]) -> Line:
    return Line(**fields)
