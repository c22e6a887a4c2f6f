"""Each kind of restriction in the integer model."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import assert_never

from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr

from talbp.methods.cpsat.clocks import Clocks
from talbp.methods.cpsat.problem import Seat
from talbp.methods.cpsat.seating import Seating
from talbp.model.restrictions import (
    Apart,
    Capacity,
    Closed,
    Distance,
    Fixed,
    Forbidden,
    Place,
    Restriction,
    SameStation,
    Synchronous,
    Tool,
    ToolsPerStation,
)


def add_restriction(rule: Restriction, seating: Seating, clocks: Clocks | None) -> None:
    seating.look()
    row = seating.problem.line._indexed.row
    tasks = [row[task] for task in rule.tasks]
    match rule:
        case Fixed():
            _bar(seating, tasks, lambda seat: not _is_among(seat, rule.places))
        case Forbidden():
            _bar(seating, tasks, lambda seat: _is_among(seat, rule.places))
        case Closed():
            _bar(seating, row.values(), lambda seat: _is_among(seat, rule.named_places))
        case SameStation():
            _tie(seating, tasks, across=False)
        case Synchronous():
            assert clocks is not None, "a one-sided line has no synchronous pairs"
            _tie(seating, tasks, across=True)
            clocks.start_together(*tasks)
        case Apart():
            _keep_apart(seating, tasks)
        case Distance():
            _keep_distance(seating, tasks, rule)
        case Capacity():
            _cap_sums(seating, rule)
        case Tool():
            seating.model.add(LinearExpr.sum(list(seating.holders(tasks).values())) <= rule.count)
        case ToolsPerStation():
            _cap_variety(seating, rule)
        case _:
            assert_never(rule)


def _is_among(seat: Seat, places: Iterable[Place]) -> bool:
    return any(place.holds(seat[0] + 1, "LR"[seat[1]]) for place in places)


def _bar(seating: Seating, tasks: Iterable[int], is_barred: Callable[[Seat], bool]) -> None:
    barred = [seat for seat in seating.members if is_barred(seat)]
    seating.model.add_bool_and(
        [~seating.at[task][seat] for task in tasks for seat in barred if seat in seating.at[task]]
    )


def _tie(seating: Seating, pair: list[int], across: bool) -> None:
    first = seating.at[pair[0]]
    second = {(number, side ^ across): is_there for (number, side), is_there in seating.at[pair[1]].items()}
    for seat in sorted({*first, *second}):
        seating.model.add(first.get(seat, 0) == second.get(seat, 0))


def _keep_apart(seating: Seating, pair: list[int]) -> None:
    by_number = defaultdict(list)
    for task in pair:
        for (number, _), is_there in seating.at[task].items():
            by_number[number].append(is_there)
    for literals in by_number.values():
        seating.model.add_at_most_one(literals)


def _keep_distance(seating: Seating, pair: list[int], rule: Distance) -> None:
    most = max(rule.min, seating.problem.stations) if rule.max is None else rule.max
    either_way = Domain(-most, -rule.min).union_with(Domain(rule.min, most))
    seating.model.add_linear_expression_in_domain(seating.station[pair[0]] - seating.station[pair[1]], either_way)


def _cap_sums(seating: Seating, rule: Capacity) -> None:
    whole = rule.for_core(seating.problem.line._indexed.row)
    amounts = [0] * len(seating.at)
    for task, amount in zip(whole.tasks, whole.values, strict=True):
        amounts[task] = amount
    for seat in seating.members:
        seating.model.add(seating.load(seat, amounts) <= whole.limits[0])


def _cap_variety(seating: Seating, rule: ToolsPerStation) -> None:
    row = seating.problem.line._indexed.row
    held: dict[Seat, list[IntVar]] = defaultdict(list)
    for tasks in rule.tools.values():
        for seat, holds in seating.holders(row[task] for task in tasks).items():
            held[seat].append(holds)
    for tools in held.values():
        seating.model.add(LinearExpr.sum(tools) <= rule.max)
