"""Answers a question of `solve` with an algorithm that improves task orders for given stations and operators."""

import dataclasses
import itertools
import math
import random
from collections.abc import Callable, Iterator

from talbp import _native
from talbp.limits import MAX_STATIONS
from talbp.methods.orders import Orders, Standing
from talbp.model.restrictions import Distance
from talbp.solving import native
from talbp.solving.run import Outcome, Run

Algorithm = Callable[[Orders, list[int], random.Random], Iterator[None]]
"""Improves on a start order for ever, and yields after each iteration."""
Crews = list[tuple[int, int | None]]
"""Each is the most mated-stations, and the most operators."""

BOUNDS_SHARE = 0.25
"""Of the time, for the bounds and the first balance."""
ENDLESS_SECONDS = 1e9


def search_orders(run: Run, algorithm: Algorithm) -> Outcome:
    """Drives an algorithm to the run's limits.

    An answer is what its decoder finds, or the given start. A guided search falls back on the first balance of `auto`.
    """
    prepared = native.search(dataclasses.replace(run, method="bounds", on_best=None), share=BOUNDS_SHARE)
    is_guided = bool(run.parameters.guided)
    fallback = prepared.balance.columns(run.native) if prepared.balance else None
    if prepared.status == "infeasible" or (is_guided and fallback and run.watch.must_stop()):
        return prepared
    known = prepared._replace(status="unknown", balance=None)
    if run.start:
        known = run.offer(known, run.start)
    standing = Standing(run, known, _native.Guide(run.native, is_guided), random.Random(run.seed), fallback)
    if run.cycle_time is None:
        last = _shortest_cycle(standing, algorithm)
    elif is_guided or run.stations is not None or run.operators is not None:
        last = _ever_fewer(standing, algorithm)
    else:
        last = _rising_stations(standing, algorithm)
    if is_guided and fallback:
        return run.offer(standing.known, fallback)
    return standing.known if standing.known.balance else standing.known._replace(restrictions=last.breaches())


def _shortest_cycle(standing: Standing, algorithm: Algorithm) -> Orders:
    run = standing.run
    orders = Orders(standing, _most_stations(run), run.operators)
    start = standing.guide.start(orders.stations)
    if run.parameters.bisect:
        orders.bisect(start)
    _drive(orders, algorithm(orders, start, standing.rng))
    return orders


def _most_stations(run: Run) -> int:
    """Without a limit, one for each task after those that restrictions name, and room for every least distance."""
    if run.stations is not None:
        return run.stations
    distances = sum(rule.min for rule in run.line.restrictions if isinstance(rule, Distance))
    return min(run.native.reach + distances, MAX_STATIONS) + len(run.line.tasks) + 1


def _drive(orders: Orders, iterations: Iterator[None], seconds_kept: float = 0.0) -> None:
    for done, _ in enumerate(iterations):
        if orders.is_done or done == orders.run.iterations or orders.run.watch.left() <= seconds_kept:
            return
        orders.end_iteration()


def _rising_stations(standing: Standing, algorithm: Algorithm) -> Orders:
    """The published way: searches for rising numbers of stations, each with half the time that is left."""
    run, start = standing.run, standing.guide.start(1)
    # With stations to spare, the start order alone gives a balance, unless it breaks a restriction.
    orders = Orders(standing, _most_stations(run))
    orders.evaluate(start)
    enough = run.score(standing.known.balance)[0] if standing.known.balance else orders.stations
    for stations in range(standing.known.bound, enough):
        if run.watch.must_stop():
            break
        orders, left = Orders(standing, stations), run.watch.left()
        is_last = standing.known.balance is not None and stations + 1 == enough
        _drive(orders, algorithm(orders, start, standing.rng), 0 if is_last or left > ENDLESS_SECONDS else left / 2)
        if orders.is_done:
            break
    return orders


def _ever_fewer(standing: Standing, algorithm: Algorithm) -> Orders:
    """Searches in turns for a balance with one station fewer than the best, and for one with one operator fewer."""
    run = standing.run
    orders = Orders(standing, _most_stations(run), run.operators)
    start = standing.guide.start(max(standing.known.bound, 1) if run.stations is None else orders.stations)
    orders.evaluate(start)
    if run.parameters.guided and standing.model:
        standing.known = run.offer(standing.known, standing.model)
    iterations_left = math.inf if run.iterations is None else run.iterations
    while not run.watch.must_stop() and (crews := _better_crews(standing)):
        searches = [Orders(standing, *crew) for crew in crews]
        turns = [(each, algorithm(each, standing.order or start, standing.rng)) for each in searches]
        # The first turn of each is its start, which is no iteration.
        iterations_left += len(turns)
        for orders, iterations in itertools.cycle(turns):
            if iterations_left <= 0 or run.watch.must_stop():
                return orders
            iterations_left -= 1
            next(iterations)
            if orders.is_done:
                break
    return orders


def _better_crews(standing: Standing) -> Crews:
    """Those on which a balance would be a new best, and that no bound rules out."""
    run, known = standing.run, standing.known
    if known.balance is None:
        return [(_most_stations(run), run.operators)]
    operators = run.measured(known.balance, "operators")
    if run.stations is not None:
        return [(run.stations, operators - 1)] if operators > max(known.bound, 1) else []
    stations, crews = run.measured(known.balance, "stations"), Crews()
    if stations > max(known.bound, 1):
        crews.append((stations - 1, run.operators))
    if operators > max(known.operator_bound, 1):
        crews.append((stations, operators - 1))
    return crews
