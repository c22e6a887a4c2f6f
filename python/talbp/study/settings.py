"""`study.json`: the settings that a folder's runs were made under, which later runs must share."""

import json
from pathlib import Path
from typing import Any

from talbp.errors import InputError
from talbp.study.entrants import spelled

FORMAT_VERSION = 1

Settings = dict[str, Any]
"""`format` and `version`; then `limits`, `lines` and `methods`, each a dict."""


def merged(path: Path, settings: Settings) -> Settings:
    """The stored settings and these together. A study may gain lines, methods and seeds; nothing may change."""
    wanted: Settings = json.loads(json.dumps(settings))  # As they would be read back: a tuple is a list.
    stored = _read(path)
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


def _read(path: Path) -> Settings | None:
    try:
        stored: Settings = json.loads(path.read_bytes())
        if (found := stored["format"]) != FORMAT_VERSION:
            raise InputError(f"{path} has the format {found}; this talbp reads the format {FORMAT_VERSION}")
        parts = [stored["limits"], stored["lines"], *(method["parameters"] for method in stored["methods"].values())]
        if all(isinstance(part, dict) for part in parts):
            return stored
    except FileNotFoundError:
        return None
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        pass
    raise InputError(f"{path} is damaged, or is not a study's settings; choose another folder (--out)")
