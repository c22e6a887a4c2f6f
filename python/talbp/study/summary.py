"""The rows that a study's report and its CSV files are made of."""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from talbp.study.analysis import Sample, holm, rdi
from talbp.study.record import Record
from talbp.units import Time

Row = dict[str, Any]


def by_line(sample: Sample, best_known: Mapping[str, Time]) -> list[Row]:
    """For each line and method. `best`, `mean` and `deviation` are those of the valid runs."""
    records = defaultdict(list)
    for run in sample.runs:
        records[run.line, run.method].append(run)
    rows = []
    for line, runs in sample.lines.items():
        for label, own, indexes in zip(sample.labels, runs, rdi(runs), strict=True):
            valid = own[np.isfinite(own)].tolist()
            row: Row = {"line": line, "method": label, "runs": own.size, "feasible": len(valid) / own.size}
            row |= {"best": min(valid, default=None), "mean": statistics.mean(valid) if valid else None}
            row |= {"deviation": statistics.stdev(valid) if len(valid) > 1 else None, "rdi": float(indexes.mean())}
            row |= _efforts(records[line, label])
            if best_known:
                row |= {"best_known": best_known.get(line), "gap_to_known": gap(row["mean"], best_known.get(line))}
            rows.append(row)
    return rows


def by_method(runs: Sequence[Record], values: Sample, fitness: Sample, baseline: str, lines: list[Row]) -> list[Row]:
    """For each method, with its comparison with the baseline. `lines` are the rows of `by_line`."""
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
        row["p_holm"] = corrected.get(label)
        row |= _efforts([run for run in values.runs if run.method == label])
        rows.append(row | _against_known([line for line in lines if line["method"] == label]))
    return rows


def gap(value: Time | None, best: Time | None) -> float | None:
    """In per cent."""
    return None if value is None or best is None else 100 * (value - best) / (best or 1)


def _efforts(runs: Sequence[Record]) -> Row:
    return {
        "seconds_to_best": _mean(run.seconds_to_best for run in runs),
        "decodes": _mean(run.decodes for run in runs),
    }


def _against_known(lines: list[Row]) -> Row:
    """A line counts as reached or beaten by its best run."""
    if "best_known" not in lines[0]:
        return {}
    gaps = [gap(line["best"], line["best_known"]) for line in lines]
    return {
        "gap_to_known": _mean(line["gap_to_known"] for line in lines),
        "at_known": sum(each is not None and each <= 0 for each in gaps),
        "below_known": sum(each is not None and each < 0 for each in gaps),
    }


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.fmean(known) if known else None
