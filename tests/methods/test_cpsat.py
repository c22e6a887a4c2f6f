import sys
from types import SimpleNamespace

import pytest

import talbp
from support.lines import hard_line, line_of, small_case
from support.methods import solve_by
from support.oracle import conflict_faults, solve
from talbp import Fixed, InputError, InputWarning, Line, _native
from talbp.errors import MissingExtraError
from talbp.methods import cpsat
from talbp.methods.cpsat.problem import Problem

pytest.importorskip("ortools")


def oracle(line, **options):
    """The integer model with no start and no bounds from the core."""
    return solve_by(cpsat.plain, "plain", line, **{"iterations": 10**6, "threads": 1} | options)


def test_the_install_command_is_given_even_where_the_start_would_do(monkeypatch):
    for module in ("ortools", "ortools.sat.python.cp_model"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingExtraError, match=r'pip install ".\[cpsat\]"'):
        talbp.solve(line_of("A1", stations=1), method="cpsat")


def test_plain_uses_no_search_of_the_core(monkeypatch):
    monkeypatch.delattr(_native, "solve")
    monkeypatch.delattr(_native, "Decoder")
    assert oracle(line_of("A3L B2R C2", "AB", stations=1)).cycle_time == 5


@pytest.mark.parametrize("threads", [1, 2])
def test_iterations_repeat(threads):
    first, second = (oracle(hard_line(24), iterations=30, threads=threads, seed=2**64 - 1) for _ in range(2))
    assert first.assignments
    assert first == second


def test_iterations_end_the_search():
    result = solve(hard_line(40), "cpsat", iterations=10)
    assert (result.status, result.method) == ("feasible", "cpsat")
    assert result == solve(hard_line(40), "cpsat", iterations=10)


@pytest.mark.parametrize("seconds", [0, 0.3])
def test_a_time_limit_leaves_a_balance_of_ours(seconds):
    assert talbp.solve(hard_line(), method="cpsat", time_limit=seconds, threads=1).status == "feasible"


def test_plain_has_nothing_without_time():
    assert oracle(hard_line(24), time_limit=0).status == "unknown"


@pytest.mark.parametrize("question", [{"stations": 2}, {"cycle_time": 4}])
def test_plain_improves_on_a_start_and_proves_a_best_one(question):
    line = line_of("A2 B2 C2 D2")
    best = oracle(line, start=[("A", 1, "L"), ("B", 1, "L"), ("C", 2, "L"), ("D", 2, "R")], **question)
    assert (best.status, best.lower_bound) == ("optimal", 2 if "stations" in question else 1)
    assert oracle(line, start=best, **question) == best


def test_needless_waits_are_taken_out():
    for seed in range(25):
        rows = solve(small_case(seed), "model").assignments
        moments = {(row.station, row.end) for row in rows}
        assert all(row.start == 0 or (row.station, row.start) in moments for row in rows)


def test_the_line_is_lengthened_until_a_balance_fits():
    result = oracle(line_of("A1 B1", "AB", Fixed("A", 40), cycle_time=1))
    assert (result.status, result.stations, result.operators) == ("optimal", 41, 2)


def test_stations_that_nobody_needs_are_left_out_of_the_model():
    assert oracle(Line.from_arrays(range(1, 16), sides=2, stations=10_000)).cycle_time == 15


def test_huge_times_with_a_common_divisor_are_no_trouble():
    result = oracle(Line.from_arrays([3 * 2**48, 2**49, 2**49], sides=2, stations=1))
    assert (result.status, result.cycle_time) == ("optimal", 2**50)


def test_too_many_steps_of_time():
    line = hard_line(40)
    line = line.replace(tasks=[task._replace(time=task.time * 10**6 + len(task.id)) for task in line.tasks])
    with pytest.warns(InputWarning, match="steps of time .* the method auto searches in its place"):
        assert solve(line, "cpsat", iterations=2).status == "feasible"
    with pytest.raises(InputError, match=r"steps of time .* use the method auto"):
        oracle(line)


def test_too_many_variables():
    with pytest.warns(InputWarning, match="250,000 pairs of a task and a station"):
        assert solve(hard_line(1000), "cpsat", iterations=1).status == "feasible"


def test_windows_count_work_sides_and_chains():
    # With a cycle of 4: 5 of left-hand work up to C, a chain of 6 up to Y, and 9 of any work up to S.
    line = line_of("A2L B2L C1L X3 Y3 P2 Q2 R2 T2 S1", "AC BC XY PS QS RS TS")
    workplaces = dict(zip("ABCXYPQRTS", Problem(line, [], 3, 4).workplaces(narrow=True), strict=True))
    windows = {task: {number for number, _ in own} for task, own in workplaces.items()}
    narrowed = {task: window for task, window in windows.items() if window != {0, 1, 2}}
    assert narrowed == {"C": {1, 2}, "X": {0, 1}, "Y": {1, 2}, "S": {1, 2}}


def test_the_presolve_keeps_the_optimum_where_sums_pass_32_bits():
    """With its own settings, OR-Tools 9.15 proves 12 for this knapsack, though items 1, 4 and 5 leave only 9."""
    from ortools.sat.python import cp_model

    from talbp.methods.cpsat.solver import Solver

    model = cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in range(6)]
    model.add_at_most_one(taken[:3])
    weights = [weight * 10**8 + 1 for weight in (17, 13, 15, 11, 10)]
    model.add(cp_model.LinearExpr.weighted_sum(taken[1:], weights) <= 42 * 10**8).only_enforce_if(~taken[0])
    model.minimize(sum(gain * (1 - item) for gain, item in zip((2, 7, 5, 2, 7, 5), taken, strict=True)))
    run = SimpleNamespace(iterations=1000, threads=1, seed=0, watch=_native.Watch(60, None))
    assert Solver(run).solve(model, lambda _: None, presolve=True) == 9


def test_long_times_are_not_presolved():
    """With its presolve, OR-Tools 9.15 proves that this line needs five mated-stations."""
    times = [
        [0, 31697.692401, 31697.692401],
        [62914.180494, 20971.393498, 20971.393498],
        [1872.750034, 1872.750034, 3745.500068],
        [1050.272237, 1050.272237, 0],
        [21984.577908, 0, 43969.155816],
    ]
    rules = [talbp.Forbidden(0, "2-3R"), talbp.Forbidden(2, "2-3")]
    line = Line.from_arrays(times, [(4, 0)], sides="REERL", models=[2, 2, 6], restrictions=rules)
    result = oracle(line, cycle_time=62914.180494)
    assert (result.status, result.stations, result.operators) == ("optimal", 4, 3)


def test_no_bound_lies_above_a_balance_on_times_with_six_decimals(shared):
    line = talbp.read(shared / "faults" / "six-decimals.json")
    best = solve(line, "auto", iterations=2000)
    for method in "cpsat", "model":
        assert solve(line, method, iterations=5).lower_bound <= best.cycle_time


def test_a_conflict_that_only_the_model_finds():
    # No two of three tasks of 3 fit one operator's 5, and only two operators are to be had.
    line = line_of("A3 B3 C3 D1", "", Fixed("D", 2), *(Fixed(task, 1) for task in "ABC"), cycle_time=5)
    result = oracle(line)
    assert (len(result.conflict), conflict_faults(result)) == (3, [])
