"""An Excel workbook: a summary, the assignments, the loads, the yamazumi, and the operators' sheets."""

from collections.abc import Sequence
from typing import Any

from talbp.report import headline, overviews, sheets, tables
from talbp.report.plan import Plan
from talbp.report.tables import Cell, Columns
from talbp.report.words import first_of, harmless
from talbp.report.workbook import charts
from talbp.report.workbook.book import Book
from talbp.units import Scale

SHEET_WIDTHS = (4, 14, 44, 18)  # of the number, the id, the text and the tools
FIRST_FIGURE = 3  # rows of the summary, from 0
BELOW_CHART = 24
SHARES = ("Gap", "Efficiency", "Efficiency at takt")
MOST_SHEETS = 200  # Excel takes no more than about 1,000 page breaks, and nobody prints so many


def render(plan: Plan) -> bytes:
    book = Book()
    summary = _summary(book, plan)
    book.table("Assignments", tables.assignments(plan))
    if not plan.operators:
        return book.close()
    loads = _loads(plan)
    book.table("Loads", tables.as_rows(loads))
    summary.insert_chart(FIRST_FIGURE, 3 if plan.is_valid else 4, charts.loads(book, plan, list(loads)))
    for name, grid in (("Moves", overviews.moves(plan)), ("Workers who move", overviews.moved_workers(plan))):
        if grid:
            book.grid(book.sheet(name), grid)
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
        is_bad = label == "Status" and not plan.is_valid
        book.put(sheet, row, 0, label, "label")
        book.put(sheet, row, 1, value, "bad" if is_bad else "value share" if label in SHARES else "value")
    texts = []
    for heading, sentences in (
        headline.problems(plan) + headline.problems_before(plan) + headline.warnings(plan.warnings)
    ):
        texts += [(heading, "bad"), *((sentence, "plain") for sentence in sentences)]
    texts += [(note, "plain") for note in headline.notes(plan)]
    below = max(BELOW_CHART if plan.operators else 0, FIRST_FIGURE + len(shown) + 1)
    for row, (text, style) in enumerate(texts, below):
        book.put(sheet, row, 0, text, style)
    return sheet


def _figures(plan: Plan) -> dict[str, Cell]:
    if not plan.operators:
        return {}
    time = Scale().time
    result = plan.result
    is_valid = plan.is_valid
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
        "Operators": plan.headcount,
        "Fewest operators": None if proven is None else "proven" if proven else "not proven",
        "Bottleneck": ", ".join(first_of([operator.label for operator in plan.bottlenecks], 4)),
        "Unit of time": plan.line.unit or None,
    }


def _settings(plan: Plan) -> dict[str, Cell]:
    """`check` and `--start` read the limits back."""
    return {
        "Station limit": plan.balance.station_limit,
        "Cycle time limit": plan.balance.cycle_time_limit,
        "Operator limit": plan.balance.operator_limit,
        "Copy limit": plan.balance.copy_limit,
        "Overload (%)": plan.line.overload if plan.varies else None,
        "Sides": plan.line.sides,
        "Revision": harmless(plan.line.revision) or None,
        "Method": plan.result.method if plan.result else None,
        "Seed": str(plan.result.seed) if plan.result else None,
    }


def _loads(plan: Plan) -> Columns:
    """The times of a copied station are divided by its copies."""
    time = Scale().time
    cycle, operators = plan.cycle_time, plan.operators
    columns: Columns = {
        "Operator": [operator.title for operator in operators],
        "Load": [time(operator.load) for operator in operators],
        "Wait": [time(operator.wait) for operator in operators],
        "Idle": [time(cycle - operator.finish) for operator in operators],
        "Cycle time": [time(cycle)] * len(operators),
        "Busy": [round(operator.load / cycle, 6) if cycle else 1 for operator in operators],
        "Tasks": [len(operator.tasks) for operator in operators],
    }
    if any(operator.setup for operator in operators):
        columns["Set-up"] = [time(operator.setup) for operator in operators]
    if plan.varies:
        columns["Average finish"] = [time(operator.finish) for operator in operators]
        columns["Worst finish"] = [time(operator.worst) for operator in operators]
    if plan.takt:
        columns["Spare at takt"] = [time(plan.takt - operator.cycle_time) for operator in operators]
        columns["Busy at takt"] = [round(operator.load / plan.takt, 6) for operator in operators]
    return columns | tables.about_operators(plan)


def _operator_sheets(book: Book, plan: Plan) -> None:
    """One under the other, with a page break after each."""
    page = book.sheet("Operator sheets")
    page.hide_gridlines(2)
    page.set_portrait()
    for column, width in enumerate(SHEET_WIDTHS):
        page.set_column(column, column, width)
    issued = [headline.title(plan.line), *sheets.issue(plan)]
    breaks = [0]
    for sheet in sheets.sheets(plan):
        rows = _sheet_rows(plan, sheet, issued)
        for row, (cells, style) in enumerate(rows, breaks[-1]):
            for column, cell in enumerate(cells):
                book.put(page, row, column, cell, style)
        breaks.append(breaks[-1] + len(rows) + 1)
    page.set_h_pagebreaks(breaks[1:-1])


def _sheet_rows(plan: Plan, sheet: sheets.Sheet, issued: Sequence[str]) -> list[tuple[Sequence[Cell], str]]:
    """The cells of each row, and their style."""
    rows: list[tuple[Sequence[Cell], str]] = [
        ([sheet.operator.title], "title"),
        ([" · ".join([sheet.subject, *issued])], "remark"),
        ([" · ".join(f"{fact.label} {fact.value}" for fact in sheet.facts)], "label"),
        (["No.", "Task", "Name", "Tools", *sheet.headers], "left header"),
    ]
    for row in sheet.rows:
        text = "\n".join(filter(None, [row.text, row.origin, *row.notes, *row.details]))
        times = [entry.text if entry.value is None else entry.value for entry in row.times]
        rows.append(
            ([row.number, row.task, text, row.tools, *times], "cell" if row.kind in ("task", "pause") else "total")
        )
    faults = [] if plan.is_valid else [headline.verdict(plan), *sheet.broken]
    rows += [([sheet.gone], "label"), *(([text], "bad") for text in faults), ([], "plain")]
    return [*rows, (["   ".join(f"{label} {'_' * 20}" for label in sheets.SIGNATURES)], "plain")]
