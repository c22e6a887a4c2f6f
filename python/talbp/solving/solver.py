"""`solve`: settles the question and the limits, runs a method, and checks what it found."""

import importlib
import time
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypedDict

from talbp.errors import InputError
from talbp.model.line import Line
from talbp.model.result import Interrupted, Result
from talbp.solving import bridge
from talbp.solving.answer import checked_result
from talbp.solving.effort import Cancel, allowed_seconds, checked_effort
from talbp.solving.parameters import Parameters, ensure_parameters
from talbp.solving.progress import OnProgress, Progress, ensure_callback
from talbp.solving.question import checked_question, question_for, refuse_features
from talbp.solving.run import NOTHING_KNOWN, Outcome, Run
from talbp.solving.setting import Names, Remarks, adjusted, demanded
from talbp.units import Time

Method = Literal["auto", "beam", "ig", "cpsat"]
Search = Callable[[Run], Outcome]

IN_THE_CORE = "talbp.solving.native"
METHODS: dict[str, str] = {
    "auto": IN_THE_CORE,
    "beam": IN_THE_CORE,
    "ig": "talbp.methods.iterated_greedy",
    "cpsat": "talbp.methods.cpsat",
}
"""Each is a module with `search(run) -> Outcome`."""


class OwnMethod(NamedTuple):
    """A search that the table lacks, or one of the table that a study watches."""

    name: str
    search: Search


def search_of(method: str) -> Search:
    search: Search = importlib.import_module(METHODS[method]).search
    return search


class SearchOptions(TypedDict, total=False):
    """The keywords that `solve` and `rebalance` both take, for type checkers."""

    stations: int | None
    operators: int | None
    overload: Time | None
    split: Names
    absent: Names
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
    max_copies: int | None
    method: Method | OwnMethod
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
    max_copies: int | None = None,
    split: Names = (),
    absent: Names = (),
    method: Method | OwnMethod = "auto",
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
    the per cent by which one model may exceed the cycle time. With a takt, `max_copies` lets each station be copied
    up to so many times, and the operators are minimised first. The operations in `split`, or `"all"`, may be divided,
    and the workers in `absent` are left out.

    The search ends on a proof, after `time_limit` seconds (or tasks² · `rho` ms), after `iterations`, when
    `on_progress` returns true, or when the event `cancel` is set. Ctrl-C raises `Interrupted`, which holds the best
    result so far. `start` is a balance to begin from: the result is never worse, and one that no longer fits is
    repaired. `parameters` tunes the method `ig`.
    """
    if not (isinstance(method, OwnMethod) or (isinstance(method, str) and method in METHODS)):
        raise InputError(f"there is no method {method!r}; there are {', '.join(METHODS)}", place="method")
    name, search = method if isinstance(method, OwnMethod) else (method, None)
    began, remarks = time.perf_counter(), Remarks()
    line = adjusted(line, sides, overload, remarks, split, absent)
    line, cycle_time = demanded(line, cycle_time, demand, remarks)
    question = question_for(line, checked_question(stations, cycle_time, operators, max_copies), remarks)
    ensure_method_takes(name, line, question.max_copies)
    ensure_callback(on_progress)
    tuning = ensure_parameters(parameters)
    if search is None and parameters is not None and name != "ig":
        remarks.warn(f"the parameters are those of the method ig, and the method {name} ignores them (--method ig)")
    seconds = allowed_seconds(line, name, time_limit, rho, iterations, tuning)
    effort = checked_effort(began, seconds, iterations, seed, threads, cancel)
    native = bridge.native_line(line, question.max_copies)

    def result(outcome: Outcome) -> Result:
        return remarks.added_to(checked_result(run, question, outcome), effort.elapsed)

    watch = effort.watch(line)
    progress = Progress(on_progress, watch, result, remarks.warn)
    run = Run(
        line=line,
        native=native,
        question=bridge.in_core_units(question, line, native),
        method=name,
        seed=effort.seed,
        threads=effort.threads,
        iterations=effort.iterations,
        parameters=tuning,
        start=None,
        watch=watch,
        on_best=progress.on_best if on_progress is not None or METHODS.get(name) != IN_THE_CORE else None,
        warn=remarks.warn,
    )
    if start is not None:
        from talbp.solving.start import with_start

        run = with_start(run, question, start)
    try:
        progress.best = (search or search_of(name))(run)
        watch.raise_pending()
        last = result(progress.best)
        progress.finish(last)
    except KeyboardInterrupt:
        raise Interrupted(result(progress.best or NOTHING_KNOWN)) from None
    return remarks.with_warnings(last)


def ensure_method_takes(method: str, line: Line, max_copies: int | None = None) -> None:
    if METHODS.get(method) != IN_THE_CORE:
        refuse_features(f"the method {method}", line, max_copies)
