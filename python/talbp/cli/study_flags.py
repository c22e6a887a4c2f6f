"""From the flags of `talbp study`, and its TOML file if it has one, to the arguments of `Study`."""

import re
from pathlib import Path
from typing import Any

from talbp.errors import InputError
from talbp.solving.parameters import setting_value
from talbp.study.toml_file import read_arguments


def arguments(paths: tuple[Path, ...], settings: tuple[str, ...], flags: dict[str, Any]) -> dict[str, Any]:
    """A flag wins over the file."""
    files = [path for path in paths if path.suffix.lower() == ".toml"]
    if len(files) > 1:
        raise InputError(f"give one TOML file, not {len(files)}")
    stored = read_arguments(files[0]) if files else {"lines": []}
    flags = flags | {
        "lines": [path for path in paths if path not in files],
        "methods": [name.strip().lower() for given in flags["methods"] for name in given.split(",")],
        "parameters": stored.get("parameters", {}) | dict(map(_setting, settings)),
        "seeds": None if flags["seeds"] is None else _seeds(flags["seeds"]),
    }
    if flags["rho"] is not None or flags["time_limit"] is not None:
        stored |= {"rho": None, "time_limit": None}
    return stored | {name: value for name, value in flags.items() if value not in (None, [])}


def _seeds(text: str) -> int | range:
    match = re.fullmatch(r"\s*([0-9]{1,20})\s*(?:[-–]\s*([0-9]{1,20})\s*)?", text)
    if not match or (match[2] and int(match[2]) < int(match[1])):
        raise InputError(f"--seeds is a count such as 5 or a range such as 10-19, not {text!r}")
    return range(int(match[1]), int(match[2]) + 1) if match[2] else int(match[1])


def _setting(text: str) -> tuple[str, list[object]]:
    name, _, values = text.lower().partition("=")
    if not name.strip() or not values.strip():
        raise InputError(f"--set takes NAME=VALUES, as in d=4,8, not {text!r}")
    return name.strip().replace("-", "_"), [setting_value(value.strip()) for value in values.split(",")]
