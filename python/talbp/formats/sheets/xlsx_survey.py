"""A quick look into a zipped workbook before it is parsed: its size, and what calamine would miss."""

import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from talbp.errors import InputError
from talbp.formats.draft import warn
from talbp.formats.sheets.sheet import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, column_index, letters
from talbp.formats.sheets.xlsx_cells import (
    Attributes,
    Oddities,
    elements,
    may_hold_oddities,
    oddities,
    opendocument_errors,
)
from talbp.formats.words.meanings import concepts, mentions
from talbp.limits import MAX_TASKS, MAX_UNPACKED_BYTES

_MOST_PARTS = 10_000
_MOST_TEXT = 300_000_000
_CHUNK = 1 << 21
_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,7})"[^<>]*+(?<!/)>')
_ODD_CELL = re.compile(rb'<c(?! r="[A-Z]{1,3}[1-9][0-9]{0,6}")[\s>/]')
_RANGE_FROM_ZERO = re.compile(rb"""<(?:\w+:)?dimension\s[^<>]*?[A-Z]\$?0+\b[^<>]*/>""")


@dataclass
class Survey:
    """`plain` holds for an `.xlsx` file of the usual make, which is safe to parse. `data` is the file, mended."""

    data: bytes
    plain: bool = False
    oddities: dict[str, Oddities] = field(default_factory=dict)


def survey(data: bytes, holds_tasks: bool) -> Survey:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _survey(archive, data, holds_tasks)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, KeyError, OverflowError):
        raise InputError("the workbook is damaged or was cut off") from None


def _survey(archive: zipfile.ZipFile, data: bytes, holds_tasks: bool) -> Survey:
    parts = archive.infolist()
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES or len(parts) > _MOST_PARTS:
        raise InputError(f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB")
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
        raise InputError("the file is an archive, not a workbook")
    names = _sheet_names(archive)
    plain = bool(names) and len({part.filename.lower() for part in parts}) == len(parts)
    plain = plain and len(names) == len(_elements(archive, "workbook.xml", "sheet"))
    has_errors = False
    odd: set[str] = set()
    from_zero: set[str] = set()
    area = values = longest = 0
    for part in parts:
        rows = columns = 0
        filled = Counter[bytes]()
        strings = part.filename.lower().endswith("sharedstrings.xml")
        # Every part is read to its end, since that is what exposes one that lies about its size.
        for chunk in _chunks(archive, part, b"<si" if strings else b"<c "):
            if strings:
                longest = max(longest, *map(len, chunk.split(b"<si")))
                plain = plain and not re.search(rb"""ount\s*=\s*["'][0-9]{8}""", chunk[:2000])
            elif part.filename == "content.xml":
                _survey_opendocument(chunk, filled, holds_tasks)
                has_errors = has_errors or b'value-type="error"' in chunk
            elif part.filename in names:
                plain = plain and not _ODD_CELL.search(chunk) and b":c " not in chunk and b":row" not in chunk
                if cells := _CELL.findall(chunk):
                    across, down = zip(*cells, strict=True)
                    rows = max(rows, *map(int, set(down)))
                    columns = max(columns, *(column_index(name.decode()) + 1 for name in set(across)))
                    filled.update(across)
                    _within_limits(names[part.filename], rows, columns, area + rows * columns)
                if (values := values + chunk.count(b"</c>")) > MAX_CELLS:
                    raise InputError(f"the workbook has more than the limit of {MAX_CELLS:,} cells")
                if holds_tasks and _too_long(filled, names[part.filename], alone=len(names) == 1):
                    raise InputError(f"sheet {names[part.filename]!r} has more than the limit of {MAX_TASKS:,} tasks")
                if may_hold_oddities(chunk):
                    odd.add(part.filename)
                if _RANGE_FROM_ZERO.search(chunk[:4000]):
                    from_zero.add(part.filename)
        area += rows * columns
    found = {names[part]: _oddities(archive, part) for part in odd}
    if has_errors:
        found = opendocument_errors(_chunks(archive, archive.getinfo("content.xml"), b"<"))
    for sheet, marked in found.items():
        rows, columns = (max(axis) + 1 for axis in zip((0, 0), *marked.unusable, strict=True))
        _within_limits(sheet, rows, columns, rows * columns)
    mended = _without_ranges(archive, from_zero) if from_zero else data
    return Survey(mended, plain and longest * values < _MOST_TEXT, found)


def _oddities(archive: zipfile.ZipFile, part: str) -> Oddities:
    settings = _elements(archive, "workbook.xml", "calcPr")
    calculated = not any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in settings)
    return oddities(_chunks(archive, archive.getinfo(part), b"<"), calculated)


def _without_ranges(archive: zipfile.ZipFile, parts: set[str]) -> bytes:
    """Some exports state a range that starts at row 0. Calamine refuses that, and needs no range at all."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            content = archive.read(name)
            copy.writestr(name, _RANGE_FROM_ZERO.sub(b"", content, count=1) if name in parts else content)
    return file.getvalue()


def _survey_opendocument(chunk: bytes, seen: Counter[bytes], holds_tasks: bool) -> None:
    if re.search(rb'number-rows-spanned="(?!1")', chunk):
        warn("in an .ods file, a cell merged over several rows counts only for the first; save it as .xlsx")
    marks = (b"<table:table ", b"</table:table-row>", b"office:value-type=")
    seen.update({mark: chunk.count(mark) for mark in marks})
    sheets, rows, values = (seen[mark] for mark in marks)
    if holds_tasks and sheets == 1 and rows > 3 * MAX_TASKS and values > 3 * rows:
        raise InputError(f"the table has more than the limit of {MAX_TASKS:,} tasks")


def _too_long(filled: Counter[bytes], sheet: str, alone: bool) -> bool:
    """`filled` counts the values of each column. Only a list of arcs may be longer than the tasks, and it is narrow."""
    counts = [*sorted(filled.values(), reverse=True), 0, 0, 0, 0]
    if alone or concepts(sheet) == ("task",):
        return counts[0] > 3 * MAX_TASKS or counts[2] > MAX_TASKS + 1000
    return counts[3] > MAX_TASKS + 1000 and not (mentions("ARC_SHEETS", sheet) or "predecessors" in concepts(sheet))


def _within_limits(sheet: str, rows: int, columns: int, cells: int) -> None:
    if cells > MAX_CELLS or rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise InputError(
            f"sheet {sheet!r} reaches to row {rows} and column {letters(columns - 1)}, which takes the workbook beyond"
            f" the limit of {MAX_CELLS:,} cells; delete what lies far outside the table"
        )


def _chunks(archive: zipfile.ZipFile, part: zipfile.ZipInfo, boundary: bytes) -> Iterator[bytes]:
    """A part in pieces that cut no cell in two."""
    rest = b""
    with archive.open(part) as file:
        while fresh := file.read(_CHUNK):
            rest += fresh
            cut = rest.rfind(boundary)
            cut = cut if cut > 0 else len(rest) if len(rest) > 2 * _CHUNK else 0
            yield rest[:cut]
            rest = rest[cut:]
    yield rest


def _elements(archive: zipfile.ZipFile, file: str, tag: str) -> list[Attributes]:
    parts = [part for part in archive.infolist() if part.filename.lower().rpartition("/")[2] == file]
    return elements(archive.read(parts[0]), tag) if parts and parts[0].file_size < 10 * _CHUNK else []


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """The name of the sheet in each part that holds one."""
    links = _elements(archive, "workbook.xml.rels", "Relationship")
    targets = {link.get("Id"): link.get("Target", "").lower() for link in links}
    parts = {name.lower(): name for name in archive.namelist()}
    names = {}
    for sheet in _elements(archive, "workbook.xml", "sheet"):
        target = targets.get(sheet.get("id"), "").lstrip("/")
        if part := parts.get(target if target.startswith("xl/") else "xl/" + target):
            names[part] = sheet.get("name", "")
    return names
