"""What version 0.1 pickled still loads, and works."""

import pickle
from pathlib import Path

import pytest

import talbp
from talbp import Apart, Closed, Fixed, Line, SameStation, Synchronous, Task

LINE = Line(
    [Task("A", 2.5, "L", "bolt"), Task("B", 3, "R"), Task("C", 1), Task("D", 4)],
    [("A", "C")],
    stations=3,
    restrictions=[Fixed("A", "1L"), SameStation("A", "C"), Apart("C", "D"), Synchronous("A", "B"), Closed(3, "R")],
)


@pytest.fixture(scope="module")
def old():
    return pickle.loads((Path(__file__).parent / "formats/stored/objects-1.pickle").read_bytes())


def test_a_line_and_its_decoder(old):
    assert old["line"] == LINE
    order = [0, 1, 2, 3]
    assert old["decoder"].decode(order, 4) == talbp.Decoder(LINE, 3).decode(order, 4)


@pytest.mark.parametrize(("name", "objective", "bound"), [("result", "cycle_time", 4), ("fewest", "stations", 2)])
def test_a_result(old, name, objective, bound):
    result = old[name]
    assert (result.status, result.objective, result.lower_bound, result.gap) == ("optimal", objective, bound, 0)
    assert talbp.check(LINE, result) == talbp.check(LINE, result.to_dict()) == []


def test_parameters_errors_and_functions(old):
    assert old["parameters"] == talbp.Parameters(d=2)
    assert old["interrupted"].result == old["result"]
    assert isinstance(old["error"], talbp.InputError) and str(old["error"]) == "no"
    assert old["functions"] == [talbp.solve, talbp.check, talbp.read, talbp.solve_many]
