"""The methods of `solve`. Each is a module with `search(run) -> Outcome`."""

import importlib
from collections.abc import Callable

from talbp.solving.run import Outcome, Run

IN_THE_CORE = "talbp.solving.native"
METHODS = {
    "auto": IN_THE_CORE,
    "beam": IN_THE_CORE,
    "ig": "talbp.methods.iterated_greedy",
    "cpsat": "talbp.methods.cpsat",
}


def search_of(method: str) -> Callable[[Run], Outcome]:
    search: Callable[[Run], Outcome] = importlib.import_module(METHODS[method]).search
    return search
