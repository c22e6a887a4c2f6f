"""A start that no longer fits its line."""

import pytest

import talbp
from support.lines import line_of
from talbp import Apart

OLD = talbp.solve(line_of("A4L B3 C3R D2", "AB"), stations=2, iterations=20, threads=1)

CHANGES = {
    "a shorter task": (line_of("A3L B3 C3R D2", "AB"), 2, 3, "times are worked out anew: task A starts at 0"),
    "a longer task": (line_of("A4L B3 C9R D2", "AB"), 2, 9, "no longer fits.*task C"),
    "a new task": (line_of("A4L B3 C3R D2 E1", "AB"), 2, 4, "is repaired: task E has no station"),
    "a task less": (line_of("A4L B3 C3R", "AB"), 2, 4, "task D is not in the line"),
    "fewer stations": (line_of("A4L B3 C3R D2", "AB"), 1, 7, "is repaired: .*the line ends with station 1"),
    "another side": (line_of("A4R B3 C3R D2", "AB"), 2, 4, "is repaired: task A must be on the right"),
    "an arc turned": (line_of("A4L B3 C3R D2", "BA"), 2, 4, "is repaired: .*before its predecessor"),
}


@pytest.mark.parametrize("method", ["auto", "beam", "ig", "cpsat"])
@pytest.mark.parametrize("change", CHANGES)
def test_it_is_repaired_with_a_warning(change, method):
    if method == "cpsat":
        pytest.importorskip("ortools")
    line, stations, optimum, warning = CHANGES[change]
    with pytest.warns(talbp.InputWarning, match=warning):
        result = talbp.solve(line, stations=stations, start=OLD, method=method, iterations=50, threads=1)
    assert (result.cycle_time, len(result.warnings)) == (optimum, 1)


def test_a_valid_start_gets_no_warning():
    assert talbp.solve(OLD.line, stations=3, start=OLD, time_limit=0).warnings == ()


def test_a_start_proves_nothing_possible():
    line = OLD.line.replace(restrictions=[Apart("A", "B"), Apart("B", "C"), Apart("A", "C")])
    with pytest.warns(talbp.InputWarning):
        assert talbp.solve(line, stations=2, start=OLD, iterations=50).status == "infeasible"
