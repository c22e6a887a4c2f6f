"""Decodes and insertions a second.

    pytest bench/test_speed.py --benchmark-save=before
    pytest bench/test_speed.py --benchmark-compare --benchmark-compare-fail=min:10%

The first saves a baseline under .benchmarks/. The second prints each figure beside that of the last baseline, and
fails if one is over 10% slower. All figures are CPU time. The column OPS counts calls. A call decodes 64 orders,
or finds the best positions of 50 tasks.
"""

import itertools
import random
import time

import numpy as np
import pytest

import talbp
from support.lines import random_order
from talbp.generate import Recipe, generate

SIZES = [65, 205, 1000, 10_000]
BATCH = 64
ROUND = 50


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


@pytest.mark.benchmark(group="decode", timer=time.process_time)
def test_decode(benchmark, case):
    decoder, orders, trial = case
    batches = itertools.cycle(np.split(orders, len(orders) // BATCH))
    benchmark.extra_info["orders"] = BATCH
    assert np.isfinite(benchmark(lambda: decoder.fitness(next(batches), trial))).all()


@pytest.mark.benchmark(group="insertion", timer=time.process_time)
@pytest.mark.parametrize("orders_used", [1, ROUND], ids=["one order", "a new order each"])
def test_insertions(benchmark, case, orders_used):
    """Calls in a row for one order share its decode, as in a local search."""
    decoder, orders, trial = case
    tasks = random.Random(0).sample(range(orders.shape[1]), ROUND)
    calls = list(zip(itertools.cycle(orders[:orders_used]), tasks, strict=False))
    benchmark.extra_info["insertions"] = ROUND
    found = benchmark(lambda: [decoder.best_insertion(order, task, trial) for order, task in calls])
    assert all(0 <= position < orders.shape[1] for position, _ in found)
