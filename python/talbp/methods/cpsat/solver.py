"""CP-SAT under the limits of a run.

It searches on a thread of its own. The caller's thread stays in Python, where it sees Ctrl-C and runs the callbacks.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from queue import Empty, SimpleQueue

from ortools.sat.python import cp_model

from talbp.solving.run import Run

POLL = 0.01
WORK_PER_ITERATION = 0.001
"""In CP-SAT's deterministic seconds."""

Found = tuple[list[int], int]
"""The values of all variables, and the bound on the objective at that moment."""


class Solver:
    """Solves one model after another, on one budget of work."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.work_left = math.inf if run.iterations is None else run.iterations * WORK_PER_ITERATION

    def must_stop(self) -> bool:
        return self.work_left <= 0 or self.run.watch.must_stop()

    def solve(self, model: cp_model.CpModel, on_found: Callable[[Found], None], presolve: bool) -> int | None:
        """A bound on the objective, which is the optimum if the search ended. `None` proves that nothing fits."""
        solver, found = self._configured(), SimpleQueue[Found | None]()
        solver.parameters.cp_model_presolve = presolve
        with ThreadPoolExecutor(1, "talbp-cpsat") as pool:
            search = pool.submit(solver.solve, model, _Listener(found))
            try:
                search.add_done_callback(lambda _: found.put(None))
                self._relay(solver, found, on_found)
            finally:
                # A stop that comes before the search has begun is lost, so it is repeated.
                while not search.done():
                    solver.stop_search()
                    wait([search], POLL)
        status = search.result()
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"a fault in talbp: OR-Tools refused the model: {solver.solution_info()}")
        self.work_left -= solver.response_proto.deterministic_time
        return None if status == cp_model.INFEASIBLE else _whole(solver.best_objective_bound)

    def _relay(
        self, solver: cp_model.CpSolver, found: SimpleQueue[Found | None], on_found: Callable[[Found], None]
    ) -> None:
        while True:
            if self.run.watch.must_stop():
                solver.stop_search()
            try:
                solution = found.get(timeout=POLL)
            except Empty:
                continue
            if solution is None:
                return
            on_found(solution)

    def _configured(self) -> cp_model.CpSolver:
        solver, run = cp_model.CpSolver(), self.run
        solver.parameters.catch_sigint_signal = False
        solver.parameters.num_workers = run.threads
        solver.parameters.random_seed = run.seed % (2**31 - 1)
        # This part of the presolve overflows 32 bits on large coefficients, and then cuts off valid balances.
        solver.parameters.presolve_inclusion_work_limit = 0
        # Left to itself, the search lowers a cycle time by a step or two with each solution. Bisection and a search
        # with no linear relaxation measure far better, so that search comes first where the threads are few.
        solver.parameters.binary_search_num_conflicts = 100
        if run.threads == 1:
            solver.parameters.linearization_level = 0
        elif run.threads <= 3:
            solver.parameters.subsolvers.append("no_lp")
        if run.iterations is None:
            solver.parameters.max_time_in_seconds = run.watch.left()
        else:
            solver.parameters.max_deterministic_time = max(self.work_left, 0.0)
            solver.parameters.interleave_search = run.threads > 1
        return solver


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, found: SimpleQueue[Found | None]) -> None:
        super().__init__()
        self.found = found

    def on_solution_callback(self) -> None:
        self.found.put((list(self.response_proto.solution), _whole(self.best_objective_bound)))


def _whole(bound: float) -> int:
    """The objective is whole, and small enough for a float to hold exactly."""
    return max(0, round(bound)) if math.isfinite(bound) else 0
