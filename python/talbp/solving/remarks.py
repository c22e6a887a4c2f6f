"""What one call has to say besides its answer."""

import dataclasses
import sys
import warnings
from dataclasses import dataclass, field
from types import FrameType

from talbp.errors import InputWarning
from talbp.model.result import Result


@dataclass
class Remarks:
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def warn(self, message: str) -> None:
        self.warnings.append(message)
        warnings.warn(message, InputWarning, stacklevel=_callers_level())

    def added_to(self, result: Result, seconds: float) -> Result:
        notes = (*self.notes, *result.notes)
        return dataclasses.replace(result, warnings=tuple(self.warnings), notes=notes, seconds=round(seconds, 4))


def _callers_level() -> int:
    """How far up the first frame outside the package lies, which is the one that a warning should name."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__name__", "").startswith("talbp."):
        frame = frame.f_back
        level += 1
    return level
