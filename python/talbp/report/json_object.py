"""The JSON that `--json` prints: a key a line, and an assignment a line."""

import json
from collections.abc import Sequence

from talbp.report.plan import Plan


def render(plan: Plan) -> str:
    data = plan.to_dict()
    rows = ",\n".join(f"    {json.dumps(row)}" for row in data.pop("assignments"))
    members = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in data.items()]
    members.append(f'  "assignments": [\n{rows}\n  ]' if rows else '  "assignments": []')
    return "{\n" + ",\n".join(members) + "\n}\n"


def render_range(plans: Sequence[Plan]) -> str:
    return "[\n" + ",\n".join(render(plan).rstrip() for plan in plans) + "\n]\n"
