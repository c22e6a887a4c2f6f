"""`talbp check`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from talbp.checking.checker import check
from talbp.cli import console, outputs
from talbp.cli.outputs import output_options
from talbp.cli.reading import input_paths, load_line, reading_options
from talbp.cli.values import PATH, Number, load_balance
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.model.validate import cycle_limit, station_count
from talbp.report.plan import Plan
from talbp.report.words import counted, number
from talbp.timing import retimed, with_times
from talbp.units import Time


@click.command("check")
@click.argument("file", type=PATH)
@click.argument("balance_file", metavar="[BALANCE]", type=PATH, required=False)
@click.option("--stations", type=int, metavar="N", help="The balance may use at most N mated-stations.")
@click.option("--cycle-time", type=Number(), metavar="C", help="Every task must end by this time.")
@click.option("--retime", is_flag=True, help="Work out the start times anew, as is needed after moving a task.")
@output_options
@reading_options
def command(
    file: Path,
    balance_file: Path | None,
    stations: int | None,
    cycle_time: Time | None,
    retime: bool,
    as_json: bool,
    outs: list[outputs.Output],
    reading: dict[str, Any],
) -> None:
    """Test a balance of the line in FILE: its true cycle time with the waits, and every rule that it breaks.

    BALANCE is a result (JSON, workbook or CSV), or a table with a station and a side for each task; start times are
    optional. Without it, the station column of FILE is tested.
    """
    outputs.prepare(outs, [*input_paths(file, reading), *filter(None, [balance_file])])
    line = load_line(file, reading)
    given = _with_limits(load_balance(balance_file or file, line, file, reading), line, stations, cycle_time)
    if reading.get("sides") is not None:
        given = replace(given, sides=line.sides)
    elif given.sides not in (None, line.sides):
        line = line.replace(sides=given.sides)
    balance = retimed(line, given) if retime else with_times(line, given)
    plan = Plan(line, balance, check(line, balance))
    untimed = sum(row.start is None for row in given.assignments)
    if retime or untimed == len(given.assignments):
        plan.notes.append("The start times were worked out: each task starts as early as it can.")
    else:
        if untimed:
            plan.notes.append(
                f"The start times of {counted(untimed, 'task')} were worked out; the others are as given."
            )
        if advice := _retiming_advice(plan, given):
            plan.notes.append(advice)
    outputs.deliver(plan, as_json, outs)
    raise SystemExit(console.NO_BALANCE if plan.broken else 0)


def _with_limits(balance: Balance, line: Line, stations: int | None, cycle_time: Time | None) -> Balance:
    """Flags win over what the balance records, and that over the line's file."""
    for count, time in (
        (stations, cycle_time),
        (balance.station_limit, balance.cycle_time_limit),
        (line.stations, None),
        (None, line.cycle_time),
    ):
        if count is not None or time is not None:
            return replace(
                balance,
                station_limit=None if count is None else station_count(count),
                cycle_time_limit=None if time is None else cycle_limit(time),
            )
    return balance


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
