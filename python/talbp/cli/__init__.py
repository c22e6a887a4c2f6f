"""The `talbp` command. A new command is a module that holds a click command named `command`, and a line here."""

import importlib
from typing import Any

import click

from talbp.cli import console
from talbp.errors import InputError, MissingExtraError

COMMANDS = {
    "solve": "Balance a line.",
    "check": "Test a balance, and find its true cycle time.",
    "convert": "Write a line in another format.",
    "template": "Write a workbook to fill in.",
    "generate": "Make a random line from a seed.",
    "study": "Compare methods over many lines and seeds.",
}


class Commands(click.Group):
    """Imports only the command that runs, and turns what it raises into a message and an exit status."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"talbp.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def main(self, *args: Any, **kwargs: Any) -> Any:
        with console.prepared():
            return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, MissingExtraError) as error:
            console.note(f"Error: {error}")
            ctx.exit(console.BAD_INPUT)
        except KeyboardInterrupt:
            console.note("Interrupted.")
            ctx.exit(console.INTERRUPTED)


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
