"""The question, the limits and the start of `solve`."""

import itertools
import math
import random

import pytest

import talbp
from support.lines import hard_line, line_of, random_line
from support.methods import solve_by
from talbp import Fixed, InputError, Line, Parameters, _native
from talbp.generate import Recipe, generate
from talbp.solving.run import Outcome

LINE = line_of("A3L B2R C2 D1", "AB", stations=2, cycle_time=9)
every_method = pytest.mark.parametrize("method", ["auto", "beam", "ig"])


def run_of(line, method="auto", **options):
    runs = []
    solve_by(lambda run: runs.append(run) or Outcome("unknown", None, 0, 0, []), method, line, **options)
    return runs[0]


def test_an_argument_wins_over_the_line():
    assert talbp.solve(LINE).station_limit == 2
    assert talbp.solve(LINE, stations=1).cycle_time == 5
    assert talbp.solve(LINE, cycle_time=5).to_dict()["cycle_time_limit"] == 5
    assert talbp.solve(LINE.replace(stations=None)).cycle_time_limit == 9
    one_sided = talbp.solve(LINE, sides=1)
    assert (one_sided.cycle_time, {row.side for row in one_sided.assignments}) == (4, {"L"})


@pytest.mark.parametrize(
    ("method", "options", "seconds"),
    [
        ("ig", {}, 600),
        ("ig", {"parameters": Parameters(rho=30)}, 1200),
        ("auto", {}, 10),
        ("cpsat", {}, 10),
        ("auto", {"rho": 5}, 200),
        ("auto", {"time_limit": 900}, 900),
        ("auto", {"time_limit": 900, "iterations": 5}, 900),
        ("auto", {"iterations": 5}, math.inf),
    ],
)
def test_the_limit_that_a_method_is_given(monkeypatch, method, options, seconds):
    given, watch = [], talbp._native.Watch
    monkeypatch.setattr("talbp._native.Watch", lambda limit, cancelled: given.append(limit) or watch(limit, cancelled))
    monkeypatch.setattr("time.perf_counter", lambda: 0.0)
    run_of(hard_line(200), method, **options)
    assert given == [pytest.approx(seconds, abs=0.01)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"line": "line.txt"}, "a Line is needed, not str"),
        ({"line": line_of("A1")}, "give --stations N .* or --cycle-time C"),
        ({"stations": 0}, "stations must be at least 1"),
        ({"stations": 2.0}, "stations must be a whole number"),
        ({"stations": 10_001}, "limit of 10,000"),
        ({"cycle_time": 0}, "above zero"),
        ({"cycle_time": math.nan}, "not a finite number"),
        ({"method": "best"}, "no method 'best'; there are auto, beam, ig, cpsat"),
        ({"method": ["ig"]}, "no method"),
        ({"time_limit": -1}, "must not be negative"),
        ({"time_limit": math.nan}, "time limit must be a number"),
        ({"time_limit": "1"}, "time limit must be a number"),
        ({"time_limit": 1, "rho": 1}, "not both"),
        ({"iterations": -1}, "iterations must be at least 0"),
        ({"seed": 2**64}, "seed is beyond the limit"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"threads": True}, "threads must be a whole number"),
        ({"sides": 3}, "sides is beyond the limit"),
        ({"on_progress": 5}, "on_progress must be a function"),
        ({"cancel": True}, "cancel must be a threading.Event"),
        ({"parameters": {}}, "parameters must be a talbp.Parameters"),
        ({"start": []}, "the start holds no balance"),
        ({"start": [("X", 1, "L")]}, r"the start is for another line: none of its tasks \(X\)"),
        ({"start": [("A", 0, "L")]}, "the station of task A must be at least 1"),
        ({"start": [("A", 1, "up")]}, "the side of task A is 'up'"),
        ({"operators": 0}, "operators must be at least 1"),
        ({"overload": -1}, "the overload is negative"),
        ({"demand": 5}, "the line gives no shift time"),
        ({"demand": "+5%", "cycle_time": 4}, "not both"),
        ({"line": line_of("A1"), "cycle_time": 1, "start": [("A", 10**9, "L")]}, "stations in the start are more"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        talbp.solve(**{"line": LINE} | options)


@every_method
def test_the_largest_arguments(method):
    limits = {"time_limit": 10**400, "iterations": 2**63, "seed": 2**64 - 1}
    assert talbp.solve(LINE, stations=10_000, method=method, threads=2, **limits).cycle_time == 3
    far = line_of("A1 B1", "AB", Fixed("A", 10_000))
    assert talbp.solve(far, cycle_time=1, method=method, iterations=500, threads=1).stations == 10_001
    assert talbp.solve(LINE, cycle_time=2**53, method=method, **limits).stations == 1


@every_method
@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"iterations": 0}])
def test_an_unrestricted_line_gets_a_balance_with_a_limit_of_zero(method, limit):
    for seed in range(12):
        rng = random.Random(seed)
        line = random_line(rng, rng.choice([1, 5, 40]), rng.choice([1, 6, 50]), sides=1 + seed % 2, zeros=0.1)
        for question in ({}, {"cycle_time": 9}):
            assert talbp.check(line, talbp.solve(line, method=method, threads=2, **limit, **question)) == []


@every_method
@pytest.mark.parametrize("question", [{}, {"cycle_time": 25 * 10**6}], ids=["type II", "type I"])
def test_a_result_is_never_worse_than_its_start(method, question):
    line = hard_line(40)
    start = talbp.solve(line, iterations=30, threads=1, **question)
    result = talbp.solve(line, method=method, start=start, time_limit=0, **question)
    keys = ["stations", "operators"] if question else ["cycle_time"]
    assert [getattr(result, key) for key in keys] <= [getattr(start, key) for key in keys]


@every_method
def test_a_start_with_slack_and_finer_times_than_the_line(method):
    start = [("A", 1, "L", 0.5), ("B", 1, "R", 7.25)]
    assert talbp.solve(line_of("A2 B4", "AB"), stations=1, method=method, start=start, iterations=2).cycle_time == 6


VALID = ([0, 0, 1, 1], [0, 1, 0, 1], [0, 3, 0, 0])
"""Of cycle time 5, on two mated-stations with four operators."""


def claiming(status, columns, *bounds):
    return lambda run: Outcome(status, columns and _native.Solution.of_columns(run.native, columns), *bounds, [])


@pytest.mark.parametrize(
    ("outcome", "question", "deed"),
    [
        (("feasible", ([0] * 4, [0] * 4, [0, 3, 5, 7]), 0, 0), {}, "made a balance in which task B must be on the"),
        (("feasible", VALID, 0, 0), {"operators": 3}, "made a balance in which .*4"),
        (("optimal", VALID, 6, 0), {}, "gave a lower bound of 6, above the value 5"),
        (("feasible", VALID, 3, 0), {"cycle_time": 5}, "gave a lower bound of 3, above the value 2"),
        (("feasible", VALID, 5, 0), {"cycle_time": 5, "stations": 2}, "gave a lower bound of 5, above the value 4"),
        (("optimal", VALID, 2, 5), {"cycle_time": 5}, "gave a bound of 5 operators with a balance of 4"),
        (("optimal", VALID, 4, 0), {}, "called the value 5 optimal with a lower bound of 4"),
        (("infeasible", VALID, 0, 0), {}, "gave the status infeasible with a balance"),
        (("optimal", None, 0, 0), {}, "gave the status optimal without a balance"),
    ],
)
def test_a_false_claim_never_reaches_the_caller(outcome, question, deed):
    with pytest.raises(RuntimeError, match=f"a fault in talbp: the method mine {deed}"):
        solve_by(claiming(*outcome), "mine", LINE, **question)


def test_a_spare_operator_does_not_hide_behind_a_gap_of_zero():
    result = solve_by(claiming("feasible", VALID, 2, 3), "mine", LINE, cycle_time=5)
    assert (result.gap, result.operators, result.operator_bound, result.operators_proven) == (0, 4, 3, False)


def test_the_parameters_of_ig_get_a_warning_from_another_method():
    with pytest.warns(talbp.InputWarning, match="the method auto ignores them"):
        assert len(talbp.solve(LINE, parameters=Parameters.published()).warnings) == 1
    assert talbp.solve(LINE, method="ig", parameters=Parameters.published(), iterations=1).warnings == ()


@pytest.fixture(scope="module")
def chain():
    return Line.from_arrays([1 + task % 7 for task in range(50_000)], itertools.pairwise(range(50_000)), sides=2)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("auto", {"stations": 100, "iterations": 3}),
        ("auto", {"stations": 1, "iterations": 3}),
        ("beam", {"cycle_time": 40, "iterations": 3}),
        ("ig", {"stations": 100, "time_limit": 0.6}),
    ],
)
def test_a_chain_of_the_most_tasks(chain, method, options):
    assert len(talbp.solve(chain, method=method, threads=2, **options).assignments) == 50_000


@every_method
def test_the_balance_at_a_limit_of_zero_is_not_lopsided(method):
    # So narrow a line makes operators wait, and what does not fit would pile up in the last mated-station.
    line = generate(Recipe(tasks=3000, max_time=1000, width=8)).line
    assert talbp.solve(line, method=method, time_limit=0).gap < 0.3


@pytest.mark.parametrize("sides", [1, 2])
def test_a_line_of_two_or_three_tasks_to_an_operator_is_packed_tightly_from_the_start(sides):
    line = generate(Recipe(tasks=4000, max_time=1000, width=200, sides=sides, stations=1600 // sides)).line
    assert talbp.solve(line, iterations=0).gap < 0.02


def test_the_first_balance_under_restrictions_spreads_the_work_around_fixed_tasks():
    line, planted = generate(Recipe(tasks=4000, max_time=1000, width=200, fixed=100))
    # The lower bound is weak here, so the yardstick is the balance that the line was made around.
    assert talbp.solve(line, iterations=0).cycle_time < 1.35 * max(row.end for row in planted)
