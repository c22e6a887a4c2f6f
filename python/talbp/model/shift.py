"""The takt: the cycle time that meets a demand."""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from talbp.errors import InputError
from talbp.units import FINEST, Scale, Time, exact, millionths

_CHANGE = re.compile(r"\s*([-+][0-9]{1,9}(?:\.[0-9]{1,9})?)\s*%\s*")


@dataclass(frozen=True, slots=True)
class Shift:
    """The length of a shift and of its breaks, in the unit of the task times, and the products wanted from it."""

    time: Time
    breaks: Time = 0
    demand: Time | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "time", exact(self.time, "the shift time"))
        object.__setattr__(self, "breaks", exact(self.breaks, "the time of the breaks"))
        if self.breaks >= self.time:
            cause = f"breaks of {self.breaks} leave nothing of the shift time of {self.time}"
            raise InputError(cause, place="the shift time")
        if self.demand is not None:
            object.__setattr__(self, "demand", exact(self.demand, "the demand"))
            if not self.demand:
                raise InputError("the demand must be above zero", place="the demand")

    @property
    def takt(self) -> Time | None:
        """The working time for one product, cut off after six decimals so that it meets the demand."""
        if self.demand is None:
            return None
        working = _fraction(self.time) - _fraction(self.breaks)
        return Scale().time(math.floor(working / _fraction(self.demand) * FINEST))

    def with_demand(self, demand: Time | str) -> Self:
        """For another demand: a number, or a change such as `"+12%"`."""
        if not isinstance(demand, str):
            return replace(self, demand=demand)
        if not (change := _CHANGE.fullmatch(demand)):
            raise InputError(f"the demand {demand!r} is neither a number nor a change such as +12%", place="the demand")
        if self.demand is None:
            raise InputError(f"the line gives no demand to change by {demand}; give a number", place="the demand")
        changed = _fraction(self.demand) * (1 + Fraction(change[1]) / 100)
        return replace(self, demand=max(float(changed), 0))

    def __str__(self) -> str:
        working = f"({self.time} shift time − {self.breaks} breaks)" if self.breaks else f"{self.time} shift time"
        return working if self.demand is None else f"{working} / {self.demand} demand = {self.takt}"


def _fraction(number: Time) -> Fraction:
    return Fraction(millionths(number, "it")[0], FINEST)
