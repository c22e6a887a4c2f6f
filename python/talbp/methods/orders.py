"""What a search over task orders stands on: the decoder, the trial cycle time, and the best balance so far."""

import math
import random
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from talbp import _native
from talbp.methods.staffing import Crew, Staffing
from talbp.solving.bridge import Columns
from talbp.solving.decoder import weights_and_penalties
from talbp.solving.run import Outcome, Run

Scored = tuple[float, int, bool]
Searched = tuple[list[int], Scored, tuple[list[int], int] | None, int]

TASKS_PER_THREAD = 50
"""On a shorter line an iteration takes less time than starting a thread."""
RESTAFFING = 0.3
"""The share of iterations that try an operator at another station, where operators are short."""
STEPS_PER_TICK = 100
"""The finest steps of the trial cycle time, where cycle times are means over models."""
PATIENCE = 4000
"""Over the number of tasks, the iterations without a new best after which a guided search moves its ceiling."""
LEAP = 0.3
"""The share of the gap to the bound by which that ceiling goes below the best balance."""
RISE = 0.02
"""The most that it rises by at a time."""


class Solution(NamedTuple):
    order: list[int]
    fitness: float
    trial: int
    """The trial cycle time at which it has this fitness."""
    staffing: Staffing = Staffing(0)


@dataclass
class Standing:
    """What all the searches of one run share."""

    run: Run
    known: Outcome
    guide: _native.Guide
    rng: random.Random
    model: Columns | None = None
    """A balance whose busiest stations get the operators first."""
    order: list[int] | None = None
    """The order that gave the best balance."""


class Orders:
    """Scores and improves orders for some stations and operators, and offers each valid balance that is a new best."""

    def __init__(self, standing: Standing, stations: int, operators: int | None = None) -> None:
        self.standing, self.run, self.rng = standing, standing.run, standing.rng
        run, self.parameters = self.run, self.run.parameters
        self.crew = Crew(run, stations, operators)
        self.staffing = self.crew.first(self.known.balance.columns(run.native) if self.known.balance else standing.model)
        self.stations = self.staffing.stations
        self.decoder = self._new_decoder(self.staffing)
        self.is_guided = bool(self.parameters.guided)
        self.threads = min(run.threads, 1 + len(run.line.tasks) // TASKS_PER_THREAD) if self.is_guided else 1
        self.resolution = run.native.resolution
        self.whole_line, self.work = self.decoder.work, self.decoder.work / self.resolution
        """The cycle time of one station that does it all, as the core counts it and in ticks."""
        self.step = max(run.native.step * max(1, self.resolution // STEPS_PER_TICK), self.decoder.grain)
        self.is_timed = run.cycle_time is not None
        """Whether the cycle time is given, so that one balance within it is all that is wanted."""
        self.shortest = math.inf if self.known.balance is None or self.is_timed else run.score(self.known.balance)[0]
        """The cycle time of the best valid balance."""
        self.ceiling, self.stalled = math.inf, 0
        """A guided search keeps the trial cycle time under it, even while its best balance is far above."""
        self.closest: Solution | None = None
        """Until there is a valid balance, the fittest order."""
        seats = self.stations * run.line.sides - len(self.staffing.closed)
        first = int(self.parameters.alpha * self.whole_line / max(seats, 1))
        self.trial = self._within_bounds(min(first, self.whole_line)) if run.cycle_time is None else run.cycle_time

    @property
    def known(self) -> Outcome:
        return self.standing.known

    @property
    def is_done(self) -> bool:
        """Whether the cycle time has reached its bound, or the one that was given."""
        return self.shortest <= (self.known.bound if self.run.cycle_time is None else self.run.cycle_time)

    def evaluate(self, order: list[int]) -> Solution:
        return self._adopt(self.trial, [(order, self._decode(order, self.trial), None, 0)])[0]

    def refresh(self, solution: Solution) -> Solution:
        """The solution at today's trial cycle time, while there is time."""
        if solution.trial == self.trial or self.run.watch.must_stop():
            return solution
        self._staff(solution.staffing)
        return self.evaluate(solution.order)

    def refresh_all(self, solutions: list[Solution]) -> list[Solution]:
        """All at one trial cycle time, so that they can be compared. Refreshing one may lower it for the others."""
        while any(solution.trial != self.trial for solution in solutions) and not self.run.watch.must_stop():
            solutions = [self.refresh(solution) for solution in solutions]
        return solutions

    def neh(self, solution: Solution) -> Solution:
        if self.run.watch.must_stop():
            return solution
        return fittest(self._search(self.decoder.neh, [solution.order] * self.threads, self.trial))

    def reconstruct(self, solution: Solution, ruins: list[tuple[list[int], list[int]]]) -> list[Solution]:
        """Puts the removed tasks back into each partial order of a solution, side by side."""
        is_varied = self.crew.operators is not None and self.rng.random() < RESTAFFING
        self._staff(self.crew.varied(solution.staffing, self.rng) if is_varied else solution.staffing)
        orders, parked = [partial + removed for partial, removed in ruins], len(ruins[0][1])
        return self._search(self.decoder.reconstruct, orders, self.trial, parked, lower=False)

    def local_search(self, solutions: list[Solution], tour: list[int]) -> Solution:
        """Improves the solutions side by side, and returns the fittest."""
        kind = self.parameters.local_search
        if kind == "none" or self.is_done or self.run.watch.must_stop():
            self._lower_trial()
            return fittest(solutions)
        orders, newer = [solution.order for solution in solutions], tour if kind == "newer" else None
        return fittest(self._search(self.decoder.local_search, orders, solutions[0].trial, newer))

    def bisect(self, order: list[int]) -> None:
        """Looks for the shortest trial cycle time that this order meets."""
        low, high = self.known.bound // self.step, int(min(self.shortest, self.whole_line)) // self.step
        middle = min(self.trial // self.step, high - 1) if self.shortest == math.inf else (low + high) // 2
        while not self.is_timed and low < high and not self.run.watch.must_stop():
            reached = self._decode(order, middle * self.step)[1] // self.step
            low, high = (low, reached) if reached <= middle else (middle + 1, min(high, reached))
            middle = (low + high) // 2
        if self.is_guided and not self.is_timed:
            self.ceiling = min(self.ceiling, max(high * self.step, self.known.bound))
            self.trial = int(self.ceiling)
        self._lower_trial()

    def end_iteration(self) -> None:
        if self.is_timed:
            return
        if self.ceiling < math.inf:
            self._move_ceiling()
        elif self.shortest == math.inf:
            self.trial = min(self.whole_line, self.trial + max(self.step, self.trial // 20))

    def breaches(self) -> list[int]:
        """The restrictions that the closest attempt broke."""
        if self.closest is None:
            return []
        self._staff(self.closest.staffing)
        decoded = self.decoder.decode(self.closest.order, self.closest.trial, self.run.watch)
        return decoded[2] if decoded else []

    def _move_ceiling(self) -> None:
        """Down once it is met. After a stall it goes up towards the best balance, and from there down again."""
        self.stalled += 1
        is_stalled = self.stalled > PATIENCE // len(self.run.line.tasks)
        if self.shortest <= self.ceiling or (is_stalled and self.shortest <= self.ceiling + self.step):
            self.ceiling = self.shortest - max(self.step, int(LEAP * (self.shortest - self.known.bound)))
        elif is_stalled:
            rise = min(RISE * self.ceiling, (self.shortest - self.ceiling) / 2)
            self.ceiling = min(self.whole_line, self.ceiling + max(self.step, int(rise)))
        else:
            return
        self.stalled = 0
        self.trial = self._within_bounds(int(self.ceiling))

    def _staff(self, staffing: Staffing) -> None:
        if staffing != self.staffing:
            self.staffing, self.decoder = staffing, self._new_decoder(staffing)

    def _new_decoder(self, staffing: Staffing) -> _native.Decoder:
        weights, penalties = weights_and_penalties(self.run.line, self.parameters)
        return self.standing.guide.decoder(staffing.stations, weights, penalties, staffing.closed)

    def _search(
        self,
        search: Callable[..., list[Searched]],
        orders: list[list[int]],
        trial: int,
        *more: object,
        lower: bool = True,
    ) -> list[Solution]:
        starts = [(order, self.rng.getrandbits(64)) for order in orders]
        return self._adopt(trial, search(starts, (trial, self.is_guided, self.run.watch), *more), lower)

    def _adopt(self, trial: int, searches: list[Searched], lower: bool = True) -> list[Solution]:
        solutions = [Solution(order, fitness, trial, self.staffing) for order, (fitness, _, _), _, _ in searches]
        self.run.tally["decodes"] += sum(rated for *_, rated in searches)
        shortest = min((found for _, _, found, _ in searches if found), key=lambda found: found[1], default=None)
        if shortest and shortest[1] < self.shortest:
            self._decode(shortest[0], trial)
        if self.known.balance is None:
            self.closest = fittest([self.closest, *solutions] if self.closest else solutions)
        if lower:
            self._lower_trial()
        return solutions

    def _decode(self, order: list[int], trial: int) -> Scored:
        """Scores the order, and keeps its balance if that is a new best."""
        began = time.thread_time()
        self.run.tally["decodes"] += 1
        decoded = self.decoder.decode(order, trial, self.run.watch)
        if decoded is None:
            return math.inf, self.whole_line, False
        balance, (fitness, reached, is_valid), _ = decoded
        # A search that is stopped still ends its decode, scores its order, and has its best balance decoded.
        self.run.watch.hasten(3 * (time.thread_time() - began))
        if is_valid and reached < self.shortest:
            self.shortest, self.stalled = reached, 0
            if self.run.cycle_time is None or reached <= self.run.cycle_time:
                self.standing.known, self.standing.order = self.run.offer(self.known, balance), order
        return fitness, reached, is_valid

    def _lower_trial(self) -> None:
        if not self.is_timed and self.shortest < math.inf:
            self.trial = self._within_bounds(int(min(self.shortest - self.step, self.ceiling)))

    def _within_bounds(self, trial: int) -> int:
        return max(trial, self.known.bound)


def fittest(solutions: list[Solution]) -> Solution:
    return min(solutions, key=lambda solution: solution.fitness)
