"""Holds every method against the plain integer model on seeded small lines, and prints each disagreement.

    python bench/oracle.py --lines 5000

The exit status is 1 if there is one. `--first SEED --lines 1` repeats a line.
"""

import argparse
import sys
import time
from collections import Counter
from pathlib import Path

from talbp import Line, Result
from talbp.formats.text.json_line import render

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.lines import small_case
from support.oracle import METHODS, conflict_faults, disagreements, oracle, solve


def faults_of(line: Line, truth: Result, methods: list[str], seed: int) -> list[str]:
    faults, judged = [], set()
    for method in methods:
        try:
            result = solve(line, method, seed=seed)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic of the core is no Exception.
            faults.append(f"{method} raises {error!r}")
            continue
        own = disagreements(result, truth, METHODS[method])
        if result.status == truth.status == "infeasible" and result.conflict not in judged:
            judged.add(result.conflict)
            own += conflict_faults(result)
        faults += [f"{method} {fault}" for fault in own]
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lines", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first line")
    parser.add_argument("--tasks", type=int, default=8, help="the most tasks of a line")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--seconds", type=float, default=float("inf"), help="begin no line after this time")
    options = parser.parse_args()
    began, statuses, wrong = time.monotonic(), Counter[str](), 0
    for seed in range(options.first, options.first + options.lines):
        if time.monotonic() - began > options.seconds:
            break
        line = small_case(seed, options.tasks)
        truth = oracle(line)
        statuses[truth.status] += 1
        if faults := faults_of(line, truth, options.methods, seed):
            wrong += 1
            print(f"seed {seed}:", *faults, " ".join(render(line, ".json").split()), sep="\n  ", flush=True)
    kinds = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
    print(f"{statuses.total()} lines ({kinds}), {wrong} with a disagreement")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
