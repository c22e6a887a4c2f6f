"""Solving and rebalancing lines with operations, crews, positions, copies and workers, and why some have no balance."""

import json

import pytest

import talbp
from support import enumeration
from support.knots import knotted_case
from support.lines import line_of
from talbp import Changeover, Closed, Fixed, Line, Option, Setups, Station, Task, Tool, Worker
from talbp.model.balance import Placement
from talbp.solving.conflicts.obstacles import Obstacles
from talbp.solving.question import checked_question, question_for
from talbp.solving.setting import Remarks

QUICK = {"iterations": 200, "threads": 1}
NAMED = [Station("ST010"), Station("ST020")]


def changed(line, tasks, **fields):
    return line.replace(tasks=[task._replace(**fields) if task.id in tasks else task for task in line.tasks])


def axle(*args, **fields):
    """A and B are one operation."""
    return changed(line_of(*args, **fields), "AB", operation="Axle")


FEATURES = {
    "set-ups": line_of("A1 B1", setups=Setups({("A", "B"): 1})),
    "changeovers": line_of("A1 B1", changeovers=[Changeover("tool change", {"A": "x"}, time=1)]),
    "operations": axle("A1 B1"),
    "crews": changed(line_of("A1 B1"), "A", crew=2),
    "positions": line_of("A1 B1", layout=[Station(positions=["L", "R", "Under"])]),
    "copies": line_of("A1 B1", layout=[Station(copies=2)]),
    "workers": line_of("A1 B1", workers=[Worker("Kim")]),
    "options": changed(line_of("A1 B1", options=[Option("SUN", 0.5)]), "A", option="SUN"),
    "equipment by place": line_of("A1 B1", "", Tool("crane", tasks=["A"], at=1)),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_what_cannot_take_a_feature_refuses_it_by_name(feature, tmp_path):
    line = FEATURES[feature].replace(stations=1)
    calls = [
        lambda: talbp.solve(line, method="ig"),
        lambda: talbp.solve(line, method="cpsat"),
        lambda: talbp.Decoder(line),
        lambda: talbp.Study(line, ["auto", "ga2"]),
    ]
    for call in calls:
        with pytest.raises(talbp.InputError, match=f"cannot take {feature};"):
            call()


def test_a_study_of_auto_stores_workers_and_helpers(tmp_path, monkeypatch):
    monkeypatch.setattr("talbp.study.study.write_results", lambda *_: None)
    line = changed(line_of("A2 B1", workers=[Worker("Kim"), Worker("Lee", 2)], stations=1), "A", crew=2)
    (run,) = talbp.Study(line, "auto", seeds=1, iterations=20).run(tmp_path, workers=1).runs
    assert (run.status, run.value) == ("optimal", 4)
    assert talbp.check(line, json.loads((tmp_path / "runs.jsonl").read_text())) == []


def test_copies_are_chosen_for_the_fewest_operators():
    line = line_of("A9 B1 C4", "AB BC", sides=1, stations=9, cycle_time=5)
    result = talbp.solve(line, max_copies=2, **QUICK)
    assert (result.status, result.objective, result.operators, result.stations) == ("optimal", "operators", 3, 2)
    assert talbp.check(line, result.to_dict()) == []
    kept = talbp.rebalance(line.replace(stations=None), result, **QUICK)
    assert (kept.moves, kept.copies) == (0, result.copies)


@pytest.mark.parametrize(
    ("line", "options", "message"),
    [
        (line_of("A1", stations=1), {"max_copies": 2}, "needs a takt"),
        (line_of("A1", cycle_time=1), {"max_copies": 0}, "at least 1"),
        (line_of("A1", cycle_time=1), {"max_copies": 2, "method": "ig"}, "ig cannot take copies"),
        (FEATURES["workers"], {"max_copies": 2, "cycle_time": 1}, "workers can have no copies"),
        (axle("A1 B1", stations=1), {"split": "Axel"}, "Axle"),
        (axle("A1 B1", stations=1), {"split": 7}, "a name or a list"),
        (FEATURES["workers"], {"absent": ["Kin"], "stations": 1}, "Kim"),
    ],
)
def test_bad_arguments(line, options, message):
    with pytest.raises(talbp.InputError, match=message):
        talbp.solve(line, **options)


@pytest.mark.parametrize(("split", "cycle_time"), [((), 6), ("Axle", 3), (["all"], 3)])
def test_an_operation_stays_whole_unless_it_is_split(split, cycle_time):
    line = axle("A3 B3", layout=NAMED)
    result = talbp.solve(line, split=split, **QUICK)
    assert (result.station_limit, result.cycle_time) == (2, cycle_time)
    assert talbp.Result.from_dict(line, result.to_dict()) == result


def test_moves_are_listed_by_operation():
    line = axle("A2 B2 C5", sides=1, layout=NAMED, locked=["C"])
    result = talbp.rebalance(line, [("A", 1), ("B", 1), ("C", 1)], cycle_time=5, **QUICK)
    assert (result.moves, result.moved_operations) == (2, (("Axle", "1", "2", ("A", "B")),))
    assert result.to_dict()["moved_operations"][0]["to_name"] == "ST020"


def test_the_others_stay_where_they_can_when_a_worker_is_absent():
    workers = [Worker("Kim"), Worker("Lee"), Worker("Max"), Worker("Spare", cannot=["A"])]
    line = line_of("A4 B4 C4", "AB BC", sides=1, workers=[*workers[:2], Worker("Max", cannot=["A"]), workers[3]])
    today = [Placement(task, at, worker=workers[at - 1].name) for at, task in enumerate("ABC", 1)]
    result = talbp.rebalance(line, today, absent="kim", **QUICK)
    assert (result.moves, result.cycle_time_limit, result.today_broken) == (0, 4, ())
    assert result.moved_workers == (("Kim", "1", None), ("Lee", "2", "1"), ("Spare", None, "2"))
    assert talbp.Result.from_dict(line, result.to_dict()).moved_workers == result.moved_workers


def test_the_warnings_of_the_line_travel():
    line = line_of("A1", stations=1, warnings=["a doubt"])
    assert talbp.solve(line).warnings == talbp.rebalance(line, [("A", 1)], max_moves=0).warnings == ("a doubt",)


WHOLE = "operation Axle must stay with one operator, but "
SPLIT = "; --split Axle lets it be divided"
PAIR = [Worker("Kim", cannot=["A"]), Worker("Lee", cannot=["B"])]
CONFLICTS = [
    (
        axle("A3 B3 C11", cycle_time=5),
        "task C takes 11, which is longer than the cycle time of 5; --max-copies 3 lets its station be copied",
        f"{WHOLE}takes 6, which is longer than the cycle time of 5{SPLIT}, "
        "or --max-copies 2 lets its station be copied",
    ),
    (
        axle("A1L B1R", stations=2),
        f"{WHOLE}A can only be done on the left side, and B can only be done on the right side{SPLIT}",
    ),
    (axle("A1 B1", stations=2, workers=PAIR), f"{WHOLE}nobody present may do all its tasks{SPLIT}"),
    (
        axle("A1 B1 X1", "AX XB", sides=1, stations=3),
        f"operation Axle must stay whole with one operator, but B comes after A (A → X → B){SPLIT}",
    ),
    (
        axle("A1 B1", "", Fixed("A", 1), Fixed("B", 2), layout=NAMED),
        "A is fixed to station ST010",
        "B is fixed to station ST020",
        f"operation Axle must stay whole with one operator{SPLIT}",
    ),
    (
        changed(line_of("A1", stations=2), "A", crew=3),
        "task A needs a crew of 3, but no station that can do it has more than 2 positions",
    ),
    (
        changed(line_of("A1 B1", stations=2, workers=[PAIR[0], Worker("Lee")]), "A", crew=2),
        "task A needs a crew of 2, but of those present only Lee may do it",
    ),
    (
        changed(line_of("A1", "", Closed(1, "L"), layout=NAMED[:1]), "A", crew=2),
        "station ST010 L is closed",
        "task A needs a crew of 2, but the line has only 1 station",
    ),
    (
        line_of("A1R", "", Tool("crane", tasks=["A"], at="ST020 L"), layout=NAMED),
        "task A needs the crane, which is installed at ST020 L, but A can only be done on the right side",
    ),
    (line_of("A1 B1", stations=1, workers=PAIR[:1]), "nobody present may do task A"),
    (
        line_of("A4 B4 C4", cycle_time=5, workers=[Worker("Kim"), Worker("Lee")]),
        "the work of at least 12 needs 3 operators at the cycle time of 5, but there are only 2 workers",
    ),
    (
        line_of("A4", cycle_time=5, workers=[Worker("Kim", 1.5), Worker("Lee", 2)]),
        "task A takes 6 with the fastest worker present, which is longer than the cycle time of 5",
    ),
    (
        Line([Task("A", 1, positions=("Under",))], layout=[Station(), Station(positions=["Under"])], stations=1),
        "task A can only be done at Under, but no station has such a position",
    ),
]


@pytest.mark.parametrize("case", CONFLICTS, ids=lambda case: case[-1][:70])
def test_conflicts_are_told_in_the_plants_words(case):
    result = talbp.solve(case[0], **QUICK)
    assert (result.status, result.conflict) == ("infeasible", case[1:])


def test_an_obstacle_is_never_seen_on_a_line_that_has_a_balance():
    named = 0
    for seed in range(300):
        line, asked = knotted_case(seed, most_tasks=4, features=3)
        if line.today is None:
            limits = {key: asked.get(key) for key in ("stations", "cycle_time", "operators", "max_copies")}
            obstacles = Obstacles(line, question_for(line, checked_question(**limits), Remarks()), may_copy=True)
            if obstacles.sentences() or obstacles.shortage():
                named += 1
                assert enumeration.best(line, **asked) == (), seed
    assert named > 20
