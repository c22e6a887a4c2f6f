"""The newer restrictions, operators, and lines with models."""

import pickle
import random
from fractions import Fraction
from itertools import pairwise

import pytest

import talbp
from support.lines import line_of, random_line, random_order, with_models
from talbp import Capacity, Distance, Forbidden, Model, Synchronous, Task, Tool, ToolsPerStation
from talbp.checking import checker, examine
from talbp.model.balance import Balance, Placement

LINE = line_of("A2L B3 C1R D0", "AC", stations=3)
ROWS = [("A", 1, "L", 0, 2), ("B", 1, "L", 2, 5), ("C", 1, "R", 2, 3), ("D", 3, "R", 0, 0)]


def listed(text, **limits):
    """From `"1L:AB 1R:C"`."""
    rows = [Placement(task, int(word[0]), word[1]) for word in text.split() for task in word[3:]]
    return Balance(tuple(rows), ordered=True, **limits)


@pytest.mark.parametrize(
    ("kept", "broken", "cause", "tasks"),
    [
        (Distance("D", "A", 2), Distance("D", "A", 3), "they are in stations 3R and 1L", "DA"),
        (Distance("A", "D", max=2), Distance("A", "D", max=1), "they are in stations 1L and 3R", "AD"),
        (Distance("A", "C", max=0), Distance("A", "C", 1), "they are in stations 1L and 1R", "AC"),
        (Forbidden("C", "1L,2-3"), Forbidden("C", "1-2R"), "it is in station 1R", "C"),
        (
            Capacity("bins", 0.3, {"A": 0.1, "B": 0.2, "C": 0.3}),
            Capacity("ergo", 0.29, {"A": 0.1, "B": 0.2, "C": 0.29}),
            "station 1L has 0.3",
            "AB",
        ),
        (Tool("lift", 1, ["A", "B"]), Tool("lift", 1, ["A", "C"]), "they are in stations 1L and 1R", "AC"),
        (
            ToolsPerStation(1, {"saw": ["A", "B"], "drill": ["C"]}),
            ToolsPerStation(1, {"saw": ["A", "C"], "drill": ["B"]}),
            "station 1L has 2: saw and drill",
            "AB",
        ),
    ],
)
def test_restrictions(kept, broken, cause, tasks):
    (breach,) = pickle.loads(pickle.dumps(talbp.check(LINE.replace(restrictions=[kept, broken]), ROWS)))
    assert (breach, breach.tasks) == (f"{broken}, but {cause}", tuple(tasks))


def test_the_limit_on_operators():
    assert talbp.check(LINE, {"assignments": ROWS, "operator_limit": 3}) == []
    assert talbp.check(LINE, {"assignments": ROWS, "operator_limit": 2}) == [
        "the balance needs 3 operators, more than the limit of 2"
    ]


def test_the_cycle_time_of_the_line_is_a_limit_unless_operators_were_given():
    line = LINE.replace(stations=None, cycle_time=4)
    assert talbp.check(line, ROWS) == ["task B ends at 5, after the cycle time of 4"]
    assert talbp.check(line, {"assignments": ROWS, "operator_limit": 3}) == []


def test_names_stand_beside_ids():
    line = talbp.Line([Task("1", 1, name="Glue"), Task("2", 1)], restrictions=[Distance("1", "2", 1)])
    (breach,) = talbp.check(line, [("1", 1, "L", 0), ("2", 1, "R", 0)])
    assert breach == "1 (Glue) and 2 must be at least 1 mated-station apart, but they are in stations 1L and 1R"
    assert breach.places == ((1, "L"), (1, "R"))


def test_as_listed_holds_each_operator_to_the_rows():
    line, rows = line_of("A1L B3L C3R", "AC", cycle_time=4), [("B", 1, "L"), ("A", 1, "L"), ("C", 1, "R")]
    assert talbp.check(line, rows) == []
    assert talbp.check(line, rows, as_listed=True) == ["task C ends at 7, after the cycle time of 4"]


MIXED = line_of(
    "A0L B0R C0R", "AB", models=[Model("base", 3, {"A": 2, "B": 1, "C": 2}), Model("crew", 1, {"A": 6, "B": 3})]
)


@pytest.mark.parametrize(("overload", "cycle_time"), [(0, 9), (20, 7.5), (40, 6.428571), (100, 6)])
def test_each_model_has_its_own_waits(overload, cycle_time):
    # The right side waits for A, so it ends the base model at 5 and the crew at 9: 6 on average.
    assert examine(MIXED.replace(overload=overload), listed("1L:A 1R:BC")) == ([], cycle_time)
    assert examine(MIXED, listed("1L:A 1R:BC", overload=overload, cycle_time_limit=cycle_time)).broken == []


def test_a_skipped_task_is_not_blamed():
    (breach,) = talbp.check(MIXED, listed("1L:A 1R:BC", cycle_time_limit=8))
    assert (breach, breach.tasks) == ("station 1R ends model crew at 9, after the cycle time of 8", ("B",))


def test_an_overload_has_its_limit_and_the_mean_must_fit():
    assert talbp.check(MIXED, listed("1L:A 1R:BC", cycle_time_limit=5.5, overload=50)) == [
        "station 1R ends model crew at 9, more than 50% after the cycle time of 5.5",
        "station 1R ends at 6 on average, after the cycle time of 5.5",
    ]


@pytest.mark.parametrize(
    ("arcs", "rules", "sentence"),
    [
        ("BA", [], "task A is listed before its predecessor B in station 1L"),
        ("BC DA", [], "station 1 cannot be worked in this order: tasks A, B, C and D wait for each other"),
        ("", [Synchronous("A", "D"), Synchronous("B", "C")], "tasks A, B, C and D wait for each other"),
    ],
)
def test_an_order_that_cannot_be_worked(arcs, rules, sentence):
    line = line_of("A1 B1 C1 D1", arcs, *rules, models=[Model("a"), Model("b")])
    (breach,), cycle_time = examine(line, listed("1L:AB 1R:CD"))
    assert breach.endswith(sentence)
    assert cycle_time is None


def by_relaxation(line, rows):
    """The cycle time by the definition: starts rise until every wait is kept, or for ever."""
    place = {row.task: row[1:3] for row in rows}
    queues = [[task for task in place if place[task] == station] for station in set(place.values())]
    arcs = [arc for queue in queues for arc in pairwise(queue)]
    arcs += [(a, b) for a, b in line.precedence if place[a][0] == place[b][0]]
    ties = [pair for rule in line.restrictions for pair in (rule.tasks, rule.tasks[::-1])]
    finishes = []
    for model in line.models:
        start = dict.fromkeys(place, 0)
        for _ in range(len(rows) + 2):
            before = dict(start)
            for a, b, lag in [(a, b, model.times[a]) for a, b in arcs] + [(a, b, 0) for a, b in ties]:
                start[b] = max(start[b], start[a] + lag)
        if start != before:
            return None
        finishes.append([start[queue[-1]] + model.times[queue[-1]] for queue in queues])
    shares = [model.share for model in line.models]
    means = [Fraction(sum(s * end for s, end in zip(shares, ends)), sum(shares)) for ends in zip(*finishes)]  # noqa: B905
    return float(max(*means, max(map(max, finishes)) * Fraction(100, 100 + line.overload)))


def test_both_ways_of_timing_agree_with_the_definition(monkeypatch):
    cleared, outcomes = checker._cleared, []
    for seed in range(500):
        rng = random.Random(seed)
        line = with_models(rng, random_line(rng, 7, 2, zeros=rng.choice([0, 0.6])))
        order = [line.tasks[number] for number in random_order(line, rng)]
        cut = rng.randint(3, 7)
        rows = [Placement(t.id, 1 + (n >= cut), rng.choice(t.side.replace("E", "LR"))) for n, t in enumerate(order)]
        facing = [(a.task, b.task) for a in rows for b in rows if a.station == b.station and a.side < b.side]
        line = line.replace(
            restrictions=[Synchronous(*pair) for pair in rng.sample(facing, min(len(facing), seed % 3))]
        )
        if seed % 2:
            rng.shuffle(rows)
        balance = Balance(tuple(sorted(rows, key=lambda row: row[1:3])), ordered=True)
        truth = by_relaxation(line, balance.assignments)
        outcomes.append(
            (truth is not None, cleared(line, Balance(tuple(balance.assignments)), checker._limits(line, balance)))
        )
        for way in cleared, lambda *_: None:
            monkeypatch.setattr(checker, "_cleared", way)
            broken, cycle_time = examine(line, balance)
            assert (bool(broken), cycle_time) == (truth is None, pytest.approx(truth, abs=6e-7))
    kinds = [(is_valid, fast is not None) for is_valid, fast in outcomes]
    assert min(kinds.count(kind) for kind in [(True, True), (True, False), (False, False)]) >= 10
