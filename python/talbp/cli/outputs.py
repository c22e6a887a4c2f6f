"""`--json` and the flags that write files, as the commands share them."""

import functools
import itertools
import os
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import click

from talbp import report
from talbp.cli import console, view
from talbp.cli.flags import PATH
from talbp.cli.replacing import ensure_replaceable, force_option
from talbp.errors import InputError
from talbp.report import json_object
from talbp.report.plan import Plan

Shown = Plan | list[Plan]

OWNER_ONLY = 0o600

_FLAGS: dict[report.View, tuple[str, str]] = {
    "report": ("--out", "Write a report: .html, .xlsx, .svg, .png, .pdf, .csv or .json. May be repeated."),
    "yamazumi": ("--yamazumi", "Write the yamazumi alone: .html, .svg, .png or .pdf."),
    "sheets": ("--operator-sheets", "Write a sheet for each operator, one to a page: .html or .pdf."),
}


class Output(NamedTuple):
    path: Path
    view: report.View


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

    def prepare(self, inputs: Sequence[Path]) -> None:
        views: dict[Path, report.View] = {}
        for path, kind in self.files:
            report.prepare(path, inputs, kind)
            ensure_replaceable(path, kind, force=self.force)
            if views.setdefault(path.resolve(), kind) != kind:
                raise InputError(f"cannot write {path}: two flags name it", place=str(path))

    def deliver(self, shown: Shown) -> None:
        """One output that fails does not cost the others. JSON comes last, so that it can tell of such a failure."""
        steps = [functools.partial(self._write, shown, *file) for file in self.files]
        steps.insert(len(steps) if self.as_json else 0, functools.partial(self._print, shown))
        errors: list[Exception] = []
        for step in steps:
            for plan in [shown] if isinstance(shown, Plan) else shown:
                plan.warnings = (*console.said.warnings, *map(str, errors))
            try:
                step()
            except Exception as error:
                errors.append(error)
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

    def _write(self, shown: Shown, path: Path, kind: report.View) -> None:
        try:
            ensure_replaceable(path, kind, force=self.force)  # A file may have appeared during the search.
            report.write(shown, path, kind)
        except InputError as error:
            if spare := self._rescue(shown, path, kind):
                raise InputError(f"{error}. It was written to {spare} instead", place=str(path)) from error.__cause__
            raise
        console.note(f"Wrote {path}")

    def _rescue(self, shown: Shown, path: Path, kind: report.View) -> Path | None:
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
                report.write(shown, spare, kind)
            except InputError:
                spare.unlink(missing_ok=True)
                continue
            return spare
        return None
