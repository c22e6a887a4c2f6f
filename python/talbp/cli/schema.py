"""`talbp schema`."""

import json
import pkgutil

import click

from talbp.cli import console

SCHEMAS = {
    "line": "talbp.formats.text.json_types:Line",
    "result": "talbp.formats.text.json_types:Result",
    "error": "talbp.formats.text.json_types:Refusal",
}
"""The type of each JSON: a `TypedDict`, a dataclass or a msgspec `Struct`. Its module is imported on demand."""


def schema_of(name: str) -> dict[str, object]:
    """A line has no other keys than those listed, while later releases may add keys to what commands print."""
    from talbp.formats.text.json_text import schema

    return schema(pkgutil.resolve_name(SCHEMAS[name]), f"talbp {name}", is_open=name != "line")


@click.command("schema")
@click.argument("name", type=click.Choice(list(SCHEMAS)))
def command(name: str) -> None:
    """Print the JSON Schema of a line, or of what a command prints with --json.

    solve, rebalance and check print a result, and any command that fails prints an error.
    """
    console.show(json.dumps(schema_of(name), indent=1))
