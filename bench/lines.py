"""The benchmark lines, their best known values, and the same lines in disguise."""

import csv
import dataclasses
import os
import random
import sys
from pathlib import Path

import talbp

SWAPPED = {"L": "R", "R": "L", "E": "E"}


def data_folder() -> Path:
    if not os.environ.get("TALBP_DATA"):
        sys.exit("Set TALBP_DATA to the folder that holds data/; docs/benchmarks.md says what goes in it.")
    return Path(os.environ["TALBP_DATA"]) / "data"


def best_known(folder: str) -> dict[Path, dict[str, str]]:
    rows = csv.DictReader((data_folder() / folder / "best.csv").read_text().splitlines())
    return {data_folder() / folder / row["file"]: row for row in rows}


def disguised(line: talbp.Line, seed: int) -> talbp.Line:
    """With its rows and arcs in random order, so that every task has a new number, and left and right swapped."""
    rng = random.Random(seed)

    def mirrored(rule: object) -> object:
        if isinstance(rule, talbp.Fixed):
            return talbp.Fixed(rule.task, [place._replace(side=SWAPPED[place.side]) for place in rule.places])
        return dataclasses.replace(rule, side=SWAPPED[rule.side]) if isinstance(rule, talbp.Closed) else rule

    return line.replace(
        tasks=tuple(task._replace(side=SWAPPED[task.side]) for task in rng.sample(line.tasks, len(line.tasks))),
        precedence=tuple(rng.sample(line.precedence, len(line.precedence))),
        restrictions=tuple(map(mirrored, line.restrictions)) if line.sides == 2 else line.restrictions,
    )
