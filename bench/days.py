"""The time that `sequence` and `simulate` take, in process, on the public days and on a made-up truck line.

python bench/days.py [--seeds 3] [--threads T]

Each seed shuffles the orders. Fails if overrun remains on a day after 3 s, or if the truck line takes more than 2 s.
"""

import argparse
import csv
import random
import time
from collections.abc import Callable
from functools import partial

import talbp
from lines import best_known, data_folder
from talbp.day.running import Outcome

DAY_SECONDS = 3
TRUCK_SECONDS = 2
DEVIATION = 0.1
"""Of each of the truck line's times."""


def timed(call: Callable[[], Outcome]) -> tuple[float, float]:
    began = time.perf_counter()
    return call().overrun, time.perf_counter() - began


def days_are_cleared(seeds: int, threads: int | None) -> bool:
    is_cleared = True
    for path in best_known("days"):
        line, orders = talbp.read(path), list(csv.DictReader(path.with_suffix(".csv").read_text().splitlines()))
        sequence = partial(talbp.sequence, line, time_limit=DAY_SECONDS, threads=threads)
        shuffled = [random.Random(seed).sample(orders, len(orders)) for seed in range(seeds)]
        overruns, seconds = zip(
            *(timed(partial(sequence, orders=own, seed=at)) for at, own in enumerate(shuffled)), strict=True
        )
        print(f"{path.stem:12}{len(orders):5} orders   overrun {max(overruns):g}   slowest {max(seconds):.2f} s")
        is_cleared &= not any(overruns)
    return is_cleared


def truck_is_quick(threads: int | None) -> bool:
    line = talbp.read(data_folder().parent / "plant" / "truck.json").replace(overload=15)
    line = line.replace(tasks=[task._replace(deviation=round(DEVIATION * task.time, 2)) for task in line.tasks])
    balance = talbp.solve(line, time_limit=TRUCK_SECONDS, threads=threads)
    calls = {
        "128 orders sequenced": partial(talbp.sequence, line, balance, products=128, threads=threads),
        "100,000 products simulated": partial(talbp.simulate, line, balance, products=100_000),
    }
    results = {label: timed(call) for label, call in calls.items()}
    for label, (overrun, seconds) in results.items():
        print(f"truck: {label:28}overrun {overrun:.0f}   {seconds:.2f} s")
    return all(seconds <= TRUCK_SECONDS for _, seconds in results.values())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--threads", type=int)
    flags = parser.parse_args()
    raise SystemExit(not all([days_are_cleared(flags.seeds, flags.threads), truck_is_quick(flags.threads)]))
