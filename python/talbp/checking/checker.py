"""The rules of a balance, tested with no code of the solvers."""

from dataclasses import replace
from fractions import Fraction
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from talbp import _native
from talbp.checking.rules import Limits, Placed, Violation
from talbp.checking.schedule import Timetable, in_working_order, is_timed_by_order, mix_of
from talbp.checking.times import mistimed_order, mistimed_starts
from talbp.model.balance import Balance, as_balance
from talbp.model.line import Line
from talbp.model.restrictions import Synchronous
from talbp.model.validate import cycle_limit, ensure_line, operator_count, station_count
from talbp.units import Time

_start = itemgetter(3)
_is_helper = attrgetter("helper")


class Examined(NamedTuple):
    """`cycle_time` is exact to six decimals. It is `None` with no rows, or if the working order cannot be kept."""

    broken: list[Violation]
    cycle_time: Time | None


def check(line: Line, result: Any, *, as_listed: bool = False) -> list[str]:
    """The rules that a balance breaks, a sentence each; empty if there are none.

    `result` is a `Result`, its `to_dict()`, or a list of assignments. The limits that it was made for win over the
    line's own. Where start times are missing, each task starts as early as it can, in the best order found for each
    operator, or with `as_listed` in the order of the rows. On a line with models or `features`, rows that have start
    times give only the working order, and are timed anew from it.
    """
    balance = as_balance(result)
    return list(examine(line, replace(balance, ordered=True) if as_listed else balance).broken)


def examine(line: Line, balance: Balance) -> Examined:
    line = ensure_line(line)
    if balance.sides not in (None, line.sides):
        line = line.replace(sides=balance.sides)
    if None in map(_start, balance.assignments):
        from talbp.timing import with_times

        balance = with_times(line, balance)
    limits = _limits(line, balance)
    if (cycle := _cleared(line, balance, limits)) is not None:
        restricted = Placed(line, balance, is_cleared=True).broken_restrictions() if line.restrictions else ()
        return Examined(list(restricted), cycle)
    if is_timed_by_order(line) or balance.copies:
        placed = Placed(line, in_working_order(line, balance))
        table = Timetable(line, replace(balance, assignments=tuple(placed.rows)))
        mistimed, cycle = list(mistimed_order(table, limits.cycle_time)), table.cycle_time
    else:
        placed = Placed(line, balance)
        mistimed, cycle = mistimed_starts(line, placed.lead, limits.cycle_time)
    return Examined([*placed.violations(limits), *mistimed, *placed.broken_restrictions()], cycle)


def untimed_violations(line: Line, balance: Balance) -> list[Violation]:
    """Those that show without timing the balance, whose rows stand in working order."""
    placed = Placed(line, balance)
    return [*placed.violations(_limits(line, balance)), *placed.broken_restrictions()]


def _limits(line: Line, balance: Balance) -> Limits:
    stations, operators, cycle = balance.station_limit, balance.operator_limit, balance.cycle_time_limit
    if stations is None and cycle is None:
        stations = line.stations
        cycle = line.cycle_time if stations is None and operators is None else None
    if stations is None and line.layout:
        stations = max(len(line.layout), line.stations or 0)
    return Limits(
        stations=None if stations is None else station_count(stations),
        operators=None if operators is None else operator_count(operators),
        cycle_time=None if cycle is None else cycle_limit(cycle),
    )


def _cleared(line: Line, balance: Balance, limits: Limits) -> Time | None:
    """The cycle time, if one native pass shows that the rows keep every rule but the restrictions.

    The pass is many times faster than the search for what is wrong, and only ever says yes. It takes lines without
    `features`, and rows that go by station, side and working order.
    """
    rows, mix = balance.assignments, mix_of(line, balance)
    if line.features or balance.copies or any(map(_is_helper, rows)):
        return None
    row_of, scale, ticks, before, after = line._indexed
    placed = _native.Placed.of(rows, row_of, line.tasks, line.sides, before, after)
    if placed is None:
        return None
    if limits.stations is not None and placed.last_station > limits.stations:
        return None
    if limits.operators is not None and placed.operators > limits.operators:
        return None
    if line.models:
        pairs = [(row_of[r.first], row_of[r.second]) for r in line.restrictions if isinstance(r, Synchronous)]
        finishes = placed.worked_finishes(mix.ticks, mix.weights, pairs)
    else:
        finishes = placed.stated_finishes(rows, ticks, scale.per_unit)
    if finishes is None:
        return None
    weighted, latest = finishes
    cycle_time = scale.nearest(max(Fraction(weighted, sum(mix.weights)), latest / (1 + mix.overload)))
    return cycle_time if limits.cycle_time is None or cycle_time <= limits.cycle_time else None
