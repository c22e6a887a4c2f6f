"""Short searches on changed copies of a line, which tell what a conflict depends on."""

import dataclasses
import math
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from talbp import _native
from talbp.model.line import Line
from talbp.solving import bridge, native
from talbp.solving.question import Measure, Question
from talbp.solving.run import NOTHING_KNOWN, Outcome, Run
from talbp.units import Time

ITERATIONS = 8
LEAST_SECONDS = 0.1
MOST_SECONDS = 1.0
MOST_PROBES = 300
MOST_TASKS_PROBED = 400_000
"""In all probes together."""
ENDLESS = 1e9  # seconds

Member = TypeVar("Member")


def narrowed(members: Sequence[Member], is_impossible: Callable[[list[Member]], bool]) -> list[Member]:
    """Those members of an impossible set that it cannot do without. Of several choices, the earlier members stay."""

    def chosen(numbers: Iterable[int]) -> list[Member]:
        return [members[number] for number in sorted(numbers)]

    return chosen(_native.narrow(len(members), lambda numbers: is_impossible(chosen(numbers))))


class Prober:
    """Has one budget for a whole explanation. Once that is spent, every answer is "unknown"."""

    def __init__(self, run: Run) -> None:
        self.line = run.line
        self._run = run
        self._probes_left = min(MOST_PROBES, MOST_TASKS_PROBED // len(run.line.tasks))
        left = run.watch.left()
        # A run that is limited by its work must repeat, so its wording cannot depend on the clock.
        seconds = math.inf if left > ENDLESS else min(max(left, LEAST_SECONDS), MOST_SECONDS)
        self._deadline = time.perf_counter() + seconds

    @property
    def is_spent(self) -> bool:
        return self._probes_left <= 0 or time.perf_counter() >= self._deadline

    def without(self, question: Question[Time], lifted: Iterable[Measure]) -> Question[Time]:
        changes: dict[str, Any] = dict.fromkeys(lifted)
        freer = dataclasses.replace(question, **changes)
        if freer.limits:
            return freer
        _, scale, ticks, *_ = self.line._indexed
        return Question(cycle_time=scale.time(max(1, sum(ticks))))

    def outcome(self, line: Line, question: Question[Time]) -> Outcome:
        """The search ends at its first balance."""
        if self.is_spent:
            return NOTHING_KNOWN
        self._probes_left -= 1
        core_line = bridge.native_line(line, question.max_copies)
        probe = dataclasses.replace(
            self._run,
            line=line,
            native=core_line,
            question=bridge.in_core_units(question, line, core_line),
            method="auto",
            seed=0,
            threads=1,
            iterations=ITERATIONS,
            start=None,
            draft=None,
            watch=_native.Watch(self._deadline - time.perf_counter(), None),
            on_best=lambda _: True,
        )
        outcome = native.search(probe)
        probe.watch.raise_pending()
        return outcome

    def refutes(self, line: Line, question: Question[Time], **changes: Any) -> bool:
        """Whether the line, with these changes, is proven to have no balance."""
        return not self.is_spent and self.outcome(line.replace(**changes), question).status == "infeasible"
