"""What a study gives: its runs, their statistics, and the files that sum them up. SciPy is loaded only when needed."""

import json
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from talbp.errors import InputError, InputWarning, MissingExtraError
from talbp.files import csv_text, guarded, write_whole
from talbp.report.words import harmless
from talbp.study.ready import Claim
from talbp.study.record import Record
from talbp.study.store import SETTINGS
from talbp.units import Time

if TYPE_CHECKING:
    from talbp.study.analysis import Comparison, Sample

PICTURES = ("png", "svg", "pdf")


class Table:
    """`runs` holds a record for each run, by line, method and seed. `str(table)` is the report."""

    def __init__(
        self,
        runs: tuple[Record, ...],
        title: str,
        planned: int,
        labels: list[str],
        baseline: str,
        claim: Claim | None,
        best_known: Mapping[str, Time],
    ) -> None:
        self.runs = runs
        self._title = title
        self._planned = planned
        self._labels = labels
        self._baseline = baseline
        self._claim = claim
        self._best_known = best_known

    def by_line(self) -> list[dict[str, Any]]:
        """For each line and method: the share of feasible runs, their best, mean and deviation, and the RDI."""
        from talbp.study import summary

        return summary.by_line(self._values, self._best_known)

    def by_method(self) -> list[dict[str, Any]]:
        """For each method: the share of feasible runs, gap, RDI, average rank, and the test against the baseline."""
        return [dict(row) for row in self._by_method]

    def compare(self, first: str, second: str) -> "Comparison":
        """The lines on which `first` was better, equal and worse, and the Wilcoxon signed-rank test."""
        if unknown := [label for label in (first, second) if label not in self._labels]:
            raise InputError(f"{unknown[0]!r} is not a method of the study; they are {', '.join(self._labels)}")
        return self._complete(self._values).compare(first, second)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the runs (.csv), the report (.txt), its tables (.tex) or the means plots (.png, .svg, .pdf)."""
        path = Path(path)
        kind = path.suffix.lower().removeprefix(".")
        if kind == "csv":
            write_whole(path, as_csv([run.as_row() for run in self.runs]))
        elif kind == "txt":
            write_whole(path, f"{self}\n")
        elif kind == "tex":
            from talbp.study import latex

            self._complete(self._values)
            write_whole(path, latex.render(self.by_line(), self._by_method, self._baseline))
        elif kind in PICTURES:
            from talbp.study import plots

            samples = {"objective": self._complete(self._values), "fitness": self._fitness}
            write_whole(path, plots.means(self.runs, samples, kind))
        else:
            raise InputError(f"cannot write {path}: the name must end in .csv, .txt, .tex, .png, .svg or .pdf")

    def save_traces(self, path: str | PathLike[str]) -> None:
        """Write each run's new best values with their times (.csv), or the convergence plot (.png, .svg, .pdf)."""
        path = Path(path)
        kind = path.suffix.lower().removeprefix(".")
        if kind == "csv":
            columns = ("line", "method", "seed", "seconds", "value")
            points = [(*run.key, *point) for run in self.runs for point in run.trace]
            write_whole(path, as_csv([dict(zip(columns, point, strict=True)) for point in points]))
        elif kind in PICTURES:
            from talbp.study import plots

            write_whole(path, plots.convergence(self._complete(self._values), self._best_known, kind))
        else:
            raise InputError(f"cannot write {path}: the name must end in .csv, .png, .svg or .pdf")

    def __str__(self) -> str:
        from talbp.study import text, verdict

        judged = verdict.judge(self._claim, self.runs, self._labels) if self._claim and self._by_method else None
        figures = text.report(self.by_line(), self._by_method, self._baseline, judged)
        return "\n\n".join([self._title, *figures, *text.warnings(self.runs, self._planned)])

    def __repr__(self) -> str:
        return f"<Table of {len(self.runs)} runs: {self._title}>"

    @cached_property
    def _values(self) -> "Sample":
        from talbp.study.analysis import Sample

        return Sample(self.runs, self._labels, "value")

    @cached_property
    def _fitness(self) -> "Sample":
        from talbp.study.analysis import Sample

        return Sample(self.runs, self._labels, "fitness")

    @cached_property
    def _by_method(self) -> list[dict[str, Any]]:
        from talbp.study import summary

        return summary.by_method(self.runs, self._values, self._fitness, self._baseline, self.by_line())

    @staticmethod
    def _complete(sample: "Sample") -> "Sample":
        if not sample.lines:
            raise InputError("no line has been run by every method yet")
        return sample


Writer = Callable[[Table, Path], None]

OF_RUNS: dict[str, Writer] = {"runs.csv": Table.save, "traces.csv": Table.save_traces, "report.txt": Table.save}
OF_FIGURES: dict[str, Writer] = {
    "lines.csv": lambda table, path: write_whole(path, as_csv(table.by_line())),
    "methods.csv": lambda table, path: write_whole(path, as_csv(table.by_method())),
    "tables.tex": Table.save,
    "means.png": Table.save,
    "convergence.png": Table.save_traces,
}
"""These have to wait until some line has been run by every method."""


def ensure_no_loss(folder: Path) -> None:
    taken = [name for name in OF_RUNS | OF_FIGURES if os.path.lexists(folder / name)]
    if taken and not os.path.lexists(folder / SETTINGS):
        cause = f"{folder} holds no study, but a file {taken[0]} that one would replace; choose another --out"
        raise InputError(cause, place=str(folder))


def write_results(table: Table, folder: Path) -> None:
    """Without the extra `study`, the files that need it are left out with a warning."""
    try:
        for name, write in OF_RUNS.items():
            write(table, folder / name)
        for name, write in OF_FIGURES.items() if table.by_method() else ():
            write(table, folder / name)
    except MissingExtraError as error:
        warnings.warn(f"the runs are stored, but not all their results were written: {error}", InputWarning, 3)


def written_results(folder: Path) -> list[str]:
    return [name for name in OF_RUNS | OF_FIGURES if (folder / name).exists()]


def as_csv(rows: Sequence[Mapping[str, object]]) -> str:
    return csv_text([list(rows[0]), *(map(_cell, row.values()) for row in rows)] if rows else [])


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.15g}"  # Not a fixed count of decimals, which would turn a small p-value into 0.
    if isinstance(value, dict):
        return json.dumps(value)
    if isinstance(value, str):
        return guarded(harmless(value).lstrip())
    return value
