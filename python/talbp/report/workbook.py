"""An Excel workbook: a summary with a native chart, the assignments, and the loads."""

import io
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from talbp.report import headline, shapes, tables
from talbp.report.plan import Plan
from talbp.report.tables import Cell
from talbp.report.words import first_of
from talbp.units import Scale

STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": shapes.INK},
    "remark": {"font_color": shapes.MUTED},
    "header": {"bold": True, "font_color": "white", "bg_color": shapes.INK},
    "label": {"bold": True},
    "value": {"align": "left"},
    "value share": {"align": "left", "num_format": "0.00%"},
    "bad": {"bold": True, "font_color": shapes.BROKEN},
    "text": {"num_format": "@"},
    "centre": {"align": "center"},
    "share": {"num_format": "0.00%"},
    "plain": {},
}
COLUMN_STYLES = {"Task": "text", "Name": "text", "Side": "centre", "Status": "centre", "Broken rules": "bad"}
COLUMN_STYLES |= {"Station": "centre", "Operator": "centre"} | dict.fromkeys(["Gap", "Efficiency", "Busy"], "share")
GRID = {"visible": True, "line": {"color": shapes.RULE}}


class Book:
    def __init__(self) -> None:
        self.bytes = io.BytesIO()
        self.file = xlsxwriter.Workbook(self.bytes, {"in_memory": True})
        self.styles = {name: self.file.add_format(style) for name, style in STYLES.items()}

    def sheet(self, name: str) -> Any:
        sheet = self.file.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def put(self, sheet: Any, row: int, column: int, value: Cell, style: str) -> None:
        if isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would take this for rich text of its own making, and copy it in as XML.
            sheet.write_rich_string(row, column, value[:1], value[1:2], value[2:], self.styles[style])
        elif isinstance(value, str) and value:
            sheet.write_string(row, column, value, self.styles[style])
        elif isinstance(value, int | float):
            sheet.write_number(row, column, value, self.styles[style])

    def table(self, name: str, rows: list[list[Cell]]) -> Any:
        sheet = self.sheet(name)
        for column, heading in enumerate(rows[0]):
            style = COLUMN_STYLES.get(str(heading), "plain")
            align = {"text": "left", "bad": "left", "centre": "center"}.get(style, "right")
            indent = {"indent": 2} if align == "right" else {}  # clear of the filter's button
            sheet.write_string(0, column, heading, self.file.add_format(STYLES["header"] | {"align": align} | indent))
            widest = max(len(str(row[column])) for row in rows)
            sheet.set_column(column, column, min(60, max(widest + 2, len(str(heading)) + 6)))
            for number, row in enumerate(rows[1:], 1):
                self.put(sheet, number, column, row[column], style)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
        sheet.ignore_errors({"number_stored_as_text": f"A1:B{len(rows)}"})
        return sheet

    def close(self) -> bytes:
        self.file.close()
        return self.bytes.getvalue()


def render(plan: Plan) -> bytes:
    book = Book()
    summary = _summary(book, plan)
    book.table("Assignments", tables.assignments(plan))
    if plan.slots:
        book.table("Loads", _loads(plan))
        summary.insert_chart(3, 3 if headline.is_valid(plan) else 4, _load_chart(book, len(plan.operators)))
    return book.close()


def render_range(plans: Sequence[Plan]) -> bytes:
    book = Book()
    sheet = book.table("Trade-off", tables.trade_off(plans))
    for place, (column, name) in enumerate([(1, "Cycle time"), (5, "Efficiency")]):
        chart = book.file.add_chart({"type": "line"})
        dot = {"type": "circle", "size": 7, "fill": {"color": shapes.LEFT}, "border": {"none": True}}
        chart.add_series(_series("Trade-off", column, len(plans)) | {"line": {"color": shapes.LEFT}, "marker": dot})
        _finish(chart, name, "Stations", 640, 320)
        chart.set_legend({"none": True})
        sheet.insert_chart(1 + 17 * place, 8, chart)
    return book.close()


def _summary(book: Book, plan: Plan) -> Any:
    sheet, result, valid = book.sheet("Summary"), plan.result, headline.is_valid(plan)
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 20)
    sheet.set_column(1, 1, 26)
    book.put(sheet, 0, 0, headline.title(plan), "title")
    book.put(sheet, 1, 0, headline.subject(plan), "remark")
    rows: list[tuple[str, Cell]] = [("Status", headline.verdict(plan))]
    if plan.slots:
        rows += [
            ("Cycle time", Scale().time(plan.cycle_time)),
            ("Lower bound", result.lower_bound if result else None),
            ("Gap", result.gap if result else None),
            ("Efficiency", plan.efficiency if valid else None),
            ("Smoothness", float(headline.rounded(plan.smoothness))),
            ("Stations used", plan.last_station),
            ("Operators", len(plan.operators)),
            ("Bottleneck", ", ".join(first_of([station.label for station in plan.bottlenecks], 4))),
        ]
    rows += [("Station limit", plan.balance.station_limit), ("Cycle time limit", plan.balance.cycle_time_limit)]
    rows += [("Sides", plan.line.sides)]
    if result:
        rows += [("Method", result.method), ("Seed", str(result.seed))]
    rows = [row for row in rows if row[1] is not None]
    for row, (label, value) in enumerate(rows, 3):
        book.put(sheet, row, 0, label, "label")
        style = "value share" if label in ("Gap", "Efficiency") else "value"
        book.put(sheet, row, 1, value, "bad" if label == "Status" and not valid else style)
    heading, sentences = headline.problems(plan)
    below = 24 if plan.slots else len(rows) + 4
    for row, text in enumerate(filter(None, [heading, *sentences, *plan.notes]), below):
        book.put(sheet, row, 0, text, "bad" if text == heading else "plain")
    return sheet


def _loads(plan: Plan) -> list[list[Cell]]:
    time, cycle = Scale().time, plan.cycle_time
    rows: list[list[Cell]] = [["Operator", "Load", "Wait", "Idle", "Cycle time", "Busy", "Tasks"]]
    for station in plan.operators:
        times = map(time, (station.load, station.wait, cycle - station.finish, cycle))
        rows.append([station.label, *times, round(station.load / cycle, 6) if cycle else 1, len(station.slots)])
    return rows


def _load_chart(book: Book, count: int) -> Any:
    chart = book.file.add_chart({"type": "column", "subtype": "stacked"})
    hatched = {"pattern": "wide_upward_diagonal", "fg_color": shapes.HATCH, "bg_color": shapes.WAIT}
    chart.add_series(_series("Loads", 1, count) | {"fill": {"color": shapes.LEFT}, "gap": 40})
    chart.add_series(_series("Loads", 2, count) | {"pattern": hatched})
    chart.add_series(_series("Loads", 3, count) | {"fill": {"color": shapes.IDLE}})
    cycle = book.file.add_chart({"type": "line"})
    cycle.add_series(_series("Loads", 4, count) | {"line": {"color": shapes.INK, "width": 1.5}})
    chart.combine(cycle)
    _finish(chart, "Load of each operator", "Station", min(1400, max(720, 20 * count)), 380)
    chart.set_legend({"position": "bottom"})
    return chart


def _series(sheet: str, column: int, count: int) -> dict[str, Any]:
    return {
        "name": [sheet, 0, column],
        "categories": [sheet, 1, 0, count, 0],
        "values": [sheet, 1, column, count, column],
    }


def _finish(chart: Any, title: str, across: str, width: int, height: int) -> None:
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_x_axis({"name": across})
    chart.set_y_axis({"min": 0, "major_gridlines": GRID, "line": {"none": True}})
    chart.set_size({"width": width, "height": height})
