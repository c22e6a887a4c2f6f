"""`solve_many`: many lines at once, in local processes or on any executor."""

import contextlib
import functools
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Unpack

from talbp.errors import InputError
from talbp.limits import MAX_THREADS
from talbp.model.line import Line
from talbp.model.result import Result
from talbp.solving.solver import SolveOptions, solve
from talbp.units import whole_number

if TYPE_CHECKING:
    from concurrent.futures import Executor


def solve_many(
    lines: Iterable[Line], *, executor: "Executor | None" = None, **options: Unpack[SolveOptions]
) -> list[Result]:
    """`solve` each line with the same options, and return the results in order. The first error ends them all.

    Each search has one thread unless `threads` says otherwise. Without an `executor`, local processes share the
    cores. An executor's workers need talbp, but no shared disk; it is left open.
    """
    from talbp.parallel.spread import Lost, spread, within_cores

    given = _lines(lines)
    if unknown := [name for name in options if name not in (solve.__kwdefaults__ or {})]:
        raise InputError(f"solve_many takes executor and the options of solve, not {unknown[0]!r}")
    threads = 1 if options.get("threads") is None else whole_number(options["threads"], "threads", 1, MAX_THREADS)
    if executor is None:
        if options.get("on_progress") is not None or options.get("cancel") is not None:
            raise InputError("on_progress and cancel cannot reach another process: give executor=ThreadPoolExecutor()")
        threads = within_cores(threads, "threads")
    results: dict[int, Result] = {}
    work = functools.partial(_attempt, {**options, "threads": threads})
    with contextlib.closing(spread(work, given, executor, threads=threads)) as endings:
        for number, outcome in filter(None, endings):
            if isinstance(outcome, Result):
                results[number] = outcome
                continue
            place = f"line {number + 1}" + (f" ({given[number].name})" if given[number].name else "")
            if isinstance(outcome, InputError):
                raise outcome.within(place) from None
            raise RuntimeError(f"{place}: {outcome.cause}") if isinstance(outcome, Lost) else outcome
    return [results[number] for number in range(len(given))]


def _lines(lines: Iterable[Line]) -> list[Line]:
    if not isinstance(lines, Iterable) or isinstance(lines, str):
        raise InputError(f"solve_many takes a list of lines, not a {type(lines).__name__}")
    given = list(lines)
    for number, line in enumerate(given, 1):
        if not isinstance(line, Line):
            raise InputError(f"line {number} is a {type(line).__name__}, not a talbp.Line; talbp.read reads a file")
    return given


def _attempt(options: dict[str, Any], line: Line) -> Result | Exception:
    """An error comes back as a value, which tells it from a fault of the executor."""
    try:
        return solve(line, **options)
    except Exception as error:
        return error
