"""The convergence plot: for each method, the mean gap of its runs against time."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from talbp.errors import import_extra
from talbp.study.analysis import Sample
from talbp.study.plot import saved, short
from talbp.study.record import Record
from talbp.study.summary import gap
from talbp.units import Time

Array = NDArray[np.float64]

CAP = 20.0
"""A run counts as at most this many per cent above the best value, also while it has no balance."""
EARLIEST = 0.001
MOMENTS = 300
LINEAR_BELOW = 0.1
"""The axis of gaps is logarithmic above this."""
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000")
DASHES = ("-", "--", "-.", ":")
MOST_IN_LEGEND = 28


def curves(sample: Sample, best_known: Mapping[str, Time], moments: Array) -> dict[str, Array]:
    """Gaps are to the best known value, or else to the line's best run. Lines with neither are left out."""
    best = {line: float(np.nanmin(runs)) for line, runs in sample.lines.items() if np.isfinite(runs).any()}
    best |= best_known
    sums = {label: np.zeros(moments.size) for label in sample.labels}
    counted = [run for run in sample.runs if run.line in best]
    for run in counted:
        sums[run.method] += _gaps(run, best[run.line], moments)
    return {label: total * len(sums) / len(counted) for label, total in sums.items()} if counted else {}


def render(sample: Sample, best_known: Mapping[str, Time], kind: str) -> bytes:
    """`kind` is png, svg or pdf."""
    figures = import_extra("matplotlib.figure", "study", "a convergence plot")
    moments = np.geomspace(EARLIEST, max(10 * EARLIEST, *(run.seconds for run in sample.runs)), MOMENTS)
    by_method = curves(sample, best_known, moments)
    figure = figures.Figure(figsize=(8, 4.8), layout="constrained")
    axes = figure.subplots()
    looks = itertools.cycle(zip(itertools.cycle(COLOURS), DASHES * len(COLOURS)))
    drawn = [
        axes.plot(moments, gaps, color=colour, linestyle=dash)[0]
        for gaps, (colour, dash) in zip(by_method.values(), looks, strict=False)
    ]
    axes.set_yscale("symlog", linthresh=LINEAR_BELOW)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
    lowest = min([0, *(gaps.min() for gaps in by_method.values())])
    axes.set(xscale="log", xlim=(moments[0], moments[-1]), ylim=(1.2 * lowest - LINEAR_BELOW / 10, 1.2 * CAP))
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:g}")
    axes.set(xlabel="Seconds", ylabel=f"Mean gap to the best {'known value' if best_known else 'run'}, %")
    axes.set_title(f"A run counts as {CAP:g}% at most, also while it has no balance")
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)
    if 0 < len(drawn) <= MOST_IN_LEGEND:
        figure.legend(drawn, [short(label) for label in by_method], loc="outside right upper", frameon=False)
    return saved(figure, kind)


def _gaps(run: Record, best: Time, moments: Array) -> Array:
    points = trace_of(run)
    gaps = np.array([CAP, *(min(CAP, gap(value, best) or 0) for _, value in points)])
    return gaps[np.searchsorted([seconds for seconds, _ in points], moments, side="right")]


def trace_of(run: Record) -> Sequence[tuple[float, Time]]:
    """A run that an older talbp stored has only its end."""
    return run.trace or ([] if run.value is None else [(run.seconds, run.value)])
