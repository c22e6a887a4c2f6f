"""CP-SAT as a researcher would run it: our integer model, started from a greedy balance, with no other help."""

import functools
from typing import Any

import talbp
from talbp.methods import cpsat
from talbp.methods.cpsat.problem import Home
from talbp.solving.solver import OwnMethod


def greedy(line: talbp.Line, time_limit: float) -> talbp.Result:
    """The balance that talbp lays out before any search. Where that breaks a rule, the first valid one it finds."""
    result = talbp.solve(line, method="beam", iterations=0, threads=1)
    if result.status != "unknown":
        return result
    found: list[talbp.Result] = []
    talbp.solve(line, time_limit=time_limit, threads=1, on_progress=lambda best: found.append(best) or True)
    return found[0] if found else result


def cp_sat(line: talbp.Line, time_limit: float, max_moves: int | None = None, **options: Any) -> talbp.Result | None:
    """The time for the start is not counted. `None` if the line is too large for the model, or beyond it.

    With `max_moves`, it starts from today's balance, which must be valid.
    """
    if line.features:
        return None
    if max_moves is None:
        first = greedy(line, time_limit)
        search, start = cpsat.plain, first if first.assignments else None
    else:
        row = line._indexed.row
        homes = {row[task]: Home((k - 1, "LR".index(side)), 1) for task, k, side, *_ in line.today.assignments}
        search, start = functools.partial(cpsat.plain, moves=max_moves, homes=homes), line.today
    try:
        return talbp.solve(line, method=OwnMethod("plain", search), time_limit=time_limit, start=start, **options)
    except talbp.InputError as error:
        if "integer model" in str(error):
            return None
        raise
