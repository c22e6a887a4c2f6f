"""`talbp convert`."""

from pathlib import Path
from typing import Any

import click

from talbp.cli.reading import announced, input_paths, inspection_of, reading_options
from talbp.cli.replacing import ensure_replaceable, force_option
from talbp.errors import in_words
from talbp.formats import write
from talbp.formats.draft import warn


@click.command("convert")
@click.argument("file", type=Path)
@click.argument("out", type=Path)
@force_option
@reading_options
def command(file: Path, out: Path, force: bool, reading: dict[str, Any]) -> None:
    """Write a line in another format.

    The extension of OUT chooses it: .json, .xlsx, .csv, .tsv, .txt or .alb (tagged text), or .in2. A warning names
    whatever that format cannot hold, and the sheets of a workbook that are no part of the line.
    """
    ensure_replaceable(out, "line", input_paths(file, reading), force)
    found = inspection_of(file, reading)
    line = announced(found)
    # Each workbook that talbp writes has a guide of its own.
    if found.mapping and (sheets := [sheet for sheet in found.mapping.unread_sheets if sheet != "Guide"]):
        warn(f"{out.name} holds only the line, and nothing of sheet {in_words(list(map(repr, sheets)), 20)}")
    write(line, out)
