from collections.abc import Callable, Sequence
from typing import Any, Literal, Self, TypeVar, final

import numpy as np
from numpy.typing import NDArray

from talbp.solving.bridge import PlainLine

__all__ = [
    "Decoder",
    "GeneticDecoder",
    "Guide",
    "Line",
    "Placed",
    "Question",
    "Solution",
    "Watch",
    "decoded_text",
    "narrow",
    "on_no_memory",
    "reachable_stations",
    "rebalance",
    "solve",
    "timetable",
    "workbook_sheets",
]

_Columns = tuple[list[int], list[int], list[int]]
_Measure = Literal["cycle_time", "stations", "operators"]
_Row = TypeVar("_Row")
_Scored = tuple[float, int, bool]
_Decoded = tuple[_Columns, _Scored, list[int]]
_Start = tuple[Sequence[int], int]
_Plan = tuple[int, bool, Watch]
_Searched = tuple[list[int], _Scored, tuple[list[int], int] | None, int]
_Status = Literal["optimal", "feasible", "infeasible", "unknown"]
_Reported = tuple[_Status, Solution | None, int, int, list[int], Solution | None]
_Rebalanced = tuple[_Reported, list[int], list[int]]

@final
class Watch:
    def __new__(cls, seconds: float, cancelled: Callable[[], object] | None) -> Self: ...
    def must_stop(self) -> bool: ...
    def stop(self) -> None: ...
    def hasten(self, seconds: float) -> None: ...
    def left(self) -> float: ...
    def raise_pending(self) -> None: ...

@final
class Line:
    def __new__(cls, plain: PlainLine) -> Self: ...
    @property
    def step(self) -> int: ...
    @property
    def reach(self) -> int: ...
    @property
    def resolution(self) -> int: ...
    def weighted_order(self) -> list[int]: ...

@final
class Solution:
    def __new__(
        cls, line: Line, rows: Sequence[tuple[int, int, int, bool, int | None]], copies: Sequence[int]
    ) -> Self: ...
    @staticmethod
    def of_columns(line: Line, columns: _Columns) -> Solution: ...
    def columns(self, line: Line) -> _Columns: ...
    @property
    def cycle_time(self) -> int: ...
    @property
    def stations(self) -> int: ...
    @property
    def operators(self) -> int: ...
    @property
    def copies(self) -> list[int]: ...
    def rows(
        self, kind: type[_Row], ids: list[str], positions: list[str], workers: list[str], per_unit: int
    ) -> tuple[_Row, ...]: ...

@final
class Placed:
    @staticmethod
    def of(
        rows: Sequence[tuple[object, ...]],
        row_of: dict[str, int],
        tasks: tuple[tuple[object, ...], ...],
        sides: int,
        before: Sequence[int],
        after: Sequence[int],
    ) -> Placed | None: ...
    @property
    def last_station(self) -> int: ...
    @property
    def operators(self) -> int: ...
    def stated_finishes(
        self, rows: Sequence[tuple[object, ...]], ticks: Sequence[int], per_unit: int
    ) -> tuple[int, int] | None: ...
    def worked_finishes(
        self, ticks: Sequence[Sequence[int]], weights: Sequence[int], pairs: Sequence[tuple[int, int]]
    ) -> tuple[int, int] | None: ...

@final
class Question:
    def __new__(
        cls,
        objective: _Measure,
        tie_break: _Measure | None = None,
        *,
        cycle_time: int | None = None,
        stations: int | None = None,
        operators: int | None = None,
    ) -> Self: ...

@final
class Decoder:
    def __new__(
        cls, line: Line, stations: int, weights: Sequence[float], penalties: Sequence[float | None]
    ) -> Self: ...
    @property
    def grain(self) -> int: ...
    @property
    def work(self) -> int: ...
    def decode(self, order: Sequence[int], trial: int, watch: Watch | None = None) -> _Decoded | None: ...
    def scores(
        self, orders: NDArray[np.int64], trial: int, threads: int
    ) -> tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.bool_]]: ...
    def best_insertion(self, order: NDArray[np.int64], task: int, trial: int) -> tuple[int, float]: ...
    def neh(self, starts: Sequence[_Start], plan: _Plan) -> list[_Searched]: ...
    def local_search(self, starts: Sequence[_Start], plan: _Plan, tour: Sequence[int] | None) -> list[_Searched]: ...
    def reconstruct(self, starts: Sequence[_Start], plan: _Plan, parked: int) -> list[_Searched]: ...

@final
class Guide:
    def __new__(cls, line: Line, is_guided: bool) -> Self: ...
    def start(self, stations: int) -> list[int]: ...
    def decoder(
        self,
        stations: int,
        weights: Sequence[float],
        penalties: Sequence[float | None],
        closed: Sequence[tuple[int, str]],
    ) -> Decoder: ...

def narrow(count: int, is_impossible: Callable[[list[int]], object]) -> list[int]: ...
def on_no_memory(last_words: tuple[str, str, int] | None) -> None: ...
def reachable_stations(line: Line, cycle: int, stations: int) -> list[tuple[int, int]] | None: ...
def rebalance(
    line: Line,
    watch: Watch,
    *,
    stations: int,
    operators: int | None,
    cycle_time: int | None,
    max_moves: int | None,
    front: bool,
    today: Solution,
    today_stations: int,
    costs: Sequence[int] | None,
    locked: Sequence[int],
    method: str,
    seconds: float,
    iterations: int | None,
    seed: int,
    threads: int,
    on_best: Callable[[_Rebalanced], object] | None,
) -> list[_Rebalanced]: ...
def solve(
    line: Line,
    question: Question,
    watch: Watch,
    *,
    method: str,
    seconds: float,
    iterations: int | None,
    seed: int,
    threads: int,
    start: Solution | None,
    on_best: Callable[[_Reported], object] | None,
) -> _Reported: ...

@final
class GeneticDecoder:
    def __new__(
        cls,
        line: Line,
        stations: int,
        weights: Sequence[float],
        penalties: Sequence[float | None],
        coding: str,
        start: Sequence[int],
    ) -> Self: ...
    def decode(self, genes: Sequence[int], trial: int, _watch: Watch | None = None) -> _Decoded: ...
    def fitness(self, population: NDArray[np.uint32], trial: int, watch: Watch) -> tuple[NDArray[np.float64], int]: ...
    def populate(self, size: int, seed: int, watch: Watch) -> NDArray[np.uint32]: ...
    def breed(
        self, parents: NDArray[np.uint32], size: int, rates: tuple[float, float], seed: int, watch: Watch
    ) -> NDArray[np.uint32]: ...

def timetable(
    jobs: Sequence[tuple[int, bool, Sequence[int], int | None]],
    precedence: Sequence[tuple[int, int]],
    synchronous: Sequence[tuple[int, int]],
    *,
    shares: Sequence[float],
    overload: float,
    as_listed: bool,
) -> tuple[list[list[int]], list[int]]: ...
def workbook_sheets(data: bytes, most_cells: int) -> list[dict[str, Any]]: ...
def decoded_text(data: bytes) -> tuple[str, str, bool]: ...
