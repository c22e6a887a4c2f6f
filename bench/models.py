"""What more models cost: the CPU time of the same work on one line, with 1 to 32 models.

    python bench/models.py

An iteration is the same number of steps whatever the line. One model is searched by the beam, and more by the annealer.
"""

import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import talbp
from talbp.generate import Recipe, generate

COUNTS = (1, 2, 4, 8, 16, 32)
RECIPE = Recipe(tasks=300, stations=20, max_time=1000, width=12, models=max(COUNTS), overload=10, seed=1)
ITERATIONS = 150
ORDERS = 1024
REPEATS = 3


def cpu_seconds(work: Callable[[], object]) -> float:
    def once() -> float:
        began = time.process_time()
        work()
        return time.process_time() - began

    return statistics.median(once() for _ in range(REPEATS))


def costs(line: talbp.Line) -> tuple[float, float]:
    """The ms of one iteration of the search, and the µs of one decode."""
    search = partial(talbp.solve, line, method="beam", iterations=ITERATIONS, threads=1)
    result = search()
    if result.status == "optimal":
        raise SystemExit("The search ended early on a proof, so its time says nothing. Choose another line.")
    rng = np.random.default_rng(0)
    orders = np.array([rng.permutation(len(line.tasks)) for _ in range(ORDERS)])
    decode = partial(talbp.Decoder(line).fitness, orders, result.cycle_time)
    return 1e3 * cpu_seconds(search) / ITERATIONS, 1e6 * cpu_seconds(decode) / ORDERS


def main() -> None:
    whole = generate(RECIPE).line
    figures = {count: costs(whole.replace(models=whole.models[:count])) for count in COUNTS}
    print("| Models | An iteration | Against one | A decode | Against one |\n|---|---|---|---|---|")
    for count, (search, decode) in figures.items():
        ratios = search / figures[1][0], decode / figures[1][1]
        print(f"| {count} | {search:.2f} ms | {ratios[0]:.1f}× | {decode:.1f} µs | {ratios[1]:.1f}× |")


if __name__ == "__main__":
    main()
