"""Every method against the enumeration. bench/oracle.py does the same on thousands of lines."""

import functools
from collections import Counter

import pytest

from support.enumeration import best
from support.knots import Case, knotted_case
from support.lines import line_of, small_case
from support.oracle import METHODS, disagreements, faults_of, solve
from talbp import Apart, Closed, Fixed, Line, SameStation, Station, Synchronous, Task
from talbp.model.restrictions import KINDS

pytest.importorskip("ortools")
pytestmark = pytest.mark.filterwarnings("ignore::talbp.InputWarning")
MAKERS = {
    "textbook": lambda seed: Case(small_case(seed, 6), {}),
    "restricted": knotted_case,
    "features": lambda seed: knotted_case(seed, 4, features=4),
}
SEEDS = range(120)


@functools.cache
def judged(kind, seed):
    case = MAKERS[kind](seed)
    return case, best(case.line, **case.question)


def test_the_cases_are_of_every_kind():
    cases = [judged(kind, seed) for kind in MAKERS for seed in SEEDS]
    solved = [case for case, truth in cases if truth]
    seen = Counter(rule.kind for case in solved for rule in case.line.restrictions)
    seen.update(name for case in solved for name in (*case.question, *case.line.features))
    seen.update("overload" if case.line.overload else "models" for case in solved if case.line.models)
    wanted = [*(kind.kind for kind in KINDS), "stations", "cycle_time", "operators", "max_moves", "max_copies"]
    assert [name for name in wanted if not seen[name]] == [] and len(seen) == len(wanted) + 2 + 11
    assert len(solved) / 10 <= len(cases) - len(solved) <= len(solved)


@pytest.mark.parametrize("kind", MAKERS)
def test_status_optimum_bound_and_conflict(kind):
    assert {seed: own for seed in SEEDS if (own := faults_of(*judged(kind, seed), METHODS, seed))} == {}


@pytest.mark.parametrize("method", ["auto", "beam", "cpsat"])
def test_two_threads(method):
    for (line, _), truth in (judged("textbook", seed) for seed in SEEDS[:30]):
        assert disagreements(solve(line, method, threads=2), truth, METHODS[method]) == []


@pytest.mark.parametrize(
    "line",
    [
        line_of("A2L B0 C1R", "AB BC", stations=1),
        line_of("A2L B0L C1R", "CB", Synchronous("A", "C"), stations=1),
        line_of("A0 B1 C1", "AB", Synchronous("A", "B"), SameStation("A", "C"), stations=2),
        line_of("A0 B0 C1", "AB", Fixed("A", 2), Fixed("B", 1), stations=2),
        line_of("A1 B0 C0", "AB BC", Apart("B", "C"), Closed(2, "L"), cycle_time=1),
        line_of("A1 B1 C1", "AB BC", SameStation("A", "C"), cycle_time=3),
        line_of("A1L B1R C1", "AB", Fixed("C", [1, 3]), Closed(1), cycle_time=2),
        line_of("A2 B1 C2", "AB BC", SameStation("A", "C"), sides=1, cycle_time=4),
        line_of("A0 B0", "AB", Apart("A", "B"), sides=1, stations=2),
    ],
)
def test_lines_at_the_edges_of_the_rules(line):
    assert disagreements(solve(line, "auto"), best(line), must_prove=True) == []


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


@pytest.mark.parametrize("method", ["auto", "beam"])
def test_a_task_may_follow_the_operation_that_it_could_not_interrupt(method):
    tasks = [Task("A", 6), Task("B", 2, operation="axle"), Task("C", 7, operation="axle")]
    line = Line(tasks, sides=1, layout=[Station(copies=4), Station(copies=4), Station()])
    assert solve(line, method, operators=4).cycle_time == 15 / 4
