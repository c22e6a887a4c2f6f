"""From what is known to an optimum or a conflict, by models that each ask for something better."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import assert_never

from talbp import _native
from talbp.methods.cpsat.model import Model, model_of
from talbp.methods.cpsat.placement import StoppedError
from talbp.methods.cpsat.problem import Problem, TooLargeError
from talbp.methods.cpsat.solver import Found, Solver
from talbp.solving.run import Outcome, Run

SPARE_SHARE = 0.25
SPARE_STATIONS = 2
"""Beyond those that the work fills, on the first try for the fewest stations."""


def minimise(run: Run, problem: Problem, known: Outcome, narrow: bool) -> Outcome:
    """With `narrow`, each task is held to its window of mated-stations."""
    search = _Search(run, problem, known, narrow)
    with contextlib.suppress(StoppedError):
        if search.is_exhausted() and search.known.balance is None:
            conflict = _native.narrow(len(run.line.restrictions), search.is_impossible)
            return Outcome("infeasible", None, 0, 0, conflict)
    return run.judged(search.known)


class _Search:
    def __init__(self, run: Run, problem: Problem, known: Outcome, narrow: bool) -> None:
        self.run = run
        self.problem = problem
        self.known = known
        self.narrow = narrow
        self.solver = Solver(run)
        self.to_beat = run.score(known.balance) if known.balance else None

    def is_exhausted(self) -> bool:
        """Searches, and returns whether it is proven that nothing is better than what was known before."""
        match self.run.question.objective:
            case "cycle_time":
                may_be_better = self._shortest_cycle(self.problem)
            case "stations":
                may_be_better = self._fewest_stations(self.problem)
            case "operators":
                may_be_better = self._fewest_operators(self.problem)
            case other:
                assert_never(other)
        if not may_be_better and self.to_beat:
            self._raise(*self.to_beat)
        return not may_be_better

    def is_impossible(self, numbers: list[int]) -> bool:
        """Whether these restrictions alone are proven to leave no balance."""
        with contextlib.suppress(StoppedError, TooLargeError):
            model = self._model(replace(self.problem, rules=[self.problem.rules[number] for number in numbers]))
            return (
                model is None or self.solver.solve(model.model, lambda _: None, model.problem.may_be_presolved) is None
            )
        return False

    def _shortest_cycle(self, problem: Problem) -> bool:
        resolution = self.run.native.resolution
        if self.to_beat:
            problem = replace(problem, cycle_time=Fraction(self.to_beat[0] - 1, resolution))
        if not (model := self._model(problem)):
            return False
        part = Fraction(problem.step * resolution, problem.parts)
        model.minimise_cycle(math.ceil(self.known.bound / part))
        return self._solve(model, lambda bound: (math.ceil(bound * part), 0))

    def _fewest_operators(self, problem: Problem) -> bool:
        if not (model := self._model(problem)):
            return False
        model.minimise_count(model.operators, self.known.bound, self.to_beat[0] if self.to_beat else None)
        return self._solve(model, lambda bound: (bound, 0))

    def _fewest_stations(self, problem: Problem) -> bool:
        """Without a balance to go by, the line is made longer until one fits."""
        if self.to_beat:
            return self._fewest_stations_within(replace(problem, most_stations=self.to_beat[0]))
        filled = max(map(sum, problem.times)) // max(problem.latest * problem.line.sides, 1)
        stations = int(max(filled, self.known.bound) * (1 + SPARE_SHARE)) + SPARE_STATIONS
        while not self._fewest_stations_within(replace(problem, most_stations=stations)):
            if stations >= problem.enough_stations:
                return False
            self._raise(stations + 1, 0)
            stations *= 2
        return True

    def _fewest_stations_within(self, problem: Problem) -> bool:
        """Then the fewest operators: in the objective, a mated-station outweighs them all."""
        if not (model := self._model(problem)):
            return False
        weight = problem.stations * problem.line.sides + 1
        model.model.add(model.stations >= self.known.bound)
        model.model.add(model.operators >= self.known.operator_bound)
        below = weight * self.to_beat[0] + self.to_beat[1] if self.to_beat else None
        model.minimise_count(weight * model.stations + model.operators, below=below)

        def bounds(bound: int) -> tuple[int, int]:
            stations, operators = min(divmod(bound, weight), (problem.stations + 1, 0))
            # The bound on operators holds only for balances of that many stations.
            is_tight = self.known.balance is not None and self.run.score(self.known.balance)[0] == stations
            return stations, operators if is_tight else 0

        return self._solve(model, bounds)

    def _model(self, problem: Problem) -> Model | None:
        return model_of(problem, self.narrow, self.solver.must_stop)

    def _solve(self, model: Model, bounds: Callable[[int], tuple[int, int]]) -> bool:
        """Whether the model may have a solution. `bounds` turns a bound on its objective into those of the run."""

        def take_bound(bound: int) -> None:
            # The model holds only the balances that beat the known one, so its bound says nothing beyond that.
            self._raise(*min(bounds(bound), self.to_beat or bounds(bound)))

        def on_found(found: Found) -> None:
            values, bound = found
            take_bound(bound)
            self.known = self.run.offer(self.known, model.balance(values))

        if self.known.balance:
            model.hint(self.known.balance.columns(self.run.native))
        if (bound := self.solver.solve(model.model, on_found, model.problem.may_be_presolved)) is not None:
            take_bound(bound)
        return bound is not None

    def _raise(self, bound: int, operators: int) -> None:
        known = self.known
        self.known = known._replace(bound=max(known.bound, bound), operator_bound=max(known.operator_bound, operators))
