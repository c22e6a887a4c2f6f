"""`talbp check`."""

from pathlib import Path
from typing import Any

import click

from talbp.cli import console
from talbp.cli.examining import as_listed_option, examined, held_to_limits, limit_options
from talbp.cli.flags import PATH, Sectioned, load_balance
from talbp.cli.outputs import Outputs, output_options
from talbp.cli.reading import input_paths, load_line, reading_options


@click.command("check", cls=Sectioned)
@click.argument("file", type=PATH)
@click.argument("balance_file", metavar="[BALANCE]", type=PATH, required=False)
@limit_options
@as_listed_option
@click.option("--retime", is_flag=True, help="Work out the start times anew, as is needed after moving a task.")
@output_options
@reading_options
def command(
    file: Path,
    balance_file: Path | None,
    as_listed: bool,
    retime: bool,
    outputs: Outputs,
    reading: dict[str, Any],
    **limits: Any,
) -> None:
    """Test a balance of the line in FILE: its true cycle time with the waits, and every rule that it breaks.

    BALANCE is a result (JSON, workbook or CSV), or a table with a station and a side for each task; start times are
    optional. Without it, the station column of FILE is tested. It must keep each limit that FILE gives or that it
    records, unless a flag replaces that limit.
    """
    outputs.prepare([*input_paths(file, reading), *filter(None, [balance_file])])
    line = load_line(file, reading)
    held = held_to_limits(line, load_balance(balance_file, line, file, reading), **limits)
    plan = examined(held, as_listed=as_listed, retime=retime)
    outputs.deliver(plan)
    raise SystemExit(console.NO_BALANCE if plan.broken else 0)
