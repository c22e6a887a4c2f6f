"""`talbp convert`."""

from pathlib import Path
from typing import Any

import click

from talbp.cli.reading import input_paths, load_line, reading_options
from talbp.cli.replacing import ensure_replaceable, force_option
from talbp.formats import write


@click.command("convert")
@click.argument("file", type=Path)
@click.argument("out", type=Path)
@force_option
@reading_options
def command(file: Path, out: Path, force: bool, reading: dict[str, Any]) -> None:
    """Write a line in another format.

    The extension of OUT chooses it: .json, .xlsx, .csv, .tsv, .txt or .alb (tagged text), or .in2. A warning names
    whatever that format cannot hold.
    """
    ensure_replaceable(out, "line", input_paths(file, reading), force)
    write(load_line(file, reading), out)
