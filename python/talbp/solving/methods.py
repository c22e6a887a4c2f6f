"""The methods of `solve`. Each is a module with `search(run) -> Outcome`."""

import importlib
from collections.abc import Callable
from typing import Literal

from talbp.solving.run import Outcome, Run

Method = Literal["auto", "beam", "ig", "cpsat"]

IN_THE_CORE = "talbp.solving.native"
METHODS: dict[str, str] = {
    "auto": IN_THE_CORE,
    "beam": IN_THE_CORE,
    "ig": "talbp.methods.iterated_greedy",
    "cpsat": "talbp.methods.cpsat",
}


def search_of(method: str) -> Callable[[Run], Outcome]:
    search: Callable[[Run], Outcome] = importlib.import_module(METHODS[method]).search
    return search
