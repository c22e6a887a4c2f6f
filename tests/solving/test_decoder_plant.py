"""The decoder on lines with every kind of restriction and with models, against the plain one."""

import random
from fractions import Fraction

import numpy as np
import pytest

import talbp
from support.knots import _restriction as newer_restriction
from support.lines import line_of, random_line, random_order, with_models
from support.plant_decoder import PlantDecoder
from talbp import Decoder, Model, ToolsPerStation


def fits_a_station(rule):
    """Whether each task could keep the rule alone. One that cannot counts as off its position instead."""
    if not isinstance(rule, ToolsPerStation):
        return True
    return all(sum(task in tasks for tasks in rule.tools.values()) <= rule.max for task in rule.tasks)


def cases(has_models):
    for seed in range(120):
        rng = random.Random(f"{has_models} {seed}")
        sides, older = rng.choice([1, 2, 2, 2]), rng.choice([0, 0, 2, 4])
        line = random_line(rng, rng.randint(2, 18), rng.randint(1, 5), sides=sides, restrictions=older, zeros=0.1)
        newer = [newer_restriction(rng, line) for _ in range(rng.randint(not has_models, 4))]
        line = line.replace(restrictions=(*line.restrictions, *filter(fits_a_station, newer)))
        line = with_models(rng, line) if has_models else line
        mean_load = sum(line._indexed.ticks) / (line.sides * line.stations)
        yield rng, line, round(mean_load * rng.choice([0.5, 0.8, 1, 1.1, 1.5]), 1)


@pytest.mark.parametrize("has_models", [False, True])
def test_decode_and_scores(has_models):
    valid = 0
    for rng, line, trial in cases(has_models):
        fast, plain = Decoder(line), PlantDecoder(line, line.stations)
        orders = [random_order(line, rng), rng.sample(range(len(line.tasks)), len(line.tasks))]
        # Enough rows for the lanes.
        scores = fast.scores(orders * 5, trial)
        for row, order in enumerate(orders):
            fitness, decoded = plain.fitness(order, Fraction(str(trial))), fast.decode(order, trial)
            assert decoded.fitness == scores.fitness[row] == pytest.approx(fitness, rel=1e-9)
            assert decoded.cycle_time == pytest.approx(plain.cycle_time, abs=1e-6)
            assert scores.cycle_time[row] == pytest.approx(plain.cycle_time, abs=1e-6)
            assert scores.valid[row] == (not decoded.broken) == (plain.breach_count() == 0)
            for task, station, side, start, end in decoded.assignments:
                slot = plain.slots[task]
                assert (station, side) == slot[:2]
                assert (start, end) == pytest.approx([plain.mix.mean(slot.start), plain.mix.mean(slot.end)], abs=1e-6)
            assert decoded.broken or talbp.check(line, decoded) == []
            valid += not decoded.broken
    assert 40 < valid < 200


@pytest.mark.parametrize("has_models", [False, True])
def test_best_insertion(has_models):
    for rng, line, trial in cases(has_models):
        decoder, order = Decoder(line.replace(precedence=())), random_order(line, rng)
        for task in rng.sample(order, 2):
            rest = [other for other in order if other != task]
            values = [decoder.fitness([[*rest[:at], task, *rest[at:]]], trial)[0] for at in range(len(order))]
            assert decoder.best_insertion(order, task, trial) == (np.argmin(values), min(values))


def test_a_station_needs_the_mean_of_its_models_unless_one_runs_too_far_over():
    models = [Model("base", 3, {"A": 10, "B": 0}), Model("crew", 1, {"A": 10, "B": 10})]
    line = line_of("A1 B1", sides=1, stations=2).replace(models=models)
    for overload, trial, reached, stations in [
        (0, 19, 10, 2),
        (25, 15.9, 10, 2),
        (25, 16, 16, 1),
        (100, 12.5, 12.5, 1),
    ]:
        decoded = Decoder(line.replace(overload=overload)).decode([0, 1], trial)
        assert (decoded.cycle_time, decoded.assignments[-1].station) == (reached, stations)


def test_weights_too_fine_for_exact_cycle_times_round_them_up_by_little():
    times = {"A": 10**12, "B": 3 * 10**11}
    models = [Model("x", 123_456_789, times), Model("y", 987_654_323, times | {"B": 0})]
    line = line_of("A1 B1", sides=1, stations=1).replace(models=models, overload=33.333)
    plain = PlantDecoder(line, 1)
    plain.fitness([0, 1], 0)
    assert Decoder(line).decode([0, 1], 0).cycle_time == pytest.approx(plain.cycle_time, rel=1e-14)
    assert Decoder(line).scores([[0, 1]], 0).cycle_time[0] == pytest.approx(plain.cycle_time, rel=1e-14)
