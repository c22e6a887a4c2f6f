"""The same question for each of several counts of mated-stations."""

import dataclasses
from collections.abc import Callable, Iterator

from talbp.checking import examine
from talbp.limits import MAX_STATIONS
from talbp.model.balance import Balance, as_balance
from talbp.model.line import Line
from talbp.model.result import Result
from talbp.solving.start import placed_on
from talbp.timing import with_times


def solve_range(
    line: Line, counts: range, given: Balance | None, solve: Callable[[int, Balance | None], Result]
) -> Iterator[Result]:
    """Each count starts from the best balance that fits it, so more stations never give a worse result."""
    own = None if given is None else with_times(line, placed_on(line, given, "the start"))
    previous: Result | None = None
    for count in counts:
        result = solve(count, _best_start(line, count, own, previous, is_last=count == counts[-1]))
        if previous is not None and result.value == previous.value and _operators(result) > _operators(previous):
            result = dataclasses.replace(result, assignments=previous.assignments, cycle_time=previous.cycle_time)
        if result.assignments:
            previous = result
        yield result


def _best_start(line: Line, count: int, own: Balance | None, previous: Result | None, is_last: bool) -> Balance | None:
    """The caller's `own` start serves the counts that it fits in, and is repaired where there is no other."""
    if previous is None:
        return own if own is not None and (is_last or _last_station(own) <= count) else None
    if own is not None and _last_station(own) <= count and previous.objective == "cycle_time":
        held = dataclasses.replace(
            own, station_limit=MAX_STATIONS, cycle_time_limit=None, operator_limit=previous.operator_limit
        )
        broken, cycle_time = examine(previous.line, held)
        if not broken and cycle_time is not None and cycle_time < (previous.cycle_time or 0):
            return own
    return as_balance(previous)


def _last_station(balance: Balance) -> int:
    return max(row.station for row in balance.assignments)


def _operators(result: Result) -> int:
    return result.operators or 0
