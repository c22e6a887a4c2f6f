"""Holds every method against the plain integer model on seeded small lines, and prints each disagreement.

    python bench/oracle.py --lines 5000

Three lines in four may have any kind of restriction, models, a limit on operators and a balance to rebalance. The
exit status is 1 if there is a disagreement. `--first SEED --lines 1` repeats a line.
"""

import argparse
import json
import sys
import time
import warnings
from collections import Counter
from pathlib import Path

from talbp import InputWarning

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.knots import Case, knotted_case
from support.lines import small_case
from support.oracle import METHODS, faults_of, truth_of

TEXTBOOK_EVERY = 4


def case_of(seed: int, most_tasks: int) -> Case:
    return knotted_case(seed, most_tasks) if seed % TEXTBOOK_EVERY else Case(small_case(seed, most_tasks), {})


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lines", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first line")
    parser.add_argument("--tasks", type=int, default=8, help="the most tasks of a line")
    parser.add_argument("--methods", nargs="*", choices=METHODS, default=list(METHODS))
    parser.add_argument("--no-moves", action="store_true", help="leave out the lines to rebalance")
    parser.add_argument("--seconds", type=float, default=float("inf"), help="begin no line after this time")
    options = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    began = time.monotonic()
    counts = Counter[str]()
    for seed in range(options.first, options.first + options.lines):
        if time.monotonic() - began > options.seconds:
            break
        case = case_of(seed, options.tasks)
        if case.line.today is not None and options.no_moves:
            continue
        truth = truth_of(case.line, **case.question)
        faults = faults_of(case, truth, options.methods, seed)
        counts["lines"] += 1
        counts["with no balance"] += not truth.value
        counts["with models"] += bool(case.line.models)
        counts["to rebalance"] += case.line.today is not None
        counts["with a disagreement"] += bool(faults)
        if faults:
            print(f"seed {seed}: {case.question}", *faults, json.dumps(case.line.to_dict()), sep="\n  ", flush=True)
    print(", ".join(f"{count} {kind}" for kind, count in counts.items()))
    return int(counts["with a disagreement"] > 0)


if __name__ == "__main__":
    sys.exit(main())
