"""The published decoder, for use in a search of your own."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from talbp import _native
from talbp.errors import InputError
from talbp.limits import MAX_DECIMALS, MAX_THREADS, MAX_TICKS
from talbp.model.balance import Assignment
from talbp.model.line import Line
from talbp.model.restrictions import Synchronous
from talbp.model.validate import ensure_line, station_count
from talbp.solving import bridge
from talbp.solving.parameters import Parameters, ensure_parameters
from talbp.solving.question import Question, refuse_features
from talbp.units import Time, real_number, whole_number

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Decoded:
    """One order's balance. It is an answer only if `broken`, the restrictions that it breaks, is empty."""

    assignments: tuple[Assignment, ...]
    cycle_time: Time
    fitness: float
    broken: tuple[str, ...]
    station_limit: int


class Scores(NamedTuple):
    """What many orders decode to, with an entry for each order in every array."""

    fitness: "NDArray[np.float64]"
    cycle_time: "NDArray[Any]"
    """Integers where the line's times are whole and no model may run over, and otherwise floats."""
    valid: "NDArray[np.bool_]"
    """Whether no restriction is broken."""


def weights_and_penalties(line: Line, parameters: Parameters) -> tuple[list[float], list[float | None]]:
    """As the core's decoders take them: the penalties are in ticks."""
    p, per_unit = parameters, line._indexed.scale.per_unit
    weights = [p.idle_weight, p.wait_weight, p.idle_spread_weight, p.wait_spread_weight]
    penalties = [None if each is None else each * per_unit for each in (p.position_penalty, p.zoning_penalty)]
    return weights, penalties


class Decoder:
    """Turns task orders into balances. Tasks are row numbers from 0; times and fitness are in the line's unit.

    It keeps no state between calls and releases the GIL, so threads can share one.
    """

    __slots__ = ("_line", "_native", "_native_line", "_parameters", "_per_unit", "_scale", "_stations")

    def __init__(self, line: Line, stations: int | None = None, parameters: Parameters | None = None) -> None:
        self._line = ensure_line(line)
        refuse_features("the published decoder", line)
        if stations is None and line.stations is None:
            raise InputError("the line does not say how many mated-stations it has: give stations=")
        self._stations = station_count(line.stations if stations is None else stations)
        self._parameters = ensure_parameters(parameters)
        self._scale = line._indexed.scale
        self._native_line = bridge.native_line(line)
        self._native = _native.Decoder(
            self._native_line, self._stations, *weights_and_penalties(line, self._parameters)
        )
        self._per_unit = self._scale.per_unit * self._native_line.resolution

    @property
    def line(self) -> Line:
        return self._line

    @property
    def stations(self) -> int:
        return self._stations

    def decode(self, order: "ArrayLike", cycle_time: Time) -> Decoded:
        """The balance of any permutation of the tasks, at a trial cycle time."""
        tasks = _integers(order, 1).tolist()
        decoded = self._native.decode(tasks, self._trial(cycle_time), watch := _native.Watch(math.inf, None))
        watch.raise_pending()
        assert decoded is not None
        columns, (fitness, reached, _), broken = decoded
        reached_time = self._scale.nearest(reached, self._native_line.resolution)
        rows, rules = self._rows(columns, broken), bridge.sentences(self._line, broken)
        return Decoded(rows, reached_time, fitness / self._scale.per_unit, rules, self._stations)

    def fitness(self, orders: "ArrayLike", cycle_time: Time, threads: int = 1) -> "NDArray[np.float64]":
        """The fitness of each row of `orders`; lower is better."""
        return self.scores(orders, cycle_time, threads).fitness

    def scores(self, orders: "ArrayLike", cycle_time: Time, threads: int = 1) -> Scores:
        """The fitness, the cycle time reached and the validity of each row of `orders`."""
        threads = whole_number(threads, "threads", 1, MAX_THREADS)
        fitness, grains, valid = self._native.scores(_integers(orders, 2), self._trial(cycle_time), threads)
        reached = (
            grains if self._per_unit == 1 else (grains / (self._per_unit / self._native.grain)).round(MAX_DECIMALS)
        )
        return Scores(fitness / self._scale.per_unit, reached, valid)

    def best_insertion(self, order: "ArrayLike", task: int, cycle_time: Time) -> tuple[int, float]:
        """The best index for a task between its predecessors and successors, the lowest on a tie, and its fitness."""
        if type(task) is not int or not 0 <= task < MAX_TICKS:
            task = whole_number(task, "the task", 0, len(self._line.tasks) - 1)
        position, fitness = self._native.best_insertion(_integers(order, 1), task, self._trial(cycle_time))
        return position, fitness / self._scale.per_unit

    def weighted_order(self) -> "NDArray[np.int64]":
        """The tasks by falling ranked positional weight, which is where the iterated greedy starts."""
        return _integers(self._native_line.weighted_order(), 1)

    def neh(
        self, order: "ArrayLike", cycle_time: Time, *, seed: int = 0, time_limit: float | None = None
    ) -> "NDArray[np.int64]":
        """The modified NEH: from the second task on, each moves to its best earlier position that precedence allows."""
        return self._improved(order, cycle_time, seed, time_limit, "neh")

    def local_search(
        self, order: "ArrayLike", cycle_time: Time, *, seed: int = 0, time_limit: float | None = None
    ) -> "NDArray[np.int64]":
        """Moves task after task to its best position, until as many as the line has bring no gain."""
        return self._improved(order, cycle_time, seed, time_limit, self._parameters.local_search)

    def _improved(
        self, order: "ArrayLike", cycle_time: Time, seed: int, time_limit: float | None, kind: str
    ) -> "NDArray[np.int64]":
        watch = _native.Watch(math.inf if time_limit is None else real_number(time_limit, "the time limit"), None)
        seed = whole_number(seed, "the seed", 0, 2**64 - 1)
        improved = self._native.improve(_integers(order, 1), self._trial(cycle_time), kind, seed, watch)
        watch.raise_pending()
        return _integers(improved, 1)

    def _rows(self, columns: bridge.Columns, broken: list[int]) -> tuple[Assignment, ...]:
        line, rules = self._line, self._line.restrictions
        parted = {number for number in broken if isinstance(rules[number], Synchronous)}
        native = self._native_line
        if parted:
            # The rows are timed from the working orders, in which these pairs did not wait for each other.
            kept = (rule for number, rule in enumerate(rules) if number not in parted)
            native = _native.Line(bridge.plain_line(line, kept))
        return bridge.assignments(line, _native.Solution.of_columns(native, columns))

    def _trial(self, cycle_time: Time) -> int:
        """As the core counts it."""
        if type(cycle_time) is int and 0 <= (value := cycle_time * self._per_unit) <= MAX_TICKS:
            return value
        if self._native_line.resolution == 1 or cycle_time is None:
            return min(self._scale.ticks(cycle_time, "the cycle time"), MAX_TICKS)
        return bridge.in_core_units(Question(cycle_time=cycle_time), self._line, self._native_line).cycle_time or 0

    def __reduce__(self) -> tuple[Any, ...]:
        return Decoder, (self._line, self._stations, self._parameters)


def _integers(given: "ArrayLike", dimensions: int) -> "NDArray[np.int64]":
    import numpy as np

    wanted = "an order is a 1-D" if dimensions == 1 else "orders are a 2-D"
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"{wanted} array of integers, not rows of different lengths") from None
    if array.ndim != dimensions or (array.dtype.kind not in "iu" and array.size):
        raise InputError(f"{wanted} array of integers, not a {array.ndim}-D array of {array.dtype}")
    # An unsigned number too large for int64 turns negative here, and the core refuses it.
    array = np.ascontiguousarray(array, np.int64)
    return array if array.flags.aligned else array.copy()
