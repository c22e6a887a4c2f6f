"""Otto, Otto and Scholl's 1,050 one-sided lines of 100 and 1,000 tasks, against the published table.

    python bench/otto.py FOLDER TABLE [--time-limit 1] [--tasks 100] [--every 10]

FOLDER holds the files `instance_n=100_1.txt` and so on, as in github.com/zixiangliwust/Instances_SALBP1. TABLE is a CSV
file with the columns tasks, number, stations and lower_bound. It exits with 1 if a balance breaks a rule, or if a bound
on one side lies above a balance on the other.
"""

import argparse
import csv
import math
import sys
from collections import Counter
from pathlib import Path

import talbp

COUNTS = ("lines", "better", "equal", "worse", "proven", "published proven", "bound higher", "bound lower", "faults")


def compare(line: talbp.Line, result: talbp.Result, stations: int, bound: int) -> dict[str, bool]:
    """Which of the counts a result adds to, given the published balance and bound."""
    our_bound = result.lower_bound or 0
    our_stations = result.stations or math.inf
    is_contradicted = our_bound > stations or our_stations < bound
    return {
        "lines": True,
        "better": our_stations < stations,
        "equal": our_stations == stations,
        "worse": our_stations > stations,
        "proven": result.status == "optimal",
        "published proven": stations == bound,
        "bound higher": our_bound > bound,
        "bound lower": our_bound < bound,
        "faults": is_contradicted or bool(talbp.check(line, result)),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("table", type=Path)
    limit = parser.add_mutually_exclusive_group()
    limit.add_argument("--time-limit", type=float, default=1.0, help="seconds for each line")
    limit.add_argument("--iterations", type=int, help="a limit on work in place of the time limit")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--tasks", choices=["100", "1000"], help="only the lines of this size")
    parser.add_argument("--every", type=int, default=1, help="only every so many lines")
    options = parser.parse_args()
    seconds = None if options.iterations else options.time_limit
    rows = [
        row for row in csv.DictReader(options.table.read_text().splitlines()) if options.tasks in (None, row["tasks"])
    ]
    totals: dict[str, Counter[str]] = {}
    for row in rows[:: options.every]:
        name = f"instance_n={row['tasks']}_{row['number']}"
        line = talbp.read(options.folder / f"{name}.txt")
        result = talbp.solve(line, time_limit=seconds, iterations=options.iterations, threads=options.threads)
        stations, bound = int(row["stations"]), int(row["lower_bound"])
        counted = [count for count, holds in compare(line, result, stations, bound).items() if holds]
        totals.setdefault(row["tasks"], Counter()).update(counted)
        if result.status != "optimal" or stations != bound or "faults" in counted:
            ours = f"{result.lower_bound} to {result.stations}"
            print(f"{name:22} {ours:12} published {bound} to {stations}", "FAULT" * ("faults" in counted), flush=True)
    print("\n| Tasks |", " | ".join(count.capitalize() for count in COUNTS), "|")
    print("|---" * (1 + len(COUNTS)) + "|")
    for tasks, total in totals.items():
        print(f"| {tasks} |", " | ".join(str(total[count]) for count in COUNTS), "|")
    return 1 if any(total["faults"] for total in totals.values()) else 0


if __name__ == "__main__":
    sys.exit(main())
