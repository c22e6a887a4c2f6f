"""From what is known to an optimum or a conflict, by models that each ask for something better."""

import contextlib
from collections.abc import Callable, Sequence

from talbp.methods.cpsat.model import Model, StoppedError
from talbp.methods.cpsat.problem import Problem, TooLargeError, enough_stations
from talbp.methods.cpsat.solver import Found, Solver
from talbp.methods.cpsat.windows import windows
from talbp.model.restrictions import Restriction
from talbp.solving.conflicts import narrowed
from talbp.solving.run import Outcome, Run


def minimise(run: Run, known: Outcome, narrow: bool) -> Outcome:
    """With `narrow`, each task is held to its window of mated-stations."""
    search = _Search(run, known, narrow)
    with contextlib.suppress(StoppedError):
        is_exhausted = search.shortest_cycle() if run.cycle_time is None else search.fewest_stations(run.cycle_time)
        if is_exhausted and search.known.balance is None:
            conflict = narrowed(list(range(len(run.line.restrictions))), search.is_impossible)
            return Outcome("infeasible", None, 0, 0, conflict)
    return run.judged(search.known)


class _Search:
    def __init__(self, run: Run, known: Outcome, narrow: bool) -> None:
        self.run, self.known, self.narrow, self.solver = run, known, narrow, Solver(run)

    def shortest_cycle(self) -> bool:
        """Returns whether it is proven that nothing is better than what was known before."""
        run, balance = self.run, self.known.balance
        problem = self._whole(run.line.restrictions)
        if balance:
            problem = Problem(run.line, problem.rules, problem.stations, run.score(balance)[0] - 1)
        beyond, bound = problem.cycle + 1, None
        if model := self._model(problem):
            model.minimise_cycle(-(-self.known.bound // problem.step))
            bound = self._solve(model, lambda bound: (min(bound, beyond) * problem.step, 0))
        if bound is None:
            self._raise(beyond * problem.step, 0)
        return bound is None

    def fewest_stations(self, cycle_time: int) -> bool:
        """Without a balance to go by, the line is made longer until one fits."""
        run, rules = self.run, self.run.line.restrictions
        below = run.score(self.known.balance) if self.known.balance else None
        most = min(enough_stations(run.line, rules), below[0]) if below else enough_stations(run.line, rules)
        filled = sum(run.line._indexed.ticks) // max(cycle_time * run.line.sides, 1)
        stations = most if below else min(most, max(filled, self.known.bound) * 5 // 4 + 2)
        if max(run.line._indexed.ticks) > cycle_time:
            return True
        while not self._may_fit(Problem(run.line, rules, stations, cycle_time), below):
            if stations == most:
                self._raise(*below or (0, 0))
                return True
            self._raise(stations + 1, 0)
            stations = min(most, 2 * stations)
        return False

    def is_impossible(self, numbers: list[int]) -> bool:
        """Whether these restrictions alone are proven to leave no balance."""
        with contextlib.suppress(StoppedError, TooLargeError):
            model = self._model(self._whole([self.run.line.restrictions[number] for number in numbers]))
            return model is None or self.solver.solve(model.model, lambda _: None) is None
        return False

    def _may_fit(self, problem: Problem, below: tuple[int, int] | None) -> bool:
        if not (model := self._model(problem)):
            return False
        model.minimise_stations(self.known.bound, self.known.operator_bound, below)

        def bounds(bound: int) -> tuple[int, int]:
            stations, operators = min(divmod(bound, model.station_weight), below or (problem.stations + 1, 0))
            # The bound on operators holds only for balances of that many stations.
            is_tight = self.known.balance is not None and self.run.score(self.known.balance)[0] == stations
            return stations, operators if is_tight else 0

        return self._solve(model, bounds) is not None

    def _whole(self, rules: Sequence[Restriction]) -> Problem:
        """Every balance that the run's question allows."""
        run, enough = self.run, enough_stations(self.run.line, rules)
        latest = sum(run.line._indexed.ticks) if run.cycle_time is None else run.cycle_time
        return Problem(run.line, rules, min(run.stations or enough, enough), latest)

    def _model(self, problem: Problem) -> Model | None:
        """`None` where some task plainly fits nowhere."""
        if max(problem.times) > problem.cycle:
            return None
        problem.ensure_size()
        seats = problem.seats(windows(problem) if self.narrow else None)
        return Model(problem, seats, self.solver.must_stop) if all(seats) else None

    def _solve(self, model: Model, bounds: Callable[[int], tuple[int, int]]) -> int | None:
        """`bounds` turns a bound on the model's objective into those of the run."""

        def on_found(found: Found) -> None:
            self._raise(*bounds(found[1]))
            self.known = self.run.offer(self.known, model.balance(found[0]))

        if self.known.balance:
            model.hint(self.known.balance)
        if (bound := self.solver.solve(model.model, on_found)) is not None:
            self._raise(*bounds(bound))
        return bound

    def _raise(self, bound: int, operators: int) -> None:
        known = self.known
        self.known = known._replace(bound=max(known.bound, bound), operator_bound=max(known.operator_bound, operators))
