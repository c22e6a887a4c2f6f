"""The genetic algorithm that the paper compares codings with. Its decoders and operators are in the core."""

import dataclasses
import functools
import random
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from talbp import _native
from talbp.errors import InputError
from talbp.methods.genetic.settings import CODINGS, Breeding
from talbp.methods.orders import Orders, search_orders
from talbp.model.restrictions import Apart, Closed, Fixed, SameStation, Synchronous
from talbp.solving.decoder import weights_and_penalties
from talbp.solving.run import Outcome, Run

Population = NDArray[np.uint32]
Fitness = NDArray[np.float64]

TAKEN_KINDS = (Fixed, SameStation, Apart, Synchronous, Closed)

PATIENCE = 25
"""The generations without a fitter chromosome after which a population has stalled."""


def search(run: Run, breeding: Breeding) -> Outcome:
    """Runs the variant that `run.method` names. An iteration is a generation."""
    if unknown := _not_taken(run):
        raise InputError(f"the method {run.method} takes no {' and no '.join(unknown)}; ig and auto do")
    # Bisection decodes with the published decoder, whose balances would then count for every variant.
    run = dataclasses.replace(run, parameters=run.parameters.replace(bisect=False, guided=False))
    return search_orders(run, functools.partial(evolve, run, breeding))


def _not_taken(run: Run) -> list[str]:
    """The names of all in a line and a question that the paper's codings are not defined for."""
    kinds = [rule.kind for rule in run.line.restrictions if not isinstance(rule, TAKEN_KINDS)]
    names = [f"{kind.replace('_', ' ')} restrictions" for kind in dict.fromkeys(kinds)]
    if len(run.line.models) > 1:
        names.append("mixed models")
    if run.operators is not None:
        names.append("limit on operators")
    elif run.question.objective == "operators":
        names.append("cycle time together with stations")
    return names


def evolve(run: Run, breeding: Breeding, orders: Orders, start: list[int], rng: random.Random) -> Iterator[None]:
    """Yields after each generation: whoever drives it decides when to stop."""
    coding, watch, size = CODINGS[run.method], run.watch, breeding.population
    weights, penalties = weights_and_penalties(run.line, run.parameters)
    decoder = _native.GeneticDecoder(run.native, orders.stations, weights, penalties, coding, start)
    moves_trial = coding != "stations" and run.cycle_time is None
    first = trial = orders.trial

    def assess(chromosomes: Population) -> Fitness:
        fitness, leader = decoder.fitness(chromosomes, trial, watch)
        run.counts["decodes"] += int(np.isfinite(fitness).sum())
        orders.record(decoder, chromosomes[leader].tolist(), trial)
        return fitness

    population, stalled = decoder.populate(size, rng.getrandbits(64), watch), 0
    population, fitness = survivors(population, assess(population), size)
    while True:
        yield
        if moves_trial and trial != (moved := next_trial(orders, first, trial, stalled >= PATIENCE)):
            trial, stalled = moved, 0
            population, fitness = survivors(population, assess(population), size)
        children = decoder.breed(population, size, (breeding.crossover, breeding.mutation), rng.getrandbits(64), watch)
        everyone, fittest = np.concatenate([children, population]), fitness[0]
        population, fitness = survivors(everyone, np.concatenate([assess(children), fitness]), size)
        stalled = 0 if fitness[0] < fittest else stalled + 1


def next_trial(orders: Orders, first: int, trial: int, is_stalled: bool) -> int:
    """Below the best cycle time, as in the iterated greedy, but it rises only when the population has stalled.

    A generation is far shorter than an iteration of the greedy, and a loose trial time packs the first stations, so
    rising with each one, or leaping up to a poor first balance, would leave the restrictions no chance.
    """
    if is_stalled:
        trial += max(orders.step, trial // 20)
    if orders.shortest is None:
        return trial if trial <= 2 * first else first
    return max(orders.bound, min(trial, orders.shortest - orders.step))


def survivors(population: Population, fitness: Fitness, size: int) -> tuple[Population, Fitness]:
    """The fittest, in that order. Of equally fit ones only the first stays, so that copies cannot take over."""
    values, rows = np.unique(fitness, return_index=True)
    return population[rows[:size]], values[:size]
