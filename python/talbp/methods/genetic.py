"""The genetic algorithm that the paper compares codings with. Its decoders and operators are in the core."""

import dataclasses
import functools
import random
from collections.abc import Iterator
from typing import cast

import numpy as np
from numpy.typing import NDArray

from talbp import _native
from talbp.methods.genetic_settings import CODINGS, Breeding
from talbp.methods.orders import Orders, search_orders
from talbp.methods.run import Outcome, Run

Population = NDArray[np.uint32]
Fitness = NDArray[np.float64]


def search(run: Run, breeding: Breeding) -> Outcome:
    """Runs the variant that `run.method` names. An iteration is a generation."""
    # Bisection decodes with the published decoder, whose balances would then count for every variant.
    run = dataclasses.replace(run, parameters=run.parameters.replace(bisect=False))
    return search_orders(run, functools.partial(evolve, CODINGS[run.method], breeding))


def evolve(coding: str, breeding: Breeding, orders: Orders, start: list[int], rng: random.Random) -> Iterator[None]:
    """Yields after each generation. The trial cycle time moves as it does in the iterated greedy."""
    decoder, watch, size = _decoder(orders, coding, start), orders.run.watch, breeding.population
    # `evaluate` and `breaches` only ask a decoder to score and to decode, which this one does for its own coding.
    orders.decoder = cast(_native.Decoder, decoder)

    def assess(chromosomes: Population) -> Fitness:
        fitness, leader = decoder.fitness(chromosomes, orders.trial, watch)
        orders.evaluate(chromosomes[leader].tolist())
        return fitness

    trial, population = orders.trial, decoder.populate(size, rng.getrandbits(64), watch)
    population, fitness = survivors(population, assess(population), size)
    while True:
        yield
        while trial != orders.trial and coding != "stations" and not watch.must_stop():
            trial = orders.trial
            population, fitness = survivors(population, assess(population), size)
        children = decoder.breed(population, size, (breeding.crossover, breeding.mutation), rng.getrandbits(64), watch)
        everyone = np.concatenate([children, population])
        population, fitness = survivors(everyone, np.concatenate([assess(children), fitness]), size)


def survivors(population: Population, fitness: Fitness, size: int) -> tuple[Population, Fitness]:
    """The fittest, in that order. Of equally fit ones only the first stays, so that copies cannot take over."""
    values, rows = np.unique(fitness, return_index=True)
    return population[rows[:size]], values[:size]


def _decoder(orders: Orders, coding: str, start: list[int]) -> _native.GeneticDecoder:
    p, per_unit = orders.parameters, orders.run.line._indexed.scale.per_unit
    weights = [p.idle_weight, p.wait_weight, p.idle_spread_weight, p.wait_spread_weight]
    penalties = [None if each is None else each * per_unit for each in (p.position_penalty, p.zoning_penalty)]
    return _native.GeneticDecoder(orders.run.native, orders.stations, weights, penalties, coding, start)
