"""Sets cells of an Excel workbook by editing the sheet's XML inside the archive.

Libraries that load and save a workbook drop its charts and the stored values of its formulas.
"""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from typing import NamedTuple
from urllib.parse import unquote
from xml.sax.saxutils import escape

from xlsxwriter.utility import xl_cell_to_rowcol, xl_range, xl_rowcol_to_cell

from talbp.update.markup import Document, Element

Cell = tuple[int, int]
"""A row and a column, from 0."""
Value = str | int

_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b-\x1f]")
# The children of <workbook> that the schema puts before <calcPr>, from <sheets> on.
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")


class Span(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, element: Element) -> "Span":
        """Some programs write whole columns, as in `A:D`, or a row 0."""
        corners = element.attributes["ref"].replace("$", "").split(":")
        first, last = corners[0], corners[-1]
        top, left = xl_cell_to_rowcol(f"{first}1" if first.isalpha() else first)
        return cls(max(top, 0), left, *xl_cell_to_rowcol(f"{last}{_LAST_ROW}" if last.isalpha() else last))

    def holds(self, cell: Cell) -> bool:
        return self.top <= cell[0] <= self.bottom and self.left <= cell[1] <= self.right

    def __str__(self) -> str:
        return str(xl_range(*self))


def is_workbook(data: bytes) -> bool:
    """Of the kind whose sheets are XML, which `.xls`, `.xlsb` and `.ods` are not."""
    names = zipfile.ZipFile(io.BytesIO(data)).namelist() if data.startswith(b"PK") else []
    return "_rels/.rels" in names and not any(name.lower().endswith("workbook.bin") for name in names)


class Workbook:
    """The parts of an archive. Those that are never opened for editing keep their bytes."""

    def __init__(self, data: bytes, sheet: str) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._names = {name.lower(): name for name in self._archive.namelist()}
        self._opened: dict[str, Document] = {}
        self._dropped: set[str] = set()
        self._book = next(part for _, part in self._related("", "officeDocument"))
        listed = next(e for e in self._part(self._book).root.inside("sheets") if e.attributes["name"] == sheet)
        wanted = next(value for name, value in listed.attributes.items() if name.endswith(":id"))
        self._sheet_part = next(
            part for link, part in self._related(self._book, "worksheet") if link.attributes["Id"] == wanted
        )
        self._sheet = self._part(self._sheet_part)
        self._rows = dict(_numbered_rows(self._sheet.root))

    def formulas(self) -> set[Cell]:
        """The cells of the sheet that hold one."""
        return {
            (row, column)
            for row, element in self._rows.items()
            for column, cell in _numbered_cells(element)
            if cell.first("f")
        }

    def with_cells(self, values: Mapping[Cell, Value], headers: Mapping[Cell, str], derived: Container[int]) -> bytes:
        """The file with these values, and with `headers` over the columns that they add to a table.

        A formula is replaced by the value, but in the `derived` columns it stays, and the value is stored with it.
        """
        values = {**values, **headers}
        if any(cell in values and cell[1] not in derived for cell in self.formulas()):
            self._drop_calculation_chain()
        by_row: dict[int, dict[int, Value]] = defaultdict(dict)
        for (row, column), value in sorted(values.items()):
            by_row[row][column] = value
        for row, cells in by_row.items():
            if row in self._rows and self._rows[row].children:
                self._set_row(row, cells, derived, is_header=any(cell[0] == row for cell in headers))
            else:
                self._add_row(row, cells)
        self._unmerge(values)
        if headers:
            self._widen_ranges(headers)
        for dimension in self._sheet.root.all("dimension"):
            span = Span.of(dimension)
            if not all(map(span.holds, values)):
                rows, columns = zip(*values, (span.bottom, span.right), strict=True)
                self._sheet.set(dimension, ref=str(span._replace(bottom=max(rows), right=max(columns))))
        sheets = (part for _, part in self._related(self._book, "worksheet"))
        if values and any(_FORMULA.search(self._archive.read(part)) for part in sheets):
            self._recalculate_on_opening()
        return self._packed()

    def _set_row(self, row: int, values: Mapping[int, Value], derived: Container[int], is_header: bool) -> None:
        """A new header looks like the one before it."""
        sheet, element = self._sheet, self._rows[row]
        cells = dict(_numbered_cells(element))
        for column, value in values.items():
            old = cells.get(column)
            earlier = [cell for at, cell in cells.items() if at < column]
            styled = earlier[-1] if is_header and earlier else old
            formula = old.first("f") if old and column in derived else None
            markup = self._cell((row, column), value, styled, formula)
            if old:
                sheet.replace(old, markup)
            else:
                sheet.insert(earlier[-1].end if earlier else element.content_start, markup)
        if "spans" in element.attributes and not values.keys() <= cells.keys():
            columns = [*cells, *values]
            sheet.set(element, spans=f"{min(columns) + 1}:{max(columns) + 1}")

    def _add_row(self, row: int, values: Mapping[int, Value]) -> None:
        """Below the others, or in place of one that has a format but no cells."""
        sheet, old = self._sheet, self._rows.get(row)
        cells = "".join(self._cell((row, column), value) for column, value in values.items())
        markup = sheet.element("row", (old.attributes if old else {}) | {"r": str(row + 1)}, cells)
        if old:
            sheet.replace(old, markup)
        else:
            sheet.insert(self._rows[max(above for above in self._rows if above < row)].end, markup)

    def _cell(self, cell: Cell, value: Value, styled: Element | None = None, formula: Element | None = None) -> str:
        element = self._sheet.element
        attributes = {"r": xl_rowcol_to_cell(*cell)}
        if styled and "s" in styled.attributes:
            attributes["s"] = styled.attributes["s"]
        text = _CONTROL_CHARACTER.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(str(value)))
        if formula:
            attributes |= {"t": "str"} if isinstance(value, str) else {}
            return element("c", attributes, self._sheet.markup(formula) + element("v", {}, text))
        if value == "":
            return element("c", attributes)
        if isinstance(value, str):
            return element("c", attributes | {"t": "inlineStr"}, element("is", {}, element("t", {}, text)))
        return element("c", attributes, element("v", {}, text))

    def _unmerge(self, values: Mapping[Cell, Value]) -> None:
        """A merged cell shows one value for all its rows."""
        for group in self._sheet.root.all("mergeCells"):
            spans = [(merge, Span.of(merge)) for merge in group.children]
            split = [merge for merge, span in spans if any(map(span.holds, values))]
            if len(split) == len(spans):
                self._sheet.replace(group, "")
            elif split:
                self._sheet.set(group, count=str(len(spans) - len(split)))
                for merge in split:
                    self._sheet.replace(merge, "")

    def _widen_ranges(self, headers: Mapping[Cell, str]) -> None:
        """Columns that a filter or a table left out would stay behind when its rows are sorted."""
        (row, first), (_, last) = min(headers), max(headers)

        def widen(document: Document, element: Element) -> bool:
            span = Span.of(element)
            adjoins = (span.top, span.right + 1) == (row, first)
            if adjoins:
                document.set(element, ref=str(span._replace(right=last)))
            return adjoins

        for auto_filter in self._sheet.root.all("autoFilter"):
            widen(self._sheet, auto_filter)
        for _, part in self._related(self._sheet_part, "table"):
            table = self._part(part)
            if widen(table, table.root):
                for auto_filter in table.root.all("autoFilter"):
                    widen(table, auto_filter)
                _add_table_columns(table, [headers[cell] for cell in sorted(headers)])

    def _drop_calculation_chain(self) -> None:
        """Excel takes a chain that lists a cell without a formula for damage, and makes a missing chain anew."""
        for link, part in self._related(self._book, "calcChain"):
            self._dropped.add(part)
            self._part(_links_of(self._book)).replace(link, "")
            types = self._part("[Content_Types].xml")
            for override in types.root.all("Override"):
                if override.attributes["PartName"].lower() == f"/{part.lower()}":
                    types.replace(override, "")

    def _recalculate_on_opening(self) -> None:
        """A stored value, such as a sum by station, may be out of date now."""
        book = self._part(self._book)
        settings = book.root.first("calcPr")
        if settings is None:
            last = [child for child in book.root.children if child.name in _BEFORE_CALCULATION][-1]
            book.insert(last.end, book.element("calcPr", {"fullCalcOnLoad": "1"}))
        elif settings.attributes.get("fullCalcOnLoad") not in ("1", "true"):
            book.set(settings, fullCalcOnLoad="1")

    def _part(self, name: str) -> Document:
        name = self._names[name.lower()]
        if name not in self._opened:
            self._opened[name] = Document(self._archive.read(name))
        return self._opened[name]

    def _related(self, part: str, kind: str) -> Iterator[tuple[Element, str]]:
        """The links of this kind from a part, each with the part that it leads to."""
        if _links_of(part).lower() not in self._names:
            return
        for link in self._part(_links_of(part)).root.children:
            if link.attributes["Type"].endswith(f"/{kind}"):
                target = posixpath.join("/", posixpath.dirname(part), unquote(link.attributes["Target"]))
                if name := self._names.get(posixpath.normpath(target).lstrip("/").lower()):
                    yield link, name

    def _packed(self) -> bytes:
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as copy:
            for entry in self._archive.infolist():
                if entry.filename not in self._dropped:
                    document = self._opened.get(entry.filename)
                    copy.writestr(entry, document.edited() if document else self._archive.read(entry))
        return file.getvalue()


def _links_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _numbered_rows(sheet: Element) -> Iterator[tuple[int, Element]]:
    """A row or a cell that does not give its place follows the one before."""
    row = -1
    for element in sheet.inside("sheetData"):
        row = int(element.attributes["r"]) - 1 if "r" in element.attributes else row + 1
        yield row, element


def _numbered_cells(row: Element) -> Iterator[tuple[int, Element]]:
    column = -1
    for cell in row.all("c"):
        column = xl_cell_to_rowcol(cell.attributes["r"])[1] if "r" in cell.attributes else column + 1
        yield column, cell


def _add_table_columns(table: Document, names: list[str]) -> None:
    for columns in table.root.all("tableColumns"):
        table.set(columns, count=str(len(columns.children) + len(names)))
        last_id = max(int(column.attributes["id"]) for column in columns.children)
        for number, name in enumerate(names, last_id + 1):
            table.insert(columns.content_end, table.element("tableColumn", {"id": str(number), "name": name}))
