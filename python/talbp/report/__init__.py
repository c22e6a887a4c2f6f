"""Reports of a balance. A new format is a module with `render` and `render_range`, and a line in `FORMATS`."""

import importlib
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from talbp.errors import InputError
from talbp.files import ensure_writable, write_whole

if TYPE_CHECKING:
    from talbp.model.result import Result
    from talbp.report.plan import Plan

__all__ = ["notebook_html", "save"]

FORMATS = {
    ".html": "page",
    ".htm": "page",
    ".xlsx": "workbook",
    ".svg": "svg",
    ".png": "png",
    ".pdf": "pdf",
    ".csv": "csv_table",
    ".json": "json_object",
}


def save(result: "Result", path: str | PathLike[str]) -> None:
    """Write a report in the format that the extension names."""
    from talbp.report.plan import Plan

    write(Plan.of(result), Path(path))


def notebook_html(result: "Result") -> str:
    from talbp.report.notebook import render
    from talbp.report.plan import Plan

    return render(Plan.of(result))


def prepare(path: Path, inputs: Iterable[Path] = ()) -> ModuleType:
    """Raise now whatever would keep a report from this path. Loading the format now also makes Ctrl-C quick."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"cannot write {path}: a report's name must end in one of {', '.join(FORMATS)}")
    ensure_writable(path, inputs)
    return importlib.import_module(f"talbp.report.{FORMATS[path.suffix.lower()]}")


def write(shown: "Plan | Sequence[Plan]", path: Path) -> None:
    """Write one balance, or the trade-off over a range of stations."""
    writer = prepare(path)
    write_whole(path, writer.render_range(shown) if isinstance(shown, Sequence) else writer.render(shown))
