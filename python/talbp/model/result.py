"""What `solve` and `rebalance` return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, Literal

from talbp.model.balance import Assignment, Balance
from talbp.model.line import Line
from talbp.model.moves import Move, OperationMove, Renumbering, WorkerMove, by_operation, worker_moves
from talbp.model.workers import Worker
from talbp.units import Time

FORMAT_VERSION = 1

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Objective = Literal["cycle_time", "stations", "operators", "moves"]


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked balance, or the reason why there is none. Times are in the line's unit.

    The limits are those of the question, and `lower_bound` is on its `objective`. `conflict` comes with `infeasible`:
    restrictions that cannot hold together. `broken` comes with `unknown`: those that the closest attempt broke.
    """

    line: Line = field(repr=False)
    status: Status
    assignments: tuple[Assignment, ...] = field(default=(), repr=False)
    cycle_time: Time | None = None
    lower_bound: Time | None = None
    station_limit: int | None = None
    cycle_time_limit: Time | None = None
    conflict: tuple[str, ...] = ()
    broken: tuple[str, ...] = ()
    method: str = "auto"
    seed: int = 0
    seconds: float = field(default=0.0, compare=False)
    copies: tuple[int, ...] = field(default=(), repr=False)
    """The copies of each station, from the first. Empty where no station can have more than one."""
    copy_limit: int | None = field(default=None, repr=False)
    closest: Balance | None = field(default=None, repr=False, compare=False)
    """Where no balance was found, the attempt that came closest. It breaks a rule, and is no answer."""
    absent: tuple[Worker, ...] = field(default=(), repr=False, compare=False)
    """The workers who were left out of `line`."""
    operator_limit: int | None = field(default=None, repr=False)
    operator_bound: int | None = field(default=None, repr=False)
    """Where operators are minimised: no balance as good on the objective has fewer."""
    warnings: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """What was doubtful in the input, or was changed in it."""
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """Sentences that explain the result, such as the arithmetic of the takt."""

    today: Balance | None = field(default=None, repr=False, compare=False)
    """The balance that was rebalanced, with its times. The fields from here on come with it."""
    today_cycle_time: Time | None = field(default=None, repr=False)
    today_broken: tuple[str, ...] = field(default=(), repr=False)
    new_tasks: tuple[str, ...] = field(default=(), repr=False)
    dropped_tasks: tuple[str, ...] = field(default=(), repr=False)
    move_limit: int | None = field(default=None, repr=False)
    moved: tuple[Move, ...] = field(default=(), repr=False)
    move_cost: Time | None = field(default=None, repr=False)
    """Where the line gives move costs, their sum is minimised in place of the count."""
    renumbering: Renumbering = field(default=(), repr=False)
    shortest_cycle_time: Time | None = field(default=None, repr=False)
    """Where no balance meets the takt, the shortest cycle time that was found."""

    def __post_init__(self) -> None:
        if not self.copies and "copies" in self.line.features:
            object.__setattr__(self, "copies", tuple(station.copies for station in self.line.layout))

    @property
    def objective(self) -> Objective:
        """What was minimised."""
        if self.cycle_time_limit is None:
            return "cycle_time"
        if self.today is not None:
            return "moves"
        return "stations" if self.station_limit is None and (self.copy_limit or 1) == 1 else "operators"

    @property
    def value(self) -> Time | None:
        """What the objective came to."""
        if self.objective == "moves" and self.move_cost is not None:
            return self.move_cost
        value: Time | None = getattr(self, self.objective)
        return value

    @property
    def sides(self) -> int:
        return self.line.sides

    @property
    def overload(self) -> Time | None:
        """The per cent by which one model may exceed the cycle time. `None` without models and options."""
        return self.line.overload if self.line.has_variants else None

    @property
    def stations(self) -> int | None:
        """The last mated-station that holds a task."""
        return max((row.station for row in self.assignments), default=None)

    @property
    def operators(self) -> int | None:
        """The number of workplaces that hold a task, with each copy counted."""
        copies = dict(enumerate(self.copies, 1))
        return sum(copies.get(station, 1) for station, _ in {row[1:3] for row in self.assignments}) or None

    @property
    def operators_proven(self) -> bool | None:
        """Whether no balance as good has fewer operators. `None` where they were not minimised."""
        operators = self.operators
        return None if operators is None or self.operator_bound is None else operators <= self.operator_bound

    @property
    def moves(self) -> int | None:
        """How many tasks change their station, after `rebalance`."""
        return len(self.moved) if self.today is not None and self.assignments else None

    @property
    def moved_operations(self) -> tuple[OperationMove, ...]:
        return by_operation(self.line, self.moved)

    @property
    def moved_workers(self) -> tuple[WorkerMove, ...]:
        if self.today is None or not self.assignments:
            return ()
        return worker_moves(self.line, self.today, Balance(self.assignments), self.renumbering)

    @property
    def efficiency(self) -> float | None:
        """The share of the operators' time, up to the latest finish, that is work."""
        operators = self.operators
        if operators is None or self.cycle_time is None:
            return None
        work = sum(row.end - row.start for row in self.assignments) if self.line.workers else self.line.work
        return round(work / (operators * self.cycle_time), 6) if self.cycle_time else 1.0

    @property
    def gap(self) -> float | None:
        """How far the objective lies above its lower bound, as a share of the bound."""
        value = self.value
        if value is None or self.lower_bound is None:
            return None
        if not self.lower_bound:
            return None if value else 0.0
        return round(value / self.lower_bound - 1, 9)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints, and that `from_dict`, `check` and `start` read back."""
        from talbp.formats.text.json_result import as_object

        return as_object(self)

    @classmethod
    def from_dict(cls, line: Line, data: Mapping[str, Any]) -> "Result":
        """The result of `to_dict` for this line. Its balance is checked again; its status and bound are believed."""
        from talbp.formats.text.json_result import from_object

        return from_object(line, data)

    def save(self, path: str | PathLike[str], view: Literal["report", "yamazumi", "sheets"] = "report") -> None:
        """Write a page, chart, workbook, CSV or JSON file, chosen by the extension.

        `view` asks for the yamazumi alone (HTML, SVG, PNG or PDF), or for the operators' sheets (HTML or PDF).
        """
        from talbp.report import save

        save(self, path, view)

    def _repr_html_(self) -> str:
        from talbp.report import notebook_html

        return notebook_html(self)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` holds the best balance so far, and `results` all of a front."""

    def __init__(self, result: Result, results: Sequence[Result] = ()) -> None:
        super().__init__(result)
        self.result = result
        self.results = list(results) or [result]
