"""`rebalance` as its caller sees it. The oracle tests the optimality of the search."""

import json
import os
import pickle
import signal
import threading

import pytest

import talbp
from support.lines import hard_line, line_of
from talbp import Apart, Fixed, InputError, Result, SameStation
from talbp.solving import rebalancing

LINE = line_of("A4 B3 C5 D1 E3", "AB BE", sides=1)
TODAY = [("A", 1), ("B", 1), ("C", 1), ("D", 2), ("E", 2)]


def rebalance(line=LINE, today=TODAY, **options):
    return talbp.rebalance(line, today, **{"iterations": 200, "threads": 1} | options)


def test_the_fewest_moves():
    result = rebalance(cycle_time=9)
    assert (result.status, result.objective, result.moves, result.lower_bound) == ("optimal", "moves", 1, 1)
    assert (result.today_cycle_time, result.station_limit, result.move_cost) == (12, 2, None)
    data = json.loads(json.dumps(result.to_dict()))
    assert len(data["moved"]) == 1 and data["moved"][0].items() >= {"from": "1", "to": "2"}.items()
    assert Result.from_dict(LINE, data) == pickle.loads(pickle.dumps(result)) == result


def test_a_balance_that_meets_the_takt_stays():
    result = rebalance(LINE.replace(cycle_time=12))
    assert (result.status, result.moves, result.gap) == ("optimal", 0, 0)
    assert [row[:2] for row in result.assignments] == TODAY


def test_the_shortest_cycle_and_the_front():
    assert [rebalance(max_moves=most).cycle_time for most in (0, 1, 2, 10**9)] == [12, 9, 8, 8]
    front = rebalance(front=True)
    assert [(each.moves, each.cycle_time, each.lower_bound) for each in front] == [(0, 12, 12), (1, 9, 9), (2, 8, 8)]
    assert [each.moves for each in rebalance(front=True, max_moves=1)] == [0, 1]


def test_locks_and_costs():
    assert rebalance(LINE.replace(locked=["B"]), cycle_time=9).moved == (("C", "1", "2"),)
    costly = rebalance(LINE.replace(move_costs={"B": 2.5, "C": 7.5}), cycle_time=9)
    assert (costly.moved, costly.move_cost, costly.lower_bound) == ((("B", "1", "2"),), 2.5, 2.5)


def test_what_is_wrong_with_today_is_told():
    line = LINE.replace(restrictions=[Apart("A", "C")])
    result = rebalance(line, [("A", 1), ("B", 1), ("C", 1), ("X", 2), ("E", 2)], cycle_time=9)
    assert (result.new_tasks, result.dropped_tasks, [move.task for move in result.moved]) == (("D",), ("X",), ["C"])
    assert result.today_broken == ("A and C must be in different mated-stations, but both are in station 1",)


def test_a_task_that_today_has_twice_keeps_its_first_station():
    result = rebalance(today=[*TODAY, ("C", 2)], max_moves=0)
    assert (result.cycle_time, result.today_broken) == (12, ("task C is assigned twice, and its first station counts",))


def test_a_result_with_stale_times_serves_as_today():
    old = talbp.solve(LINE, stations=2, iterations=50, threads=1)
    result = rebalance(line_of("A2 B3 C5 D1 E3", "AB BE", sides=1), old, cycle_time=8)
    assert (result.moves, result.today_broken) == (0, ())


@pytest.mark.parametrize(
    ("stations", "cycle_time", "renumbering", "moved", "note"),
    [(5, 5, (1, 2, 4, 5), 1, "Mated-station 3 is new"), (3, 10, (1, 2, 0, 3), 1, "Today's mated-station 3 is closed")],
)
def test_it_chooses_where_to_add_or_close_a_station(stations, cycle_time, renumbering, moved, note):
    line = line_of("A5 B5 C5 D4 E2 F3", "AB BC CD DE EF", sides=1)
    today = [("A", 1), ("B", 2), ("C", 2), ("D", 3), ("E", 4), ("F", 4)]
    line = line.replace(locked=["B", "F"])
    result = rebalance(line, today, stations=stations, cycle_time=cycle_time)
    assert (result.renumbering, result.moves) == (renumbering, moved)
    assert result.notes[0].startswith(note)


@pytest.mark.parametrize(
    ("line", "options", "conflict", "shortest"),
    [
        (
            LINE,
            {"cycle_time": 7},
            ("the work of 16 needs 3 operators at the cycle time of 7, but the line has only 2 stations",),
            8,
        ),
        (
            LINE.replace(locked=["A", "C"]),
            {"cycle_time": 8},
            (
                "A is locked in station 1",
                "C is locked in station 1, but the work that this takes does not fit the cycle time of 8",
            ),
            9,
        ),
        (
            LINE.replace(locked=["B"], restrictions=[Fixed("A", 2)]),
            {"max_moves": 5},
            (
                "A is fixed to station 2",
                "B is locked in station 1, but comes after A, which is fixed to station 2 (A → B)",
            ),
            None,
        ),
        (
            LINE.replace(restrictions=[SameStation("C", "D")]),
            {"max_moves": 0},
            (
                "0 moves are too few to mend what today's balance breaks",
                "C and D must share one station, but they are in stations 1 and 2",
            ),
            None,
        ),
    ],
)
def test_why_there_is_no_balance(line, options, conflict, shortest):
    result = rebalance(line, **options)
    assert (result.status, result.conflict, result.shortest_cycle_time) == ("infeasible", conflict, shortest)
    assert (result.moves, result.today_cycle_time) == (None, 12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "the line gives no takt"),
        ({"cycle_time": 9, "max_moves": 1}, "give one goal"),
        ({"cycle_time": 9, "front": True}, "give one goal"),
        ({"max_moves": -1}, "moves must be at least 0"),
        ({"max_moves": 1, "today": None}, "there is no balance to start from"),
        ({"max_moves": 1, "today": [("A", 10_001)]}, "limit of 10,000"),
        ({"max_moves": 1, "today": [("A", 1.5)]}, "the station of task A must be a whole number"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        rebalance(**options)


@pytest.fixture(scope="module", params=["cycle_time", "max_moves", "front"])
def hard(request):
    """Arguments for a search that no proof ends."""
    line = hard_line()
    sides = ["LR"[number % 2] if task.side == "E" else task.side for number, task in enumerate(line.tasks)]
    today = [(task.id, 1 + number // 8, sides[number]) for number, task in enumerate(line.tasks)]
    goal = {"cycle_time": line.work / (2 * line.stations) * 1.1, "max_moves": 30, "front": True}[request.param]
    return {"line": line, "today": today, request.param: goal}


def last_of(found):
    return found[-1] if isinstance(found, list) else found


def test_it_repeats(hard):
    assert rebalance(**hard, iterations=10, threads=2) == rebalance(**hard, iterations=10, threads=2)


@pytest.mark.parametrize("how", ["callback", "cancel", "signal"])
def test_it_is_stopped_as_solve_is(hard, how):
    if how == "signal" and os.name != "posix":
        pytest.skip("sends a signal")
    cancel, stops = threading.Event(), []
    stop = {"callback": lambda: True, "cancel": cancel.set, "signal": lambda: os.kill(os.getpid(), signal.SIGINT)}[how]
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        once = lambda _: None if stops else stops.append(how) or stop()  # noqa: E731
        result = last_of(rebalance(**hard, iterations=None, time_limit=60, cancel=cancel, on_progress=once))
        assert how != "signal"
    except talbp.Interrupted as interrupted:
        result = interrupted.result
    finally:
        signal.signal(signal.SIGINT, usual)
    assert result.assignments and result.seconds < 50 and talbp.check(hard["line"], result) == []


def test_a_front_is_thinned_from_its_ends_inwards_when_the_time_is_up():
    checked = []
    long_line = talbp.Line.from_arrays([1] * (rebalancing.MOST_TASKS_NEVER_THINNED + 1))

    class FourResultsLong:
        seconds = 3
        elapsed = property(lambda _: len(checked))

    def result(moves):
        checked.append(moves)
        return talbp.Result(line=long_line, status="feasible", move_limit=moves)

    results = rebalancing._in_time(list(range(9)), result, FourResultsLong())
    assert [each.move_limit for each in results] == [0, 2, 4, 8]
    assert "only 4 of the 9" in results[0].notes[0]


@pytest.mark.parametrize("stations", [2, 3])
def test_the_moves_are_not_blamed_where_no_number_of_them_helps(stations):
    line = line_of("A1 B1", "", Apart("A", "B"), sides=1, locked=["A", "B"])
    conflict = rebalance(line, [("A", 2), ("B", 2)], max_moves=99, stations=stations).conflict
    assert conflict[-2:] == ("A is locked in station 2", "B is locked in station 2")
