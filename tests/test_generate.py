import hashlib
import json
import random
from collections import Counter

import pytest

import talbp
from talbp import Apart, Closed, Fixed, InputError, SameStation, Synchronous
from talbp.generate import Recipe, generate

EVERY_KIND = {"fixed": 3, "allowed": 2, "same_station": 4, "apart": 6, "synchronous": 1, "closed": 2}
EQUIPPED = {"distance": 4, "forbidden": 4, "capacities": 2, "tools": 3, "tools_per_station": 2}


def test_the_planted_balance_keeps_every_rule():
    for seed in range(150):
        rng = random.Random(seed)
        sides, times = rng.choice([1, 2, 2]), rng.choice([(1, 100), (0, 2), (0, 0), (10**9, 10**12)])
        recipe = Recipe(
            **EVERY_KIND | {"synchronous": 3 * (sides - 1)},
            **(EQUIPPED if seed % 2 else {}), models=rng.choice([0, 0, 1, 3]),
            tasks=rng.randint(60, 90), stations=rng.randint(4, 7), sides=sides, seed=seed, min_time=times[0],
            max_time=times[1] or sides - 1, sided=rng.random(), density=rng.choice([0, 1.5, 6]),
            width=rng.choice([None, 1, 3]), overlap=rng.random() < 0.5, shuffle=rng.random() < 0.5,
        )  # fmt: skip
        line, planted = generate(recipe)
        assert talbp.check(line, planted) == []


@pytest.mark.parametrize(("tasks", "stations"), [(1, 1), (1, 10_000), (2, 1), (3, 50)])
def test_tiny_lines(tasks, stations):
    line, planted = generate(Recipe(tasks=tasks, stations=stations, fixed=1, closed=1))
    assert (len(line.tasks), line.stations, talbp.check(line, planted)) == (tasks, stations, [])


@pytest.mark.parametrize("overlap", [False, True])
def test_the_counts_are_met_and_tasks_are_shared_only_on_request(overlap):
    line = generate(Recipe(tasks=100, overlap=overlap, **EVERY_KIND)).line
    assert Counter(map(type, line.restrictions)) == {Fixed: 5, SameStation: 4, Apart: 6, Synchronous: 1, Closed: 2}
    assert (max(Counter(task for rule in line.restrictions for task in rule.tasks).values()) > 1) == overlap


def test_equipment_is_as_scarce_as_the_planted_balance_allows():
    line, planted = generate(Recipe(tasks=100, **EQUIPPED))
    kinds = Counter(rule.kind for rule in line.restrictions)
    assert kinds == {"distance": 4, "forbidden": 4, "capacity": 2, "tool": 3, "tools_per_station": 1}
    stations = {row.task: (row.station, row.side) for row in planted}
    for rule in line.restrictions[8:]:
        assert any(use.amount == use.limit for use in rule.uses(stations).values())


def test_models_differ_and_skip_tasks():
    line = generate(Recipe(tasks=500, models=4, overload=15)).line
    by_task = [{model.times[task.id] for model in line.models} for task in line.tasks]
    assert (len(line.models), line.overload) == (4, 15)
    assert sum(len(times) > 1 for times in by_task) == pytest.approx(190, abs=40)
    assert sum(0 in times for times in by_task) == pytest.approx(45, abs=20)


def test_today_is_the_planted_balance_and_changes_nothing_else():
    flags = {"tasks": 60, "shuffle": True, "models": 2, "synchronous": 2}
    line, planted = generate(Recipe(**flags, today=True))
    assert line == generate(Recipe(**flags)).line
    assert [row[:3] for row in line.today.assignments] == [row[:3] for row in planted]
    assert talbp.check(line, line.today) == []


@pytest.mark.parametrize(
    ("flags", "digest"), [(EVERY_KIND, "1c8965e34433"), (EQUIPPED | {"models": 3}, "b70a12a3cbcc")]
)
def test_a_seed_keeps_its_line_for_good(flags, digest):
    """Best values are stored for lines that are known only by their flags."""
    line = generate(Recipe(tasks=100, seed=7, overlap=True, **flags)).line
    assert hashlib.sha256(json.dumps(line.to_dict(), sort_keys=True).encode()).hexdigest()[:12] == digest


def test_the_shape_follows_the_flags():
    line = generate(Recipe(tasks=2000, density=2.5, width=7, sided=0.2, min_time=5, max_time=9)).line
    assert (line.stations, {task.time for task in line.tasks}) == (100, {5, 6, 7, 8, 9})
    assert 4990 <= len(line.precedence) <= 5000
    assert {int(b) - int(a) for a, b in line.precedence} == set(range(1, 8))
    assert sum(task.side != "E" for task in line.tasks) == pytest.approx(400, abs=60)


def test_shuffling_turns_arcs_against_the_numbering():
    line = generate(Recipe(shuffle=True)).line
    assert [task.id for task in line.tasks] == [str(number) for number in range(1, 51)]
    assert any(int(a) > int(b) for a, b in line.precedence)


def test_the_seed_decides():
    first, again, other = (generate(Recipe(tasks=100, seed=seed, **EVERY_KIND)) for seed in (1, 1, 2))
    assert first == again != other


def test_the_most_tasks():
    line, planted = generate(Recipe(tasks=50_000, stations=10_000, **dict.fromkeys(EVERY_KIND, 3000), overlap=True))
    assert (len(line.restrictions), talbp.check(line, planted)) == (18_000, [])


def test_the_solver_does_no_worse_than_the_planted_balance():
    line, planted = generate(Recipe(tasks=24, stations=3, overlap=True, **EVERY_KIND))
    assert talbp.solve(line, iterations=200, threads=1).cycle_time <= max(row.end for row in planted)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"tasks": 0}, "--tasks must be at least 1"),
        ({"tasks": 50_001}, "--tasks is beyond the limit of 50,000"),
        ({"stations": 0}, "--stations must be at least 1"),
        ({"tasks": 50_000, "density": 21}, "1,050,000 arcs are more than the limit"),
        ({"density": float("nan")}, "--density must be a number"),
        ({"models": 33}, "--models is beyond the limit of 32"),
        ({"overload": 5}, "--overload needs --models"),
        ({"sided": 2}, "--sided is beyond the limit of 1"),
        ({"min_time": 200}, "--max-time must be at least 200"),
        ({"max_time": 2**52}, "beyond the limit of 2\\^53"),
        ({"sides": 1, "synchronous": 1}, "--synchronous needs --sides 2"),
        ({"synchronous": 26}, "--synchronous 26: this line has room for"),
        ({"stations": 1, "apart": 1}, "--apart 1: this line has room for 0"),
        ({"fixed": 51}, "--fixed 51: this line has room for 50"),
        ({"sides": 1, "stations": 2, "closed": 2}, "--closed can be 1 at most"),
    ],
)
def test_what_cannot_be_made(flags, message):
    with pytest.raises(InputError, match=message):
        generate(Recipe(**flags))


@pytest.mark.parametrize("seed", range(10))
def test_the_planted_balance_keeps_operations_walks_crews_and_workers(seed):
    floor = {"operations": 3, "zones": 4, "crews": 6, "workers": True, "today": True}
    line, planted = generate(Recipe(tasks=80, seed=seed, capacities=1, synchronous=2, closed=1, models=2, **floor))
    assert line.features == ("changeovers", "operations", "crews", "workers")
    assert talbp.check(line, planted) == talbp.check(line, line.today) == []
