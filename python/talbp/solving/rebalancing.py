"""`rebalance`: a better balance that is as near to today's as it can be."""

import dataclasses
import time
from collections.abc import Callable
from typing import Any, Literal, Unpack, overload

from talbp.errors import InputError
from talbp.model.line import Line
from talbp.model.result import Interrupted, Result
from talbp.solving import bridge
from talbp.solving.effort import Cancel, Effort, allowed_seconds, checked_effort
from talbp.solving.parameters import Parameters
from talbp.solving.progress import OnProgress, Progress, ensure_callback
from talbp.solving.question import checked_question
from talbp.solving.rebalancer import Found, Rebalancer
from talbp.solving.run import NOTHING_KNOWN, Run
from talbp.solving.setting import Names, Remarks, adjusted, demanded, own_takt, without_absent
from talbp.solving.solver import SearchOptions
from talbp.solving.today import Today, today_of
from talbp.units import Time, whole_number

# The time that is kept back, in results of `solve`. Counting the moves adds a little to the checking.
RESULTS_OF_ONE = 1.25
RESULTS_OF_A_FRONT = 40
MOST_TASKS_NEVER_THINNED = 2000
"""On such a line a whole front is checked in a moment, even if that is past the time limit."""


@overload
def rebalance(
    line: Line,
    today: Any = None,
    *,
    cycle_time: Time | None = None,
    demand: Time | str | None = None,
    max_moves: int | None = None,
    front: Literal[False] = False,
    **options: Unpack[SearchOptions],
) -> Result: ...
@overload
def rebalance(
    line: Line,
    today: Any = None,
    *,
    front: Literal[True],
    max_moves: int | None = None,
    **options: Unpack[SearchOptions],
) -> list[Result]: ...
def rebalance(
    line: Line,
    today: Any = None,
    *,
    cycle_time: Time | None = None,
    demand: Time | str | None = None,
    max_moves: int | None = None,
    front: bool = False,
    stations: int | None = None,
    operators: int | None = None,
    overload: Time | None = None,
    split: Names = (),
    absent: Names = (),
    time_limit: float | None = None,
    rho: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    sides: int | None = None,
    on_progress: OnProgress | None = None,
    cancel: Cancel | None = None,
) -> Result | list[Result]:
    """Meet `cycle_time` with the fewest moves from `today`, or find the shortest cycle time within `max_moves`.

    `today` is anything that `check` takes, and by default the line's own. `demand` gives the cycle time as in `solve`;
    with no goal at all, the line's takt is met, or else with workers `absent` today's cycle time.

    With `front`, the answer is a list of results, each with more moves
    and a shorter cycle time than the one before. The stations are `stations`, else the line's, else today's.
    The other arguments are those of `solve`.
    """
    began, remarks = time.perf_counter(), Remarks()
    line = adjusted(line, sides, overload, remarks, split)
    line, cycle_time = demanded(line, cycle_time, demand, remarks)
    max_moves = None if max_moves is None else whole_number(max_moves, "the number of moves", 0, 2**63)
    question = checked_question(stations, cycle_time, operators)
    ensure_callback(on_progress)
    seconds = allowed_seconds(line, "auto", time_limit, rho, iterations)
    effort = checked_effort(began, seconds, iterations, seed, threads, cancel)
    as_it_is = today_of(line, today, question.operators)
    line = without_absent(as_it_is.line, absent, remarks)
    question = dataclasses.replace(
        question,
        stations=question.stations or line.stations or as_it_is.stations,
        cycle_time=_takt(line, question.cycle_time, max_moves is not None or front, as_it_is, remarks),
    )
    native = as_it_is.native if line is as_it_is.line else bridge.native_line(line)
    run = Run(
        line=line,
        native=native,
        question=bridge.in_core_units(question, line, native),
        method="auto",
        seed=effort.seed,
        threads=effort.threads,
        iterations=effort.iterations,
        parameters=Parameters(),
        start=None,
        watch=effort.watch(line, RESULTS_OF_A_FRONT if front else RESULTS_OF_ONE),
        on_best=None,
        warn=remarks.warn,
    )
    rebalancer = Rebalancer(run, question, as_it_is, max_moves, front)

    def result(found: Found) -> Result:
        return remarks.added_to(rebalancer.result(found), effort.elapsed)

    progress = Progress(on_progress, run.watch, result, remarks.warn)
    findings = [Found(NOTHING_KNOWN, [])]
    try:
        findings = rebalancer.search(progress.on_best if on_progress else None)
        rebalancer.raise_pending()
        results = _in_time(findings, result, effort)
        progress.finish(results[-1])
    except KeyboardInterrupt:
        results = _in_time(findings, result, effort)
        raise Interrupted(results[-1], results) from None
    results = [remarks.with_warnings(each) for each in results]
    return results if front else results[0]


def _in_time(findings: list[Found], result: Callable[[Found], Result], effort: Effort) -> list[Result]:
    """Checking a long front of a long line may take more time than is left, and the front is then thinned evenly."""
    last = len(findings) - 1
    # The lowest set bit of an index tells how early halving the gaps reaches it.
    coarse_to_fine = sorted(range(last), key=lambda index: -(index & -index or last))
    results = {last: result(findings[last])}
    is_long = len(results[last].line.tasks) > MOST_TASKS_NEVER_THINNED
    for index in coarse_to_fine:
        if is_long and effort.elapsed > effort.seconds:
            note = f"There was time to check only {len(results)} of the {len(findings)} balances that were found."
            return [dataclasses.replace(each, notes=(*each.notes, note)) for _, each in sorted(results.items())]
        results[index] = result(findings[index])
    return [each for _, each in sorted(results.items())]


def _takt(line: Line, cycle_time: Time | None, is_minimised: bool, today: Today, remarks: Remarks) -> Time | None:
    if is_minimised and cycle_time is not None:
        raise InputError(
            "give one goal: a cycle time to meet (--cycle-time or --demand), or the shortest cycle time "
            "(--max-moves or --front)",
            place="the cycle time",
        )
    if is_minimised or cycle_time is not None:
        return cycle_time
    if line.takt is None and len(line.workers) < len(today.line.workers) and today.cycle_time:
        remarks.notes.append(f"The line gives no takt, so today's cycle time of {today.cycle_time} is kept.")
        return today.cycle_time
    if line.takt is None:
        raise InputError(
            "the line gives no takt: give --cycle-time C for the fewest moves, --max-moves K for the shortest cycle "
            "time, or --front for both (in Python, cycle_time=, max_moves= or front=True)",
            place="the cycle time",
        )
    return own_takt(line, remarks)
