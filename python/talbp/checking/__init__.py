"""The rules of a balance, and its timetable. Nothing here shares code with the solvers."""

from talbp.checking.checker import Examined, check, examine, untimed_violations
from talbp.checking.completing import with_helpers, with_workers
from talbp.checking.rules import Violation
from talbp.checking.schedule import Block, Operator, Timetable, Timing, timetable

__all__ = [
    "Block",
    "Examined",
    "Operator",
    "Timetable",
    "Timing",
    "Violation",
    "check",
    "examine",
    "timetable",
    "untimed_violations",
    "with_helpers",
    "with_workers",
]
