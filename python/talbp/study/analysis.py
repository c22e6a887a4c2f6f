"""The statistics of a study. A line is one observation, and a run without a valid balance is worse than any with."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from talbp.errors import import_extra
from talbp.study.record import Record

stats = import_extra("scipy.stats", "study", "the analysis of a study")

Array = NDArray[np.float64]
Measure = Literal["value", "fitness"]

CONFIDENCE = 0.95


class Comparison(NamedTuple):
    """On how many lines one method was better than another, as good and worse, and the two-sided Wilcoxon test."""

    wins: int
    ties: int
    losses: int
    p: float
    is_ahead: bool
    """Whether the signed ranks favour the first method."""


class Sample:
    """One measure of the runs. A seed counts for a line only once every method has run it."""

    def __init__(self, runs: Sequence[Record], labels: Sequence[str], measure: Measure) -> None:
        found: dict[str, dict[int, dict[str, float]]] = {}
        for run in runs:
            value = getattr(run, measure)
            found.setdefault(run.line, {}).setdefault(run.seed, {})[run.method] = np.nan if value is None else value
        whole = {line: [s for s in seeds.values() if len(s) == len(labels)] for line, seeds in found.items()}
        self.labels = list(labels)
        self.runs = [run for run in runs if len(found[run.line][run.seed]) == len(labels)]
        """Those that count."""
        self.lines: dict[str, Array] = {
            line: np.array([[seed[label] for seed in seeds] for label in labels], dtype=float)
            for line, seeds in whole.items()
            if seeds
        }
        """Methods × seeds, with NaN where there is no valid balance."""
        # Each of these is lines × methods.
        self.feasible = np.array([np.isfinite(runs).mean(axis=1) for runs in self.lines.values()])
        self.means = np.array([_mean(runs, axis=1) for runs in self.lines.values()])
        self.rdi = np.array([rdi(runs).mean(axis=1) for runs in self.lines.values()])

    def gaps(self) -> Array:
        """For each method, how far its mean lies above the study's best run, in per cent, averaged over the lines."""
        best = np.array([[np.fmin.reduce(runs, axis=None)] for runs in self.lines.values()])
        return _mean(100 * (self.means - best) / np.where(best > 0, best, 1), axis=0)

    def ranks(self) -> Array:
        """For each method, its mean place. Methods that tie on a line share their places."""
        leads = [np.sign(self._leads(a, b)) for a in range(len(self.labels)) for b in range(len(self.labels))]
        net = np.reshape(leads, (len(self.labels), len(self.labels), -1)).sum(axis=1).mean(axis=1)
        return np.asarray((len(self.labels) + 1 - net) / 2)

    def compare(self, first: str, second: str) -> Comparison:
        leads = self._leads(self.labels.index(first), self.labels.index(second))
        unequal = leads[leads != 0]
        wins, losses = int((leads > 0).sum()), int((leads < 0).sum())
        if not unequal.size:
            return Comparison(0, leads.size, 0, 1.0, False)
        is_ahead = bool(signed_ranks(unequal).sum() > 0)
        return Comparison(wins, leads.size - wins - losses, losses, wilcoxon(unequal), is_ahead)

    def friedman(self) -> float | None:
        """The p-value for any difference among three or more methods."""
        if len(self.labels) < 3 or len(self.lines) < 2:
            return None
        rounded = self.rdi.round(9)
        return float(stats.friedmanchisquare(*rounded.T).pvalue) if np.ptp(rounded, axis=1).any() else 1.0

    def interval(self, labels: Sequence[str]) -> tuple[float, float]:
        """The mean RDI of these methods and half its Student interval: over the lines, or a single line's seeds."""
        rows = [self.labels.index(label) for label in labels]
        only = next(iter(self.lines.values()))
        values = self.rdi[:, rows].mean(axis=1) if len(self.lines) > 1 else rdi(only)[rows].mean(axis=0)
        if values.size < 2:
            return float(values[0]), np.nan
        return float(values.mean()), float(stats.t.ppf((1 + CONFIDENCE) / 2, values.size - 1) * stats.sem(values))

    def _leads(self, a: int, b: int) -> Array:
        """By how much a is better on each line: the relative difference of the means, which lies within ±1, unless
        one has more valid runs, which outranks any such difference."""
        first, second = np.nan_to_num(self.means[:, a]), np.nan_to_num(self.means[:, b])
        larger, more = np.maximum(first, second), self.feasible[:, a] - self.feasible[:, b]
        relative = (second - first) / np.where(larger > 0, larger, 1)
        return np.asarray(np.where(more != 0, np.sign(more) + more, relative).round(12))


def rdi(runs: Array) -> Array:
    """The relative deviation index of one line's runs: 0 for the best, and 100 for the worst or without a balance."""
    best, worst = np.fmin.reduce(runs, axis=None), np.fmax.reduce(runs, axis=None)
    return np.where(np.isnan(runs), 100.0, 100 * (runs - best) / (worst - best if worst > best else 1))


def holm(values: Sequence[float]) -> list[float]:
    """P-values corrected for being tested together."""
    order = np.argsort(values)
    corrected = np.maximum.accumulate(np.take(values, order) * np.arange(len(values), 0, -1))
    return [min(1.0, float(value)) for value in corrected[np.argsort(order)]]


def _mean(values: Array, axis: int) -> Array:
    """Of the values that are not NaN; NaN if there are none."""
    counts = np.isfinite(values).sum(axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(counts > 0, counts, np.nan))


MOST_EXACT = 1000
"""Differences. The exact test takes cubic time, and beyond this many the approximation is as good."""


def signed_ranks(differences: NDArray[np.float64]) -> NDArray[np.int64]:
    """Twice the rank of each difference's size, with its sign. Equal sizes share their ranks, which stay whole."""
    _, size_of, counts = np.unique(abs(differences), return_inverse=True, return_counts=True)
    doubled = 2 * np.cumsum(counts) - counts + 1
    return np.asarray(np.sign(differences) * doubled[size_of], dtype=np.int64)


def wilcoxon(differences: NDArray[np.float64]) -> float:
    """The chance that random signs give a sum of ranks at least as far from 0. No difference may be 0.

    It is exact also where differences tie. There SciPy changes to an approximation, which has varied by its version.
    """
    signed = signed_ranks(differences)
    if signed.size > MOST_EXACT:
        return math.erfc(abs(signed.sum()) / math.sqrt(2 * np.square(signed, dtype=float).sum()))
    signed //= np.gcd.reduce(signed)
    lesser = min(signed[signed > 0].sum(), -signed[signed < 0].sum())
    # The chance of each sum of the positive ranks, up to the lesser of the two sums seen.
    chances = np.zeros(lesser + 1)
    chances[0] = 1
    for rank in abs(signed):
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    return min(1.0, 2 * float(chances.sum()))
