"""The rules of a balance. Nothing here shares code with the solvers."""

from talbp.checking.breach import Breach
from talbp.checking.checker import Examined, check, cycle_time, examine

__all__ = ["Breach", "Examined", "check", "cycle_time", "examine"]
