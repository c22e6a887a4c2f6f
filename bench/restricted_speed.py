"""What restrictions cost the decoder: P205_8_R against P205_8, side by side in CPU time.

    python bench/restricted_speed.py

It needs TALBP_DATA. Each figure is the best of several turns, in which the two lines alternate.
"""

import random
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import talbp
from lines import data_folder

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.lines import random_order

TRIAL = 1490
TURNS = 15


def jobs(name: str) -> dict[str, tuple[int, Callable[[], object]]]:
    """Each with the number of decodes or insertions that it makes."""
    line, rng = talbp.read(data_folder() / name), random.Random(0)
    decoder, orders = talbp.Decoder(line), np.array([random_order(line, rng) for _ in range(2000)])
    calls = [(order, task) for order in orders[:5] for task in range(len(order))]
    return {
        "decode": (len(orders), lambda: decoder.fitness(orders, TRIAL)),
        "insert": (len(calls), lambda: [decoder.best_insertion(order, task, TRIAL) for order, task in calls]),
    }


def microseconds(count: int, job: Callable[[], object]) -> float:
    began = time.process_time()
    job()
    return 1e6 * (time.process_time() - began) / count


if __name__ == "__main__":
    lines = jobs("type2/P205_8.txt"), jobs("restricted/P205_8_R.txt")
    for kind in lines[0]:
        turns = [[microseconds(*line[kind]) for line in lines] for _ in range(TURNS)]
        free, restricted = np.min(turns, axis=0)
        print(f"{kind}: {free:.2f} µs, restricted {restricted:.2f} µs, which is {free / restricted:.2f} of the rate")
