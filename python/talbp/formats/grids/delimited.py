"""CSV and its kin as a grid."""

import csv
import re
from collections.abc import Iterable

from talbp.errors import InputError
from talbp.files import FORMULA
from talbp.formats.decode import lines
from talbp.formats.draft import refusal
from talbp.formats.grids.grid import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Grid
from talbp.formats.words.roles import column_role

_SEPARATORS = ",;\t|"
_SAMPLE_ROWS = 100


def read_grid(text: str) -> Grid:
    rows = lines(text, MAX_ROWS)
    if declared := re.fullmatch(r'(?i)"?sep=([^"])"?[,;\s]*', rows[0]):
        separator, rows[0] = declared[1], ""
    else:
        separator = _separator([row[:5000] for row in rows[: 3 * _SAMPLE_ROWS] if row.strip()][:_SAMPLE_ROWS])
    if text.count(separator) > MAX_CELLS:
        raise InputError(f"the file has more than the limit of {MAX_CELLS:,} cells")
    cells = _parsed(rows, separator) if '"' in text or separator == " " else [row.split(separator) for row in rows]
    if max(map(len, cells)) > MAX_COLUMNS:
        raise InputError(f"a row has more than the limit of {MAX_COLUMNS:,} columns")
    if "'" in text or '="' in text:
        cells = [[_unguarded(cell) if cell.startswith(("'", '="')) else cell for cell in row] for row in cells]
    return Grid(cells, separator=separator, is_unfinished=bool(rows[-1].strip()))


def _unguarded(cell: str) -> str:
    if cell[0] == "'":
        return cell[1:] if FORMULA.match(cell) else cell
    # `="007"` is how exports keep a spreadsheet from turning an id into a number.
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else cell


def _separator(sample: list[str]) -> str:
    """The one that splits some row into the most known headers, or else the one that most rows have."""

    def score(separator: str) -> tuple[int, int, bool]:
        rows = [row.split(separator)[:_SAMPLE_ROWS] for row in sample if separator in row]
        known = max((len({column_role(cell.strip('" ')) for cell in row} - {""}) for row in rows[:40]), default=0)
        # Where every row has both, the commas are decimal marks or stand in lists.
        return known if known > 1 else 0, len(rows), separator != "," and known < 2

    best = max(_SEPARATORS, key=score)
    known, rows, _ = score(best)
    spaced = sum(" " in row.strip() and not re.search("->|→", row) for row in sample)
    return " " if not known and rows <= len(sample) / 2 < spaced else best


def _parsed(rows: list[str], separator: str) -> list[list[str]]:
    try:
        return _records((row + "\n" for row in rows), separator, strict=True)
    except InputError:
        # Where no quote is left open at the end of a line, a stray one cannot swallow the rows below it.
        if any(row.count('"') % 2 and re.search(rf'(^|{re.escape(separator)}) *"', row) for row in rows):
            raise
        return _records(rows, separator, strict=False)


def _records(rows: Iterable[str], separator: str, strict: bool) -> list[list[str]]:
    records: list[list[str]] = []
    try:
        records.extend(csv.reader(rows, delimiter=separator, skipinitialspace=True, strict=strict))
    except csv.Error as error:
        cause = "a quote is not closed where its cell ends; the file may have been cut off"
        if "limit" in str(error):
            cause = f"a cell is longer than the limit of {csv.field_size_limit():,} characters, or a quote is open"
        raise refusal(f"row {len(records) + 1}", cause) from None
    return records
