"""Balance two-sided assembly lines."""

from typing import TYPE_CHECKING

from talbp.balance import Assignment
from talbp.checker import check
from talbp.decoder import Decoder
from talbp.errors import InputError, InputWarning
from talbp.formats import read
from talbp.line import Line, Task
from talbp.many import solve_many
from talbp.parameters import Parameters
from talbp.restrictions import Apart, Closed, Fixed, SameStation, Synchronous
from talbp.result import Interrupted, Result
from talbp.solver import solve

if TYPE_CHECKING:
    from talbp.study import Study
else:

    def __getattr__(name: str) -> object:
        if name != "Study":
            raise AttributeError(f"module 'talbp' has no attribute {name!r}")
        from talbp.study import Study

        return Study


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
