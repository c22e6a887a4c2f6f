"""The methods side by side, at equal time and threads: a table, and a plot of the gap against time.

    python bench/methods.py

It needs TALBP_DATA and the extras cpsat and plot. `plain` is CP-SAT from a greedy start, with no other help.
"""

import argparse
import math
import statistics
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import talbp
from lines import best_known, disguised
from peer import cp_sat

SECONDS = {"type2": 10, "tight": 10, "type1": 5, "one-sided": 5, "large": 5, "restricted": 10}
SECONDS_ON_REQUEST = {"tangled": 5, "large-restricted": 10}
SAMPLED = {"one-sided": 10}
"""Every so many lines stand for a large folder."""
LOOKS = {"auto": ("#0072b2", "-"), "beam": ("#56b4e9", "--"), "ig": ("#e69f00", "-."), "plain": ("#cc79a7", ":")}
LOOKS["cpsat"] = ("#009e73", "--")
CAP = 10.0
"""In the plot, a line counts as at most this many per cent above its best known value, also while it has no balance."""


class Run(NamedTuple):
    gap: float
    is_proven: bool
    seconds: float
    progress: list[tuple[float, float]]
    """The time and gap of each new best."""


def gap(result: talbp.Result, best: dict[str, str]) -> float:
    """In per cent above the best known value: the cycle time, or the stations and then the operators."""
    if best.get("cycle_time") == "infeasible":
        return 0.0 if result.status == "infeasible" else math.inf
    if not result.assignments:
        return math.inf
    if "stations" in best:
        return 100 * (result.stations / int(best["stations"]) - 1 or result.operators / int(best["operators"]) - 1)
    return 100 * (result.cycle_time / int(best["cycle_time"]) - 1)


def run(line: talbp.Line, best: dict[str, str], method: str, seconds: float, seed: int) -> Run:
    progress: list[tuple[float, float]] = []
    began = time.perf_counter()

    def note(result: talbp.Result) -> None:
        progress.append((time.perf_counter() - began, gap(result, best)))

    if method == "plain":
        result = cp_sat(line, seconds, seed=seed, on_progress=note)
    else:
        result = talbp.solve(line, method=method, time_limit=seconds, seed=seed, on_progress=note)
    if result is None:
        return Run(math.inf, False, 0.0, [])
    return Run(gap(result, best), result.status in ("optimal", "infeasible"), result.seconds, progress)


def row(folder: str, seconds: float, method: str, runs: list[Run]) -> str:
    gaps = [each.gap for each in runs if each.gap < math.inf]
    cells = [f"{folder}, {seconds:g} s", method, f"{len(gaps)}/{len(runs)}", sum(each <= 0 for each in gaps)]
    cells += [f"{statistics.mean(gaps):+.3f}%", f"{max(gaps):+.2f}%"] if gaps else ["", ""]
    cells += [sum(each.is_proven for each in runs), f"{sum(each.seconds for each in runs):.0f}"]
    return f"| {' | '.join(map(str, cells))} |"


def plot(results: dict[tuple[str, float], dict[str, list[Run]]], path: Path) -> None:
    columns = min(3, len(results))
    rows = math.ceil(len(results) / columns)
    figure = Figure(figsize=(4 * columns, 3 * rows + 0.5), layout="constrained")
    for number, ((folder, seconds), methods) in enumerate(results.items(), 1):
        axes, moments = figure.add_subplot(rows, columns, number), np.geomspace(0.003, seconds, 200)
        for method, runs in methods.items():
            curves = [[min([CAP, *(g for at, g in each.progress if at <= t)]) for t in moments] for each in runs]
            axes.plot(
                moments, np.mean(curves, axis=0), color=LOOKS[method][0], linestyle=LOOKS[method][1], label=method
            )
        axes.set_yscale("symlog", linthresh=0.1)
        axes.set(title=folder, xscale="log", xlabel="Seconds", ylabel="Mean gap to best known, %", ylim=(-0.12, 12))
        axes.set_yticks([-0.1, 0, 0.1, 1, 10], ["−0.1", "0", "0.1", "1", "10"])
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=len(LOOKS), frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)


def main() -> None:
    limits = SECONDS | SECONDS_ON_REQUEST
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--folders", nargs="+", choices=limits, default=list(SECONDS))
    parser.add_argument("--methods", nargs="+", choices=LOOKS, default=["auto", "beam", "ig", "plain"])
    parser.add_argument("--seconds", type=float, help="one limit for all folders, instead of 5 or 10 s")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--all", action="store_true", help="every one-sided line, instead of every tenth")
    parser.add_argument("--disguise", action="store_true", help="renumber the tasks, and swap left and right")
    parser.add_argument("--plot", type=Path, default=Path(__file__).with_name("results") / "methods.png")
    options = parser.parse_args()
    if {"plain", "cpsat"} & {*options.methods}:
        import ortools.sat.python.cp_model  # noqa: F401  So that no run pays for the import.
    print(
        "| Lines | Method | Balanced | At best known | Mean gap | Worst gap | Proven | Seconds |\n" + "|---" * 8 + "|"
    )
    results = {}
    for folder in options.folders:
        seconds, runs = options.seconds or limits[folder], {method: [] for method in options.methods}
        for path, best in list(best_known(folder).items())[:: 1 if options.all else SAMPLED.get(folder, 1)]:
            line = disguised(talbp.read(path), options.seed) if options.disguise else talbp.read(path)
            for method, own in runs.items():
                own.append(run(line, best, method, seconds, options.seed))
        print(*(row(folder, seconds, method, own) for method, own in runs.items()), sep="\n", flush=True)
        results[folder, seconds] = runs
    plot(results, options.plot)
    print(f"The plot is in {options.plot}")


if __name__ == "__main__":
    main()
