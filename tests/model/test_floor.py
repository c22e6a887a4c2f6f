"""Layouts, places by name, set-ups, workers and options in the model."""

import pickle
from fractions import Fraction

import pytest

from talbp import (
    Assignment,
    Capacity,
    Changeover,
    Closed,
    Fixed,
    InputError,
    Line,
    Model,
    Option,
    Setups,
    Station,
    Task,
    Tool,
    Worker,
)
from talbp.model.balance import Balance, Placement, as_balance

LAYOUT = [Station("ST-010"), Station("ST-020", ["L", "R", "Under"]), Station("Final")]
TASKS = [
    Task("A", 40, "L", operation="Axle", crew=2),
    Task("B", 2.5, operation="Axle", positions=("Under", "R"), option="SUN"),
    Task("C", 7),
]
WALK = Changeover("walk", {"A": "front", "B": "rear", "C": "rear"}, {("front", "rear"): 9, ("rear", "front"): 8})
LINE = Line(
    TASKS,
    layout=LAYOUT,
    options=[Option("SUN", 0.3167)],
    setups=Setups({("A", "B"): 0.25}, {("C", "C"): 2}),
    changeovers=[WALK],
    workers=[Worker("Ann", 1.176471, cannot=["C"], at="st-020 under"), Worker("Bo", times={"B": 3})],
    restrictions=[Closed("Final R"), Tool("crane", tasks=["A"], at="ST-010 - ST-020", shared=True)],
)


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("ST-020 Under", "2 Under"),
        ("final", "3"),
        ("Final left, 1R", "3L 1R"),
        ("ST-010-ST-020R", "1-2R"),
        ("ST-010 to Final", "1-3"),
        ("2under; 1 3", "2 Under 1 3"),
    ],
)
def test_places_are_read_by_name_and_number(text, places):
    assert " ".join(map(str, LINE.places(text))) == places


def test_names_come_from_the_layout_or_else_from_today():
    assert [LINE.describe(rule) for rule in LINE.restrictions] == [
        "station Final R is closed",
        "task A needs the shared crane, which is installed at ST-010 to ST-020",
    ]
    today = Balance((Placement("C", 1),), names={"1": "Trim", "2R": "Glazing", "3": "Bay", "4": "Bay"})
    line = Line(TASKS[2:], today=today, restrictions=[Fixed("C", "Trim L, Glazing")])
    assert line.restrictions == (Fixed("C", "1L,2R"),) and line.stations is None
    assert [line.place_name(*at) for at in [(1, "R"), (2, "R"), (2, "L"), (3, "L")]] == [
        "Trim R",
        "Glazing",
        "2L",
        "3L",
    ]


def test_every_time_is_whole_on_the_scale_of_the_line():
    per_unit, (ann, bo) = LINE._indexed.scale.per_unit, LINE._workers
    weighted, fitted = (ticks[1] for ticks in LINE._mix.ticks)
    assert LINE._mix.weights == [1, 0] and Fraction(fitted, per_unit) == Fraction("2.5")
    assert Fraction(ann.time(1, 0, weighted), per_unit) == Fraction("2.5") * Fraction("0.3167") * Fraction("1.176471")
    assert [Fraction(time, per_unit) for time in bo.listed[1]] == [3 * Fraction("0.3167"), 3]
    assert LINE._setups.forward == {(0, 1): per_unit // 4}
    assert [LINE._setups.changeovers[0].between(*pair) for pair in [(1, 0), (1, 2)]] == [8 * per_unit, 0]
    assert LINE.work == 2 * 40 + 0.79175 + 7


def test_times_too_fine_to_add_up_are_rounded_up():
    line = Line([Task("A", 10**6 + 0.000001)], workers=[Worker("Ann", 1.000001)])
    assert line._indexed.scale.per_unit == 10**9
    assert line._workers[0].time(0, 0, line._indexed.ticks[0]) == 1_000_001_000_001_001


def test_options_double_the_timings():
    line = Line(
        [*TASKS[2:], Task("D", 10, option="X")],
        models=[Model("a", 3), Model("b", 1, {"D": 20})],
        options=[Option("X", 0.5)],
    )
    assert line._mix[:2] == ([3, 1, 0, 0], [[7, 5], [7, 10], [7, 10], [7, 20]])


def test_what_only_names_or_labels_is_no_feature():
    tasks = [Task("A", 1, operation="x", positions=("R", "L"), deviation=1), Task("B", 1, positions=("R",))]
    line = Line(tasks, layout=[Station("S1", ["R", "L"])], changeovers=[Changeover("zone", {"A": "roof"})])
    assert line.features == () and line.stations == 1
    assert [(task.side, task.positions) for task in line.tasks] == [("E", None), ("R", None)]


def test_copies_follow_changes():
    assert pickle.loads(pickle.dumps(LINE)) == LINE and hash(LINE) == hash(LINE.replace())
    assert LINE.split("axle") == LINE.split() and LINE.split().operations == {} != LINE.operations
    assert [worker.name for worker in LINE.without_workers("Ann").workers] == ["Bo"]
    assert LINE.replace(layout=[*LAYOUT, Station("End")]).stations == 4
    fewer = LINE.replace(tasks=TASKS[:2])
    assert (fewer.setups.backward, fewer.workers[0].cannot, len(fewer.changeovers[0].classes)) == ({}, (), 2)


def test_a_row_unpacks_into_five_and_keeps_who_works_it():
    row = Assignment("A", 1, "L", 0, 4, helper=True, worker="Ann")
    assert tuple(row) == ("A", 1, "L", 0, 4) != row
    for kept in (row._replace(start=0), pickle.loads(pickle.dumps(row)), as_balance([row]).assignments[0]):
        assert kept == row and (kept.helper, kept.worker) == (True, "Ann")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: LINE.replace(layout=[*LAYOUT, Station(copies=2)]), "both named workers and copies"),
        (lambda: LINE.replace(layout=[*LAYOUT, Station("final")]), "station name Final twice"),
        (lambda: LINE.replace(changeovers=[Changeover("walk", {"A": "front"}, WALK.times)]), "B, C has none"),
        (lambda: LINE.replace(changeovers=[Changeover("w", {**WALK.classes, "C": "x"}, WALK.times)]), "lacks 'x'"),
        (lambda: LINE.replace(options=[]), "option SUN, which has no take rate"),
        (lambda: LINE.replace(layout=LAYOUT[::2]), "position Under, but the line has only L, R"),
        (lambda: LINE.replace(restrictions=[Fixed("A", "ST-20")]), "did you mean 'ST-020'"),
        (lambda: LINE.replace(restrictions=[Fixed("A", "Final Roof")]), "'Roof' in 'Final Roof' is not a position"),
        (lambda: LINE.replace(restrictions=[Closed(1, "X")]), "no position X"),
        (lambda: LINE.replace(workers=[Worker("a", at="1L"), Worker("b", at="1L")]), "both tied to ST-010 L"),
        (lambda: LINE.replace(workers=[Worker("a", at="1 Under")]), "no such position"),
        (lambda: LINE.without_workers(["Anne"]), "did you mean 'Ann'"),
        (lambda: LINE.without_workers(["Ann", "Bo"]), "every worker is absent"),
        (lambda: LINE.split("Wheel"), "no operation 'Wheel'"),
        (lambda: Setups({("A", "B"): -1}), "set-up from A to B is negative"),
        (lambda: Changeover("walk", {}, {("a", "a"): 1}), "staying in a class takes no time"),
        (lambda: Capacity("rack", 1, {}, {"2": -1}), "limit of rack at 2 is negative"),
        (lambda: Option("SUN", 20), "share from 0 to 1"),
        (lambda: Worker("Ann", 0), "must be above 0"),
        (lambda: Station("S", []), "is empty"),
        (lambda: Station("S", [f"P{number}" for number in range(9)]), "limit of 8"),
        (lambda: Tool("crane", tasks=["A"]), "needs a count"),
    ],
)
def test_a_fault_is_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
