"""`talbp compare`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from talbp.cli import console
from talbp.cli.examining import as_listed_option, examined, line_for
from talbp.cli.flags import PATH, Number, Sectioned, demand_option, load_balance, overload_option
from talbp.cli.outputs import Outputs, output_options
from talbp.cli.reading import input_paths, load_line, reading_options
from talbp.model.validate import cycle_limit
from talbp.solving.setting import Remarks, demanded
from talbp.solving.start import placed_on
from talbp.solving.today import as_it_stands
from talbp.units import Time


@click.command("compare", cls=Sectioned)
@click.argument("file", type=PATH)
@click.argument("before", type=PATH)
@click.argument("after", type=PATH)
@click.option("--cycle-time", type=Number(), metavar="C", help="The takt that AFTER must meet.")
@demand_option
@overload_option
@as_listed_option
@output_options
@reading_options
def command(
    file: Path,
    before: Path,
    after: Path,
    cycle_time: Time | None,
    demand: Time | str | None,
    overload: Time | None,
    as_listed: bool,
    outputs: Outputs,
    reading: dict[str, Any],
) -> None:
    """Show two balances of the line in FILE side by side, and the tasks that move from one to the other.

    BEFORE and AFTER are any files that check reads; FILE itself stands for its station column. BEFORE is timed anew
    with the times of FILE, and may break rules. The exit status is 1 if AFTER breaks one.
    """
    outputs.prepare([*input_paths(file, reading), before, after])
    line, remarks = load_line(file, reading), Remarks()
    old = placed_on(line, load_balance(before, line, file, reading), "the balance before")
    new = load_balance(after, line, file, reading)
    placed_on(line, new, "the balance after")
    line = line_for(new, line, reading, overload, remarks)
    line, cycle_time = demanded(line, cycle_time, demand, remarks)
    if cycle_time is not None:
        new = replace(new, cycle_time_limit=cycle_limit(cycle_time))
    earlier = examined(line, as_it_stands(line, old), as_listed=as_listed)
    plan = examined(line, new, as_listed=as_listed, before=earlier)
    plan.notes += remarks.notes
    outputs.deliver(plan)
    raise SystemExit(console.NO_BALANCE if plan.broken else 0)
