"""The two-sided Wilcoxon signed-rank test, exact also where differences tie.

SciPy changes to a normal approximation when there are ties, in a way that has varied between its versions.
"""

import math

import numpy as np
from numpy.typing import NDArray

MOST_EXACT = 1000
"""Differences. The exact test takes cubic time, and beyond this many the approximation is as good."""


def signed_ranks(differences: NDArray[np.float64]) -> NDArray[np.int64]:
    """Twice the rank of each difference's size, with its sign. Equal sizes share their ranks, which stay whole."""
    _, size_of, counts = np.unique(abs(differences), return_inverse=True, return_counts=True)
    doubled = 2 * np.cumsum(counts) - counts + 1
    return np.asarray(np.sign(differences) * doubled[size_of], dtype=np.int64)


def wilcoxon(differences: NDArray[np.float64]) -> float:
    """The chance that random signs give a sum of ranks at least as far from 0. No difference may be 0."""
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
