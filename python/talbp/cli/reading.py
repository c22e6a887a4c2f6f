"""The flags that say how a line's file is read, for every command that reads one."""

import functools
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

import click

from talbp.formats import read
from talbp.model.line import Line


def _roles(context: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    if odd := [item for item in given if "=" not in item]:
        raise click.BadParameter(f"write HEADER=ROLE, as in Needs=predecessors, not {odd[0]!r}")
    return {header: role for header, _, role in (item.rpartition("=") for item in given)}


_FLAGS: dict[str, tuple[str, dict[str, Any]]] = {
    "sides": ("--sides", {"type": click.IntRange(1, 2), "metavar": "1|2", "help": "Read as one- or two-sided."}),
    "closed": ("--closed", {"multiple": True, "metavar": "STATION", "help": "Close a station, as in 3L. Repeatable."}),
    "sheet": ("--sheet", {"metavar": "NAME", "help": "The sheet that holds the tasks."}),
    "time_column": ("--time-column", {"metavar": "HEADER", "help": "The column that holds the task times."}),
    "columns": (
        "--column",
        {
            "multiple": True,
            "callback": _roles,
            "metavar": "HEADER=ROLE",
            "help": "What a column holds: id, name, side, predecessors, successors, ignore, ... Repeatable.",
        },
    ),
    "arcs": ("--arcs", {"type": Path, "metavar": "FILE", "help": "A second file with precedence relations."}),
    "arcs_sheet": ("--arcs-sheet", {"metavar": "NAME", "help": "The sheet that holds the precedence relations."}),
    "decimal": ("--decimal", {"type": click.Choice([".", ","]), "help": "The decimal mark, where 1,234 is unclear."}),
    "encoding": ("--encoding", {"metavar": "NAME", "help": "The encoding of a text file, as in cp1250."}),
}


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the reading flags to a command, which gets those that were given as one keyword, `reading`."""

    @functools.wraps(command)
    def gathered(*args: Any, **keywords: Any) -> Any:
        given = {name: keywords.pop(name) for name in _FLAGS}
        reading = {name: value for name, value in given.items() if value not in (None, (), {})}
        return command(*args, reading=reading, **keywords)

    for name, (flag, settings) in reversed(_FLAGS.items()):
        click.option(flag, name, **settings)(gathered)
    return gathered


def load_line(path: str | PathLike[str], reading: dict[str, Any]) -> Line:
    """Read the line, and say on stderr what was read."""
    line = read(path, **reading)
    click.echo("".join(char if char.isprintable() else ascii(char)[1:-1] for char in line.source), err=True)
    return line


def input_paths(path: str | PathLike[str], reading: dict[str, Any]) -> list[Path]:
    """The files that are read, which no output may replace."""
    return [Path(given) for given in (path, reading.get("arcs")) if given is not None]
