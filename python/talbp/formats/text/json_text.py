"""JSON text as values within the limits, those values as the types of `json_types`, and the schema of a type."""

import json
import re
from collections.abc import Iterable
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

import msgspec

from talbp.errors import InputError, did_you_mean, in_words
from talbp.formats import scalars
from talbp.formats.draft import Findings, refusal, shown
from talbp.formats.text import json_types
from talbp.limits import MAX_ARCS, MAX_MODELS, MAX_SETUPS, MAX_TASKS

Kind = TypeVar("Kind")

_LIKENESS = 0.8
"""A key that is so like a known one is taken for a slip."""
_OPEN_KINDS = (json_types.Balance, json_types.Row, json_types.Result, json_types.Today, json_types.Move)
"""Other programs and later releases add keys to these."""
_TYPE_WORDS = {
    "int": "a whole number",
    "str": "text",
    "bool": "true or false",
    "array": "a list",
    "object": "an object",
}


def loads(text: str) -> Any:
    by_model = MAX_MODELS * MAX_TASKS if '"models"' in text or '"workers"' in text else 0
    setups = MAX_SETUPS if '"setups"' in text or '"changeovers"' in text else 0
    lists, commas = text.count("[") - setups, text.count(",") - 3 * setups
    # Counted first, because 50 MB of brackets would take more than a gigabyte as lists.
    if lists > MAX_ARCS + 4 * MAX_TASKS or commas > 2 * MAX_ARCS + 30 * MAX_TASKS + by_model:
        raise InputError(f"the file holds more than the limit of {MAX_TASKS:,} tasks and {MAX_ARCS:,} arcs allows")
    if lists > MAX_ARCS and len(re.findall(r"\],\s*+\[", text)) >= MAX_ARCS:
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


def plain(value: object) -> Any:
    """A value of the types in `json_types`, or one with NumPy's numbers and arrays, as `loads` would give it."""
    return msgspec.json.decode(msgspec.json.encode(value, enc_hook=as_json))


def as_json(value: Any) -> object:
    """What stands in JSON for a value that it has no type for."""
    if hasattr(value, "items"):
        return dict(value.items())
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, str):
        return str.__str__(value)
    return list(value) if isinstance(value, Iterable) and not isinstance(value, bytes) else float(value)


def keyed(data: dict[str, Any]) -> dict[str, Any]:
    """An object with `Cycle time`, `cycle-time` and `cycleTime` all as `cycle_time`."""
    return _object([(_key(key), value) for key, value in data.items()])


def _key(key: object) -> str:
    return "_".join(re.sub("(?<=[a-z])(?=[A-Z])|-", " ", str(key)).lower().split())


def keys_of(kind: type[msgspec.Struct]) -> tuple[str, ...]:
    return kind.__struct_encode_fields__


def slip(key: str, known: Iterable[str]) -> str:
    """The end of a message, if an unknown key nearly spells a known one."""
    return did_you_mean(key, known, _LIKENESS)


def refuse_later(version: object, known: int) -> None:
    if re.fullmatch(r"[0-9]{1,15}(\.0)?", str(version)) and float(str(version)) > known:
        cause = f"the format version is {shown(version)}, but this talbp reads up to {known}; upgrade talbp"
        raise InputError(cause, place="version")


def typed(data: object, kind: type[Kind], decimal: str | None = None) -> Kind:
    """Raises `InputError` with the place of every fault. `decimal` is the decimal mark of numbers in quotes."""
    reader = _Reader(decimal)
    value: Kind = reader.read(data, kind, "", "the value")
    reader.findings.settle()
    return value


class _Reader:
    """Takes apart what msgspec refuses whole, to forgive how people type and to name each place that is at fault."""

    def __init__(self, decimal: str | None) -> None:
        self.decimal = decimal
        self.findings = Findings()

    def read(self, value: Any, kind: Any, path: str, what: str) -> Any:
        """A fault is noted at the last item of a list on the `path`, or else at the whole path."""
        try:
            return msgspec.convert(value, kind)
        except msgspec.ValidationError:
            pass
        with self.findings.at(path[: path.rfind("]") + 1] or path):
            faults = len(self.findings.faults)
            mended = self._mended(value, _choices(kind), path, what)
            try:
                return msgspec.convert(mended, kind) if len(self.findings.faults) == faults else None
            except msgspec.ValidationError as error:
                raise InputError(_expected(what, value, str(error))) from None
        return None

    def _mended(self, value: Any, choices: list[Any], path: str, what: str) -> Any:
        kind, parts = get_origin(choices[0]) or choices[0], get_args(choices[0])
        if isinstance(kind, type) and issubclass(kind, msgspec.Struct):
            return self._struct(keyed(value), choices, path) if isinstance(value, dict) else value
        if kind is dict and isinstance(value, dict):
            return {key: self.read(item, parts[1], path, f"the entry {key} in {what}") for key, item in value.items()}
        if kind is list and (isinstance(value, list) or parts[0] == json_types.Place):
            items = enumerate(value if isinstance(value, list) else [value])
            return [self.read(item, parts[0], f"{path}[{index}]", "the value") for index, item in items]
        if kind is tuple and isinstance(value, list) and len(value) == len(parts):
            return [self.read(item, part, path, what) for item, part in zip(value, parts, strict=True)]
        if float in choices and type(value) in (int, float):
            return scalars.checked(value, what)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if str in choices:
            return str(value) if type(value) is float or (type(value) is int and int not in choices) else value
        if isinstance(value, str) and (kind in (int, float) or (kind is Literal and type(parts[0]) is int)):
            text = value.strip().removesuffix("%") if path.endswith(".share") else value.strip()
            return self._mended(scalars.number(text, what, self.decimal), choices, path, what)
        return value

    def _struct(self, given: dict[str, Any], choices: list[Any], path: str) -> Any:
        kind = choices[0]
        if len(choices) > 1:
            by_tag = {each.__struct_config__.tag: each for each in choices}
            tag = given.pop("kind", None)
            if (kind := by_tag.get(_key(tag))) is None:
                raise InputError(f'the "kind" is {shown(tag) if tag else "missing"}, not one of {", ".join(by_tag)}')
        fields = {field.encode_name: field for field in _fields(kind)}
        for key in given:
            if key not in fields and ((hint := slip(key, fields)) or kind not in _OPEN_KINDS):
                raise InputError(
                    f"the key {shown(key)} is unknown{hint or f'; the keys are {in_words(list(fields), 12)}'}"
                )
        name = given.get("id") or given.get("name")
        whose = f" of {kind.__name__.lower()} {name}" if path and isinstance(name, str | int) else ""
        values = {}
        for key, field in fields.items():
            if given.get(key) not in (None, ""):
                what = f"the {key.replace('_', ' ')}{whose}"
                values[field.name] = self.read(given[key], field.type, f"{path}.{key}".removeprefix("."), what)
            elif field.required:
                raise InputError(f'the key "{key}" is missing or empty')
        return kind(**values)


_fields = cache(msgspec.structs.fields)


def _choices(kind: Any) -> list[Any]:
    """The types of a union, bare and without those for no value."""
    if get_origin(kind) is Annotated:
        return _choices(get_args(kind)[0])
    if get_origin(kind) in (Union, UnionType):
        return [choice for part in get_args(kind) for choice in _choices(part)]
    return [] if kind in (NoneType, msgspec.UnsetType) else [kind]


def _expected(what: str, value: object, error: str) -> str:
    """msgspec's complaint in plain words."""
    shown_value = json.dumps(value, ensure_ascii=False, default=str)
    shown_value = shown_value if len(shown_value) <= 60 else shown_value[:57] + "..."
    if not (match := re.match(r"Expected `(.*?)`([^,]*)", error)):
        return f"{what} cannot be {shown_value}"
    names = [name for name in match[1].split(" | ") if name != "null"]
    words = ["a number"] if "float" in names else [_TYPE_WORDS.get(name, name) for name in names]
    bound = match[2].removesuffix(".0").replace(">=", "at least").replace("<=", "at most")
    if bound.startswith(" at "):
        return f"{what} must be{bound}, not {shown_value}"
    return f"{what} must be {' or '.join(words)}{bound}, not {shown_value}"


def schema(kind: Any, title: str, *, is_output: bool) -> dict[str, Any]:
    """For any type that msgspec knows. What a command prints may gain keys, and may be an error instead."""
    (top, error), parts = msgspec.json.schema_components([kind, json_types.Refusal])
    for part in parts.values():
        if is_output and part.get("additionalProperties") is False:
            del part["additionalProperties"]

    def inlined(value: Any) -> Any:
        """With no references, so that any part of the schema stands by itself."""
        if isinstance(value, list):
            return list(map(inlined, value))
        if not isinstance(value, dict):
            return value
        own = parts[value["$ref"].rpartition("/")[2]] if "$ref" in value else value
        return {key: inlined(item) for key, item in own.items() if key != "discriminator"}

    head = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    body: dict[str, Any] = inlined(top)
    return head | body | {"title": title} | ({"$defs": {"error": inlined(error)}} if is_output else {})
