"""`talbp rebalance`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

import talbp
from talbp.cli import progress
from talbp.cli.flags import (
    PATH,
    Number,
    Sectioned,
    absent_option,
    demand_option,
    load_balance,
    operators_option,
    overload_option,
    split_option,
)
from talbp.cli.outputs import Outputs, output_options, update_option
from talbp.cli.reading import input_paths, load_line, reading_options
from talbp.cli.search import conclude, effort_options
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.model.result import Result


@click.command("rebalance", cls=Sectioned)
@click.argument("file", type=PATH)
@click.argument("balance_file", metavar="[BALANCE]", type=PATH, required=False)
@click.option("--cycle-time", type=Number(), metavar="C", help="Meet this cycle time with the fewest moves.")
@demand_option
@click.option("--max-moves", type=int, metavar="K", help="Find the shortest cycle time that K moves can give.")
@click.option("--front", is_flag=True, help="List the shortest cycle time for each number of moves.")
@click.option("--stations", type=int, metavar="N", help="The mated-stations.  [default: the file's, or today's]")
@operators_option
@overload_option
@split_option
@absent_option
@output_options
@update_option
@effort_options
@reading_options
def command(
    file: Path, balance_file: Path | None, update: Path | None, outputs: Outputs, reading: dict[str, Any], **search: Any
) -> None:
    """Change today's balance of the line in FILE as little as possible.

    BALANCE is today's balance, in any file that check reads. Without it, the station column of FILE is taken. With no
    goal, the file's own takt is met. A move is a task that changes its workplace.
    """
    outputs = outputs.updating(update, file, reading, search["front"])
    outputs.prepare([*input_paths(file, reading), *filter(None, [balance_file])])
    line = load_line(file, reading, needs_order=True, today=balance_file)
    today = load_balance(balance_file, line, file, reading)
    conclude(_results(line, today, search), search["front"], outputs)


def _results(line: Line, today: Balance, search: dict[str, Any]) -> Iterator[Result]:
    with progress.live() as callback:
        found = talbp.rebalance(line, today, on_progress=callback, **search)
    yield from found if isinstance(found, list) else [found]
