"""How much faster two workers finish a study than one: python bench/workers.py [--dask]

The runs are limited by iterations, so both do the same work, and a core that is shared or slowed shows as lost time.
"""

import argparse
import contextlib
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import Any

import talbp
from talbp.errors import import_extra
from talbp.solving.effort import usable_cores

GOAL = 1.8


def random_line(seed: int, tasks: int = 120) -> talbp.Line:
    rng = random.Random(seed)
    arcs = [(a, b) for b in range(tasks) for a in range(max(0, b - 20), b) if rng.random() < 0.08]
    times, sides = [rng.randint(10, 999) for _ in range(tasks)], [rng.choice("LREE") for _ in range(tasks)]
    return talbp.Line.from_arrays(times, arcs, sides=sides, stations=8)


@contextlib.contextmanager
def pool(workers: int, on_dask: bool) -> Iterator[dict[str, Any]]:
    """The keywords of `Study.run`. A cluster is up before the clock starts; local processes start within it."""
    if not on_dask:
        yield {"workers": workers}
        return
    dask = import_extra("distributed", "dask", "--dask")
    options = {"n_workers": workers, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with dask.LocalCluster(**options) as cluster, dask.Client(cluster) as client:
        yield {"executor": client.get_executor(pure=False)}


def timed(study: talbp.Study, workers: int, on_dask: bool) -> tuple[float, list[object]]:
    with tempfile.TemporaryDirectory() as folder, pool(workers, on_dask) as options:
        began = time.perf_counter()
        runs = study.run(folder, **options).runs
        seconds = time.perf_counter() - began
    if failed := [run.error for run in runs if run.status == "failed"]:
        sys.exit(f"A run failed: {failed[0]}")
    return seconds, [(run.value, run.fitness) for run in runs]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dask", action="store_true", help="use a Dask cluster on this machine")
    parser.add_argument("--iterations", type=int, default=300, help="generations of each run")
    parser.add_argument("--repeats", type=int, default=3)
    flags = parser.parse_args()
    if usable_cores() < 2:
        sys.exit("This needs two cores.")
    study = talbp.Study([random_line(seed) for seed in range(4)], ["ga1", "ga2"], seeds=5, iterations=flags.iterations)
    print(study)
    ratios = []
    for _ in range(flags.repeats):
        (one, first), (two, second) = timed(study, 1, flags.dask), timed(study, 2, flags.dask)
        if first != second:
            sys.exit("One worker and two gave different results.")
        ratios.append(one / two)
        print(f"one worker {one:.2f} s, two workers {two:.2f} s: {one / two:.2f}x")
    print(f"median {statistics.median(ratios):.2f}x; the goal is {GOAL}x")
    return int(statistics.median(ratios) < GOAL)


if __name__ == "__main__":
    sys.exit(main())
