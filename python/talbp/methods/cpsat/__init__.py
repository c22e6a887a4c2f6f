"""The method `cpsat`: the integer model on OR-Tools, with a head start from the core or without."""

import dataclasses
import math
from collections.abc import Mapping
from fractions import Fraction

from talbp.errors import InputError, import_extra, require_extra
from talbp.methods.cpsat.problem import Home, Problem, TooLargeError
from talbp.solving import native
from talbp.solving.run import Outcome, Run

QUICK_SHARE, QUICK_SECONDS, QUICK_ITERATIONS = 0.2, 1.0, 2000
"""What the core may spend on the start."""
EVENING_ITERATIONS = 20


def search(run: Run) -> Outcome:
    # Importing OR-Tools takes longer than solving most small lines, so until it is needed it is only looked for.
    require_extra("ortools", "cpsat", "the method cpsat")
    own = dataclasses.replace(run, method="auto")
    if run.iterations is None:
        known = native.search(own, QUICK_SHARE, QUICK_SECONDS)
    else:
        iterations = min(math.ceil(run.iterations * QUICK_SHARE), QUICK_ITERATIONS)
        known = native.search(dataclasses.replace(own, iterations=iterations))
    return search_from(run, known)


def search_from(run: Run, known: Outcome) -> Outcome:
    """Improves on a balance and a bound of the core's, or proves them."""
    if known.status in ("optimal", "infeasible") or run.watch.must_stop():
        return known
    try:
        found = _minimise(run, _problem(run), known, narrow=True)
    except TooLargeError as error:
        run.warn(f"{error}, so the method auto searches in its place")
        return _go_on(dataclasses.replace(run, method="auto"), known)
    if found.balance is None or found.balance is known.balance:
        return found
    # The model leaves waits wherever they do no harm. The core takes them out, and evens the loads.
    return _go_on(dataclasses.replace(run, method="beam", iterations=EVENING_ITERATIONS, threads=1), found)


def plain(run: Run, moves: int | None = None, homes: Mapping[int, Home] | None = None) -> Outcome:
    """The model alone, with no balance, bound, window or preparation from the core: an oracle and a peer.

    `moves` caps the summed costs of the tasks that leave their `homes`.
    """
    known = Outcome("unknown", None, 0, 0, [])
    problem = dataclasses.replace(_problem(run), moves=moves, homes=homes or {})
    try:
        return _minimise(run, problem, run.offer(known, run.start) if run.start else known, narrow=False)
    except TooLargeError as error:
        raise InputError(f"{error}; use the method auto") from None


def import_or_tools() -> None:
    import_extra("ortools.sat.python.cp_model", "cpsat", "the method cpsat")


def _problem(run: Run) -> Problem:
    """Every balance that the run's question allows."""
    cycle_time = None if run.cycle_time is None else Fraction(run.cycle_time, run.native.resolution)
    return Problem(run.line, run.line.restrictions, run.stations, cycle_time, run.operators)


def _minimise(run: Run, problem: Problem, known: Outcome, narrow: bool) -> Outcome:
    import_or_tools()
    from talbp.methods.cpsat.minimise import minimise

    return minimise(run, problem, known, narrow)


def _go_on(run: Run, known: Outcome) -> Outcome:
    """A search of the core from what is known, which loses no bound and reports no balance twice."""
    best = run.score(known.balance) if known.balance else (math.inf, 0)

    def merged(found: Outcome) -> Outcome:
        bound, operators = max(known.bound, found.bound), max(known.operator_bound, found.operator_bound)
        return run.judged(found._replace(bound=bound, operator_bound=operators))

    def on_best(found: Outcome) -> bool:
        return bool(run.on_best and found.balance and run.score(found.balance) < best and run.on_best(merged(found)))

    return merged(native.search(dataclasses.replace(run, start=known.balance, on_best=on_best)))
