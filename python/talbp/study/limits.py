"""The limit on each run, which is the same for every method."""

import math
from dataclasses import dataclass

from talbp.errors import InputError
from talbp.model.line import Line
from talbp.solving.parameters import Parameters
from talbp.units import real_number, whole_number


@dataclass(frozen=True)
class Limits:
    rho: float | None
    time_limit: float | None
    iterations: int | None

    @classmethod
    def of(cls, rho: float | None, time_limit: float | None, iterations: int | None) -> "Limits":
        """With none given, the published rho."""
        if rho is not None and time_limit is not None:
            raise InputError("give a time limit or rho, not both")
        if rho is None and time_limit is None and iterations is None:
            rho = Parameters().rho
        return cls(
            None if rho is None else real_number(rho, "rho", most=1e9),
            None if time_limit is None else real_number(time_limit, "the time limit", most=1e9),
            None if iterations is None else whole_number(iterations, "iterations", 0, 2**63),
        )

    def seconds(self, line: Line) -> float | None:
        return self.time_limit if self.rho is None else len(line.tasks) ** 2 * self.rho / 1000

    def effort(self, line: Line) -> float:
        """About in proportion to the time that a run takes."""
        return self.seconds(line) or math.pow(len(line.tasks), 2)

    def __str__(self) -> str:
        said = {"rho {:g}": self.rho, "a time limit of {:g} s": self.time_limit, "iterations {}": self.iterations}
        return " and ".join(words.format(value) for words, value in said.items() if value is not None)
