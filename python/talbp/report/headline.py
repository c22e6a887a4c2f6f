"""The words and figures that open every report."""

from typing import NamedTuple, assert_never

from talbp.model.line import Line
from talbp.model.result import Result
from talbp.report.plan import Plan, blamed, fine
from talbp.report.timetable import Station
from talbp.report.words import counted, first_of, harmless, percent

VERDICTS = {
    "optimal": "Proven optimal",
    "feasible": "Valid balance",
    "infeasible": "No balance exists",
    "unknown": "No balance found",
}
MOST_NAMED = 12


class Figure(NamedTuple):
    label: str
    value: str
    remark: str = ""
    alarm: bool = False


def title(line: Line) -> str:
    return harmless(line.name) or "Line balance"


def station_noun(line: Line) -> str:
    return "mated-station" if line.sides == 2 else "station"


def station_title(plan: Plan, station: Station) -> str:
    name = plan.name_of(station.number, station.side)
    return f"Station {station.label} · {name}" if name else f"Station {station.label}"


def subject(plan: Plan, with_goal: bool = True) -> str:
    """The line, and what it was balanced for."""
    line, balance = plan.line, plan.balance
    parts = ["two-sided line" if line.sides == 2 else "one-sided line", counted(len(line.tasks), "task")]
    if line.models:
        parts.append(counted(len(line.models), "model"))
    if line.restrictions:
        parts.append(counted(len(line.restrictions), "restriction"))
    if with_goal and balance.station_limit is not None:
        parts.append(counted(balance.station_limit, station_noun(line)))
    if balance.operator_limit is not None:
        parts.append(f"at most {counted(balance.operator_limit, 'operator')}")
    if with_goal and plan.result and plan.result.move_limit is not None:
        parts.append(f"at most {counted(plan.result.move_limit, 'move')}")
    if with_goal and balance.cycle_time_limit is not None:
        parts.append(f"cycle time at most {plan.time(plan.takt or 0)}")
    return " · ".join(parts)


def verdict(plan: Plan) -> str:
    if plan.status == "broken":
        return f"Not valid: {counted(len(plan.broken), 'broken rule')}"
    if plan.status == "optimal" and plan.result and plan.result.operators_proven is False:
        return f"Fewest {station_noun(plan.line)}s proven"
    return VERDICTS[plan.status]


def is_valid(plan: Plan) -> bool:
    return plan.status in ("optimal", "feasible")


def problems(plan: Plan) -> tuple[str, list[str]]:
    """Why there is no valid balance: a heading and its sentences. Both are empty where there is one."""
    sentences = [harmless(text) for text in (plan.result and plan.result.conflict) or plan.broken]
    if plan.status == "infeasible":
        return "These rules cannot all hold:" if len(sentences) > 1 else "The reason:" * len(sentences), sentences
    if plan.status == "unknown":
        advice = "The search ended with neither a balance nor a proof that none exists; a longer one may settle it."
        return advice + " The closest attempt broke these rules:" * bool(sentences), sentences
    return "This balance breaks these rules:" * bool(sentences), sentences


def problems_before(plan: Plan) -> tuple[str, list[str]]:
    """A task that has been added or removed since is no fault of the balance before."""
    changed = {*plan.changes.new_tasks, *plan.changes.dropped_tasks} if plan.changes else set()
    broken = plan.before.broken if plan.before else ()
    sentences = [harmless(text) for text in broken if changed.isdisjoint(blamed(text))]
    return "The balance before broke these rules:" * bool(sentences), sentences


def notes(plan: Plan) -> list[str]:
    """Sentences that the figures need to be read rightly."""
    sentences = [*plan.notes]
    if plan.changes and (dropped := plan.changes.dropped_tasks):
        sentences.append(f"No longer in the line: {', '.join(first_of(dropped, MOST_NAMED))}.")
    if reordered := [station.label for station in plan.reordered()]:
        sentences.append(
            f"The working order changes in {', '.join(first_of(reordered, MOST_NAMED))}, which is no move."
        )
    if plan.slots and plan.models and plan.line.overload:
        sentences.append(
            f"A model may run {plan.line.overload}% over the {pace_noun(plan)}, to {plan.time(plan.ceiling)}, "
            "as long as each operator keeps up on average."
        )
    elif plan.slots and plan.models:
        sentences.append(
            "Every model fits the cycle time. --overload PERCENT lets a model run over, "
            "as long as each operator keeps up on average."
        )
    return [harmless(sentence) for sentence in sentences]


def pace_noun(plan: Plan) -> str:
    return "takt" if plan.takt else "cycle time"


def spare_noun(plan: Plan) -> str:
    return "Spare" if plan.takt else "Idle"


def figures(plan: Plan) -> list[Figure]:
    """What was minimised comes first, with its bound."""
    if not plan.slots:
        return []
    shown = [_cycle_time(plan), *_takt(plan), *_moves(plan), *_efficiency(plan), _operators(plan)]
    shown += [Figure("Smoothness", rounded(plan.smoothness), "0 is perfectly even"), _bottleneck(plan)]
    if plan.result is None:
        return list(dict.fromkeys(_moves(plan) + shown))
    lead = _minimised(plan, plan.result)
    return [lead, *_bound(plan, plan.result), *(figure for figure in shown if figure != lead)]


def comparison(plan: Plan, before: Plan) -> list[Figure]:
    """The figures of a balance, each with what it was before."""
    pace = plan.takt or 0

    def facts(each: Plan) -> dict[str, str]:
        return {
            "Cycle time": each.time(each.cycle_time),
            "Operators": f"{len(each.operators):,}",
            f"{station_noun(each.line).capitalize()}s": str(each.last_station),
            "Efficiency": percent(each.efficiency_at(max(pace, each.cycle_time))),
            "Bottleneck": each.bottlenecks[0].label if each.bottlenecks else "none",
        }

    old = facts(before)
    pairs = [
        Figure(key, new, "as before" if new == old[key] else f"was {old[key]}") for key, new in facts(plan).items()
    ]
    result = plan.result
    bound = _bound(plan, result) if result and result.status == "feasible" else []
    lead = (
        [*_moves(plan), *bound, pairs[0]]
        if result and result.objective == "moves"
        else [*_moves(plan), pairs[0], *bound]
    )
    return [*lead, *_takt(plan), *pairs[1:]]


def rounded(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}" if value >= 0.001 else f"{value:.6f}" if value else "0"


def origin(plan: Plan) -> str:
    result = plan.result
    return f"method {result.method}, seed {result.seed}, {result.seconds:.2f} s" if result else ""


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
    bound = fine(result.lower_bound) or 0
    value = plan.time(bound) if result.objective == "cycle_time" else plan.number(bound)
    return [Figure("Lower bound", value, "" if result.gap is None else f"gap {percent(result.gap, 2)}")]


def _cycle_time(plan: Plan) -> Figure:
    remark = "last finish"
    if plan.models:
        station = plan.bottlenecks[0]
        is_mean = station.finish >= plan.cycle_time and plan.line.overload
        remark = "mean of the models" if is_mean else f"set by {plan.worst_model(station).model}"
    if plan.before and plan.before.slots:
        remark = f"was {plan.before.time(plan.before.cycle_time)}"
    return Figure("Cycle time", plan.time(plan.cycle_time), "with rules broken" if plan.broken else remark)


def _takt(plan: Plan) -> list[Figure]:
    if not plan.takt:
        return []
    spare = plan.takt - plan.cycle_time
    amount = plan.time(abs(spare)) if plan.rounded(spare) else "a trifle"
    remark = f"missed by {amount}" if spare < 0 else f"{amount} to spare" if spare else "just met"
    return [Figure("Takt", plan.time(plan.takt), remark, spare < 0)]


def _moves(plan: Plan) -> list[Figure]:
    if plan.changes is None:
        return []
    moves = Figure("Moves", f"{len(plan.moved):,}", f"of {counted(len(plan.slots), 'task')}")
    cost = plan.changes.cost
    return [moves] if cost is None else [moves, Figure("Move cost", str(cost), "of those moves")]


def _efficiency(plan: Plan) -> list[Figure]:
    if plan.broken:
        return []
    if plan.takt and plan.takt >= plan.cycle_time:
        return [Figure("Efficiency", percent(plan.efficiency_at(plan.takt)), "against the takt")]
    waits = sum(station.wait for station in plan.operators)
    return [Figure("Efficiency", percent(plan.efficiency), f"waits total {plan.time(waits)}" if waits else "no waits")]


def _operators(plan: Plan) -> Figure:
    remark = f"in {counted(plan.last_station, station_noun(plan.line))}"
    if (result := plan.result) and result.operators_proven is not None:
        remark = "proven the fewest" if result.operators_proven else f"not proven; bound {result.operator_bound}"
    return Figure("Operators", f"{len(plan.operators):,}", remark)


def _bottleneck(plan: Plan) -> Figure:
    first, *others = plan.bottlenecks
    remark = plan.name_of(first.number, first.side) or ("sets the cycle time" if plan.models else "finishes last")
    return Figure("Bottleneck", first.label, f"tied with {counted(len(others), 'other')}" if others else remark)
