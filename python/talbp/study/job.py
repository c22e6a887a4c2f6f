"""One run, from the line to a checked record. A job carries all that it needs, so a worker needs no files."""

import functools
import importlib
import inspect
import math
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from talbp.checking import examine
from talbp.errors import InputError
from talbp.methods import cpsat
from talbp.methods.genetic.settings import CODINGS
from talbp.model.balance import Assignment, Balance, Placement, as_balance
from talbp.model.line import Line
from talbp.model.result import Result
from talbp.solving.methods import search_of
from talbp.solving.parameters import Parameters
from talbp.solving.solver import solve_by
from talbp.study.entrants import ON_BEST, Entrant, split
from talbp.study.limits import Limits
from talbp.study.record import Key, Record, version
from talbp.study.tracing import Search, Tracer
from talbp.units import Scale, Time, exact, millionths

Rows = tuple[Assignment, ...]


@dataclass(frozen=True)
class Job:
    name: str
    line: Line
    entrant: Entrant
    seed: int
    limits: Limits

    @property
    def key(self) -> Key:
        return self.name, self.entrant.label, self.seed

    def record(self, status: str, **found: Any) -> Record:
        found |= {"time_limit": self.limits.seconds(self.line), "iterations": self.limits.iterations}
        found |= {"parameters": self.entrant.parameters, "version": version()}
        return Record(line=self.name, method=self.entrant.label, seed=self.seed, status=status, **found)


def perform(job: Job) -> tuple[Record, Rows]:
    """Whatever goes wrong in the method, or with its balance, becomes a failed record."""
    line = job.line
    tracer = Tracer()
    try:
        method = _loaded(job.entrant, tracer)
        tracer.began = time.perf_counter()
        answer = method(line, seed=job.seed, time_limit=job.limits.seconds(line), iterations=job.limits.iterations)
        seconds = tracer.seconds
        rows, cycle_time = _checked(line, answer)
    except (Exception, SystemExit) as error:
        return job.record("failed", seconds=tracer.seconds, error=_told(error)), ()
    status: str = "feasible" if rows else "unknown"
    if isinstance(job.entrant.method, str) and isinstance(answer, Result):
        status = answer.status  # A proof is taken only from talbp's own methods.
    record = job.record(status, seconds=seconds, decodes=tracer.tally.get("decodes"))
    if cycle_time is None:
        return record, ()
    value = max(row.station for row in rows) if line.stations is None else cycle_time
    trace = tracer.trace(value, seconds)
    return replace(record, value=value, fitness=fitness(line, rows), seconds_to_best=trace[-1][0], trace=trace), rows


def fitness(line: Line, rows: Rows) -> float:
    """The published fitness of a valid balance, whichever method made it. With models, that of the mean times."""
    finish, work = dict[tuple[int, str], float](), dict[tuple[int, str], float]()
    for _, station, side, start, end in rows:
        finish[station, side] = max(end, finish.get((station, side), 0))
        work[station, side] = work.get((station, side), 0) + end - start
    count, cycle_time = line.sides * (line.stations or max(row.station for row in rows)), max(finish.values())
    idle = [cycle_time - end for end in finish.values()] + [cycle_time] * (count - len(finish))
    wait = [finish[station] - work[station] for station in finish]
    p = Parameters.published()
    means = (p.idle_weight * sum(idle) + p.wait_weight * sum(wait)) / count
    spreads = (p.idle_spread_weight * math.hypot(*idle) + p.wait_spread_weight * math.hypot(*wait)) / math.sqrt(count)
    return round(means + spreads, 6)


def _loaded(entrant: Entrant, tracer: Tracer) -> Callable[..., object]:
    """Imports what the method needs, so that a worker's first run does not pay for that with its time."""
    if not isinstance(entrant.method, str):
        importlib.import_module("numpy")  # `Decoder` imports it at its first call.
        listening = {ON_BEST: tracer.note} if ON_BEST in inspect.signature(entrant.method).parameters else {}
        return functools.partial(entrant.method, **entrant.parameters, **listening)
    if entrant.method == "cpsat":
        cpsat.import_or_tools()
    parameters, breeding = split(entrant.parameters)
    if entrant.method in CODINGS:
        from talbp.methods.genetic import evolution

        search: Search = functools.partial(evolution.search, breeding=breeding)
    else:
        search = search_of(entrant.method)
    return functools.partial(solve_by, tracer.traced(search), entrant.method, threads=1, parameters=parameters)


def _checked(line: Line, answer: object) -> tuple[Rows, Time | None]:
    """The balance and its cycle time. It is held to the study's question, whatever limits it says it was made for."""
    given = () if answer is None else as_balance(answer).assignments
    if not given:
        return (), None
    balance = Balance(given, line.stations, line.cycle_time)
    if line.models or any(row.start is None for row in given):
        from talbp.timing import with_times

        balance = with_times(line, balance)
    broken, cycle_time = examine(line, balance)
    if broken:
        raise InputError(f"its balance is not valid: {broken[0]}")
    return tuple(_plain(line, row) for row in balance.assignments), cycle_time


def _plain(line: Line, row: Placement | Assignment) -> Assignment:
    """In Python's own numbers, which can be stored."""
    start = exact(row.start, "a start")
    end = exact(row.end, "an end") if line.models else _after(start, line.tasks[line._indexed.row[row.task]].time)
    return Assignment(row.task, int(row.station), str(row.side), start, end)


def _after(start: Time, time: Time) -> Time:
    return Scale().time(millionths(start, "a start")[0] + millionths(time, "a time")[0])


def _told(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)[:1000]
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {str(error)[:1000]} ({Path(frame.filename).name}, line {frame.lineno})"
