"""What `solve` returns."""

from dataclasses import dataclass, field
from os import PathLike
from typing import Any, Literal

from talbp.model.balance import Assignment
from talbp.model.line import Line
from talbp.units import Time

FORMAT_VERSION = 1

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked balance, or the reason why there is none. Times are in the line's unit.

    `station_limit` is set where the cycle time was minimised, and `cycle_time_limit` where the stations were.
    `conflict` comes with `infeasible`: restrictions that cannot hold together. `broken` comes with `unknown`: the
    restrictions that the closest attempt broke.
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

    @property
    def objective(self) -> Literal["cycle_time", "stations"]:
        return "cycle_time" if self.cycle_time_limit is None else "stations"

    @property
    def sides(self) -> int:
        return self.line.sides

    @property
    def stations(self) -> int | None:
        """The last mated-station that holds a task."""
        return max((row.station for row in self.assignments), default=None)

    @property
    def operators(self) -> int | None:
        """The number of stations that hold a task."""
        return len({(row.station, row.side) for row in self.assignments}) or None

    @property
    def efficiency(self) -> float | None:
        """The share of the operators' time, up to the latest finish, that is work."""
        operators = self.operators
        if operators is None or self.cycle_time is None:
            return None
        return round(self.line.work / (operators * self.cycle_time), 6) if self.cycle_time else 1.0

    @property
    def gap(self) -> float | None:
        """How far the objective lies above its lower bound, as a share of the bound."""
        value = self.cycle_time if self.objective == "cycle_time" else self.stations
        if value is None or self.lower_bound is None:
            return None
        return round(value / self.lower_bound - 1, 9) if self.lower_bound else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints, and that `check` and `start` read back."""
        keys = ["status", "objective", "cycle_time", "stations", "operators", "lower_bound", "gap", "efficiency"]
        keys += ["station_limit" if self.objective == "cycle_time" else "cycle_time_limit"]
        keys += ["sides", "seconds", "method", "seed"]
        data = {"version": FORMAT_VERSION} | {key: getattr(self, key) for key in keys}
        if self.status == "infeasible":
            data["conflict"] = list(self.conflict)
        if self.status == "unknown" or self.broken:
            data["broken"] = list(self.broken)
        return data | {"assignments": [row._asdict() for row in self.assignments]}

    def save(self, path: str | PathLike[str]) -> None:
        """Write a page, chart, workbook, CSV or JSON file, chosen by the extension."""
        from talbp.report import save

        save(self, path)

    def _repr_html_(self) -> str:
        from talbp.report import notebook_html

        return notebook_html(self)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. `result` holds the best balance so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
