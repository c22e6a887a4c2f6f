"""What the default iterated greedy adds to the published one, and the questions that both answer."""

import pytest

import talbp
from support.lines import hard_line, line_of
from support.methods import solve_by
from talbp import Capacity, Distance, Fixed, Model, Parameters, SameStation
from talbp.generate import Recipe, generate
from talbp.methods.genetic import evolution
from talbp.methods.genetic.settings import Breeding

both_presets = pytest.mark.parametrize("parameters", [Parameters(), Parameters.published()], ids=["default", "paper"])


def test_the_published_preset_draws_the_orders_that_it_was_released_with():
    each = {"fixed": 2, "same_station": 2, "apart": 2, "synchronous": 2}
    lines = [hard_line(40), generate(Recipe(tasks=60, max_time=1000, **each)).line]
    options = {"method": "ig", "iterations": 20, "seed": 3, "threads": 2, "parameters": Parameters.published()}
    assert [talbp.solve(line, **options).cycle_time for line in lines] == [22_161_742, 5935]


def test_a_run_with_no_time_falls_back_on_the_first_balance():
    line = generate(Recipe(tasks=400, fixed=20, same_station=40)).line
    assert talbp.solve(line, method="ig", time_limit=0).status == "feasible"


def test_threads_change_the_search_but_not_its_repeatability():
    def run(threads):
        options = {"iterations": 10, "threads": threads, "parameters": Parameters(neh=False)}
        return talbp.solve(hard_line(50), method="ig", **options).assignments

    assert run(2) == run(2) != run(1)


def test_it_saves_the_operator_that_the_published_search_spends():
    line = line_of("A4 B4 C4 D4 E4 F4", "AB AC BD CD DE DF", cycle_time=24)
    start = [("A", 1, "L"), ("B", 1, "L"), ("C", 1, "R"), ("D", 1, "L"), ("E", 1, "L"), ("F", 1, "R")]
    options = {"method": "ig", "iterations": 20, "start": start}
    assert talbp.solve(line, **options, parameters=Parameters.published()).operators == 2
    assert (talbp.solve(line, **options).operators, talbp.solve(line, **options).status) == (1, "optimal")


@both_presets
def test_every_question(parameters):
    line = line_of("A5L B4L C3R D3 E3 F2L G4", "AB CD")
    options = {"method": "ig", "iterations": 60, "parameters": parameters}
    for question in ({"stations": 2, "operators": 3}, {"operators": 3}, {"cycle_time": 9, "operators": 3}):
        result = talbp.solve(line, **question, **options)
        assert (result.cycle_time, result.operators) == (9, 3)
    assert talbp.solve(line, cycle_time=13, stations=3, **options).operators == 2


def test_newer_kinds_with_models():
    rules = Distance("A", "D", 2), Capacity("bins", 3, {"B": 2, "C": 2}), SameStation("E", "F"), Fixed("B", "2")
    models = [Model("x", 3, {"A": 6, "E": 0}), Model("y", 1, {"A": 1, "E": 9})]
    line = line_of("A4 B5 C3 D6 E2 F3 G7", "AB AC CD", *rules, stations=3).replace(models=models, overload=30)
    best = talbp.solve(line, iterations=10_000, threads=1)
    assert best.status == "optimal"
    assert talbp.solve(line, method="ig", iterations=100).cycle_time == best.cycle_time


def test_only_the_default_preset_is_guided():
    assert Parameters().guided
    assert not Parameters.published(bisect=True).guided
    assert Parameters.parse("published", ["guided=yes"]).guided
    with pytest.raises(talbp.InputError, match="guided is true or false"):
        Parameters(guided=1)


@pytest.mark.parametrize(
    ("changes", "question", "name"),
    [
        ({"restrictions": [Distance("A", "B", 1)]}, {}, "no distance restrictions"),
        ({"models": [Model("x", 1, {"A": 2}), Model("y", 1, {})]}, {}, "no mixed models"),
        ({}, {"operators": 3}, "no limit on operators"),
        ({}, {"stations": 2, "cycle_time": 9}, "no cycle time together with stations"),
    ],
)
def test_a_genetic_algorithm_names_what_it_does_not_take(changes, question, name):
    line = line_of("A1 B2", stations=2).replace(**changes)
    with pytest.raises(talbp.InputError, match=f"the method ga3 takes {name}; ig and auto do"):
        solve_by(lambda run: evolution.search(run, Breeding()), "ga3", line, iterations=1, **question)
