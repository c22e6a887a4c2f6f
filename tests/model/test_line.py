import dataclasses
import pickle

import numpy as np
import pytest

from support.lines import line_of
from talbp import (
    Apart,
    Capacity,
    Closed,
    Distance,
    Fixed,
    Forbidden,
    InputError,
    InputWarning,
    Line,
    Model,
    SameStation,
    Synchronous,
    Task,
    Tool,
    ToolsPerStation,
)
from talbp.model.places import Place

RULES = (Fixed("A", "1L,3"), SameStation("A", "B"), Apart("A", "C"), Synchronous("B", "C"), Closed(2, "R"))


def test_odd_but_valid_lines():
    line = line_of("A0 B2 C1", "CA CA BA", Apart("A", "B"), Apart("A", "B"), stations=9)
    assert (line.precedence, line.restrictions, line.work) == ((("C", "A"), ("B", "A")), (Apart("A", "B"),), 3)


def test_a_line_is_frozen_hashable_and_picklable():
    line = line_of("A1L B2 C3R", "AB", *RULES, stations=3, name="door")
    copy = pickle.loads(pickle.dumps(line))
    assert (copy, hash(copy), copy.name, copy.restrictions) == (line, hash(line), "door", RULES)
    assert repr(copy) == "<Line door: 3 tasks, 1 arcs, 5 restrictions, two-sided>"
    with pytest.raises(dataclasses.FrozenInstanceError):
        line.stations = 4


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Line(()), "no tasks"),
        (lambda: Line(5), "tasks must be a list"),
        (lambda: Line([("A", 1)]), "is not a Task"),
        (lambda: Line([Task("A", 1)], restrictions=None), "restrictions must be a list"),
        (lambda: Line([Task("A", 1)], restrictions=[("A", 2)]), "is not a restriction"),
        (lambda: Line([Task("A", 1)], [("A",)]), "pair of task ids"),
        (lambda: Line([Task("A", 1, "X")]), "the side of task A is 'X'"),
        (lambda: Line([Task("A", None)]), "the time of task A is None"),
        (lambda: line_of("A1 A2"), "task A is listed twice"),
        (lambda: line_of("A1 B1 C1 D1", "AB BC CD DB"), "precedence loop: B → C → D → B"),
        (lambda: line_of("A1", "AA"), "task A precedes itself"),
        (lambda: line_of("A1", "AZ"), "the arc A → Z names the unknown task Z"),
        (lambda: line_of("A1", "", Apart("A", "Z")), "'Z' is an unknown task"),
        (lambda: line_of("A1", "", SameStation("A", "A")), "its own partner"),
        (lambda: line_of("A1 B1", "", Synchronous("A", "B"), sides=1), "needs two operators who face each other"),
        (lambda: line_of("A1", "", Fixed("A", "1R"), sides=1), "has no right side"),
        (lambda: line_of("A1L", sides=1), "the line is one-sided"),
        (lambda: line_of("A1", sides=3), "sides is beyond the limit of 2"),
        (lambda: line_of("A1", stations=10_001), "limit of 10,000"),
        (lambda: line_of("A1", cycle_time=0), "above zero"),
        (lambda: line_of(f"A{2**52} B{2**52 + 1}"), "add up to more than the limit of 2\\^53"),
        (lambda: Line([Task("A", 1)] * 50_001), "50,001 tasks are more than the limit of 50,000"),
        (lambda: line_of("A1").replace(precedence=[("A", "B")]), "unknown task B"),
        (lambda: Fixed("A", 0), "at least 1"),
        (lambda: Fixed("A", []), "to no station"),
        (lambda: Fixed("A", "4-2"), "not a range of stations"),
        (lambda: Fixed("A", "2+"), "write 2, 2L, 1,3 or 2-4"),
        (lambda: Fixed("A", b"2"), "must be a whole number"),
        (lambda: Fixed("A", np.array(2.5)), "must be a whole number"),
        (lambda: Closed("1-3"), "takes one station"),
    ],
)
def test_a_fault_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_all_faults_come_at_once():
    with pytest.raises(InputError) as caught:
        Line([Task("A", -1), Task("B", float("nan"))], [("A", "Z")])
    assert len(str(caught.value).splitlines()) == 3


@pytest.mark.parametrize("places", ["1, 3-4 l", ["3-4L", 1], [Place(3, 4, "L"), np.int8(1), 1]])
def test_ways_to_give_places(places):
    assert str(Fixed("A", places)) == "A is fixed to station 1 or 3-4L"


def test_a_line_made_one_sided_loses_its_sides_with_a_warning():
    with pytest.warns(InputWarning, match="sides in its restrictions are left out"):
        line = line_of("A1L B1R", "", Fixed("A", "2R"), Closed(1, "L"), Closed(3)).replace(sides=1)
    assert line == line_of("A1 B1", "", Fixed("A", 2), Closed(3), sides=1)


def test_from_arrays_takes_every_kind_of_restriction():
    line = Line.from_arrays(
        np.array([1, 2, 3]), np.array([[0, 1]]), sides=np.array([b"l", b"e", b"r"]), ids="ABC", stations=np.int8(3),
        fixed={0: "1L,3"}, same_station=[(0, 1)], apart=np.array([[0, 2]]), synchronous=[[1, 2]], closed=[(2, "r")],
    )  # fmt: skip
    assert line == line_of("A1L B2 C3R", "AB", *RULES, stations=3)


def test_from_arrays_takes_models_and_the_kinds_with_no_keyword():
    def rules(a, b, amounts):
        kits = ToolsPerStation(1, {"saw": [a], "drill": [b]})
        return [Distance(a, b, 1), Forbidden(b, 2), Capacity("bins", 5, amounts), Tool("lift", 1, [a, b]), kits]

    times, by_index = np.array([[4, 6], [0, 3]]), rules(0, np.int64(1), np.array([2, 0.5]))
    line = Line.from_arrays(times, ids="AB", models={"base": 6, "crew": 1}, overload=20, restrictions=by_index)
    models = [Model("base", 6, {"A": 4, "B": 0}), Model("crew", 1, {"A": 6, "B": 3})]
    assert line == line_of("A0 B0", "", *rules("A", "B", {"A": 2, "B": 0.5}), sides=1, models=models, overload=20)


@pytest.mark.parametrize("kind", ["i1", "u1", "i2", "u4", ">i4", "u8"])
@pytest.mark.parametrize("order", "CF")
def test_from_arrays_of_any_type_stride_and_order(kind, order):
    times, arcs = np.array([127, 0, 127, 0, 127], kind)[::2], np.array([[1, 2], [0, 1]], kind, order=order)[::-1]
    line = Line.from_arrays(times, arcs)
    assert (line, line.work, line.sides) == (Line.from_arrays([127] * 3, [(0, 1), (1, 2)]), 381, 1)
    assert {type(task.time) for task in line.tasks} == {int}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"times": 5}, "times must be a list or an array"),
        ({"times": np.ones((2, 2))}, "not a number"),
        ({"times": [1, np.nan]}, "the time of task 1 is nan"),
        ({"times": np.array([1, 2**63], np.uint64)}, "the time of task 1 is beyond the limit"),
        ({"times": range(10**12)}, "more than the limit of 50,000 tasks"),
        ({"precedence": [(0, 2)]}, "precedence names the task 2, but the indexes run from 0 to 1"),
        ({"precedence": [(0, -1)]}, "names the task -1"),
        ({"precedence": [(0, 0.5)]}, "must be a whole number"),
        ({"precedence": np.zeros((2, 3), int)}, "must hold pairs"),
        ({"sides": "L"}, "sides has 1 entries, but there are 2 times"),
        ({"ids": "AA"}, "listed twice"),
        ({"fixed": {5: 1}}, "fixed names the task 5"),
        ({"apart": [0, 1]}, "apart must hold pairs"),
        ({"times": {1: 50, 2: 70, 3: 90}}, "not a dict; give list"),
        ({"times": {50, 70}}, "not a set"),
        ({"sides": {"L": 0, "R": 1}}, "sides must be a list or an array, not a dict"),
        ({"restrictions": [Tool("lift", 1, [0, 2])]}, "restrictions names the task 2"),
        ({"restrictions": [(0, 1)]}, "is not a restriction"),
        ({"models": [1, 1]}, "the times of task 0 must be a list"),
        ({"times": [[1, 2], [3]], "models": [1, 1]}, "task 1 has 1 times, but there are 2 models"),
    ],
)
def test_from_arrays_names_a_fault(arguments, message):
    with pytest.raises(InputError, match=message):
        Line.from_arrays(**{"times": [1, 2]} | arguments)
