"""Every method against the plain integer model. bench/oracle.py does the same on thousands of lines."""

import functools
import itertools
from collections import Counter

import pytest

import talbp
from support.lines import line_of, small_case
from support.oracle import METHODS, conflict_faults, disagreements, oracle, solve, value
from talbp import Apart, Assignment, Closed, Fixed, SameStation, Synchronous

pytest.importorskip("ortools")
SEEDS = range(200)


@functools.cache
def case(seed):
    line = small_case(seed)
    return line, oracle(line)


def test_the_lines_are_of_every_kind():
    lines, truths = zip(*map(case, SEEDS), strict=True)
    kinds = Counter((truth.status, truth.objective, truth.sides) for truth in truths)
    assert len(kinds) == 8
    solved = [line for line, truth in zip(lines, truths, strict=True) if truth.assignments]
    rules = Counter(type(rule) for line in solved for rule in line.restrictions)
    assert min(rules[kind] for kind in (Apart, Closed, Fixed, SameStation, Synchronous)) >= 5
    assert sum(any(task.time == 0 for task in line.tasks) for line in solved) >= 10


@pytest.mark.parametrize("method", METHODS)
def test_status_optimum_and_bound(method):
    faults = {}
    for seed in SEEDS:
        line, truth = case(seed)
        faults[seed] = disagreements(solve(line, method, seed=seed), truth, METHODS[method])
    assert {seed: own for seed, own in faults.items() if own} == {}


@pytest.mark.parametrize("method", ["auto", "beam", "cpsat"])
def test_two_threads(method):
    for line, truth in map(case, SEEDS[:30]):
        assert disagreements(solve(line, method, threads=2), truth, METHODS[method]) == []


@pytest.mark.parametrize("method", ["auto", "ig", "model", "plain"])
def test_a_conflict_is_infeasible_and_needs_each_member(method):
    infeasible = [(line, truth) for line, truth in map(case, SEEDS) if truth.status == "infeasible"]
    results = [truth if method == "plain" else solve(line, method) for line, truth in infeasible]
    proven = [result for result in results if result.status == "infeasible"]
    assert len(proven) >= 30
    assert [fault for result in proven for fault in conflict_faults(result)] == []


def by_enumeration(line):
    """The best value of all stations, sides and whole starts that the checker passes."""
    limit, stations = line.cycle_time or line.work, range(1, (line.stations or 4) + 1)
    seats = [
        [Assignment(t.id, k, side, at, at + t.time) for k in stations for side in "LR"[: line.sides]
         for at in range(limit - t.time + 1) if t.side in ("E", side)]
        for t in line.tasks
    ]  # fmt: skip

    def score(rows):
        if line.stations:
            return (max(row.end for row in rows),)
        return max(row.station for row in rows), len({row[1:3] for row in rows})

    return next((score(r) for r in sorted(itertools.product(*seats), key=score) if not talbp.check(line, r)), None)


TINY = [
    line_of("A2L B0 C1R", "AB BC", stations=1),
    line_of("A2L B0L C1R", "CB", Synchronous("A", "C"), stations=1),
    line_of("A0 B1 C1", "AB", Synchronous("A", "B"), SameStation("A", "C"), stations=2),
    line_of("A0 B0 C1", "AB", Fixed("A", 2), Fixed("B", 1), stations=2),
    line_of("A1 B0 C0", "AB BC", Apart("B", "C"), Closed(2, "L"), cycle_time=1),
    line_of("A1 B1 C1", "AB BC", SameStation("A", "C"), cycle_time=3),
    line_of("A1L B1R C1", "AB", Fixed("C", [1, 3]), Closed(1), cycle_time=2),
    line_of("A2 B1 C2", "AB BC", SameStation("A", "C"), sides=1, cycle_time=4),
    line_of("A0 B0", "AB", Apart("A", "B"), sides=1, stations=2),
]


@pytest.mark.parametrize("line", TINY)
def test_the_oracle_itself_by_enumeration(line):
    truth = oracle(line)
    assert (value(truth) if truth.assignments else None) == by_enumeration(line)
    assert disagreements(solve(line, "auto"), truth, must_prove=True) == []


@pytest.mark.parametrize("method", ["auto", "cpsat", "model"])
def test_an_optimum_that_needs_a_deliberate_wait(method):
    # The chain A, B, C takes 5 only if R leaves D, which is ready at once, until B is done.
    result = solve(line_of("A1L B1R C3L D3R", "AB BC", stations=1), method)
    assert (result.status, result.cycle_time) == ("optimal", 5)


@pytest.mark.parametrize("method", ["auto", "cpsat", "model"])
def test_type_one_saves_operators(method):
    result = solve(line_of("A3 B3 C3 D3", "AB BC CD", cycle_time=6), method)
    assert (result.status, result.stations, result.operators, result.lower_bound) == ("optimal", 2, 2, 2)


@pytest.mark.parametrize("seed", range(4))
def test_type_one_raises_the_bound_on_stations_whatever_the_seed(seed):
    result = solve(line_of("A5R B2", "", Apart("A", "B"), cycle_time=15), "auto", seed=seed, iterations=50)
    assert (result.status, result.stations, result.operators, result.lower_bound) == ("optimal", 2, 2, 2)
