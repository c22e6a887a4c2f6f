"""JSON text as values, within the limits."""

import json
import re
from collections.abc import Callable
from typing import Any

from talbp.errors import InputError
from talbp.formats.draft import Findings, refusal, shown
from talbp.limits import MAX_ARCS, MAX_MODELS, MAX_TASKS, at_most


def loads(text: str) -> Any:
    by_model = MAX_MODELS * MAX_TASKS if '"models"' in text else 0
    # Counted first, because 50 MB of brackets would take more than a gigabyte as lists.
    if text.count("[") > MAX_ARCS + 4 * MAX_TASKS or text.count(",") > 2 * MAX_ARCS + 20 * MAX_TASKS + by_model:
        raise InputError(f"the file holds more than the limit of {MAX_TASKS:,} tasks and {MAX_ARCS:,} arcs allows")
    if text.count("[") > MAX_ARCS and len(re.findall(r"\],\s*+\[", text)) >= MAX_ARCS:
        raise InputError(f"the file holds more than the limit of {MAX_ARCS:,} arcs")
    if text.count("{") > 6 * MAX_TASKS + by_model:
        raise InputError(f"the file holds more objects than the limit of {MAX_TASKS:,} tasks allows")
    try:
        data = json.loads(text, object_pairs_hook=_object, strict=False)
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(data, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        raise refusal(f"line {error.lineno}, column {error.colno}", f"not valid JSON: {_cause(error)}") from None
    except InputError:
        raise
    except UnicodeError:
        raise InputError("not valid JSON: a text holds half of a surrogate pair") from None
    except (RecursionError, ValueError):
        raise InputError("not usable JSON: it is nested too deeply, or a number is too long") from None
    return data


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[max(0, error.pos - 200) : error.pos].rstrip(), error.doc[error.pos : error.pos + 200]
    if after.startswith(("//", "/*", "#", "```")):
        return "remove the comment or code fence"
    if re.match(r",\s*[\]}]", before[-1:] + after) or re.match(r",\s*[\]}]", after):
        return "remove the comma after the last item"
    return error.msg + ("" if error.doc.rstrip().endswith(("}", "]")) else "; the file may have been cut off")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the key {shown(key)} appears twice in one object")
            seen.add(key)
    return data


def keyed(data: dict[str, Any]) -> dict[str, Any]:
    """An object with `Cycle time`, `cycle-time` and `cycleTime` all as `cycle_time`."""
    spaced = (re.sub("(?<=[a-z])(?=[A-Z])|-", " ", key).lower() for key in data)
    return _object([("_".join(key.split()), value) for key, value in zip(spaced, data.values(), strict=True)])


def each(data: dict[str, Any], key: str, findings: Findings, take: Callable[[Any], None]) -> None:
    """Takes the items of a list. What is refused is noted as a fault at that item."""
    items = [] if data.get(key) is None else data[key]
    if not isinstance(items, list):
        raise InputError(f'"{key}" must be a list', place=key)
    at_most(len(items), MAX_ARCS, "arcs" if key == "precedence" else key)
    for index, item in enumerate(items):
        try:
            take(item)
        except InputError as error:
            findings.fault(f"{key}[{index}]", str(error))


def integral(value: Any) -> Any:
    """`4.0` and `"4"` as 4. Anything else is left for validation to refuse."""
    if isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,15}\s*", value):
        return int(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def task_id(value: object) -> str:
    value = value if isinstance(value, str) else integral(value)
    if type(value) not in (str, int, float) or value == "":
        raise InputError("the task's id is missing" if value in (None, "") else f"{shown(value)} is not a task id")
    return str(value)


def refuse_later(version: object, known: int) -> None:
    version = integral(version)
    if version is not None and (type(version) is not int or not 1 <= version <= known):
        cause = f"the format version is {shown(version)}, but this talbp reads up to {known}; upgrade talbp"
        raise InputError(cause, place="version")
