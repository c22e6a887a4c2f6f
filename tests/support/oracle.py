"""The plain integer model as the judge of every method."""

import dataclasses
import functools
import itertools
import re
from fractions import Fraction
from typing import NamedTuple

import talbp
from talbp import Fixed
from talbp.limits import MAX_STATIONS
from talbp.methods import cpsat
from talbp.methods.cpsat.problem import Home, Problem
from talbp.solving import native
from talbp.solving.solver import solve_by

LAST_DECIMAL = 1.5e-6
"""With models, a cycle time is rounded to six decimals, and its bound is cut off there."""
LIMIT_WORDS = ("the line has only", "the cycle time of", r"only \d+ operator")


class Truth(NamedTuple):
    """What is minimised, the most important first. Empty where there is no balance."""

    value: tuple

    @property
    def status(self):
        return "optimal" if self.value else "infeasible"


def oracle(line, **options):
    return solve_by(cpsat.plain, "plain", line, **{"iterations": 10**6, "threads": 1} | options)


def truth_of(line, **question):
    """For the keywords of `rebalance` if the line has a balance of today, and else for those of `solve`."""
    if line.today is not None:
        values = [_rebalanced(line, numbers, **question) for numbers in _renumberings(line)]
        return Truth(min(filter(None, values), default=()))
    result = oracle(line, **question)
    assert result.status in ("optimal", "infeasible"), f"the oracle ended {result.status}"
    return Truth(value(result) if result.assignments else ())


def _renumberings(line):
    """Each way to add or close mated-stations, as new numbers from 0 by today's. A closed one has none."""
    today, then = line.today.station_limit, line.stations
    if today <= then:
        return [dict(enumerate(kept, 1)) for kept in itertools.combinations(range(then), today)]
    return [dict(zip(kept, itertools.count())) for kept in itertools.combinations(range(1, today + 1), then)]


def _rebalanced(line, numbers, cycle_time=None, max_moves=None, operators=None):
    """Move costs are whole. They weigh the moves where those are minimised, while `max_moves` counts tasks."""
    from ortools.sat.python import cp_model

    from talbp.methods.cpsat.model import model_of

    row, scale, *_ = line._indexed
    homes, rules = {}, list(line.restrictions)
    for task, station, side, *_ in line.today.assignments:
        number = numbers.get(station, line.stations)
        homes[row[task]] = Home((number, "LR".index(side)), 1 if cycle_time is None else line.move_costs.get(task, 1))
        if task in line.locked:
            rules.append(Fixed(task, f"{number + 1}{side}"))
    ticks = None if cycle_time is None else Fraction(str(cycle_time)) * scale.per_unit
    problem = Problem(line, rules, line.stations, ticks, operators, max_moves, homes)
    if not (model := model_of(problem, False, lambda: False)):
        return ()
    if cycle_time is None:
        model.minimise_cycle(0)
    else:
        model.minimise_count(model.moves)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_presolve = problem.may_be_presolved
    solver.parameters.binary_search_num_conflicts = 100
    if (status := solver.solve(model.model)) == cp_model.INFEASIBLE:
        return ()
    assert status == cp_model.OPTIMAL
    best = round(solver.objective_value)
    return (scale.nearest(Fraction(best * problem.step, problem.parts)) if cycle_time is None else best,)


def model_from_bounds(run):
    """`cpsat` with so poor a start that the model does the work. Its own start settles most small lines."""
    return cpsat.search_from(run, native.search(dataclasses.replace(run, method="bounds")))


def solve(line, method, **options):
    """With enough work for a proof on a small line, where the method gives proofs."""
    options = {"iterations": {"beam": 20, "ig": 10}.get(method, 200), "threads": 1} | options
    if method == "rebalance":
        return talbp.rebalance(line, **options)
    if method == "model":
        return solve_by(model_from_bounds, "cpsat", line, **options)
    return talbp.solve(line, method=method, **options)


METHODS = {"auto": True, "beam": False, "ig": False, "cpsat": True, "model": True}
"""And whether each must prove its answer."""


def value(result):
    return (result.stations, result.operators) if result.objective == "stations" else (result.value,)


def disagreements(result, truth, must_prove):
    """What is wrong with a result, by the oracle's truth or by its result."""
    if truth.status not in ("optimal", "infeasible"):
        return [f"the oracle ended {truth.status}"]
    faults = talbp.check(result.line, result) if result.assignments else []
    if must_prove and result.status != truth.status:
        faults.append(f"ends {result.status}, not {truth.status}")
    if bool(result.assignments) != (result.status in ("optimal", "feasible")):
        faults.append(f"is {result.status} with {len(result.assignments)} assignments")
    if truth.status == "infeasible":
        return faults + ["has a balance, but the oracle has none"] * bool(result.assignments)
    best = truth.value if isinstance(truth, Truth) else value(truth)
    if result.status == "infeasible":
        return [*faults, f"is infeasible, but the oracle reaches {best}"]
    if result.lower_bound > best[0]:
        faults.append(f"has the bound {result.lower_bound}, above the optimum {best}")
    if result.assignments and value(result) < best:
        faults.append(f"reaches {value(result)}, below the optimum {best}")
    slack = LAST_DECIMAL if result.line.models else 0
    if result.status == "optimal" and (value(result) != best or result.lower_bound < best[0] - slack):
        faults.append(f"calls {value(result)} optimal with the bound {result.lower_bound}, not {best}")
    if result.objective == "stations" and result.stations == best[0] and (result.operator_bound or 0) > best[1]:
        faults.append(f"has the bound of {result.operator_bound} operators, above the optimum {best}")
    return faults


def conflict_faults(result):
    """A conflict must have no balance by itself, and have one with any member dropped.

    If it has none even without the limits that it leaves unnamed, then its members must be needed for that.
    A rule on many tasks may be named for a few of them. It is then taken whole, and the others may seem needless.
    """
    line, limit = result.line, result.cycle_time_limit
    if not result.conflict:
        return ["names no conflict"]
    if limit is not None and all("longer than the cycle time" in text for text in result.conflict):
        return [] if max(line._indexed.ticks) > limit * line._indexed.scale.per_unit else ["finds a task too long"]
    if limit is not None and any(task.time > limit for task in line.tasks):
        return [f"does not name the task that is too long: {result.conflict}"]
    claims = {text.partition(", but ")[0] for text in result.conflict}
    members = [rule for rule in line.restrictions if claims & _wordings(rule)]
    limits = (result.station_limit, limit, result.operator_limit)
    if not is_impossible(line.replace(restrictions=members), *limits):
        return [f"names a conflict that has a balance: {result.conflict}"]
    if any(rule.uses(dict.fromkeys(rule.tasks, (1, "L"))) for rule in members):
        return []
    said = " ".join(result.conflict)
    named = tuple(most if re.search(words, said) else None for most, words in zip(limits, LIMIT_WORDS, strict=True))
    named = named if any(named[:2]) else (MAX_STATIONS, None, named[2])
    if is_impossible(line.replace(restrictions=members), *named):
        limits = named
    rests = {rule: line.replace(restrictions=[other for other in members if other != rule]) for rule in members}
    needless = [rule for rule, rest in rests.items() if is_impossible(rest, *limits)]
    return [f"names '{rule}' needlessly in {result.conflict}" for rule in needless]


def _wordings(rule):
    subsets = (tasks for size in range(len(rule.tasks) + 1) for tasks in itertools.combinations(rule.tasks, size))
    return {str(rule.among(tasks)) for tasks in subsets}


@functools.lru_cache(1024)
def is_impossible(line, stations, cycle_time, operators):
    question = {"stations": stations, "cycle_time": cycle_time, "operators": operators}
    return oracle(line, on_progress=lambda _: True, **question).status == "infeasible"


def faults_of(case, truth, methods, seed):
    """Of each of the methods, or of `rebalance` if that is what the case asks for."""
    faults, judged = [], set()
    for method in methods if case.line.today is None else ["rebalance"]:
        try:
            result = solve(case.line, method, seed=seed, **case.question)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic of the core is no Exception.
            faults.append(f"{method} raises {error!r}")
            continue
        own = disagreements(result, truth, METHODS.get(method, True))
        if result.status == truth.status == "infeasible" and result.conflict not in judged:
            judged.add(result.conflict)
            own += conflict_faults(result) if case.line.today is None else ["names no conflict"] * (not result.conflict)
        faults += [f"{method} {fault}" for fault in own]
    return faults
