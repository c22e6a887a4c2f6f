"""Generated lines of thousands of tasks: each kind of restriction under each question, and rebalancing.

    python bench/long_lines.py [--time-limit 2] [--seed 0]

A cell gives how far the result lies above its own lower bound.
"""

import argparse
import math
import random
from typing import Any

import talbp
from talbp.generate import Recipe, generate

SIZES = ((2_000, 100), (8_000, 300))
"""Tasks and mated-stations."""
TASKS_PER_RULE = 50
TASKS_PER_TOOL = 100
LOOSER = 1.1
"""The given cycle time, as a multiple of the lower bound on the shortest."""
CHANGED_SHARE = 0.2
MOST_CHANGE = 0.3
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
    }


def gap(result: talbp.Result) -> str:
    return "no balance" if result.gap is None else f"{100 * result.gap:.1f}%"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def solving(seconds: float, seed: int) -> None:
    row("Restrictions", "Tasks", "Cycle time", "Stations", "Operators")
    row(*["---"] * 5)
    for tasks, stations in SIZES:
        for name, mix in mixes(tasks).items():
            line = generate(Recipe(tasks=tasks, stations=stations, seed=seed, **mix)).line
            shortest = talbp.solve(line, time_limit=seconds)
            takt = math.ceil(LOOSER * (shortest.lower_bound or 0))
            others = [
                talbp.solve(line, cycle_time=takt, stations=most, time_limit=seconds) for most in (None, stations)
            ]
            row(name, f"{tasks:,}", *map(gap, [shortest, *others]))


def rebalancing(seconds: float, seed: int) -> None:
    row("Tasks", "Takt", "Moves", "Lower bound")
    row(*["---"] * 4)
    rng = random.Random(seed)

    def changed(task: talbp.Task) -> talbp.Task:
        factor = 1 + rng.uniform(-MOST_CHANGE, MOST_CHANGE) if rng.random() < CHANGED_SHARE else 1
        return task._replace(time=round(task.time * factor))

    for tasks, stations in SIZES:
        line = generate(Recipe(tasks=tasks, stations=stations, seed=seed)).line
        today = talbp.solve(line, time_limit=seconds)
        line = line.replace(tasks=[changed(task) for task in line.tasks])
        for takt in TAKTS:
            cycle_time = math.floor(takt * (today.cycle_time or 0))
            result = talbp.rebalance(line, today, cycle_time=cycle_time, time_limit=seconds)
            row(f"{tasks:,}", f"+{takt - 1:.0%}", result.value, result.lower_bound)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--time-limit", type=float, default=2.0, help="seconds for each cell")
    parser.add_argument("--seed", type=int, default=0, help="of the lines")
    options = parser.parse_args()
    solving(options.time_limit, options.seed)
    print()
    rebalancing(options.time_limit, options.seed)


if __name__ == "__main__":
    main()
