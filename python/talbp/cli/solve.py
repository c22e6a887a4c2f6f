"""`talbp solve`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import talbp
from talbp import examples
from talbp.cli import console, outputs, progress, signals
from talbp.cli.outputs import output_options
from talbp.cli.reading import input_paths, load_line, reading_options
from talbp.cli.values import PATH, Number, Stations, load_balance
from talbp.errors import InputError, refuse
from talbp.limits import MAX_STATIONS
from talbp.model.balance import Balance, as_balance
from talbp.model.line import Line
from talbp.model.result import Interrupted, Result
from talbp.report.plan import Plan
from talbp.timing import with_times


@click.command("solve")
@click.argument("file", type=PATH, required=False)
@click.option("--example", is_flag=True, help="Solve the example line that comes with talbp, instead of FILE.")
@click.option(
    "--stations",
    type=Stations(),
    metavar="N|A-B",
    help="Find the shortest cycle time for N mated-stations, or for each count of a range such as 4-8.",
)
@click.option("--cycle-time", type=Number(), metavar="C", help="Find the fewest stations for this cycle time.")
@output_options
@click.option("--start", type=PATH, metavar="BALANCE", help="Begin from this balance, and return none that is worse.")
@click.option("--method", default="auto", metavar="auto|ig|beam|cpsat", help="How to search.  [default: auto]")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Stop after this time, for each count of a range.")
@click.option("--rho", type=float, metavar="R", help="Stop after tasks² × R milliseconds.")
@click.option("--iterations", type=int, metavar="K", help="Stop after this much work, so that the run repeats exactly.")
@click.option("--seed", type=int, default=0, metavar="K", help="Seed of the random choices.  [default: 0]")
@click.option("--threads", type=int, metavar="T", help="Threads to search with.  [default: all cores]")
@click.option("--preset", metavar="default|published", help="The parameters of --method ig.")
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Change a parameter of --method ig.")
@reading_options
def command(
    file: Path | None,
    example: bool,
    stations: int | range | None,
    as_json: bool,
    outs: list[outputs.Output],
    start: Path | None,
    preset: str | None,
    settings: tuple[str, ...],
    reading: dict[str, Any],
    **search: Any,
) -> None:
    """Balance the line in FILE: a workbook, CSV, JSON or benchmark file. A flag wins over what the file says."""
    if example == (file is not None):
        raise click.UsageError("give either a FILE or --example")
    if stations is not None and search["cycle_time"] is not None:
        raise click.UsageError("give either --stations or --cycle-time, not both")
    file = file or examples.EXAMPLE
    outputs.prepare(outs, [*input_paths(file, reading), *filter(None, [start])])
    if preset is not None or settings:
        search["parameters"] = talbp.Parameters.parse(preset or "default", list(settings))
    line = load_line(file, reading)
    if example:
        line = line.replace(stations=examples.example_line().stations)
    first = load_balance(start, line, file, reading) if start else None
    if all(goal is None for goal in (stations, search["cycle_time"], line.stations, line.cycle_time)):
        line = _with_goal_of(first, line)

    results: list[Result] = []
    status = 0
    try:
        if isinstance(stations, range):
            _solve_range(line, stations, first, search, results)
        else:
            with progress.live() as callback:
                results.append(talbp.solve(line, stations=stations, start=first, on_progress=callback, **search))
    except KeyboardInterrupt as stop:
        if isinstance(stop, Interrupted):
            results.append(stop.result)
        if not results:
            raise
        status = console.INTERRUPTED
    with signals.undisturbed():
        if status:
            console.note("Interrupted; this is the best so far.")
        plans = [Plan.of(result) for result in results]
        outputs.deliver(plans if isinstance(stations, range) else plans[0], as_json, outs)
    raise SystemExit(status or (0 if any(result.assignments for result in results) else console.NO_BALANCE))


def _with_goal_of(start: Balance | None, line: Line) -> Line:
    """A result records what it was made for, so improving it needs no flag."""
    if start is None or (start.station_limit is None and start.cycle_time_limit is None):
        raise InputError(
            "give --stations N for the shortest cycle time, or --cycle-time C for the fewest stations; "
            "the file has neither"
        )
    return line.replace(stations=start.station_limit, cycle_time=start.cycle_time_limit)


def _solve_range(
    line: Line, counts: range, given: Balance | None, search: dict[str, Any], results: list[Result]
) -> None:
    """Adds to `results` as it goes, so that Ctrl-C loses none. Each count starts from the best balance that fits."""
    starts: list[Balance] = []
    if given:
        starts.append(with_times(line, given))
        if broken := talbp.check(line, replace(starts[0], station_limit=MAX_STATIONS, cycle_time_limit=None)):
            refuse(["the start is not a valid balance:", *broken])
        if (needed := max(row.station for row in given.assignments)) > counts[-1]:
            raise InputError(f"the start uses {needed} stations, more than any count of the range")
    for count in counts:
        fitting = [start for start in starts if all(row.station <= count for row in start.assignments)]
        best = min(fitting, key=lambda start: max(row.end or 0 for row in start.assignments), default=None)
        start = best and replace(best, station_limit=count, cycle_time_limit=None)
        with progress.live(f"Stations {count} of {counts[0]}-{counts[-1]}:") as callback:
            result = talbp.solve(line, stations=count, start=start, on_progress=callback, **search)
            results.append(result)
        if result.assignments:
            starts[bool(given) :] = [as_balance(result)]
