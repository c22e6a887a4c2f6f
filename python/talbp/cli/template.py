"""`talbp template`."""

from pathlib import Path

import click

from talbp.cli import console
from talbp.cli.replacing import ensure_replaceable, force_option
from talbp.files import write_whole
from talbp.formats import write


@click.command("template")
@click.argument("out", type=Path)
@click.option("--example", is_flag=True, help="Fill it with the plain example: a truck cab of 42 tasks.")
@click.option("--mower", is_flag=True, help="Fill it with a line that has models and today's balance.")
@click.option("--tractor", is_flag=True, help="Fill it with a whole plant line: operations, walks, crews and a layout.")
@force_option
def command(out: Path, example: bool, mower: bool, tractor: bool, force: bool) -> None:
    """Write a workbook to fill in with your own tasks.

    OUT ends in .xlsx, .csv or .tsv. It holds a few sample rows to type over.
    """
    # Templates are there to be filled in, so none is marked, and an existing file is never taken for one.
    ensure_replaceable(out, "template", force=force)
    is_filled = example or mower or tractor
    if is_filled:
        from talbp.examples import example_line, mower_line, tractor_line

        write(tractor_line() if tractor else mower_line() if mower else example_line(), out)
    else:
        from talbp.formats.writing.template import render

        write_whole(out, render(out.suffix.lower()))
    console.note(f"Wrote {out}. To balance it, run: talbp solve {out}" + ("" if is_filled else " --stations N"))
