"""`talbp template`."""

from pathlib import Path

import click

from talbp.cli import console
from talbp.errors import InputError
from talbp.files import ensure_writable, write_whole
from talbp.formats import write


@click.command("template")
@click.argument("out", type=Path)
@click.option("--example", is_flag=True, help="Fill it with the example line, a truck cab of 42 tasks.")
def command(out: Path, example: bool) -> None:
    """Write a workbook to fill in with your own tasks.

    OUT ends in .xlsx, .csv or .tsv, and must not exist yet. It holds a few sample rows to type over.
    """
    ensure_writable(out)
    if out.exists():
        raise InputError(f"cannot write {out}: it exists, and a template must not replace a task list")
    if example:
        from talbp.examples import example_line

        write(example_line(), out)
    else:
        from talbp.formats.table.template import render

        write_whole(out, render(out.suffix.lower()))
    console.note(f"Wrote {out}. To balance it, run: talbp solve {out}" + ("" if example else " --stations N"))
