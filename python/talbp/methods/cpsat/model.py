"""The integer model: workplaces, schedule and restrictions, with the figures that can be capped or minimised.

On a one-sided line nobody waits, so there are no schedule, and the loads are the finishes.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

from ortools.sat.python.cp_model import IntVar, LinearExpr

from talbp.methods.cpsat.placement import Placement
from talbp.methods.cpsat.problem import Problem, Workplace
from talbp.methods.cpsat.restrictions import add_restriction
from talbp.methods.cpsat.schedule import Schedule
from talbp.solving.bridge import Columns


def model_of(problem: Problem, narrow: bool, must_stop: Callable[[], bool]) -> "Model | None":
    """`None` where some task plainly fits nowhere."""
    if max(map(max, problem.times)) > problem.latest:
        return None
    problem.ensure_size()
    workplaces = problem.workplaces(narrow)
    return Model(Placement(problem, workplaces, must_stop)) if all(workplaces) else None


class Model:
    """Holds every rule and cap, and no objective until one is set.

    `cycle` is in the problem's parts of a step, and `latest`, the last finish of any model, is in steps.
    """

    def __init__(self, placement: Placement) -> None:
        self.placement = placement
        self.problem = problem = placement.problem
        self.model = placement.model
        self.latest = self.model.new_int_var(max(map(max, problem.times)), problem.latest, "")
        self.schedule = Schedule(placement, self.latest) if problem.line.sides == 2 else None
        for workplace in placement.members:
            for times in problem.times:
                self.model.add(placement.load(workplace, times) <= self.latest)
        self.cycle = self.latest if problem.stretch == 1 else self._cycle_with_overload()
        for rule in problem.rules:
            add_restriction(rule, placement, self.schedule)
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
        at = self.placement.at
        return LinearExpr.sum(
            [cost * (1 - at[task].get(workplace, 0)) for task, (workplace, cost) in self.problem.homes.items()]
        )

    def minimise_cycle(self, least: int) -> None:
        workplaces = min(len(self.placement.members), self.problem.operators or len(self.placement.members))
        self.model.add(workplaces * self.latest >= max(map(sum, self.problem.times)))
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
        for at, workplace in zip(self.placement.at, zip(*balance[:2], strict=True), strict=True):
            if workplace in at:
                self.model.add_hint(at[workplace], 1)

    def balance(self, values: Sequence[int]) -> Columns:
        """From the values of all variables. With models that differ, the starts are ranks in the working order."""
        problem = self.problem
        stations = [values[station.index] for station in self.placement.station]
        sides = [values[right.index] for right in self.placement.right]
        starts = (
            self.schedule.in_station(values) if self.schedule else [self._in_turn(stations, t) for t in problem.times]
        )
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
    def _manned(self) -> dict[Workplace, IntVar]:
        manned = self.placement.holders(range(len(self.placement.at)))
        for workplace, has_operator in manned.items():
            for times in self.problem.times:
                self.model.add(self.placement.load(workplace, times) <= self.problem.latest * has_operator)
        return manned

    def _cycle_with_overload(self) -> IntVar:
        """Each station's mean finish fits the cycle, and the latest finish fits it with the overload."""
        model, problem = self.model, self.problem
        weights = problem.line._mix.weights
        cycle = model.new_int_var(0, problem.cycle, "")
        model.add(int(problem.parts / problem.stretch) * self.latest <= cycle)
        for workplace in self.placement.members:
            finishes = [model.new_int_var(0, problem.latest, "") for _ in weights]
            for finish, times in zip(finishes, problem.times, strict=True):
                model.add(self.placement.load(workplace, times) <= finish)
            if self.schedule:
                self.schedule.end_by(workplace, finishes)
            model.add(problem.parts // sum(weights) * LinearExpr.weighted_sum(finishes, weights) <= cycle)
        return cycle
