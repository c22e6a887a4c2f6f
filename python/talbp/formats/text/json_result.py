"""A `Result` as the object that `--json` prints, and back."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, get_args

from talbp.checking import examine
from talbp.errors import Fault, InputError, refuse
from talbp.model.balance import Assignment, Balance, as_balance
from talbp.model.line import Line
from talbp.model.moves import moves_between
from talbp.model.result import FORMAT_VERSION, Result, Status
from talbp.model.validate import cycle_limit, ensure_line, operator_count, station_count
from talbp.timing import model_times, with_times
from talbp.units import Scale, exact, real_number, whole_number

_FIGURES = ("status", "objective", "cycle_time", "stations", "operators", "lower_bound", "gap", "efficiency")
_WHERE_SET = (
    "station_limit",
    "cycle_time_limit",
    "operator_limit",
    "move_limit",
    "overload",
    "operator_bound",
    "operators_proven",
    "move_cost",
    "shortest_cycle_time",
)
_SETTINGS = ("sides", "seconds", "method", "seed")


def as_object(result: Result) -> dict[str, Any]:
    data: dict[str, Any] = {"version": FORMAT_VERSION}
    data |= {key: getattr(result, key) for key in _FIGURES}
    data |= {key: value for key in _WHERE_SET if (value := getattr(result, key)) is not None}
    data |= {key: getattr(result, key) for key in _SETTINGS}
    if result.status == "infeasible":
        data["conflict"] = list(result.conflict)
    if result.status == "unknown" or result.broken:
        data["broken"] = list(result.broken)
    data["warnings"] = list(result.warnings)
    if result.notes:
        data["notes"] = list(result.notes)
    if result.today is not None:
        data["moves"] = result.moves
        data["moved"] = [{"task": task, "from": before, "to": after} for task, before, after in result.moved]
        if result.renumbering:
            data["renumbering"] = list(result.renumbering)
        data["today"] = {
            "cycle_time": result.today_cycle_time,
            "station_limit": result.today.station_limit,
            "ordered": result.today.ordered,
            "broken": list(result.today_broken),
            "new_tasks": list(result.new_tasks),
            "dropped_tasks": list(result.dropped_tasks),
            "assignments": [row._asdict() for row in result.today.assignments],
        }
    data["assignments"] = _rows(result)
    return data


def _rows(result: Result) -> list[dict[str, Any]]:
    rows = [row._asdict() for row in result.assignments]
    if result.line.models and rows:
        spans, time = model_times(result.line, as_balance(result)), Scale().time
        for row in rows:
            by_model = zip(result.line.models, spans[row["task"]], strict=True)
            row["models"] = {model.name: {"start": time(start), "end": time(end)} for model, (start, end) in by_model}
    return rows


def from_object(line: Line, data: Mapping[str, Any]) -> Result:
    if not isinstance(data, Mapping):
        raise InputError(f"a result is a dict, as to_dict gives it, not a {type(data).__name__}", place="the result")
    if whole_number(data.get("version", FORMAT_VERSION), "version", 1, 2**63) > FORMAT_VERSION:
        raise InputError(f"version {data['version']} of a result needs a later talbp", place="version")
    if data.get("status") not in get_args(Status):
        raise InputError(
            f"the status is one of {', '.join(get_args(Status))}, not {data.get('status')!r}", place="status"
        )
    fields = {key: read(data[key], key) for key, read in _READERS.items() if data.get(key) is not None}
    settings = {
        key: data[key] for key in ("sides", "overload") if data.get(key) not in (None, getattr(ensure_line(line), key))
    }
    line = line.replace(**settings) if settings else line
    result = _with_balance(Result(line=line, status=data["status"], **fields), as_balance(data))
    return result if data.get("today") is None else _with_today(result, data["today"])


def _with_balance(result: Result, given: Balance) -> Result:
    if bool(given.assignments) != (result.status in ("optimal", "feasible")):
        cause = f"a result that is {result.status} {'has no' if given.assignments else 'must have'} assignments"
        raise InputError(cause, place="assignments")
    if not given.assignments:
        return result
    timed = with_times(result.line, given)
    broken, cycle_time = examine(result.line, timed)
    refuse([Fault("assignments", str(breach)) for breach in broken])
    return replace(result, assignments=_assignments(timed), cycle_time=cycle_time)


def _with_today(result: Result, data: object) -> Result:
    if not isinstance(data, Mapping):
        raise InputError("today is an object with assignments", place="today")
    today = with_times(result.line, replace(as_balance(data), ordered=bool(data.get("ordered"))))
    result = replace(
        result,
        today=today,
        today_cycle_time=None if data.get("cycle_time") is None else exact(data["cycle_time"], "today.cycle_time"),
        today_broken=_texts(data.get("broken", ()), "today.broken"),
        new_tasks=_texts(data.get("new_tasks", ()), "today.new_tasks"),
        dropped_tasks=_texts(data.get("dropped_tasks", ()), "today.dropped_tasks"),
    )
    if not result.assignments:
        return result
    changes = moves_between(result.line, today, as_balance(result), result.renumbering)
    return replace(result, moved=changes.moved, move_cost=changes.cost)


def _assignments(timed: Balance) -> tuple[Assignment, ...]:
    return tuple(Assignment._make(row) for row in timed.assignments)


def _text(value: object, key: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{key} must be text, not {value!r}", place=key)
    return value


def _items(values: object, key: str) -> list[object]:
    if not isinstance(values, list | tuple):
        raise InputError(f"{key} must be a list, not {values!r}", place=key)
    return list(values)


def _texts(values: object, key: str) -> tuple[str, ...]:
    return tuple(_text(value, key) for value in _items(values, key))


def _count(value: object, key: str) -> int:
    return whole_number(value, key, 0, 2**64 - 1)


_READERS: dict[str, Callable[[object, str], Any]] = {
    "lower_bound": exact,
    "station_limit": lambda value, _: station_count(value),
    "cycle_time_limit": lambda value, _: cycle_limit(value),
    "operator_limit": lambda value, _: operator_count(value),
    "move_limit": _count,
    "operator_bound": _count,
    "shortest_cycle_time": exact,
    "renumbering": lambda values, key: tuple(_count(value, key) for value in _items(values, key)),
    "conflict": _texts,
    "broken": _texts,
    "warnings": _texts,
    "notes": _texts,
    "method": _text,
    "seed": _count,
    "seconds": real_number,
}
