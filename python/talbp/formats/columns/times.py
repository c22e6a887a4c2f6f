"""A column of times: numbers with either decimal mark, fractions, units and mm:ss."""

import datetime
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from talbp.errors import InputError
from talbp.formats.draft import Findings, shown
from talbp.formats.scalars import GROUPED, NUMBER, plain
from talbp.formats.sheets.sheet import text
from talbp.formats.words.clocks import Clock, clock, unit_seconds
from talbp.formats.words.meanings import fold, is_nothing, meaning
from talbp.formats.words.roles import unit_name, unit_of
from talbp.units import millionths

Number = int | float | Fraction | Decimal

_HOUR = 3600
_WITH_UNIT = re.compile(r"([-+]?[0-9.,' ]{0,40}[0-9]) ?([^\W\d_]{1,12}|['′’\"”]{1,2})\.?")
_MINUTES_POINT_SECONDS = re.compile(r"(?i)\b(mm?|min)[.,](ss?|sec)\b")
_THOUSANDS = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{3}})+") for mark, other in (".,", ",.")}


class Times:
    """Reads the cells of one column, which share a decimal mark and a unit."""

    def __init__(self, cells: list[Any], header: str, separator: str, decimal: str | None, findings: Findings) -> None:
        self.findings, self.header, self.separator = findings, header, separator
        self.unit = unit_of(header)
        odd = {plain(text(cell)) for cell in cells if type(cell) is str and not cell.isdecimal()}
        self.point_for_colon = bool(_MINUTES_POINT_SECONDS.search(header))
        self.mark = decimal or self._mark(odd)
        if not decimal and self.mark == "." and _may_be_thousands(odd, cells):
            findings.doubts.append(
                f"the point in {min(odd)} was read as a decimal mark; if it is not, give --decimal ,"
            )
        clocks = [found for cell in (*odd, *cells) if (found := clock(cell))] if _may_hold_clocks(odd, cells) else []
        words = {match[2].lower() for cell in odd if (match := _WITH_UNIT.fullmatch(cell))}
        units = set(map(unit_seconds, words)) - {None}
        own = {word.removesuffix("s") for word in words if meaning("OWN_UNITS", word)}
        self.own_unit = len(own) == 1 and not (units or clocks or self.unit)
        # A number without a unit is safe only where the header names one, or where nothing is converted.
        self.converts = bool(clocks) or self.point_for_colon or len((units | {self.unit}) - {None}) > 1
        self.bare = self.unit
        if self.converts:
            self.unit = 1 if clocks or self.point_for_colon else self.unit or 1
            findings.notes.append(f"times are converted to {unit_name(self.unit)}")
        elif units:
            self.unit = units.pop()
        self.hours_first = bool(re.search(r"hmm(?!ss)", fold(header)))
        self.shifted = self._typed_as_hours(clocks)
        self.mostly_short = 2 * sum(seconds < _HOUR for seconds, _ in clocks) >= len(clocks) and not self.shifted

    def _mark(self, cells: set[str]) -> str | None:
        """The decimal mark that the column shows. `None` leaves cells such as `1,234` ambiguous."""
        figures = {match[0] for cell in cells if (match := re.search(r"[0-9]*[.,][0-9.,]*[0-9]", cell[:100]))}
        marks = set()
        for figure in figures:
            last = re.findall("[.,]", figure)[-1]
            if not GROUPED.fullmatch(figure):
                marks.add(last if figure.count(last) == 1 else ".,".replace(last, ""))
        if len(marks) == 1:
            return marks.pop()
        plain_points = not marks and self.separator != ";" and not any("," in figure for figure in figures)
        return "." if plain_points else None

    def _typed_as_hours(self, clocks: list[Clock]) -> bool:
        """Excel stores a typed `1:51` as one hour and 51 minutes, whatever the column is called."""
        if not clocks or not all(has_hours and seconds % 60 == 0 for seconds, has_hours in clocks):
            return False
        if "hmm" in fold(self.header) or not (longest := max(seconds for seconds, _ in clocks)):
            return False
        if shifted := "mss" in fold(self.header) or longest >= 1200:
            self.findings.doubts.append(
                f"the times in {shown(self.header)} are stored as hours and minutes, as Excel does with a typed 1:30, "
                "and were read as minutes and seconds; if they are hours, put h:mm in the header"
            )
        return shifted

    def read(self, cell: Any, what: Callable[[], str]) -> Number:
        if type(cell) is str and len(cell) < 16 and cell.isdecimal():
            cell = int(cell)
        elif type(cell) is str and self.mark == "." and len(cell) < 16 and cell.replace(".", "", 1).isdecimal():
            cell = float(cell)
        if type(cell) in (int, float) and not self.converts:
            number: Number = cell
            return number
        if found := clock(plain(text(cell)) if isinstance(cell, str) else cell):
            seconds, has_hours = found
            if has_hours and self.mostly_short and 23 * _HOUR <= seconds < 24 * _HOUR:
                raise InputError(f"{what()} is {text(cell)}, which is how a spreadsheet stores a negative time")
            has_hours = has_hours or ":" not in text(cell)
            return seconds / 60 if self.shifted else seconds * 60 if self.hours_first and not has_hours else seconds
        if isinstance(cell, datetime.date):
            raise InputError(f"{what()} is the date {cell}; the spreadsheet may have turned a number into it")
        value, unit = self.number(cell, what)
        if not self.converts or not value:
            return value
        if self.point_for_colon and not unit and 0 < value < 1e18:
            minutes, hundredths = divmod(round(Fraction(str(value)), 8) * 100, 100)
            if hundredths >= 60:
                raise InputError(f"{what()} is {text(cell)}, which is not minutes and seconds as the header says")
            return 60 * minutes + hundredths
        if not (unit := unit or self.bare):
            raise InputError(f"{what()} is {text(cell)}, without the unit that other cells have; put it in the header")
        return Fraction(str(value)) * unit / (self.unit or 1) if -1e18 < value < 1e18 else value

    def number(self, cell: Any, what: Callable[[], str]) -> tuple[Number, int | None]:
        if type(cell) in (int, float, Fraction, Decimal):
            return cell, None
        given, unit = plain(text(cell)), None
        if is_nothing(given):
            raise InputError(f"{what()} is missing" + (f": the cell holds {shown(given)}" if given else ""))
        if (match := _WITH_UNIT.fullmatch(given)) and (
            (unit := unit_seconds(match[2])) or (self.own_unit and meaning("OWN_UNITS", match[2]))
        ):
            given = match[1]
        if match := re.fullmatch(r"([0-9]{1,15}) ?[/⁄] ?([1-9][0-9]{0,14})", given):
            return Fraction(int(match[1]), int(match[2])), unit
        if self.mark is None and GROUPED.fullmatch(given):
            raise InputError(f"{what()} is {given}, which may have decimals or thousands; give --decimal , or .")
        mark = self.mark or ("," if given.rfind(",") > given.rfind(".") else ".")
        whole, point, decimals = given.partition(mark)
        if _THOUSANDS[mark].fullmatch(whole):
            whole = re.sub(r"\D", "", whole)
        digits = whole + "." * len(point) + decimals
        if not NUMBER.fullmatch(digits) or (mark == "," and "." in whole):
            raise InputError(f"{what()} is {shown(text(cell))}, not a number")
        return int(digits) if digits.lstrip("+-").isdecimal() else float(digits), unit


def amount(cell: Any, what: str, decimal: str | None) -> Fraction:
    """A number from 0 up that is not a time. `35%` is 0.35."""
    if type(cell) is str and cell.isdecimal() and len(cell) < 16:
        return Fraction(int(cell))
    if type(cell) in (int, float) and 0 <= cell < 1e15:
        return Fraction(str(cell))
    given = cell.strip().removesuffix("%").strip() if isinstance(cell, str) else cell
    value, unit = Times([given], "", "", decimal, Findings()).number(given, lambda: what)
    if unit:
        raise InputError(f"{what} is {shown(text(cell))}, not a plain number")
    millionths(value, what)
    return Fraction(str(value)) / (100 if text(cell).endswith("%") else 1)


def _may_be_thousands(texts: set[str], cells: list[Any]) -> bool:
    """As in 850, 1.200 and 975."""
    wholes = [cell for cell in cells if type(cell) is str and cell.isdecimal()]
    return bool(texts and wholes) and all(map(GROUPED.fullmatch, texts)) and max(map(len, wholes)) == 3


def _may_hold_clocks(texts: set[str], cells: list[Any]) -> bool:
    timed = {type(cell) for cell in cells} - {str, int, float}
    return bool(timed) or any(re.search(r"[^0-9.,]", cell) for cell in texts)
