"""A balance from a file, held to its limits, timed and checked, as `check` and `compare` show it."""

from dataclasses import replace
from typing import NamedTuple, TypeVar

import click

from talbp.checking import check, examine
from talbp.cli.flags import (
    Number,
    absent_option,
    demand_option,
    max_copies_option,
    operators_option,
    options,
    overload_option,
    split_option,
)
from talbp.errors import counted
from talbp.limits import MAX_STATIONS
from talbp.model.balance import Balance, without_times
from talbp.model.line import Line
from talbp.report.plan import Plan, fine
from talbp.report.words import number
from talbp.solving.question import checked_question
from talbp.solving.setting import Names, Remarks, adjusted, demanded, own_takt
from talbp.solving.start import held_to
from talbp.timing import retimed, with_times
from talbp.units import Time

Limit = TypeVar("Limit", bound=Time)

as_listed_option = click.option(
    "--as-listed", is_flag=True, help="Each operator works in the order of the rows, not in the best order."
)
limit_options = options(
    click.option("--stations", type=int, metavar="N", help="The balance may use at most N mated-stations."),
    click.option("--cycle-time", type=Number(), metavar="C", help="Every operator must finish within this time."),
    demand_option,
    operators_option,
    max_copies_option,
    overload_option,
    split_option,
    absent_option,
)


class Held(NamedTuple):
    """A balance with the limits that it must keep, and its line under the flags."""

    line: Line
    balance: Balance
    remarks: Remarks
    looser: dict[str, Time]
    """What the balance records that is looser than the line's file, by the flag that would allow it."""


def held_to_limits(
    line: Line,
    given: Balance,
    *,
    stations: int | None = None,
    cycle_time: Time | None = None,
    demand: Time | str | None = None,
    operators: int | None = None,
    max_copies: int | None = None,
    overload: Time | None = None,
    split: Names = (),
    absent: Names = (),
) -> Held:
    """Each limit is that of its flag, or else the tighter of what the line's file gives and the balance records."""
    remarks, looser = Remarks(), dict[str, Time]()

    def limit(flag: str, of_flag: Limit | None, of_file: Limit | None, recorded: Limit | None) -> Limit | None:
        if of_flag is not None:
            return of_flag
        if of_file is None or recorded is None:
            return recorded if of_file is None else of_file
        if float(recorded) > of_file:
            looser[flag] = recorded
        return min(of_file, recorded)

    if line.has_variants:
        overload = limit("--overload", overload, line.overload if line.states_overload else None, given.overload)
    if given.sides not in (None, line.sides):
        looser["--sides"] = given.sides or line.sides
    line, cycle_time = demanded(adjusted(line, None, overload, remarks, split, absent), cycle_time, demand, remarks)
    # A shift's takt is an aim. It binds only a balance that was made to meet a takt.
    takt = line.cycle_time if given.cycle_time_limit is None else line.takt
    limits = checked_question(
        limit("--stations", stations, line.stations, given.station_limit),
        limit("--cycle-time", cycle_time, takt, given.cycle_time_limit),
        limit("--operators", operators, None, given.operator_limit),
        given.copy_limit if max_copies is None else max_copies,
    )
    balance = held_to(limits, given)
    if balance.copies and balance.copy_limit is None and (line.layout or max_copies):
        balance = replace(balance, copy_limit=1)  # No station may have more copies than the layout gives it.
        if not max_copies and any(count > line.copies_at(station) for station, count in enumerate(balance.copies, 1)):
            looser["--max-copies"] = max(balance.copies)
    return Held(line, balance, remarks, looser)


def examined(held: Held, *, as_listed: bool = False, retime: bool = False, before: Plan | None = None) -> Plan:
    line, balance, remarks, looser = held
    plan = timed_plan(line, balance, as_listed=as_listed, retime=retime, before=before)
    if plan.broken and looser:
        flags = " ".join(f"{flag} {value}" for flag, value in looser.items())
        remarks.notes.append(f"The balance is held to the line's file. To test it as it was made, add {flags}.")
    if plan.broken and line.operations and len(check(line.split("all"), plan.balance)) < len(plan.broken):
        remarks.notes.append("Operations must stay whole; --split NAME or --split all lets them be divided.")
    takt = fine(own_takt(line, remarks)) if balance.cycle_time_limit is None else None
    if takt is not None and plan.cycle_time > takt:
        remarks.notes.append(
            f"This balance misses the takt of {plan.limit(takt)} by {plan.time(plan.cycle_time - takt)}."
        )
    plan.notes += remarks.notes
    return plan


def timed_plan(
    line: Line, given: Balance, *, as_listed: bool, retime: bool = False, before: Plan | None = None
) -> Plan:
    given = replace(given, sides=line.sides, overload=line.overload if line.has_variants else None)
    if as_listed:
        given = _as_listed(given)
    balance = retimed(line, given) if retime else with_times(line, given)
    plan = Plan(line, balance, check(line, balance), before=before)
    untimed = sum(row.start is None for row in given.assignments)
    if retime or untimed == len(given.assignments):
        order = "in the order given" if given.ordered else "in the best order found"
        plan.notes.append(f"The start times were worked out: each task starts as early as it can, {order}.")
        advice = _best_order_advice(plan, given) if given.ordered else _listed_order_advice(plan, given, retime)
    else:
        if untimed:
            plan.notes.append(
                f"The start times of {counted(untimed, 'task')} were worked out; the others are as given."
            )
        advice = _retiming_advice(plan, given)
    plan.notes += filter(None, [advice])
    return plan


def _as_listed(given: Balance) -> Balance:
    return replace(given, assignments=without_times(given.assignments), ordered=True)


def _listed_order_advice(plan: Plan, given: Balance, was_retimed: bool) -> str | None:
    """The best order may not be the one that is worked, so the figure for the order of the rows is shown too."""
    if was_retimed:
        return None
    balance = with_times(plan.line, _as_listed(given))
    if len(_broken_at_any_pace(plan.line, balance)) > len(_broken_at_any_pace(plan.line, plan.balance)):
        return None  # The rows are in an order that cannot be worked, so they only list the tasks.
    listed = Plan(plan.line, balance)
    if listed.cycle_time == plan.cycle_time:
        return None
    return (
        f"In the order of the rows (--as-listed), the cycle time is {number(listed.cycle_time)}, not "
        f"{number(plan.cycle_time)}, and station {listed.bottlenecks[0].label} finishes last."
    )


def _broken_at_any_pace(line: Line, balance: Balance) -> list[str]:
    return check(line, replace(balance, station_limit=MAX_STATIONS, cycle_time_limit=None))


def _best_order_advice(plan: Plan, given: Balance) -> str | None:
    """What a change of order alone would gain, which moves no task."""
    broken, cycle_time = examine(plan.line, replace(_as_listed(given), ordered=False))
    shortest = fine(cycle_time)
    if shortest is None or shortest >= plan.cycle_time or len(broken) > len(plan.broken):
        return None
    return f"In a better order, with no task moved, the cycle time would be {number(shortest)}."


def _retiming_advice(plan: Plan, given: Balance) -> str | None:
    """What fresh start times would give, where that is better: a task that was moved keeps its old ones."""
    if not plan.broken and plan.cycle_time == max((station.load for station in plan.operators), default=0):
        return None
    balance = retimed(plan.line, given)
    fresh = Plan(plan.line, balance, check(plan.line, balance))
    outcome = f"With the start times worked out anew (--retime), the cycle time is {number(fresh.cycle_time)}"
    if not plan.broken:
        return f"{outcome}." if not fresh.broken and fresh.cycle_time < plan.cycle_time else None
    if not fresh.broken:
        return f"{outcome} and no rule is broken."
    if set(plan.broken) <= set(fresh.broken):
        return None
    return f"{outcome}, with {counted(len(fresh.broken), 'broken rule')} left."
