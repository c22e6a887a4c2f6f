"""The order in which to build a day's products, and the spacing rules that a planner would post."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from operator import mul
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from talbp import _native
from talbp.day.running import Outcome, Running, Trace, rounded
from talbp.errors import InputError
from talbp.formats.orders import Orders, read_orders
from talbp.limits import MAX_ORDERS
from talbp.model.line import Line
from talbp.model.models import Order
from talbp.solving.effort import LONGEST_DEFAULT_SECONDS, Cancel, allowed_seconds, checked_effort
from talbp.units import Time, whole_number

USUAL_ORDERS = 100
"""In a day that is made from the mix, where the line gives no demand."""
CLOSING_RUNS = 2
"""The search leaves so many times the seconds that a run of the day takes, for running its sequence."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Spacing:
    """At most `most` of any `among` products in a row should be the model or have the option `name`.

    The operator at `place` is the reason. Where that station has `copies`, the rule is for the products of each copy.
    """

    name: str
    most: int
    among: int
    place: str
    copies: int

    def __str__(self) -> str:
        of_copy = f" of those that go to one of the {self.copies} copies" if self.copies > 1 else ""
        return f"{self.name}: at most {self.most} in {self.among}{of_copy}, because of {self.place}"


@dataclass(frozen=True)
class Overloaded:
    """The operator at `place` has more work on the day's average product (`load`) than time for one (`cycle`)."""

    place: str
    load: float
    cycle: float


@dataclass(frozen=True, kw_only=True)
class SequenceData(Outcome):
    """`sequence` has the ids of the orders, each as often as its quantity. None has less overrun than `lower_bound`."""

    sequence: list[str] = field(repr=False)
    listed_overrun: float
    lower_bound: float
    spacing: tuple[Spacing, ...] = field(repr=False)
    overloaded: tuple[Overloaded, ...] = field(repr=False)


class Shown(NamedTuple):
    """What only the reports need. `table` stands in the order of the sequence."""

    line: Line
    table: Orders
    trace: Trace
    is_from_mix: bool


@dataclass(frozen=True, kw_only=True)
class Sequence(SequenceData):
    """The best order found for a day's products, with its `overrun`, and what that comes from in `positions`."""

    _shown: Shown = field(repr=False, compare=False)

    @property
    def orders(self) -> list[Order]:
        return self._shown.table.orders

    def to_dict(self) -> dict[str, Any]:
        """What `talbp sequence --json` prints."""
        return as_dict(self, SequenceData)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the order list (.csv, .xlsx), the page (.html), its picture (.svg, .png, .pdf), or .json."""
        from talbp.report import day

        day.write(day.of_sequence(self), Path(path))


class InterruptedSequence(KeyboardInterrupt):
    """Ctrl-C during the search. `result` holds the best sequence so far."""

    def __init__(self, result: Sequence) -> None:
        super().__init__(result)
        self.result = result


def sequence(
    line: Line,
    balance: Any = None,
    orders: Any = None,
    *,
    products: int | None = None,
    cycle_time: Time | None = None,
    demand: Time | str | None = None,
    overload: Time | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    cancel: Cancel | None = None,
) -> Sequence:
    """The order of least overrun in which to build a day's products on a `balance`, which is today's by default.

    `orders` is a file, a data frame or a list of dicts. Without any, so many `products` are made from the mix. Without
    a `time_limit`, the search ends when it stops gaining.
    """
    began = time.perf_counter()
    if orders is not None and products is not None:
        raise InputError("give the orders (--orders) or a number of products (--products), not both", place="products")
    running = Running(line, balance, cycle_time, demand, overload)
    line, day = running.line, running.native(varying=False)
    is_limited = time_limit is not None or iterations is not None
    seconds = allowed_seconds(line, "auto", time_limit, None, iterations) if is_limited else LONGEST_DEFAULT_SECONDS
    effort = checked_effort(began, seconds, iterations, seed, threads, cancel)
    table = _from_mix(running, products) if orders is None else read_orders(orders, line)
    count, spacing = len(table.orders), tuple(_spacing(running, day))
    before_run = effort.elapsed
    listed = running.run(day, table.orders, [count], count, 0)
    closing = CLOSING_RUNS * (effort.elapsed - before_run)
    watch = _native.Watch(seconds - effort.elapsed - closing, None if cancel is None else cancel.is_set)
    search, persists = (effort.iterations, effort.seed, effort.threads), time_limit is not None
    order, bound, loads = day.sequence(running.products(table.orders), watch, search, persists)

    table = Orders([table.orders[at] for at in order], table.headers, [table.cells[at] for at in order])
    run = running.run(day, table.orders, [count], count, 0)
    result = Sequence(
        **running.outcome(run, count, effort.seed),
        sequence=[each.id for each in table.orders],
        listed_overrun=listed.overrun.times(count).mean,
        lower_bound=rounded(bound / running.per_unit),
        spacing=spacing,
        overloaded=tuple(_overloaded(running, loads)),
        _shown=Shown(line, table, run.trace, is_from_mix=orders is None),
    )
    try:
        watch.raise_pending()
    except KeyboardInterrupt:
        raise InterruptedSequence(result) from None
    return result


def as_dict(result: Outcome, data: type[Outcome]) -> dict[str, Any]:
    """The fields of `data`, as JSON has them."""
    fields = {name: getattr(result, name) for name in data.__dataclass_fields__}
    plain: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(fields))
    return plain


def _from_mix(running: Running, products: int | None) -> Orders:
    """Each model has its share of the day, and each option its rate among the products that are otherwise alike."""
    line = running.line
    usual = math.ceil(line.shift.demand) if line.shift and line.shift.demand else USUAL_ORDERS
    count = whole_number(usual if products is None else products, "the number of products", 1, MAX_ORDERS)
    amounts = [math.floor(share * count) for share in running.shares]
    most_lacking = sorted(range(len(amounts)), key=lambda model: amounts[model] - running.shares[model] * count)
    for model in most_lacking[: count - sum(amounts)]:
        amounts[model] += 1
    names = [model.name for model in line.models] or [""]
    kinds: list[tuple[str, ...]] = [(name,) for name, amount in zip(names, amounts, strict=True) for _ in range(amount)]
    for option in line.options:
        so_far = [math.floor(number * option.rate + 0.5) for number in range(count + 1)]
        kinds = sorted(kind + (option.name,) * (so_far[at + 1] - so_far[at]) for at, kind in enumerate(kinds))
    orders = [Order(str(number), kind[0], kind[1:]) for number, kind in enumerate(kinds, 1)]
    return Orders(orders, ["Order", "Model", "Options"], [[*each[:2], ", ".join(each.options)] for each in orders])


def _overloaded(running: Running, loads: list[float]) -> Iterator[Overloaded]:
    for operator, ticks in enumerate(loads):
        load, cycle = rounded(ticks / running.per_unit), rounded(running.takt * running.copies[operator])
        if load > cycle:
            yield Overloaded(running.name(operator), load, cycle)


def _spacing(running: Running, day: _native.Day) -> Iterator[Spacing]:
    """The strictest rule for each model and option, by the operators' mean finishes with and without it."""
    line, shares = running.line, running.shares
    rates = [float(option.rate) for option in line.options]

    def finishes(weights: list[float], rates: list[float]) -> list[float]:
        by_model = [day.finishes(model, rates) for model in range(len(weights))]
        return [sum(map(mul, weights, own)) / sum(weights) / running.per_unit for own in zip(*by_model, strict=True)]

    contrasts = []
    for at, model in enumerate(line.models):
        alone, others = [float(each == at) for each in range(len(shares))], [*shares[:at], 0, *shares[at + 1 :]]
        if any(others):
            contrasts.append((model.name, finishes(alone, rates), finishes(others, rates)))
    for at, option in enumerate(line.options):
        fitted, bare = ([*rates[:at], rate, *rates[at + 1 :]] for rate in (1.0, 0.0))
        contrasts.append((option.name, finishes(shares, fitted), finishes(shares, bare)))
    for name, heavy, light in contrasts:
        rules = [_rule(running, name, at, *pair) for at, pair in enumerate(zip(heavy, light, strict=True))]
        if found := [rule for rule in rules if rule]:
            yield min(found, key=lambda rule: (Fraction(rule.most, rule.among), rule.most))


def _rule(running: Running, name: str, operator: int, heavy: float, light: float) -> Spacing | None:
    """As many heavy products in a row as the window holds, and then enough light ones to catch up (Bolat and Yano)."""
    cycle, leeway = running.takt * running.copies[operator], running.window - running.takt
    lost, regained = min(rounded(heavy - cycle), leeway), rounded(cycle - light)
    if lost <= 0 or regained <= 0:
        return None
    most = math.floor(leeway / lost + _ROUNDING)
    among = most + math.ceil(most * lost / regained - _ROUNDING)
    return Spacing(name, most, among, running.name(operator), running.copies[operator])
