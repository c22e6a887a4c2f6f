"""A study's plots: the mean RDI of each method and parameter value, and the mean gap of each method against time."""

import io
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from talbp.errors import counted, import_extra
from talbp.report.words import harmless
from talbp.study.analysis import CONFIDENCE, Sample
from talbp.study.configurations import spelled
from talbp.study.record import Record
from talbp.study.summary import gap
from talbp.units import Time

Groups = dict[str, list[str]]
"""For each row of a panel, the methods that it averages."""

COLOUR, ROW_INCHES, TALLEST_INCHES, LONGEST_LABEL = "#1f6fb2", 0.28, 100, 50
FONT_SIZE = 9


def means(runs: Sequence[Record], samples: dict[str, Sample], kind: str) -> bytes:
    """A column of panels for each sample, under its name. `kind` is png, svg or pdf."""
    figures = import_extra("matplotlib.figure", "study", "a means plot")
    first = next(iter(samples.values()))
    panels = {"Method": {label: [label] for label in first.labels}} | factors(runs, first.labels)
    heights = [len(groups) + 0.5 for groups in panels.values()]
    size = (
        6.5 + 0.07 * max(len(short(label)) for label in first.labels),
        min(TALLEST_INCHES, 0.9 + 0.3 * len(panels) + ROW_INCHES * sum(heights)),
    )
    figure = figures.Figure(figsize=size, layout="constrained")
    grid = figure.subplots(len(panels), len(samples), sharex="col", sharey="row", squeeze=False, height_ratios=heights)
    for (name, groups), row in zip(panels.items(), grid, strict=True):
        for sample, axes in zip(samples.values(), row, strict=True):
            means, errors = zip(*map(sample.interval, groups.values()), strict=True)
            axes.errorbar(means, range(len(groups)), xerr=errors, fmt="o", color=COLOUR, capsize=3, markersize=5)
            axes.grid(axis="x", color="0.9")
            axes.spines[["top", "right"]].set_visible(False)
            axes.tick_params(labelbottom=True)
        row[0].set_yticks(range(len(groups)), [short(label) for label in groups])
        row[0].set(ylim=(len(groups) - 0.5, -0.5), ylabel=short(name))
    for name, axes in zip(samples, grid[-1], strict=True):
        low, high = axes.get_xlim()
        axes.set(xlabel=f"RDI of the {name} (lower is better)", xlim=(max(low, -2), min(high, 102)))
    over = counted(len(first.lines), "line") if len(first.lines) > 1 else "the seeds of one line"
    figure.suptitle(f"Means with {CONFIDENCE:.0%} confidence intervals over {over}")
    return saved(figure, kind)


def saved(figure: Any, kind: str) -> bytes:
    """Each text is styled by itself, since matplotlib's settings belong to the whole process."""
    for text in figure.findobj(import_extra("matplotlib.text", "study", "a plot").Text):
        text.set(parse_math=False, usetex=False, fontsize=FONT_SIZE)
    image = io.BytesIO()
    figure.savefig(image, format=kind, dpi=150)
    return image.getvalue()


def factors(runs: Sequence[Record], labels: Sequence[str]) -> dict[str, Groups]:
    """The parameters that the grid crosses with others. Each value of one averages over all values of the rest."""
    parameters = {run.method: run.parameters for run in runs}
    found: dict[str, Groups] = {}
    for label in labels:
        for name, value in parameters[label].items():
            if f" {name}={spelled(value)} " in f"{label} ":
                found.setdefault(name, {}).setdefault(spelled(value), []).append(label)
    return {name: groups for name, groups in found.items() if any(len(group) > 1 for group in groups.values())}


def short(text: str) -> str:
    text = harmless(text)
    return text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL // 2 - 1]}…{text[-LONGEST_LABEL // 2 :]}"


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


def convergence(sample: Sample, best_known: Mapping[str, Time], kind: str) -> bytes:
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
