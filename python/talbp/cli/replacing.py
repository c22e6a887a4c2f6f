"""Which files a command may replace: its own earlier outputs of the same kind, and with `--force` any but an input."""

import json
import warnings
from collections import Counter
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path

import click

from talbp import formats
from talbp.errors import InputError
from talbp.files import ensure_writable, is_marked

force_option = click.option(
    "--force", is_flag=True, help="Replace a file even if it is not an earlier output of the same kind."
)

SIGNS: dict[tuple[str, str], list[tuple[str, ...]]] = {
    ("report", ".json"): [("status", "assignments")],
    ("report", ".csv"): [
        ("Task", "Name", "Station", "Side", "Start", "End", "Time", "Wait"),
        ("Stations", "Cycle time", "Lower bound", "Gap"),
        ("Moves", "Cycle time", "Lower bound", "Gap"),
    ],
    ("sequence", ".json"): [("sequence", "overrun")],
    ("sequence", ".csv"): [("Position", "*", "Overrun", "Overrun at")],
    ("simulation", ".json"): [("products", "overrun", "positions")],
    ("simulation", ".csv"): [("Operator", "Station", "Side", "Chance", "Chance error")],
}
"""JSON and CSV cannot hold a mark. An output has all the keys of one of these rows, or begins with its headers.

A star stands for any headers of the user's.
"""


def ensure_replaceable(path: Path, kind: str, inputs: Iterable[Path] = (), force: bool = False) -> None:
    """Call it before the work, and give the same `kind` to `write_whole`."""
    ensure_writable(path, inputs)
    if not force and path.exists() and path.stat().st_size and not _is_earlier_output(path, kind):
        raise InputError(
            f"cannot write {path}: it exists, and is not an earlier output of this kind, or was edited since; "
            "choose another name, or replace it with --force",
            place=str(path),
        )


def _is_earlier_output(path: Path, kind: str) -> bool:
    suffix = path.suffix.lower()
    try:
        if signs := SIGNS.get((kind, suffix)):
            return any(_has_keys(path, names) if suffix == ".json" else _has_headers(path, names) for names in signs)
        return is_marked(path, kind) or (kind == "line" and suffix != ".xlsx" and _is_written_line(path))
    except (OSError, ValueError, RecursionError):
        return False


def _has_keys(path: Path, keys: tuple[str, ...]) -> bool:
    data = json.loads(path.read_bytes())
    objects = data if isinstance(data, list) and data else [data]
    return all(isinstance(each, dict) and each.keys() >= set(keys) for each in objects)


def _has_headers(path: Path, headers: tuple[str, ...]) -> bool:
    with path.open(encoding="utf-8-sig") as file:
        return fnmatchcase(file.readline(), ",".join(headers) + "*")


def _is_written_line(path: Path) -> bool:
    """Whether writing the line that the file holds gives the same characters, which a typed file does not.

    Their order is not compared, as reading sorts the arcs. Reading also names a nameless line after its file.
    """
    with warnings.catch_warnings(action="ignore"):
        line = formats.read(path)
        contents = [formats.render(each, path) for each in (line, line.replace(name=""))]
    written = [each.encode() if isinstance(each, str) else each for each in contents]
    return Counter(path.read_bytes()) in map(Counter, written)
