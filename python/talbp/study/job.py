"""One run, from the line to a checked record. A job carries all that it needs, so a worker needs no files."""

import dataclasses
import functools
import importlib
import inspect
import math
import time
import traceback
from collections import Counter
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
from talbp.solving.parameters import Parameters
from talbp.solving.run import Outcome, Run
from talbp.solving.solver import OwnMethod, Search, search_of, solve
from talbp.study.configurations import ON_BEST, Configuration, split
from talbp.study.record import Key, Record, Trace, version
from talbp.units import Scale, Time, exact, millionths, real_number, whole_number


@dataclass(frozen=True)
class Limits:
    """The limit on each run, which is the same for every method."""

    rho: float | None
    time_limit: float | None
    iterations: int | None

    @classmethod
    def of(cls, rho: float | None, time_limit: float | None, iterations: int | None) -> "Limits":
        """With none given, the published rho."""
        if rho is not None and time_limit is not None:
            raise InputError("give a time limit or rho, not both")
        if rho is None and time_limit is None and iterations is None:
            rho = Parameters().rho
        return cls(
            None if rho is None else real_number(rho, "rho", most=1e9),
            None if time_limit is None else real_number(time_limit, "the time limit", most=1e9),
            None if iterations is None else whole_number(iterations, "iterations", 0, 2**63),
        )

    def seconds(self, line: Line) -> float | None:
        return self.time_limit if self.rho is None else len(line.tasks) ** 2 * self.rho / 1000

    def effort(self, line: Line) -> float:
        """About in proportion to the time that a run takes."""
        return self.seconds(line) or math.pow(len(line.tasks), 2)

    def __str__(self) -> str:
        said = {"rho {:g}": self.rho, "a time limit of {:g} s": self.time_limit, "iterations {}": self.iterations}
        return " and ".join(words.format(value) for words, value in said.items() if value is not None)


DECIMALS_OF_SECONDS = 4


class Tracer:
    """Notes when a run reached each new best value, and how much it decoded."""

    def __init__(self) -> None:
        self.began = time.perf_counter()
        self.counts = Counter[str]()
        self._points: list[tuple[float, Time]] = []

    @property
    def seconds(self) -> float:
        return round(time.perf_counter() - self.began, DECIMALS_OF_SECONDS)

    def note(self, value: Time) -> None:
        """A user's method gets this as `on_best`. Values that are no gain are passed over."""
        value = exact(value, "the value given to on_best")
        if not self._points or value < self._points[-1][1]:
            self._points.append((self.seconds, value))

    def traced(self, search: Search) -> Search:
        """Notes only the value of each new best, as making a checked result of it would cost the method time."""

        def traced_search(run: Run) -> Outcome:
            def on_best(best: Outcome) -> bool:
                if best.balance is not None:
                    value = run.score(best.balance)[0]
                    is_time = run.question.objective == "cycle_time"
                    self.note(run.line._indexed.scale.nearest(value, run.native.resolution) if is_time else value)
                return run.on_best is not None and run.on_best(best)

            return search(dataclasses.replace(run, on_best=on_best, counts=self.counts))

        return traced_search

    def trace(self, value: Time, seconds: float) -> Trace:
        """Up to the checked `value`, which the run returned after so many seconds. Claims of less are dropped."""
        points = [point for point in self._points if point[1] >= value]
        return tuple(points if points and points[-1][1] == value else [*points, (seconds, value)])


Rows = tuple[Assignment, ...]


@dataclass(frozen=True)
class Job:
    name: str
    line: Line
    configuration: Configuration
    seed: int
    limits: Limits

    @property
    def key(self) -> Key:
        return self.name, self.configuration.label, self.seed

    def record(self, status: str, **found: Any) -> Record:
        found |= {"time_limit": self.limits.seconds(self.line), "iterations": self.limits.iterations}
        found |= {"parameters": self.configuration.parameters, "version": version()}
        return Record(line=self.name, method=self.configuration.label, seed=self.seed, status=status, **found)


def perform(job: Job) -> tuple[Record, Rows]:
    """Whatever goes wrong in the method, or with its balance, becomes a failed record."""
    line = job.line
    tracer = Tracer()
    try:
        method = _loaded(job.configuration, tracer)
        tracer.began = time.perf_counter()
        answer = method(line, seed=job.seed, time_limit=job.limits.seconds(line), iterations=job.limits.iterations)
        seconds = tracer.seconds
        rows, cycle_time = _checked(line, answer)
    except (Exception, SystemExit) as error:
        return job.record("failed", seconds=tracer.seconds, error=_told(error)), ()
    status: str = "feasible" if rows else "unknown"
    if isinstance(job.configuration.method, str) and isinstance(answer, Result):
        status = answer.status  # A proof is taken only from talbp's own methods.
    record = job.record(status, seconds=seconds, decodes=tracer.counts.get("decodes"))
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
    stations = line.stations or max(row.station for row in rows)
    count = sum(len(line.positions_at(station)) for station in range(1, stations + 1))
    cycle_time = max(finish.values())
    idle = [cycle_time - end for end in finish.values()] + [cycle_time] * (count - len(finish))
    wait = [finish[station] - work[station] for station in finish]
    p = Parameters.published()
    means = (p.idle_weight * sum(idle) + p.wait_weight * sum(wait)) / count
    spreads = (p.idle_spread_weight * math.hypot(*idle) + p.wait_spread_weight * math.hypot(*wait)) / math.sqrt(count)
    return round(means + spreads, 6)


def _loaded(configuration: Configuration, tracer: Tracer) -> Callable[..., object]:
    """Imports what the method needs, so that a worker's first run does not pay for that with its time."""
    if not isinstance(configuration.method, str):
        importlib.import_module("numpy")  # `Decoder` imports it at its first call.
        listening = {ON_BEST: tracer.note} if ON_BEST in inspect.signature(configuration.method).parameters else {}
        return functools.partial(configuration.method, **configuration.parameters, **listening)
    if configuration.method == "cpsat":
        cpsat.import_or_tools()
    parameters, breeding = split(configuration.parameters)
    if configuration.method in CODINGS:
        from talbp.methods.genetic import evolution

        search: Search = functools.partial(evolution.search, breeding=breeding)
    else:
        search = search_of(configuration.method)
    return functools.partial(
        solve, method=OwnMethod(configuration.method, tracer.traced(search)), threads=1, parameters=parameters
    )


def _checked(line: Line, answer: object) -> tuple[Rows, Time | None]:
    """The balance and its cycle time. It is held to the study's question, whatever limits it says it was made for."""
    given = () if answer is None else as_balance(answer).assignments
    if not given:
        return (), None
    balance = Balance(given, line.stations, line.cycle_time)
    if line.models or line.features or any(row.start is None for row in given):
        from talbp.timing import with_times

        balance = with_times(line, balance)
    broken, cycle_time = examine(line, balance)
    if broken:
        raise InputError(f"its balance is not valid: {broken[0]}")
    return tuple(_plain(line, row) for row in balance.assignments), cycle_time


def _plain(line: Line, row: Placement | Assignment) -> Assignment:
    """In Python's own numbers, which can be stored."""
    start = exact(row.start, "a start")
    time = line.tasks[line._indexed.row[row.task]].time
    end = exact(row.end, "an end") if line.models or line.features else _after(start, time)
    return Assignment(row.task, int(row.station), str(row.side), start, end, row.helper, row.worker)


def _after(start: Time, time: Time) -> Time:
    return Scale().time(millionths(start, "a start")[0] + millionths(time, "a time")[0])


def _told(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)[:1000]
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {str(error)[:1000]} ({Path(frame.filename).name}, line {frame.lineno})"
