"""`--json` and `--out`, as `solve` and `check` share them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from talbp import report
from talbp.cli import console, view
from talbp.cli.values import PATH
from talbp.errors import InputError, refuse
from talbp.report import json_object
from talbp.report.plan import Plan

Command = TypeVar("Command", bound=Callable[..., Any])


def output_options(command: Command) -> Command:
    kinds = "Write a report: .html, .xlsx, .svg, .png, .pdf, .csv or .json. May be repeated."
    command = click.option("--out", "outs", type=PATH, multiple=True, help=kinds)(command)
    return click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")(command)


def prepare(outs: Sequence[Path], inputs: Sequence[Path]) -> None:
    for path in outs:
        report.prepare(path, inputs)


def deliver(shown: Plan | list[Plan], as_json: bool, outs: Sequence[Path]) -> None:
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
    for path in dict.fromkeys(outs):
        try:
            report.write(shown, path)
            console.note(f"Wrote {path}")
        except InputError as error:
            faults.append(str(error))
    refuse(faults)
