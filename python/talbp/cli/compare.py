"""`talbp compare`."""

from pathlib import Path
from typing import Any

import click

from talbp.cli import console
from talbp.cli.examining import as_listed_option, examined, held_to_limits, limit_options, timed_plan
from talbp.cli.flags import PATH, Sectioned, load_balance
from talbp.cli.outputs import Outputs, output_options
from talbp.cli.reading import input_paths, load_line, reading_options
from talbp.solving.start import placed_on
from talbp.solving.today import as_it_stands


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
    outputs.deliver(plan)
    raise SystemExit(console.NO_BALANCE if plan.broken else 0)
