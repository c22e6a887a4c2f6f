"""The plain integer model as the judge of every method."""

import dataclasses
import functools

import talbp
from talbp.methods import cpsat
from talbp.solving import native
from talbp.solving.solver import solve_by


def oracle(line, **options):
    return solve_by(cpsat.plain, "plain", line, **{"iterations": 10**6, "threads": 1} | options)


def model_from_bounds(run):
    """`cpsat` with so poor a start that the model does the work. Its own start settles most small lines."""
    return cpsat.search_from(run, native.search(dataclasses.replace(run, method="bounds")))


def solve(line, method, **options):
    """With enough work for a proof on a small line, where the method gives proofs."""
    options = {"iterations": {"beam": 20, "ig": 10}.get(method, 200), "threads": 1} | options
    if method == "model":
        return solve_by(model_from_bounds, "cpsat", line, **options)
    return talbp.solve(line, method=method, **options)


METHODS = {"auto": True, "beam": False, "ig": False, "cpsat": True, "model": True}
"""And whether each must prove its answer."""


def value(result):
    return (result.cycle_time,) if result.objective == "cycle_time" else (result.stations, result.operators)


def disagreements(result, truth, must_prove):
    """What is wrong with a result, by the oracle's."""
    if truth.status not in ("optimal", "infeasible"):
        return [f"the oracle ended {truth.status}"]
    faults = talbp.check(result.line, result) if result.assignments else []
    if must_prove and result.status != truth.status:
        faults.append(f"ends {result.status}, not {truth.status}")
    if bool(result.assignments) != (result.status in ("optimal", "feasible")):
        faults.append(f"is {result.status} with {len(result.assignments)} assignments")
    if truth.status == "infeasible":
        return faults + ["has a balance, but the oracle has none"] * bool(result.assignments)
    if result.status == "infeasible":
        return [*faults, f"is infeasible, but the oracle reaches {value(truth)}"]
    if result.lower_bound > value(truth)[0]:
        faults.append(f"has the bound {result.lower_bound}, above the optimum {value(truth)}")
    if result.assignments and value(result) < value(truth):
        faults.append(f"reaches {value(result)}, below the optimum {value(truth)}")
    if result.status == "optimal" and (value(result), result.lower_bound) != (value(truth), value(truth)[0]):
        faults.append(f"calls {value(result)} optimal with the bound {result.lower_bound}, not {value(truth)}")
    return faults


def conflict_faults(result):
    """A conflict must have no balance by itself, and have one with any member dropped."""
    line = result.line
    if result.cycle_time_limit is not None and any(task.time > result.cycle_time_limit for task in line.tasks):
        is_named = result.conflict and all("longer than the cycle time" in text for text in result.conflict)
        return [] if is_named else [f"does not name the task that is too long: {result.conflict}"]
    by_text = {str(rule): rule for rule in line.restrictions}
    members = [by_text[text.partition(", but ")[0]] for text in result.conflict]
    if not is_impossible(line.replace(restrictions=members)):
        return [f"names a conflict that has a balance: {result.conflict}"]
    rests = [(rule, line.replace(restrictions=[other for other in members if other != rule])) for rule in members]
    return [f"names '{rule}' needlessly in {result.conflict}" for rule, rest in rests if is_impossible(rest)]


@functools.lru_cache(1024)
def is_impossible(line):
    return oracle(line, on_progress=lambda _: True).status == "infeasible"
