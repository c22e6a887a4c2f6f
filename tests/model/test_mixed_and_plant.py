"""Models, the newer restrictions, and what a plant knows of its line."""

import pickle
from fractions import Fraction

import pytest

from support.lines import line_of
from talbp import (
    Capacity,
    Distance,
    Forbidden,
    InputError,
    InputWarning,
    Line,
    Model,
    Shift,
    Task,
    Tool,
    ToolsPerStation,
)
from talbp.model.models import whole_weights
from talbp.model.restrictions import CoreRule, Use

RULES = (
    Distance("A", "B", 1, 2),
    Forbidden("C", "2L,4"),
    Capacity("bin space", 2.55, {"A": 1.5, "B": 0, "C": 1.2}),
    Tool("lift", 1, ["A", "C"]),
    ToolsPerStation(1, {"drill": ["A", "B"], "saw": ["A"]}),
)
MODELS = (Model("base", 6, {"A": 4, "B": 0}), Model("crew", 1, {"A": 6.5, "B": 7}))


def full_line():
    return line_of(
        "A0 B0 C3", "AB", *RULES, models=MODELS, overload=20, today=[("A", 1, "L"), ("Z", 9, "R")], locked=["C", "A"],
        move_costs={"B": 2.5}, shift=Shift(480, 30, 90), unit="min", extras={"Zone": {"A": "roof", "B": None}},
    )  # fmt: skip


def test_everything_survives_a_pickle_and_nothing_can_be_changed():
    line = full_line()
    copy = pickle.loads(pickle.dumps(line))
    assert (copy, hash(copy), copy.today, copy.unit) == (line, hash(line), line.today, "min")
    assert (copy.locked, copy.extras, copy.takt) == (("A", "C"), {"Zone": {"A": "roof"}}, 5)
    with pytest.raises(TypeError, match="cannot be changed"):
        line.models[0].times["A"] = 1


def test_models_are_exact_and_a_plain_time_holds_for_all():
    line = full_line()
    assert line._mix[:3] == ([6, 1], [[40, 0, 30], [65, 70, 30]], Fraction(1, 5))
    assert [task.time for task in line.tasks] == [4.357143, 1, 3]
    assert (line.work, line.models[1].times) == (8.357143, {"A": 6.5, "B": 7, "C": 3})
    assert (line._mix.cycle([60, 67]), line._mix.cycle([60, 120])) == (61, 100)


@pytest.mark.parametrize(
    ("shares", "weights"),
    [([50, 35, 15], [10, 7, 3]), ([0.5, 0.35, 0.15], [10, 7, 3]), ([1 / 7, 6 / 7], [1, 6]), ([4, 0], [1, 0])],
)
def test_only_the_ratios_of_shares_count(shares, weights):
    assert whole_weights(shares) == weights


def test_awkward_shares_are_rounded_to_fit_the_core():
    shares = [number**0.5 for number in range(2, 34)]
    weights = whole_weights(shares)
    assert sum(weights) < 2**40
    assert [weight / sum(weights) for weight in weights] == pytest.approx([s / sum(shares) for s in shares], abs=1e-11)


def test_what_is_kept_by_task_follows_replaced_tasks():
    line = full_line().replace(restrictions=(), precedence=())
    fewer = line.replace(tasks=[line.tasks[1], Task("C", 5), Task("D", 1)])
    assert [model.times for model in fewer.models] == [{"B": 0, "C": 5, "D": 1}, {"B": 7, "C": 5, "D": 1}]
    assert (fewer.locked, fewer.extras, fewer.today) == (("C",), {"Zone": {}}, line.today)
    with pytest.raises(InputError, match="task A has a time for each model"):
        line.replace(tasks=[Task("A", 9)])


def test_the_words_and_the_core_form_of_each_kind():
    assert [str(rule) for rule in RULES] == [
        "A and B must be 1 to 2 mated-stations apart",
        "C may not be in station 2L or 4",
        "bin space is limited to 2.55 in each station",
        "tasks A and C need the lift, of which there is 1",
        "a station may hold at most 1 tool",
    ]
    assert [rule.for_core({"A": 0, "B": 1, "C": 2}) for rule in RULES] == [
        CoreRule("Distance", [0, 1], limits=[1, 2]),
        CoreRule("Forbidden", [2], [(1, 1, "L"), (3, 3, "E")]),
        CoreRule("Capacity", [0, 2], [], limits=[25], values=[15, 12]),
        CoreRule("Tool", places=[], tasks=[0, 2], limits=[1]),
        CoreRule("ToolsPerStation", [0, 1, 0], limits=[1], values=[0, 0, 1]),
    ]


def test_what_each_station_uses():
    stations = {"A": (1, "L"), "B": (1, "L"), "C": (1, "R")}
    assert [rule.uses(stations) for rule in RULES[1:]] == [
        {},
        {(1, "L"): Use("bin space", 1.5, 2.55), (1, "R"): Use("bin space", 1.2, 2.55)},
        {(1, side): Use("lift", 2, 1, ("lift",)) for side in "LR"},
        {(1, "L"): Use("tools", 2, 1, ("drill", "saw"))},
    ]


def test_on_one_side_only_whole_mated_stations_stay_forbidden():
    with pytest.warns(InputWarning):
        line = line_of("A1 B1", "", Forbidden("A", "1-3L,3-5R,7"), Forbidden("B", "2R")).replace(sides=1)
    assert line.restrictions == (Forbidden("A", [3, 7]),)


def test_the_takt_follows_the_demand():
    shift = Shift(28800, 2400, 160)
    assert str(shift) == "(28800 shift time − 2400 breaks) / 160 demand = 165"
    assert (shift.with_demand("+12%").takt, shift.with_demand(200).takt) == (147.321428, 132)


@pytest.mark.parametrize(
    ("make", "place", "cause"),
    [
        (lambda: Distance("A", "B", 3, 2), "the distance of A and B", "is 3, which is above the greatest, 2"),
        (lambda: Capacity("ergo", 5, {"A": -1}), "the ergo of task A", "is negative"),
        (lambda: Capacity("ergo", 5, "A"), "the amounts of ergo", "must be a dict"),
        (lambda: Tool("lift", 0, ["A"]), "the count of lift", "must be at least 1, not 0"),
        (lambda: Tool("lift", 1, "AB"), "the tasks of lift", "must be a list of task ids"),
        (lambda: ToolsPerStation(0, {}), "the number of tools per station", "at least 1"),
        (lambda: Forbidden("A", []), "task A", "none is named"),
        (lambda: Model("base", -1), "the share of model base", "must not be negative"),
        (lambda: Shift(480, 480), "the shift time", "leave nothing"),
        (lambda: Shift(480).with_demand("+5%"), "the demand", "no demand to change"),
        (lambda: line_of("A1", "", Tool("lift", 1, ["A", "Z"])), "restrictions[0]", "'Z' is an unknown task"),
        (lambda: line_of("A1", "", Distance("A", "A", 1)), "restrictions[0]", "its own partner"),
        (lambda: line_of("A1", models=[Model("a", 0)]), "models", "all 0"),
        (lambda: line_of("A1", models=[Model("a"), Model("a")]), "model a", "listed twice"),
        (lambda: line_of("A1", models=[Model("a", 1, {"Z": 1})]), "model a", "unknown task 'Z'"),
        (lambda: line_of("A1", models=[Model("a", 1, {"A": -1})]), "task A", "for model a is negative"),
        (lambda: line_of("A1", models=[Model(str(n)) for n in range(33)]), "models", "the limit of 32"),
        (lambda: line_of("A1", overload=-1), "the overload", "is negative"),
        (lambda: line_of("A1", overload=5000.000001), "the overload", "too many digits"),
        (lambda: line_of("A1", locked=["Z"]), "locked", "unknown task 'Z'"),
        (lambda: line_of("A1", move_costs={"A": "dear"}), "the move cost of task A", "not a number"),
    ],
)
def test_a_fault_has_a_place_and_a_cause(make, place, cause):
    with pytest.raises(InputError, match=cause) as caught:
        make()
    (fault,) = pickle.loads(pickle.dumps(caught.value)).faults
    assert fault.place == place
    assert cause in fault.cause


def test_of_a_long_loop_only_the_ends_are_shown():
    with pytest.raises(InputError) as caught:
        Line.from_arrays([1] * 2000, [(task, (task + 1) % 2000) for task in range(2000)])
    assert str(caught.value) == "precedence loop: 0 → 1 → 2 → 3 → 4 → (1,991 more) → 1996 → 1997 → 1998 → 1999 → 0"
