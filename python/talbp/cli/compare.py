"""`talbp compare`."""

import warnings
from pathlib import Path
from typing import Any

import click

from talbp.cli import console
from talbp.cli.examining import as_listed_option, examined, held_to_limits, limit_options, timed_plan
from talbp.cli.flags import PATH, Sectioned, load_balance
from talbp.cli.outputs import Outputs, output_options
from talbp.cli.reading import input_paths, load_line, reading_options
from talbp.errors import InputError
from talbp.report.plan import Plan
from talbp.solving.start import placed_on
from talbp.solving.today import as_it_stands
from talbp.units import Scale

MOST_SIMULATED_TASKS = 10_000_000
"""The tasks of the line, multiplied by the products."""


@click.command("compare", cls=Sectioned)
@click.argument("file", type=PATH)
@click.argument("before", type=PATH)
@click.argument("after", type=PATH)
@limit_options
@as_listed_option
@output_options
@reading_options
def command(
    file: Path, before: Path, after: Path, as_listed: bool, outputs: Outputs, reading: dict[str, Any], **limits: Any
) -> None:
    """Show two balances of the line in FILE side by side, and the tasks that move from one to the other.

    BEFORE and AFTER are any files that check reads; FILE itself stands for its station column. BEFORE is timed anew
    with the times of FILE, and may break rules. AFTER is tested as by check, and the exit status is 1 if it breaks one.
    """
    outputs.prepare([*input_paths(file, reading), before, after])
    line = load_line(file, reading)
    old = placed_on(line, load_balance(before, line, file, reading), "the balance before")
    new = load_balance(after, line, file, reading)
    placed_on(line, new, "the balance after")
    held = held_to_limits(line, new, **limits)
    earlier = timed_plan(held.line, as_it_stands(held.line, old), as_listed=as_listed)
    plan = examined(held, as_listed=as_listed, before=earlier)
    if held.line.overload or any(task.deviation for task in line.tasks):
        plan.notes.append(_which_is_safer(earlier, plan))
    outputs.deliver(plan)
    raise SystemExit(console.NO_BALANCE if plan.broken else 0)


def _which_is_safer(before: Plan, after: Plan) -> str:
    """Both run at the takt, or else at the longer of their cycle times."""
    from talbp.day.simulation import USUAL_PRODUCTS, overrun_saved, simulate
    from talbp.report.day import safer

    line, takt = after.line, Scale().time(after.takt or max(before.cycle_time, after.cycle_time))
    products = min(USUAL_PRODUCTS, MOST_SIMULATED_TASKS // len(line.tasks))
    try:
        with warnings.catch_warnings(action="ignore"):  # The rules that either breaks are listed anyway.
            old, new = (
                simulate(line, plan.balance, products=products, cycle_time=takt, overload=line.overload)
                for plan in (before, after)
            )
    except InputError as error:
        return f"The risks of the two balances cannot be compared, as {error}."
    return safer(old, new, overrun_saved(old, new))
