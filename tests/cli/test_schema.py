"""What each command prints with --json fits its schema, and has no key that the schema lacks."""

import json
import pkgutil

import pytest
from jsonschema import Draft202012Validator

from talbp.cli import COMMANDS, main
from talbp.cli.schema import SCHEMAS
from talbp.formats.text.json_text import schema

CALLS = {
    "solve door.csv --stations 2": "result",
    "solve door.csv --cycle-time 1": "result",
    "rebalance floor.json --max-moves 2": "result",
    "check floor.json --cycle-time 5": "result",
    "compare floor.json floor.json floor.json": "result",
    "inspect tractor.xlsx": "inspect",
    "inspect asking.csv": "inspect",
    "sequence tractor.xlsx --cycle-time 160 --iterations 5": "sequence",
    "simulate tractor.xlsx --products 100": "simulate",
    "graph door.csv": "graph",
    "generate --crews 2 --zones 2 --workers --today": "line",
}


@pytest.mark.filterwarnings("ignore::talbp.InputWarning")
def test_each_output_fits_its_schema(run, folder):
    run("generate floor.json --tasks 12 --stations 2 --operations 2 --zones 2 --crews 1 --models 2 --workers --today")
    run("template tractor.xlsx --tractor")
    (folder / "asking.csv").write_text("Task,Time,Max load\nA,1,2\nB,2,3\n")
    for call, name in CALLS.items():
        closed = schema(pkgutil.resolve_name(SCHEMAS[name]), name, is_output=False)
        Draft202012Validator(closed).validate(json.loads(run(f"{call} --json").stdout))


def test_each_command_with_json_has_a_schema(run):
    commands = {name: main.get_command(None, name) for name in COMMANDS}
    printing = {name for name, command in commands.items() if any("--json" in each.opts for each in command.params)}
    assert printing <= {call.split()[0] for call in CALLS} | set(SCHEMAS)
    for name in SCHEMAS:
        Draft202012Validator.check_schema(json.loads(run(f"schema {name}").stdout))
