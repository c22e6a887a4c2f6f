"""A `Result` as the object that `--json` prints."""

from typing import Any

from talbp.model.result import FORMAT_VERSION, Result

_FIGURES = ("status", "objective", "cycle_time", "stations", "operators", "lower_bound", "gap", "efficiency")
_WHERE_SET = (
    "station_limit",
    "cycle_time_limit",
    "operator_limit",
    "move_limit",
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
            "broken": list(result.today_broken),
            "new_tasks": list(result.new_tasks),
            "dropped_tasks": list(result.dropped_tasks),
            "assignments": [row._asdict() for row in result.today.assignments],
        }
    data["assignments"] = [row._asdict() for row in result.assignments]
    return data
