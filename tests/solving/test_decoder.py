"""What `Decoder` takes and refuses, and how it is shared."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from support.lines import hard_line, line_of, random_line, random_order
from talbp import Decoder, InputError, Parameters

LINE = random_line(random.Random(3), 30, 4, restrictions=4)
ORDERS = np.array([random_order(LINE, random.Random(seed)) for seed in range(12)])
TRIAL = 22
SMALL = Decoder(line_of("A1 B2 C3", "AB BC"), 2)


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


LAYOUTS = {
    **{kind: lambda a, kind=kind: a.astype(kind) for kind in ("i1", "u1", "i2", "u2", "i4", "u4", "u8", ">i4", ">i8")},
    "lists": lambda a: a.tolist(),
    "Fortran order": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=1)[:, ::2],
    "reversed strides": lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
    "read-only and unaligned": unaligned,
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_any_integer_array(layout):
    decoder, orders = Decoder(LINE), layout(ORDERS)
    values = decoder.fitness(orders, TRIAL)
    assert values.dtype == np.float64
    assert values.tolist() == [decoder.decode(order, TRIAL).fitness for order in ORDERS.tolist()]
    assert decoder.decode(orders[1], np.int16(TRIAL)) == decoder.decode(ORDERS[1], TRIAL)
    assert decoder.best_insertion(orders[1], np.uint8(5), TRIAL) == decoder.best_insertion(ORDERS[1], 5, TRIAL)


def test_no_orders_give_no_values():
    assert SMALL.fitness(np.empty((0, 3), int), 5, threads=2).shape == (0,)


@pytest.mark.parametrize(
    "order",
    [
        [0, 1, 1], [0, 1], [], [0, 1, 2, 3], [0, 1, 3], [0, 1, -1], [0, 1, 2**32 + 2], [0, 1, 2**70], [0, 1, None],
        [0.0, 1.0, 2.0], [0, 1, np.nan], ["0", "1", "2"], [False, True, True], [[0], [1, 2]], None, 3,
        np.array([0, 1, 2**63 + 2], np.uint64),
    ],
    ids=repr,
)  # fmt: skip
def test_what_is_no_permutation_is_refused(order):
    with pytest.raises(ValueError, match="order"):
        SMALL.decode(order, 5)
    with pytest.raises(ValueError, match="order"):
        SMALL.fitness([order], 5)
    with pytest.raises(ValueError, match="order"):
        SMALL.best_insertion(order, 0, 5)


def test_the_first_bad_row_is_named():
    orders = np.tile([0, 1, 2], (5000, 1))
    orders[[3210, 4000], 0] = 1
    with pytest.raises(ValueError, match=r"row 3210: .* task 1 twice"):
        SMALL.fitness(orders, 5, threads=2)


@pytest.mark.parametrize("trial", [-1, float("nan"), float("inf"), 2**80, "5", None, True])
def test_a_bad_trial_time_is_refused(trial):
    with pytest.raises(InputError, match="the cycle time"):
        SMALL.decode([0, 1, 2], trial)


@pytest.mark.parametrize("task", [-1, 3, 2**40, 2**70, 1.0, "A"])
def test_a_bad_task_is_refused(task):
    with pytest.raises(ValueError, match="task"):
        SMALL.best_insertion([0, 1, 2], task, 5)


def test_insertion_needs_the_predecessors_before_the_successors():
    with pytest.raises(ValueError, match="predecessor"):
        SMALL.best_insertion([2, 1, 0], 1, 5)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Decoder(line_of("A1")), "give stations="),
        (lambda: Decoder(LINE, 0), "at least 1"),
        (lambda: Decoder(LINE, 10_001), "limit of 10,000"),
        (lambda: Decoder("line.txt"), "a Line is needed"),
        (lambda: Decoder(LINE, parameters={"d": 8}), "must be a talbp.Parameters"),
        (lambda: SMALL.fitness([[0, 1, 2]], 5, threads=0), "threads must be at least 1"),
        (lambda: SMALL.fitness([0, 1, 2], 5), "2-D array"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_pickling_keeps_the_stations_and_the_parameters():
    decoder = Decoder(LINE, 3, Parameters(wait_weight=50))
    copy = pickle.loads(pickle.dumps(decoder))
    assert (copy.line, copy.stations) == (LINE, 3)
    assert copy.fitness(ORDERS, 30).tolist() == decoder.fitness(ORDERS, 30).tolist()
    assert copy.fitness(ORDERS, 30).tolist() != Decoder(LINE, 3).fitness(ORDERS, 30).tolist()


def test_threads_share_decoders_of_different_sizes():
    decoder = Decoder(LINE)

    def work(number):
        order, trial = ORDERS[number % len(ORDERS)], TRIAL + number % 5
        return (
            decoder.fitness(ORDERS, trial).tolist(),
            SMALL.best_insertion([0, 1, 2], 1, trial),
            decoder.best_insertion(order, number % 30, trial),
            decoder.decode(order, trial),
        )

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(200))) == list(map(work, range(200)))


def test_scores_are_those_of_decode_in_the_unit_of_the_line():
    rng = random.Random(0)
    for unit, kind in ((1, "i"), (0.25, "f")):
        line = random_line(rng, 20, 3, restrictions=2, unit=unit)
        decoder, orders = Decoder(line), [random_order(line, rng) for _ in range(40)]
        scores, decoded = decoder.scores(orders, 20 * unit, threads=2), [decoder.decode(o, 20 * unit) for o in orders]
        assert scores.cycle_time.dtype.kind == kind
        assert list(zip(*scores, strict=True)) == [(it.fitness, it.cycle_time, not it.broken) for it in decoded]


def test_the_start_and_the_searches_of_the_iterated_greedy():
    line = hard_line(40)
    decoder, trial = Decoder(line), int(1.05 * line.work / (2 * line.stations))
    start = decoder.weighted_order()
    built = decoder.neh(start, trial)
    improved = decoder.local_search(built, trial, seed=1)
    fitness = decoder.fitness([start, built, improved], trial)
    assert fitness[0] > fitness[1] > fitness[2]
    assert improved.tolist() == decoder.local_search(built, trial, seed=1).tolist()
    for bad in ([0] * 40, [-1, *range(1, 40)], [2**40, *range(1, 40)], [0, 1]):
        with pytest.raises(ValueError, match="order"):
            decoder.local_search(bad, trial)


def test_a_search_ends_at_its_time_limit_with_a_whole_order():
    decoder = Decoder(hard_line(5000))
    assert sorted(decoder.local_search(decoder.weighted_order(), 25_000_000, time_limit=0)) == list(range(5000))
