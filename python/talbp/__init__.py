"""Balance two-sided assembly lines."""

from typing import TYPE_CHECKING

from talbp.checking.checker import check
from talbp.errors import InputError, InputWarning
from talbp.formats import read
from talbp.model.balance import Assignment
from talbp.model.line import Line, Task
from talbp.model.models import Model, Option
from talbp.model.places import Station
from talbp.model.restrictions import (
    Apart,
    Capacity,
    Closed,
    Distance,
    Fixed,
    Forbidden,
    SameStation,
    Synchronous,
    Tool,
    ToolsPerStation,
)
from talbp.model.result import Interrupted, Result
from talbp.model.setups import Changeover, Setups
from talbp.model.shift import Shift
from talbp.model.workers import Worker
from talbp.solving.parameters import Parameters
from talbp.solving.solver import solve

if TYPE_CHECKING:
    from talbp.day.sequencing import sequence
    from talbp.day.simulation import simulate
    from talbp.parallel.many import solve_many
    from talbp.solving.decoder import Decoded, Decoder
    from talbp.solving.rebalancing import rebalance
    from talbp.study import Study
else:
    _ON_DEMAND = {
        "Decoded": "talbp.solving.decoder",
        "Decoder": "talbp.solving.decoder",
        "Study": "talbp.study",
        "rebalance": "talbp.solving.rebalancing",
        "sequence": "talbp.day.sequencing",
        "simulate": "talbp.day.simulation",
        "solve_many": "talbp.parallel.many",
    }

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name not in _ON_DEMAND:
            raise AttributeError(f"module 'talbp' has no attribute {name!r}")
        return getattr(import_module(_ON_DEMAND[name]), name)

    def __dir__() -> list[str]:
        return [*globals(), *_ON_DEMAND]


__all__ = [
    "Apart",
    "Assignment",
    "Capacity",
    "Changeover",
    "Closed",
    "Decoded",
    "Decoder",
    "Distance",
    "Fixed",
    "Forbidden",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Line",
    "Model",
    "Option",
    "Parameters",
    "Result",
    "SameStation",
    "Setups",
    "Shift",
    "Station",
    "Study",
    "Synchronous",
    "Task",
    "Tool",
    "ToolsPerStation",
    "Worker",
    "check",
    "read",
    "rebalance",
    "sequence",
    "simulate",
    "solve",
    "solve_many",
]
