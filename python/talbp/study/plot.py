"""Means plots: the mean RDI of each method, and of each value of a parameter, with its confidence interval."""

import io
from collections.abc import Sequence
from typing import Any

from talbp.errors import import_extra
from talbp.report.words import counted, harmless
from talbp.study.analysis import CONFIDENCE, Sample
from talbp.study.entrants import spelled
from talbp.study.record import Record

Groups = dict[str, list[str]]
"""For each row of a panel, the methods that it averages."""

COLOUR, ROW_INCHES, TALLEST_INCHES, LONGEST_LABEL = "#1f6fb2", 0.28, 100, 50
FONT_SIZE = 9


def render(runs: Sequence[Record], samples: dict[str, Sample], kind: str) -> bytes:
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
