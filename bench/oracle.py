"""Holds the methods against the enumeration on seeded tiny lines, and prints each disagreement.

    python bench/oracle.py --lines 5000

Three lines in four have up to `--features` of set-ups, operations, crews, positions, copies, workers, options and
equipment by place. Any may have restrictions, models, a limit on operators and a balance to rebalance. The exit status
is 1 if there is a disagreement. `--first SEED --lines 1` repeats a line.
"""

import argparse
import sys
import time
import warnings
from collections import Counter
from pathlib import Path

from talbp import InputWarning

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.enumeration import best
from support.knots import knotted_case
from support.oracle import METHODS, faults_of

PLAIN_EVERY = 4


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lines", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first line")
    parser.add_argument("--tasks", type=int, default=5, help="the most tasks of a line")
    parser.add_argument("--features", type=int, default=4, help="the most features of a line")
    parser.add_argument("--methods", nargs="*", choices=METHODS, default=list(METHODS))
    parser.add_argument("--seconds", type=float, default=float("inf"), help="begin no line after this time")
    parser.add_argument("--save", type=Path, help="a folder for the lines with a disagreement")
    options = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    began = time.monotonic()
    counts = Counter[str]()
    for seed in range(options.first, options.first + options.lines):
        if time.monotonic() - began > options.seconds:
            break
        line, question = case = knotted_case(seed, options.tasks, options.features if seed % PLAIN_EVERY else 0)
        truth = best(line, **question)
        faults = faults_of(case, truth, options.methods, seed)
        counts["lines"] += 1
        counts["with no balance"] += not truth
        counts["with features"] += bool(line.features)
        counts["to rebalance"] += line.today is not None
        counts["with a disagreement"] += bool(faults)
        if faults:
            print(f"seed {seed}: {len(line.tasks)} tasks, {line.features}, {question}", *faults, sep="\n  ", flush=True)
        if faults and options.save:
            options.save.mkdir(exist_ok=True)
            line.save(options.save / f"{seed}.json")
    print(", ".join(f"{count} {kind}" for kind, count in counts.items()))
    return int(counts["with a disagreement"] > 0)


if __name__ == "__main__":
    sys.exit(main())
