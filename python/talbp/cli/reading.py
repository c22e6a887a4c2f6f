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
from talbp.formats import Inspection, inspect, options_of
from talbp.formats.options import FLAGS, listed
from talbp.model.line import Line

_TYPES = {"sides": click.IntRange(1, 2), "tools_per_station": click.INT, "decimal": click.Choice([".", ","])}


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the reading flags to a command, which gets those that were given as one keyword, `reading`."""

    @functools.wraps(command)
    def gathered(*args: Any, **keywords: Any) -> Any:
        words: list[str] = []
        for keyword, flag in FLAGS.items():
            for value in listed(keywords.pop(f"reading_{keyword}")):
                words += [flag.name] * value if flag.takes == "nothing" else [flag.name, str(value)]
        return command(*args, reading=options_of(words), **keywords)

    for keyword, flag in reversed(FLAGS.items()):
        repeats = flag.takes in ("list", "pairs")
        settings: dict[str, Any] = {"metavar": flag.metavar, "multiple": repeats, "type": _TYPES.get(keyword)}
        settings = {"is_flag": True} if flag.takes == "nothing" else settings
        click.option(flag.name, f"reading_{keyword}", help=flag.help + " Repeatable." * repeats, **settings)(gathered)
    return gathered


def standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise InputError("standard input is closed", place="standard input")
    return sys.stdin.buffer


def inspection_of(path: str | PathLike[str], reading: dict[str, Any], today: Path | None = None) -> Inspection:
    """Of standard input, if the path is `-`.

    If `today` is the file of today's balance, a table that says nothing of precedence has its arcs assumed from that.
    """
    if str(path) == "-":
        return inspect(standard_input(), name="standard input", **reading)
    found = inspect(path, **reading)
    is_open = found.order or (reading.get("arcs_from") and found.line and not found.line.today)
    if is_open and today is not None and today.is_file() and not today.samefile(path):
        return inspection_of(path, reading | {"arcs_from": [today, *reading.get("arcs_from", ())]})
    return found


def load_line(
    path: str | PathLike[str], reading: dict[str, Any], needs_order: bool = False, today: Path | None = None
) -> Line:
    """Read the line, and say on stderr what was read. A command that balances it `needs_order` to be stated."""
    return announced(inspection_of(path, reading, today), needs_order)


def announced(found: Inspection, needs_order: bool = False) -> Line:
    line = found.checked_line(needs_order)
    console.note(line.source)
    return line


def input_paths(path: str | PathLike[str], reading: dict[str, Any]) -> list[Path]:
    """The files that are read, which no output may replace."""
    given = (path, reading.get("arcs"), *reading.get("arcs_from", ()))
    return [Path(name) for name in given if name is not None and str(name) != "-"]
