"""Generated lines of thousands of tasks: each kind of restriction under each question, and rebalancing.

    python bench/long_lines.py [--time-limit 2] [--seeds 3]

A cell gives the worst of the seeds: how far the result lies above its own lower bound, or the moves and their bound.
The exit status is 1 if a run found no balance.
"""

import argparse
import math
import random
import sys
from collections.abc import Sequence
from typing import Any

import talbp
from talbp.generate import Recipe, generate

SIZES = ((2_000, 100), (8_000, 300))
"""Tasks and mated-stations."""
TASKS_PER_RULE = 50
TASKS_PER_TOOL = 100
LOOSER = 1.1
"""The given cycle time, as a multiple of the lower bound on the shortest."""
WITHIN_REACH = 1.02
"""The least that it is, as a multiple of the shortest that was found."""
CHANGED_SHARE = 0.2
MOST_CHANGE = 0.3
REBALANCED: dict[str, dict[str, Any]] = {"Plain": {}, "Operations and walks": {"operations": 4, "zones": 6}}
TAKTS = (1.01, 1.03)
"""As multiples of the cycle time before the change."""


def mixes(tasks: int) -> dict[str, dict[str, Any]]:
    count = tasks // TASKS_PER_RULE
    pairs = dict.fromkeys(("same_station", "synchronous", "apart"), count)
    every = pairs | {"fixed": count, "distance": count, "capacities": 1, "tools": 5}
    return {
        "Pairs": pairs,
        "Places": dict.fromkeys(("fixed", "allowed", "forbidden"), count),
        "Distances": {"distance": count},
        "Capacities": {"capacities": 2},
        "Tools": {"tools": tasks // TASKS_PER_TOOL},
        "Tools per station": {"tools": 8, "tools_per_station": 2},
        "Models": {"models": 4, "overload": 10},
        "Seven kinds": every,
        "Seven kinds and models": every | {"models": 3},
        "Operations": {"operations": 4},
        "Walks": {"zones": 6},
        "Operations, walks and crews": {"operations": 4, "zones": 6, "crews": count, "tools": 5},
    }


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def worst_gap(results: Sequence[talbp.Result]) -> str:
    return failures(results) or f"{100 * max(result.gap or 0 for result in results):.1f}%"


def most_moves(results: Sequence[talbp.Result]) -> str:
    """A takt that is proven to be out of reach is no failure."""
    worst = max(results, key=lambda result: result.value or 0)
    return failures(results) or ("out of reach" if worst.value is None else f"{worst.value} ({worst.lower_bound})")


def failures(results: Sequence[talbp.Result]) -> str:
    count = sum(result.status == "unknown" for result in results)
    return f"none found on {count}" if count else ""


def three_questions(line: talbp.Line, seconds: float) -> list[talbp.Result]:
    shortest = talbp.solve(line, time_limit=seconds)
    # With walks the bound may be far too low, and the takt must stay within reach.
    takt = max(math.ceil(LOOSER * (shortest.lower_bound or 0)), math.ceil(WITHIN_REACH * (shortest.cycle_time or 0)))
    others = [talbp.solve(line, cycle_time=takt, stations=most, time_limit=seconds) for most in (None, line.stations)]
    return [shortest, *others]


def rebalancings(line: talbp.Line, seconds: float, seed: int) -> list[talbp.Result]:
    """A good balance, after some tasks have changed their times, for each of the takts."""
    rng = random.Random(seed)

    def changed(task: talbp.Task) -> talbp.Task:
        factor = 1 + rng.uniform(-MOST_CHANGE, MOST_CHANGE) if rng.random() < CHANGED_SHARE else 1
        return task._replace(time=round(task.time * factor))

    today = talbp.solve(line, time_limit=seconds)
    if today.cycle_time is None:
        return [today] * len(TAKTS)
    line = line.replace(tasks=[changed(task) for task in line.tasks])
    takts = [math.floor(takt * today.cycle_time) for takt in TAKTS]
    return [talbp.rebalance(line, today, cycle_time=takt, time_limit=seconds) for takt in takts]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--time-limit", type=float, default=2.0, help="seconds for each run")
    parser.add_argument("--seeds", type=int, default=3, help="the number of lines of each kind")
    options = parser.parse_args()
    seconds, seeds = options.time_limit, range(options.seeds)
    runs: list[list[talbp.Result]] = []

    def made(tasks: int, stations: int, seed: int, mix: dict[str, Any]) -> talbp.Line:
        return generate(Recipe(tasks=tasks, stations=stations, seed=seed, **mix)).line

    row("Line", "Tasks", "Cycle time", "Stations", "Operators")
    row(*["---"] * 5)
    for tasks, stations in SIZES:
        for name, mix in mixes(tasks).items():
            by_seed = [three_questions(made(tasks, stations, seed, mix), seconds) for seed in seeds]
            row(name, f"{tasks:,}", *map(worst_gap, zip(*by_seed, strict=True)))
            runs += by_seed
    print()
    row("Line", "Tasks", *(f"Moves (bound) at +{takt - 1:.0%}" for takt in TAKTS))
    row(*["---"] * (2 + len(TAKTS)))
    for tasks, stations in SIZES:
        for name, mix in REBALANCED.items():
            by_seed = [rebalancings(made(tasks, stations, seed, mix), seconds, seed) for seed in seeds]
            row(name, f"{tasks:,}", *map(most_moves, zip(*by_seed, strict=True)))
            runs += by_seed
    return int(any(map(failures, runs)))


if __name__ == "__main__":
    sys.exit(main())
