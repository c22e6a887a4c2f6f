"""A workbook being written, with its styles. Text always goes in as text."""

import io
from typing import Any

import xlsxwriter

from talbp.report.charts import colours
from talbp.report.grid import Grid
from talbp.report.tables import Cell

WIDEST_COLUMN = 45  # letters
A4 = 9  # Excel's number for that paper
MEASURED_ROWS = 500
HEADER = {"bold": True, "font_color": "white", "bg_color": colours.INK}
STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": colours.INK},
    "remark": {"font_color": colours.MUTED},
    "label": {"bold": True},
    "value": {"align": "left"},
    "value share": {"align": "left", "num_format": "0.00%"},
    "bad": {"bold": True, "font_color": colours.BROKEN},
    "text": {"num_format": "@"},
    "centre": {"align": "center"},
    "share": {"num_format": "0.00%"},
    "plain": {},
    "cell": {"bottom": 1, "bottom_color": colours.RULE, "valign": "top", "text_wrap": True, "align": "left"},
    "total": {"bold": True, "valign": "top", "text_wrap": True, "align": "left"},
    "left header": HEADER | {"align": "left"},
    "center header": HEADER | {"align": "center"},
    "right header": HEADER | {"align": "right", "indent": 2},  # clear of the filter's button
}
COLUMN_STYLES = {"Task": "text", "Name": "text", "Side": "centre", "Status": "centre", "Broken rules": "bad"}
COLUMN_STYLES |= {"Station": "centre", "Operator": "centre"} | dict.fromkeys(
    ["Gap", "Efficiency", "Busy", "Busy at takt"], "share"
)


class Book:
    def __init__(self) -> None:
        self.bytes = io.BytesIO()
        self.file = xlsxwriter.Workbook(self.bytes, {"in_memory": True})
        self.styles = {name: self.file.add_format(style) for name, style in STYLES.items()}

    def sheet(self, name: str) -> Any:
        sheet = self.file.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(A4)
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
        elif style == "cell":
            sheet.write_blank(row, column, None, self.styles[style])

    def table(self, name: str, rows: list[list[Cell]]) -> Any:
        sheet = self.sheet(name)
        for column, heading in enumerate(rows[0]):
            is_text = any(isinstance(row[column], str) for row in rows[1:MEASURED_ROWS])
            style = COLUMN_STYLES.get(str(heading), "text" if is_text else "plain")
            align = {"text": "left", "bad": "left", "centre": "center"}.get(style, "right")
            self.put(sheet, 0, column, heading, f"{align} header")
            widest = max(len(str(row[column])) for row in rows[:MEASURED_ROWS])
            sheet.set_column(column, column, min(60, max(widest + 2, len(str(heading)) + 6)))
            for number, row in enumerate(rows[1:], 1):
                self.put(sheet, number, column, row[column], style)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
        sheet.ignore_errors({"number_stored_as_text": f"A1:B{len(rows)}"})
        return sheet

    def grid(self, sheet: Any, grid: Grid) -> None:
        for place, (header, entries) in enumerate(grid.columns):
            widest = max(map(len, [header, *(entry.text for entry in entries)]))
            sheet.set_column(place, place, min(WIDEST_COLUMN, widest + 2))
            self.put(sheet, 0, place, header, "left header")
            for row, entry in enumerate(entries, 1):
                self.put(sheet, row, place, entry.text if entry.value is None else entry.value, "cell")

    def close(self) -> bytes:
        self.file.close()
        return self.bytes.getvalue()
