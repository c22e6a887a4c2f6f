"""Tables that must be laid out anew before they have a row a task and a cell a value."""

import re
from dataclasses import replace

from talbp.formats.columns.headers import Table, side_heading
from talbp.formats.draft import Findings
from talbp.formats.sheets.delimited import read_sheet
from talbp.formats.sheets.sheet import Sheet, text
from talbp.formats.words.meanings import is_total, meaning
from talbp.formats.words.roles import KEYS, role_of, without_asides
from talbp.formats.words.sides import side_of


def split_up(sheet: Sheet) -> Sheet:
    """CSV that a spreadsheet program with another separator has put into a single column."""
    rows = sheet.filled(0, 20)
    if any(any(map(text, sheet.rows[row][1:])) for row in rows):
        return sheet
    headers = ({role_of(word) for word in re.split("[,;\t]", text(sheet.rows[row][0])[:2000])} for row in rows)
    if not any(roles & {"time", "station"} and len(roles - {None}) > 1 for roles in headers):
        return sheet
    # Where a row held that other separator too, it was cut there.
    texts = [(sheet.separator or ";").join(map(text, row)).rstrip(sheet.separator or ";") for row in sheet.rows]
    return replace(read_sheet("\n".join([*texts, ""]), holds_tasks=True), name=sheet.name, hidden=sheet.hidden)


def stacked(table: Table, findings: Findings) -> Table:
    """A table that is printed in blocks side by side, as in books, with each block put below the one before."""
    sheet, headers = table.sheet, table.headers
    first = next((at for at, header in enumerate(headers) if header), 0)
    starts = [column for column, header in enumerate(headers[:200]) if header == headers[first]]
    if (
        len(starts) < 2
        or not headers[first]
        or table.roles[first] not in (*KEYS, "name")
        or sheet.transposed
        or sheet.is_frame
    ):
        return table
    blocks = [headers[start:end] for start, end in zip(starts, [*starts[1:], len(headers)], strict=True)]
    width = max(at for at, header in enumerate(blocks[0]) if header) + 1
    roles = table.roles[first : first + width]
    if not {"time", "time?"} & set(roles) or any(b[:width] != blocks[0][:width] or any(b[width:]) for b in blocks):
        return table
    rows = [*sheet.rows[: table.top], *(row[first : first + width] for row in sheet.rows[table.top : table.start])]
    origins = {}
    sides = [_side_above(table, start) for start in starts] if "side" not in roles else [None]
    for at, (start, block) in enumerate(zip(starts, blocks, strict=True)):
        for row in range(table.start, len(sheet.rows)):
            cells = sheet.rows[row][start : start + len(block) if start < starts[-1] else None]
            if any(map(text, cells)):
                origins[len(rows)] = row, start
                is_task = all(sides) and not any(is_total(text(cell)) for cell in cells[:2])
                rows.append([*(cells + [""] * width)[:width], sides[at]] if is_task else cells)
    findings.notes.append(f"{len(starts)} blocks side by side")
    whole = Sheet(rows, sheet.name, origins=origins)
    if all(sides):
        return Table(whole, table.top, table.start, [*blocks[0][:width], "the title of the block"], [*roles, "side"])
    return Table(whole, table.top, table.start, blocks[0][:width], roles)


def from_stations(table: Table, figures: list[int]) -> Table | None:
    """A table with each time under its station's column, as for a yamazumi chart, with a time and a station instead.

    A column of times that it has besides is kept. Under headers that name no stations, only the times are gathered.
    """
    sheet = table.sheet
    stations = [c for c in figures if table.roles[c] == "station" or _is_workplace(table.header(c))]
    has_times = bool(table.columns("time"))
    columns = stations or ([] if has_times else [column for column in figures if table.roles[column] is None])
    if len(columns) < 2:
        return None
    rows = [
        row
        for row in sheet.filled(table.start, len(sheet.rows))
        if not any(map(is_total, map(text, sheet.rows[row][:3])))
    ]
    filled = {row: [c for c in columns if text(sheet.cell(row, c)) not in ("", "-", "0")] for row in rows}
    several = sum(len(found) > 1 for found in filled.values())
    if len(rows) < 2 or (2 * several >= len(rows) if stations else several or not all(filled.values())):
        return None
    time, station = columns[:2]
    laid_out = replace(sheet, rows=[list(row) for row in sheet.rows], moved={})
    for row, found in filled.items():
        cells = [sheet.cell(row, column) for column in found]
        for column in columns:
            laid_out.put(row, column, "")
        if found and not has_times:
            laid_out.put(row, time, cells[0] if len(cells) == 1 else " + ".join(map(text, cells)))
        if len(found) == 1 and stations:
            laid_out.put(row, station, without_asides(table.header(found[0])).strip())
        laid_out.moved |= dict.fromkeys([(row, time), (row, station)] if found else (), next(iter(found), 0))
    headers = ["" if column in columns else header for column, header in enumerate(table.headers)]
    roles = [None if column in columns else role for column, role in enumerate(table.roles)]
    for column, role, is_new in ((time, "time", not has_times), (station, "station", bool(stations))):
        if is_new:
            headers[column] = f"{table.header(time)} to {table.header(columns[-1])}"
            roles[column] = role
    return Table(laid_out, table.top, table.start, headers, roles, ["each time stands in one of several columns"])


def by_side(table: Table) -> Table:
    """A balance with the columns `Station`, `Left` and `Right` as one with a row for each side."""
    if not (columns := table.columns("side_tasks")):
        return table
    sheet, station = table.sheet, table.columns("station")[0]
    rows, origins = [["Station", "Task", "Side"]], {}
    for row in range(table.start, len(sheet.rows)):
        for column in columns if not is_total(text(sheet.cell(row, station))) else ():
            if text(sheet.cell(row, column)):
                origins[len(rows)] = row, station
                rows.append(
                    [sheet.cell(row, station), sheet.cell(row, column), str(side_heading(table.headers[column]))]
                )
    return Table(Sheet(rows, sheet.name, origins=origins), 0, 1, rows[0], ["station", "id", "side_used"])


def _is_workplace(header: str) -> bool:
    """As in `Operator 2`, `OP10` or `3L`."""
    match = re.fullmatch(r"(\D*?)(?:\d+\W*[LR]?|\s[A-Z])", without_asides(header).strip())
    return bool(match and (not match[1] or meaning("WORKPLACES", match[1])))


def _side_above(table: Table, column: int) -> str | None:
    cells = (table.sheet.cell(row, column) for row in range(max(0, table.top - 1), table.start))
    return next(filter(None, (side_of(text(cell)) for cell in cells)), None)
