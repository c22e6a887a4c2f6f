"""The published decoder, for use in a search of your own."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from talbp import _native
from talbp.errors import InputError
from talbp.limits import MAX_THREADS, MAX_TICKS
from talbp.model.balance import Assignment
from talbp.model.line import Line
from talbp.model.validate import ensure_line, station_count
from talbp.solving import bridge
from talbp.solving.parameters import Parameters, ensure_parameters
from talbp.units import Time, whole_number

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


def weights_and_penalties(line: Line, parameters: Parameters) -> tuple[list[float], list[float | None]]:
    """As the core's decoders take them: the penalties are in ticks."""
    p, per_unit = parameters, line._indexed.scale.per_unit
    weights = [p.idle_weight, p.wait_weight, p.idle_spread_weight, p.wait_spread_weight]
    penalties = [None if each is None else each * per_unit for each in (p.position_penalty, p.zoning_penalty)]
    return weights, penalties


def native_decoder(line: Line, native: _native.Line, stations: int, parameters: Parameters) -> _native.Decoder:
    return _native.Decoder(native, stations, *weights_and_penalties(line, parameters))


class Decoder:
    """Turns task orders into balances. Tasks are row numbers from 0; times and fitness are in the line's unit.

    It keeps no state between calls and releases the GIL, so threads can share one.
    """

    __slots__ = ("_line", "_native", "_parameters", "_scale", "_stations")

    def __init__(self, line: Line, stations: int | None = None, parameters: Parameters | None = None) -> None:
        self._line = ensure_line(line)
        if stations is None and line.stations is None:
            raise InputError("the line does not say how many mated-stations it has: give stations=")
        self._stations = station_count(line.stations if stations is None else stations)
        self._parameters = ensure_parameters(parameters)
        self._scale = line._indexed.scale
        self._native = native_decoder(line, bridge.native_line(line), self._stations, self._parameters)

    @property
    def line(self) -> Line:
        return self._line

    @property
    def stations(self) -> int:
        return self._stations

    def decode(self, order: "ArrayLike", cycle_time: Time) -> Decoded:
        """The balance of any permutation of the tasks, at a trial cycle time."""
        tasks = _integers(order, 1).tolist()
        columns, (fitness, reached, _), broken = self._native.decode(tasks, self._trial(cycle_time))
        rows, rules = bridge.assignments(self._line, columns), bridge.sentences(self._line, broken)
        return Decoded(rows, self._scale.time(reached), fitness / self._scale.per_unit, rules, self._stations)

    def fitness(self, orders: "ArrayLike", cycle_time: Time, threads: int = 1) -> "NDArray[np.float64]":
        """The fitness of each row of `orders`; lower is better."""
        threads = whole_number(threads, "threads", 1, MAX_THREADS)
        return self._native.fitness(_integers(orders, 2), self._trial(cycle_time), threads) / self._scale.per_unit

    def best_insertion(self, order: "ArrayLike", task: int, cycle_time: Time) -> tuple[int, float]:
        """The best index for a task between its predecessors and successors, the lowest on a tie, and its fitness."""
        if type(task) is not int or not 0 <= task < MAX_TICKS:
            task = whole_number(task, "the task", 0, len(self._line.tasks) - 1)
        position, fitness = self._native.best_insertion(_integers(order, 1), task, self._trial(cycle_time))
        return position, fitness / self._scale.per_unit

    def _trial(self, cycle_time: Time) -> int:
        if type(cycle_time) is int and 0 <= (ticks := cycle_time * self._scale.per_unit) <= MAX_TICKS:
            return ticks
        return min(self._scale.ticks(cycle_time, "the cycle time"), MAX_TICKS)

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
