"""A `Result` as the object that `--json` prints, and back."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

from msgspec import UNSET

from talbp.checking import examine, timetable
from talbp.errors import Fault, InputError, refuse
from talbp.formats.text import json_types as js
from talbp.formats.text.json_balance import balance_data, balance_from, placements, row_data
from talbp.formats.text.json_text import plain, refuse_later, typed
from talbp.model.balance import Assignment, Balance, as_balance
from talbp.model.line import Line
from talbp.model.moves import Move, OperationMove, WorkerMove, moves_between, names_after
from talbp.model.places import Layout, parse_workplace
from talbp.model.result import FORMAT_VERSION, Result
from talbp.model.validate import cycle_limit, ensure_line
from talbp.timing import with_times

_BELIEVED = (
    "lower_bound",
    "station_limit",
    "cycle_time_limit",
    "operator_limit",
    "copy_limit",
    "move_limit",
    "operator_bound",
    "shortest_cycle_time",
    "seconds",
    "method",
    "seed",
)
_DERIVED = ("objective", "cycle_time", "stations", "operators", "gap", "efficiency", "operators_proven", "move_cost")
_LISTS = ("copies", "conflict", "broken", "warnings", "notes", "renumbering")


def as_object(result: Result) -> dict[str, Any]:
    line, today = result.line, result.today
    names = (today and today.names) or line._layout.names
    before, after = (Layout(line.layout, line.sides, each) for each in (names, names_after(names, result.renumbering)))
    data = js.Result(
        version=1,
        status=result.status,
        **{key: getattr(result, key) for key in (*_BELIEVED, *_DERIVED, "overload", "sides")},
        split=list(line.split_operations),
        absent=[worker.name for worker in result.absent],
        copies=list(result.copies),
        conflict=list(result.conflict) if result.status == "infeasible" else None,
        broken=list(result.broken) if result.status == "unknown" or result.broken else None,
        warnings=list(result.warnings),
        notes=list(result.notes),
        closest=balance_data(result.closest) if result.closest else None,
        assignments=_rows(result, after),
    )
    if today is not None:
        data.moves = result.moves
        data.moved, data.moved_operations, data.moved_workers = (
            [_move(move, before, after) for move in moves]
            for moves in (result.moved, result.moved_operations, result.moved_workers)
        )
        data.renumbering = list(result.renumbering)
        data.today = js.Today(
            cycle_time=result.today_cycle_time,
            station_limit=today.station_limit,
            ordered=today.ordered,
            copies=list(today.copies),
            broken=list(result.today_broken),
            new_tasks=list(result.new_tasks),
            dropped_tasks=list(result.dropped_tasks),
            assignments=[row_data(row, before.names.get(str(row.station))) for row in today.assignments],
        )
    as_dict: dict[str, Any] = plain(data)
    return as_dict


def _rows(result: Result, layout: Layout) -> list[js.Row]:
    rows = [row_data(row, layout.names.get(str(row.station))) for row in result.assignments]
    if models := [model.name for model in result.line.models]:
        table = timetable(result.line, Balance(result.assignments, ordered=True))
        time, by_place = table.scale.nearest, {(row.task, row.station, row.side): row for row in rows}
        for operator in table.operators.values():
            by_model = list(zip(models, operator.starts, operator.ends, strict=False))
            for at, row in enumerate(operator.rows):
                spans = {name: js.Span(time(starts[at]), time(ends[at])) for name, starts, ends in by_model}
                by_place[row[:3]].models = spans
    return rows


def _move(move: Move | OperationMove | WorkerMove, before: Layout, after: Layout) -> js.Move:
    data = js.Move(**move._asdict())
    if before.names:
        data.from_name = move.before and before.place_name(*parse_workplace(move.before))
        data.to_name = move.after and after.place_name(*parse_workplace(move.after))
    return data


def from_object(line: Line, given: Mapping[str, Any]) -> Result:
    if not isinstance(given, Mapping):
        raise InputError(f"a result is a dict, as to_dict gives it, not a {type(given).__name__}", place="the result")
    refuse_later(given.get("version"), FORMAT_VERSION)
    try:
        data = typed(plain(given), js.Result)
    except (TypeError, OverflowError, RecursionError) as error:
        raise InputError(f"the result holds something that JSON cannot: {error}", place="the result") from None
    if data.status == "broken":
        raise InputError("this is the verdict of check, not the result of a search", place="status")
    settings: dict[str, Any] = {"sides": data.sides, "overload": data.overload}
    changed = {key: value for key, value in settings.items() if value not in (None, getattr(ensure_line(line), key))}
    line = line.replace(**changed) if changed else line
    absent = tuple(worker for worker in line.workers if worker.name in data.absent)
    line = line.split(data.split).without_workers(worker.name for worker in absent)
    fields = {key: value for key in _BELIEVED if (value := getattr(data, key)) not in (None, UNSET)}
    fields |= {key: tuple(getattr(data, key) or ()) for key in _LISTS}
    if data.cycle_time_limit is not None:
        fields["cycle_time_limit"] = cycle_limit(data.cycle_time_limit)
    closest = balance_from(data.closest, line.tasks, line._layout, "closest.") if data.closest else None
    result = _with_balance(
        Result(line=line, status=data.status, closest=closest, absent=absent, **fields), data.assignments
    )
    return result if data.today is None else _with_today(result, data.today)


def _with_balance(result: Result, rows: list[js.Row]) -> Result:
    line = result.line
    if bool(rows) != (result.status in ("optimal", "feasible")):
        cause = f"a result that is {result.status} {'has no' if rows else 'must have'} assignments"
        raise InputError(cause, place="assignments")
    if not rows:
        return result
    timed = with_times(line, replace(as_balance(result), assignments=tuple(placements(rows, line.tasks, line._layout))))
    broken, cycle_time = examine(line, timed)
    refuse([Fault("assignments", str(violation)) for violation in broken])
    return replace(result, assignments=cast(tuple[Assignment, ...], timed.assignments), cycle_time=cycle_time)


def _with_today(result: Result, data: js.Today) -> Result:
    line = result.line
    given = js.Balance(
        station_limit=data.station_limit or None,
        ordered=bool(data.ordered),
        copies=data.copies,
        assignments=data.assignments,
    )
    today = with_times(line, balance_from(given, line.tasks, line._layout, "today."))
    result = replace(
        result,
        today=today,
        today_cycle_time=None if data.cycle_time is UNSET else data.cycle_time,
        today_broken=tuple(data.broken or ()),
        new_tasks=tuple(data.new_tasks or ()),
        dropped_tasks=tuple(data.dropped_tasks or ()),
    )
    if not result.assignments:
        return result
    changes = moves_between(line, today, as_balance(result), result.renumbering)
    return replace(result, moved=changes.moved, move_cost=changes.cost)
