"""CSV and its kin as a sheet."""

import csv
import re
from collections.abc import Iterable

from talbp.errors import InputError
from talbp.formats.decode import lines
from talbp.formats.draft import refusal
from talbp.formats.sheets.sheet import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Row, Sheet
from talbp.formats.words.roles import role_of
from talbp.limits import MAX_TASKS

_SEPARATORS = ",;\t| "
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def guarded(text: str) -> str:
    """Text that a spreadsheet program will not run as a formula. Reading takes the apostrophe off again."""
    return "'" + text if _FORMULA.match(text) else text


def read_sheet(text: str, holds_tasks: bool) -> Sheet:
    """`holds_tasks` is false for a file of arcs, which may be much longer."""
    rows = lines(text, MAX_ROWS)
    if declared := re.fullmatch(r'(?i)"?sep=(.)"?[,;\s]*', rows[0]):
        separator, rows[0] = declared[1], ""
    else:
        separator = _separator([row[:5000] for row in rows[:300] if row.strip()][:100])
    if separator in '"\r\n':
        raise refusal("row 1", "a quote cannot be the separator")
    if text.count(separator) > MAX_CELLS:
        raise InputError(f"the file has more than the limit of {MAX_CELLS:,} cells")
    # Spreadsheet programs save rows of bare separators, and a cell may run over several lines.
    if holds_tasks and sum(bool(row.strip(separator + '" ')) for row in rows) > 5 * MAX_TASKS:
        raise InputError(f"the table has more than the limit of {MAX_TASKS:,} tasks")
    cells = _parsed(rows, separator) if '"' in text or separator == " " else [row.split(separator) for row in rows]
    if max(map(len, cells)) > MAX_COLUMNS:
        raise InputError(f"a row has more than the limit of {MAX_COLUMNS:,} columns")
    if "'" in text or '="' in text:
        cells = [[_unguarded(cell) if cell.startswith(("'", '="')) else cell for cell in row] for row in cells]
    return Sheet(cells, separator=separator, unfinished=bool(rows[-1].strip()))


def _unguarded(cell: str) -> str:
    if cell[0] == "'":
        return cell[1:] if _FORMULA.match(cell) else cell
    # `="007"` is how exports keep a spreadsheet from turning an id into a number.
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else cell


def _separator(sample: list[str]) -> str:
    """The one that splits some row into the most known headers, or else the one that most rows have."""

    def score(separator: str) -> tuple[int, int, bool]:
        rows = [row.split(separator)[:100] for row in sample if separator in row]
        known = max((len({role_of(cell.strip('" ')) for cell in row} - {None}) for row in rows[:40]), default=0)
        # Where every row has both, the commas are decimal marks or stand in lists.
        return known if known > 1 else 0, len(rows), separator != "," and known < 2

    best = max(_SEPARATORS[:-1], key=score)
    known, rows, _ = score(best)
    return (
        " " if not known and rows <= len(sample) / 2 and score(" ")[1] > len(sample) / 2 and _spaced(sample) else best
    )


def _spaced(sample: list[str]) -> bool:
    """Spaces separate cells unless the file is one column of arcs, such as `1 -> 2` or `1, 2`."""
    return sum(bool(re.search(r"->|→", row)) for row in sample) <= len(sample) / 2


def _parsed(rows: list[str], separator: str) -> list[Row]:
    try:
        return _records((row + "\n" for row in rows), separator, strict=True)
    except InputError:
        # Where no quote is left open at the end of a line, a stray one cannot swallow the rows below it.
        if any(row.count('"') % 2 and re.search(rf'(^|{re.escape(separator)}) *"', row) for row in rows):
            raise
        return _records(rows, separator, strict=False)


def _records(rows: Iterable[str], separator: str, strict: bool) -> list[Row]:
    records: list[Row] = []
    try:
        records.extend(csv.reader(rows, delimiter=separator, skipinitialspace=True, strict=strict))
    except csv.Error as error:
        cause = "a quote is not closed where its cell ends; the file may have been cut off"
        if "limit" in str(error):
            cause = (
                f"a cell is longer than the limit of {csv.field_size_limit():,} characters, or a quote is not closed"
            )
        raise refusal(f"row {len(records) + 1}", f"{cause}") from None
    return records
