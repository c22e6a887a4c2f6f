"""Reports. What they say comes from a `Plan`; each format is a module with a function `render`."""

import importlib
from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Literal

from talbp.errors import InputError
from talbp.files import ensure_writable, write_whole

if TYPE_CHECKING:
    from talbp.model.result import Result
    from talbp.report.graph.precedence import Precedence
    from talbp.report.plan import Plan

__all__ = ["notebook_html", "save"]

View = Literal["report", "yamazumi", "sheets"]

MOST_NOTEBOOK_BARS = 2000  # a notebook stores every output, so a larger line gets its overview alone
PAGES = {".html": "page", ".htm": "page"}
PICTURES = {".svg": "svg", ".png": "png", ".pdf": "pdf"}
FORMATS = PAGES | {".xlsx": "workbook"} | PICTURES | {".csv": "tables", ".json": "json_object"}
VIEWS = {
    "report": ("a report", [*FORMATS]),
    "yamazumi": ("a yamazumi", [*PAGES, *PICTURES]),
    "sheets": ("the operators' sheets", [*PAGES, ".pdf"]),
    "graph": ("a precedence diagram", [*PAGES, *PICTURES]),
}


def save(result: "Result", path: str | PathLike[str], view: View = "report") -> None:
    """Write a report in the format that the extension names."""
    from talbp.report.plan import Plan

    if view not in ("report", "yamazumi", "sheets"):
        raise InputError(f"the view is {view!r}, not 'report', 'yamazumi' or 'sheets'")
    write(Plan.of(result), Path(path), view)


def notebook_html(result: "Result") -> str:
    from talbp.report import svg
    from talbp.report.charts import pictures
    from talbp.report.plan import Plan

    plan = Plan.of(result)
    return svg.for_notebook(pictures.report(plan, len(plan.tasks) * len(plan.products) > MOST_NOTEBOOK_BARS))


def prepare(path: Path, inputs: Iterable[Path] = (), view: View | Literal["graph"] = "report") -> ModuleType:
    """Raise now whatever would keep a report from this path. Loading the format now also makes Ctrl-C quick."""
    what, suffixes = VIEWS[view]
    if path.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}: the name of {what} must end in one of {', '.join(suffixes)}")
    ensure_writable(path, inputs)
    if view == "graph":
        importlib.import_module("talbp.report.graph.layout")
    return importlib.import_module(f"talbp.report.{FORMATS[path.suffix.lower()]}")


def write(
    shown: "Plan | Sequence[Plan]",
    path: Path,
    view: View = "report",
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Write one balance, or a series of them: over a range of stations, or by their moves.

    `progress` is told how many pages of a PDF are done, and how many there are.
    """
    writer = prepare(path, view=view)
    if path.suffix.lower() in PICTURES:
        from talbp.report.charts import pictures

        picture = pictures.of(shown, view, getattr(writer, "LONGEST", None))
        content = writer.render(picture, progress) if path.suffix.lower() == ".pdf" else writer.render(picture)
    elif path.suffix.lower() in PAGES:
        content = writer.render(shown, view)
    else:
        content = writer.render_range(shown) if isinstance(shown, Sequence) else writer.render(shown)
    write_whole(path, content, view)


def write_graph(graph: "Precedence", path: Path) -> None:
    from talbp.report.graph import diagram

    writer = prepare(path, view="graph")
    is_page = path.suffix.lower() in PAGES
    write_whole(path, writer.render_graph(graph) if is_page else writer.render(diagram.picture(graph)), "graph")
