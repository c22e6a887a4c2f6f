"""`--json` and the flags that write files, as the commands share them."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import click

from talbp import report
from talbp.cli import console, view
from talbp.cli.values import PATH
from talbp.errors import InputError, refuse
from talbp.report import json_object
from talbp.report.plan import Plan

_FLAGS: dict[report.View, tuple[str, str]] = {
    "report": ("--out", "Write a report: .html, .xlsx, .svg, .png, .pdf, .csv or .json. May be repeated."),
    "yamazumi": ("--yamazumi", "Write the yamazumi alone: .html, .svg, .png or .pdf."),
    "sheets": ("--operator-sheets", "Write a sheet for each operator, one to a page: .html or .pdf."),
}


class Output(NamedTuple):
    path: Path
    view: report.View


def output_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags to a command, which gets all the files to write as one keyword, `outs`."""

    @functools.wraps(command)
    def gathered(*args: Any, **keywords: Any) -> Any:
        outs = [Output(path, kind) for kind in _FLAGS for path in dict.fromkeys(keywords.pop(f"out_{kind}"))]
        return command(*args, outs=outs, **keywords)

    for name, (flag, text) in reversed(_FLAGS.items()):
        click.option(flag, f"out_{name}", type=PATH, multiple=True, help=text)(gathered)
    return click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")(gathered)


def prepare(outs: Sequence[Output], inputs: Sequence[Path]) -> None:
    views: dict[Path, report.View] = {}
    for path, kind in outs:
        report.prepare(path, inputs, kind)
        if views.setdefault(path.resolve(), kind) != kind:
            raise InputError(f"cannot write {path}: two flags name it")


def deliver(shown: Plan | list[Plan], as_json: bool, outs: Sequence[Output]) -> None:
    """Print, then write. One output that fails does not cost the others."""
    if as_json:
        text = (json_object.render(shown) if isinstance(shown, Plan) else json_object.render_range(shown)).rstrip()
    else:
        width = console.width()
        text = view.balance(shown, width) if isinstance(shown, Plan) else view.trade_off(shown, width)
    faults = []
    try:
        console.show(text)
    except InputError as error:
        faults.append(str(error))
    for path, kind in outs:
        try:
            report.write(shown, path, kind)
            console.note(f"Wrote {path}")
        except InputError as error:
            faults.append(str(error))
    refuse(faults)
