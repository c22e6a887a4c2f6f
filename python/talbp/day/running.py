"""A balance at work under a takt, and how its operators fare."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, NamedTuple

from talbp import _native
from talbp.checking import Timetable
from talbp.errors import InputError, first_causes, some
from talbp.limits import MAX_DECIMALS
from talbp.model.balance import as_balance
from talbp.model.line import Line
from talbp.model.models import Order, overload_limit
from talbp.model.validate import cycle_limit, ensure_line
from talbp.solving import bridge
from talbp.solving.setting import Remarks, demanded
from talbp.solving.today import today_of
from talbp.timing import timing_line
from talbp.units import FINEST, Scale, Time

MOST_TRACE_POINTS = 500


@dataclass(frozen=True)
class Risk:
    """Of one operator: the `overrun` in a run, and the `chance` that a product overruns. Errors are standard errors."""

    station: int
    side: str
    name: str
    overrun: float
    overrun_error: float | None
    chance: float
    chance_error: float | None


class Estimate(NamedTuple):
    """A mean for one product. Its standard `error` is `None` where a single batch cannot tell it."""

    mean: float
    error: float | None

    def times(self, products: float) -> "Estimate":
        error = None if self.error is None else rounded(self.error * products)
        return Estimate(rounded(self.mean * products), error)


class Trace(NamedTuple):
    """The first `products` of a run, of which each `stride` make one point.

    `lateness` has, by operator and point, the most by which a product was finished after the operator's cycle.
    `overruns` has each product's overrun, and the operator who had the most of it.
    """

    products: int
    stride: int
    lateness: list[list[float]]
    overruns: list[tuple[float, int]]


class Run(NamedTuple):
    """`positions` go by station and position, and `batch_overruns` are the totals of the `batches`."""

    positions: tuple[Risk, ...]
    overrun: Estimate
    batches: list[int]
    batch_overruns: list[float]
    trace: Trace


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a sequence and a simulation both have. An operator may follow a product until the `window` ends."""

    takt: Time
    window: float
    overrun: float
    positions: tuple[Risk, ...] = field(repr=False)
    seed: int
    notes: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)


class Running:
    """The takt and the overload are those given, or else the tighter of what the line gives and the balance records."""

    def __init__(
        self, line: Line, balance: Any, cycle_time: Time | None, demand: Time | str | None, overload: Time | None
    ) -> None:
        self.remarks = Remarks()
        line, cycle_time = demanded(ensure_line(line), cycle_time, demand, self.remarks)
        recorded = line.today if balance is None else as_balance(balance)
        if recorded is None:
            raise InputError(
                "there is no balance to run: give one, or add a column Station to the line", place="balance"
            )
        if overload is None:
            stated = line.overload if line.states_overload else None
            overload = min((each for each in (stated, recorded.overload) if each is not None), default=0)
        self.overload = overload_limit(overload)
        if line.has_variants and self.overload != line.overload:
            line = line.replace(overload=self.overload)
        today = today_of(line, recorded, None)
        self.line, self.balance = line, today.balance
        table = Timetable(today.line, self.balance)
        if today.new_tasks:
            raise InputError(f"the balance has no station for task {some(today.new_tasks)}", place="balance")
        if table.deadlocks or (line.workers and any(each.worker is None for each in table.operators.values())):
            raise InputError(f"the balance cannot be worked: {first_causes(today.broken)}", place="balance")
        if today.broken:
            self.remarks.warn(f"the balance is run as it stands, though {first_causes(today.broken)}")
        if today.dropped_tasks:
            self.remarks.warn(f"the balance's task {some(today.dropped_tasks)} is not in the line, and is left out")
        self.takt = cycle_limit(cycle_time) if cycle_time is not None else self._takt(recorded.cycle_time_limit, table)
        self.window = self.takt * (100 + self.overload) / 100
        self.workplaces = sorted(table.operators, key=lambda at: (at[0], line.positions.index(at[1])))
        self.copies = [table.operators[at].copies for at in self.workplaces]
        self.shares = [weight / sum(line._mix.weights) for weight in line._mix.weights[: len(line.models) or 1]]
        self.per_unit = line._indexed.scale.per_unit
        self._solution = bridge.solution(
            today.line, timing_line(today.line, self.balance), self.balance.assignments, self.balance.copies
        )

    def _takt(self, recorded: Time | None, table: Timetable) -> Time:
        takts = [cycle_limit(each) for each in (self.line.takt, recorded) if each is not None]
        needed = max(operator.cycle_ticks for operator in table.operators.values()) / table.scale.per_unit
        if not (takts or needed):
            raise InputError("the tasks take no time, so there is no takt; give one (--cycle-time)", place="the takt")
        if not takts:
            self.remarks.notes.append("The line gives no takt, so it runs at the cycle time of the balance.")
        elif recorded is not None and recorded > min(takts):
            self.remarks.notes.append(f"The takt is the line's own; --cycle-time {recorded} gives that of the balance.")
        return min(takts, default=Scale().time(math.ceil(needed * FINEST)))

    def native(self, *, varying: bool) -> _native.Day:
        line, fitted = self.line, len(self.line._mix.ticks) - len(self.shares)
        rows: dict[str | None, list[int]] = {option.name: [] for option in line.options}
        for row, task in enumerate(line.tasks):
            if task.option:
                rows[task.option].append(row)
        return _native.Day(
            self._solution,
            self.takt * self.per_unit,
            self.window * self.per_unit,
            [(share, fitted + model) for model, share in enumerate(self.shares)],
            [(option.rate, rows[option.name]) for option in line.options],
            _variations(line, self.shares) if varying else [],
        )

    def products(self, orders: Sequence[Order]) -> list[tuple[int, list[int]]]:
        models = {model.name: number for number, model in enumerate(self.line.models)} or {"": 0}
        options = {option.name: number for number, option in enumerate(self.line.options)}
        return [(models[order.model], [options[name] for name in order.options]) for order in orders]

    def name(self, operator: int) -> str:
        station, position = self.workplaces[operator]
        return self.line.place_name(station, position)

    def run(self, day: _native.Day, orders: Sequence[Order], batches: list[int], traced: int, seed: int) -> Run:
        """A run is the orders once, or without any, all the batches."""
        watch, stride = _native.Watch(math.inf, None), math.ceil(traced / MOST_TRACE_POINTS)
        tallies, lateness, overruns = day.simulate(self.products(orders), watch, batches, (traced, stride), seed)
        watch.raise_pending()
        is_certain = len(batches) == 1 and bool(orders) and not any(task.deviation for task in self.line.tasks)
        products, positions = len(orders) or sum(batches), []
        for operator, own in enumerate(zip(*tallies, strict=True)):
            overrun = estimate([ticks / self.per_unit for ticks, _ in own], batches, is_certain).times(products)
            chance = estimate([count for _, count in own], batches, is_certain)
            positions.append(Risk(*self.workplaces[operator], self.name(operator), *overrun, *chance))
        totals = [sum(ticks for ticks, _ in batch) / self.per_unit for batch in tallies]
        lateness = [[ticks / self.per_unit for ticks in points] for points in lateness]
        trace = Trace(traced, stride, lateness, [(rounded(ticks / self.per_unit), at) for ticks, at in overruns])
        return Run(tuple(positions), estimate(totals, batches, is_certain), batches, totals, trace)

    def outcome(self, run: Run, products: int, seed: int) -> dict[str, Any]:
        """The fields of an `Outcome`."""
        return {
            "takt": self.takt,
            "window": rounded(self.window),
            "overrun": run.overrun.times(products).mean,
            "positions": run.positions,
            "seed": seed,
            "notes": tuple(self.remarks.notes),
            "warnings": (*self.line.warnings, *self.remarks.warnings),
        }


def estimate(totals: Sequence[float], batches: Sequence[int], is_certain: bool = False) -> Estimate:
    """By batch means: drift ties each product to the one before, but long batches are nearly independent."""
    mean, count = sum(totals) / sum(batches), len(batches)
    if count == 1:
        return Estimate(mean, 0.0 if is_certain else None)
    squares = sum((total - mean * size) ** 2 for total, size in zip(totals, batches, strict=True))
    return Estimate(mean, math.sqrt(squares * count / (count - 1)) / sum(batches))


def rounded(time: float) -> float:
    return round(time, MAX_DECIMALS)


def _variations(line: Line, shares: list[float]) -> list[tuple[int, float]]:
    """A deviation is that of the task's mean time on the models that have it."""
    variations = []
    for row, task in enumerate(line.tasks):
        times = ([model.times[task.id] for model in line.models] or [task.time]) if task.deviation else []
        if any(times):
            weights = [share * bool(time) for share, time in zip(shares, times, strict=True)]
            variations.append((row, task.deviation / (fmean(times, weights) if any(weights) else max(times))))
    return variations
