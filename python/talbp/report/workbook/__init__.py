"""An Excel workbook: a summary, the assignments, the loads, the yamazumi, and the operators' sheets."""

from collections.abc import Sequence
from typing import Any

from talbp.report import headline, overviews, sheets, tables
from talbp.report.grid import Grid
from talbp.report.plan import Plan
from talbp.report.tables import Cell
from talbp.report.words import first_of
from talbp.report.workbook import charts
from talbp.report.workbook.book import WIDEST_COLUMN, Book
from talbp.units import Scale

FIRST_FIGURE = 3  # rows of the summary, from 0
BELOW_CHART = 24
SHARES = ("Gap", "Efficiency", "Efficiency at takt")
MOST_SHEETS = 200  # Excel takes no more than about 1,000 page breaks, and nobody prints so many


def render(plan: Plan) -> bytes:
    book = Book()
    summary = _summary(book, plan)
    book.table("Assignments", tables.assignments(plan))
    if not plan.slots:
        return book.close()
    book.table("Loads", _loads(plan))
    summary.insert_chart(FIRST_FIGURE, 3 if headline.is_valid(plan) else 4, charts.loads(book, plan))
    if moves := overviews.moves(plan):
        sheet = book.sheet("Moves")
        book.grid(sheet, 0, moves)
        _fit(sheet, [moves])
    if len(plan.operators) <= MOST_SHEETS:
        _operator_sheets(book, plan)
    if charts.has_yamazumi(plan):
        charts.add_yamazumi(book, plan)
    return book.close()


def render_range(plans: Sequence[Plan]) -> bytes:
    book = Book()
    rows = tables.series(plans)
    sheet = book.table("Trade-off", rows)
    for place, name in enumerate(["Cycle time", "Efficiency"]):
        chart = charts.curve(book, "Trade-off", rows[0].index(name), len(plans), name, str(rows[0][0]))
        sheet.insert_chart(1 + 17 * place, len(rows[0]) + 1, chart)
    return book.close()


def _summary(book: Book, plan: Plan) -> Any:
    sheet = book.sheet("Summary")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 20)
    sheet.set_column(1, 1, 26)
    book.put(sheet, 0, 0, headline.title(plan.line), "title")
    book.put(sheet, 1, 0, headline.subject(plan), "remark")
    values = {"Status": headline.verdict(plan)} | _figures(plan) | _settings(plan)
    shown = {label: value for label, value in values.items() if value is not None}
    for row, (label, value) in enumerate(shown.items(), FIRST_FIGURE):
        is_bad = label == "Status" and not headline.is_valid(plan)
        book.put(sheet, row, 0, label, "label")
        book.put(sheet, row, 1, value, "bad" if is_bad else "value share" if label in SHARES else "value")
    heading, sentences = headline.problems(plan)
    heading_before, sentences_before = headline.problems_before(plan)
    texts = [heading, *sentences, heading_before, *sentences_before, *headline.notes(plan)]
    below = max(BELOW_CHART if plan.slots else 0, FIRST_FIGURE + len(shown) + 1)
    for row, text in enumerate(filter(None, texts), below):
        book.put(sheet, row, 0, text, "bad" if text in (heading, heading_before) else "plain")
    return sheet


def _figures(plan: Plan) -> dict[str, Cell]:
    if not plan.slots:
        return {}
    time = Scale().time
    result = plan.result
    is_valid = headline.is_valid(plan)
    meets_takt = is_valid and plan.takt is not None and plan.takt >= plan.cycle_time
    proven = result.operators_proven if result else None
    return {
        "Cycle time": time(plan.cycle_time),
        "Cycle time before": time(plan.before.cycle_time) if plan.before else None,
        "Moves": len(plan.moved) if plan.changes else None,
        "Move cost": plan.changes.cost if plan.changes else None,
        "Lower bound": result.lower_bound if result else None,
        "Gap": result.gap if result else None,
        "Takt": time(plan.takt) if plan.takt else None,
        "Efficiency": plan.efficiency if is_valid else None,
        "Efficiency at takt": plan.efficiency_at(plan.pace) if meets_takt else None,
        "Smoothness": float(headline.rounded(plan.smoothness)),
        "Stations used": plan.last_station,
        "Operators": len(plan.operators),
        "Fewest operators": None if proven is None else "proven" if proven else "not proven",
        "Bottleneck": ", ".join(first_of([station.label for station in plan.bottlenecks], 4)),
        "Unit of time": plan.line.unit or None,
    }


def _settings(plan: Plan) -> dict[str, Cell]:
    """`check` and `--start` read the limits back."""
    return {
        "Station limit": plan.balance.station_limit,
        "Cycle time limit": plan.balance.cycle_time_limit,
        "Operator limit": plan.balance.operator_limit,
        "Overload (%)": plan.line.overload if plan.models else None,
        "Sides": plan.line.sides,
        "Method": plan.result.method if plan.result else None,
        "Seed": str(plan.result.seed) if plan.result else None,
    }


def _loads(plan: Plan) -> list[list[Cell]]:
    time = Scale().time
    cycle = plan.cycle_time
    rows: list[dict[str, Cell]] = []
    for station in plan.operators:
        row: dict[str, Cell] = {
            "Operator": station.label,
            "Load": time(station.load),
            "Wait": time(station.wait),
            "Idle": time(cycle - station.finish),
            "Cycle time": time(cycle),
            "Busy": round(station.load / cycle, 6) if cycle else 1,
            "Tasks": len(station.slots),
        }
        if plan.takt:
            row |= {"Spare at takt": time(plan.spare(station)), "Busy at takt": round(plan.busy(station), 6)}
        row |= tables.about_station(plan, station)
        rows.append(row)
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def _operator_sheets(book: Book, plan: Plan) -> None:
    """One under the other, with a page break after each."""
    sheet = book.sheet("Operator sheets")
    sheet.hide_gridlines(2)
    all_sheets = sheets.sheets(plan)
    breaks = [0]
    for each in all_sheets:
        top = breaks[-1]
        book.put(sheet, top, 0, each.tasks.title, "title")
        book.put(sheet, top + 1, 0, each.subject, "remark")
        book.put(sheet, top + 2, 0, " · ".join(f"{fact.label} {fact.value}" for fact in each.facts), "label")
        below = book.grid(sheet, top + 3, each.tasks)
        for row, sentence in enumerate(each.broken, below):
            book.put(sheet, row, 0, sentence, "bad")
        breaks.append(below + len(each.broken) + 1)
    sheet.set_h_pagebreaks(breaks[1:-1])
    _fit(sheet, [each.tasks for each in all_sheets])


def _fit(sheet: Any, grids: Sequence[Grid]) -> None:
    for place, columns in enumerate(zip(*(grid.columns for grid in grids), strict=True)):
        texts = [columns[0].header, *(entry.text for column in columns for entry in column.entries)]
        sheet.set_column(place, place, min(WIDEST_COLUMN, max(map(len, texts)) + 2))
