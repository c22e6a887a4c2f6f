"""The `talbp` command. A new command is a module that holds a click command named `command`, and a line here."""

import contextlib
import pkgutil
import signal
import sys
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

import click

from talbp import _native
from talbp.cli import console, failures

COMMANDS = {
    "solve": "Balance a line.",
    "rebalance": "Meet a new takt with the fewest moves.",
    "board": "Balance by hand in the browser, with the solver beside you.",
    "check": "Test a balance, and find its true cycle time.",
    "graph": "Draw the precedence diagram.",
    "compare": "Show two balances side by side, with the moves between them.",
    "inspect": "Show how a file is read, and answer its questions.",
    "sequence": "Order a day's products for the least overrun.",
    "simulate": "Run the line with varying times, and find the risk that it stops.",
    "convert": "Write a line in another format.",
    "template": "Write a workbook to fill in.",
    "generate": "Make a random line from a seed.",
    "schema": "Print the JSON Schema of a line or of a command's output.",
    "study": "Compare methods over many lines and seeds.",
}
ELSEWHERE = {"sequence": "talbp.cli.day:sequence", "simulate": "talbp.cli.day:simulate"}


class Commands(click.Group):
    """Imports only the command that runs, and turns what it raises into a message and an exit status."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = pkgutil.resolve_name(ELSEWHERE.get(cmd_name, f"talbp.cli.{cmd_name}:command"))
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def main(self, args: Sequence[str] | None = None, *more: Any, **keywords: Any) -> NoReturn:
        as_json = "--json" in (sys.argv[1:] if args is None else args)
        keywords["standalone_mode"] = False
        termination = failures.Termination()
        with console.prepared(), failures.handled(signal.SIGTERM, termination), _ending_without_memory(as_json):
            try:
                status: object = super().main(args, *more, **keywords) or 0
            except click.exceptions.NoArgsIsHelpError as bare:
                bare.show()
                status = console.BAD_INPUT
            except SystemExit as ending:
                status = ending.code or 0
            except BaseException as error:  # A panic in Rust is not an `Exception`.
                with failures.undisturbed():
                    status = failures.report(error, as_json)
        if status == console.INTERRUPTED and termination.received:
            status = console.TERMINATED
        if console.said.lost_a_message and status in (0, console.NO_BALANCE):
            status = console.MACHINE_FAILED
        raise SystemExit(status)


@contextlib.contextmanager
def _ending_without_memory(as_json: bool) -> Iterator[None]:
    failure = failures.NO_MEMORY
    _native.on_no_memory((f"{failure.as_json()}\n" if as_json else "", f"Error: {failure.message}\n", failure.status))
    try:
        yield
    finally:
        _native.on_no_memory(None)


def _version(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        installed = next(iter(metadata.distributions(name="talbp")), None)
        console.show(f"talbp {installed.version if installed else '(from a source folder, not installed)'}")
        ctx.exit()


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.option("--version", is_flag=True, is_eager=True, expose_value=False, callback=_version, help="Show the version.")
def main() -> None:
    """Balance two-sided assembly lines. For a first look, run: talbp solve --example"""
