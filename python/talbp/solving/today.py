"""Today's balance, which may break any rule, lack new tasks and hold removed ones."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from talbp.checking import examine
from talbp.errors import InputError
from talbp.limits import MAX_STATIONS, at_most
from talbp.model.balance import Assignment, Balance, Placement
from talbp.model.line import Line
from talbp.model.moves import station_count_of
from talbp.model.validate import station_count
from talbp.solving.start import known_rows, placed_on
from talbp.timing import moment, with_times
from talbp.units import Time


class Today(NamedTuple):
    """`balance` has the line's tasks only, with fresh times, and its `station_limit` counts today's mated-stations."""

    balance: Balance
    working_order: Sequence[Placement | Assignment]
    cycle_time: Time | None
    broken: tuple[str, ...]
    new_tasks: tuple[str, ...]
    dropped_tasks: tuple[str, ...]

    @property
    def stations(self) -> int:
        return station_count_of(self.balance)


def as_it_stands(line: Line, balance: Balance) -> Balance:
    """On its own stations and in its own order, but without the times and the limits of the day when it was made."""
    if balance.station_limit is not None:
        station_count(balance.station_limit)
    rows = list(balance.assignments)
    has_starts = all(row.start is not None for row in rows)
    if has_starts and not balance.ordered and not line.models:
        rows.sort(key=lambda row: (moment(row.start or 0, row.task), moment(row.end or 0, row.task)))
    return Balance(
        tuple(Placement(row.task, row.station, row.side if line.sides == 2 else "L") for row in rows),
        station_limit=station_count_of(balance),
        ordered=balance.ordered or has_starts,
        names=balance.names,
    )


def today_of(line: Line, given: Any, operators: int | None) -> Today:
    if given is None and line.today is None:
        raise InputError(
            "there is no balance to start from: give today's (BALANCE), or add a column Station to the line",
            place="today's balance",
        )
    whole = placed_on(line, line.today if given is None else given, "today's balance")
    balance = dataclasses.replace(known_rows(line, as_it_stands(line, whole)), operator_limit=operators)
    at_most(station_count_of(balance), MAX_STATIONS, "stations in today's balance")
    timed = with_times(line, balance)
    placed = {row.task for row in balance.assignments}
    # The checker is quickest with the rows in this order. With models they are in working order already.
    by_station = itemgetter(1, 2) if line.models else itemgetter(1, 2, 3, 4)
    timed = dataclasses.replace(timed, assignments=tuple(sorted(timed.assignments, key=by_station)))
    breaches, cycle_time = examine(line, timed)
    broken = [str(breach) for breach in breaches if not breach.tasks or placed.intersection(breach.tasks)]
    if len(whole.assignments) > len(placed):
        counts = Counter(row.task for row in whole.assignments if row.task in placed)
        repeated = [line.label(task) for task, count in counts.items() if count > 1]
        broken += [f"task {task} is assigned twice, and its first station counts" for task in repeated]
    return Today(
        balance=timed,
        working_order=balance.assignments,
        cycle_time=cycle_time,
        broken=tuple(broken),
        new_tasks=tuple(task.id for task in line.tasks if task.id not in placed),
        dropped_tasks=tuple(dict.fromkeys(row.task for row in whole.assignments if row.task not in placed)),
    )
