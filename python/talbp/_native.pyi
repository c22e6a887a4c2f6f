from collections.abc import Callable, Sequence
from typing import Any, Literal, Self, TypeVar, final

import numpy as np
from numpy.typing import NDArray

from talbp.solving.bridge import PlainLine
from talbp.solving.parameters import Parameters

__all__ = [
    "Day",
    "Decoder",
    "GeneticDecoder",
    "Line",
    "Orders",
    "Placed",
    "Question",
    "ScoredOrder",
    "Solution",
    "Watch",
    "conflict",
    "decoded_text",
    "narrow",
    "on_no_memory",
    "reachable_stations",
    "rebalance",
    "solve",
    "workbook_sheets",
]

_Columns = tuple[list[int], list[int], list[int]]
_Measure = Literal["cycle_time", "stations", "operators"]
_Product = tuple[int, Sequence[int]]
_Row = TypeVar("_Row")
_Scored = tuple[float, int, bool]
_Decoded = tuple[_Columns, _Scored, list[int]]
_Status = Literal["optimal", "feasible", "infeasible", "unknown"]
_Reported = tuple[_Status, Solution | None, int, int, list[int], Solution | None]
_Rebalanced = tuple[_Reported, list[int], list[int]]

@final
class Watch:
    def __new__(cls, seconds: float, cancelled: Callable[[], object] | None) -> Self: ...
    def must_stop(self) -> bool: ...
    def stop(self) -> None: ...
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
    def as_listed(
        line: Line, rows: Sequence[tuple[int, int, int, bool, int | None]], copies: Sequence[int]
    ) -> Solution | None: ...
    def best_order(self) -> list[int]: ...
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
class Day:
    def __new__(
        cls,
        solution: Solution,
        takt: float,
        window: float,
        models: Sequence[tuple[float, int]],
        options: Sequence[tuple[float, Sequence[int]]],
        variations: Sequence[tuple[int, float]],
    ) -> Self: ...
    def finishes(self, model: int, rates: Sequence[float]) -> list[float]: ...
    def sequence(
        self, orders: Sequence[_Product], watch: Watch, effort: tuple[int | None, int, int], persists: bool
    ) -> tuple[list[int], float, list[float]]: ...
    def simulate(
        self, orders: Sequence[_Product], watch: Watch, batches: Sequence[int], traced: tuple[int, int], seed: int
    ) -> tuple[list[list[tuple[float, int]]], list[list[float]], list[tuple[float, int]]]: ...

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
    def decode(self, order: Sequence[int], trial: int, watch: Watch | None = None) -> _Decoded | None: ...
    def scores(
        self, orders: NDArray[np.int64], trial: int, threads: int
    ) -> tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.bool_]]: ...
    def best_insertion(self, order: NDArray[np.int64], task: int, trial: int) -> tuple[int, float]: ...
    def improve(self, order: NDArray[np.int64], trial: int, kind: str, seed: int, watch: Watch) -> list[int]: ...

@final
class ScoredOrder:
    @property
    def order(self) -> list[int]: ...
    @property
    def fitness(self) -> float: ...
    @property
    def trial(self) -> int: ...

@final
class Orders:
    def __new__(
        cls,
        line: Line,
        watch: Watch,
        parameters: Parameters,
        *,
        weights: tuple[Sequence[float], Sequence[float | None]],
        limits: tuple[int | None, int | None, int | None],
        bounds: tuple[int, int],
        balances: tuple[_Columns | None, _Columns | None],
        iterations: int | None,
        threads: int,
        seed: Callable[[], int],
        accepts: Callable[[_Columns], bool],
    ) -> Self: ...
    @property
    def parameters(self) -> Parameters: ...
    @property
    def bound(self) -> int: ...
    @property
    def trial(self) -> int: ...
    @property
    def shortest(self) -> int | None: ...
    @property
    def step(self) -> int: ...
    @property
    def stations(self) -> int: ...
    @property
    def work(self) -> float: ...
    @property
    def threads(self) -> int: ...
    @property
    def decodes(self) -> int: ...
    def closest(self) -> tuple[_Columns, list[int]] | None: ...
    def next_turn(self) -> tuple[int, list[int] | None] | None: ...
    def evaluate(self, order: Sequence[int]) -> ScoredOrder: ...
    def refresh(self, solution: ScoredOrder) -> ScoredOrder: ...
    def refresh_all(self, solutions: Sequence[ScoredOrder]) -> list[ScoredOrder]: ...
    def neh(self, solution: ScoredOrder) -> ScoredOrder: ...
    def bisect(self, order: Sequence[int]) -> None: ...
    def reconstruct(self, solution: ScoredOrder, ruins: Sequence[tuple[list[int], list[int]]]) -> list[ScoredOrder]: ...
    def local_search(self, solutions: Sequence[ScoredOrder], tour: Sequence[int]) -> ScoredOrder: ...
    def record(self, decoder: GeneticDecoder, genes: Sequence[int], trial: int) -> bool: ...

def conflict(
    line: Line,
    question: Question,
    watch: Watch,
    *,
    seconds: float,
    max_moves: int | None,
    locks: Sequence[tuple[int, int, int, int]],
) -> dict[str, Any]: ...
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
    def decode(self, genes: Sequence[int], trial: int) -> _Decoded: ...
    def fitness(self, population: NDArray[np.uint32], trial: int, watch: Watch) -> tuple[NDArray[np.float64], int]: ...
    def populate(self, size: int, seed: int, watch: Watch) -> NDArray[np.uint32]: ...
    def breed(
        self, parents: NDArray[np.uint32], size: int, rates: tuple[float, float], seed: int, watch: Watch
    ) -> NDArray[np.uint32]: ...

def workbook_sheets(data: bytes, most_cells: int) -> list[dict[str, Any]]: ...
def decoded_text(data: bytes) -> tuple[str, str, bool]: ...
