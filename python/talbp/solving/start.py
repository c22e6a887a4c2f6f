"""A balance from outside as the start of a search."""

import dataclasses
from typing import Any

from talbp.checking.checker import check
from talbp.errors import InputError, refuse
from talbp.limits import MAX_STATIONS, MAX_TASKS, MAX_TICKS, at_most
from talbp.model.balance import as_balance
from talbp.model.line import Line
from talbp.solving.bridge import Columns
from talbp.timing import with_times
from talbp.units import Time


def start_columns(line: Line, start: Any, stations: int | None, cycle_time: Time | None) -> Columns:
    """Refuses a start that breaks a rule or the limits of this run: no result could be held against it."""
    balance = dataclasses.replace(as_balance(start), station_limit=stations, cycle_time_limit=cycle_time, sides=None)
    if not balance.assignments:
        raise InputError("the start holds no balance")
    if any(row.start is None for row in balance.assignments):
        balance = with_times(line, balance)
    if broken := check(line, balance):
        refuse(["the start is not a valid balance for this run:", *broken])
    row, scale, *_ = line._indexed
    rows = sorted(balance.assignments, key=lambda assignment: row[assignment.task])
    # Task times are whole ticks, so rounding every start down keeps every rule.
    starts = [scale.ticks(each.start, f"the start of task {each.task}") for each in rows]
    if max(starts) > MAX_TICKS:
        raise InputError(f"the start of task {rows[starts.index(max(starts))].task} is beyond the limit of 2^53 ticks")
    # The fewest stations for a cycle time may be one for each task, after the last that a restriction can name.
    at_most(max(int(each.station) for each in rows), MAX_STATIONS + MAX_TASKS, "stations in the start")
    return [int(each.station) - 1 for each in rows], ["LR".index(each.side) for each in rows], starts
