"""Balance two-sided assembly lines."""

from typing import TYPE_CHECKING

from talbp._moved import keep_old_paths
from talbp.checking.checker import check
from talbp.errors import InputError, InputWarning
from talbp.formats import read
from talbp.model.balance import Assignment
from talbp.model.line import Line, Task
from talbp.model.restrictions import Apart, Closed, Fixed, SameStation, Synchronous
from talbp.model.result import Interrupted, Result
from talbp.parallel.many import solve_many
from talbp.solving.decoder import Decoder
from talbp.solving.parameters import Parameters
from talbp.solving.solver import solve

if TYPE_CHECKING:
    from talbp.study import Study
else:

    def __getattr__(name: str) -> object:
        if name != "Study":
            raise AttributeError(f"module 'talbp' has no attribute {name!r}")
        from talbp.study import Study

        return Study


keep_old_paths()

__all__ = [
    "Apart",
    "Assignment",
    "Closed",
    "Decoder",
    "Fixed",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Line",
    "Parameters",
    "Result",
    "SameStation",
    "Study",
    "Synchronous",
    "Task",
    "check",
    "read",
    "solve",
    "solve_many",
]
