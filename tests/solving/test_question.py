"""What is minimised, under which limits, and for which takt."""

import pytest

import talbp
from support.lines import line_of
from talbp import Assignment, Line, Model, Result, Shift, Task
from talbp.solving.start import solve_range

LINE = line_of("A4 B3 C3 D2", "AB")
MIXED = Line(
    [Task("A", 0), Task("B", 0)],
    [("A", "B")],
    sides=1,
    stations=1,
    models=[Model("base", 2, {"A": 4, "B": 0}), Model("crew", 1, {"A": 4, "B": 4})],
)


@pytest.mark.parametrize(
    ("line", "limits", "objective", "value", "operators_proven"),
    [
        (LINE, {"stations": 2}, "cycle_time", 4, None),
        (LINE, {"stations": 2, "operators": 3}, "cycle_time", 5, None),
        (LINE, {"operators": 2}, "cycle_time", 6, None),
        (LINE.replace(cycle_time=4), {"operators": 2}, "cycle_time", 6, None),
        (LINE.replace(stations=1), {"operators": 2}, "cycle_time", 7, None),
        (LINE, {"cycle_time": 6}, "stations", 2, True),
        (LINE, {"cycle_time": 7, "operators": 2}, "stations", 1, True),
        (LINE, {"cycle_time": 5, "stations": 4}, "operators", 3, True),
    ],
)
def test_the_limits_decide_the_objective(line, limits, objective, value, operators_proven):
    result = talbp.solve(line, iterations=200, threads=1, **limits)
    assert (result.status, result.objective, result.value, result.lower_bound) == ("optimal", objective, value, value)
    assert result.operators_proven is operators_proven
    assert result.operator_limit == limits.get("operators")
    assert talbp.check(line, result.to_dict()) == []
    assert Result.from_dict(line, result.to_dict()) == result


@pytest.mark.parametrize(("overload", "cycle_time"), [(None, 8), (25, 6.4), (100, 5.333333)])
def test_the_overload_wins_over_the_line_and_is_recorded(overload, cycle_time):
    result = talbp.solve(MIXED, overload=overload, iterations=50, threads=1)
    data = result.to_dict()
    assert (result.status, result.cycle_time, result.lower_bound) == ("optimal", cycle_time, cycle_time)
    assert data["assignments"][1] == {
        "task": "B", "station": 1, "side": "L", "start": 4, "end": 5.333333,
        "models": {"base": {"start": 4, "end": 4}, "crew": {"start": 4, "end": 8}},
    }  # fmt: skip
    assert Result.from_dict(MIXED, data) == result


def test_a_cycle_time_as_it_was_printed_is_met_again():
    assert talbp.solve(MIXED, overload=100, cycle_time=5.333333, iterations=50, threads=1).stations == 1
    assert talbp.solve(MIXED, overload=100, cycle_time=5.333332, iterations=50, threads=1).stations == 2


def test_an_overload_without_models_gets_a_warning():
    with pytest.warns(talbp.InputWarning, match="the line has no models"):
        assert talbp.solve(LINE, stations=2, overload=50).cycle_time == 4


@pytest.mark.parametrize(
    ("values", "demand", "takt", "arithmetic"),
    [
        ({"shift": Shift(100, 10, 15)}, None, 6, "(100 shift time − 10 breaks) / 15 demand = 6"),
        ({"shift": Shift(100, 10, 15)}, 18, 5, "/ 18 demand = 5"),
        ({"shift": Shift(100, 10, 15), "stations": 9}, "+20%", 5, "The demand is 15 +20% = 18"),
        ({"shift": Shift(100, 10), "cycle_time": 9}, 20, 4.5, "/ 20 demand = 4.5"),
        ({"cycle_time": 6}, "-25%", 8, "the cycle time of 6 with the demand at -25%: 8"),
    ],
)
def test_the_takt_and_its_arithmetic(values, demand, takt, arithmetic):
    result = talbp.solve(LINE.replace(**values), demand=demand, iterations=20, threads=1)
    assert (result.objective, result.cycle_time_limit) == ("stations", takt)
    assert arithmetic in " ".join(result.notes)


def test_rows_that_start_together_stand_in_working_order():
    line = line_of("C0 B0 A0 D1", "AB BC CD", sides=1, stations=1)
    assert [row.task for row in talbp.solve(line).assignments] == list("ABCD")


def test_a_range_adds_no_operator_for_nothing():
    line = line_of("A4 B1 C1", "", sides=1)

    def spread_out(count, start):
        rows = [("A", 1, "L", 0, 4), ("B", 2, "L", 0, 1), ("C", count, "L", 3 - count, 4 - count)]
        figures = {"cycle_time": 4, "lower_bound": 4, "station_limit": count}
        return Result(line=line, status="optimal", assignments=tuple(map(Assignment._make, rows)), **figures)

    results = list(solve_range(line, range(2, 4), None, spread_out))
    assert [(each.station_limit, each.operators) for each in results] == [(2, 2), (3, 2)]
