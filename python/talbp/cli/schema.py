"""`talbp schema`."""

import json

import click

from talbp.cli import console
from talbp.formats.text.json_schema import SCHEMAS


@click.command("schema")
@click.argument("name", type=click.Choice(list(SCHEMAS)))
def command(name: str) -> None:
    """Print the JSON Schema of a line, or of a result as --json prints it."""
    console.show(json.dumps(SCHEMAS[name](), indent=1))
