"""The part of the integer model that says where tasks are: a Boolean for each task and station."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr

from talbp.methods.cpsat.problem import Problem, Workplace


class StoppedError(Exception):
    """The run ended while its model was being built."""


class Placement:
    """Each task takes one of its workplaces, and none lies upstream of a predecessor."""

    def __init__(self, problem: Problem, workplaces: list[list[Workplace]], must_stop: Callable[[], bool]) -> None:
        self.problem = problem
        self.model = cp_model.CpModel()
        self._must_stop = must_stop
        self.at: list[dict[Workplace, IntVar]] = []
        self.station: list[IntVar] = []
        self.right: list[IntVar] = []
        self.members: dict[Workplace, list[int]] = defaultdict(list)
        for task, own in enumerate(workplaces):
            self._add_task(task, own)
        for before, after in problem.arcs:
            self.look()
            self.model.add(self.station[before] <= self.station[after])

    def look(self) -> None:
        if self._must_stop():
            raise StoppedError

    def load(self, workplace: Workplace, amounts: Sequence[int]) -> LinearExpr:
        """The sum over the workplace's tasks. `amounts` has an entry for every task of the line."""
        self.look()
        tasks = [task for task in self.members[workplace] if amounts[task]]
        return LinearExpr.weighted_sum([self.at[task][workplace] for task in tasks], [amounts[task] for task in tasks])

    def holders(self, tasks: Iterable[int]) -> dict[Workplace, IntVar]:
        """For each workplace that can, whether it holds any of these tasks."""
        candidates = defaultdict(list)
        for task in tasks:
            for workplace, is_there in self.at[task].items():
                candidates[workplace].append(is_there)
        holds = {workplace: self.model.new_bool_var("") for workplace in candidates}
        for workplace, literals in candidates.items():
            self.look()
            self.model.add_max_equality(holds[workplace], literals)
        return holds

    def _add_task(self, task: int, workplaces: list[Workplace]) -> None:
        self.look()
        model = self.model
        at = {workplace: model.new_bool_var("") for workplace in workplaces}
        model.add_exactly_one(at.values())
        numbers = [number for number, _ in workplaces]
        station = model.new_int_var_from_domain(Domain.from_values(numbers), "")
        model.add(station == LinearExpr.weighted_sum(list(at.values()), numbers))
        right = model.new_bool_var("")
        model.add_exactly_one([~right, *(is_there for (_, side), is_there in at.items() if side)])
        self.at.append(at)
        self.station.append(station)
        self.right.append(right)
        for workplace in workplaces:
            self.members[workplace].append(task)
