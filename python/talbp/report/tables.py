"""The tables that the workbook and the CSV file share. `check` and `--start` read the assignments back."""

from collections.abc import Sequence

from talbp.report.plan import Plan
from talbp.units import Scale

Cell = str | int | float | None


def assignments(plan: Plan) -> list[list[Cell]]:
    """A broken balance gets one more column, so that the table cannot pass for a valid one."""
    time = Scale().time
    header: list[Cell] = ["Task", "Name", "Station", "Side", "Start", "End", "Time", "Wait"]
    slots = [slot for station in plan.operators for slot in station.slots]
    rows: list[list[Cell]] = [
        [slot.task.id, slot.name, slot.station, slot.side, *map(time, (slot.start, slot.end, slot.time, slot.wait))]
        for slot in slots
    ]
    if plan.status == "broken":
        header.append("Broken rules")
        placed = {text for slot in slots for text in slot.broken}
        unplaced = [text for text in plan.broken if text not in placed]
        for index, slot in enumerate(slots):
            rows[index].append("; ".join(slot.broken + (unplaced if index == 0 else [])))
    return [header, *rows]


def trade_off(plans: Sequence[Plan]) -> list[list[Cell]]:
    keys = ["station_limit", "cycle_time", "lower_bound", "gap", "operators", "efficiency", "status"]
    header: list[Cell] = ["Stations", "Cycle time", "Lower bound", "Gap", "Operators", "Efficiency", "Status"]
    return [header, *([getattr(plan.result, key) for key in keys] for plan in plans)]
