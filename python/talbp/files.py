"""Files are written whole or not at all, and bear a mark that tells them from the user's own."""

import csv
import io
import os
import re
import struct
import zlib
from collections.abc import Iterable
from pathlib import Path

from talbp.errors import InputError

MARK_WITHIN = 200
"""The mark stands among so many bytes at the end of a file."""
FORMULA = re.compile(r"'*[=+\-@\t\r]")
_PNG_END_BYTES = 12
_USUAL_MODE = 0o666


def ensure_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, a path that cannot be written or that is one of the input files."""
    try:
        folder = path.resolve().parent
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not folder.is_dir():
            raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"cannot write {path}: it is an input file")
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError(f"cannot write {path}: it is read-only, or not an ordinary file")
        if path.exists():
            path.open("r+b").close()  # On Windows this fails while another program, such as Excel, has it open.
        draft = _draft(path.resolve())
        draft.touch(exist_ok=False)
        draft.unlink()
    except (OSError, RuntimeError) as error:
        raise _refusal(path, error) from error


def write_whole(path: Path, content: bytes | str, kind: str | None = None) -> None:
    """With a `kind`, such as "report", a page, picture or workbook is marked as an output of that kind."""
    ensure_writable(path)
    data = content.encode(errors="replace") if isinstance(content, str) else content
    if kind is not None:
        data = _marked(data, path.suffix.lower(), _mark(kind))
    target = path.resolve()
    draft = _draft(target)
    try:
        mode = target.stat().st_mode if target.exists() else None
        draft.touch(mode or _USUAL_MODE, exist_ok=False)
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if mode is not None:
            draft.chmod(mode)
        draft.replace(target)
    except OSError as error:
        raise _refusal(path, error) from error
    finally:
        draft.unlink(missing_ok=True)


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    # Excel takes a file for UTF-8 only if it has the mark; other programs are better off without it.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def guarded(text: str) -> str:
    """A cell of a CSV file that a spreadsheet program will not run as a formula. Reading takes the apostrophe off."""
    return "'" + text if FORMULA.match(text) else text


def is_marked(path: Path, kind: str) -> bool:
    """A workbook loses its mark when a spreadsheet program saves it, and from then on counts as the user's."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - MARK_WITHIN))
        return _mark(kind) in file.read()


def _mark(kind: str) -> bytes:
    return f"[talbp {kind}]".encode()


def _marked(data: bytes, suffix: str, mark: bytes) -> bytes:
    """With the mark as a comment near its end. Formats that have no comments stay as they are."""
    match suffix:
        case ".html" | ".htm" | ".svg":
            return _inserted(data, data.rindex(b"</"), b"<!-- " + mark + b" -->")
        case ".pdf":
            return _inserted(data, data.rindex(b"startxref"), b"% " + mark + b"\n")
        case ".png":
            text = b"Comment\0" + mark
            chunk = struct.pack(">I", len(text)) + b"tEXt" + text + struct.pack(">I", zlib.crc32(b"tEXt" + text))
            return _inserted(data, len(data) - _PNG_END_BYTES, chunk)
        case ".xlsx" | ".xlsm" if data.endswith(b"\0\0"):  # A zip archive ends with the length of its comment.
            return data[:-2] + struct.pack("<H", len(mark)) + mark
        case _:
            return data


def _inserted(data: bytes, offset: int, addition: bytes) -> bytes:
    return data[:offset] + addition + data[offset:]


def _refusal(path: Path, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    may_be_open = isinstance(error, PermissionError) and os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)
    hint = "; if it is open in another program, close it there" if may_be_open else ""
    return InputError(f"cannot write {path}: {cause}{hint}", place=str(path))


def _draft(target: Path) -> Path:
    return target.with_name(f".talbp-{os.urandom(6).hex()}.tmp")
