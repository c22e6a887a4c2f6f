"""Every method, judged by the enumeration."""

import dataclasses
import functools
import itertools
import re

import talbp
from support.enumeration import best
from support.methods import solve_by
from talbp.limits import MAX_STATIONS
from talbp.methods import cpsat
from talbp.solving import native

LAST_DECIMAL = 1.5e-6
"""A cycle time is rounded to six decimals, and its bound is cut off there."""
LIMIT_WORDS = ("the line has only", "the cycle time of", r"only \d+ operator")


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


def disagreements(result, truth, must_prove):
    """What is wrong with a result. `truth` is what `enumeration.best` gives."""
    status = "optimal" if truth else "infeasible"
    faults = talbp.check(result.line, result) if result.assignments else []
    if must_prove and result.status != status:
        faults.append(f"ends {result.status}, not {status}")
    if bool(result.assignments) != (result.status in ("optimal", "feasible")):
        faults.append(f"is {result.status} with {len(result.assignments)} assignments")
    if not truth:
        return faults + ["has a balance, but the enumeration has none"] * bool(result.assignments)
    if result.status == "infeasible":
        return [*faults, f"is infeasible, but the enumeration reaches {truth}"]
    if result.lower_bound > truth[0]:
        faults.append(f"has the bound {result.lower_bound}, above the optimum {truth}")
    if not result.assignments:
        return faults
    second = result.stations if result.objective == "operators" else result.operators
    value = (result.value, second)[: len(truth)]
    if value < truth:
        faults.append(f"reaches {value}, below the optimum {truth}")
    # A shortest cycle time is optimal with any number of operators, unless they are said to be proven.
    proven = 1 if result.objective == "cycle_time" and not result.operators_proven else len(truth)
    if result.status == "optimal" and (
        value[:proven] != truth[:proven] or result.lower_bound < truth[0] - LAST_DECIMAL
    ):
        faults.append(f"calls {value} optimal with the bound {result.lower_bound}, not {truth}")
    fewest = truth[0] if result.objective == "operators" else truth[-1]
    if value[0] == truth[0] and result.today is None and (result.operator_bound or 0) > fewest:
        faults.append(f"has the bound of {result.operator_bound} operators, above the optimum {truth}")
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
    return not best(line, stations, cycle_time, operators)


def faults_of(case, truth, methods, seed):
    """Of each of the methods, or of `rebalance` if that is what the case asks for. Only `auto` must take features."""
    line, faults, judged = case.line, [], set()
    is_newer = line.features or "max_copies" in case.question
    for method in methods if line.today is None else ["rebalance"]:
        try:
            result = solve(line, method, seed=seed, **case.question)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic of the core is no Exception.
            if not (isinstance(error, talbp.InputError) and is_newer and method not in ("auto", "rebalance")):
                faults.append(f"{method} raises {error!r}")
            continue
        own = disagreements(result, truth, METHODS.get(method, True))
        if result.status == "infeasible" and not truth and result.conflict not in judged:
            judged.add(result.conflict)
            is_traced = line.today is None and not is_newer
            own += conflict_faults(result) if is_traced else ["names no conflict"] * (not result.conflict)
        faults += [f"{method} {fault}" for fault in own]
    return faults
