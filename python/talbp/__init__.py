"""Balance two-sided assembly lines."""

from talbp.balance import Assignment
from talbp.checker import check
from talbp.errors import InputError, InputWarning
from talbp.line import Line, Task
from talbp.restrictions import Apart, Closed, Fixed, SameStation, Synchronous
from talbp.result import Interrupted, Result

__all__ = [
    "Apart",
    "Assignment",
    "Closed",
    "Fixed",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Line",
    "Result",
    "SameStation",
    "Synchronous",
    "Task",
    "check",
]
