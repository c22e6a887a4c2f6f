"""The line as one call sees it, under its arguments, and what that call has to say besides its answer."""

import dataclasses
import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from types import FrameType

from talbp.errors import InputError, InputWarning, in_words
from talbp.model.keywords import LineChanges
from talbp.model.line import Line
from talbp.model.models import overload_limit
from talbp.model.result import Result
from talbp.model.shift import Shift
from talbp.model.validate import ensure_line
from talbp.model.workers import Worker
from talbp.units import Time, whole_number

Names = str | Iterable[str]


@dataclass
class Remarks:
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    absent: tuple[Worker, ...] = ()

    def warn(self, message: str) -> None:
        self.warnings.append(message)
        warnings.warn(message, InputWarning, stacklevel=_callers_level())

    def added_to(self, result: Result, seconds: float) -> Result:
        notes = (*self.notes, *result.notes)
        return self.with_warnings(
            dataclasses.replace(result, notes=notes, absent=self.absent, seconds=round(seconds, 4))
        )

    def with_warnings(self, result: Result) -> Result:
        """Those of the line's reader come first."""
        return dataclasses.replace(result, warnings=(*result.line.warnings, *self.warnings))


def _callers_level() -> int:
    """How far up the first frame outside the package lies, which is the one that a warning should name."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__name__", "").startswith("talbp."):
        frame = frame.f_back
        level += 1
    return level


def adjusted(
    line: Line, sides: int | None, overload: Time | None, remarks: Remarks, split: Names = (), absent: Names = ()
) -> Line:
    line = ensure_line(line)
    changes: LineChanges = {}
    if sides is not None and whole_number(sides, "sides", 1, 2) != line.sides:
        changes["sides"] = sides
    if overload is not None and overload_limit(overload) != line.overload:
        if line.has_variants:
            changes["overload"] = overload
        else:
            remarks.warn("the overload has no effect, as the line has no models")
    line = line.replace(**changes) if changes else line
    if operations := _names(split, "split"):
        line = line.split(operations)
    return without_absent(line, absent, remarks)


def without_absent(line: Line, absent: Names, remarks: Remarks) -> Line:
    if not (names := _names(absent, "absent")):
        return line
    present = line.without_workers(names)
    remarks.absent = tuple(worker for worker in line.workers if worker.name not in present._worker_named)
    missing = [worker.name for worker in remarks.absent]
    remarks.notes.append(f"{in_words(missing)} {'is' if len(missing) == 1 else 'are'} absent.")
    return present


def _names(given: Names | None, keyword: str) -> list[str]:
    if given is None:
        return []
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{keyword} takes a name or a list of names, not {given!r}", place=keyword)
    return names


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
