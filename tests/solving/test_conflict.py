"""What a user is told when there is no balance."""

import itertools

import pytest

import talbp
from support.lines import line_of
from talbp import (
    Apart,
    Capacity,
    Closed,
    Distance,
    Fixed,
    Forbidden,
    Line,
    Model,
    Parameters,
    SameStation,
    Synchronous,
    Task,
    Tool,
    ToolsPerStation,
    _native,
)

WORDING = [
    (
        line_of("A1 B1 C1 D1", "AB BC", Apart("A", "D"), Fixed("A", 2), Fixed("C", 1), stations=3),
        "A is fixed to station 2",
        "C is fixed to station 1, but comes after A, which is fixed to station 2 (A → B → C)",
    ),
    (
        line_of("A1L B1R", "", SameStation("A", "B"), stations=2),
        "A and B must share one station, but A can only be done on the left side, "
        "and B can only be done on the right side",
    ),
    (
        line_of("A1L B1 C1", "AC CB", Synchronous("A", "B"), stations=2),
        "A and B must start together on opposite sides, but B comes after A (A → C → B)",
    ),
    (
        line_of("A1L B1", "AB", SameStation("A", "B"), Apart("A", "B"), stations=2),
        "A and B must share one station",
        "A and B must be in different mated-stations",
    ),
    (line_of("A1", "", Fixed("A", "4-5"), stations=3), "A is fixed to station 4-5, but the line has only 3 stations"),
    (
        line_of("A1 B1", "", Apart("A", "B"), stations=1),
        "A and B must be in different mated-stations, but the line has only 1 station",
    ),
    (
        line_of("A1L", "", Fixed("A", 2), Closed(2, "L"), stations=3),
        "A is fixed to station 2, but A can only be done on the left side",
        "the left side of station 2 is closed",
    ),
    (
        line_of("A1 B1R C1L", "", Closed(1, "L"), stations=1),
        "the left side of station 1 is closed, but C can only be done on the left side, "
        "and the line has only 1 station",
    ),
    (
        line_of("X1L A1L B1", "AB", Fixed("B", 1), Closed(1, "L"), stations=3),
        "B is fixed to station 1, but comes after A (A → B)",
        "the left side of station 1 is closed, but A can only be done on the left side",
    ),
    (
        line_of("A4 B4", "", SameStation("A", "B"), cycle_time=7),
        "A and B must share one station, but the work that this takes does not fit the cycle time of 7",
    ),
    (
        line_of("A0 B3 C2", "AB BC AC", Synchronous("A", "C"), stations=3),
        "A and C must start together on opposite sides, but C comes after A (A → B → C)",
    ),
    (
        line_of("A1L B1R C1", "", Fixed("C", 9), SameStation("A", "B"), stations=3),
        "A and B must share one station, but A can only be done on the left side, "
        "and B can only be done on the right side",
    ),
    (
        line_of("A1L B1 C1R", "", Tool("torque tool", 1, list("ABC")), stations=3),
        "tasks A and C need the torque tool, of which there is 1, but A can only be done on the left side, "
        "and C can only be done on the right side",
    ),
    (
        line_of("A1 B1 C1", "", SameStation("A", "C"), Capacity("weight", 9, {"A": 5, "B": 1, "C": 4.5}), stations=3),
        "A and C must share one station",
        "weight is limited to 9 in each station, but A and C together need 9.5",
    ),
    (
        line_of("A1 B1", "", ToolsPerStation(1, {"drill": ["A", "B"], "saw": ["B"]}), stations=3),
        "a station may hold at most 1 tool, but B needs 2 (drill and saw)",
    ),
    (
        line_of("A1 B1", "", Distance("A", "B", min=3), stations=3),
        f"{Distance('A', 'B', min=3)}, but the line has only 3 stations",
    ),
    (
        line_of("A1 B1", "AB", Forbidden("A", 1), Fixed("B", 1), stations=3),
        "A may not be in station 1",
        "B is fixed to station 1, but comes after A, which may not be in station 1 (A → B)",
    ),
    (
        Line([Task("7", 1, "L", "Fit hinge")], stations=1, restrictions=[Fixed("7", "1R")]),
        "7 (Fit hinge) is fixed to station 1R, but 7 (Fit hinge) can only be done on the left side",
    ),
]

LIMITS = [
    (
        line_of("A4 B4", "AB"),
        {"stations": 1, "operators": 1, "cycle_time": 5},
        "the work of 8 needs 2 operators at the cycle time of 5, but the line has only 1 station, "
        "and there is only 1 operator",
    ),
    (
        line_of("A4 B4 C4"),
        {"stations": 1, "cycle_time": 5},
        "the work of 12 needs 3 operators at the cycle time of 5, but the line has only 1 station",
    ),
    (
        line_of("A4L B4L"),
        {"stations": 1, "cycle_time": 5},
        "the work of 8 on the left side needs 2 operators at the cycle time of 5, but the line has only 1 station",
    ),
    (
        line_of("A4 B4 C4"),
        {"stations": 3, "operators": 2, "cycle_time": 5},
        "the work of 12 needs 3 operators at the cycle time of 5, but there are only 2 operators",
    ),
    (
        line_of("A4 B4", "AB"),
        {"stations": 1, "cycle_time": 5},
        "the tasks do not fit the cycle time of 5, as the line has only 1 station",
    ),
    (
        line_of("A1L B1 C1R"),
        {"stations": 2, "operators": 1},
        "A can only be done on the left side, and C can only be done on the right side, but there is only 1 operator",
    ),
    (
        line_of("A1 B1", "", Apart("A", "B")),
        {"stations": 5, "operators": 1, "cycle_time": 9},
        "A and B must be in different mated-stations, but there is only 1 operator",
    ),
    (
        Line([Task("A", 1)], models=[Model("base", 9), Model("crew", 1, {"A": 7})], overload=20),
        {"cycle_time": 5},
        "task A takes 7 on model crew, which is longer than the cycle time of 5 with its overload of 20%; "
        "--max-copies 2 lets its station be copied",
    ),
]


@pytest.mark.parametrize(("line", "limits", "sentence"), LIMITS, ids=[case[-1][:60] for case in LIMITS])
def test_only_the_limits_that_matter_are_blamed(line, limits, sentence):
    assert talbp.solve(line, iterations=1000, threads=1, **limits).conflict == (sentence,)


@pytest.mark.parametrize("case", WORDING, ids=lambda case: case[-1][:60])
def test_wording(case):
    result = talbp.solve(case[0], iterations=1000, threads=1)
    assert (result.status, result.conflict) == ("infeasible", case[1:])
    assert (result.assignments, result.cycle_time, result.lower_bound) == ((), None, None)
    assert result.to_dict()["conflict"] == list(case[1:])


@pytest.mark.parametrize("method", ["auto", "beam", "ig"])
def test_a_task_longer_than_the_cycle_time_is_named(method):
    line = Line.from_arrays([2.5, 1, 2.4], ids=["hinge", "clip", "latch"], sides=2)
    result = talbp.solve(line, cycle_time=2.45, method=method, iterations=1)
    assert result.status == "infeasible"
    assert result.conflict == (
        "task hinge takes 2.5, which is longer than the cycle time of 2.45; --max-copies 2 lets its station be copied",
    )


@pytest.mark.parametrize("method", ["auto", "beam", "ig"])
def test_a_plain_contradiction_on_a_long_line_needs_no_search(method):
    count = 5000
    fixed = {0: 7, count - 1: 6}
    line = Line.from_arrays([1] * count, itertools.pairwise(range(count)), sides=2, fixed=fixed, stations=20)
    assert talbp.solve(line, method=method, iterations=0, threads=1).conflict[1] == (
        "4999 is fixed to station 6, but comes after 0, which is fixed to station 7 "
        "(0 → 1 → 2 → 3 → 4 → (4,990 more) → 4995 → 4996 → 4997 → 4998 → 4999)"
    )


def test_ig_names_what_its_closest_attempt_broke():
    # At the trial time of 5, A fills station 1. Without a search, no other order is tried.
    line = line_of("A5 X3 B1 C1", "BC", Fixed("C", 1), sides=1, stations=2)
    idle = Parameters(neh=False, local_search="none", bisect=False)
    result = talbp.solve(line, method="ig", iterations=0, parameters=idle)
    assert (result.status, result.broken, result.assignments) == ("unknown", ("C is fixed to station 1",), ())
    assert result.to_dict()["broken"] == ["C is fixed to station 1"]


@pytest.mark.parametrize("method", ["auto", "beam", "ig"])
def test_unknown_when_there_is_neither_balance_nor_proof(method):
    # Mycielski's graph of 95 tasks needs seven stations, but has no three tasks all apart, and no short proof.
    count, apart = 2, [(0, 1)]
    for _ in range(5):
        apart += [pair for a, b in apart for pair in ((a, count + b), (b, count + a))]
        apart += [(count + task, 2 * count) for task in range(count)]
        count = 2 * count + 1
    line = Line.from_arrays([1] * count, sides=2, apart=apart, stations=6)
    result = talbp.solve(line, method=method, iterations=2, threads=1)
    assert (result.status, result.assignments, result.cycle_time, result.conflict) == ("unknown", (), None, ())
    assert set() < set(result.broken) < set(map(str, line.restrictions))


@pytest.mark.parametrize("needed", [set(), {0}, {99}, {3, 4, 50}, set(range(0, 100, 3))])
def test_narrowing_leaves_just_what_is_needed(needed):
    assert _native.narrow(100, lambda members: needed <= set(members)) == sorted(needed)
