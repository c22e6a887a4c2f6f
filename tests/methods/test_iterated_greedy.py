"""The published loop, step by step, on a stand-in for the decoder whose results the test dictates."""

import itertools
import math
import random
from typing import NamedTuple

import pytest

from talbp import Parameters
from talbp.methods.iterated_greedy import destruct, iterated_greedy

START = list(range(10))


class ScoredOrder(NamedTuple):
    order: list[int]
    fitness: float


class Script:
    """Each local search gives the next of `fitnesses`, with an order of its own."""

    work, stations, threads = 1200, 3, 1

    def __init__(self, fitnesses, **parameters):
        self.fitnesses, self.parameters = iter(fitnesses), Parameters(**parameters)
        self.calls, self.made, self.tours, self.kept = [], [], [], []

    def _note(self, name, result=None):
        self.calls.append(name)
        return result

    def evaluate(self, order):
        return self._note("evaluate", ScoredOrder(order, 0))

    def neh(self, solution):
        return self._note("neh", solution._replace(order=solution.order[::-1]))

    def bisect(self, order):
        self._note("bisect")

    def refresh(self, solution):
        return solution

    def refresh_all(self, solutions):
        self.kept.append([solution.fitness for solution in solutions])
        return solutions

    def reconstruct(self, solution, ruins):
        [(partial, removed)] = ruins
        return self._note(f"reconstruct {len(removed)}", [ScoredOrder(partial + removed, 0)])

    def local_search(self, solutions, tour):
        self.tours.append(tour)
        self.made.append(random.Random(len(self.made)).sample(START, len(START)))
        return self._note("local_search", ScoredOrder(self.made[-1], next(self.fitnesses)))

    def run(self, iterations, seed=0):
        list(itertools.islice(iterated_greedy(self, START, random.Random(seed)), iterations + 1))
        return self


def test_the_phases_come_in_the_published_order():
    loop = ["reconstruct 4", "local_search"] * 2
    assert Script([3, 2, 1], bisect=False).run(2).calls == ["evaluate", "neh", "local_search", *loop]
    assert Script([3]).run(0).calls == ["evaluate", "neh", "bisect", "local_search"]
    assert Script([3, 2], neh=False, d=8).run(1).calls == ["evaluate", "local_search", "reconstruct 8", "local_search"]


def test_the_local_search_goes_round_the_best_order_so_far():
    script = Script([10, 11, 9, 12, 0], t0=1e9).run(4)
    assert script.kept == [[10, 10], [11, 10], [9, 9], [12, 9]]
    assert script.tours == [START[::-1], *(script.made[number] for number in (0, 0, 2, 2))]


def test_without_temperature_nothing_worse_is_taken():
    assert [current for current, _ in Script([10, 11, 9, 9.001, 0], t0=0).run(4).kept] == [10, 10, 9, 9]


@pytest.mark.parametrize(("t0", "worsening"), [(1, 4), (1, 1), (0.5, 4)])
def test_a_worse_order_is_taken_with_the_published_probability(t0, worsening):
    temperature = t0 * 1200 / (100 * 3)
    taken = [Script([10, 10 + worsening, 0], t0=t0).run(2, seed).kept[1][0] > 10 for seed in range(1500)]
    assert sum(taken) / len(taken) == pytest.approx(math.exp(-worsening / temperature), abs=0.04)


def test_an_order_that_is_fitter_at_the_new_trial_time_becomes_the_best():
    script = Script([10, 11, 50], t0=1e9)
    script.refresh_all = lambda kept: [each._replace(fitness=5) if each.fitness == 11 else each for each in kept]
    assert script.run(2).tours[2] == script.made[1]


@pytest.mark.parametrize("keep_order", [False, True])
def test_destruction(keep_order):
    order, rng = START[::-1], random.Random(0)
    draws = [destruct(ScoredOrder(order, 0), 4, keep_order, rng) for _ in range(40)]
    for partial, removed in draws:
        assert len(set(removed)) == 4
        assert partial == [task for task in order if task not in removed]
    assert all(removed == sorted(removed, reverse=True) for _, removed in draws) == keep_order
    assert {task for _, removed in draws for task in removed} == set(START)
    assert order == START[::-1]


def test_destruction_of_a_short_order_takes_it_all():
    assert destruct(ScoredOrder([1, 0], 0), 4, True, random.Random(0)) == ([], [1, 0])
