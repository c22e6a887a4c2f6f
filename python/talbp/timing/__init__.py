"""Start times for a balance that comes without them."""

from collections import defaultdict
from dataclasses import replace
from numbers import Real

from talbp.model.balance import Assignment, Balance
from talbp.model.line import Line
from talbp.model.restrictions import Synchronous
from talbp.timing.orders import row_order, shorten
from talbp.timing.station import Job, MatedStation
from talbp.units import FINEST, Scale, Time, millionths

SEARCH_EFFORT = 600_000  # steps placed, for the whole line, beyond the few passes that every mated-station may get


def with_times(line: Line, balance: Balance) -> Balance:
    """The balance with a start and an end in every row, whatever rules it breaks. Given starts are kept.

    The other tasks start as early as they can, in row order as far as precedence allows. A mated-station is put in
    another order only where row order would lengthen the cycle, or run into a given start.
    """
    row_of, scale, ticks, *_ = line._indexed
    jobs: dict[str, Job] = {}
    rows = []
    for task, station, side, start, _ in balance.assignments:
        time = ticks[row_of[task]] * (FINEST // scale.per_unit) if task in row_of else 0
        job = Job(station, int(side == "R"), time, None if start is None else moment(start, task))
        rows.append(job)
        if task in row_of and isinstance(station, Real):
            jobs.setdefault(task, job)
    if any(job.start is None for job in jobs.values()):
        _schedule(_mated_stations(line, jobs))
    time_of = Scale().time
    timed = []
    for (task, station, side, start, end), job in zip(balance.assignments, rows, strict=True):
        begins = job.start or 0
        if start is None or end is None:
            end = time_of(begins + job.time)
        timed.append(Assignment(task, station, side, time_of(begins) if start is None else start, end))
    return replace(balance, assignments=tuple(timed))


def retimed(line: Line, balance: Balance) -> Balance:
    """The balance with all its times worked out anew. The old starts give only the order."""
    rows = sorted(balance.assignments, key=lambda row: (row.start is None, row.start or 0, row.end or 0))
    blank = tuple(row._replace(start=None, end=None) for row in rows)  # type: ignore[arg-type]
    return with_times(line, replace(balance, assignments=blank))


def moment(time: Time, task: str) -> int:
    """A start in millionths. In a broken balance it may lie before zero."""
    if type(time) is int:
        return time * FINEST
    early = isinstance(time, Real) and time < 0
    fine = millionths(-time if early else time, f"the start of task {task}")[0]
    return -fine if early else fine


def _mated_stations(line: Line, jobs: dict[str, Job]) -> list[MatedStation]:
    """No rule of timing reaches from one mated-station to another, so each is a problem of its own."""
    members, pairs = defaultdict(list), defaultdict(list)
    for job in jobs.values():
        members[job.station].append(job)
    for before, after in line.precedence:
        a, b = jobs.get(before), jobs.get(after)
        if a and b and a.station == b.station:
            b.predecessors.append(a)
    for rule in line.restrictions:
        if isinstance(rule, Synchronous):
            a, b = jobs.get(rule.first), jobs.get(rule.second)
            if a and b and a.station == b.station and a.side != b.side:
                pairs[a.station].append((a, b))
    return [MatedStation(members[number], pairs[number]) for number in members]


def _schedule(stations: list[MatedStation]) -> None:
    first = [(station, row_order(station)) for station in stations]
    first.sort(key=lambda pair: pair[0].cost(pair[1]), reverse=True)
    cycle_time = max(station.floor for station in stations)
    effort = SEARCH_EFFORT
    for station, order in first:
        order, spent = shorten(station, order, cycle_time, effort)
        effort -= spent
        cycle_time = max(cycle_time, station.cost(order).finish)
        station.settle(order)
