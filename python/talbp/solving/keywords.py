"""The keywords of `solve` and `rebalance`, for type checkers and for the functions that pass them on."""

from typing import Any, TypedDict

from talbp.solving.effort import Cancel
from talbp.solving.methods import Method
from talbp.solving.parameters import Parameters
from talbp.solving.progress import OnProgress
from talbp.units import Time


class SearchOptions(TypedDict, total=False):
    """Those that both take."""

    stations: int | None
    operators: int | None
    overload: Time | None
    time_limit: float | None
    rho: float | None
    iterations: int | None
    seed: int
    threads: int | None
    sides: int | None
    on_progress: OnProgress | None
    cancel: Cancel | None


class SolveOptions(SearchOptions, total=False):
    cycle_time: Time | None
    demand: Time | str | None
    method: Method
    start: Any
    parameters: Parameters | None
