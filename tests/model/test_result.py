import json
import pickle

import pytest

import talbp
from support.lines import line_of
from talbp import Assignment, Interrupted, Result

LINE = line_of("A4L B2R C3")
ROWS = (Assignment("A", 1, "L", 0, 4), Assignment("B", 1, "R", 0, 2), Assignment("C", 3, "L", 0, 3))


def test_the_figures_of_a_balance():
    result = Result(line=LINE, status="feasible", assignments=ROWS, cycle_time=4, lower_bound=3.2, station_limit=5)
    assert result.to_dict() == {
        "version": 1, "status": "feasible", "objective": "cycle_time", "cycle_time": 4, "stations": 3, "operators": 3,
        "lower_bound": 3.2, "gap": 0.25, "efficiency": 0.75, "station_limit": 5, "sides": 2, "seconds": 0.0,
        "method": "auto", "seed": 0, "warnings": [], "assignments": [row._asdict() for row in ROWS],
    }  # fmt: skip


def test_type_one_measures_its_gap_in_stations():
    data = Result(
        line=LINE, status="feasible", assignments=ROWS, cycle_time=4, lower_bound=2, cycle_time_limit=6
    ).to_dict()
    assert (data["objective"], data["gap"], data["cycle_time_limit"]) == ("stations", 0.5, 6)


def test_no_balance_has_no_figures():
    data = Result(line=LINE, status="unknown", lower_bound=3, station_limit=2).to_dict()
    assert [data[key] for key in ("cycle_time", "stations", "operators", "gap", "efficiency")] == [None] * 5
    assert (data["assignments"], data["broken"]) == ([], [])


def test_a_line_of_no_work():
    result = talbp.solve(line_of("A0 B0", "AB"), stations=2)
    assert (result.status, result.cycle_time, result.gap, result.efficiency) == ("optimal", 0, 0, 1)


def test_a_result_survives_json_and_pickling():
    result = talbp.solve(LINE, stations=1)
    data = json.loads(json.dumps(result.to_dict()))
    assert talbp.check(LINE, data) == []
    assert talbp.solve(LINE, stations=1, start=data, time_limit=0).cycle_time == result.cycle_time == 5
    assert pickle.loads(pickle.dumps(result)).to_dict() == data
    assert pickle.loads(pickle.dumps(Interrupted(result))).result == result


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"version": 2}, "version"),
        ({"status": "fine"}, "status"),
        ({"status": "unknown"}, "assignments"),
        ({"assignments": []}, "assignments"),
        ({"assignments": [{"task": task, "station": 1, "side": "R"} for task in "ABC"]}, "assignments"),
        ({"cycle_time_limit": 4}, "assignments"),
        ({"warnings": "none"}, "warnings"),
        ({"seed": "x"}, "seed"),
        ({"today": 5}, "today"),
    ],
)
def test_a_dict_that_is_no_result_of_the_line_is_refused(changes, place):
    with pytest.raises(talbp.InputError) as caught:
        Result.from_dict(LINE, talbp.solve(LINE, stations=1).to_dict() | changes)
    assert caught.value.faults[0].place == place


def test_from_dict_keeps_the_sides_and_a_result_with_no_balance():
    for result in (talbp.solve(LINE, stations=1, sides=1), talbp.solve(LINE, cycle_time=3)):
        assert Result.from_dict(LINE, result.to_dict()) == result
