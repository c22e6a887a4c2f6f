"""Set-ups, operations, crews, positions, copies, workers and options in the checker, the timetable and completion."""

from dataclasses import replace

import pytest

from talbp import Capacity, Changeover, Line, Option, Setups, Station, Task, Tool, Worker, check
from talbp.checking import examine, timetable
from talbp.generate import Recipe, generate
from talbp.model.balance import Balance, Placement
from talbp.timing import with_times

ZONES = {"A": "front", "B": "front", "C": "rear", "D": "rear", "E": "front"}
LINE = Line(
    [
        Task("A", 4, operation="Axle", crew=2),
        Task("B", 3, operation="Axle"),
        Task("C", 2, "R"),
        Task("D", 0),
        Task("E", 12, positions=("Under",)),
    ],
    [("A", "B"), ("B", "E")],
    layout=[Station("ST10"), Station("ST20", ["L", "Under"], copies=2)],
    setups=Setups({("A", "B"): 1}, {("E", "E"): 2}),
    changeovers=[Changeover("walk", ZONES, {("front", "rear"): 2, ("rear", "front"): 1})],
)


def balance(text, **settings):
    """`1L:Ann=A,b` is Ann's order in station 1L, where she helps with B."""
    rows = []
    for word in text.split():
        place, _, tasks = word.partition("=")
        place, _, worker = place.partition(":")
        rows += [
            Placement(task.upper(), int(place[0]), place[1:], helper=task.islower(), worker=worker or None)
            for task in tasks.split(",")
        ]
    return Balance(tuple(rows), ordered=True, **settings)


def blocks(operator, timing=0):
    return [(block.kind, block.start / 1e6, block.end / 1e6, block.name) for block in operator.blocks(timing)]


def test_the_timetable_shows_waits_and_set_ups():
    table = timetable(LINE, balance("1L=A,B 1R=C,D,a 2Under=E"))
    assert blocks(table.operators[1, "L"]) == [
        ("wait", 0, 3, "D"),
        ("task", 3, 7, "A"),
        ("forward", 7, 8, "set-up"),
        ("task", 8, 11, "B"),
    ]
    assert blocks(table.operators[1, "R"]) == [
        ("task", 0, 2, "C"),
        ("forward", 2, 3, "walk"),
        ("task", 2, 2, "D"),
        ("task", 3, 7, "A"),
        ("backward", 7, 9, "walk"),
    ]
    assert [operator.cycle_time for operator in table.operators.values()] == [11, 9, (12 + 2) / 2]


@pytest.mark.parametrize(
    ("text", "sentence", "tasks"),
    [
        ("1L=A,D,B 1R=C,a 2Under=E", "operation Axle is interrupted by D in station ST10 L", "ABD"),
        (
            "1L=A,D 1R=C,a 2L=B 2Under=E",
            "operation Axle must stay with one operator, but is in stations ST10 L and ST20 L",
            "AB",
        ),
        (
            "1L=A,B 1R=C,D 2L=a 2Under=E",
            "task A needs 2 operators of one station, but has them in stations ST10 L and ST20 L",
            "A",
        ),
        ("1L=A,B 1R=C,D,a,b 2Under=E", "task B needs one operator, but has 2", "B"),
        ("1L=A,B 1R=C,D,a 2L=E", "task E must be at Under, but is in station ST20 L", "E"),
        ("1L=A,B 1R=C,a 2R=D 2Under=E", "task D is in station ST20 R, but station ST20 has only L and Under", "D"),
        ("1L=A,B 1R=C,a 2Under=E 3L=D", "task D is in station 3, but the line ends with station ST20", "D"),
        ("1L=B,A 1R=C,D,a 2Under=E", "task B is listed before its predecessor A in station ST10 L", "BA"),
    ],
)
def test_each_rule_is_named_with_its_tasks(text, sentence, tasks):
    (violation,) = check(LINE, balance(text))
    assert (violation, violation.tasks) == (sentence, tuple(tasks))


def test_limits_count_copies():
    given = balance("1L=A,B 1R=C,D,a 2Under=E", cycle_time_limit=6.5, operator_limit=3, copies=(3, 2), copy_limit=2)
    assert check(LINE, given) == [
        "the balance needs 8 operators, more than the limit of 3",
        "station ST10 has 3 copies, more than the limit of 2",
        "station ST20 Under ends at 14, after its 2 cycles of 6.5",
    ]


def test_equipment_and_limits_by_place():
    rules = [
        Tool("crane", tasks=["A", "E"], at="ST10"),
        Tool("rig", 1, ["B", "C"], shared=True),
        Capacity("rack", 5, {"A": 2, "C": 1.5}, {"ST10 R": 3}),
    ]
    assert check(LINE.replace(restrictions=rules), balance("1L=A,B 1R=C,D,a 2Under=E")) == [
        "tasks A and E need the crane, which is installed at ST10, but E is in station ST20 Under",
        "rack is limited to 5 in each station (3 at ST10 R), but station ST10 R has 3.5",
    ]


def test_options_count_by_their_rates_and_fitted_within_the_overload():
    line = Line([Task("A", 10), Task("B", 10, option="SUN")], sides=1, options=[Option("SUN", 0.25)], overload=100)
    assert examine(line, balance("1L=A,B")).cycle_time == 12.5
    assert check(line.replace(overload=25), balance("1L=A,B", cycle_time_limit=15)) == [
        "station 1 ends with all options at 20, more than 25% after the cycle time of 15"
    ]


STAFFED = Line(
    [Task("A", 4, crew=2), Task("B", 3), Task("C", 2)],
    [("A", "B")],
    workers=[Worker("Ann", 1.5), Worker("Bo", times={"B": 1}, cannot=["A"]), Worker("Cy", at="1R"), Worker("Di", 2)],
)


def test_successors_wait_for_the_slowest_of_a_crew():
    assert examine(STAFFED, balance("1L:Ann=a 1R:Cy=A,B 2L:Bo=C")) == ([], 6 + 3)


def test_the_rules_on_workers():
    assert check(STAFFED, balance("1L:Cy=A,B 1R:Bo=a 2L:Cy=C")) == [
        "Cy is tied to station 1R, but works in 1L",
        "Bo cannot do task A, but helps with it in station 1R",
        "Cy is tied to station 1R, but works in 2L",
        "Cy works in more than one station: 1L and 2L",
    ]


def test_missing_workers_are_chosen_for_the_lowest_loads():
    rows = with_times(STAFFED, balance("1L=A 1R=a 2L=B,C")).assignments
    assert [row.worker for row in rows] == ["Ann", "Cy", "Bo", "Bo"]


def test_a_missing_helper_and_the_order_are_found():
    whole = with_times(LINE, replace(balance("1L=B,D,A 1R=C 2Under=E"), ordered=False))
    assert [(row.task, row.side, row.helper) for row in whole.assignments[:5]] == [
        ("D", "L", False),
        ("A", "L", False),
        ("B", "L", False),
        ("A", "R", True),
        ("C", "R", False),
    ]
    assert examine(LINE, whole) == ([], 9)
    without = replace(whole, assignments=tuple(row for row in whole.assignments if not row.helper))
    assert check(LINE, with_times(LINE, without)) == ["task A needs 2 operators of one station, but has 1"]


def test_any_balance_has_a_timetable():
    table = timetable(LINE, balance("0L=B,A,A,Z 9Roof=a,C"))
    assert [row.task for row in table.left_out] == ["A", "Z"] and table.cycle_time is None
    assert all(operator.blocks() for operator in table.operators.values())


def test_helpers_are_found_wherever_a_balance_with_them_exists():
    for seed in range(8):
        line = generate(Recipe(tasks=40, seed=seed, crews=10, operations=3, zones=3, synchronous=1, today=True)).line
        leads = tuple(row for row in line.today.assignments if not row.helper)
        broken, cycle_time = examine(line, replace(line.today, assignments=leads))
        assert not broken and cycle_time <= examine(line, line.today).cycle_time
