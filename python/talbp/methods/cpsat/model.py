"""The integer model.

A Boolean for each task and station carries the loads and the restrictions. For the timing, the mated-stations lie one
after another on a single clock, so that an arc is one inequality and each side is one machine. On a one-sided line
nobody waits, and the loads are the whole model.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr

from talbp.methods.cpsat.problem import Problem, Seat
from talbp.model.restrictions import Apart, Pair, SameStation
from talbp.solving.bridge import Columns


class StoppedError(Exception):
    """The run ended while its model was being built."""


class Model:
    """Holds every rule, and no objective until one is set. Each task needs a seat, and a time within the cycle."""

    def __init__(self, problem: Problem, seats: list[list[Seat]], must_stop: Callable[[], bool]) -> None:
        self.problem, self.model, self._must_stop = problem, cp_model.CpModel(), must_stop
        self.cycle = self.model.new_int_var(max(problem.times), problem.cycle, "")
        # One step more than the cycle, or a task of no time at the end of a station would be in the next one too.
        self.stride = problem.cycle + 1
        self.at: list[dict[Seat, IntVar]] = []
        self.station: list[IntVar] = []
        self.right: list[IntVar] = []
        self.clock: list[IntVar] = []
        self.members: dict[Seat, list[int]] = defaultdict(list)
        for task, own in enumerate(seats):
            self._add_task(task, own)
        for seat in self.members:
            self.model.add(self._load(seat) <= self.cycle)
        for a, b in problem.arcs:
            self._look()
            self.model.add(self.station[a] <= self.station[b])
        if problem.line.sides == 2:
            self._add_timing()
        for rule in problem.rules:
            if isinstance(rule, Pair):
                self._add_pair(rule)

    def minimise_cycle(self, least: int) -> None:
        self.model.add(self.cycle >= least)
        self.model.add(len(self.members) * self.cycle >= sum(self.problem.times))
        self.model.minimize(self.cycle)

    @property
    def station_weight(self) -> int:
        """In the objective, a mated-station outweighs all operators."""
        return self.problem.stations * self.problem.line.sides + 1

    def minimise_stations(self, least: int, least_operators: int, below: tuple[int, int] | None) -> None:
        """Then the operators. Both together must come to less than `below`."""
        model, problem = self.model, self.problem
        model.add(self.cycle == problem.cycle)
        stations = model.new_int_var(1, problem.stations, "")
        manned = {seat: model.new_bool_var("") for seat in self.members}
        for seat, has_operator in manned.items():
            model.add(self._load(seat) <= problem.cycle * has_operator)
            model.add_max_equality(has_operator, [self.at[task][seat] for task in self.members[seat]])
            model.add(stations >= (seat[0] + 1) * has_operator)
        operators = LinearExpr.sum(list(manned.values()))
        model.add(stations >= least)
        model.add(operators >= least_operators)
        model.add(problem.cycle * operators >= sum(problem.times))
        model.add(operators <= problem.line.sides * stations)
        objective = self.station_weight * stations + operators
        if below:
            model.add(objective < self.station_weight * below[0] + below[1])
        model.minimize(objective)

    def hint(self, balance: Columns) -> None:
        for at, seat in zip(self.at, zip(*balance[:2], strict=True), strict=True):
            if seat in at:
                self.model.add_hint(at[seat], 1)

    def balance(self, values: Sequence[int]) -> Columns:
        """From the values of all variables."""
        problem, stations = self.problem, [values[each.index] for each in self.station]
        if problem.line.sides == 2:
            starts = [values[each.index] % self.stride * problem.step for each in self.clock]
            return stations, [values[each.index] for each in self.right], starts
        starts, loads = [0] * len(stations), [0] * problem.stations
        for task in problem.order:
            starts[task] = loads[stations[task]]
            loads[stations[task]] += problem.times[task] * problem.step
        return stations, [0] * len(stations), starts

    def _add_task(self, task: int, seats: list[Seat]) -> None:
        self._look()
        model, at = self.model, {seat: self.model.new_bool_var("") for seat in seats}
        model.add_exactly_one(at.values())
        station = model.new_int_var_from_domain(Domain.from_values([k for k, _ in seats]), "")
        model.add(station == LinearExpr.weighted_sum(list(at.values()), [k for k, _ in seats]))
        right = model.new_bool_var("")
        model.add_exactly_one([~right, *(at[seat] for seat in seats if seat[1])])
        self.at.append(at)
        self.station.append(station)
        self.right.append(right)
        for seat in seats:
            self.members[seat].append(task)

    def _add_timing(self) -> None:
        model, problem = self.model, self.problem
        intervals: tuple[list[cp_model.IntervalVar], ...] = ([], [])
        for time, at, station, right in zip(problem.times, self.at, self.station, self.right, strict=True):
            self._look()
            spans = [[k * self.stride, k * self.stride + problem.cycle - time] for k in sorted({k for k, _ in at})]
            clock = model.new_int_var_from_domain(Domain.from_intervals(spans), "")
            model.add(clock >= self.stride * station)
            model.add(clock + time <= self.stride * station + self.cycle)
            for side in sorted({side for _, side in at}):
                is_here = right if side else ~right
                intervals[side].append(model.new_optional_fixed_size_interval_var(clock, time, is_here, ""))
            self.clock.append(clock)
        for one_side in intervals:
            model.add_no_overlap(one_side)
        for a, b in problem.arcs:
            self._look()
            model.add(self.clock[a] + problem.times[a] <= self.clock[b])

    def _add_pair(self, rule: Pair) -> None:
        self._look()
        model, (a, b) = self.model, (self.problem.line._indexed.row[task] for task in rule.tasks)
        if isinstance(rule, Apart):
            for k in sorted({k for k, _ in self.at[a]} & {k for k, _ in self.at[b]}):
                model.add_at_most_one(at[k, s] for at in (self.at[a], self.at[b]) for s in (0, 1) if (k, s) in at)
            return
        across = 0 if isinstance(rule, SameStation) else 1
        for k, side in sorted({*self.at[a], *((k, side ^ across) for k, side in self.at[b])}):
            model.add(self.at[a].get((k, side), 0) == self.at[b].get((k, side ^ across), 0))
        if across:
            model.add(self.clock[a] == self.clock[b])

    def _load(self, seat: Seat) -> LinearExpr:
        self._look()
        tasks = self.members[seat]
        return LinearExpr.weighted_sum([self.at[task][seat] for task in tasks], [self.problem.times[t] for t in tasks])

    def _look(self) -> None:
        if self._must_stop():
            raise StoppedError
