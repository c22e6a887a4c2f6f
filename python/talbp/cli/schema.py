"""`talbp schema`."""

import json
import pkgutil

import click

from talbp.cli import console

SCHEMAS = {
    "line": "talbp.formats.text.json_types:Line",
    "result": "talbp.formats.text.json_types:Result",
    "inspect": "talbp.formats.text.json_types:Inspection",
    "graph": "talbp.formats.text.json_types:Graph",
    "sequence": "talbp.day.sequencing:SequenceData",
    "simulate": "talbp.day.simulation:SimulationData",
}
"""The type of each JSON: a `TypedDict`, a dataclass or a msgspec `Struct`. Its module is imported on demand."""


def schema_of(name: str) -> dict[str, object]:
    from talbp.formats.text.json_text import schema

    return schema(pkgutil.resolve_name(SCHEMAS[name]), f"talbp {name}", is_output=name != "line")


@click.command("schema")
@click.argument("name", type=click.Choice(list(SCHEMAS)))
def command(name: str) -> None:
    """Print the JSON Schema of a line, or of what a command prints with --json.

    solve, rebalance, check and compare print a result. The error that any command may print instead is under $defs.
    """
    console.show(json.dumps(schema_of(name), indent=1))
