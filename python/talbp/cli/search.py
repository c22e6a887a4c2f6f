"""What `solve` and `rebalance` share: their flags for a search, and the way from its results to the exit status."""

from collections.abc import Iterator
from typing import NoReturn

import click

from talbp.cli import console, failures, outputs
from talbp.cli.flags import options
from talbp.model.result import Interrupted, Result
from talbp.report.plan import Plan

effort_options = options(
    click.option("--time-limit", type=float, metavar="SECONDS", help="Stop after this time.  [default: 10 at most]"),
    click.option("--threads", type=int, metavar="T", help="Threads to search with.  [default: all cores]"),
    click.option("--rho", type=float, metavar="R", help="Stop after tasks² × R milliseconds."),
    click.option("--iterations", type=int, metavar="K", help="Stop after this much work, so that the run repeats."),
    click.option("--seed", type=int, default=0, metavar="K", help="Seed of the random choices.  [default: 0]"),
)


def conclude(search: Iterator[Result], is_list: bool, wanted: outputs.Outputs) -> NoReturn:
    """Run the search and put out its results, or after a signal those that it has so far."""
    results: list[Result] = []
    status = 0
    try:
        for result in search:
            results.append(result)
    except KeyboardInterrupt as stop:
        if isinstance(stop, Interrupted):
            results += stop.results
        if not results:
            raise
        status = console.INTERRUPTED
    with failures.undisturbed():
        if status:
            console.note("Interrupted; this is the best so far.")
        plans = [Plan.of(result) for result in results]
        wanted.deliver(plans if is_list else plans[0])
    raise SystemExit(status or (0 if any(result.assignments for result in results) else console.NO_BALANCE))
