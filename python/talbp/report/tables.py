"""The tables that the workbook and the CSV file share. `check` and `--start` read the assignments back."""

from collections.abc import Sequence

from talbp.report import overviews
from talbp.report.plan import Plan
from talbp.report.timetable import Station
from talbp.report.words import cell_text, harmless
from talbp.units import Scale

Cell = str | int | float | None

OWN_COLUMN = "Note: "  # stands before a header of the user's that could be taken for one of ours
RESERVED = {"task", "name", "station", "side", "start", "end", "time", "wait", "sequence", "broken rules"}


def assignments(plan: Plan, with_stations: bool = False) -> list[list[Cell]]:
    """In working order. A broken balance gets one more column, so that the table cannot pass for a valid one.

    `with_stations` repeats the figures of each station in its rows, for a file that can hold no second table.
    """
    time = Scale().time
    slots = [slot for station in plan.operators for slot in station.slots]
    ids = [slot.task.id for slot in slots]
    columns: dict[str, Sequence[Cell]] = {
        "Task": ids,
        "Name": [slot.name for slot in slots],
        "Station": [slot.station for slot in slots],
        "Side": [slot.side for slot in slots],
        "Start": [time(slot.start) for slot in slots],
        "End": [time(slot.end) for slot in slots],
        "Time": [time(slot.time) for slot in slots],
        "Wait": [time(slot.wait) for slot in slots],
    }
    if plan.models:
        columns["Sequence"] = [index + 1 for station in plan.operators for index in range(len(station.slots))]
    for model in plan.models:
        columns[f"{model.model}: start"] = [time(model.slots[task].start) for task in ids]
        columns[f"{model.model}: time"] = [time(model.slots[task].time) for task in ids]
    optional = {
        "Station name": [plan.name_of(slot.station, slot.side) for slot in slots],
        "Moved from": [plan.moved[task].before if task in plan.moved else "" for task in ids],
        "Tools": [harmless(", ".join(plan.usage.tools.get(task, ()))) for task in ids],
    }
    columns |= {header: cells for header, cells in optional.items() if any(cells)}
    if with_stations and slots:
        figures = {station: about_station(plan, station) for station in plan.operators}
        for header in figures[plan.operators[0]]:
            columns[header] = [figures[station][header] for station in plan.operators for _ in station.slots]
    for given, cells in plan.usage.columns.items():
        header = harmless(given)
        while header in columns or header.casefold() in RESERVED:
            header = OWN_COLUMN + header
        columns[header] = [_cell(cells.get(task)) for task in ids]
    if plan.status == "broken":
        columns["Broken rules"] = _broken_rules(plan, ids)
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def about_station(plan: Plan, station: Station) -> dict[str, Cell]:
    """By header: when it finishes each model, and what it uses of each limit."""
    cells: dict[str, Cell] = {}
    for model, finish in zip(plan.models, plan.finishes(station), strict=True):
        cells[f"{model.model}: finish"] = Scale().time(finish)
    if plan.models:
        cells["Worst model"] = plan.worst_model(station).model
    for number, use in enumerate(plan.usage.of(station), 1):
        header = harmless(f"{use.name} in the station (at most {use.limit})")
        cells[f"{header} {number}" if header in cells else header] = use.amount
    if plan.usage.stocks:
        cells["Tools in the station"] = overviews.tools_of(plan, station).text
    return cells


def series(plans: Sequence[Plan]) -> list[list[Cell]]:
    keys = ["cycle_time", "lower_bound", "gap", "operators", "efficiency", "status"]
    header: list[Cell] = ["Stations", "Cycle time", "Lower bound", "Gap", "Operators", "Efficiency", "Status"]
    rows = [header, *([overviews.step(plan), *(getattr(plan.result, key) for key in keys)] for plan in plans)]
    if overviews.is_front(plans):
        header[0] = "Moves"
        header.append("Tasks that move")
        for row, plan in zip(rows[1:], plans, strict=True):
            row.append(
                harmless("; ".join(f"{move.task}: {move.before} to {move.after}" for move in plan.moved.values()))
            )
    return rows


def _cell(cell: str | float | None) -> Cell:
    return cell_text(cell) if isinstance(cell, str | bool) else cell


def _broken_rules(plan: Plan, ids: list[str]) -> list[str]:
    """A rule that is about no task in the table stands in its first row."""
    sentences = [list(plan.blame.get(task, ())) for task in ids]
    placed = {sentence for row in sentences for sentence in row}
    if sentences:
        sentences[0] += [sentence for sentence in plan.broken if sentence not in placed]
    return [harmless("; ".join(row)) for row in sentences]
