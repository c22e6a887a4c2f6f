"""Lines with any mix of rules and models, and questions of every kind, against the plain integer model."""

import functools
import itertools
from collections import Counter

import pytest

from support.knots import knotted_case
from support.oracle import faults_of, truth_of
from talbp.checking import examine
from talbp.model.balance import Balance, Placement
from talbp.model.restrictions import KINDS

pytest.importorskip("ortools")
pytestmark = pytest.mark.filterwarnings("ignore::talbp.InputWarning")
SEEDS = range(120)


@functools.cache
def judged(seed):
    case = knotted_case(seed, 7)
    return case, truth_of(case.line, **case.question)


def test_the_cases_are_of_every_kind():
    solved = [case for case, truth in map(judged, SEEDS) if truth.value]
    seen = Counter(rule.kind for case in solved for rule in case.line.restrictions)
    seen.update(key for case in solved for key in case.question)
    seen.update("overload" if case.line.overload else "models" for case in solved if case.line.models)
    wanted = [*(kind.kind for kind in KINDS), "stations", "cycle_time", "operators", "max_moves", "models", "overload"]
    assert [name for name in wanted if not seen[name]] == []
    assert 10 <= len(SEEDS) - len(solved) <= len(solved)


@pytest.mark.parametrize("method", ["auto", "beam", "ig", "model"])
def test_status_optimum_bound_and_conflict(method):
    solving = [seed for seed in SEEDS if judged(seed)[0].line.today is None]
    assert {seed: own for seed in solving if (own := faults_of(*judged(seed), [method], seed))} == {}


def test_rebalancing():
    moving = [seed for seed in SEEDS if judged(seed)[0].line.today is not None]
    assert {seed: own for seed in moving if (own := faults_of(*judged(seed), [], seed))} == {}


def balances(line, stations):
    """Every way to give each task a station and a place in its working order."""
    seats = [(number, side) for number in range(1, stations + 1) for side in "LR"[: line.sides]]
    ids = [task.id for task in line.tasks]
    for chosen in itertools.product(seats, repeat=len(ids)):
        queues = [[Placement(t, *seat) for t, own in zip(ids, chosen, strict=True) if own == seat] for seat in seats]
        for orders in itertools.product(*map(itertools.permutations, queues)):
            yield tuple(itertools.chain(*orders))


def by_enumeration(line, stations, cycle_time=None, operators=None, max_moves=None):
    """The best value among the balances that the checker passes."""
    homes = {row.task: row[1:3] for row in line.today.assignments} if line.today else {}
    values = []
    for rows in balances(line, stations):
        moved = {row.task for row in rows if homes.get(row.task, row[1:3]) != row[1:3]}
        if moved.intersection(line.locked) or (max_moves is not None and len(moved) > max_moves):
            continue
        broken, reached = examine(line, Balance(rows, stations, cycle_time, operator_limit=operators, ordered=True))
        count = sum(line.move_costs.get(task, 1) for task in moved) if homes else len({row[1:3] for row in rows})
        values += [] if broken else [(reached if cycle_time is None else count,)]
    return min(values, default=())


def test_the_oracle_itself_by_enumeration():
    compared = Counter()
    for line, question in (knotted_case(seed, 4) for seed in range(150)):
        stations = question.get("stations", line.stations)
        is_renumbered = line.today is not None and line.today.station_limit != stations
        if stations is None or is_renumbered or (stations * line.sides) ** len(line.tasks) > 256:
            continue
        truth = truth_of(line, **question)
        assert truth.value == by_enumeration(line, **question | {"stations": stations}), (line.to_dict(), question)
        compared[bool(line.models), line.today is not None, bool(truth.value)] += 1
    assert len(compared) == 8
