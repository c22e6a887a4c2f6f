"""`solve`: settles the question and the limits, runs a method, and checks what it found."""

import dataclasses
import importlib
import time
from collections.abc import Callable
from typing import Any, Literal, TypedDict

from talbp.errors import InputError
from talbp.model.line import Line
from talbp.model.result import Interrupted, Result
from talbp.solving import bridge
from talbp.solving.answer import checked_result
from talbp.solving.effort import Cancel, allowed_seconds, checked_effort
from talbp.solving.parameters import Parameters, ensure_parameters
from talbp.solving.progress import OnProgress, Progress, ensure_callback
from talbp.solving.question import question_for
from talbp.solving.run import NOTHING_KNOWN, Outcome, Run
from talbp.solving.setting import Remarks, adjusted, demanded
from talbp.units import Time

Method = Literal["auto", "beam", "ig", "cpsat"]

IN_THE_CORE = "talbp.solving.native"
METHODS: dict[str, str] = {
    "auto": IN_THE_CORE,
    "beam": IN_THE_CORE,
    "ig": "talbp.methods.iterated_greedy",
    "cpsat": "talbp.methods.cpsat",
}
"""Each is a module with `search(run) -> Outcome`."""


def search_of(method: str) -> Callable[[Run], Outcome]:
    search: Callable[[Run], Outcome] = importlib.import_module(METHODS[method]).search
    return search


class SearchOptions(TypedDict, total=False):
    """The keywords that `solve` and `rebalance` both take, for type checkers."""

    stations: int | None
    operators: int | None
    overload: Time | None
    time_limit: float | None
    rho: float | None
    iterations: int | None
    seed: int
    threads: int | None
    sides: int | None
    on_progress: OnProgress | None
    cancel: Cancel | None


class SolveOptions(SearchOptions, total=False):
    cycle_time: Time | None
    demand: Time | str | None
    method: Method
    start: Any
    parameters: Parameters | None


def solve(
    line: Line,
    *,
    stations: int | None = None,
    cycle_time: Time | None = None,
    operators: int | None = None,
    demand: Time | str | None = None,
    overload: Time | None = None,
    method: Method = "auto",
    time_limit: float | None = None,
    rho: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    sides: int | None = None,
    start: Any = None,
    on_progress: OnProgress | None = None,
    cancel: Cancel | None = None,
    parameters: Parameters | None = None,
) -> Result:
    """Balance a line: the shortest cycle time on `stations`, or the fewest stations within `cycle_time`.

    With both, it finds the fewest operators. `operators` limits their number, and alone asks for the shortest cycle
    time. `demand`, a number or a change such as `"+12%"`, gives the cycle time from the line's shift. `overload` is
    the per cent by which one model may exceed the cycle time.

    The search ends on a proof, after `time_limit` seconds (or tasks² · `rho` ms), after `iterations`, when
    `on_progress` returns true, or when the event `cancel` is set. Ctrl-C raises `Interrupted`, which holds the best
    result so far. `start` is a balance to begin from: the result is never worse, and one that no longer fits is
    repaired. `parameters` tunes the method `ig`.
    """
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"there is no method {method!r}; there are {', '.join(METHODS)}", place="method")
    question = {"stations": stations, "cycle_time": cycle_time, "operators": operators, "demand": demand}
    given = {"overload": overload, "sides": sides, "start": start}
    limits = {"time_limit": time_limit, "rho": rho, "iterations": iterations, "cancel": cancel}
    settings = {"seed": seed, "threads": threads, "on_progress": on_progress, "parameters": parameters}
    options: dict[str, Any] = question | given | limits | settings
    return solve_by(None, method, line, **options)


def solve_by(
    search: Callable[[Run], Outcome] | None,
    method: str,
    line: Line,
    *,
    stations: int | None = None,
    cycle_time: Time | None = None,
    operators: int | None = None,
    demand: Time | str | None = None,
    overload: Time | None = None,
    time_limit: float | None = None,
    rho: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    sides: int | None = None,
    start: Any = None,
    on_progress: OnProgress | None = None,
    cancel: Cancel | None = None,
    parameters: Parameters | None = None,
) -> Result:
    """`solve` with any search, or with the one that the table of methods has under this name."""
    began, remarks = time.perf_counter(), Remarks()
    line = adjusted(line, sides, overload, remarks)
    line, cycle_time = demanded(line, cycle_time, demand, remarks)
    question = question_for(line, stations, cycle_time, operators, remarks)
    ensure_callback(on_progress)
    tuning = ensure_parameters(parameters)
    if search is None and parameters is not None and method != "ig":
        remarks.warn(f"the parameters are those of the method ig, and the method {method} ignores them (--method ig)")
    seconds = allowed_seconds(line, method, time_limit, rho, iterations, tuning)
    effort = checked_effort(began, seconds, iterations, seed, threads, cancel)
    native = bridge.native_line(line)

    def result(outcome: Outcome) -> Result:
        return remarks.added_to(checked_result(run, question, outcome), effort.elapsed)

    watch = effort.watch(line)
    progress = Progress(on_progress, watch, result, remarks.warn)
    run = Run(
        line=line,
        native=native,
        question=bridge.in_core_units(question, line, native),
        method=method,
        seed=effort.seed,
        threads=effort.threads,
        iterations=effort.iterations,
        parameters=tuning,
        start=None,
        watch=watch,
        on_best=progress.on_best if on_progress is not None or METHODS.get(method) != IN_THE_CORE else None,
        warn=remarks.warn,
    )
    if start is not None:
        from talbp.solving.start import with_start

        run = with_start(run, question, start)
    try:
        progress.best = (search or search_of(method))(run)
        watch.raise_pending()
        last = result(progress.best)
        progress.finish(last)
    except KeyboardInterrupt:
        raise Interrupted(result(progress.best or NOTHING_KNOWN)) from None
    return dataclasses.replace(last, warnings=tuple(remarks.warnings))
