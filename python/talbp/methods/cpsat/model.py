"""The integer model: seats, clocks and restrictions, with the figures that can be capped or minimised.

On a one-sided line nobody waits, so there are no clocks, and the loads are the finishes.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

from ortools.sat.python.cp_model import IntVar, LinearExpr

from talbp.methods.cpsat.clocks import Clocks
from talbp.methods.cpsat.problem import Problem, Seat
from talbp.methods.cpsat.restrictions import add_restriction
from talbp.methods.cpsat.seating import Seating
from talbp.solving.bridge import Columns


def model_of(problem: Problem, narrow: bool, must_stop: Callable[[], bool]) -> "Model | None":
    """`None` where some task plainly fits nowhere."""
    if max(map(max, problem.times)) > problem.latest:
        return None
    problem.ensure_size()
    seats = problem.seats(narrow)
    return Model(Seating(problem, seats, must_stop)) if all(seats) else None


class Model:
    """Holds every rule and cap, and no objective until one is set.

    `cycle` is in the problem's parts of a step, and `latest`, the last finish of any model, is in steps.
    """

    def __init__(self, seating: Seating) -> None:
        self.seating = seating
        self.problem = problem = seating.problem
        self.model = seating.model
        self.latest = self.model.new_int_var(max(map(max, problem.times)), problem.latest, "")
        self.clocks = Clocks(seating, self.latest) if problem.line.sides == 2 else None
        for seat in seating.members:
            for times in problem.times:
                self.model.add(seating.load(seat, times) <= self.latest)
        self.cycle = self.latest if problem.stretch == 1 else self._cycle_with_overload()
        for rule in problem.rules:
            add_restriction(rule, seating, self.clocks)
        if problem.operators is not None:
            self.model.add(self.operators <= problem.operators)
        if problem.moves is not None:
            self.model.add(self.moves <= problem.moves)

    @cached_property
    def operators(self) -> LinearExpr:
        operators = LinearExpr.sum(list(self._manned.values()))
        for times in self.problem.times:
            self.model.add(self.problem.latest * operators >= sum(times))
        return operators

    @cached_property
    def stations(self) -> IntVar:
        stations = self.model.new_int_var(1, self.problem.stations, "")
        for (number, _), has_operator in self._manned.items():
            self.model.add(stations >= (number + 1) * has_operator)
        self.model.add(self.operators <= self.problem.line.sides * stations)
        return stations

    @cached_property
    def moves(self) -> LinearExpr:
        at = self.seating.at
        return LinearExpr.sum([cost * (1 - at[task].get(seat, 0)) for task, (seat, cost) in self.problem.homes.items()])

    def minimise_cycle(self, least: int) -> None:
        seats = min(len(self.seating.members), self.problem.operators or len(self.seating.members))
        self.model.add(seats * self.latest >= max(map(sum, self.problem.times)))
        self.model.add(self.cycle >= least)
        self.model.minimize(self.cycle)

    def minimise_count(self, count: LinearExpr, least: int = 0, below: int | None = None) -> None:
        """The cycle time may then be all that it is allowed."""
        self.model.add(self.cycle == self.problem.cycle)
        self.model.add(count >= least)
        if below is not None:
            self.model.add(count < below)
        self.model.minimize(count)

    def hint(self, balance: Columns) -> None:
        for at, seat in zip(self.seating.at, zip(*balance[:2], strict=True), strict=True):
            if seat in at:
                self.model.add_hint(at[seat], 1)

    def balance(self, values: Sequence[int]) -> Columns:
        """From the values of all variables. With models that differ, the starts are ranks in the working order."""
        problem = self.problem
        stations = [values[station.index] for station in self.seating.station]
        sides = [values[right.index] for right in self.seating.right]
        starts = self.clocks.in_station(values) if self.clocks else [self._in_turn(stations, t) for t in problem.times]
        if not problem.line._mix.varies:
            return stations, sides, [start * problem.step for start in starts[0]]
        summed_starts = [sum(own) for own in zip(*starts, strict=True)]
        summed_times = [sum(own) for own in zip(*problem.times, strict=True)]
        order = sorted(problem.order, key=lambda task: (summed_starts[task], summed_times[task]))
        rank = {task: number for number, task in enumerate(order)}
        return stations, sides, [rank[task] for task in range(len(order))]

    def _in_turn(self, stations: list[int], times: list[int]) -> list[int]:
        starts = [0] * len(stations)
        loads = [0] * self.problem.stations
        for task in self.problem.order:
            starts[task] = loads[stations[task]]
            loads[stations[task]] += times[task]
        return starts

    @cached_property
    def _manned(self) -> dict[Seat, IntVar]:
        manned = self.seating.holders(range(len(self.seating.at)))
        for seat, has_operator in manned.items():
            for times in self.problem.times:
                self.model.add(self.seating.load(seat, times) <= self.problem.latest * has_operator)
        return manned

    def _cycle_with_overload(self) -> IntVar:
        """Each station's mean finish fits the cycle, and the latest finish fits it with the overload."""
        model, problem = self.model, self.problem
        weights = problem.line._mix.weights
        cycle = model.new_int_var(0, problem.cycle, "")
        model.add(int(problem.parts / problem.stretch) * self.latest <= cycle)
        for seat in self.seating.members:
            finishes = [model.new_int_var(0, problem.latest, "") for _ in weights]
            for finish, times in zip(finishes, problem.times, strict=True):
                model.add(self.seating.load(seat, times) <= finish)
            if self.clocks:
                self.clocks.end_by(seat, finishes)
            model.add(problem.parts // sum(weights) * LinearExpr.weighted_sum(finishes, weights) <= cycle)
        return cycle
