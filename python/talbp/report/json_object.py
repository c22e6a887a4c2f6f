"""The JSON that `--json` prints: a key a line, and an assignment a line."""

import json
from collections.abc import Sequence
from typing import Any

from talbp.model.result import FORMAT_VERSION
from talbp.report.plan import Plan
from talbp.units import Scale


def render(plan: Plan) -> str:
    data = plan.result.to_dict() if plan.result else _checked(plan)
    data["warnings"] = list(plan.warnings)
    rows = ",\n".join(f"    {json.dumps(row)}" for row in data.pop("assignments"))
    members = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in data.items()]
    members.append(f'  "assignments": [\n{rows}\n  ]' if rows else '  "assignments": []')
    return "{\n" + ",\n".join(members) + "\n}\n"


def render_range(plans: Sequence[Plan]) -> str:
    return "[\n" + ",\n".join(render(plan).rstrip() for plan in plans) + "\n]\n"


def _checked(plan: Plan) -> dict[str, Any]:
    """A balance from outside, with the keys of a result as far as they apply."""
    limits = {key: getattr(plan.balance, key) for key in ("station_limit", "cycle_time_limit", "operator_limit")}
    data: dict[str, Any] = {
        "version": FORMAT_VERSION,
        "status": plan.status,
        "cycle_time": Scale().time(plan.cycle_time) if plan.slots else None,
        "stations": plan.last_station if plan.slots else None,
        "operators": len(plan.operators) or None,
        "efficiency": round(plan.efficiency, 6) if plan.slots and not plan.broken else None,
        **{key: limit for key, limit in limits.items() if limit is not None},
        "sides": plan.line.sides,
        "broken": list(plan.broken),
    }
    if plan.models:
        data["overload"] = plan.line.overload
    if plan.notes:
        data["notes"] = plan.notes
    if plan.before and (changes := plan.changes):
        data["moves"] = len(changes.moved)
        data["moved"] = [{"task": task, "from": before, "to": after} for task, before, after in changes.moved]
        if changes.cost is not None:
            data["move_cost"] = changes.cost
        if changes.renumbering:
            data["renumbering"] = list(changes.renumbering)
        data["today"] = {
            "cycle_time": Scale().time(plan.before.cycle_time),
            "station_limit": plan.before.balance.station_limit,
            "broken": list(plan.before.broken),
            "new_tasks": list(changes.new_tasks),
            "dropped_tasks": list(changes.dropped_tasks),
            "assignments": [row._asdict() for row in plan.before.balance.assignments],
        }
    return data | {"assignments": [row._asdict() | _by_model(plan, row.task) for row in plan.balance.assignments]}


def _by_model(plan: Plan, task: str) -> dict[str, Any]:
    if not plan.models or task not in plan.slots:
        return {}
    time = Scale().time
    slots = zip(plan.line.models, (model.slots[task] for model in plan.models), strict=True)
    return {"models": {model.name: {"start": time(slot.start), "end": time(slot.end)} for model, slot in slots}}
