"""Answers a question of `solve` with an algorithm that improves task orders.

The core's `Orders` scores and improves the orders, moves the trial cycle time, and says which search goes on.
"""

import dataclasses
import functools
import random
from collections.abc import Callable, Iterator

from talbp._native import Orders, ScoredOrder, Solution
from talbp.solving import native
from talbp.solving.bridge import Columns
from talbp.solving.decoder import weights_and_penalties
from talbp.solving.run import Outcome, Run

__all__ = ["Orders", "ScoredOrder", "search_orders"]

Algorithm = Callable[[Orders, list[int], random.Random], Iterator[None]]
"""Improves on a start order for ever, and yields after each iteration."""

BOUNDS_SHARE = 0.25
"""Of the time, for the bounds and the first balance."""


def search_orders(run: Run, algorithm: Algorithm) -> Outcome:
    """Drives an algorithm to the run's limits.

    An answer is what its decoder finds, or the given start. A guided search falls back on the first balance of `auto`.
    """
    prepared = native.search(dataclasses.replace(run, method="bounds", on_best=None), share=BOUNDS_SHARE)
    falls_back = run.parameters.guided and prepared.balance is not None
    if prepared.status == "infeasible" or (falls_back and run.watch.must_stop()):
        return prepared
    given, fallback = (each.columns(run.native) if each else None for each in (run.start, prepared.balance))
    known = prepared._replace(status="unknown", balance=None, closest=None)

    def accepts(balance: Columns) -> bool:
        nonlocal known
        before, known = known, run.offer(known, balance)
        return known is not before

    rng = random.Random(run.seed)
    orders = Orders(
        run.native,
        run.watch,
        run.parameters,
        weights=weights_and_penalties(run.line, run.parameters),
        limits=(run.stations, run.cycle_time, run.operators),
        bounds=(known.bound, known.operator_bound),
        balances=(given if given and accepts(given) else None, fallback),
        iterations=run.iterations,
        threads=run.threads,
        seed=functools.partial(rng.getrandbits, 64),
        accepts=accepts,
    )
    searches = dict[int, Iterator[None]]()
    while turn := orders.next_turn():
        number, start = turn
        if start:
            searches[number] = algorithm(orders, start, rng)
        next(searches[number])
    run.counts["decodes"] += orders.decodes

    if falls_back and fallback:
        accepts(fallback)
    if known.balance is None and (closest := orders.closest()):
        columns, broken = closest
        return known._replace(closest=Solution.of_columns(run.native, columns), restrictions=broken)
    return known
