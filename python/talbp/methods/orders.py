"""What a search over task orders stands on: the decoder, the trial cycle time, and the best balance so far."""

import dataclasses
import math
import random
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from talbp.solving import native
from talbp.solving.decoder import native_decoder
from talbp.solving.run import Outcome, Run

Scored = tuple[float, int, bool]
Searched = tuple[list[int], Scored, tuple[list[int], int] | None]


class Solution(NamedTuple):
    order: list[int]
    fitness: float
    trial: int
    """The trial cycle time at which it has this fitness."""


class Orders:
    """Scores and improves orders for one number of stations, and keeps the best valid balance that they decode to."""

    def __init__(self, run: Run, stations: int, known: Outcome, rng: random.Random) -> None:
        self.run, self.parameters, self.stations, self.known, self.rng = run, run.parameters, stations, known, rng
        self.decoder = native_decoder(run.line, run.native, stations, run.parameters)
        self.work, self.step = sum(run.line._indexed.ticks), run.native.step
        self.shortest = math.inf if known.balance is None or run.stations is None else run.score(known.balance)[0]
        """The cycle time of the best valid balance."""
        self.closest: Solution | None = None
        """Until there is one, the fittest order."""
        first = int(self.parameters.alpha * self.work / (stations * run.line.sides))
        self.trial = self._within_bounds(min(first, self.work)) if run.cycle_time is None else run.cycle_time

    @property
    def is_done(self) -> bool:
        """Whether the cycle time has reached its bound, or the one that was given."""
        return self.shortest <= (self.known.bound if self.run.cycle_time is None else self.run.cycle_time)

    def evaluate(self, order: list[int]) -> Solution:
        return self._adopt(self.trial, (order, self._decode(order, self.trial), None))

    def refresh(self, solution: Solution) -> Solution:
        """The solution at today's trial cycle time, while there is time."""
        return solution if solution.trial == self.trial or self.run.watch.must_stop() else self.evaluate(solution.order)

    def refresh_all(self, solutions: list[Solution]) -> list[Solution]:
        """All at one trial cycle time, so that they can be compared. Refreshing one may lower it for the others."""
        while any(solution.trial != self.trial for solution in solutions) and not self.run.watch.must_stop():
            solutions = [self.refresh(solution) for solution in solutions]
        return solutions

    def neh(self, solution: Solution) -> Solution:
        if self.run.watch.must_stop():
            return solution
        return self._adopt(self.trial, self.decoder.neh(solution.order, self.trial, self._seed(), self.run.watch))

    def reconstruct(self, partial: list[int], removed: list[int]) -> Solution:
        searched = self.decoder.reconstruct(partial + removed, self.trial, self._seed(), self.run.watch, len(removed))
        return self._adopt(self.trial, searched, lower=False)

    def local_search(self, solution: Solution, tour: list[int]) -> Solution:
        kind, trial = self.parameters.local_search, solution.trial
        if kind == "none" or self.is_done or self.run.watch.must_stop():
            self._lower_trial()
            return solution
        order, newer = solution.order, tour if kind == "newer" else None
        return self._adopt(trial, self.decoder.local_search(order, trial, self._seed(), self.run.watch, newer))

    def bisect(self, order: list[int]) -> None:
        """Looks for the shortest trial cycle time that this order meets."""
        low, high = self.known.bound // self.step, int(min(self.shortest, self.work)) // self.step
        middle = min(self.trial // self.step, high - 1) if self.shortest == math.inf else (low + high) // 2
        while self.run.cycle_time is None and low < high and not self.run.watch.must_stop():
            reached = self._decode(order, middle * self.step)[1] // self.step
            low, high = (low, reached) if reached <= middle else (middle + 1, min(high, reached))
            middle = (low + high) // 2
        self._lower_trial()

    def end_iteration(self) -> None:
        if self.shortest == math.inf and self.run.cycle_time is None:
            self.trial = min(self.work, self.trial + max(self.step, self.trial // 20))

    def breaches(self) -> list[int]:
        """The restrictions that the closest attempt broke."""
        return self.decoder.decode(self.closest.order, self.closest.trial)[2] if self.closest else []

    def _adopt(self, trial: int, searched: Searched, lower: bool = True) -> Solution:
        order, (fitness, _, _), shortest = searched
        solution = Solution(order, fitness, trial)
        if shortest and shortest[1] < self.shortest:
            self._decode(shortest[0], trial)
        if self.known.balance is None and (self.closest is None or fitness < self.closest.fitness):
            self.closest = solution
        if lower:
            self._lower_trial()
        return solution

    def _decode(self, order: list[int], trial: int) -> Scored:
        """Scores the order, and keeps its balance if that is a new best."""
        began = time.thread_time()
        balance, (fitness, reached, is_valid), _ = self.decoder.decode(order, trial)
        # A search that is stopped still ends its decode, scores its order, and has its best balance decoded.
        self.run.watch.hasten(3 * (time.thread_time() - began))
        if is_valid and reached < self.shortest:
            self.shortest = reached
            if self.run.cycle_time is None or reached <= self.run.cycle_time:
                self.known = self.run.offer(self.known, balance)
        return fitness, reached, is_valid

    def _lower_trial(self) -> None:
        if self.run.cycle_time is None and self.shortest < math.inf:
            self.trial = self._within_bounds(int(self.shortest) - self.step)

    def _within_bounds(self, trial: int) -> int:
        return max(trial, self.known.bound)

    def _seed(self) -> int:
        return self.rng.getrandbits(64)


Algorithm = Callable[[Orders, list[int], random.Random], Iterator[None]]
"""Improves on a start order for ever, and yields after each iteration."""


def search_orders(run: Run, algorithm: Algorithm) -> Outcome:
    """Drives an algorithm to the run's limits. Only what its decoder finds, or the given start, is an answer."""
    known = native.search(dataclasses.replace(run, method="bounds", on_best=None), share=0.25)
    if known.status == "infeasible":
        return known
    known = known._replace(status="unknown", balance=None)
    if run.start:
        known = run.offer(known, run.start)
    rng, start = random.Random(run.seed), run.native.weighted_order()
    if run.stations is None:
        return _fewest_stations(run, algorithm, known, start, rng)
    orders = Orders(run, run.stations, known, rng)
    if run.parameters.bisect:
        orders.bisect(start)
    _drive(orders, algorithm(orders, start, rng), run.iterations)
    return orders.known if orders.known.balance else orders.known._replace(restrictions=orders.breaches())


def _drive(orders: Orders, iterations: Iterator[None], limit: int | None, seconds_kept: float = 0.0) -> None:
    for done, _ in enumerate(iterations):
        if orders.is_done or done == limit or orders.run.watch.left() <= seconds_kept:
            return
        orders.end_iteration()


def _fewest_stations(run: Run, algorithm: Algorithm, known: Outcome, start: list[int], rng: random.Random) -> Outcome:
    """Searches for rising numbers of stations, each with half the time that is left."""
    # With stations to spare, the start order alone gives a balance, unless it breaks a restriction.
    most = run.native.reach + len(start)
    orders = Orders(run, most + 1, known, rng)
    orders.evaluate(start)
    known = orders.known
    for stations in range(known.bound, run.score(known.balance)[0] if known.balance else most + 1):
        if run.watch.must_stop():
            break
        orders = Orders(run, stations, known, rng)
        is_last = known.balance is not None and stations + 1 == run.score(known.balance)[0]
        left = run.watch.left()
        _drive(orders, algorithm(orders, start, rng), run.iterations, 0 if is_last or left > 1e9 else left / 2)
        if orders.is_done:
            return orders.known
    return known if known.balance else known._replace(restrictions=orders.breaches())
