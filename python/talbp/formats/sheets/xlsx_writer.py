"""The workbook that holds a line."""

import io
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from talbp.formats.sheets.sheet import letters

_SPARE_ROWS = 1000


def workbook(
    columns: Sequence[tuple[str, list[Any]]], values: Sequence[tuple[str, Any]], guide: Sequence[tuple[str, str]] = ()
) -> bytes:
    """The sheets `Tasks`, `Line` with labelled `values`, and `Guide`."""
    file = io.BytesIO()
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    bold = book.add_format({"bold": True, "bg_color": "#DDE5F0", "bottom": 1})
    # Text cells keep Excel from turning a typed 1,2 into a number, or 2-4 into a date.
    as_text = book.add_format({"num_format": "@"})
    sheet = book.add_worksheet("Tasks")
    for column, (header, cells) in enumerate(columns):
        style = None if header == "Time" else as_text
        sheet.set_column(column, column, min(max(len(str(cell)) for cell in [header, *cells[:500]]) + 3, 50), style)
        sheet.write_string(0, column, header, bold)
        for row, cell in enumerate(cells, 1):
            _write(sheet, row, column, cell, style)
        if header == "Side":
            choice = {"validate": "list", "source": ["L", "R", "E"], "error_type": "warning"}
            sheet.data_validation(1, column, len(cells) + _SPARE_ROWS, column, choice)
    sheet.freeze_panes(1, 1)
    sheet.ignore_errors({"number_stored_as_text": f"A1:{letters(len(columns) - 1)}{len(columns[0][1]) + _SPARE_ROWS}"})
    for name, rows, width in (("Line", values, 20), ("Guide", guide, 110)):
        if rows:
            sheet = book.add_worksheet(name)
            sheet.set_column(0, 0, 22)
            sheet.set_column(1, 1, width)
            for row, (label, cell) in enumerate(rows):
                sheet.write_string(row, 0, label, bold)
                _write(sheet, row, 1, cell, as_text if label == "Closed stations" else None)
    book.close()
    return file.getvalue()


def _write(sheet: Any, row: int, column: int, cell: Any, style: Any) -> None:
    if cell == "":
        sheet.write_blank(row, column, None, style)
    elif not isinstance(cell, str):
        sheet.write_number(row, column, cell, style)
    elif cell.startswith("<r>") and cell.endswith("</r>"):
        # XlsxWriter takes such a string for rich text of its own, and would copy it into the file as markup.
        sheet.write_rich_string(row, column, cell[:1], cell[1:2], cell[2:])
    else:
        sheet.write_string(row, column, cell, style)
