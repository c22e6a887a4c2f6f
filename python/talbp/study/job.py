"""One run, from the line to a checked record. A job carries all that it needs, so a worker needs no files."""

import functools
import importlib
import math
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from talbp.checking.checker import check
from talbp.errors import InputError
from talbp.methods import cpsat
from talbp.methods.genetic.settings import CODINGS
from talbp.model.balance import Assignment, Balance, as_balance
from talbp.model.line import Line
from talbp.model.result import Result
from talbp.solving.methods import search_of
from talbp.solving.parameters import Parameters
from talbp.solving.solver import solve_by
from talbp.study.entrants import Entrant, split
from talbp.study.limits import Limits
from talbp.study.record import Key, Record, version
from talbp.units import FINEST, Scale, millionths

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
    line, began = job.line, time.perf_counter()
    try:
        method = _loaded(job.entrant)
        began = time.perf_counter()
        answer = method(line, seed=job.seed, time_limit=job.limits.seconds(line), iterations=job.limits.iterations)
        seconds = round(time.perf_counter() - began, 4)
        rows = _checked(line, answer)
    except (Exception, SystemExit) as error:
        return job.record("failed", seconds=round(time.perf_counter() - began, 4), error=_told(error)), ()
    status: str = "feasible" if rows else "unknown"
    if isinstance(job.entrant.method, str) and isinstance(answer, Result):
        status = answer.status  # A proof is taken only from talbp's own methods.
    if not rows:
        return job.record(status, seconds=seconds), ()
    value = max(row.station for row in rows) if line.stations is None else max(row.end for row in rows)
    return job.record(status, value=value, fitness=fitness(line, rows), seconds=seconds), rows


def fitness(line: Line, rows: Rows) -> float:
    """The published fitness of a valid balance, whichever method made it."""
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


def _loaded(entrant: Entrant) -> Callable[..., object]:
    """Imports what the method needs, so that a worker's first run does not pay for that with its time."""
    if not isinstance(entrant.method, str):
        importlib.import_module("numpy")  # `Decoder` imports it at its first call.
        return functools.partial(entrant.method, **entrant.parameters)
    if entrant.method == "cpsat":
        cpsat.import_or_tools()
    parameters, breeding = split(entrant.parameters)
    if entrant.method not in CODINGS:
        return functools.partial(solve_by, search_of(entrant.method), entrant.method, threads=1, parameters=parameters)
    from talbp.methods.genetic import evolution as genetic

    search = functools.partial(genetic.search, breeding=breeding)
    return functools.partial(solve_by, search, entrant.method, threads=1, parameters=parameters)


def _checked(line: Line, answer: object) -> Rows:
    """The balance is held to the study's question, whatever limits it says that it was made for."""
    given = () if answer is None else as_balance(answer).assignments
    if not given:
        return ()
    balance = Balance(given, line.stations, line.cycle_time)
    if any(row.start is None for row in given):
        from talbp.timing import with_times

        balance = with_times(line, balance)
    if broken := check(line, balance):
        raise InputError(f"its balance is not valid: {broken[0]}")
    row_of, scale, ticks, *_ = line._indexed
    rows, time_of = [], Scale().time
    for task, station, side, start, _ in balance.assignments:
        begins = millionths(start, "a start")[0]
        ends = begins + ticks[row_of[task]] * FINEST // scale.per_unit
        rows.append(Assignment(task, int(station), str(side), time_of(begins), time_of(ends)))
    return tuple(rows)


def _told(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)[:1000]
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {str(error)[:1000]} ({Path(frame.filename).name}, line {frame.lineno})"
