"""A study's folder. `runs.jsonl` gains a line as each run ends; a line that a crash cut short does not count."""

import contextlib
import dataclasses
import json
import math
import os
import sys
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from talbp.errors import InputError
from talbp.files import write_whole
from talbp.study.job import Rows
from talbp.study.record import Key, Record
from talbp.study.settings import Settings, merged

SETTINGS, RUNS, LOCK = "study.json", "runs.jsonl", ".lock"
_ADDED_LATER = {"seconds_to_best": None, "decodes": None, "trace": ()}
"""Keys that the runs of an older talbp lack."""


def read(folder: Path, settings: Settings) -> dict[Key, Record]:
    """Changes nothing, so it may look at a study that is running."""
    with _naming(folder):
        if not (folder / SETTINGS).exists():
            raise InputError(f"{folder} holds no study")
        merged(folder / SETTINGS, settings)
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
                settings = merged(folder / SETTINGS, settings)
            write_whole(folder / SETTINGS, json.dumps(settings, indent=1) + "\n")
            log = stack.enter_context((folder / RUNS).open("ab", buffering=0))
            log.truncate(whole)

        def add(record: Record, rows: Rows) -> None:
            text = json.dumps(dataclasses.asdict(record) | {"assignments": rows}, separators=(",", ":"))
            with _naming(folder):
                left = memoryview(text.encode() + b"\n")
                while left:
                    left = left[log.write(left) :]
                os.fsync(log.fileno())
            records[record.key] = record

        yield records, add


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
