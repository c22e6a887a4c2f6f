"""Files are written whole or not at all."""

import os
from collections.abc import Iterable
from pathlib import Path

from talbp.errors import InputError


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


def write_whole(path: Path, content: bytes | str) -> None:
    ensure_writable(path)
    target = path.resolve()
    draft = _draft(target)
    try:
        with draft.open("xb") as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise _refusal(path, error) from error
    finally:
        draft.unlink(missing_ok=True)


def _refusal(path: Path, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    may_be_open = isinstance(error, PermissionError) and os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)
    hint = "; if it is open in another program, close it there" if may_be_open else ""
    return InputError(f"cannot write {path}: {cause}{hint}", place=str(path))


def _draft(target: Path) -> Path:
    return target.with_name(f".talbp-{os.urandom(6).hex()}.tmp")
