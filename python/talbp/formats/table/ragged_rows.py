"""Rows that are longer or shorter than the header of the task table."""

from talbp.formats.columns.headers import Table
from talbp.formats.columns.references import References
from talbp.formats.draft import Draft
from talbp.formats.sheets.sheet import text
from talbp.formats.words.roles import LINKS


def spread_lists(table: Table, rows: list[int], references: References, draft: Draft) -> None:
    """A list that runs on into columns without a header, as under a merged one or without its quotes."""
    for column in range(1, len(table.roles)):
        role = table.roles[column - 1]
        if role in (*LINKS, "fixed") and not table.header(column) and not table.roles[column]:
            cells = [cell for cell in table.sheet.cells(rows, column) if text(cell)]
            if cells and role != "fixed" and 2 * sum(map(bool, map(references.known, cells))) >= len(cells):
                table.roles[column] = role
                draft.notes.append(f"the {role} run on into columns without a header")


def check_widths(table: Table, rows: list[int], ids: list[str], draft: Draft) -> None:
    """A separator too many shifts cells into the wrong columns, and a row too short may have been cut off."""
    sheet, width = table.sheet, len(table.headers)
    if not sheet.separator or sheet.transposed:
        return
    lengths = {len(sheet.rows[row]) for row in rows[:-1]}
    for row, task in zip(rows, ids, strict=True):
        cells = sheet.rows[row]
        if len(cells) > width:
            extra = [c for c in range(width, len(cells)) if text(cells[c])]
            shifted = not extra and width in lengths and text(cells[width - 1]) and sheet.separator != " "
            if shifted or any(table.roles[column] is None for column in extra):
                cause = f"task {task} has {len(cells)} cells under a header of {width}"
                draft.fault(sheet.place(row), f"{cause}; put quotes round a cell that holds {sheet.separator!r}")
    last = rows[-1]
    if sheet.unfinished and last == len(sheet.rows) - 1 and lengths and len(sheet.rows[last]) < min(*lengths, width):
        draft.fault(sheet.place(last), "the last row is shorter than all others; the file may have been cut off")
