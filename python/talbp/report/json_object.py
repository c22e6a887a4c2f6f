"""The JSON that `--json` prints: a key a line, and an assignment a line."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

from talbp.model.balance import Assignment
from talbp.model.result import Result
from talbp.report.plan import Plan
from talbp.units import Scale

OF_A_SEARCH = ("objective", "lower_bound", "gap", "seconds", "method", "seed")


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
    balance = plan.balance
    result = Result(
        line=plan.line,
        status="feasible",
        assignments=cast(tuple[Assignment, ...], balance.assignments),
        cycle_time=Scale().time(plan.cycle_time) if plan.operators else None,
        station_limit=balance.station_limit,
        cycle_time_limit=balance.cycle_time_limit,
        operator_limit=balance.operator_limit,
        copy_limit=balance.copy_limit,
        copies=balance.copies,
        notes=tuple(plan.notes),
    )
    if (before := plan.before) and (changes := plan.changes):
        result = replace(
            result,
            today=before.balance,
            today_cycle_time=Scale().time(before.cycle_time),
            today_broken=before.broken,
            moved=changes.moved,
            move_cost=changes.cost,
            renumbering=changes.renumbering,
            new_tasks=changes.new_tasks,
            dropped_tasks=changes.dropped_tasks,
        )
    data = {key: value for key, value in result.to_dict().items() if key not in OF_A_SEARCH}
    efficiency = None if plan.broken else data["efficiency"]
    return data | {"status": plan.status, "broken": list(plan.broken), "efficiency": efficiency}
