"""Today's balance, which may break any rule, lack new tasks and hold removed ones."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from talbp import _native
from talbp.checking import examine
from talbp.checking.schedule import in_working_order
from talbp.errors import InputError
from talbp.limits import MAX_STATIONS, at_most
from talbp.model.balance import Balance, Row, without_times
from talbp.model.line import Line
from talbp.model.moves import station_count_of
from talbp.model.places import Station
from talbp.model.validate import station_count
from talbp.solving import bridge
from talbp.solving.start import known_rows, placed_on
from talbp.timing import with_times
from talbp.units import Time


class Today(NamedTuple):
    """`balance` has the line's tasks only, with fresh times, and its `station_limit` counts today's mated-stations."""

    line: Line
    """With all its workers, and with today's copies in its layout."""
    native: _native.Line
    balance: Balance
    working_order: Sequence[Row]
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
    rows = in_working_order(line, balance).assignments
    if len(line.positions) == 1:
        rows = tuple(row if row.side == "L" else row._replace(side="L") for row in rows)
    return Balance(
        without_times(rows),
        station_limit=max(station_count_of(balance), len(line.layout)),
        ordered=balance.ordered or all(row.start is not None for row in balance.assignments),
        names=balance.names,
        copies=balance.copies,
        copy_limit=balance.copy_limit,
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
    line = _with_copies_of(balance, line)
    timed = with_times(line, balance)
    violations, cycle_time = examine(line, timed)
    placed = {row.task for row in balance.assignments if not row.helper}
    broken = [str(each) for each in violations if not each.tasks or not placed.isdisjoint(each.tasks)]
    counts = Counter(row.task for row in whole.assignments if not row.helper)
    repeated = [line.label(task) for task, count in counts.items() if count > 1 and task in placed]
    broken += [f"task {task} is assigned twice, and its first station counts" for task in repeated]
    return Today(
        line=line,
        native=bridge.native_line(line),
        balance=timed,
        working_order=timed.assignments if line.features else balance.assignments,
        cycle_time=cycle_time,
        broken=tuple(broken),
        new_tasks=tuple(task.id for task in line.tasks if task.id not in placed),
        dropped_tasks=tuple(task for task in counts if task not in placed),
    )


def _with_copies_of(balance: Balance, line: Line) -> Line:
    """Copies that the search chose are part of the line by now. Otherwise the line's own layout tells them."""
    if line.workers or max(balance.copies, default=1) == 1 or (line.layout and balance.copy_limit is None):
        return line
    stations = [*line.layout, *[Station()] * (station_count_of(balance) - len(line.layout))]
    copies = dict(enumerate(balance.copies))
    layout = [
        Station(each.name, each.positions, max(each.copies, copies.get(at, 1))) for at, each in enumerate(stations)
    ]
    return line.replace(layout=layout)
