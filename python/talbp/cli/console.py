"""Writing to a terminal or a pipe, whatever its encoding and whether or not anyone still reads it."""

import codecs
import contextlib
import io
import os
import shutil
import sys
import unicodedata
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TextIO

import click

from talbp.errors import InputError, InputWarning
from talbp.report.words import harmless

NO_BALANCE = 1
BAD_INPUT = 2
MACHINE_FAILED = 3
INTERRUPTED = 130
TERMINATED = 143
STAND_INS = {"→": "->", "–": "-", "·": "|", "…": "~", "█": "#", "▒": ":", "▓": "=", "÷": "/", "░": "."}


@dataclass
class Said:
    """What the running command has put out so far."""

    warnings: dict[str, None] = field(default_factory=dict)
    result: bool = False
    lost_a_message: bool = False


said = Said()


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return STAND_INS.get(letter) or bare or "?", error.start + 1


@contextlib.contextmanager
def prepared() -> Iterator[None]:
    """Streams that take any character, and warnings about the input as plain lines."""
    global said
    said = Said()
    codecs.register_error("talbp.stand-in", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="talbp.stand-in")
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
            if not issubclass(category, InputWarning):
                usual(message, category, *where, **more)
            elif str(message) not in said.warnings:
                said.warnings[str(message)] = None
                note(f"Warning: {harmless(str(message))}")

        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def width() -> int | None:
    """That of the terminal that results go to, if they go to one."""
    return shutil.get_terminal_size().columns if is_terminal(sys.stdout) else None


def show(text: str) -> None:
    """Print a result. The caller has made users' text in it harmless, since it may also hold colours."""
    said.result = True
    coloured = is_terminal(sys.stdout) and not os.environ.get("NO_COLOR")
    if error := write(sys.stdout, (text if coloured else click.unstyle(text)) + "\n"):
        raise InputError(f"cannot write to standard output: {error.strerror or error}") from error


def note(text: str) -> None:
    """Print a message on stderr."""
    if write(sys.stderr, "".join(harmless(row) + "\n" for row in text.split("\n"))):
        said.lost_a_message = True


def write(stream: TextIO | None, text: str) -> OSError | None:
    """Returns what went wrong, unless it is only that the reader has left, as `head` does."""
    if stream is None:
        return None
    try:
        with _buffered(stream) as whole:
            whole.write(text)
            whole.flush()
    except OSError as error:
        # Python flushes once more as it exits, which must not fail again.
        with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
        return None if isinstance(error, BrokenPipeError) else error
    return None


def _buffered(stream: TextIO) -> contextlib.AbstractContextManager[TextIO]:
    """An unbuffered stream (`python -u`) silently drops what the system does not take at once."""
    if isinstance(getattr(stream, "buffer", None), io.RawIOBase):
        return open(stream.fileno(), "w", encoding=stream.encoding, errors=stream.errors, closefd=False)
    return contextlib.nullcontext(stream)
