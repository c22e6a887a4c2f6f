"""`talbp check`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from talbp.cli import console
from talbp.cli.examining import as_listed_option, examined, line_for
from talbp.cli.flags import PATH, Number, Sectioned, demand_option, load_balance, operators_option, overload_option
from talbp.cli.outputs import Outputs, output_options
from talbp.cli.reading import input_paths, load_line, reading_options
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.report.plan import Plan, fine
from talbp.report.words import number
from talbp.solving.question import Question, checked_question
from talbp.solving.setting import Remarks, demanded, own_takt
from talbp.units import Time


@click.command("check", cls=Sectioned)
@click.argument("file", type=PATH)
@click.argument("balance_file", metavar="[BALANCE]", type=PATH, required=False)
@click.option("--stations", type=int, metavar="N", help="The balance may use at most N mated-stations.")
@click.option("--cycle-time", type=Number(), metavar="C", help="Every task must end by this time.")
@demand_option
@operators_option
@overload_option
@as_listed_option
@click.option("--retime", is_flag=True, help="Work out the start times anew, as is needed after moving a task.")
@output_options
@reading_options
def command(
    file: Path,
    balance_file: Path | None,
    stations: int | None,
    cycle_time: Time | None,
    demand: Time | str | None,
    operators: int | None,
    overload: Time | None,
    as_listed: bool,
    retime: bool,
    outputs: Outputs,
    reading: dict[str, Any],
) -> None:
    """Test a balance of the line in FILE: its true cycle time with the waits, and every rule that it breaks.

    BALANCE is a result (JSON, workbook or CSV), or a table with a station and a side for each task; start times are
    optional. Without it, the station column of FILE is tested.
    """
    outputs.prepare([*input_paths(file, reading), *filter(None, [balance_file])])
    line, remarks = load_line(file, reading), Remarks()
    given = load_balance(balance_file, line, file, reading)
    line = line_for(given, line, reading, overload, remarks)
    line, cycle_time = demanded(line, cycle_time, demand, remarks)
    given = _with_limits(given, line, checked_question(stations, cycle_time, operators))
    plan = examined(line, given, as_listed=as_listed, retime=retime)
    if given.cycle_time_limit is None and (missed := _missed_takt(plan, remarks)):
        remarks.notes.append(missed)
    plan.notes += remarks.notes
    outputs.deliver(plan)
    raise SystemExit(console.NO_BALANCE if plan.broken else 0)


def _with_limits(balance: Balance, line: Line, flags: Question[Time]) -> Balance:
    """Flags win over what the balance records, and that over the line's file."""
    recorded = (balance.station_limit, balance.cycle_time_limit)
    limits = [(flags.stations, flags.cycle_time), recorded, (line.stations, None)]
    operators = flags.operators or balance.operator_limit
    if balance.operator_limit is None:
        limits.append((None, line.cycle_time))
    stations, cycle_time = next((pair for pair in limits if pair != (None, None)), (None, None))
    held = checked_question(stations, cycle_time, operators)
    return replace(balance, station_limit=held.stations, cycle_time_limit=held.cycle_time, operator_limit=operators)


def _missed_takt(plan: Plan, remarks: Remarks) -> str | None:
    """A takt that the balance is not held to is still worth a word."""
    takt = fine(own_takt(plan.line, remarks))
    if takt is None or plan.cycle_time <= takt:
        return None
    return f"This balance misses the takt of {number(takt)} by {number(plan.cycle_time - takt)}."
