"""Times that are written in parts: `1:30`, `1m 30s`, `1'30"`, `PT1M30S` or a spreadsheet's own."""

import datetime
import re
from fractions import Fraction

from talbp.formats.words.meanings import concepts
from talbp.formats.words.roles import UNIT_SECONDS

# The seconds, and whether the time has a place for hours that a spreadsheet may have filled with minutes.
Clock = tuple[Fraction, bool]

_FIGURE = r"[0-9]{1,6}(?:[.,][0-9]{1,9})?"
_COLONS = re.compile(r"(?:([0-9]{1,6}):(?=[0-9]))?([0-9]{0,6}):([0-5][0-9](?:[.,][0-9]{1,9})?)")
_PART = re.compile(rf"({_FIGURE}) ?(''|′′|[^\W\d_]{{1,12}}|['′’\"”]|$)\.? ?")
_SIGNS = {"m": 60, "'": 60, "′": 60, "’": 60, "''": 1, "′′": 1, '"': 1, "”": 1}


def unit_seconds(word: str) -> int | None:
    """The seconds in a unit that follows a number."""
    found = concepts(word.lower())
    return _SIGNS.get(word.lower()) or (UNIT_SECONDS.get(found[0]) if len(found) == 1 else None)


def clock(cell: object) -> Clock | None:
    if isinstance(cell, datetime.datetime) and cell.tzinfo is None and cell.year <= 1900 and cell.month in (12, 1):
        cell = cell - datetime.datetime(1899, 12, 30 if cell.date() == datetime.date(1899, 12, 30) else 31)
    if isinstance(cell, datetime.time):
        cell = datetime.timedelta(0, cell.hour * 3600 + cell.minute * 60 + cell.second, cell.microsecond)
    if isinstance(cell, datetime.timedelta):
        return Fraction(cell // datetime.timedelta(microseconds=1), 10**6), True
    if not isinstance(cell, str) or len(cell) > 60:
        return None
    # As pandas saves a duration, and as a spreadsheet shows one that it takes for a time just after midnight.
    cell = re.sub(r"^12(:[0-9]{2}:[0-9.]+) ?AM$", r"0\1", cell.removeprefix("0 days "))
    if (match := _COLONS.fullmatch(cell)) and not (match[1] and int(match[2]) > 59):
        return 3600 * int(match[1] or 0) + 60 * int(match[2] or 0) + _exact(match[3]), bool(match[1])
    seconds = _in_parts(cell)
    return None if seconds is None else (seconds, False)


def _in_parts(cell: str) -> Fraction | None:
    body = re.sub(r"^P(?:0D)?T", "", cell)
    parts = list(_PART.finditer(body))
    if "".join(part[0] for part in parts) != body or len(parts) < (2 if body == cell else 1):
        return None
    seconds, last = Fraction(0), 60 * 3600
    for at, part in enumerate(parts):
        # In `1'30` and `1h30`, two bare digits count the next smaller unit.
        unit = unit_seconds(part[2]) if part[2] else last // 60 if at and re.fullmatch("[0-5][0-9]", part[1]) else None
        if not unit or unit >= last:
            return None
        seconds, last = seconds + _exact(part[1]) * unit, unit
    return seconds


def _exact(figure: str) -> Fraction:
    return Fraction(figure.replace(",", "."))
