"""Each kind of restriction in the integer model."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import assert_never

from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr

from talbp.methods.cpsat.placement import Placement
from talbp.methods.cpsat.problem import Workplace
from talbp.methods.cpsat.schedule import Schedule
from talbp.model.places import Place
from talbp.model.restrictions import (
    Apart,
    Capacity,
    Closed,
    Distance,
    Fixed,
    Forbidden,
    Restriction,
    SameStation,
    Synchronous,
    Tool,
    ToolsPerStation,
)


def add_restriction(rule: Restriction, placement: Placement, schedule: Schedule | None) -> None:
    placement.look()
    row = placement.problem.line._indexed.row
    tasks = [row[task] for task in rule.tasks]
    match rule:
        case Fixed():
            _bar(placement, tasks, lambda workplace: not _is_among(workplace, rule.places))
        case Forbidden():
            _bar(placement, tasks, lambda workplace: _is_among(workplace, rule.places))
        case Closed():
            _bar(placement, row.values(), lambda workplace: _is_among(workplace, rule.named_places))
        case SameStation():
            _tie(placement, tasks, across=False)
        case Synchronous():
            assert schedule is not None, "a one-sided line has no synchronous pairs"
            _tie(placement, tasks, across=True)
            schedule.start_together(*tasks)
        case Apart():
            _keep_apart(placement, tasks)
        case Distance():
            _keep_distance(placement, tasks, rule)
        case Capacity():
            _cap_sums(placement, rule)
        case Tool():
            placement.model.add(LinearExpr.sum(list(placement.holders(tasks).values())) <= rule.count)
        case ToolsPerStation():
            _cap_variety(placement, rule)
        case _:
            assert_never(rule)


def _is_among(workplace: Workplace, places: Iterable[Place]) -> bool:
    return any(place.holds(workplace[0] + 1, "LR"[workplace[1]]) for place in places)


def _bar(placement: Placement, tasks: Iterable[int], is_barred: Callable[[Workplace], bool]) -> None:
    barred = [workplace for workplace in placement.members if is_barred(workplace)]
    placement.model.add_bool_and(
        [~placement.at[task][workplace] for task in tasks for workplace in barred if workplace in placement.at[task]]
    )


def _tie(placement: Placement, pair: list[int], across: bool) -> None:
    first = placement.at[pair[0]]
    second = {(number, side ^ across): is_there for (number, side), is_there in placement.at[pair[1]].items()}
    for workplace in sorted({*first, *second}):
        placement.model.add(first.get(workplace, 0) == second.get(workplace, 0))


def _keep_apart(placement: Placement, pair: list[int]) -> None:
    by_number = defaultdict(list)
    for task in pair:
        for (number, _), is_there in placement.at[task].items():
            by_number[number].append(is_there)
    for literals in by_number.values():
        placement.model.add_at_most_one(literals)


def _keep_distance(placement: Placement, pair: list[int], rule: Distance) -> None:
    most = max(rule.min, placement.problem.stations) if rule.max is None else rule.max
    either_way = Domain(-most, -rule.min).union_with(Domain(rule.min, most))
    placement.model.add_linear_expression_in_domain(placement.station[pair[0]] - placement.station[pair[1]], either_way)


def _cap_sums(placement: Placement, rule: Capacity) -> None:
    whole = rule.for_core(placement.problem.line._indexed.row)
    amounts = [0] * len(placement.at)
    for task, amount in zip(whole.tasks, whole.values, strict=True):
        amounts[task] = amount
    for workplace in placement.members:
        placement.model.add(placement.load(workplace, amounts) <= whole.limits[0])


def _cap_variety(placement: Placement, rule: ToolsPerStation) -> None:
    row = placement.problem.line._indexed.row
    held: dict[Workplace, list[IntVar]] = defaultdict(list)
    for tasks in rule.tools.values():
        for workplace, holds in placement.holders(row[task] for task in tasks).items():
            held[workplace].append(holds)
    for tools in held.values():
        placement.model.add(LinearExpr.sum(tools) <= rule.max)
