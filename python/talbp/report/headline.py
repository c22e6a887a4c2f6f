"""The words and figures that open every report."""

from collections.abc import Sequence
from typing import NamedTuple

from talbp.model.restrictions import SIDE_WORDS
from talbp.report.plan import Plan, Slot, fine
from talbp.report.words import counted, harmless, number, percent

VERDICTS = {
    "optimal": "Proven optimal",
    "feasible": "Valid balance",
    "infeasible": "No balance exists",
    "unknown": "No balance found",
}


class Figure(NamedTuple):
    label: str
    value: str
    remark: str = ""


def title(plan: Plan) -> str:
    return harmless(plan.line.name) or "Line balance"


def station_noun(plan: Plan) -> str:
    return "mated-station" if plan.line.sides == 2 else "station"


def subject(plan: Plan, with_goal: bool = True) -> str:
    """The line, and what it was balanced for."""
    line, stations, cycle_time = plan.line, plan.balance.station_limit, plan.cycle_time_limit
    parts = ["two-sided line" if line.sides == 2 else "one-sided line", counted(len(line.tasks), "task")]
    if line.restrictions:
        parts.append(counted(len(line.restrictions), "restriction"))
    if with_goal and stations is not None:
        parts.append(counted(stations, station_noun(plan)))
    if with_goal and cycle_time is not None:
        parts.append(f"cycle time at most {number(cycle_time)}")
    return " · ".join(parts)


def verdict(plan: Plan) -> str:
    if plan.status == "broken":
        return f"Not valid: {counted(len(plan.broken), 'broken rule')}"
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


def figures(plan: Plan) -> list[Figure]:
    if not plan.slots:
        return []
    result, stations = plan.result, counted(plan.last_station, station_noun(plan))
    waits = sum(station.wait for station in plan.operators)
    cycle_time = Figure("Cycle time", number(plan.cycle_time), "with rules broken" if plan.broken else "last finish")
    shown = [cycle_time]
    if result and result.objective == "stations":
        shown.insert(0, Figure(station_noun(plan).capitalize() + "s", str(plan.last_station), "in use"))
    if result and result.lower_bound is not None and result.gap is not None:
        bound = number(fine(result.lower_bound) or 0)
        shown.insert(1, Figure("Lower bound", bound, f"gap {percent(result.gap, 2)}"))
    if not plan.broken:
        remark = f"waits total {number(waits)}" if waits else "no waits"
        shown.append(Figure("Efficiency", percent(plan.efficiency), remark))
    first, *others = plan.bottlenecks or plan.operators
    return [
        *shown,
        Figure("Operators", f"{len(plan.operators):,}", f"in {stations}"),
        Figure("Smoothness", rounded(plan.smoothness), "0 is perfectly even"),
        Figure("Bottleneck", first.label, f"tied with {counted(len(others), 'other')}" if others else "finishes last"),
    ]


def rounded(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}" if value >= 0.001 else f"{value:.6f}" if value else "0"


def origin(plan: Plan) -> str:
    result = plan.result
    return f"method {result.method}, seed {result.seed}, {result.seconds:.2f} s" if result else ""


def wait_remark(slot: Slot, sides: int) -> str:
    if not slot.wait:
        return ""
    if not (other := slot.waits_for):
        return f"waits {number(slot.wait)}"
    cause = "to start with" if other.start == slot.start and set(other.rules) & set(slot.rules) else "for"
    side = f" on the {SIDE_WORDS[other.side]}" if sides == 2 else ""
    return f"waits {number(slot.wait)} {cause} task {other.id}{side}"


def remarks(slot: Slot, sides: int) -> list[str]:
    """All that there is to say of a task beside its times."""
    rules = [str(rule) for rule in slot.rules if not any(text.startswith(f"{rule}, but") for text in slot.broken)]
    texts = [wait_remark(slot, sides), *rules, *(f"Broken: {text}" for text in slot.broken)]
    return [harmless(text) for text in texts if text]


def trade_off(plans: Sequence[Plan]) -> list[list[str]]:
    """A header, then a row for each count of stations."""
    rows = [["Stations", "Cycle time", "Lower bound", "Gap", "Operators", "Efficiency", "Status"]]
    decimals = max(plan.decimals for plan in plans)
    for plan in plans:
        values = ["–"] * 5
        if (result := plan.result) and plan.slots:
            times = [number(time, decimals) for time in (plan.cycle_time, fine(result.lower_bound) or 0)]
            values = [*times, percent(result.gap or 0, 2), str(len(plan.operators)), percent(plan.efficiency)]
        rows.append([str(plan.balance.station_limit), *values, plan.status])
    return rows
