"""The files that sum up a study's folder."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path

from talbp.errors import InputError, InputWarning, MissingExtraError
from talbp.files import write_whole
from talbp.study.export import as_csv
from talbp.study.store import SETTINGS
from talbp.study.table import Table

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


def written(folder: Path) -> list[str]:
    return [name for name in OF_RUNS | OF_FIGURES if (folder / name).exists()]
