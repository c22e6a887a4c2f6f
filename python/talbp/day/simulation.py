"""The line run with varying times: how likely each operator is to run over, and which of two balances is safer."""

import math
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from talbp.day.running import Estimate, Outcome, Run, Running, estimate
from talbp.day.sequencing import Sequence, as_dict
from talbp.formats.orders import read_orders
from talbp.limits import MAX_SIMULATED
from talbp.model.line import Line
from talbp.units import Time, whole_number

USUAL_PRODUCTS = 20_000
BATCHES = 40
FEWEST_RUNS = 10
"""Of a list of orders with varying times, so that the runs tell a sampling error."""
TRACED_PRODUCTS = 200
"""Of random products, where the line gives no shift."""


@dataclass(frozen=True, kw_only=True)
class SimulationData(Outcome):
    """`overrun` is that of a run of so many `products`: the mean, where a list of orders had several `runs`.

    A shift has `shift_products`, if the line gives one. Errors are standard errors, and `None` where they are unknown.
    """

    products: int
    runs: int
    overrun_error: float | None
    shift_products: int | None
    shift_overrun: float | None
    shift_overrun_error: float | None


@dataclass(frozen=True, kw_only=True)
class Simulation(SimulationData):
    """The overrun that a balance has on its products, and in `positions` each operator's part and chance of one."""

    _line: Line = field(repr=False, compare=False)
    _run: Run = field(repr=False, compare=False)
    _has_orders: bool = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What `talbp simulate --json` prints."""
        return as_dict(self, SimulationData)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the operators' figures (.csv, .xlsx), the page (.html), its picture (.svg, .png, .pdf), or .json."""
        from talbp.report import day

        day.write(day.of_simulation(self), Path(path))


def simulate(
    line: Line,
    balance: Any = None,
    orders: Any = None,
    *,
    products: int | None = None,
    cycle_time: Time | None = None,
    demand: Time | str | None = None,
    overload: Time | None = None,
    seed: int = 0,
) -> Simulation:
    """Run a `balance`, which is today's by default, on so many random `products` with varying times.

    `orders` is a file, a data frame, a list of dicts or what `sequence` returned. They are built as listed, and with
    varying times again and again, until so many `products` have been built.
    """
    seed = whole_number(seed, "the seed", 0, 2**64 - 1)
    count = USUAL_PRODUCTS if products is None else whole_number(products, "the number of products", 1, MAX_SIMULATED)
    running = Running(line, balance, cycle_time, demand, overload)
    line, varies = running.line, any(task.deviation for task in running.line.tasks)
    if isinstance(orders, Sequence):
        orders = [
            {"Order": each.id, "Options": each.options} | ({"Model": each.model} if each.model else {})
            for each in orders.orders
        ]
    listed = [] if orders is None else read_orders(orders, line).orders
    if not varies:
        running.remarks.notes.append("No task has a deviation, so the task times do not vary.")
    shift = max(round((line.shift.time - line.shift.breaks) / running.takt), 1) if line.shift else None
    if listed:
        runs = max(math.ceil(count / len(listed)), FEWEST_RUNS if products is None else 1) if varies else 1
        count, batches, traced = len(listed), [size * len(listed) for size in _batches(runs)], len(listed)
    else:
        runs, batches, traced = 1, _batches(count), min(shift or TRACED_PRODUCTS, count)
    run = running.run(running.native(varying=True), listed, batches, traced, seed)
    in_shift = run.overrun.times(shift) if shift else (None, None)
    return Simulation(
        **running.outcome(run, count, seed),
        products=count,
        runs=runs,
        overrun_error=run.overrun.times(count).error,
        shift_products=shift,
        shift_overrun=in_shift[0],
        shift_overrun_error=in_shift[1],
        _line=line,
        _run=run,
        _has_orders=bool(listed),
    )


def overrun_saved(before: Simulation, after: Simulation) -> Estimate:
    """For one product. Under one seed both met the same products and times, so most of the sampling error cancels."""
    pairs = zip(before._run.batch_overruns, after._run.batch_overruns, strict=True)
    return estimate([old - new for old, new in pairs], after._run.batches)


def _batches(count: int) -> list[int]:
    return [size for batch in range(BATCHES) if (size := (count + batch) // BATCHES)]
