"""`talbp generate`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from talbp.checking import examine
from talbp.cli import console
from talbp.cli.replacing import ensure_replaceable, force_option
from talbp.formats import write
from talbp.formats.text import tagged
from talbp.formats.text.json_line import render, version_of
from talbp.generate import Recipe, generate
from talbp.model.balance import Balance


def _number(flag: str, metavar: str, text: str, kind: type = int) -> Callable[[Any], Any]:
    default = getattr(Recipe, flag.removeprefix("--").replace("-", "_"))
    return click.option(flag, type=kind, default=default, show_default=bool(default), metavar=metavar, help=text)


@click.command("generate")
@click.argument("out", type=Path, required=False)
@_number("--tasks", "N", "The number of tasks.")
@_number("--stations", "N", "The number of mated-stations.  [default: ten tasks an operator]")
@_number("--sides", "1|2", "A one-sided or a two-sided line.")
@_number("--seed", "K", "Seed of the random choices.  [default: 0]")
@_number("--min-time", "T", "The shortest task time.")
@_number("--max-time", "T", "The longest task time.")
@_number("--sided", "SHARE", "The share of tasks that need one particular side.", float)
@_number("--density", "D", "Arcs for each task.", float)
@_number("--width", "W", "An arc spans at most W tasks; few make long chains.  [default: 20, more if dense]")
@_number("--fixed", "N", "Tasks fixed to one station.")
@_number("--allowed", "N", "Tasks held to a set or a range of stations.")
@_number("--same-station", "N", "Pairs that share a station.")
@_number("--apart", "N", "Pairs in different mated-stations.")
@_number("--synchronous", "N", "Pairs that start together on opposite sides.")
@_number("--closed", "N", "Stations where nobody can work.")
@_number("--distance", "N", "Pairs with a least or a greatest distance.")
@_number("--forbidden", "N", "Tasks with a forbidden place.")
@_number("--capacities", "N", "Resources of which each station has a limited amount.")
@_number("--tools", "N", "Tools of which the line has one to three.")
@_number("--tools-per-station", "K", "The most machines that one station may hold, of 3K kinds.")
@_number("--models", "N", "Variants of the product, each with its own times.")
@_number("--overload", "PERCENT", "How far one model may run over the cycle time.", float)
@_number("--operations", "SIZE", "Group the tasks into operations of about so many.")
@_number("--zones", "N", "Zones on the product, with walks between them.")
@_number("--crews", "N", "Tasks that take both operators of a station.")
@click.option("--workers", is_flag=True, help="Add named workers, who differ in pace and skill.")
@click.option("--today", is_flag=True, help="Add a balance of today, to be rebalanced.")
@click.option("--overlap", is_flag=True, help="Let restrictions share tasks.")
@click.option("--shuffle", is_flag=True, help="Number the tasks at random, not along the arcs.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tagged text.")
@force_option
def command(out: Path | None, as_json: bool, force: bool, **flags: Any) -> None:
    """Make a random line from a seed. Its restrictions can always be met.

    The extension of OUT chooses the format: .json, .xlsx, .csv, .tsv, .txt or .alb (tagged text), or .in2. Without OUT
    the line is printed: as tagged text, or as JSON where tagged text cannot hold it.
    """
    if out is not None and as_json:
        raise click.UsageError("give either OUT or --json, not both")
    recipe = Recipe(**flags)
    if out is not None:
        ensure_replaceable(out, "line", force=force)
    line, planted = generate(recipe)
    if out is None:
        as_json = as_json or recipe.today or version_of(line) > 1
        console.show((render(line, ".json") if as_json else tagged.render(line, ".txt")).removesuffix("\n"))
    else:
        existed = out.exists()
        write(line, out)
        console.note(f"Replaced {out}" if existed else f"Wrote {out}")
    console.note(
        f"Tasks: {len(line.tasks):,}. Arcs: {len(line.precedence):,}. Restrictions: {len(line.restrictions):,}. "
        f"Stations: {line.stations:,}. A balance of cycle time {examine(line, Balance(planted)).cycle_time} exists."
    )
