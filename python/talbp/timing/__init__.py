"""Start times and working orders for a balance that comes without them. The core works them out."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Real
from operator import mul

from talbp import _native
from talbp.checking import completed
from talbp.model.balance import Assignment, Balance, Placement
from talbp.model.line import Line
from talbp.model.restrictions import Synchronous
from talbp.units import FINEST, Scale, Time, millionths

Row = Placement | Assignment
Span = tuple[int, int]
"""A start and an end in millionths."""


def with_times(line: Line, balance: Balance, *, as_listed: bool = False) -> Balance:
    """The balance with a start and an end in every row, whatever rules it breaks. Given starts are kept.

    The other tasks start as early as they can, in row order as far as precedence allows. A mated-station is put in
    another order only where row order would lengthen the cycle, or run into a given start. With `as_listed`, or if
    the balance is `ordered`, it never is: an operator who would then wait for ever goes on, and so breaks a rule.

    With models, the rows come back in working order, with the weighted means of the models' times. Rows that all have
    starts are taken to be in that order already.
    """
    if line.features or balance.copies:
        return completed(line, balance, as_listed=as_listed)
    rows = balance.assignments
    as_listed = as_listed or balance.ordered
    if line.models:
        if balance.overload not in (None, line.overload):
            line = line.replace(overload=balance.overload)
        as_listed = as_listed or all(row.start is not None for row in rows)
        return replace(balance, assignments=_with_mean_times(line, rows, as_listed))
    given = [None if row.start is None else moment(row.start, row.task) for row in rows]
    starts = _timetable(line, rows, given, as_listed)[0] if None in given else {}
    time_of = Scale().time
    timed = []
    for number, (task, station, side, start, end) in enumerate(rows):
        begins = starts[number][0] if number in starts else given[number] or 0
        if start is None or end is None:
            end = time_of(begins + _times(line, task)[0])
        timed.append(Assignment(task, station, side, time_of(begins) if start is None else start, end))
    return replace(balance, assignments=tuple(timed))


def in_best_order(line: Line, balance: Balance) -> Balance:
    """The order in which `with_times` would time a balance that has each task once, on a line without features."""
    rows = balance.assignments
    _, order = _timetable(line, rows, [None] * len(rows), as_listed=False)
    return replace(balance, assignments=tuple(rows[number] for number in order))


def retimed(line: Line, balance: Balance) -> Balance:
    """The balance with all its times worked out anew. The old starts give only the order."""
    rows = list(balance.assignments)
    if not balance.ordered:
        rows.sort(key=lambda row: (row.start is None, row.start or 0, row.end or 0))
    blank = tuple(Placement(*row[:3], helper=row.helper, worker=row.worker) for row in rows)
    return with_times(line, replace(balance, assignments=blank))


def model_times(line: Line, balance: Balance) -> dict[str, list[Span]]:
    """Each task's span in each model, when every operator works in row order and as early as possible."""
    rows = balance.assignments
    starts, _ = _timetable(line, rows, [None] * len(rows), as_listed=True)
    return {rows[number].task: _spans(line, rows[number].task, begins) for number, begins in starts.items()}


def moment(time: Time, task: str) -> int:
    """A start in millionths. In a broken balance it may lie before zero."""
    if type(time) is int:
        return time * FINEST
    early = isinstance(time, Real) and time < 0
    fine = millionths(-time if early else time, f"the start of task {task}")[0]
    return -fine if early else fine


def _times(line: Line, task: str) -> list[int]:
    """By model, in millionths. A task that the line lacks takes no time."""
    row = line._indexed.row.get(task)
    tick = FINEST // line._indexed.scale.per_unit
    return [0 if row is None else ticks[row] * tick for ticks in line._mix.ticks]


def _spans(line: Line, task: str, starts: list[int]) -> list[Span]:
    return [(start, start + time) for start, time in zip(starts, _times(line, task), strict=True)]


def _with_mean_times(line: Line, rows: Sequence[Row], as_listed: bool) -> tuple[Assignment, ...]:
    """Each operator's rows change places only among themselves."""
    starts, order = _timetable(line, rows, [None] * len(rows), as_listed)
    weights = line._mix.weights

    def mean(times: Sequence[int]) -> Time:
        return Scale().nearest(sum(map(mul, weights, times)), sum(weights))

    queues: dict[tuple[int, bool], deque[int]] = defaultdict(deque)
    for number in order:
        queues[rows[number].station, rows[number].side == "R"].append(number)
    timed = []
    for place, listed in enumerate(rows):
        number = queues[listed.station, listed.side == "R"].popleft() if place in starts else place
        task, station, side, *_ = rows[number]
        begins, ends = zip(*_spans(line, task, starts.get(number, [0] * len(weights))), strict=True)
        timed.append(Assignment(task, station, side, mean(begins), mean(ends)))
    return tuple(timed)


def _timetable(
    line: Line, rows: Sequence[Row], given: Sequence[int | None], as_listed: bool
) -> tuple[dict[int, list[int]], list[int]]:
    """By row number: the start in each model, and the working order. Only a task's first row in a station counts."""
    numbers: dict[str, int] = {}
    for number, row in enumerate(rows):
        if row.task in line._indexed.row and isinstance(row.station, int | Real):
            numbers.setdefault(row.task, number)
    stations: dict[object, int] = {}
    row_of, tick = line._indexed.row, FINEST // line._indexed.scale.per_unit
    own_rows = [row_of[task] for task in numbers]
    times = zip(*([ticks[row] * tick for row in own_rows] for ticks in line._mix.ticks), strict=True)
    jobs = [
        (stations.setdefault(rows[number][1], len(stations)), rows[number][2] == "R", by_model, given[number])
        for number, by_model in zip(numbers.values(), times, strict=True)
    ]
    job_of = {task: job for job, task in enumerate(numbers)}

    def by_job(pairs: Iterable[Sequence[str]]) -> list[tuple[int, int]]:
        return [(job_of[a], job_of[b]) for a, b in pairs if a in job_of and b in job_of]

    starts, order = _native.timetable(
        jobs,
        by_job(line.precedence),
        by_job(rule.tasks for rule in line.restrictions if isinstance(rule, Synchronous)),
        shares=[float(weight) for weight in line._mix.weights],
        overload=float(line._mix.overload),
        as_listed=as_listed,
    )
    row_of_job = list(numbers.values())
    return dict(zip(row_of_job, starts, strict=True)), [row_of_job[job] for job in order]
