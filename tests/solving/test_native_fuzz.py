"""The native entry points on seeded calls with one part spoiled: each answers or refuses, and none panics."""

import math
import random
from collections import Counter

import numpy as np

import talbp
from support.knots import knotted_case
from support.lines import random_order, small_case
from talbp import _native
from talbp.solving import bridge

ODD = [-1, 0, 1, 2, 7, 64, 10_001, 2**31, 2**32, 2**53, 2**62, 2**63 - 1, -(2**63), 2**64 - 1, 2**64, 0.5, math.nan]
ODD += [math.inf, None, "", "X", []]


def spoiled(value, rng):
    """A copy with one part replaced, dropped or doubled."""
    if isinstance(value, np.ndarray):
        changed = value.copy()
        changed.flat[rng.randrange(changed.size)] = rng.choice([-1, 0, 1, 99, 2**32, -(2**63)])
        return rng.choice([changed, changed, value[..., ::-1], value[..., 1:], value.T, value.astype(float), value[:0]])
    if not isinstance(value, list | tuple) or not value or rng.random() < 0.05:
        return rng.choice(ODD)
    parts, at = list(value), rng.randrange(len(value))
    parts[at : at + 1] = rng.choice([[], [parts[at]] * 2, *[[spoiled(parts[at], rng)]] * 6])
    return type(value)(parts)


def attempt(tally, rng, call, *arguments):
    """A panic is no `Exception`, and fails the test."""
    arguments = list(arguments)
    if rng.random() < 0.85:
        at = rng.randrange(len(arguments))
        arguments[at] = spoiled(arguments[at], rng)
    try:
        answer = call(*arguments)
    except (ValueError, TypeError, OverflowError):
        tally["refused"] += 1
        return None
    tally["answered"] += 1
    return answer


def native_solve(line, stations, cycle_time, method, seconds, seed, start):
    options = {"method": method, "seconds": seconds, "seed": seed, "start": start, "on_best": None}
    watch = _native.Watch(math.inf, None)
    measures = ("cycle_time",) if cycle_time is None else ("stations", "operators")
    question = _native.Question(*measures, stations=stations, cycle_time=cycle_time)
    return _native.solve(line, question, watch, iterations=1, threads=2, **options)


def test_lines():
    tally, lines = Counter(), [knotted_case(seed, features=3).line for seed in range(100)]
    for seed in range(1000):
        rng, plain = random.Random(seed), bridge.plain_line(lines[seed % 100], lines[seed % 100].restrictions)
        if line := attempt(tally, rng, lambda *fields: _native.Line(bridge.PlainLine(*fields)), *plain):
            native_solve(line, *rng.choice([(3, None), (None, 12)]), "auto", 0.02, 0, None)
    assert min(tally["answered"], tally["refused"]) > 200


def test_balances_from_outside():
    tally = Counter()
    for seed in range(500):
        rng, line = random.Random(seed), knotted_case(seed % 100, features=3).line
        native = bridge.native_line(line)
        rows = [(row, rng.randrange(3), rng.randrange(2), rng.random() < 0.1, None) for row in range(len(line.tasks))]
        if solution := attempt(tally, rng, _native.Solution, native, rows, [1, 1]):
            bridge.assignments(line, solution)
            native_solve(native, 3, None, "auto", 0.02, 0, solution)
    assert min(tally["answered"], tally["refused"]) > 50


def test_decoders():
    tally, watch = Counter(), _native.Watch(math.inf, None)
    for seed in range(500):
        rng, line = random.Random(seed), small_case(seed)
        native, order = bridge.native_line(line), random_order(line, rng)
        decoder = attempt(tally, rng, _native.Decoder, native, 3, [10, 5, 1, 1], [None, 9])
        decoder = decoder or _native.Decoder(native, 2, [10, 5, 1, 1], [None, None])
        attempt(tally, rng, decoder.decode, order, 9)
        attempt(tally, rng, decoder.scores, np.array([order] * 3), 9, 2)
        attempt(tally, rng, decoder.best_insertion, np.array(order), rng.choice(order), 9)
        for kind in ("neh", "newer", "older"):
            if improved := attempt(tally, rng, decoder.improve, np.array(order), 9, kind, 0, watch):
                assert sorted(improved) == sorted(order)
    assert min(tally["answered"], tally["refused"]) > 500


def test_solving():
    tally = Counter()
    for seed in range(300):
        rng, line = random.Random(seed), small_case(seed)
        native = bridge.native_line(line)
        question = (line.stations, None) if line.stations else (None, sum(line._indexed.ticks))
        start = native_solve(native, *question, "bounds", 1, 0, None)[1]
        for _ in range(3):
            method = rng.choice(["auto", "beam", "bounds"])
            outcome = attempt(tally, rng, native_solve, native, *question, method, 0.02, 0, start)
            if outcome and outcome[1]:
                assert (
                    talbp.check(line.replace(stations=None, cycle_time=None), bridge.assignments(line, outcome[1]))
                    == []
                )
    assert min(tally["answered"], tally["refused"]) > 150
