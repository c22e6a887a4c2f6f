"""What calamine does not tell of a sheet: errors, formulas without a result, negative times, hidden rows."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from xml.parsers import expat

from talbp.formats.sheets.sheet import UNCALCULATED, column_index

Position = tuple[int, int]  # A row and a column.
Attributes = dict[str, str]

_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))
_SIGNS = re.compile(rb"""[<:]f[\s/>]|["']e["']|v>\s*-|hidden\s*=\s*["'][1t]""")


@dataclass
class Oddities:
    """`unusable` has what to show in each cell that holds no value, and `negative` the numbers below zero."""

    unusable: dict[Position, str] = field(default_factory=dict)
    negative: dict[Position, float] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)


def may_hold_oddities(chunk: bytes) -> bool:
    """A quick test that spares most sheets the parsing."""
    return bool(_SIGNS.search(chunk))


def oddities(chunks: Iterable[bytes], calculated: bool) -> Oddities:
    """`calculated` is false for a workbook that asks to be calculated when it is opened."""
    scan = _Scan(calculated)
    _parse(chunks, scan.start, scan.end, scan.text)
    return scan.found


def opendocument_errors(chunks: Iterable[bytes]) -> dict[str, Oddities]:
    """The error cells of each sheet of an `.ods` file, as LibreOffice marks them."""
    found: dict[str, Oddities] = {}
    at = {"row": 0, "rows": 0, "column": 0}
    sheets: list[str] = []

    def start(name: str, attributes: Attributes) -> None:
        if name == "table:table":
            sheets.append(attributes.get("table:name", ""))
            at.update(row=0, rows=0)
        elif name == "table:table-row":
            at.update(row=at["row"] + at["rows"], rows=int(attributes.get("table:number-rows-repeated", 1)), column=0)
        elif name in ("table:table-cell", "table:covered-table-cell"):
            if attributes.get("calcext:value-type") == "error" and sheets:
                found.setdefault(sheets[-1], Oddities()).unusable[at["row"], at["column"]] = "#ERROR"
            at["column"] += int(attributes.get("table:number-columns-repeated", 1))

    _parse(chunks, start)
    return found


def elements(xml: bytes, tag: str) -> list[Attributes]:
    """The attributes of each element of one kind."""
    found: list[Attributes] = []

    def start(name: str, attributes: Attributes) -> None:
        if _local(name) == tag:
            found.append({_local(key): value for key, value in attributes.items()})

    _parse([xml], start)
    return found


def _parse(
    chunks: Iterable[bytes],
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse_entities(*_: object) -> None:
        raise ValueError("a workbook declares no entities")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse_entities
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    try:
        for chunk in chunks:
            parser.Parse(chunk.translate(None, _CONTROLS))
        parser.Parse(b"", True)
    except (expat.ExpatError, LookupError) as error:
        raise ValueError(error) from None


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _position(address: str) -> Position | None:
    match = _ADDRESS.fullmatch(address)
    return (int(match[2]) - 1, column_index(match[1])) if match else None


class _Scan:
    """Rows and cells need no address: without one, each follows the one before."""

    def __init__(self, calculated: bool) -> None:
        self.calculated = calculated
        self.found = Oddities()
        self.row = -1
        self.column = -1
        self.kind = ""
        self.has_formula = False
        self.value: str | None = None
        self.in_value = False
        self.array_ends: dict[int, int] = {}  # For each column, the last row that an array formula fills.

    def start(self, name: str, attributes: Attributes) -> None:
        match _local(name):
            case "row":
                self.row = int(attributes.get("r", self.row + 2)) - 1
                self.column = -1
                if attributes.get("hidden") in ("1", "true"):
                    self.found.hidden_rows.add(self.row)
            case "c":
                self.row, self.column = _position(attributes.get("r", "")) or (self.row, self.column + 1)
                self.kind = attributes.get("t", "n")
                self.has_formula = self.row <= self.array_ends.get(self.column, -1)
                self.value = None
            case "f":
                self.has_formula = True
                if attributes.get("t") == "array" and (last := _position(attributes.get("ref", "").split(":")[-1])):
                    self.array_ends |= dict.fromkeys(range(self.column, last[1] + 1), last[0])
            case "v":
                self.value = ""
                self.in_value = True

    def text(self, text: str) -> None:
        if self.in_value:
            self.value = f"{self.value}{text}"[:100]

    def end(self, name: str) -> None:
        self.in_value = False
        if _local(name) != "c" or self.row < 0:
            return
        position = self.row, self.column
        value = (self.value or "").strip()
        if self.kind == "e":
            self.found.unusable[position] = value or "#ERROR"
        elif self.has_formula and self._lacks_result(value):
            self.found.unusable[position] = UNCALCULATED
        elif self.kind == "n" and value.startswith("-"):
            self.found.negative[position] = float(value)

    def _lacks_result(self, value: str) -> bool:
        """Programs that write formulas but cannot calculate them store nothing, or else 0."""
        if not value:
            gives_empty_text = self.kind == "str" and self.value is not None
            return not gives_empty_text and self.kind != "inlineStr"
        return not self.calculated and value in ("0", "0.0")
