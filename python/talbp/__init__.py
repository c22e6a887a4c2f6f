"""Balance two-sided assembly lines."""

from talbp.balance import Assignment
from talbp.checker import check
from talbp.decoder import Decoder
from talbp.errors import InputError, InputWarning
from talbp.formats import read
from talbp.line import Line, Task
from talbp.parameters import Parameters
from talbp.restrictions import Apart, Closed, Fixed, SameStation, Synchronous
from talbp.result import Interrupted, Result
from talbp.solver import solve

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
    "Synchronous",
    "Task",
    "check",
    "read",
    "solve",
]
