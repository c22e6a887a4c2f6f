import math
from dataclasses import replace

import pytest

from talbp import Assignment, Closed, Line, Model, Synchronous, Task, check
from talbp.model.balance import Balance
from talbp.report import headline, remarks
from talbp.report.plan import Plan
from talbp.report.words import harmless, number, percent


def pauses(plan, label):
    (operator,) = (each for each in plan.operators if each.label == label)
    return [remarks.pause(plan, step) for step in operator.steps if step.kind != "task"]


def test_a_skipped_task_is_not_blamed_for_a_wait(mixed):
    assert pauses(mixed, "Floor R") == [
        "Wait for Floor L to finish A (Lay floor)",
        "Wait for Floor L to finish S (Fit bench)",
    ]


def test_what_is_needed_is_rounded_up_and_what_is_available_down(checked):
    line = Line((Task("A", 100),), models=(Model("base", 2), Model("crew", 1, {"A": 101})), overload=20)
    plan = checked(line, {"A": "1L"}, cycle_time_limit=110.6666)
    assert [figure[:3] for figure in headline.figures(plan)[:2]] == [
        ("Cycle time", "100.4", "set by the average"),
        ("Takt", "110.6", "10.3 to spare"),
    ]


def test_only_the_terminal_has_more_than_two_decimals(checked):
    plan = checked(Line((Task("A", 37.5124),)), {"A": "1L"})
    assert (plan.time(plan.cycle_time), plan.in_full().time(plan.cycle_time)) == ("37.52", "37.5124")


def test_only_the_terminal_has_hints_about_flags(mixed):
    mixed.notes = ["Timed anew (--retime), it is 9.", "Add --stations 3.", "Task B is new; --split frees it."]
    mixed.warnings = ("Qty is not used. Give --column Qty=ignore.", "--sides is not used")
    assert headline.notes(mixed)[:-1] == ["Timed anew, it is 9.", "Task B is new"]
    assert headline.notes(mixed, with_hints=True)[:-1] == mixed.notes
    assert headline.warnings(mixed.warnings)[0].sentences == ["Qty is not used.", "--sides is not used"]


def test_loads_waits_and_their_cause(result):
    plan = Plan.of(result)
    assert [(s.label, number(s.load), number(s.wait)) for s in plan.operators] == [
        ("1L", "6", "0"),
        ("1R", "3.5", "1.5"),
        ("2L", "4", "0"),
        ("2R", "2", "0"),
    ]
    assert pauses(plan, "1R") == ["Wait for 1L to finish A (Fit hinge)"]
    assert plan.smoothness == pytest.approx(math.sqrt(2.5**2 + 2**2 + 4**2))
    assert plan.efficiency == pytest.approx(result.efficiency, abs=1e-6)


def test_headline_figures(result):
    assert [figure[:2] for figure in headline.figures(Plan.of(result))] == [
        ("Cycle time", "6"),
        ("Lower bound", "5"),
        ("Efficiency", "64.6%"),
        ("Operators", "4"),
        ("Smoothness", "5.12"),
        ("Bottleneck", "1L"),
    ]


def test_fewest_stations_lead_with_the_stations(result):
    plan = Plan.of(replace(result, station_limit=None, cycle_time_limit=7.5, lower_bound=2))
    assert [figure[:2] for figure in headline.figures(plan)[:2]] == [("Mated-stations", "2"), ("Lower bound", "2")]
    assert headline.subject(plan).endswith("cycle time at most 7.5")


def test_a_wait_for_a_synchronous_partner():
    line = Line((Task("A", 2), Task("B", 1), Task("C", 1)), restrictions=(Synchronous("B", "C"),))
    rows = (Assignment("A", 1, "L", 0, 2), Assignment("B", 1, "L", 2, 3), Assignment("C", 1, "R", 2, 3))
    assert pauses(Plan(line, Balance(rows)), "1R") == ["Wait for 1L to start B"]


@pytest.mark.parametrize(
    ("task", "change", "blamed"),
    [
        ("D", {"side": "L"}, "AD"),
        ("C", {"start": 1, "end": 3.5}, "AC"),
        ("C", {"station": 3}, "CE"),
        ("F", {"start": 1, "end": 3}, "EF"),
        ("B", {"end": 7}, "B"),
        ("A", {"side": "R"}, "ABD"),
    ],
)
def test_broken_rules_find_their_tasks(result, task, change, blamed):
    balance = Balance(tuple(row._replace(**change) if row.task == task else row for row in result.assignments), 2)
    plan = Plan(result.line, balance, check(result.line, balance))
    assert "".join(sorted(plan.blame)) == blamed
    assert plan.status == "broken"


def test_a_mistyped_station_does_not_draw_every_station_before_it():
    line = Line((Task("A", 1), Task("B", 1)), restrictions=(Closed(1, "R"),))
    plan = Plan(line, Balance((Assignment("A", 2, "L", 0, 1), Assignment("B", 10**9, "L", 0, 1))))
    assert list(plan.stations) == [1, 2, 10**9]
    assert [plan.vacancy(workplace) for workplace in plan.stations[1]] == ["no operator", "closed"]


def test_words():
    assert [number(300_000), number(1), number(-1_500_000, 2), number(2**53 * 10**6)] == [
        "0.3",
        "0.000001",
        "-1.50",
        "9007199254740992",
    ]
    assert [percent(0.99999), percent(1), percent(0.00001), percent(0)] == ["99.9%", "100.0%", "<0.1%", "0.0%"]
    assert harmless("Tür\x1b[2J\n\u202e") == "Tür\\x1b[2J \\u202e"
