"""Sets cells of a CSV file. All other cells keep their quotes and spaces, and all rows their line ends."""

import re
from collections.abc import Iterator, Mapping

from talbp.files import guarded
from talbp.update.xlsx import Cell, Value

_LINE_END = r"\r\r\n|\r\n|\r|\n|\Z"


def with_cells(text: str, separator: str, values: Mapping[Cell, Value]) -> str:
    """A file whose rows are all equally wide stays so."""
    records = list(_records(text, separator))
    filled = [fields for fields, _ in records if fields != [""]]
    is_rectangle = len(set(map(len, filled))) == 1
    for (row, column), value in values.items():
        fields, _ = records[row]
        fields += [""] * (column + 1 - len(fields))
        fields[column] = _field(value, separator, was_quoted=fields[column].startswith('"'))
    width = max(map(len, filled)) if is_rectangle else 0
    for fields in filled:
        fields += [""] * (width - len(fields))
    return "".join(separator.join(fields) + ending for fields, ending in records)


def _records(text: str, separator: str) -> Iterator[tuple[list[str], str]]:
    """The fields of each record as they are typed, and its line end."""
    mark = re.escape(separator)
    field = re.compile(rf'(\ufeff? *(?:"(?:[^"]|"")*+")?[^{mark}\r\n]*)({mark}|{_LINE_END})')
    fields: list[str] = []
    for found in field.finditer(text):
        fields.append(found[1])
        if found[2] != separator:
            yield fields, found[2]
            fields = []


def _field(value: Value, separator: str, was_quoted: bool) -> str:
    text = guarded(str(value))
    if was_quoted or any(special in text for special in (separator, '"', "\r", "\n")):
        return '"' + text.replace('"', '""') + '"'
    return text
