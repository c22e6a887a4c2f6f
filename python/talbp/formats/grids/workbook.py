"""Excel and OpenDocument workbooks as grids. Calamine parses them, in the native module."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from talbp import _native
from talbp.errors import InputError
from talbp.formats.grids.grid import MAX_CELLS, UNCALCULATED, Formatted, Grid, Position, text
from talbp.formats.words.lexicon import meaning
from talbp.limits import MAX_UNPACKED_BYTES, at_most

_DAMAGED = "the workbook is damaged or was cut off"
_DAY = 86_400
_EPOCH = datetime.datetime(1899, 12, 30)
_LONGEST_CLOCK = 366  # In days. A larger number in a format that is not known is a date.
_RANGE_FROM_ZERO = re.compile(rb"""<(?:\w+:)?dimension\s[^<>]*?[A-Z]\$?0+\b[^<>]*/>""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row(?=[^<>]*\shidden=["'](?:1|true))[^<>]*\sr=["']([0-9]{1,9})""")
_OPEN_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

Merge = tuple[int, int, int, int]
"""The first row and column of a merged cell, then the last."""


def read_grids(data: bytes) -> list[Grid]:
    if data.startswith(b"\xd0\xcf") and "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("the workbook is protected by a password; save a copy without one")
    try:
        parts = _parts(data)
        sheets = _native.workbook_sheets(_mended(parts) or data, MAX_CELLS)
        open_merges = _opendocument_merges(parts.get("content.xml", b""))
        hidden_rows = _hidden_rows(parts)
    except InputError:
        raise
    except OverflowError:
        raise InputError(f"the workbook has more than the limit of {MAX_CELLS:,} cells") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, SyntaxError):
        raise InputError(_DAMAGED) from None
    # Programs that write workbooks store 0 for each formula, and ask for it to be calculated on opening.
    is_calculated = not re.search(rb"""fullCalcOnLoad=["'](?:1|true)""", parts.get("xl/workbook.xml", b""))
    grids = []
    for sheet in sheets:
        grid = Grid(sheet["rows"], sheet["name"], sheet["hidden"], hides_per_cents="xl/workbook.xml" not in parts)
        _apply_marks(grid, sheet["marks"], is_calculated)
        at_most(len(grid.rows) * max(map(len, grid.rows), default=0), MAX_CELLS, f"cells of sheet {grid.name!r}")
        _cover(grid, sheet["merges"] or open_merges.get(grid.name, []))
        grid.hidden_rows = hidden_rows.get(grid.name, set())
        grids.append(grid)
    return grids


def _parts(data: bytes) -> dict[str, bytes]:
    """What a zipped workbook holds, but for its pictures."""
    if not data.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB")
        return {name: archive.read(name) for name in archive.namelist() if "/media/" not in name}


def _mended(parts: dict[str, bytes]) -> bytes | None:
    """Some exports state a range that starts at row 0. Calamine refuses that, and needs no range at all."""
    if not any(_RANGE_FROM_ZERO.search(content[:4000]) for content in parts.values()):
        return None
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, _RANGE_FROM_ZERO.sub(b"", content, count=1))
    return file.getvalue()


def _hidden_rows(parts: dict[str, bytes]) -> dict[str, set[int]]:
    """By the name of each sheet of an `.xlsx` file. Calamine does not tell of them."""
    tags = {name: _HIDDEN_ROW.findall(content) for name, content in parts.items() if b"hidden=" in content}
    if not any(tags.values()):
        return {}
    from xml.etree import ElementTree

    links = ElementTree.fromstring(parts.get("xl/_rels/workbook.xml.rels", b""))
    targets = {link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
    hidden = {}
    for sheet in ElementTree.fromstring(parts.get("xl/workbook.xml", b"")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        hidden[sheet.get("name", "")] = {int(number) - 1 for number in tags.get(f"xl/{targets.get(link)}", ())}
    return hidden


def _opendocument_merges(content: bytes) -> dict[str, list[Merge]]:
    """Calamine gives the merged cells of every format but this one."""
    if b"-spanned" not in content:
        return {}
    from xml.etree import ElementTree

    def count(element: ElementTree.Element, what: str) -> int:
        return int(element.get(f"{_OPEN_TABLE}number-{what}", 1))

    def merges(table: ElementTree.Element) -> Iterator[Merge]:
        row = 0
        for cells in table.iter(f"{_OPEN_TABLE}table-row"):
            column = 0
            for cell in cells:
                down, across = count(cell, "rows-spanned"), count(cell, "columns-spanned")
                if down * across > 1:
                    yield row, column, row + down - 1, column + across - 1
                column += count(cell, "columns-repeated")
            row += count(cells, "rows-repeated")

    tables = ElementTree.fromstring(content).iter(f"{_OPEN_TABLE}table")
    return {table.get(f"{_OPEN_TABLE}name", ""): list(merges(table)) for table in tables}


def _cover(grid: Grid, merges: list[Merge]) -> None:
    width = max(map(len, grid.rows), default=0)
    room = MAX_CELLS
    for top, left, bottom, right in merges:
        rows, columns = range(top, min(bottom + 1, len(grid.rows))), range(left, min(right + 1, width))
        if (room := room - len(rows) * len(columns)) < 0:
            raise InputError(f"the merged cells of sheet {grid.name!r} cover more than {MAX_CELLS:,} cells")
        grid.covered.update({(row, column): (top, left) for row in rows for column in columns})
        grid.covered.pop((top, left), None)


def _apply_marks(grid: Grid, marks: list[tuple[int, int, str, str]], is_calculated: bool) -> None:
    """Turn numbers into what their formats show, so that a workbook reads as its CSV export does."""
    clocks: dict[Position, tuple[float, str]] = {}
    uncalculated = []
    for row, column, kind, number_format in marks:
        if kind == "formula":
            is_blank = row >= len(grid.rows) or grid.cell(row, column) == ""
            uncalculated += [(row, column)] if is_blank or not is_calculated else []
        elif kind == "struck":
            grid.struck.add((row, column))
        elif kind == "format":
            grid.rows[row][column] = _with_unit(grid.rows[row][column], number_format)
        elif kind == "clock":
            clocks[row, column] = grid.rows[row][column], number_format.lower()
        elif kind == "iso" and (match := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", grid.rows[row][column])):
            clocks[row, column] = (int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3])) / _DAY, ""
    with_seconds = {column for (_, column), (days, _) in clocks.items() if round(days * _DAY, 3) % 60}
    for (row, column), (days, number_format) in clocks.items():
        grid.rows[row][column] = _clock(days, number_format, column in with_seconds)
    for row, column in uncalculated:
        if row * column > MAX_CELLS:
            raise InputError(f"the workbook has more than the limit of {MAX_CELLS:,} cells")
        grid.rows += [[] for _ in range(row + 1 - len(grid.rows))]
        grid.rows[row] += [""] * (column + 1 - len(grid.rows[row]))
        grid.rows[row][column] = UNCALCULATED


def _with_unit(number: float, number_format: str) -> Any:
    first = number_format.partition(";")[0]
    literal = "".join(quoted + escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', first)).strip()
    if literal == "%" or meaning("UNITS", literal):
        return Formatted(f"{text(number)} {literal}")
    return Formatted(f"{text(number * 100)}%") if "%" in first else number


def _clock(days: float, number_format: str, column_has_seconds: bool) -> str:
    """Excel stores a typed `1:30` as an hour and a half, and shows it without seconds. It is given back as typed."""
    is_date = re.search("[dy]", re.sub(r'\[.*?\]|".*?"', "", number_format)) or not abs(days) < _LONGEST_CLOCK
    if is_date and 1 <= days < (datetime.datetime.max - _EPOCH).days:
        return (_EPOCH + datetime.timedelta(days=days)).date().isoformat()
    if not abs(days) < _LONGEST_CLOCK:
        return "#NUM!"
    minutes, seconds = divmod(round(abs(days) * _DAY, 3), 60)
    shown = f"{'-' if days < 0 else ''}{int(minutes // 60)}:{int(minutes % 60):02}"
    # From 24:00 on, Excel adds seconds to what was typed.
    shows_seconds = "s" in number_format and days < 1 if number_format else column_has_seconds
    return Formatted(f"{shown}:{seconds:06.3f}".removesuffix(".000") if shows_seconds or seconds else shown)
