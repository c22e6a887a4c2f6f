"""The rows that a study's report and its CSV files are made of."""

import statistics
from collections.abc import Sequence
from typing import Any

import numpy as np

from talbp.study.analysis import Sample, holm, rdi
from talbp.study.record import Record

Row = dict[str, Any]


def by_line(sample: Sample) -> list[Row]:
    """For each line and method. `best`, `mean` and `deviation` are those of the valid runs."""
    rows = []
    for line, runs in sample.lines.items():
        for label, own, indexes in zip(sample.labels, runs, rdi(runs), strict=True):
            valid = own[np.isfinite(own)].tolist()
            row: Row = {"line": line, "method": label, "runs": own.size, "feasible": len(valid) / own.size}
            row |= {"best": min(valid, default=None), "mean": statistics.mean(valid) if valid else None}
            row |= {"deviation": statistics.stdev(valid) if len(valid) > 1 else None, "rdi": float(indexes.mean())}
            rows.append(row)
    return rows


def by_method(runs: Sequence[Record], values: Sample, fitness: Sample, baseline: str) -> list[Row]:
    """For each method, with its comparison with the baseline."""
    if not values.lines:
        return []
    tests = {label: values.compare(label, baseline) for label in values.labels if label != baseline}
    corrected = dict(zip(tests, holm([test.p for test in tests.values()]), strict=True))
    rows = []
    for label, feasible, gap, rank in zip(
        values.labels, values.feasible.mean(axis=0), values.gaps(), values.ranks(), strict=True
    ):
        row: Row = {"method": label, "feasible": float(feasible), "gap": None if np.isnan(gap) else float(gap)}
        row |= {"rdi": values.interval([label])[0], "fitness_rdi": fitness.interval([label])[0], "rank": float(rank)}
        row["seconds"] = statistics.fmean(run.seconds for run in runs if run.method == label)
        row |= {name: getattr(tests.get(label), name, None) for name in ("wins", "ties", "losses", "p")}
        rows.append(row | {"p_holm": corrected.get(label)})
    return rows
