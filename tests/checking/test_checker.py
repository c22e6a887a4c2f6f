import numpy as np
import pytest

import talbp
from support.lines import line_of
from talbp import Apart, Closed, Fixed, InputError, SameStation, Synchronous

LINE = line_of("A2L B3 C1R D0", "AC", stations=2)
VALID = {"A": (1, "L", 0), "B": (1, "L", 2), "C": (1, "R", 2), "D": (2, "R", 0)}


def rows(**changes):
    return [(task, *slot) for task, slot in (VALID | changes).items() if slot]


@pytest.mark.parametrize(
    "changes", [{}, {"D": (1, "L", 0)}, {"D": (1, "L", 2)}, {"D": (1, "L", 5)}, {"C": (2, "R", 0)}]
)
def test_valid_balances(changes):
    assert talbp.check(LINE, rows(**changes)) == []


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({"B": (1, "L", 1.999999)}, "tasks A and B overlap in station 1L"),
        ({"D": (1, "L", 1)}, "tasks A and D overlap in station 1L"),
        ({"C": (1, "R", 1)}, "task C starts at 1, before its predecessor A ends at 2"),
        ({"A": (2, "L", 0)}, "task C is in station 1, before its predecessor A in station 2"),
        ({"C": (2, "L", 0)}, "task C must be on the right side, but is in station 2L"),
        ({"D": (3, "L", 0)}, "task D is in station 3, but the line ends with station 2"),
        ({"D": (0, "L", 0)}, "task D is in station 0, but stations count from 1"),
        ({"D": (2, "L", -0.5)}, "task D starts at -0.5, before the cycle begins"),
        ({"D": (2, "L", np.int64(-1))}, "task D starts at -1, before the cycle begins"),
        ({"B": (1, "L", 2, 4)}, "task B starts at 2, so it ends at 5, not at 4"),
        ({"D": None}, "task D has no station"),
        ({"Z": (1, "L", 9)}, "task Z is not in the line"),
    ],
)
def test_each_broken_rule_has_its_sentence(changes, sentence):
    assert talbp.check(LINE, rows(**changes)) == [sentence]


@pytest.mark.parametrize(
    ("kept", "broken", "breach"),
    [
        (Fixed("D", "1,2R"), Fixed("D", "1,2L"), "it is in station 2R"),
        (Fixed("A", "1-2"), Fixed("A", "2-3"), "it is in station 1L"),
        (SameStation("A", "B"), SameStation("A", "C"), "they are in stations 1L and 1R"),
        (Apart("A", "D"), Apart("A", "C"), "both are in station 1"),
        (Synchronous("B", "C"), Synchronous("A", "C"), "they start at 0 and 2"),
        (Synchronous("C", "B"), Synchronous("A", "D"), "they are in stations 1L and 2R"),
        (Closed(2, "L"), Closed(2, "R"), "it holds D"),
        (Closed(3), Closed(1), "it holds A, B, C"),
    ],
)
def test_restrictions(kept, broken, breach):
    assert talbp.check(LINE.replace(restrictions=[kept, broken]), rows()) == [f"{broken}, but {breach}"]


def test_a_long_task_overlaps_all_that_it_covers():
    balance = [("A", 1, "L", 0), ("B", 1, "L", 1), ("C", 1, "L", 5)]
    assert len(talbp.check(line_of("A9 B1 C1"), balance)) == 2


def test_a_task_assigned_twice():
    assert talbp.check(LINE, [*rows(), ("A", 2, "L", 0)]) == ["task A is assigned twice"]


def test_the_limit_of_the_balance_wins_over_that_of_the_line():
    balance = {"assignments": rows(D=(3, "L", 0)), "cycle_time_limit": 4.5}
    assert talbp.check(LINE, balance) == ["task B ends at 5, after the cycle time of 4.5"]


def test_missing_starts_are_worked_out():
    assert talbp.check(LINE.replace(stations=None, cycle_time=4), [row[:3] for row in rows()]) == [
        "task B ends at 5, after the cycle time of 4"
    ]


def test_a_one_sided_line_has_no_right_side():
    assert "must be on the left side" in talbp.check(line_of("A1", sides=1), [("A", 1, "R", 0)])[0]


@pytest.mark.parametrize(
    ("line", "balance", "message"),
    [
        ("line.txt", rows(), "a Line is needed"),
        (LINE, None, "must be a Result"),
        (LINE, [("A",)], "assignment 1 needs a task and a station"),
        (LINE, rows(A=(1.5, "L", 0)), "the station of task A must be a whole number"),
        (LINE, rows(A=(1, "E", 0)), "the side of task A is 'E'"),
        (LINE, rows(A=(1, "L", float("nan"))), "the start of task A is nan"),
    ],
)
def test_what_cannot_be_checked(line, balance, message):
    with pytest.raises(InputError, match=message):
        talbp.check(line, balance)
