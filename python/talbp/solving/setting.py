"""The line as one call sees it, under its arguments, and what that call has to say besides its answer."""

import dataclasses
import sys
import warnings
from dataclasses import dataclass, field
from types import FrameType

from talbp.errors import InputError, InputWarning
from talbp.model.keywords import LineChanges
from talbp.model.line import Line
from talbp.model.models import overload_limit
from talbp.model.result import Result
from talbp.model.shift import Shift
from talbp.model.validate import ensure_line
from talbp.units import Time, whole_number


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


def adjusted(line: Line, sides: int | None, overload: Time | None, remarks: Remarks) -> Line:
    line = ensure_line(line)
    changes: LineChanges = {}
    if sides is not None and whole_number(sides, "sides", 1, 2) != line.sides:
        changes["sides"] = sides
    if overload is not None and overload_limit(overload) != line.overload:
        if line.models:
            changes["overload"] = overload
        else:
            remarks.warn("the overload has no effect, as the line has no models")
    return line.replace(**changes) if changes else line


def demanded(
    line: Line, cycle_time: Time | None, demand: Time | str | None, remarks: Remarks
) -> tuple[Line, Time | None]:
    """The line under this demand, and the cycle time that the arguments ask for, if they ask for one."""
    if demand is None:
        return line, cycle_time
    if cycle_time is not None:
        raise InputError("give the cycle time (--cycle-time) or the demand (--demand), not both", place="the demand")
    is_change = isinstance(demand, str)
    if is_change and line.cycle_time is not None:
        takt = _takt_of(Shift(line.cycle_time, demand=1).with_demand(demand))
        remarks.notes.append(f"The takt is the cycle time of {line.cycle_time} with the demand at {demand}: {takt}.")
        return line.replace(cycle_time=takt, shift=None), takt
    if line.shift is None:
        raise InputError(
            "the line gives no shift time, so a demand gives no takt: add Shift time, Breaks and Demand to its "
            "values, or give the cycle time (--cycle-time)",
            place="the demand",
        )
    shift = line.shift.with_demand(demand)
    if is_change:
        remarks.notes.append(f"The demand is {line.shift.demand} {str(demand).strip()} = {shift.demand}.")
    remarks.notes.append(arithmetic(shift, line.unit))
    return line.replace(cycle_time=None, shift=shift), _takt_of(shift)


def own_takt(line: Line, remarks: Remarks) -> Time | None:
    """The takt that the line itself gives, with its arithmetic where that comes from a shift."""
    if line.cycle_time is None and line.shift is not None and line.takt is not None:
        remarks.notes.append(arithmetic(line.shift, line.unit))
    return line.takt


def arithmetic(shift: Shift, unit: str) -> str:
    return f"The takt is {shift}{f' {unit}' if unit else ''}."


def _takt_of(shift: Shift) -> Time:
    if not shift.takt:
        raise InputError("the demand is so high that it leaves no time for a product", place="the demand")
    return shift.takt
