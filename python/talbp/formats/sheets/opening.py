"""A document as sheets. The code for its kind is imported only then."""

from talbp.formats.decode import Document
from talbp.formats.sheets.sheet import Sheet


def sheets_of(document: Document, holds_tasks: bool = True) -> list[Sheet]:
    if document.kind == "workbook":
        from talbp.formats.sheets.workbook import read_sheets

        return read_sheets(document.data, holds_tasks)
    from talbp.formats.sheets.delimited import read_sheet

    return [read_sheet(document.text, holds_tasks)]
