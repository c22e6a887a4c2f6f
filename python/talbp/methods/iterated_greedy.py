"""Li, Tang and Zhang's iterated greedy (2016). The decoder and the searches over orders are in the core."""

import math
import random
from collections.abc import Iterator

from talbp.methods.orders import Orders, ScoredOrder, search_orders
from talbp.solving.run import Outcome, Run


def search(run: Run) -> Outcome:
    return search_orders(run, iterated_greedy)


def iterated_greedy(orders: Orders, start: list[int], rng: random.Random) -> Iterator[None]:
    """Yields between its phases: whoever drives it decides when to stop."""
    p = orders.parameters
    temperature = p.t0 * orders.work / (100 * orders.stations)

    current = orders.evaluate(start)
    if p.neh:
        current = orders.neh(current)
        if p.bisect:
            orders.bisect(current.order)
        current = orders.refresh(current)
    current = best = orders.local_search([current] * orders.threads, tour=current.order)

    while True:
        yield
        # A new best balance lowers the trial cycle time, and that changes the fitness of every order.
        current, best = orders.refresh_all([current, best])
        if current.fitness < best.fitness:
            best = current
        # The paper has one thread. Each further one rebuilds a destruction of its own, and the fittest counts.
        ruins = [destruct(current, p.d, p.keep_order, rng) for _ in range(orders.threads)]
        candidate = orders.local_search(orders.reconstruct(current, ruins), tour=best.order)

        worsening = candidate.fitness - current.fitness
        if worsening <= 0 or (temperature > 0 and rng.random() < math.exp(-worsening / temperature)):
            current = candidate
        if current.fitness < best.fitness:
            best = current


def destruct(solution: ScoredOrder, d: int, keep_order: bool, rng: random.Random) -> tuple[list[int], list[int]]:
    """The order without `d` random tasks, and those tasks."""
    order = list(solution.order)
    positions = rng.sample(range(len(order)), min(d, len(order)))
    removed = [order[position] for position in (sorted(positions) if keep_order else positions)]
    for position in sorted(positions, reverse=True):
        del order[position]
    return order, removed
