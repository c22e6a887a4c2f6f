"""What a program that embeds talbp can count on: deadlines, growth, start-up, Ctrl-C and threads.

    python bench/limits.py [SECTION ...]

Without a section it runs all but `long`, which takes five minutes. It needs TALBP_DATA, and Linux for the memory.
"""

import argparse
import cProfile
import os
import pstats
import signal
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import talbp
from lines import data_folder
from talbp.generate import Recipe, generate

METHODS = ("auto", "beam", "ig")


def made(tasks: int, **recipe: Any) -> talbp.Line:
    return generate(Recipe(**{"tasks": tasks, "max_time": 1000, "width": 200} | recipe)).line


def read(name: str) -> talbp.Line:
    return talbp.read(data_folder() / f"{name}.txt")


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def megabytes(field: str) -> float:
    rows = Path("/proc/self/status").read_text().splitlines()
    return next(int(row.split()[1]) for row in rows if row.startswith(field)) / 1000


def deadlines() -> None:
    """The worst overrun in ms, over limits from 0 to 0.5 s and lines of several shapes."""
    for tasks in (200, 1000, 10_000):
        each = tasks // 40
        rules = {"fixed": each, "same_station": each, "apart": each, "synchronous": each}
        shapes = [{}, {"width": 8}, {"stations": 2}, {"stations": tasks // 5}, {"sides": 1}, {"density": 10}, rules]
        lines = [made(tasks, **shape) for shape in shapes]
        lines.append(lines[0].replace(stations=None, cycle_time=5000))
        for method in METHODS:
            overruns = [
                seconds(partial(talbp.solve, line, method=method, time_limit=limit)) - limit
                for line in lines
                for limit in (0, 0.003, 0.02, 0.1, 0.5)
            ]
            print(f"  {tasks:6,} tasks, {method:4}: {1000 * max(overruns):5.1f}")


def overruns() -> None:
    """The median overrun in ms of three runs at each limit, on long lines of several kinds."""
    calls = {
        "auto": talbp.solve,
        "ig": partial(talbp.solve, method="ig"),
        "moves": partial(talbp.rebalance, max_moves=20),
        "front": partial(talbp.rebalance, front=True),
    }
    for tasks, limits in ((10_000, (0.2, 1)), (50_000, (1, 3))):
        for name, recipe in {"plain": {}, "pairs": {"same_station": tasks // 4}, "models": {"models": 8}}.items():
            line = made(tasks, today=True, **recipe)
            for question, call in calls.items():
                medians = []
                for limit in limits:
                    overrun = statistics.median(
                        seconds(partial(call, line, time_limit=limit)) - limit for _ in range(3)
                    )
                    medians.append(f"{1000 * overrun:7.1f} at {limit} s")
                print(f"  {tasks:6,} tasks, {name:6} {question:5}: {', '.join(medians)}", flush=True)


def quick() -> None:
    """The gap of auto to its bound on the large lines: at 0.1 s for 1,000 tasks, and at 2 s for 10,000."""
    for path in sorted((data_folder() / "large").glob("*.txt")):
        line = talbp.read(path)
        result = talbp.solve(line, time_limit=0.1 if len(line.tasks) <= 1000 else 2)
        print(f"  {path.stem:18} {result.gap:6.2%}")


def _grown(tasks: int, method: str) -> str:
    line = made(tasks)
    first = seconds(lambda: talbp.solve(line, method=method, time_limit=60, on_progress=lambda _: True))
    gap = talbp.solve(line, method=method, time_limit=2).gap
    return f"  {tasks:6,} tasks, {method:4}: {first:6.3f} s {megabytes('VmHWM'):5.0f} MB {gap:7.2%}"


def growth() -> None:
    """The time to a checked first balance, then the peak memory of the process and the gap of a 2 s run."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for method in METHODS:
            for tasks in (1000, 10_000, 50_000):
                print(fresh.submit(_grown, tasks, method).result())


def small() -> None:
    """What a small line costs, as medians."""
    line, path = read("type2/P24_4"), data_folder() / "type2/P9_2.txt"
    calls = [seconds(partial(talbp.solve, line, seed=seed)) for seed in range(51)]
    command = partial(subprocess.run, [sys.executable, "-m", "talbp", "solve", path], capture_output=True, check=True)
    print(f"  solve on P24_4: {1000 * statistics.median(calls):.1f} ms")
    print(f"  talbp solve on P9_2, whole process: {statistics.median(seconds(command) for _ in range(11)):.2f} s")


def interrupt() -> None:
    """The ms from Ctrl-C to the best balance in hand, the worst of five."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background jobs start with it ignored.
    for tasks in (1000, 10_000):
        line = made(tasks, width=8)
        for method in METHODS:
            waits = []
            for delay in (0.2, 0.27, 0.33, 0.41, 0.5):
                threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)).start()
                began = time.perf_counter()
                try:
                    talbp.solve(line, method=method, time_limit=60)
                except talbp.Interrupted:
                    waits.append(time.perf_counter() - began - delay)
            print(f"  {tasks:6,} tasks, {method:4}: {1000 * max(waits):.0f}")


def threads() -> None:
    """Two threads against one, as medians of seven; and the share of ig that is spent in Python."""
    line = read("type2/P205_8")
    for method, iterations in zip(METHODS, (300, 300, 100), strict=True):
        solve = partial(talbp.solve, method=method, iterations=iterations, threads=1)
        with ThreadPoolExecutor(2) as pool:
            both = partial(lambda solve: list(pool.map(solve, [line, line])), solve)
            ratio = statistics.median(seconds(both) / seconds(partial(solve, line)) for _ in range(7))
        print(f"  two lines on two Python threads, {method}: {ratio:.2f} times the time of one")
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(205), (100_000, 1)), axis=1)
    fitness = partial(talbp.Decoder(line).fitness, orders, 1490)
    ratio = statistics.median(seconds(fitness) / seconds(partial(fitness, threads=2)) for _ in range(7))
    print(f"  Decoder.fitness on two threads: {ratio:.2f} times as fast")
    with cProfile.Profile() as profile:
        talbp.solve(line, method="ig", time_limit=3)
    functions = pstats.Stats(profile).get_stats_profile()
    native = sum(each.tottime for name, each in functions.func_profiles.items() if "talbp._native" in name)
    print(f"  ig outside the core, under the profiler: {1 - native / functions.total_tt:.1%}")


def long() -> None:
    """The resident memory in MB, every half minute of a five-minute run of auto."""
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(talbp.solve, read("large/Otto501_50"), time_limit=300.5)
        for _ in range(10):
            time.sleep(30)
            print(f"  {megabytes('VmRSS'):.0f}", end="", flush=True)
        print(f"\n  peak {megabytes('VmHWM'):.0f}, cycle time {run.result().cycle_time}")


SECTIONS = {
    section.__name__: section for section in (deadlines, overruns, quick, growth, small, interrupt, threads, long)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    for name in parser.parse_args().sections or list(SECTIONS)[:-1]:
        if name not in SECTIONS:
            parser.error(f"there is no section {name!r}")
        print(f"{name}: {SECTIONS[name].__doc__}")
        SECTIONS[name]()
