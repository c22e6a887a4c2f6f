"""Where a search starts: from a balance from outside, or in a range of stations from the count before."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from talbp import _native
from talbp.checking import examine
from talbp.checking.checker import check
from talbp.checking.schedule import in_working_order
from talbp.errors import InputError, first_causes, some
from talbp.limits import MAX_STATIONS, MAX_TASKS, at_most
from talbp.model.balance import Balance, as_balance
from talbp.model.line import Line
from talbp.model.result import Result
from talbp.solving import bridge
from talbp.solving.question import Question
from talbp.solving.run import Run
from talbp.timing import retimed, with_times
from talbp.units import Time, whole_number

MOST_TASKS_NAMED = 3


def with_start(run: Run, question: Question[Time], given: Any) -> Run:
    """A start that no longer fits gets fresh times. If that is not enough, it is only a draft for the search."""
    line = run.line
    balance = held_to(question, placed_on(line, given, "the start"))
    if question.max_copies is None:
        balance = dataclasses.replace(balance, copies=())
    if any(row.start is None for row in balance.assignments):
        balance = with_times(line, balance)
    stale = check(line, balance)
    if not stale:
        return dataclasses.replace(run, start=_solution(run, balance))
    balance = retimed(line, known_rows(line, balance))
    solution = _solution(run, balance)
    if broken := check(line, balance):
        run.warn(f"the start no longer fits, and is repaired: {first_causes(broken)}")
        return dataclasses.replace(run, draft=solution)
    run.warn(f"the start no longer fits, and its times are worked out anew: {first_causes(stale)}")
    return dataclasses.replace(run, start=solution)


def _solution(run: Run, balance: Balance) -> _native.Solution:
    return bridge.solution(run.line, run.native, in_working_order(run.line, balance).assignments, balance.copies)


def placed_on(line: Line, given: Any, what: str) -> Balance:
    """A balance that may break any rule, but whose rows name real places and some tasks of the line."""
    balance = as_balance(given)
    if not balance.assignments and (closest := _closest_in(given)):
        balance = as_balance(closest)
    if not balance.assignments:
        raise InputError(f"{what} holds no balance", place=what)
    if not any(row.task in line._indexed.row for row in balance.assignments):
        tasks = some((row.task for row in balance.assignments), MOST_TASKS_NAMED)
        raise InputError(f"{what} is for another line: none of its tasks ({tasks}) is in this one", place=what)
    positions = list(dict.fromkeys(["L", "R", *line.positions]))
    rows = []
    for row in balance.assignments:
        if type(row.station) is not int or row.station < 1:
            row = row._replace(station=whole_number(row.station, f"the station of task {row.task}", 1, 2**63))
        if row.side not in positions:
            raise InputError(f"the side of task {row.task} is {row.side!r}, not {' or '.join(positions)}", place=what)
        rows.append(row)
    # The fewest stations for a cycle time may be one for each task, after the last that a restriction can name.
    at_most(max(row.station for row in rows), MAX_STATIONS + MAX_TASKS, f"stations in {what}")
    return dataclasses.replace(balance, assignments=tuple(rows), sides=None, overload=None)


def _closest_in(result: Any) -> Any:
    return result.get("closest") if isinstance(result, Mapping) else getattr(result, "closest", None)


def known_rows(line: Line, balance: Balance) -> Balance:
    """Without the tasks that the line lacks, and without a task's second row unless that is a helper's."""
    known, led, rows = line._indexed.row, set[str](), []
    for row in balance.assignments:
        if row.task in known and (row.helper or row.task not in led):
            rows.append(row)
            if not row.helper:
                led.add(row.task)
    return dataclasses.replace(balance, assignments=tuple(rows))


def held_to(question: Question[Time], balance: Balance) -> Balance:
    return dataclasses.replace(
        balance,
        station_limit=question.stations,
        cycle_time_limit=question.cycle_time,
        operator_limit=question.operators,
        copy_limit=question.max_copies,
    )


def solve_range(
    line: Line, counts: range, given: Balance | None, solve: Callable[[int, Balance | None], Result]
) -> Iterator[Result]:
    """Each count starts from the best balance that fits it, so more stations never give a worse result."""
    own = None if given is None else with_times(line, placed_on(line, given, "the start"))
    previous: Result | None = None
    for count in counts:
        result = solve(count, _best_start(line, count, own, previous, is_last=count == counts[-1]))
        if previous is not None and result.value == previous.value and _operators(result) > _operators(previous):
            result = dataclasses.replace(
                result, assignments=previous.assignments, cycle_time=previous.cycle_time, copies=previous.copies
            )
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
