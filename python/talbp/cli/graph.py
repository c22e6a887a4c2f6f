"""`talbp graph`."""

import json
from pathlib import Path
from typing import Any

import click

from talbp import report
from talbp.cli import console
from talbp.cli.flags import PATH, Sectioned, load_balance
from talbp.cli.reading import input_paths, load_line, reading_options
from talbp.cli.replacing import ensure_replaceable, force_option
from talbp.report import headline
from talbp.report.graph.precedence import Precedence
from talbp.report.plan import Plan
from talbp.timing import with_times


@click.command("graph", cls=Sectioned)
@click.argument("file", type=PATH)
@click.argument("balance_file", metavar="[BALANCE]", type=PATH, required=False)
@click.option("--by-station", is_flag=True, help="Group the tasks by the station column of FILE.")
@click.option("--out", "outs", type=PATH, multiple=True, help="Write the diagram: .html, .svg, .png or .pdf.")
@click.option("--json", "as_json", is_flag=True, help="Print what was found as JSON.")
@force_option
@reading_options
def command(
    file: Path,
    balance_file: Path | None,
    by_station: bool,
    outs: tuple[Path, ...],
    as_json: bool,
    force: bool,
    reading: dict[str, Any],
) -> None:
    """Draw the precedence diagram of the line in FILE, and name its tasks with no arc and its redundant arcs.

    With a BALANCE, the tasks are grouped by their mated-stations in it.
    """
    for path in outs:
        report.prepare(path, view="graph")
        ensure_replaceable(path, "graph", [*input_paths(file, reading), *filter(None, [balance_file])], force)
    line = load_line(file, reading)
    plan = None
    if balance_file or by_station:
        plan = Plan(line, with_times(line, load_balance(balance_file or file, line, file, reading), as_listed=True))
    graph = Precedence(line, plan)
    console.show(_json(graph) if as_json else _text(graph))
    for path in dict.fromkeys(outs):
        report.write_graph(graph, path)
        console.note(f"Wrote {path}")
    if not outs:
        console.note("To see the diagram, add --out graph.html")


def _text(graph: Precedence) -> str:
    rows = [f"{click.style(headline.title(graph.line), bold=True)} · {graph.subject()}", ""]
    for heading, items in graph.findings().items():
        rows += [heading, *(f"  - {item}" for item in items)]
    return "\n".join(rows)


def _json(graph: Precedence) -> str:
    ids = [task.id for task in graph.line.tasks]
    found = {
        "tasks_with_no_arc": [ids[task] for task in graph.loose],
        "redundant_arcs": [[ids[before], ids[after]] for before, after in graph.redundant],
        "warnings": list(console.said.warnings),
    }
    return json.dumps(found)
