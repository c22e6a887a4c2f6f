"""`talbp solve`."""

import json
from pathlib import Path
from typing import Any

import click

import talbp
from talbp.cli import console
from talbp.cli.reading import load_line, reading_options
from talbp.result import Interrupted


@click.command("solve")
@click.argument("file", type=click.Path(path_type=Path), required=False)
@click.option("--example", is_flag=True)
@click.option("--stations", type=int)
@click.option("--cycle-time", type=float)
@click.option("--method", default="auto")
@click.option("--time-limit", type=float)
@click.option("--rho", type=float)
@click.option("--iterations", type=int)
@click.option("--seed", type=int, default=0)
@click.option("--threads", type=int)
@click.option("--preset")
@click.option("--set", "settings", multiple=True)
@click.option("--start", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True)
@reading_options
def command(
    file: Path | None,
    example: bool,
    preset: str | None,
    settings: tuple[str, ...],
    start: Path | None,
    as_json: bool,
    reading: dict[str, Any],
    **search: Any,
) -> None:
    """Balance the line in FILE."""
    if file is None:
        from talbp.examples import EXAMPLE

        file = EXAMPLE
    line = load_line(file, reading)
    if preset or settings:
        search["parameters"] = talbp.Parameters.parse(preset or "default", list(settings))
    if start:
        from talbp.formats import read_balance

        search["start"] = read_balance(start, line)
    try:
        result = talbp.solve(line, **search)
        status = 0 if result.assignments else console.NO_BALANCE
    except Interrupted as stop:
        result, status = stop.result, console.INTERRUPTED
    console.show(json.dumps(result.to_dict()) if as_json else repr(result))
    raise SystemExit(status)
