"""Decodes and insertions a second: pytest bench/test_speed.py

The column OPS counts calls. A call decodes `extra_info["orders"]` orders, or finds one task's best position.
"""

import itertools
import random

import numpy as np
import pytest

import talbp
from support.lines import random_order
from talbp.generate import Recipe, generate

SIZES = [65, 205, 1000, 10_000]
BATCH = 64


@pytest.fixture(scope="module", params=itertools.product(SIZES, ["free", "restricted"]), ids="{0[0]}-{0[1]}".format)
def case(request):
    """A decoder, orders that respect precedence, and a trial cycle time 3% above the mean load."""
    tasks, kind = request.param
    each = tasks // 40 if kind == "restricted" else 0
    line = generate(Recipe(tasks=tasks, width=60, fixed=each, same_station=each, apart=each, synchronous=each)).line
    rng = random.Random(0)
    # Enough orders that the processor cannot learn their branches.
    orders = np.array([random_order(line, rng) for _ in range(BATCH * max(1, 2000 // tasks))])
    return talbp.Decoder(line), orders, int(1.03 * line.work / (2 * line.stations))


@pytest.mark.benchmark(group="decode")
def test_decode(benchmark, case):
    decoder, orders, trial = case
    batches = itertools.cycle(np.split(orders, len(orders) // BATCH))
    benchmark.extra_info["orders"] = BATCH
    assert np.isfinite(benchmark(lambda: decoder.fitness(next(batches), trial))).all()


@pytest.mark.benchmark(group="insertion")
def test_insertion(benchmark, case):
    decoder, orders, trial = case
    rng, tasks = random.Random(0), orders.shape[1]
    position, _ = benchmark(lambda: decoder.best_insertion(rng.choice(orders), rng.randrange(tasks), trial))
    assert 0 <= position < tasks
