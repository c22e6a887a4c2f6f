"""The workbook's native charts, which Excel draws from its cells."""

from typing import Any

from talbp.report import headline
from talbp.report.charts import blocks, shapes
from talbp.report.charts.bars import EDGE
from talbp.report.charts.yamazumi import Yamazumi
from talbp.report.plan import Plan
from talbp.report.tables import Cell
from talbp.report.timetable import Slot
from talbp.report.words import headed
from talbp.report.workbook.book import Book
from talbp.units import Scale

GRID = {"visible": True, "line": {"color": shapes.RULE}}
HATCHED = {"pattern": "wide_upward_diagonal", "fg_color": shapes.HATCH, "bg_color": shapes.WAIT}
MARKERS = ["circle", "triangle", "square", "diamond", "x"]
MOST_SERIES = 255  # Excel's limit for one chart
MOST_BARS = 64
BAR_WIDTH = 100  # pixels
HEIGHT = 900
LABEL_ROWS = 55  # that the chart is high
DATA = "Yamazumi data"


def loads(book: Book, plan: Plan) -> Any:
    """From the sheet "Loads"."""
    count = len(plan.operators)
    chart = book.file.add_chart({"type": "column", "subtype": "stacked"})
    chart.add_series(_series("Loads", 1, count) | {"fill": {"color": shapes.LEFT}, "gap": 40})
    chart.add_series(_series("Loads", 2, count) | {"pattern": HATCHED})
    chart.add_series(_series("Loads", 3, count) | {"fill": {"color": shapes.IDLE}})
    cycle = book.file.add_chart({"type": "line"})
    cycle.add_series(_series("Loads", 4, count) | {"line": {"color": shapes.INK, "width": 1.5}})
    chart.combine(cycle)
    _finish(chart, headed("Load of each operator", plan.line.unit), "Station", min(1400, max(720, 20 * count)), 380)
    chart.set_legend({"position": "bottom"})
    return chart


def curve(book: Book, sheet: str, column: int, count: int, title: str, across: str) -> Any:
    chart = book.file.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    dot = {"type": "circle", "size": 7, "fill": {"color": shapes.LEFT}, "border": {"none": True}}
    chart.add_series(_series(sheet, column, count) | {"line": {"color": shapes.LEFT}, "marker": dot})
    _finish(chart, title, across, 640, 320)
    chart.set_legend({"none": True})
    return chart


def has_yamazumi(plan: Plan) -> bool:
    """It takes a series for each operator's first task, one for the wait before it, and so on."""
    deepest = max(len(station.slots) for station in plan.operators)
    return len(plan.operators) <= MOST_BARS and 2 * deepest + len(plan.models) + 2 <= MOST_SERIES


def add_yamazumi(book: Book, plan: Plan) -> None:
    """A sheet with the chart under the key to its colours, and one with its data."""
    sheet = book.sheet("Yamazumi")
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 1)
    drawn = Yamazumi(plan)
    for column, key in enumerate(drawn.fill_keys()):
        sheet.set_column(column, column, len(key.label) + 4)
        sheet.write_string(0, column, key.label, book.file.add_format({"bg_color": key.colour, "align": "center"}))
    sheet.insert_chart(2, 0, _yamazumi(book, plan, drawn))


def _yamazumi(book: Book, plan: Plan, drawn: Yamazumi) -> Any:
    time = Scale().time
    count = len(plan.operators)
    columns: list[list[Cell]] = [["Bar", *(station.label for station in plan.operators)]]
    chart = book.file.add_chart({"type": "column", "subtype": "stacked"})
    for depth in range(max(len(station.slots) for station in plan.operators)):
        slots = [station.slots[depth] if depth < len(station.slots) else None for station in plan.operators]
        if any(slot and slot.wait for slot in slots):
            chart.add_series(_series(DATA, len(columns), count) | {"pattern": HATCHED})
            columns.append([f"Pause {depth + 1}", *(time(slot.wait) if slot else None for slot in slots)])
        labels = [_label(slot, drawn.span) for slot in slots]
        style = {
            "points": [slot and {"fill": {"color": drawn.fill(slot)}, "border": {"color": EDGE}} for slot in slots],
            "data_labels": {"value": True, "custom": labels, "font": {"size": 7}},
            "gap": 15,
        }
        chart.add_series(_series(DATA, len(columns), count) | style)
        columns.append([f"Block {depth + 1}", *(time(slot.time) if slot else None for slot in slots)])
    stacked = len(chart.series)
    lines = book.file.add_chart({"type": "line"})
    line = {
        "color": shapes.TAKT if plan.takt else shapes.INK,
        "width": 1.5,
        "dash_type": "dash" if plan.takt else "solid",
    }
    lines.add_series(_series(DATA, len(columns), count) | {"line": line})
    columns.append([f"{headline.pace_noun(plan).capitalize()} {plan.time(plan.pace)}", *[time(plan.pace)] * count])
    for index, model in enumerate(plan.models):
        colour = {"color": blocks.MODEL_COLOURS[index % len(blocks.MODEL_COLOURS)]}
        marker = {"type": MARKERS[index % len(MARKERS)], "size": 7, "fill": colour, "border": colour}
        lines.add_series(_series(DATA, len(columns), count) | {"line": {"none": True}, "marker": marker})
        columns.append([model.model, *(time(model.by_label[station.label].finish) for station in plan.operators)])
    book.table(DATA, list(map(list, zip(*columns, strict=True))))
    chart.combine(lines)
    _finish(chart, headed("Yamazumi", plan.line.unit), "Station", max(900, (BAR_WIDTH + 20) * count), HEIGHT)
    chart.set_legend({"position": "bottom", "delete_series": list(range(stacked))})
    return chart


def _label(slot: Slot | None, span: int) -> dict[str, Any]:
    rows = min(3, slot.time * LABEL_ROWS // span) if slot else 0
    if slot is None or not rows:
        return {"delete": True}
    text = "\n".join(shapes.wrapped(f"{slot.id} {slot.name}".rstrip(), BAR_WIDTH, 10, rows))
    # XlsxWriter takes a text with an exclamation mark for a reference to a cell.
    return {"value": text.replace("!", "\N{FULLWIDTH EXCLAMATION MARK}")} if text else {"delete": True}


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
