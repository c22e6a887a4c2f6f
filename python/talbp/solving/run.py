"""What a method is given and what it gives back, in ticks and row numbers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from talbp import _native
from talbp.model.line import Line
from talbp.model.result import Status
from talbp.solving.bridge import Columns
from talbp.solving.parameters import Parameters


class Outcome(NamedTuple):
    status: Status
    balance: Columns | None
    bound: int
    """On the cycle time, or on the stations where the cycle time is given."""
    operator_bound: int
    restrictions: list[int]
    """Those in conflict, or those that the closest attempt broke."""


@dataclass(frozen=True, kw_only=True)
class Run:
    line: Line
    native: _native.Line
    stations: int | None
    cycle_time: int | None
    """One of `stations` and `cycle_time` is given, and the other is minimised."""
    method: str
    seed: int
    threads: int
    iterations: int | None
    parameters: Parameters
    start: Columns | None
    watch: _native.Watch
    """Says when to stop: at the deadline, on Ctrl-C, or when the caller asks."""
    on_best: Callable[[Outcome], bool] | None
    """Is told of each new best balance, and returns true to stop the search."""

    def score(self, balance: Columns) -> tuple[int, int]:
        """The objective, then the operators where they count. Lower is better."""
        stations, sides, starts = balance
        if self.cycle_time is None:
            return max(map(int.__add__, starts, self.line._indexed.ticks)), 0
        return max(stations) + 1, len(set(zip(stations, sides, strict=True)))

    def judged(self, known: Outcome) -> Outcome:
        """With the status that its bounds give its balance, if it has one."""
        if known.balance is None:
            return known
        value, operators = self.score(known.balance)
        is_proven = value <= known.bound and operators <= known.operator_bound
        return known._replace(status="optimal" if is_proven else "feasible", restrictions=[])

    def offer(self, known: Outcome, balance: Columns) -> Outcome:
        """What is known once this valid balance is, which is reported if it is a new best."""
        if known.balance is not None and self.score(balance) >= self.score(known.balance):
            return known
        known = self.judged(known._replace(balance=balance))
        if self.on_best and self.on_best(known):
            self.watch.stop()
        return known
