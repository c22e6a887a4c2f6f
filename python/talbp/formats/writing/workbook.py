"""The workbook that holds a line."""

import io
from typing import Any

import xlsxwriter

from talbp.formats.grids.grid import letters
from talbp.formats.writing.sheets import Columns, Sheets
from talbp.formats.writing.template import guide

_SPARE_ROWS = 1000
_CHOICES = {"Side": ["L", "R", "E"], "Locked": ["yes", "no"], "Shared": ["yes", "no"]}
# Columns of numbers that a template leaves blank.
_FIGURES = {"Std dev (s)", "Crew size", "Ergo score", "Sequence", "Move cost", "Share", "Take rate", "Available"}
_FIGURES |= {"Copies", "Walk time (s)", "Time factor"}


def workbook(sheets: Sheets) -> bytes:
    """A sheet for each table, one for the labelled values, and the guide."""
    file = io.BytesIO()
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    bold = book.add_format({"bold": True, "bg_color": "#DDE5F0", "bottom": 1, "valign": "top"})
    # Text cells keep Excel from turning a typed 1,2 into a number, 2-4 into a date, or 5: 2 into a time.
    as_text = book.add_format({"num_format": "@"})
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for name, columns in {"Tasks": sheets.columns, **sheets.lists}.items():
        _table(book.add_worksheet(name), columns, bold, as_text)
    for name, rows, width, style in (("Line", sheets.values, 20, None), ("Guide", guide(sheets), 110, wrapped)):
        if rows:
            sheet = book.add_worksheet(name)
            sheet.set_column(0, 0, _width([label for label, _ in rows]))
            sheet.set_column(1, 1, width)
            for row, (label, cell) in enumerate(rows):
                _write(sheet, row, 0, label, bold)
                _write(sheet, row, 1, cell, as_text if label == "Closed stations" and not style else style)
    book.close()
    return file.getvalue()


def _table(sheet: Any, columns: Columns, bold: Any, as_text: Any) -> None:
    last = len(columns[0][1]) + _SPARE_ROWS
    for column, (header, cells) in enumerate(columns):
        has_figures = header in _FIGURES or not all(isinstance(cell, str) for cell in cells)
        style = None if has_figures else as_text
        sheet.set_column(column, column, _width([header, *cells[:500]]), style)
        _write(sheet, 0, column, header, bold)
        for row, cell in enumerate(cells, 1):
            _write(sheet, row, column, cell, style)
        if header in _CHOICES:
            sheet.data_validation(
                1, column, last, column, {"validate": "list", "source": _CHOICES[header], "error_type": "warning"}
            )
    sheet.freeze_panes(1, 1)
    sheet.ignore_errors({"number_stored_as_text": f"A1:{letters(len(columns) - 1)}{last}"})


def _width(cells: list[Any]) -> int:
    return min(max(12, *(len(str(cell)) + 3 for cell in cells)), 50)


def _write(sheet: Any, row: int, column: int, cell: Any, style: Any) -> None:
    if cell == "":
        sheet.write_blank(row, column, None, style)
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell, style)
    elif not isinstance(cell, str):
        sheet.write_number(row, column, cell, style)
    elif cell.startswith("<r>") and cell.endswith("</r>"):
        # XlsxWriter takes such a string for rich text of its own, and would copy it into the file as markup.
        sheet.write_rich_string(row, column, cell[:1], cell[1:2], cell[2:])
    else:
        sheet.write_string(row, column, cell, style)
