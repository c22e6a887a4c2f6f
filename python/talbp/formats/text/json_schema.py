"""JSON Schemas of a line and of a result, for programs in other languages."""

from collections.abc import Iterable
from typing import Any, assert_never, get_args

from talbp.formats.text.json_line import VERSION
from talbp.limits import MAX_ARCS, MAX_COUNT, MAX_MODELS, MAX_OVERLOAD, MAX_STATIONS, MAX_TASKS
from talbp.model.restrictions import KINDS, Restriction
from talbp.model.restrictions.rule import Shape
from talbp.model.result import FORMAT_VERSION, Objective, Status

Schema = dict[str, Any]

_DIALECT = "https://json-schema.org/draft/2020-12/schema"
_TEXT: Schema = {"type": "string"}
_TASK: Schema = {"type": ["string", "integer"], "minLength": 1}
_NUMBER: Schema = {"type": "number", "minimum": 0}
_ABOVE_ZERO: Schema = {"type": "number", "exclusiveMinimum": 0}
_COUNT: Schema = {"type": "integer", "minimum": 0}
_SIDES: Schema = {"enum": [1, 2]}
_OVERLOAD: Schema = _NUMBER | {"maximum": MAX_OVERLOAD}
_PLACE = "[0-9]+(-[0-9]+)?[LRE]?"


def line_schema() -> Schema:
    model = _object({"name": _TEXT | {"minLength": 1}, "share": _NUMBER}, ["name", "share"])
    shift = _object({"time": _ABOVE_ZERO, "breaks": _NUMBER, "demand": _ABOVE_ZERO}, ["time"])
    cell = {"type": ["string", "number", "boolean"]}
    keys = {
        "$schema": _TEXT,
        "version": _whole(1, VERSION),
        "name": _TEXT,
        "sides": _told("Without it, the line is two-sided if anything names a side.", _SIDES),
        "stations": _told("The number of mated-stations.", _shaped("station")),
        "cycle_time": _told("The takt. It is the question only where no stations are given.", _ABOVE_ZERO),
        "unit": _told("The unit of all times.", _TEXT),
        "shift": _told("Gives the takt as (time - breaks) / demand.", shift),
        "models": _told("Only the ratios of the shares count.", _list(model, maxItems=MAX_MODELS)),
        "overload": _told("By how many per cent one model may run over the cycle time.", _OVERLOAD),
        "tasks": _list(_task(), minItems=1, maxItems=MAX_TASKS),
        "precedence": _told("Pairs of a predecessor and its successor.", _list(_shaped("pair"), maxItems=MAX_ARCS)),
        "restrictions": _list({"oneOf": [_restriction(kind) for kind in KINDS]}),
        "locked": _told("Tasks that rebalancing leaves where they are today.", _shaped("tasks")),
        "move_costs": _told("By task id. A task that is left out costs 1 to move.", _shaped("amounts")),
        "today": _told("The balance in use.", _given_balance()),
        "extras": _told("The user's own columns: for each header, the cells by task id.", _map(_map(cell))),
    }
    description = "A line in the form that talbp writes. Ids must also be unique and known, and arcs form no loop."
    return {"$schema": _DIALECT, "title": "talbp line", "description": description} | _object(keys, ["tasks"])


def result_schema() -> Schema:
    sentences = _list(_TEXT)
    always = {
        "version": {"const": FORMAT_VERSION},
        "status": {"enum": list(get_args(Status))},
        "objective": _told("What was minimised.", {"enum": list(get_args(Objective))}),
        "cycle_time": _or_null(_NUMBER),
        "stations": _told("The last mated-station that holds a task.", _or_null(_COUNT)),
        "operators": _told("The stations that hold a task.", _or_null(_COUNT)),
        "lower_bound": _told("No balance has a lower value of the objective.", _or_null(_NUMBER)),
        "gap": _told("The objective's distance from the bound, as a share of the bound.", _or_null(_NUMBER)),
        "efficiency": _told("The share of the operators' time that is work.", _or_null(_NUMBER)),
        "sides": _SIDES,
        "seconds": _NUMBER,
        "method": _TEXT,
        "seed": _COUNT,
        "assignments": _told("The rows of one station stand in working order.", _list(_assignment())),
    }
    where_set = {
        "station_limit": _or_null(_COUNT),
        "cycle_time_limit": _ABOVE_ZERO,
        "operator_limit": _COUNT,
        "overload": _OVERLOAD,
        "operator_bound": _told("No balance that is as good has fewer operators.", _COUNT),
        "operators_proven": {"type": "boolean"},
        "conflict": _told("With infeasible: restrictions that cannot hold together.", sentences),
        "broken": _told("With unknown: the restrictions that the closest attempt broke.", sentences),
        "warnings": sentences,
        "notes": sentences,
    }
    fault = _object({"place": _TEXT, "cause": _TEXT}, ["place", "cause"])
    error = _object({"error": _open({"message": _TEXT, "faults": _list(fault)}, ["message", "faults"])}, ["error"])
    return {
        "$schema": _DIALECT,
        "title": "talbp result",
        "description": "What solve and rebalance print with --json. Later releases may add keys.",
        **_open(always | where_set | _rebalancing(), always),
        "$defs": {"error": _told("Printed in place of a result where the input is refused.", error)},
    }


SCHEMAS = {"line": line_schema, "result": result_schema}


def _task() -> Schema:
    keys = {
        "id": _TASK,
        "time": _told("It holds for every model that times leaves out.", _NUMBER),
        "times": _told("By the name of the model. With a time of 0, a model skips the task.", _map(_NUMBER)),
        "side": _shaped("side"),
        "name": _TEXT,
    }
    return _object(keys, ["id"]) | {"anyOf": [{"required": ["time"]}, {"required": ["times"]}]}


def _restriction(kind: type[Restriction]) -> Schema:
    keys = {"kind": {"const": kind.kind}} | {key.name: _shaped(key.shape) for key in kind.json_keys}
    return {"title": kind.label} | _object(keys, ["kind", *(key.name for key in kind.json_keys if key.required)])


def _shaped(shape: Shape) -> Schema:
    match shape:
        case "task":
            return _TASK
        case "pair":
            return _list(_TASK, minItems=2, maxItems=2)
        case "tasks":
            return _list(_TASK)
        case "places":
            return _list({"type": ["string", "integer"], "pattern": f"^{_PLACE}$", "minimum": 1}, minItems=1)
        case "station":
            return _whole(1, MAX_STATIONS)
        case "side":
            return {"enum": ["L", "R", "E"]}
        case "gap":
            return _whole(0, MAX_STATIONS)
        case "count":
            return _whole(1, MAX_COUNT)
        case "number":
            return _NUMBER
        case "text":
            return _TEXT
        case "amounts":
            return _map(_NUMBER)
        case "groups":
            return _map(_list(_TASK))
        case _:
            assert_never(shape)


def _given_balance() -> Schema:
    moment = {"type": "number"}
    place = {"task": _TASK, "station": {"type": "integer"}, "side": {"enum": ["L", "R"]}}
    row = _object(place | {"start": moment, "end": moment, "sequence": moment}, ["task", "station"])
    keys = {
        "station_limit": _shaped("station"),
        "cycle_time_limit": _ABOVE_ZERO,
        "operator_limit": _whole(1, MAX_TASKS),
        "overload": _OVERLOAD,
        "sides": _SIDES,
        "ordered": _told("Whether the rows of each station stand in working order.", {"type": "boolean"}),
        "names": _told('Of mated-stations, as under "3", and of stations, as under "3L".', _map(_TEXT)),
        "assignments": _list(row, minItems=1),
    }
    return _object(keys, ["assignments"])


def _assignment() -> Schema:
    span = {"start": {"type": "number"}, "end": {"type": "number"}}
    keys = {"task": _TEXT, "station": {"type": "integer"}, "side": {"enum": ["L", "R"]}} | span
    models = _told("With models, each one's times. The row's own are then the means.", _map(_object(span, span)))
    return _open(keys | {"models": models}, keys)


def _rebalancing() -> dict[str, Schema]:
    today = {
        "cycle_time": _or_null(_NUMBER),
        "station_limit": _or_null(_COUNT),
        "broken": _list(_TEXT),
        "ordered": {"type": "boolean"},
        "new_tasks": _list(_TEXT),
        "dropped_tasks": _list(_TEXT),
        "assignments": _list(_assignment()),
    }
    return {
        "move_limit": _NUMBER,
        "moves": _told("How many tasks change their station or side.", _or_null(_COUNT)),
        "moved": _list(_open({"task": _TEXT, "from": _TEXT, "to": _TEXT}, ["task", "from", "to"])),
        "move_cost": _NUMBER,
        "renumbering": _told("The new number of each of today's mated-stations.", _list(_or_null(_COUNT))),
        "shortest_cycle_time": _told("Where no balance meets the takt, the shortest that was found.", _NUMBER),
        "today": _told("The balance that was rebalanced.", _open(today, ["assignments"])),
    }


def _told(description: str, schema: Schema) -> Schema:
    return {"description": description} | schema


def _open(keys: dict[str, Any], required: Iterable[str]) -> Schema:
    return {"type": "object", "properties": keys, "required": list(required)}


def _object(keys: dict[str, Any], required: Iterable[str]) -> Schema:
    return _open(keys, required) | {"additionalProperties": False}


def _map(values: Schema) -> Schema:
    return {"type": "object", "additionalProperties": values}


def _list(items: Schema, **limits: int) -> Schema:
    return {"type": "array", "items": items, **limits}


def _whole(least: int, most: int) -> Schema:
    return {"type": "integer", "minimum": least, "maximum": most}


def _or_null(schema: Schema) -> Schema:
    return schema | {"type": [schema["type"], "null"]}
