"""The line: its tasks, their precedence and the restrictions, validated once."""

import dataclasses
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import mul
from os import PathLike
from typing import TYPE_CHECKING, Any, Unpack

from talbp.errors import InputError, did_you_mean
from talbp.model.balance import Balance, as_balance
from talbp.model.frozen import FrozenDict
from talbp.model.keywords import LineChanges, LineSettings, TableOptions
from talbp.model.models import Mix, Model, Option
from talbp.model.places import Layout, Place, Station
from talbp.model.plant import Cell
from talbp.model.precedence import assumed_arcs
from talbp.model.restrictions import Restriction, Synchronous
from talbp.model.setups import Changeover, Setups, SetupTicks
from talbp.model.shift import Shift
from talbp.model.task import Indexed, Task
from talbp.model.workers import Worker, WorkerTicks
from talbp.units import Time

__all__ = ["Line", "Task"]


@dataclass(frozen=True, repr=False)
class Line:
    """An assembly line to balance. Making one validates it, and raises `InputError` with every fault found.

    `stations` and `cycle_time` are what `solve` aims for when it is given neither. `source` says what was read.
    With `models`, one of them may run `overload` per cent over the cycle time, if each operator keeps up on average.
    A `layout` lists the stations, and so gives their number unless `stations` does. `assumed_arcs` says that the arcs
    were taken from balances that have been worked. `warnings` are the reader's, and travel into every result.
    The tasks of the `split_operations` need not stay together. `states_overload` tells an overload of 0 from none.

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
    layout: tuple[Station, ...] = ()
    setups: Setups | None = None
    changeovers: tuple[Changeover, ...] = ()
    workers: tuple[Worker, ...] = ()
    options: tuple[Option, ...] = ()
    split_operations: tuple[str, ...] = ()
    states_overload: bool = field(default=False, compare=False)
    assumed_arcs: bool = field(default=False, compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    today: Balance | None = field(default=None, compare=False)
    locked: tuple[str, ...] = ()
    move_costs: Mapping[str, Time] = FrozenDict()
    shift: Shift | None = None
    unit: str = field(default="", compare=False)
    extras: Mapping[str, Mapping[str, Cell]] = field(default=FrozenDict(), compare=False)
    name: str = field(default="", compare=False)
    revision: str = field(default="", compare=False)
    source: str = field(default="", compare=False)
    _indexed: Indexed = field(init=False, compare=False)
    _mix: Mix = field(init=False, compare=False)
    _layout: Layout = field(init=False, compare=False)
    _setups: SetupTicks = field(init=False, compare=False)
    _workers: list[WorkerTicks] = field(init=False, compare=False)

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
        from talbp.formats.text.json_line import as_object

        return as_object(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the line in the format that the extension names, with an `InputWarning` for what that cannot hold."""
        from talbp.formats import write

        write(self, path)

    def replace(self, **changes: Unpack[LineChanges]) -> "Line":
        """A validated copy with some fields changed.

        With `sides=1`, all that is said of sides is dropped. With other `tasks`, all that is given by task follows
        them, but for the arcs and the restrictions.
        """
        from talbp.model.validate import with_tasks, without_sides

        fields: dict[str, Any] = with_tasks(self, dict(changes)) if "tasks" in changes else dict(changes)
        if fields.get("sides") == 1 and self.sides == 2:
            fields = without_sides(self) | fields
        if changes.get("overload") is not None:
            fields.setdefault("states_overload", True)
        if "layout" in changes and "stations" not in changes and self.stations == len(self.layout):
            fields["stations"] = None
        return dataclasses.replace(self, **fields)

    def split(self, operations: Iterable[str] | str = "all") -> "Line":
        """A copy in which the tasks of these operations, or of `"all"`, may go their own ways."""
        names = [operations] if isinstance(operations, str) else list(operations)
        known = [*self.operations, *self.split_operations]
        freed = known if "all" in names else _known(names, known, "operation")
        return dataclasses.replace(self, split_operations=(*self.split_operations, *freed)) if freed else self

    def with_assumed_arcs(self, balances: Iterable[Any] = ()) -> "Line":
        """A copy with the order that today's balance and these older ones agree on, in place of the line's arcs."""
        worked = [as_balance(balance) for balance in (self.today, *balances) if balance is not None]
        if not worked:
            raise InputError("there is no balance to assume arcs from", place="today")
        return dataclasses.replace(self, precedence=tuple(assumed_arcs(self._indexed.row, worked)), assumed_arcs=True)

    def without_workers(self, names: Iterable[str] | str) -> "Line":
        """A copy without these workers. A place that one of them was tied to is open to the others."""
        absent = _known([names] if isinstance(names, str) else names, [each.name for each in self.workers], "worker")
        present = tuple(worker for worker in self.workers if worker.name not in absent)
        if absent and not present:
            raise InputError("every worker is absent", place="workers")
        return dataclasses.replace(self, workers=present) if absent else self

    @cached_property
    def operations(self) -> Mapping[str, tuple[str, ...]]:
        """The tasks of each operation that must stay whole."""
        split = set(self.split_operations)
        members = _grouped((t.operation, t.id) for t in self.tasks if t.operation and t.operation not in split)
        return FrozenDict((name, tuple(tasks)) for name, tasks in members.items())

    @cached_property
    def features(self) -> tuple[str, ...]:
        """What the line has beyond fixed times on one or two sides, in words, so that a method can refuse it."""
        from talbp.model.validate import features

        return features(self)

    @cached_property
    def _predecessors(self) -> dict[str, list[str]]:
        return _grouped((after, before) for before, after in self.precedence)

    @cached_property
    def _partners(self) -> dict[str, list[str]]:
        """The tasks that each one is synchronous with."""
        pairs = [(rule.first, rule.second) for rule in self.restrictions if isinstance(rule, Synchronous)]
        return _grouped(pair for one, other in pairs for pair in ((one, other), (other, one)))

    @cached_property
    def _worker_named(self) -> dict[str | None, WorkerTicks]:
        return {worker.name: ticks for worker, ticks in zip(self.workers, self._workers, strict=True)}

    @property
    def positions(self) -> tuple[str, ...]:
        """The names of all positions of the line, `L` and `R` first."""
        return self._layout.positions

    def positions_at(self, station: int) -> tuple[str, ...]:
        return self._layout.positions_at(station)

    def copies_at(self, station: int) -> int:
        return self._layout.copies_at(station)

    def station_name(self, station: int) -> str:
        """The plant's name for a station, from the layout or else from today's balance; or else its number."""
        return self._layout.station_name(station)

    def place_name(self, station: int, position: str) -> str:
        """A workplace as messages show it: `ST140 R`, `3L` or `3 Under`; on a one-sided line, the station alone."""
        return self._layout.place_name(station, position)

    def places(self, text: str) -> tuple[Place, ...]:
        """The places in text such as `ST140 R`, `2 Under` or `1,3-5`."""
        return self._layout.read(text)

    def describe(self, rule: Restriction) -> str:
        """A restriction as messages show it, with the names of its tasks and stations."""
        return str(rule.renamed(self.label).with_places(self._layout.named))

    @property
    def work(self) -> Time:
        """The sum of all task times, for each member of a crew; with models or options, its mean."""
        crews = [task.crew for task in self.tasks] if "crews" in self.features else None
        sums = [sum(map(mul, ticks, crews) if crews else ticks) for ticks in self._mix.ticks]
        return self._indexed.scale.nearest(self._mix.mean(sums))

    @property
    def has_variants(self) -> bool:
        """Whether there are models or options, without which an overload means nothing."""
        return bool(self.models or self.options)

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


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for key, value in pairs:
        groups.setdefault(key, []).append(value)
    return groups


def _known(names: Iterable[str], known: Collection[str], what: str) -> list[str]:
    """The known names that are meant. Case does not matter, unless it alone tells two of them apart."""
    by_folded = {name.casefold(): name for name in known}
    meant = []
    for name in map(str, names):
        if name not in known and name.casefold() not in by_folded:
            hint = did_you_mean(name, known) if known else f"; it has no {what}s at all"
            raise InputError(f"the line has no {what} {name!r}{hint}", place=f"{what} {name}")
        meant.append(name if name in known else by_folded[name.casefold()])
    return meant


def _restore(fields: dict[str, Any]) -> Line:
    return Line(**fields)
