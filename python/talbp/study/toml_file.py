"""A study's TOML file, whose keys are the arguments of `Study`."""

import glob
import inspect
import tomllib
from pathlib import Path
from typing import Any

from talbp.errors import InputError
from talbp.study.study import Study


def read_arguments(path: Path) -> dict[str, Any]:
    """Its lines are files, folders or patterns such as `P205_*.txt`, from the file's own folder."""
    try:
        arguments = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not TOML in UTF-8: {error}") from error
    keys = inspect.signature(Study).parameters
    if unknown := [key for key in arguments if key not in keys]:
        raise InputError(f"{path}: there is no key {unknown[0]!r}; there are {', '.join(keys)}")
    if not isinstance(arguments.get("parameters", {}), dict):
        raise InputError(f"{path}: parameters is a table, with rows such as d = [4, 8]")
    lines = arguments.get("lines", [])
    lines = lines if isinstance(lines, list) else [lines]
    if not all(isinstance(line, str) and "\0" not in line for line in lines):
        raise InputError(f'{path}: lines is a list of files and folders, such as ["lines/", "cab.xlsx"]')
    if isinstance(best := arguments.get("best"), str):
        arguments["best"] = path.parent / best
    return arguments | {"lines": [file for line in lines for file in _matches(path, line)]}


def _matches(path: Path, pattern: str) -> list[Path]:
    found = glob.glob(glob.escape(pattern), root_dir=path.parent) or glob.glob(pattern, root_dir=path.parent)  # noqa: PTH207
    if not found:
        raise InputError(f"{path}: no file or folder matches {pattern}")
    return [path.parent / name for name in sorted(found)]
