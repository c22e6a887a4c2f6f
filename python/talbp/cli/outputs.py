"""`--json` and the flags that write files, as the commands share them."""

import contextlib
import functools
import itertools
import os
import signal
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import click

from talbp import report
from talbp.cli import console, failures, progress, view
from talbp.cli.flags import PATH
from talbp.cli.replacing import ensure_replaceable, force_option
from talbp.errors import InputError
from talbp.report import json_object
from talbp.report.plan import Plan

if TYPE_CHECKING:
    from talbp.update import Master

Shown = Plan | list[Plan]
Kind = report.View | Literal["update"]

OWNER_ONLY = 0o600

_FLAGS: dict[report.View, tuple[str, str]] = {
    "report": ("--out", "Write a report: .html, .xlsx, .svg, .png, .pdf, .csv or .json. May be repeated."),
    "yamazumi": ("--yamazumi", "Write the yamazumi alone: .html, .svg, .png or .pdf."),
    "sheets": ("--operator-sheets", "Write a sheet for each operator, one to a page: .html or .pdf."),
}


update_option = click.option(
    "--update", type=PATH, metavar="COPY", help="Write a copy of FILE, a workbook or CSV file, with the new balance."
)


class Output(NamedTuple):
    path: Path
    view: Kind


def output_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags to a command, which gets them as one keyword, `outputs`."""

    @functools.wraps(command)
    def gathered(*args: Any, **keywords: Any) -> Any:
        outs = [Output(path, kind) for kind in _FLAGS for path in dict.fromkeys(keywords.pop(f"out_{kind}"))]
        outputs = Outputs(keywords.pop("as_json"), outs, keywords.pop("force"))
        return command(*args, outputs=outputs, **keywords)

    force_option(gathered)
    for name, (flag, text) in reversed(_FLAGS.items()):
        click.option(flag, f"out_{name}", type=PATH, multiple=True, help=text)(gathered)
    return click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")(gathered)


@dataclass(frozen=True)
class Outputs:
    as_json: bool
    files: Sequence[Output]
    force: bool = False
    master: "Master | None" = None

    def updating(self, copy: Path | None, file: Path, reading: dict[str, Any], is_list: bool) -> "Outputs":
        """With the copy that `--update` asks for, if it does."""
        if copy is None:
            return self
        if is_list or str(file) == "-":
            raise click.UsageError("--update needs one balance, not a range or a front, and a FILE that is not -")
        from talbp.update import Master

        master = Master(file, reading)
        master.ensure_fits(copy)
        return replace(self, files=[*self.files, Output(copy, "update")], master=master)

    def prepare(self, inputs: Sequence[Path]) -> None:
        views: dict[Path, Kind] = {}
        for path, kind in self.files:
            if kind != "update":
                report.prepare(path, inputs, kind)
            ensure_replaceable(path, kind, inputs, self.force)
            if views.setdefault(path.resolve(), kind) != kind:
                raise InputError(f"cannot write {path}: two flags name it", place=str(path))

    def deliver(self, shown: Shown) -> None:
        """One output that fails does not cost the others. JSON comes last, so that it can tell of such a failure.

        Ctrl-C stops a PDF, so those are written after the other files.
        """
        errors: list[Exception] = []

        def attempt(step: Callable[..., None], *arguments: Any) -> None:
            for plan in [shown] if isinstance(shown, Plan) else shown:
                plan.warnings = tuple(dict.fromkeys([*plan.warnings, *console.said.warnings, *map(str, errors)]))
            try:
                step(shown, *arguments)
            except Exception as error:
                errors.append(error)

        if not self.as_json:
            attempt(self._print)
        try:
            for file in sorted(self.files, key=lambda file: _is_pdf(file.path)):
                attempt(self._write, *file)
        finally:
            if self.as_json:
                attempt(self._print)
        for other in errors[:-1]:
            console.note(f"Error: {other}")
        if errors:
            raise errors[-1]

    def _print(self, shown: Shown) -> None:
        if self.as_json:
            text = json_object.render(shown) if isinstance(shown, Plan) else json_object.render_range(shown)
            console.show(text.rstrip())
        else:
            width = console.width()
            console.show(view.balance(shown, width) if isinstance(shown, Plan) else view.trade_off(shown, width))

    def _write(self, shown: Shown, path: Path, kind: Kind) -> None:
        if kind == "update" and isinstance(shown, Plan) and not (shown.result and shown.result.assignments):
            console.note(f"{path} was not written, since there is no balance.")
            return
        try:
            ensure_replaceable(path, kind, force=self.force)  # A file may have appeared during the search.
            notes = self._put(shown, path, kind)
        except InputError as error:
            if spare := self._rescue(shown, path, kind):
                raise InputError(f"{error}. It was written to {spare} instead", place=str(path)) from error.__cause__
            raise
        console.note("\n".join([f"Wrote {path}", *notes]))

    def _put(self, shown: Shown, path: Path, kind: Kind) -> list[str]:
        """Returns what the user should know about the file."""
        if kind == "update":
            assert self.master is not None and isinstance(shown, Plan)
            return self.master.write(shown, path)
        with _watched(path) as on_page:
            report.write(shown, path, kind, on_page)
        return []

    def _rescue(self, shown: Shown, path: Path, kind: Kind) -> Path | None:
        """The search may have been long, so a report that cannot have its own name gets another.

        Nobody chose who may read it there, so only its owner can.
        """
        for folder in (path.parent, Path(tempfile.gettempdir())):
            names = (folder / f"{path.stem}-{number}{path.suffix}" for number in itertools.count(2))
            try:
                spare = next(name for name in names if not os.path.lexists(name) and name not in dict(self.files))
                spare.touch(OWNER_ONLY, exist_ok=False)
            except OSError:
                continue
            try:
                self._put(shown, spare, kind)
            except InputError:
                spare.unlink(missing_ok=True)
                continue
            return spare
        return None


def _is_pdf(path: Path) -> bool:
    return path.suffix.lower() == ".pdf"


@contextlib.contextmanager
def _watched(path: Path) -> Iterator[Callable[[int, int], None] | None]:
    """A PDF may take seconds, so it shows its progress and heeds Ctrl-C."""
    if not _is_pdf(path):
        yield None
        return
    try:
        with failures.handled(signal.SIGINT, signal.default_int_handler), progress.pages(path) as on_page:
            yield on_page
    except KeyboardInterrupt:
        console.note(f"{path} was not written.")
        raise
