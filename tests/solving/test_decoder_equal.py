"""The fast decoder and insertion search against the plain ones."""

import random

import numpy as np
import pytest

import talbp
from support.lines import random_line, random_order
from support.plain_decoder import PlainDecoder
from talbp import Decoder, Parameters

# The least and most tasks, the most stations, how many lines, and what is special about them.
SHAPES = {
    "small": (1, 12, 4, 60, {}),
    "one-sided": (1, 14, 5, 40, {"sides": 1}),
    "zero times": (2, 12, 4, 40, {"zeros": 0.4}),
    "equal times": (4, 16, 4, 30, {"times": (2, 3)}),
    "huge times": (2, 16, 4, 30, {"times": (2**47, 2**49)}),
    "times close together": (8, 30, 4, 15, {"times": (10**9, 10**9 + 40)}),
    "about 64": (62, 70, 8, 8, {"times": (1, 90)}),
    "about 128": (126, 140, 14, 4, {"times": (1, 5000)}),
    "over 256": (257, 300, 25, 3, {"times": (1, 200)}),
    "over 256 and one-sided": (257, 270, 60, 2, {"times": (0, 70_000), "sides": 1}),
}
every_shape = pytest.mark.parametrize("shape", SHAPES)
either_way = pytest.mark.parametrize("restricted", [False, True], ids=["free", "restricted"])


def cases(shape, restricted):
    least, most, stations, lines, options = SHAPES[shape]
    for seed in range(lines):
        rng = random.Random(f"{shape} {restricted} {seed}")
        count = rng.randint(least, most)
        rules = rng.randint(1, 4 + count // 8) if restricted else 0
        line = random_line(rng, count, rng.randint(1, stations), restrictions=rules, **options)
        yield rng, line, int(line.work / (line.sides * line.stations) * rng.choice([0.5, 1, 1.05, 1.1, 1.3, 2]))


def insertions(line, order, task):
    """Each position between the task's predecessors and successors, and the order that it gives."""
    rest, name = [other for other in order if other != task], line.tasks[task].id
    at = {line.tasks[other].id: position for position, other in enumerate(rest)}
    first = max((at[a] + 1 for a, b in line.precedence if b == name), default=0)
    last = min((at[b] for a, b in line.precedence if a == name), default=len(rest))
    return {position: [*rest[:position], task, *rest[position:]] for position in range(first, last + 1)}


@every_shape
@either_way
def test_decode_and_fitness(shape, restricted):
    for rng, line, trial in cases(shape, restricted):
        fast, plain = Decoder(line), PlainDecoder(line, line.stations)
        orders = [random_order(line, rng), rng.sample(range(len(line.tasks)), len(line.tasks))]
        for order, fitness in zip(orders, fast.fitness(orders, trial), strict=True):
            assert fitness == pytest.approx(plain.fitness(order, trial), rel=1e-12)
            decoded = fast.decode(order, trial)
            assert {row.task: row[1:] for row in decoded.assignments} == plain.slots
            assert (decoded.fitness, decoded.cycle_time) == (fitness, max(slot.end for slot in plain.slots.values()))
            assert list(decoded.broken) == [text.partition(", but")[0] for text in talbp.check(line, decoded)]


@every_shape
@either_way
def test_best_insertion(shape, restricted):
    for rng, line, trial in cases(shape, restricted):
        fast, plain, order = Decoder(line), PlainDecoder(line, line.stations), random_order(line, rng)
        for task in rng.sample(order, min(len(order), 12)):
            # One order at a time, so that neither a batch nor the insertion search has a part in these values.
            moved = insertions(line, order, task)
            values = {position: fast.fitness([other], trial)[0] for position, other in moved.items()}
            best = min(values, key=values.get)
            assert fast.best_insertion(order, task, trial) == (best, values[best])
        checked = moved if len(order) <= 16 else [best]
        assert values[best] == pytest.approx(min(plain.fitness(moved[each], trial) for each in checked), rel=1e-12)


@every_shape
@either_way
def test_a_batch_gives_each_order_its_own_fitness(shape, restricted):
    for rng, line, trial in list(cases(shape, restricted))[:6]:
        decoder = Decoder(line)
        orders = np.array([random_order(line, rng) for _ in range(rng.choice([7, 33, 70]))])
        expected = [decoder.decode(order, trial).fitness for order in orders]
        assert decoder.fitness(orders, trial).tolist() == expected
        assert decoder.fitness(orders, trial, threads=3).tolist() == expected


def test_weights_and_penalties():
    weights = {"idle_weight": 2, "wait_weight": 3, "idle_spread_weight": 5, "wait_spread_weight": 7}
    parameters = Parameters(**weights, position_penalty=11, zoning_penalty=13)
    for rng, line, trial in cases("small", restricted=True):
        order = random_order(line, rng)
        expected = PlainDecoder(line, line.stations).fitness(order, trial, weights.values(), (11, 13))
        assert Decoder(line, parameters=parameters).decode(order, trial).fitness == pytest.approx(expected)


def test_times_and_fitness_are_in_the_unit_of_the_line():
    for rng, line, trial in cases("small", restricted=True):
        tenths = line.replace(tasks=[task._replace(time=task.time / 10) for task in line.tasks])
        order, parameters = random_order(line, rng), Parameters(position_penalty=5, zoning_penalty=3)
        small = Decoder(tenths, parameters=parameters).decode(order, trial / 10 + 0.05)
        whole = Decoder(line, parameters=Parameters(position_penalty=50, zoning_penalty=30)).decode(order, trial)
        assert small.assignments == tuple(r._replace(start=r.start / 10, end=r.end / 10) for r in whole.assignments)
        assert small.fitness == pytest.approx(whole.fitness / 10)


@pytest.mark.parametrize(("name", "trial"), [("type2/P205_8.txt", 1490), ("type2/P193_10.txt", 2130)])
def test_benchmark_lines(shared, name, trial):
    line = talbp.read(shared / "data" / name)
    orders = [random_order(line, random.Random(seed)) for seed in range(5)]
    plain = PlainDecoder(line, line.stations)
    assert Decoder(line).fitness(orders, trial) == pytest.approx([plain.fitness(order, trial) for order in orders])
