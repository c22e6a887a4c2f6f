"""The methods of `solve`. Each is a module with `search(run) -> Outcome`."""

import importlib
from collections.abc import Callable

from talbp.methods.run import Outcome, Run

METHODS = {"auto": "native", "beam": "native", "ig": "iterated_greedy", "cpsat": "cpsat"}


def search_of(method: str) -> Callable[[Run], Outcome]:
    search: Callable[[Run], Outcome] = importlib.import_module(f"{__name__}.{METHODS[method]}").search
    return search
