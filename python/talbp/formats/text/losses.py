"""What the benchmark formats cannot hold."""

from collections.abc import Iterable

from talbp.model.line import Line
from talbp.model.restrictions import Restriction


def plant_losses(line: Line) -> list[str]:
    """What the line has beyond tasks, arcs, restrictions and the question. The unit is not worth a warning."""
    parts = {
        "models (each time is their weighted mean)": line.models,
        "overload": line.overload,
        "today's balance": line.today,
        "locked tasks": line.locked,
        "move costs": line.move_costs,
        "shift and demand": line.shift,
        "extra columns": line.extras,
    }
    return [what for what, present in parts.items() if present]


def kinds_of(rules: Iterable[Restriction]) -> list[str]:
    return list(dict.fromkeys(f"{rule.label.lower()} restrictions" for rule in rules))
