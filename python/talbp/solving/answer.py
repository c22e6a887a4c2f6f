"""From what a method found to a `Result`. No balance and no bound gets past here untested."""

import dataclasses
import math

from talbp.checking import examine
from talbp.errors import SolverError
from talbp.model.balance import as_balance
from talbp.model.result import Result
from talbp.solving import bridge
from talbp.solving.question import Question
from talbp.solving.run import Outcome, Run
from talbp.units import FINEST, Time


def checked_result(run: Run, question: Question[Time], outcome: Outcome) -> Result:
    result = checked_balance(run, question, outcome)
    if outcome.status == "infeasible":
        from talbp.solving.conflicts import explain

        return dataclasses.replace(result, conflict=explain(run, question, outcome.restrictions))
    is_of_time = question.objective == "cycle_time"
    bound = bridge.time_below(outcome.bound, run.line, run.native) if is_of_time else outcome.bound
    if outcome.balance is None:
        broken = bridge.sentences(run.line, outcome.restrictions)
        return dataclasses.replace(result, lower_bound=bound, broken=broken or result.broken)
    value, operators = run.score(outcome.balance)
    ensure_bound_holds(run.method, outcome, value)
    operator_bound = None
    if question.objective == "operators":
        operator_bound = outcome.bound
    elif "operators" in question.measures:
        operator_bound = outcome.operator_bound
        if operator_bound > operators:
            raise fault(run.method, f"gave a bound of {operator_bound} operators with a balance of {operators}")
    return with_bound(dataclasses.replace(result, operator_bound=operator_bound), bound, outcome.bound == value)


def checked_balance(run: Run, question: Question[Time], outcome: Outcome) -> Result:
    """The result with its balance and its limits, but with no bound yet."""
    if (outcome.balance is not None) != (outcome.status in ("optimal", "feasible")):
        raise fault(
            run.method, f"gave the status {outcome.status} {'with' if outcome.balance else 'without'} a balance"
        )
    result = Result(
        line=run.line,
        status=outcome.status,
        station_limit=question.stations,
        cycle_time_limit=question.cycle_time,
        operator_limit=question.operators,
        copy_limit=question.max_copies,
        method=run.method,
        seed=run.seed,
    )
    if (found := outcome.balance or outcome.closest) is None:
        return result
    rows = bridge.assignments(run.line, found)
    copies = tuple(found.copies) if question.max_copies or "copies" in run.line.features else ()
    balance = dataclasses.replace(as_balance(result), assignments=rows, ordered=True, copies=copies)
    broken, cycle_time = examine(run.line, balance)
    if outcome.balance is None:
        return dataclasses.replace(result, closest=balance, broken=tuple(broken)) if broken else result
    if broken:
        raise fault(run.method, f"made a balance in which {broken[0]}")
    return dataclasses.replace(result, assignments=rows, cycle_time=cycle_time, copies=copies)


def with_bound(result: Result, bound: Time, is_met: bool) -> Result:
    """A bound that is met is printed as the value is, which may be rounded up. The value is the checker's own."""
    value = result.value
    assert value is not None
    if bound > value or (is_met and not math.isclose(bound, value, abs_tol=2 / FINEST)):
        raise fault(result.method, f"gave a lower bound of {bound} for a balance that comes to {value}")
    return dataclasses.replace(result, lower_bound=value if is_met else bound)


def ensure_bound_holds(method: str, outcome: Outcome, value: int) -> None:
    """`value` is the objective of the outcome's own balance, in the units of its bound."""
    if outcome.bound > value:
        raise fault(method, f"gave a lower bound of {outcome.bound}, above the value {value} of its own balance")
    if outcome.status == "optimal" and outcome.bound < value:
        raise fault(method, f"called the value {value} optimal with a lower bound of {outcome.bound}")


def fault(method: str, deed: str) -> SolverError:
    return SolverError(f"a fault in talbp: the method {method} {deed}")
