"""`talbp board`."""

import contextlib
import functools
import threading
import webbrowser
from pathlib import Path
from typing import Any

import click

from talbp.board.files import Balanced, Files
from talbp.board.session import Session
from talbp.cli import console
from talbp.cli.examining import held_to_limits, limit_options
from talbp.cli.flags import PATH, Sectioned, load_balance
from talbp.cli.reading import input_paths, inspection_of, reading_options
from talbp.cli.replacing import ensure_replaceable
from talbp.errors import require_extra
from talbp.model.balance import Balance
from talbp.model.line import Line

HIGHEST_PORT = 65_535


@click.command("board", cls=Sectioned)
@click.argument("file", type=PATH)
@click.argument("balance_file", metavar="[BALANCE]", type=PATH, required=False)
@click.option(
    "--port", type=click.IntRange(0, HIGHEST_PORT), default=0, metavar="P", help="[default: 0, any free port]"
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@limit_options
@reading_options
def command(
    file: Path, balance_file: Path | None, port: int, no_browser: bool, reading: dict[str, Any], **limits: Any
) -> None:
    """Balance the line in FILE by hand, on a page in the browser, with the solver beside you.

    The board opens with BALANCE, or else with the station column of FILE. Your work is kept in FILE.board.json, and
    FILE itself is never changed. Ctrl-C ends the board.
    """
    if "-" in (str(file), str(balance_file)):
        raise click.UsageError("the board needs files, not standard input")
    for package in ("flask", "waitress"):
        require_extra(package, "board", "The board")
    from talbp.board.server import Server

    def balanced(line: Line, options: dict[str, Any]) -> Balanced:
        console.note(line.source)
        has_balance = balance_file is not None or line.today is not None
        given = load_balance(balance_file, line, file, options) if has_balance else Balance(())
        held = held_to_limits(line, given, **limits)
        return held.line, held.balance

    inputs = [*input_paths(file, reading), *filter(None, [balance_file])]
    inspect = functools.partial(inspection_of, file, today=balance_file)
    with contextlib.closing(Session(Files(file, reading, inputs, inspect, balanced, ensure_replaceable))) as session:
        server = Server(session, port)
        console.show(server.address)
        console.note("The board is at this address. Ctrl-C ends it; your work is kept.")
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.run()
