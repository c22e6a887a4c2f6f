"""`solve`: settles the question and the limits, runs a method, and checks what it found."""

import math
import time
from collections.abc import Callable
from typing import Any, Protocol

from talbp import _native
from talbp.checking.checker import check
from talbp.errors import InputError
from talbp.limits import MAX_THREADS, MAX_TICKS
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.model.result import Interrupted, Result
from talbp.model.validate import ensure_line
from talbp.solving import bridge
from talbp.solving.cores import usable_cores
from talbp.solving.methods import IN_THE_CORE, METHODS, search_of
from talbp.solving.parameters import Parameters, ensure_parameters
from talbp.solving.question import Question, question_for
from talbp.solving.run import Outcome, Run
from talbp.units import Time, real_number, whole_number

LONGEST_DEFAULT_SECONDS = 10.0


class Cancel(Protocol):
    def is_set(self) -> bool: ...


def solve(
    line: Line,
    *,
    stations: int | None = None,
    cycle_time: Time | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    rho: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    sides: int | None = None,
    start: Any = None,
    on_progress: Callable[[Result], object] | None = None,
    cancel: Cancel | None = None,
    parameters: Parameters | None = None,
) -> Result:
    """Balance a line: the shortest cycle time on `stations`, or the fewest stations within `cycle_time`.

    The search ends on a proof, after `time_limit` seconds (or tasks² · `rho` ms), after `iterations`, when
    `on_progress` returns true, or when the event `cancel` is set. Ctrl-C raises `Interrupted`, which holds the best
    result so far. `start` is a balance to begin from; the result is never worse. `parameters` tunes the method `ig`.
    """
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"there is no method {method!r}; there are {', '.join(METHODS)}")
    question = {"stations": stations, "cycle_time": cycle_time, "sides": sides, "start": start}
    limits = {"time_limit": time_limit, "rho": rho, "iterations": iterations, "cancel": cancel}
    settings = {"seed": seed, "threads": threads, "on_progress": on_progress, "parameters": parameters}
    options: dict[str, Any] = question | limits | settings
    return solve_by(None, method, line, **options)


def solve_by(
    search: Callable[[Run], Outcome] | None,
    method: str,
    line: Line,
    *,
    stations: int | None = None,
    cycle_time: Time | None = None,
    time_limit: float | None = None,
    rho: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    sides: int | None = None,
    start: Any = None,
    on_progress: Callable[[Result], object] | None = None,
    cancel: Cancel | None = None,
    parameters: Parameters | None = None,
) -> Result:
    """`solve` with any search, or with the one that the table of methods has under this name."""
    began = time.perf_counter()
    line = ensure_line(line)
    if sides is not None and whole_number(sides, "sides", 1, 2) != line.sides:
        line = line.replace(sides=sides)
    question = question_for(line, stations, cycle_time, None)
    stations, cycle_time = question.stations, question.cycle_time
    if on_progress is not None and not callable(on_progress):
        raise InputError(f"on_progress must be a function, not {type(on_progress).__name__}")
    if cancel is not None and not callable(getattr(cancel, "is_set", None)):
        raise InputError(f"cancel must be a threading.Event, not {type(cancel).__name__}")
    parameters = ensure_parameters(parameters)
    seed = whole_number(seed, "the seed", 0, 2**64 - 1)
    iterations = None if iterations is None else whole_number(iterations, "iterations", 0, 2**63)
    seconds = _seconds(line, method, time_limit, rho, iterations, parameters) - _closing_seconds(line)
    watch = _native.Watch(seconds - (time.perf_counter() - began), cancel.is_set if cancel is not None else None)
    best, shown = Outcome("unknown", None, 0, 0, []), (math.inf, 0)

    def result(outcome: Outcome) -> Result:
        return _checked(run, outcome, cycle_time, began)

    def on_best(outcome: Outcome) -> bool:
        nonlocal best
        best = outcome
        # Once the time is up only the last best is still shown, so that a slow callback cannot pile up a backlog.
        return on_progress is not None and not watch.must_stop() and show(outcome)

    def show(outcome: Outcome) -> bool:
        nonlocal shown
        assert on_progress is not None and outcome.balance is not None
        shown = run.score(outcome.balance)
        if stop := bool(on_progress(result(outcome))):
            shown = (0, 0)
        return stop

    run = Run(
        line=line,
        native=bridge.native_line(line),
        question=Question(
            stations=stations,
            cycle_time=None if cycle_time is None else min(line._indexed.scale.ticks(cycle_time, "it"), MAX_TICKS),
        ),
        method=method,
        seed=seed,
        threads=usable_cores() if threads is None else whole_number(threads, "threads", 1, MAX_THREADS),
        iterations=iterations,
        parameters=parameters,
        start=None if start is None else _start(line, start, stations, cycle_time),
        watch=watch,
        on_best=on_best if on_progress is not None or METHODS.get(method) != IN_THE_CORE else None,
    )
    try:
        best = (search or search_of(method))(run)
        watch.raise_pending()
        if on_progress is not None and best.balance is not None and run.score(best.balance) < shown:
            show(best)
        return result(best)
    except KeyboardInterrupt:
        raise Interrupted(result(best)) from None


def _seconds(
    line: Line, method: str, time_limit: float | None, rho: float | None, iterations: int | None, p: Parameters
) -> float:
    if time_limit is not None and rho is not None:
        raise InputError("give a time limit or rho, not both")
    if time_limit is not None:
        return real_number(time_limit, "the time limit")
    if rho is None and iterations is not None:
        return math.inf
    seconds = len(line.tasks) ** 2 * (p.rho if rho is None else real_number(rho, "rho")) / 1000
    return seconds if rho is not None or method == "ig" else min(seconds, LONGEST_DEFAULT_SECONDS)


def _closing_seconds(line: Line) -> float:
    """About what it takes to turn a balance into a checked result, which the time limit covers too."""
    per_task = 4e-6 if line._indexed.scale.per_unit == 1 else 7e-6
    return per_task * (len(line.tasks) + len(line.restrictions)) + 2e-7 * len(line.precedence)


def _start(line: Line, start: Any, stations: int | None, cycle_time: Time | None) -> bridge.Columns:
    from talbp.solving.start import start_columns

    return start_columns(line, start, stations, cycle_time)


def _checked(run: Run, outcome: Outcome, cycle_time_limit: Time | None, began: float) -> Result:
    line, scale = run.line, run.line._indexed.scale
    rows = bridge.assignments(line, outcome.balance) if outcome.balance else ()
    if rows and (broken := check(line, Balance(rows, run.stations, cycle_time_limit))):
        raise RuntimeError(f"a fault in talbp: the method {run.method} made a balance in which {broken[0]}")
    conflict: tuple[str, ...] = ()
    if outcome.status == "infeasible":
        from talbp.solving.conflict import explain

        conflict = explain(run, outcome.restrictions, cycle_time_limit)
    return Result(
        line=line,
        status=outcome.status,
        assignments=rows,
        cycle_time=max([row.end for row in rows], default=None),
        lower_bound=None if conflict else outcome.bound if run.stations is None else scale.time(outcome.bound),
        station_limit=run.stations,
        cycle_time_limit=cycle_time_limit,
        operator_bound=outcome.operator_bound if rows and "operators" in run.question.measures else None,
        conflict=conflict,
        broken=bridge.sentences(line, outcome.restrictions) if outcome.status == "unknown" else (),
        method=run.method,
        seed=run.seed,
        seconds=round(time.perf_counter() - began, 4),
    )
