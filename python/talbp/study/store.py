"""A study's folder.

`study.json` holds the settings that its runs were made under, which later runs must share. `runs.jsonl` gains a line as
each run ends; a line that a crash cut short does not count.
"""

import contextlib
import dataclasses
import json
import math
import os
import sys
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

from talbp.errors import InputError
from talbp.files import write_whole
from talbp.model.balance import Assignment
from talbp.study.configurations import spelled
from talbp.study.job import Rows
from talbp.study.record import Key, Record

FORMAT_VERSION = 1

Settings = dict[str, Any]
"""`format` and `version`; then `limits`, `lines` and `methods`, each a dict."""

SETTINGS, RUNS, LOCK = "study.json", "runs.jsonl", ".lock"
_ADDED_LATER = {"seconds_to_best": None, "decodes": None, "trace": ()}
"""Keys that the runs of an older talbp lack."""


def read(folder: Path, settings: Settings) -> dict[Key, Record]:
    """Changes nothing, so it may look at a study that is running, or that another version of talbp ran."""
    with _naming(folder):
        if (stored := _read_settings(folder / SETTINGS)) is None:
            raise InputError(f"{folder} holds no study")
        _merged(folder / SETTINGS, settings | {"version": stored.get("version")})
        return _records(folder / RUNS)[0]


@contextlib.contextmanager
def opened(folder: Path, settings: Settings) -> Iterator[tuple[dict[Key, Record], Callable[[Record, Rows], None]]]:
    """Takes the folder for this process alone. Gives its records, and the function that adds one."""
    with contextlib.ExitStack() as stack:
        with _naming(folder):
            folder.mkdir(parents=True, exist_ok=True)
            _lock(stack.enter_context((folder / LOCK).open("ab")), folder)
            records, whole = _records(folder / RUNS)
            if records and not (folder / SETTINGS).exists():
                raise InputError(f"{folder} holds runs, but no {SETTINGS} that gives their settings")
            # A study that was stopped before its first run ended has nothing to mix with, so it may start afresh.
            if records or not (folder / RUNS).exists():
                settings = _merged(folder / SETTINGS, settings)
            write_whole(folder / SETTINGS, json.dumps(settings, indent=1) + "\n")
            log = stack.enter_context((folder / RUNS).open("ab", buffering=0))
            log.truncate(whole)

        def add(record: Record, rows: Rows) -> None:
            text = json.dumps(
                dataclasses.asdict(record) | {"assignments": list(map(_stored_row, rows))}, separators=(",", ":")
            )
            with _naming(folder):
                left = memoryview(text.encode() + b"\n")
                while left:
                    left = left[log.write(left) :]
                os.fsync(log.fileno())
            records[record.key] = record

        yield records, add


def _stored_row(row: Assignment) -> object:
    return row._asdict() | {"helper": row.helper, "worker": row.worker} if row.helper or row.worker else row


def _records(path: Path) -> tuple[dict[Key, Record], int]:
    """The last record of each run, and the size of the lines that are whole."""
    records, whole = dict[Key, Record](), 0
    with contextlib.suppress(FileNotFoundError), path.open("rb") as file:
        for number, text in enumerate(file, 1):
            if not text.endswith(b"\n"):
                break
            try:
                record = _record(text)
                records[record.key] = record
            except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
                raise InputError(f"{path}, line {number}, is damaged; delete it, and its run is made again") from None
            whole += len(text)
    return records, whole


def _record(text: bytes) -> Record:
    data = json.loads(text)
    data = _ADDED_LATER | data
    data["trace"] = tuple((seconds, value) for seconds, value in data["trace"])
    record = Record(**{field.name: data[field.name] for field in dataclasses.fields(Record)})
    numbers = [record.seconds, record.time_limit or 0, record.value or 0, record.fitness or 0]
    numbers += [record.seconds_to_best or 0, record.decodes or 0, *chain.from_iterable(record.trace)]
    if not all(map(math.isfinite, numbers)) or not isinstance(record.error, str):
        raise ValueError
    return record


def _lock(file: BinaryIO, folder: Path) -> None:
    """The system lifts the lock when the process ends, however it ends, and forked workers do not inherit it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError(f"another study is running in {folder}; --report shows its runs so far") from None


@contextlib.contextmanager
def _naming(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror or error
        raise InputError(f"cannot keep the study in {folder}: {cause}") from error


def _merged(path: Path, settings: Settings) -> Settings:
    """The stored settings and these together. A study may gain lines, methods and seeds; nothing may change."""
    wanted: Settings = json.loads(json.dumps(settings))  # As they would be read back: a tuple is a list.
    stored = _read_settings(path)
    if stored is None:
        return wanted
    changes = _changes("talbp", {"version": stored.get("version")}, {"version": wanted["version"]})
    changes += _changes("each run", stored["limits"], wanted["limits"])
    for name, digest in wanted["lines"].items():
        if stored["lines"].get(name, digest) != digest:
            changes.append(f"the line {name} has changed")
    for label, new in wanted["methods"].items():
        old = stored["methods"].get(label, new)
        if (old.get("method"), old.get("code")) != (new["method"], new.get("code")):
            changes.append(f"the method {label} has changed")
        else:
            # A method of talbp stores all its parameters, so one that is missing is newer than the folder.
            newer = {} if "code" in new else new["parameters"]
            changes += _changes(f"the method {label}", newer | old["parameters"], new["parameters"])
    if changes:
        listed = "".join(f"\n  {change}" for change in changes[:8]) + "\n  ..." * (len(changes) > 8)
        raise InputError(f"{path.parent} holds runs from other settings; choose another folder (--out):{listed}")
    return wanted | {part: stored[part] | wanted[part] for part in ("lines", "methods")}


def _changes(owner: str, old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    def shown(value: object) -> str:
        return "none" if value is None else spelled(value)

    changed = [name for name in old | new if old.get(name) != new.get(name)]
    return [f"{owner} had {name} {shown(old.get(name))}, and now has {shown(new.get(name))}" for name in changed]


def _read_settings(path: Path) -> Settings | None:
    try:
        stored: Settings = json.loads(path.read_bytes())
        if (found := stored["format"]) != FORMAT_VERSION:
            raise InputError(f"{path} has the format {found}; this talbp reads the format {FORMAT_VERSION}")
        parts = [stored["limits"], stored["lines"], *(method["parameters"] for method in stored["methods"].values())]
        if all(isinstance(part, dict) for part in parts):
            return stored
    except (FileNotFoundError, NotADirectoryError):
        return None
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        pass
    raise InputError(f"{path} is damaged, or is not a study's settings; choose another folder (--out)")
