"""What a method is given and what it gives back, in ticks and row numbers."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from talbp import _native
from talbp.model.line import Line
from talbp.model.result import Status
from talbp.solving.bridge import Columns
from talbp.solving.parameters import Parameters
from talbp.solving.question import Measure, Question


class Outcome(NamedTuple):
    status: Status
    balance: _native.Solution | None
    bound: int
    """On the question's objective."""
    operator_bound: int
    restrictions: list[int]
    """Those in conflict, or those that the closest attempt broke."""
    closest: _native.Solution | None = None
    """Without a balance, the attempt that came closest."""


NOTHING_KNOWN = Outcome("unknown", None, 0, 0, [])


@dataclass(frozen=True, kw_only=True)
class Run:
    line: Line
    native: _native.Line
    question: Question[int]
    method: str
    seed: int
    threads: int
    iterations: int | None
    parameters: Parameters
    start: _native.Solution | None
    """A valid balance within the limits, which the result must not be worse than."""
    draft: _native.Solution | None = None
    """A start that breaks rules or lacks tasks. The core begins by repairing it."""
    watch: _native.Watch
    """Says when to stop: at the deadline, on Ctrl-C, or when the caller asks."""
    on_best: Callable[[Outcome], bool] | None
    """Is told of each new best balance, and returns true to stop the search."""
    warn: Callable[[str], None]
    """Warns the caller, and keeps the sentence for the result."""
    counts: Counter[str] = field(default_factory=Counter)
    """What a method counts of its own work, for a study: `decodes` are the orders and chromosomes that it scored."""

    @property
    def stations(self) -> int | None:
        return self.question.stations

    @property
    def cycle_time(self) -> int | None:
        return self.question.cycle_time

    @property
    def operators(self) -> int | None:
        return self.question.operators

    def measured(self, balance: _native.Solution, measure: Measure) -> int:
        value: int = getattr(balance, measure)
        return value

    def score(self, balance: _native.Solution) -> tuple[int, int]:
        """The objective, then the second measure or else 0. Lower is better."""
        first, *others = [self.measured(balance, measure) for measure in self.question.measures]
        return first, sum(others)

    def admits(self, balance: _native.Solution) -> bool:
        """Whether a balance keeps the limits of the question."""
        return all(self.measured(balance, measure) <= most for measure, most in self.question.limits.items())

    def judged(self, known: Outcome) -> Outcome:
        """With the status that its bounds give its balance, if it has one."""
        if known.balance is None:
            return known
        value, operators = self.score(known.balance)
        is_proven = value <= known.bound and operators <= known.operator_bound
        return known._replace(status="optimal" if is_proven else "feasible", restrictions=[])

    def offer(self, known: Outcome, found: _native.Solution | Columns) -> Outcome:
        """What is known once this valid balance is, which is reported if it keeps the limits and is a new best."""
        balance = found if isinstance(found, _native.Solution) else _native.Solution.of_columns(self.native, found)
        if not self.admits(balance):
            return known
        if known.balance is not None and self.score(balance) >= self.score(known.balance):
            return known
        known = self.judged(known._replace(balance=balance))
        if self.on_best and self.on_best(known):
            self.watch.stop()
        return known
