"""Prints the README's table: talbp against published values, and against CP-SAT at equal time and threads.

    scripts/bench fetch
    scripts/bench table

It takes about six minutes on two cores. A large set is sampled evenly unless --all is given. The exit status is 1 if
a balance beats a recorded lower bound, or a bound lies above a recorded balance.
"""

import argparse
import csv
import statistics
import sys
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import talbp
from peer import cp_sat
from sets import SETS, Row, Set, default_cache
from talbp.errors import MissingExtraError
from talbp.methods import cpsat

HEADINGS = (
    "Lines",
    "Run",
    "Against published: better, equal, worse",
    "Proven optimal",
    "Gap",
    "CP-SAT: proven",
    "CP-SAT: gap",
)


class Case(NamedTuple):
    row: Row
    ours: talbp.Result
    peer: talbp.Result | None

    @property
    def results(self) -> list[talbp.Result]:
        return [self.ours] if self.peer is None else [self.ours, self.peer]

    @property
    def bound(self) -> float:
        """The highest that anyone has proven, so that both gaps are measured from one value."""
        return max(float(self.row["lower_bound"] or 0), *(result.lower_bound or 0 for result in self.results))

    def against_best(self) -> str:
        """Where the table gives operators, they break a tie."""
        if self.ours.value is None:
            return "worse"
        best = (float(self.row["best"]), int(self.row.get("operators") or self.ours.operators))
        ours = (self.ours.value, self.ours.operators)
        return "better" if ours < best else "equal" if ours == best else "worse"

    def is_contradictory(self) -> bool:
        values = [result.value for result in self.results if result.value is not None]
        values += [float(self.row["best"])] if self.row["best"] else []
        is_denied = any(result.status == "infeasible" for result in self.results)
        return is_denied or any(value < self.bound for value in values)


def run(line: talbp.Line, row: Row, options: argparse.Namespace) -> Case:
    limits = {"time_limit": options.seconds, "threads": options.threads, "seed": options.seed}
    max_moves = int(row["max_moves"]) if "max_moves" in row else None
    ours = talbp.solve(line, **limits) if max_moves is None else talbp.rebalance(line, max_moves=max_moves, **limits)
    return Case(row, ours, None if options.no_cpsat else cp_sat(line, max_moves=max_moves, **limits))


def cells(each: Set, cases: list[Case], options: argparse.Namespace) -> list[str]:
    counts = Counter(case.against_best() for case in cases if case.row["origin"] == "published")
    published = ", ".join(str(counts[word]) for word in ("better", "equal", "worse")) if counts else "none published"
    total = len(each.rows())
    own = [each.title, f"{len(cases)} of {total}" if len(cases) < total else str(total), published]
    own += figures([(case.ours, case.bound) for case in cases])
    return own if options.no_cpsat else own + figures([(case.peer, case.bound) for case in cases])


def figures(results: list[tuple[talbp.Result | None, float]]) -> list[str]:
    """The proofs, and the mean gap over the lines that got a balance."""
    if all(result is None for result, _ in results):
        return ["not modelled", ""]
    gaps = [100 * (result.value / bound - 1) for result, bound in results if result and result.value is not None]
    proven = sum(result is not None and result.status == "optimal" for result, _ in results)
    some = f" on {len(gaps)}" if len(gaps) < len(results) else ""
    return [str(proven), f"{statistics.fmean(gaps):.2f}%{some}" if gaps else "no balance"]


def record(each: Set, cases: list[Case]) -> None:
    """Only values that are ours are replaced, so that published ones stay as published."""
    rows = {row["line"]: row for row in each.rows()}
    for case in cases:
        row = rows[case.row["line"]]
        values = [result.value for result in case.results if result.value is not None]
        if row["origin"] == "ours" and values:
            row["best"] = f"{min(*values, float(row['best'] or 'inf')):.15g}"
            row["lower_bound"] = f"{case.bound:.15g}"
    with each.table.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(cases[0].row), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows.values())


def parsed(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--cache", type=Path, default=default_cache(), help="default: %(default)s")
    parser.add_argument("--seconds", type=float, default=2, help="for each line and solver; default: %(default)s")
    parser.add_argument("--threads", type=int, default=2, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--all", action="store_true", help="run every line of the large sets")
    parser.add_argument("--no-cpsat", action="store_true", help="run talbp alone")
    parser.add_argument("--record", action="store_true", help="write better values and bounds of ours to bench/best/")
    options = parser.parse_args(arguments)
    for each in map(SETS.__getitem__, options.sets):
        if not all(each.is_cached(row, options.cache) for row in chosen(each, options)):
            parser.error(f"{options.cache} lacks lines of {each.name}; run scripts/bench fetch")
    try:
        if not options.no_cpsat:
            cpsat.import_or_tools()
    except MissingExtraError as error:
        parser.error(f"{error}, or give --no-cpsat")
    return options


def chosen(each: Set, options: argparse.Namespace) -> list[Row]:
    return each.rows()[:: 1 if options.all else each.stride]


def main(arguments: list[str] | None = None) -> int:
    options = parsed(arguments)
    headings = [heading for heading in HEADINGS if not (options.no_cpsat and heading.startswith("CP-SAT"))]
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    faults = []
    for each in map(SETS.__getitem__, options.sets):
        cases = [run(each.line(row, options.cache), row, options) for row in chosen(each, options)]
        print(f"| {' | '.join(cells(each, cases, options))} |", flush=True)
        own = [case.row["line"] for case in cases if case.is_contradictory()]
        faults += [f"{each.name}, {line}: a bound and a balance contradict each other" for line in own]
        if options.record and not own:
            record(each, cases)
    print(f"\nEach line got {options.seconds:g} s on {options.threads} threads.", *faults, sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
