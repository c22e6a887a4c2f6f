"""The part of the integer model that says when tasks are done, on a two-sided line.

The mated-stations lie one after another on a single clock, so that an arc is one inequality and each side is one
machine. Each model has a clock of its own, and a Boolean for each pair of tasks gives all models one working order.
"""

from collections.abc import Sequence
from itertools import combinations

from ortools.sat.python.cp_model import Domain, IntervalVar, IntVar, LinearExpr

from talbp.methods.cpsat.placement import Placement
from talbp.methods.cpsat.problem import Workplace


class Schedule:
    """`starts[model][task]` is on that model's clock. No task ends later in its mated-station than `latest`."""

    def __init__(self, placement: Placement, latest: IntVar) -> None:
        self.placement = placement
        self.problem = placement.problem
        self.model = placement.model
        # One step more than a station has, or a task of no time at its end would be in the next one too.
        self.stride = self.problem.latest + 1
        self.starts = [self._clock(times, latest) for times in self.problem.times]
        if len(self.starts) > 1:
            self._share_one_order()

    def start_together(self, first: int, second: int) -> None:
        for starts in self.starts:
            self.model.add(starts[first] == starts[second])

    def end_by(self, workplace: Workplace, finishes: Sequence[IntVar]) -> None:
        """The workplace's tasks end by these times, one for each model."""
        self.placement.look()
        for starts, times, finish in zip(self.starts, self.problem.times, finishes, strict=True):
            for task in self.placement.members[workplace]:
                ends_in_time = starts[task] + times[task] <= workplace[0] * self.stride + finish
                self.model.add(ends_in_time).only_enforce_if(self.placement.at[task][workplace])

    def in_station(self, values: Sequence[int]) -> list[list[int]]:
        """The starts from the beginning of each task's mated-station, given the values of all variables."""
        return [[values[start.index] % self.stride for start in starts] for starts in self.starts]

    def _clock(self, times: list[int], latest: IntVar) -> list[IntVar]:
        model, placement = self.model, self.placement
        starts = []
        by_side: tuple[list[IntervalVar], ...] = ([], [])
        for task, time in enumerate(times):
            placement.look()
            openings = sorted({number * self.stride for number, _ in placement.at[task]})
            spans = [[opening, opening + self.problem.latest - time] for opening in openings]
            start = model.new_int_var_from_domain(Domain.from_intervals(spans), "")
            opens: LinearExpr = self.stride * placement.station[task]
            model.add(start >= opens)
            model.add(start + time <= opens + latest)
            for side in sorted({side for _, side in placement.at[task]}):
                is_here = placement.right[task] if side else ~placement.right[task]
                by_side[side].append(model.new_optional_fixed_size_interval_var(start, time, is_here, ""))
            starts.append(start)
        for intervals in by_side:
            model.add_no_overlap(intervals)
        for before, after in self.problem.arcs:
            placement.look()
            model.add(starts[before] + times[before] <= starts[after])
        return starts

    def _share_one_order(self) -> None:
        model, placement = self.model, self.placement
        ancestors = self._ancestors()
        for first, second in combinations(self.problem.order, 2):
            if first in ancestors[second] or placement.at[first].keys().isdisjoint(placement.at[second]):
                continue
            placement.look()
            either = [self._goes_before(first, second), self._goes_before(second, first)]
            model.add_bool_or([*either, placement.right[first], placement.right[second]])
            model.add_bool_or([*either, ~placement.right[first], ~placement.right[second]])

    def _goes_before(self, first: int, second: int) -> IntVar:
        is_before = self.model.new_bool_var("")
        for starts, times in zip(self.starts, self.problem.times, strict=True):
            self.model.add(starts[first] + times[first] <= starts[second]).only_enforce_if(is_before)
        return is_before

    def _ancestors(self) -> list[set[int]]:
        rank = {task: number for number, task in enumerate(self.problem.order)}
        ancestors: list[set[int]] = [set() for _ in rank]
        for before, after in sorted(self.problem.arcs, key=lambda arc: rank[arc[0]]):
            ancestors[after] |= ancestors[before] | {before}
        return ancestors
