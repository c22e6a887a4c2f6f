"""A file's bytes as text, and its format by what it holds: extensions are often wrong."""

import os
import re
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import IO, Any, NamedTuple

from talbp import _native
from talbp.errors import InputError
from talbp.limits import MAX_FILE_BYTES

Source = str | PathLike[str] | bytes | bytearray | memoryview | IO[Any]

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FOREIGN = {b"%PDF": "a PDF document", b"\x1f\x8b": "a gzip archive", b"\x89PNG": "a picture", b"\xff\xd8": "a picture"}
_HEAD = 100_000  # The characters by which a format is told.
_TAG = r"(?im)^[ \t]*<\s*(number.of.tasks|task.times|precedence.relations)\s*>"


class Document(NamedTuple):
    """A workbook has `data`, and the other kinds have `text`."""

    kind: str
    text: str = ""
    data: bytes = b""
    encoding: str = "UTF-8"

    @property
    def notes(self) -> list[str]:
        return [] if self.encoding.upper().startswith("UTF") else [f"encoding {self.encoding}"]


def is_file(source: object) -> bool:
    return isinstance(source, str | PathLike | bytes | bytearray | memoryview) or hasattr(source, "read")


def name_of(source: Source) -> str:
    """A file's name, for messages. Bytes have none."""
    name = source if isinstance(source, str | PathLike) else getattr(source, "name", None)
    return str(Path(os.fsdecode(name))) if isinstance(name, str | PathLike) else "the data"


def _content(source: Source) -> bytes | str:
    """Up to one byte more than the limit."""
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if not is_file(source):
        raise InputError(f"a path, bytes or an open file is needed, not {type(source).__name__}")
    try:
        with Path(source).open("rb") if isinstance(source, str | PathLike) else nullcontext(source) as file:
            # A pipe or a socket may give less than is asked for.
            parts = [file.read(MAX_FILE_BYTES + 1)]
            size = len(parts[0])
            while parts[-1] and size <= MAX_FILE_BYTES:
                parts.append(file.read(MAX_FILE_BYTES + 1 - size))
                size += len(parts[-1])
            content: bytes | str = parts[0][:0].join(parts)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    return content


def load(source: Source, encoding: str | None, name: str) -> Document:
    """The extension of `name` decides only where the content leaves a doubt."""
    data = _content(source)
    if isinstance(data, str):
        data = data.encode(errors="replace")
        encoding = "utf-8"
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
    if data.startswith(_WORKBOOKS):
        return Document("workbook", data=data)
    for start, what in _FOREIGN.items():
        if data.startswith(start):
            raise InputError(f"the file is {what}, not a table, JSON or tagged text")
    text, encoding = _decoded(data, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if not text or text.isspace():
        raise InputError("the file is empty")
    if (nul := text.find("\0")) >= 0:
        row = text.count("\n", 0, nul) + 1
        cause = f"line {row} holds a NUL character, so the file is damaged, is not text, or needs --encoding utf-16"
        raise InputError(cause, place=f"line {row}")
    return Document(_kind(text[:_HEAD], Path(name).suffix.lower()), text, encoding=encoding)


def _decoded(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    if encoding is None:
        text, found, is_malformed = _native.decoded_text(data)
        if is_malformed:
            raise InputError(f"the file is not {found} text, or is damaged; give its encoding with --encoding")
        return text, found
    try:
        return data.decode(encoding), encoding
    except LookupError:
        raise InputError(f"{encoding!r} is not the name of a text encoding") from None
    except ValueError as error:
        raise InputError(f"the file is not {encoding} text, or is damaged: {error}") from None


def _kind(head: str, extension: str) -> str:
    if re.search(_TAG, head.replace("\r", "\n")):
        return "tagged"
    if head.lstrip()[:1] not in "{[" and re.search(
        r"(?im)^[ \t]*(strict\s+)?(di)?graph(\s+[^{\n,;]{1,100})?\s*\{", head
    ):
        return "dot"
    if extension == ".json" or re.match(r'\s*(\{\s*["}]|\[\s*\{)', head):
        return "json"
    if re.match(r"(?i)\s*<(\?xml|!doctype|html|table)", head):
        raise InputError("the file is a web page or XML; open it in a spreadsheet program and save it as .xlsx")
    starts_with_numbers = re.match(r"\s*+[0-9]+[ \t]*[\r\n]\s*+[0-9.]+[ \t]*[\r\n]", head)
    if (
        extension == ".in2"
        or (starts_with_numbers and re.search(r"[0-9][,; ]+-?[0-9]", head))
        or (len(head) == _HEAD and starts_with_numbers)
    ):
        return "in2"
    return "tagged" if extension == ".alb" else "delimited"


def lines(text: str, most: int) -> list[str]:
    """The lines of a text, whatever ends them. They are counted before they take any memory."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > most:
        raise InputError(f"the file has more than the limit of {most:,} lines")
    return text.split("\n")
