"""The workbook's native charts, which Excel draws from its cells."""

from itertools import zip_longest
from typing import Any

from talbp.report import headline
from talbp.report.charts import blocks, colours, shapes
from talbp.report.charts.yamazumi import Yamazumi
from talbp.report.operators import Step
from talbp.report.plan import Plan
from talbp.report.tables import Cell
from talbp.report.words import headed
from talbp.report.workbook.book import Book
from talbp.units import Scale

GRID = {"visible": True, "line": {"color": colours.RULE}}
HATCHED = {"pattern": "wide_upward_diagonal", "fg_color": colours.HATCH, "bg_color": colours.WAIT}
LOAD_LOOKS: dict[str, dict[str, Any]] = {
    "Load": {"fill": {"color": colours.WORK}},
    "Set-up": {"fill": {"color": colours.SETUP}},
    "Wait": {"pattern": HATCHED},
    "Idle": {"fill": {"color": colours.IDLE}},
}
MOST_SERIES = 255  # Excel's limit for one chart
MOST_BARS = 64
BAR_WIDTH = 100  # pixels
HEIGHT = 900
LABEL_ROWS = 55  # that the chart is high
DATA = "Yamazumi data"


def loads(book: Book, plan: Plan, headers: list[str]) -> Any:
    """From the sheet "Loads", which has these headers."""
    count = len(plan.operators)
    chart = book.file.add_chart({"type": "column", "subtype": "stacked"})
    for header, look in LOAD_LOOKS.items():
        if header in headers:
            chart.add_series(_series("Loads", headers.index(header), count) | look | {"gap": 40})
    cycle = book.file.add_chart({"type": "line"})
    cycle.add_series(
        _series("Loads", headers.index("Cycle time"), count) | {"line": {"color": colours.INK, "width": 1.5}}
    )
    chart.combine(cycle)
    _finish(chart, headed("Load of each operator", plan.line.unit), "Station", min(1400, max(720, 20 * count)), 380)
    chart.set_legend({"position": "bottom"})
    return chart


def curve(book: Book, sheet: str, column: int, count: int, title: str, across: str) -> Any:
    chart = book.file.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    dot = {"type": "circle", "size": 7, "fill": {"color": colours.WORK}, "border": {"none": True}}
    chart.add_series(_series(sheet, column, count) | {"line": {"color": colours.WORK}, "marker": dot})
    _finish(chart, title, across, 640, 320)
    chart.set_legend({"none": True})
    return chart


def has_yamazumi(plan: Plan) -> bool:
    """It takes a series for each operator's first step, one for the second, and so on, and two for its lines."""
    deepest = max(len(operator.steps) for operator in plan.operators)
    return len(plan.operators) <= MOST_BARS and deepest + 2 <= MOST_SERIES


def add_yamazumi(book: Book, plan: Plan) -> None:
    """A sheet with the chart under the key to its colours, and one with its data."""
    sheet = book.sheet("Yamazumi")
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 1)
    drawn = Yamazumi(plan)
    for column, key in enumerate(drawn.fill_keys() + blocks.pause_keys(plan)):
        sheet.set_column(column, column, len(key.label) + 4)
        ink = colours.WHITE if key.colour in (colours.SETUP, *colours.CHANGEOVERS) else colours.INK
        book.styles[key.colour] = book.file.add_format({"bg_color": key.colour, "font_color": ink, "align": "center"})
        book.put(sheet, 0, column, key.label, key.colour)
    sheet.insert_chart(2, 0, _yamazumi(book, plan, drawn))


def _yamazumi(book: Book, plan: Plan, drawn: Yamazumi) -> Any:
    time = Scale().time
    count = len(plan.operators)
    columns: list[list[Cell]] = [["Bar", *(operator.title for operator in plan.operators)]]
    chart = book.file.add_chart({"type": "column", "subtype": "stacked"})
    for depth, steps in enumerate(zip_longest(*(operator.steps for operator in plan.operators)), 1):
        style = {
            "points": [step and _look(step, drawn) for step in steps],
            "data_labels": {"value": True, "custom": [_label(step, drawn) for step in steps], "font": {"size": 7}},
            "gap": 15,
        }
        chart.add_series(_series(DATA, len(columns), count) | style)
        columns.append(
            [f"Block {depth}", *(time(step.time // step.operator.copies) if step else None for step in steps)]
        )
    stacked = len(chart.series)
    lines = book.file.add_chart({"type": "line"})
    line = {
        "color": colours.TAKT if plan.takt else colours.INK,
        "width": 1.5,
        "dash_type": "dash" if plan.takt else "solid",
    }
    lines.add_series(_series(DATA, len(columns), count) | {"line": line})
    columns.append([f"{headline.pace_noun(plan).capitalize()} {plan.limit(plan.pace)}", *[time(plan.pace)] * count])
    if plan.varies:
        marker = {"type": "long_dash", "size": 20, "fill": {"color": colours.WORST}, "border": {"none": True}}
        lines.add_series(_series(DATA, len(columns), count) | {"line": {"none": True}, "marker": marker})
        columns.append([blocks.WORST_KEY.label, *(time(operator.worst) for operator in plan.operators)])
    book.table(DATA, list(map(list, zip(*columns, strict=True))))
    chart.combine(lines)
    _finish(chart, headed("Yamazumi", plan.line.unit), "Station", max(900, (BAR_WIDTH + 20) * count), HEIGHT)
    chart.set_legend({"position": "bottom", "delete_series": list(range(stacked))})
    return chart


def _look(step: Step, drawn: Yamazumi) -> dict[str, Any]:
    if step.kind == "wait":
        return {"pattern": HATCHED}
    fill = blocks.setup_fill(drawn.plan, step.name) if step.is_setup else drawn.fill(step)
    return {"fill": {"color": fill}, "border": {"color": colours.EDGE}}


def _label(step: Step | None, drawn: Yamazumi) -> dict[str, Any]:
    text = ""
    if step and step.kind == "task" and (rows := min(3, step.time * LABEL_ROWS // drawn.span // step.operator.copies)):
        text = "\n".join(
            shapes.wrapped(f"{blocks.signs(drawn.plan, step)} {step.caption}".lstrip(), BAR_WIDTH, 10, rows)
        )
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
