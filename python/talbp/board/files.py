"""The files of a board: those that it reads, and what it writes beside the line's own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from talbp import report
from talbp.checking import check
from talbp.errors import InputError
from talbp.files import ensure_writable
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.report.plan import Plan

Balanced = tuple[Line, Balance]


class Occupied(InputError):
    """The name is that of a file which only the user's word lets talbp replace."""


class Output(NamedTuple):
    kind: report.View
    label: str
    ending: str


_REPORTS = [
    Output("report", "Report, as a web page", "balance.html"),
    Output("report", "Report, as a workbook", "balance.xlsx"),
    Output("report", "Report, as a PDF document", "balance.pdf"),
    Output("report", "Chart of the times, as a picture (.png or .svg)", "balance.png"),
    Output("report", "The balance as a table", "balance.csv"),
    Output("report", "The balance as JSON", "balance.json"),
    Output("yamazumi", "Yamazumi (.svg, .png, .pdf or .html)", "yamazumi.svg"),
    Output("sheets", "A sheet for each operator (.html or .pdf)", "sheets.html"),
]


@dataclass
class Files:
    """`load` reads the line and its balance with some reading options. `guard` refuses a file that is in the way."""

    file: Path
    options: dict[str, Any]
    inputs: list[Path]
    load: Callable[[dict[str, Any]], Balanced]
    guard: Callable[[Path, str], None]
    _answers: list[str] = field(default_factory=list)

    @property
    def work(self) -> Path:
        return self.file.with_name(f"{self.file.name}.board.json")

    def opened(self) -> Balanced | None:
        return self.load(self.options)

    def outputs(self) -> list[dict[str, str]]:
        return [{"kind": kind, "label": label, "name": f"{self.file.stem}-{end}"} for kind, label, end in _REPORTS]

    def save(self, kind: str, name: str, force: bool, shown: Balanced, before: Balanced | None) -> list[str]:
        """Returns what to tell the user."""
        view = next((output.kind for output in _REPORTS if output.kind == kind), None)
        if view is None:
            raise InputError(f"there is no output {kind!r}")
        path = self._beside(name)
        report.prepare(path, view=view)
        self._ensure_free(path, kind, force)
        report.write(_plan(*shown, before=before and _plan(*before)), path, view)
        return [f"Wrote {path}"]

    def _beside(self, name: str) -> Path:
        path = self.file.parent / name
        if not name or PureWindowsPath(name).name != name or path.resolve().parent != self.file.parent.resolve():
            raise InputError(f"the board writes only beside {self.file.name}, so give a plain name with no folder")
        if path.resolve().name.casefold() == self.work.name.casefold():
            raise InputError(f"cannot write {name}: it holds the work on this board")
        ensure_writable(path, self.inputs)
        return path

    def _ensure_free(self, path: Path, kind: str, force: bool) -> None:
        if force:
            return
        try:
            self.guard(path, kind)
        except InputError:
            raise Occupied(f"The file {path.name} exists, and is not an earlier output of this kind.") from None


def _plan(line: Line, balance: Balance, before: Plan | None = None) -> Plan:
    plan = Plan(line, balance, check(line, balance), before=before)
    plan.warnings = line.warnings
    return plan
