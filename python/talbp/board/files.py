"""The files of a board: those that it reads, and what it writes beside the line's own."""

import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from talbp import formats, report, update
from talbp.checking import check
from talbp.errors import InputError
from talbp.files import ensure_writable
from talbp.formats.grids.grid import letters, text
from talbp.formats.mapping import ASKED, IGNORE, NOTE, Mapping
from talbp.formats.options import Options, flags_of, merged
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.report.plan import Plan

Balanced = tuple[Line, Balance]

_UPDATED = (".xlsx", ".xlsm", ".csv", ".tsv")
_USES = {NOTE: "travels along", IGNORE: "not read", ASKED: "see the question"}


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
    """`options` are the reading flags, and the functions are those that the other commands use.

    `inspect` reads the file with some options, `balanced` gives its line a balance, and `guard` protects other files.
    """

    file: Path
    options: dict[str, Any]
    inputs: list[Path]
    inspect: Callable[[dict[str, Any]], formats.Inspection]
    balanced: Callable[[Line, dict[str, Any]], Balanced]
    guard: Callable[[Path, str], None]
    _answers: dict[str, Any] = field(default_factory=dict)

    @property
    def work(self) -> Path:
        return self.file.with_name(f"{self.file.name}.board.json")

    def opened(self) -> Balanced | None:
        """Nothing while the reader has questions. The answers that settle them are kept beside the file."""
        found = self.inspect(self._options)
        if found.questions or (found.order and found.line) or (self._answers and not found.line):
            return None
        balanced = self.balanced(found.checked_line(), self._options)
        if self._answers:
            formats.save_answers(self.file, self._answers)
        return balanced

    def answer(self, flags: Sequence[str]) -> None:
        """With no flags, the answers so far are taken back."""
        given = formats.options_of(flags)
        if given.keys() & {"arcs", "arcs_from"}:
            raise InputError("a further file can only be named on the command line")
        answers = merged(self._answers, given) if flags else {}
        Options(**merged(self.options, answers))
        self._answers = answers

    def reading(self) -> dict[str, Any]:
        """The questions, and the mapping so far."""
        found = self.inspect(self._options)
        return {
            "file": self.file.name,
            "questions": found.to_dict()["questions"],
            "faults": list(map(str, found.faults)),
            "mapping": list(_uses(found.mapping)) if found.mapping else [],
            "answers": list(map(shlex.join, flags_of(self._answers))),
        }

    def outputs(self) -> list[dict[str, str]]:
        copy = ("update", f"A copy of {self.file.name} with this balance", f"updated{self.file.suffix}")
        outputs = [copy, *_REPORTS] if self.file.suffix.lower() in _UPDATED else _REPORTS
        return [{"kind": kind, "label": label, "name": f"{self.file.stem}-{end}"} for kind, label, end in outputs]

    def save(self, kind: str, name: str, force: bool, shown: Balanced, before: Balanced | None) -> list[str]:
        """Returns what to tell the user."""
        path = self._beside(name)
        plan = _plan(*shown, before=before and _plan(*before))
        view = next((output.kind for output in _REPORTS if output.kind == kind), None)
        if view is None and kind != update.KIND:
            raise InputError(f"there is no output {kind!r}")
        self._ensure_free(path, kind, force)
        if view is None:
            return [f"Wrote {path}", *update.Master(self.file, self._options).write(plan, path)]
        report.write(plan, path, view)
        return [f"Wrote {path}"]

    @property
    def _options(self) -> dict[str, Any]:
        return merged(self.options, self._answers)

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
    return Plan(line, balance, check(line, balance), before=before)


def _uses(mapping: Mapping) -> Iterator[list[str]]:
    """For each column and labelled value: where it is, what it is called, and what it is taken for."""
    for table in (mapping.tasks, *mapping.tables):
        if table.kind in (IGNORE, ASKED, ""):
            yield [table.address, table.title, _USES[table.kind or IGNORE]]
            continue
        for column in table.columns:
            where = f"{table.sheet}!" * bool(table.sheet) + letters(column.index)
            yield [where, column.header, _USES.get(column.role, column.use)]
    for value in mapping.values:
        yield [value.address, f"{value.label}: {text(value.cell)}", _USES.get(value.role, value.role)]
