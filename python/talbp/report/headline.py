"""The words and figures that open every report."""

import re
from collections.abc import Iterable
from typing import NamedTuple, assert_never

from talbp.errors import counted
from talbp.model.line import Line
from talbp.model.result import Result
from talbp.report.plan import Plan, blamed, fine
from talbp.report.words import first_of, harmless, percent

VERDICTS = {
    "optimal": "Proven optimal",
    "feasible": "Valid balance",
    "infeasible": "No balance exists",
    "unknown": "No balance found",
}
MOST_NAMED = 12
_FLAG = r"(?<![\w-])--[a-z]"


class Figure(NamedTuple):
    label: str
    value: str
    remark: str = ""
    alarm: bool = False


class Finding(NamedTuple):
    heading: str
    sentences: list[str]


def title(line: Line) -> str:
    return harmless(line.name) or "Line balance"


def station_noun(line: Line) -> str:
    return "mated-station" if line.sides == 2 else "station"


def pace_noun(plan: Plan) -> str:
    return "takt" if plan.takt else "cycle time"


def spare_noun(plan: Plan) -> str:
    return "Spare" if plan.takt else "Idle"


def subject(plan: Plan, with_goal: bool = True) -> str:
    """The line, and what it was balanced for."""
    line, balance = plan.line, plan.balance
    parts = ["two-sided line" if line.sides == 2 else "one-sided line", counted(len(line.tasks), "task")]
    listed = {"operation": line.operations, "model": line.models, "option": line.options, "worker": line.workers}
    parts += [
        counted(len(items), noun) for noun, items in (listed | {"restriction": line.restrictions}).items() if items
    ]
    if with_goal and balance.station_limit is not None:
        parts.append(counted(balance.station_limit, station_noun(line)))
    if balance.operator_limit is not None:
        parts.append(f"at most {counted(balance.operator_limit, 'operator')}")
    if with_goal and plan.result and plan.result.move_limit is not None:
        parts.append(f"at most {counted(plan.result.move_limit, 'move')}")
    if with_goal and balance.cycle_time_limit is not None:
        parts.append(f"cycle time at most {plan.limit(plan.takt or 0)}")
    return " · ".join(parts)


def verdict(plan: Plan) -> str:
    if plan.status == "broken":
        return f"Not valid: {counted(len(plan.broken), 'broken rule')}"
    if plan.is_attempt:
        return f"{VERDICTS[plan.status]}; this closest attempt is not valid"
    if plan.status == "optimal" and plan.result and plan.result.operators_proven is False:
        return f"Fewest {station_noun(plan.line)}s proven"
    return VERDICTS[plan.status]


def problems(plan: Plan) -> list[Finding]:
    """Why there is no valid balance."""
    conflict = list(map(harmless, plan.result.conflict if plan.result else ()))
    found = []
    if conflict:
        found.append(Finding("These rules cannot all hold:" if len(conflict) > 1 else "The reason:", conflict))
    if plan.status == "unknown":
        advice = "The search ended with neither a balance nor a proof that none exists; a longer one may settle it."
        found.append(Finding(advice, []))
    if plan.broken:
        heading = "The closest attempt broke these rules:" if plan.result else "This balance breaks these rules:"
        found.append(Finding(heading, list(map(harmless, plan.broken))))
    return found


def problems_before(plan: Plan) -> list[Finding]:
    """A task that has been added or removed since is no fault of the balance before."""
    changed = {*plan.changes.new_tasks, *plan.changes.dropped_tasks} if plan.changes else set()
    broken = plan.before.broken if plan.before else ()
    sentences = [harmless(text) for text in broken if changed.isdisjoint(blamed(text))]
    return [Finding("The balance before broke these rules:", sentences)] if sentences else []


def warnings(texts: Iterable[str]) -> list[Finding]:
    """For a file. A terminal has shown them as they arose."""
    sentences = [harmless(_without_hints(text) or text) for text in texts]
    return [Finding("Warnings about the input:", sentences)] if sentences else []


def notes(plan: Plan, with_hints: bool = False) -> list[str]:
    """Sentences that the figures need to be read rightly. Hints about flags are for a terminal."""
    sentences = [*plan.notes]
    if plan.changes and (dropped := plan.changes.dropped_tasks):
        sentences.append(f"No longer in the line: {', '.join(first_of(dropped, MOST_NAMED))}.")
    if reordered := [operator.label for operator in plan.reordered()]:
        places = ", ".join(first_of(reordered, MOST_NAMED))
        sentences.append(f"The working order changes in {places}, which is no move.")
    if plan.operators and plan.varies:
        product = "product" if plan.line.options else "model"
        proviso = "as long as each operator keeps up on average."
        if overload := plan.line.overload:
            most = plan.limit(plan.ceiling)
            sentences.append(f"A {product} may run {overload}% over the {pace_noun(plan)}, to {most}, {proviso}")
        else:
            rule = f"Every {product} {'fits' if plan.is_valid else 'must fit'} the cycle time."
            sentences.append(f"{rule} --overload PERCENT lets a {product} run over, {proviso}")
    shown = sentences if with_hints else map(_without_hints, sentences)
    return [harmless(sentence) for sentence in shown if sentence]


def reading(plan: Plan) -> list[str]:
    """How to read the operators' bars."""
    sentences = []
    if plan.varies:
        limit = "the average, or the worst product with its overload," if plan.line.overload else "the worst product"
        sentences.append(f"Bars show the average product. {spare_noun(plan)} time is what {limit} leaves.")
    if any(operator.copies > 1 for operator in plan.operators):
        sentences.append("The times of a copied station are divided by its copies.")
    return sentences


def figures(plan: Plan) -> list[Figure]:
    """What was minimised comes first, with its bound."""
    if not plan.operators:
        return []
    shown = [_cycle_time(plan), *_takt(plan), *_moves(plan), *_efficiency(plan), _operators(plan)]
    shown += [Figure("Smoothness", rounded(plan.smoothness), "0 is perfectly even"), _bottleneck(plan)]
    if plan.result is None or plan.is_attempt:
        return list(dict.fromkeys(_moves(plan) + shown))
    lead = _minimised(plan, plan.result)
    return [lead, *_bound(plan, plan.result), *(figure for figure in shown if figure != lead)]


def comparison(plan: Plan, before: Plan) -> list[Figure]:
    """The figures of a balance, each with what it was before."""
    pace = plan.takt or 0

    def facts(each: Plan) -> dict[str, str]:
        return {
            "Cycle time": plan.time(each.cycle_time),
            "Operators": f"{each.headcount:,}",
            f"{station_noun(each.line).capitalize()}s": str(each.last_station),
            "Efficiency": percent(each.efficiency_at(max(pace, each.cycle_time))),
            "Bottleneck": each.bottlenecks[0].label if each.bottlenecks else "none",
        }

    old = facts(before)
    cycle_time, *others = (
        Figure(key, new, "as before" if new == old[key] else f"was {old[key]}") for key, new in facts(plan).items()
    )
    result = plan.result
    bound = _bound(plan, result) if result and result.status == "feasible" else []
    lead = [*bound, cycle_time] if result and result.objective == "moves" else [cycle_time, *bound]
    return [*_moves(plan), *lead, *_takt(plan), *others]


def rounded(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}" if value >= 1 else f"{value:.2f}" if value else "0"


def origin(plan: Plan) -> str:
    result = plan.result
    return f"method {result.method}, seed {result.seed}, {result.seconds:.2f} s" if result else ""


def _without_hints(text: str) -> str:
    """What is said before the first clause that names a flag."""
    clauses = re.split(r"(?<=[.;]) ", re.sub(rf" \({_FLAG}[^)]*\)", "", text))
    kept = next((place for place, clause in enumerate(clauses) if re.search(_FLAG, clause)), len(clauses))
    return " ".join(clauses[:kept]).removesuffix(";")


def _minimised(plan: Plan, result: Result) -> Figure:
    match result.objective:
        case "cycle_time":
            return _cycle_time(plan)
        case "stations":
            return Figure(station_noun(plan.line).capitalize() + "s", str(plan.last_station), "in use")
        case "operators":
            return _operators(plan)
        case "moves":
            return _moves(plan)[-1]
        case unknown:
            assert_never(unknown)


def _bound(plan: Plan, result: Result) -> list[Figure]:
    if result.lower_bound is None:
        return []
    value = plan.time(shown_bound(plan, result)) if result.objective == "cycle_time" else str(result.lower_bound)
    return [Figure("Lower bound", value, "" if result.gap is None else f"gap {percent(result.gap, 2)}")]


def shown_bound(plan: Plan, result: Result) -> int:
    """The lower bound on the cycle time: rounded down, unless the balance meets it."""
    bound = fine(result.lower_bound) or 0
    return bound if result.gap == 0 else plan.rounded_down(bound)


def _cycle_time(plan: Plan) -> Figure:
    slowest = plan.bottlenecks[0]
    remark = "last finish" if slowest.copies == 1 else f"last finish ÷ {slowest.copies} copies"
    if plan.varies and slowest.finish >= slowest.cycle_time and plan.line.overload:
        remark = "set by the average"
    elif plan.varies:
        remark = f"set by {plan.worst_product(slowest) or 'the worst product'}"
    if plan.before and plan.before.operators:
        remark = f"was {plan.time(plan.before.cycle_time)}"
    return Figure("Cycle time", plan.time(plan.cycle_time), remark if plan.is_valid else "with rules broken")


def _takt(plan: Plan) -> list[Figure]:
    if not plan.takt:
        return []
    spare = plan.spare(plan.bottlenecks[0])
    remark = f"missed by {plan.time(-spare)}" if spare < 0 else f"{plan.time(spare)} to spare" if spare else "just met"
    return [Figure("Takt", plan.limit(plan.takt), remark, spare < 0)]


def _moves(plan: Plan) -> list[Figure]:
    if plan.changes is None:
        return []
    remark = f"of {counted(len(plan.tasks), 'task')}"
    if operations := {plan.tasks[task].task.operation for task in plan.moved} - {None}:
        remark = f"in {counted(len(operations), 'operation')}"
    moves = Figure("Moves", f"{len(plan.moved):,}", remark)
    cost = plan.changes.cost
    return [moves] if cost is None else [moves, Figure("Move cost", str(cost), "of those moves")]


def _efficiency(plan: Plan) -> list[Figure]:
    if not plan.is_valid:
        return []
    if plan.takt and plan.takt >= plan.cycle_time:
        return [Figure("Efficiency", percent(plan.efficiency_at(plan.takt)), "against the takt")]
    waits = sum(operator.wait * operator.copies for operator in plan.operators)
    setups = sum(operator.setup * operator.copies for operator in plan.operators)
    remark = f"set-ups {plan.time(setups)}" if setups > waits else f"waits total {plan.time(waits)}"
    return [Figure("Efficiency", percent(plan.efficiency), remark if waits or setups else "no waits")]


def _operators(plan: Plan) -> Figure:
    remark = f"in {counted(plan.last_station, station_noun(plan.line))}"
    if (result := plan.result) and result.operators_proven is not None:
        remark = "proven the fewest" if result.operators_proven else f"not proven; bound {result.operator_bound}"
    return Figure("Operators", f"{plan.headcount:,}", remark)


def _bottleneck(plan: Plan) -> Figure:
    first, *others = plan.bottlenecks
    remark = f"tied with {counted(len(others), 'other')}" if others else first.worker or "sets the cycle time"
    return Figure("Bottleneck", first.label, remark)
