"""The rules of a balance, tested with no code of the solvers."""

from dataclasses import replace
from operator import itemgetter
from typing import Any, NamedTuple

from talbp.checking.breach import Breach
from talbp.checking.clearance import cleared
from talbp.checking.placement import Limits, misplaced, rows_by_task
from talbp.checking.restrictions import broken_restrictions
from talbp.checking.starts import examine_starts
from talbp.checking.working_order import WorkingOrder
from talbp.model.balance import Balance, as_balance
from talbp.model.line import Line
from talbp.model.models import Mix, overload_fraction, overload_limit
from talbp.model.validate import cycle_limit, ensure_line, operator_count, station_count
from talbp.units import Time

_task = itemgetter(0)
_start = itemgetter(3)


class Examined(NamedTuple):
    """`cycle_time` is exact to six decimals. It is `None` with no rows, or if the working order cannot be kept."""

    broken: list[Breach]
    cycle_time: Time | None


def check(line: Line, result: Any, *, as_listed: bool = False) -> list[str]:
    """The rules that a balance breaks, a sentence each; empty if there are none.

    `result` is a `Result`, its `to_dict()`, or a list of assignments. The limits that it was made for win over the
    line's own. Where start times are missing, each task starts as early as it can, in the best order found for each
    operator, or with `as_listed` in the order of the rows. With models, rows that have start times are in working
    order, and each model is timed anew from that order.
    """
    balance = as_balance(result)
    return list(examine(line, replace(balance, ordered=True) if as_listed else balance).broken)


def cycle_time(line: Line, balance: Balance) -> Time | None:
    return examine(line, balance).cycle_time


def examine(line: Line, balance: Balance) -> Examined:
    line = ensure_line(line)
    if balance.sides not in (None, line.sides):
        line = line.replace(sides=balance.sides)
    mix = _mix(line, balance)
    if not (line.models and balance.ordered) and None in map(_start, balance.assignments):
        from talbp.timing import with_times

        balance = with_times(line, balance)
    rows, limits = balance.assignments, _limits(line, balance)
    if (cycle := cleared(line, mix, rows, limits)) is not None:
        placed = dict(zip(map(_task, rows), rows, strict=True)) if line.restrictions else {}
        return Examined(list(broken_restrictions(line, placed)), cycle)
    broken: list[Breach] = []
    placed = rows_by_task(line, rows, broken)
    broken += misplaced(line, placed, limits)
    if line.models:
        order = WorkingOrder(line, mix, placed)
        broken += order.breaches(limits.cycle_time)
        cycle = order.cycle_time()
    else:
        mistimed, cycle = examine_starts(line, placed, limits.cycle_time)
        broken += mistimed
    return Examined([*broken, *broken_restrictions(line, placed)], cycle)


def _mix(line: Line, balance: Balance) -> Mix:
    if balance.overload is None:
        return line._mix
    return line._mix._replace(overload=overload_fraction(overload_limit(balance.overload)))


def _limits(line: Line, balance: Balance) -> Limits:
    stations, operators, cycle = balance.station_limit, balance.operator_limit, balance.cycle_time_limit
    if stations is None and cycle is None:
        stations = line.stations
        cycle = line.cycle_time if stations is None and operators is None else None
    return Limits(
        stations=None if stations is None else station_count(stations),
        operators=None if operators is None else operator_count(operators),
        cycle_time=None if cycle is None else cycle_limit(cycle),
    )
