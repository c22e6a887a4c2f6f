"""The flags that say how a line's file is read, for every command that reads one."""

import functools
import sys
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

import click

from talbp.cli import console
from talbp.errors import InputError
from talbp.formats import read
from talbp.model.line import Line


def _by_header(example: str) -> dict[str, Any]:
    """The settings of a flag that is repeated with values such as `Needs=predecessors`."""

    def split(context: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
        if odd := [item for item in given if "=" not in item]:
            raise click.BadParameter(f"write {parameter.metavar}, as in {example}, not {odd[0]!r}")
        values: dict[str, str] = {}
        for header, _, value in (item.rpartition("=") for item in given):
            if values.setdefault(header, value) != value:
                raise click.BadParameter(f"{header!r} is given twice")
        return values

    return {"multiple": True, "callback": split}


_FLAGS: dict[str, tuple[str, dict[str, Any]]] = {
    "sides": ("--sides", {"type": click.IntRange(1, 2), "metavar": "1|2", "help": "Read as one- or two-sided."}),
    "closed": ("--closed", {"multiple": True, "metavar": "STATION", "help": "Close a station, as in 3L. Repeatable."}),
    "sheet": ("--sheet", {"metavar": "NAME", "help": "The sheet that holds the tasks."}),
    "time_column": (
        "--time-column",
        {"multiple": True, "metavar": "HEADER", "help": "The column of task times. Repeat it to add columns up."},
    ),
    "columns": (
        "--column",
        {
            **_by_header("Needs=predecessors"),
            "metavar": "HEADER=ROLE",
            "help": "What a column holds: id, name, side, predecessors, quantity, ignore, ... Repeatable.",
        },
    ),
    "models": (
        "--model",
        {
            **_by_header("Sleeper=35"),
            "metavar": "HEADER=SHARE",
            "help": "A model's column of times, and its share of the demand. Repeatable.",
        },
    ),
    "limits": (
        "--limit",
        {
            **_by_header("Weight=40"),
            "metavar": "HEADER=MAX",
            "help": "The most that a column may add up to in one station. Repeatable.",
        },
    ),
    "tools_per_station": (
        "--tools-per-station",
        {"type": int, "metavar": "K", "help": "The most different tools that one station may hold."},
    ),
    "arcs": ("--arcs", {"type": Path, "metavar": "FILE", "help": "A second file with precedence relations."}),
    "arcs_sheet": ("--arcs-sheet", {"metavar": "NAME", "help": "The sheet that holds the precedence relations."}),
    "in_order": ("--in-order", {"is_flag": True, "default": None, "help": "The tasks follow each other as listed."}),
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


def standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise InputError("standard input is closed", place="standard input")
    return sys.stdin.buffer


def load_line(path: str | PathLike[str], reading: dict[str, Any]) -> Line:
    """Read the line, from standard input if the path is `-`, and say on stderr what was read."""
    line = read(standard_input(), name="standard input", **reading) if str(path) == "-" else read(path, **reading)
    console.note(line.source)
    return line


def input_paths(path: str | PathLike[str], reading: dict[str, Any]) -> list[Path]:
    """The files that are read, which no output may replace."""
    return [Path(given) for given in (path, reading.get("arcs")) if given is not None and str(given) != "-"]
