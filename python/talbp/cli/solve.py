"""`talbp solve`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

import talbp
from talbp import examples
from talbp.cli import console, progress
from talbp.cli.flags import (
    PATH,
    Number,
    Sectioned,
    Stations,
    absent_option,
    demand_option,
    load_balance,
    max_copies_option,
    operators_option,
    overload_option,
    split_option,
)
from talbp.cli.outputs import Outputs, output_options, update_option
from talbp.cli.reading import input_paths, load_line, reading_options
from talbp.cli.search import conclude, effort_options
from talbp.errors import InputError
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.model.result import Result
from talbp.solving.effort import allowed_seconds
from talbp.solving.start import solve_range

_UNITS_OF_TIME = (("days", 86_400), ("hours", 3600), ("minutes", 60))


@click.command("solve", cls=Sectioned)
@click.argument("file", type=PATH, required=False)
@click.option("--example", is_flag=True, help="Solve the example line that comes with talbp, instead of FILE.")
@click.option(
    "--stations",
    type=Stations(),
    metavar="N|A-B",
    help="Find the shortest cycle time for N mated-stations, or for each count of a range such as 4-8.",
)
@click.option(
    "--cycle-time",
    type=Number(),
    metavar="C",
    help="Find the fewest stations for this cycle time; with --stations, the fewest operators.",
)
@demand_option
@operators_option
@max_copies_option
@overload_option
@split_option
@absent_option
@click.option("--start", type=PATH, metavar="BALANCE", help="Begin from this balance, repaired if it no longer fits.")
@output_options
@update_option
@click.option("--method", default="auto", metavar="auto|ig|beam|cpsat", help="How to search.  [default: auto]")
@effort_options
@click.option("--preset", metavar="default|published", help="The parameters of --method ig.")
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Change a parameter of --method ig.")
@reading_options
def command(
    file: Path | None,
    example: bool,
    stations: int | range | None,
    start: Path | None,
    preset: str | None,
    settings: tuple[str, ...],
    update: Path | None,
    outputs: Outputs,
    reading: dict[str, Any],
    **search: Any,
) -> None:
    """Balance the line in FILE: a workbook, CSV, JSON or benchmark file, or - for standard input.

    A flag wins over what the file says.
    """
    if example == (file is not None):
        raise click.UsageError("give either a FILE or --example")
    file = file or examples.EXAMPLE
    outputs = outputs.updating(update, file, reading, isinstance(stations, range))
    outputs.prepare([*input_paths(file, reading), *filter(None, [start])])
    if preset is not None or settings:
        search["parameters"] = talbp.Parameters.parse(preset or "default", list(settings))
    line = load_line(file, reading, needs_order=True)
    if example:
        line = line.replace(stations=examples.example_line().stations)
    first = load_balance(start, line, file, reading) if start else None
    goals = (stations, search["cycle_time"], search["demand"], search["operators"], line.stations, line.takt)
    if all(goal is None for goal in goals):
        stations = _take_goal_of(first, search)
    if first is not None and search["overload"] is None and line.has_variants and not line.states_overload:
        search["overload"] = first.overload
    if search["method"] == "ig":
        _say_the_time_limit(line, search)
    conclude(_results(line, stations, first, search), isinstance(stations, range), outputs)


def _results(
    line: Line, stations: int | range | None, start: Balance | None, search: dict[str, Any]
) -> Iterator[Result]:
    def solve(count: int | None, start: Balance | None) -> Result:
        label = f"Stations {count} of {stations[0]}-{stations[-1]}:" if isinstance(stations, range) else "Searching"
        with progress.live(label) as callback:
            return talbp.solve(line, stations=count, start=start, on_progress=callback, **search)

    if isinstance(stations, range):
        yield from solve_range(line, stations, start, solve)
    else:
        yield solve(stations, start)


def _take_goal_of(start: Balance | None, search: dict[str, Any]) -> int | None:
    """A result records what it was made for, so improving it needs no flag. Returns its stations."""
    if start is None or (start.station_limit, start.cycle_time_limit, start.operator_limit) == (None, None, None):
        raise InputError(
            "give --stations N for the shortest cycle time, or --cycle-time C for the fewest stations; "
            "the file has neither"
        )
    search.update(cycle_time=start.cycle_time_limit, operators=start.operator_limit)
    search["max_copies"] = search["max_copies"] or start.copy_limit
    return start.station_limit


def _say_the_time_limit(line: Line, search: dict[str, Any]) -> None:
    """The published limit grows with the square of the tasks, and is hours on a large line."""
    limits = [search.get(key) for key in ("time_limit", "rho", "iterations", "parameters")]
    seconds = allowed_seconds(line, "ig", *limits)
    if seconds < float("inf"):
        unit, length = next((each for each in _UNITS_OF_TIME if seconds >= 2 * each[1]), ("seconds", 1))
        span = f"{seconds / length:,.1f}".removesuffix(".0") if seconds >= 1 else f"{seconds:.2g}"
        hint = "" if search["time_limit"] is not None else "; --time-limit sets another limit"
        console.note(f"The method ig runs for up to {span} {unit}{hint}.")
