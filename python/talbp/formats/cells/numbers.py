"""Numbers, per cents and times. A unit comes from the header or from the cell, and never from a number's size."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from talbp.errors import InputError
from talbp.formats.draft import shown
from talbp.formats.grids.grid import Formatted, text
from talbp.formats.scalars import GROUPED, NUMBER, plain
from talbp.formats.words.lexicon import fold, lexicon
from talbp.limits import MAX_DECIMALS
from talbp.units import Time, millionths

SECONDS = {
    "s": Fraction(1),
    "min": Fraction(60),
    "h": Fraction(3600),
    "TMU": Fraction("0.036"),
    "cmin": Fraction("0.6"),
    "dmh": Fraction("0.36"),
    "ms": Fraction("0.001"),
}
CLOCK_FORMS = ("h:mm", "m:ss", "m.ss")

_PLAIN = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,2})?")
_DIGITS = re.compile(r"[-+]?[0-9.,](?:[0-9.,]|[' ](?=[0-9]{3})){0,60}(?:[eE][-+]?[0-9]{1,3})?")
_WITH_UNIT = re.compile(rf"({_DIGITS.pattern})\s*(''|['\"′″]{{1,2}}|[^\W\d_]+\.?|%)?\s*")
_CLOCK = re.compile(r"(-?)(?:([0-9]{1,6}):)?([0-9]{0,6}):([0-5]?[0-9](?:[.,][0-9]{1,9})?)(?: ?(?:min|h|hrs?))?")
_SIGNS = {"'": "min", "′": "min", "m": "min", '"': "s", "''": "s", "′′": "s", "″": "s", "day": "days", "d": "days"}

Number = int | float | Fraction


class UnclearDecimalError(InputError):
    """A number such as `1,250`, of which only the user can tell the meaning."""


class Duration(NamedTuple):
    """`unit` is empty if nothing names it."""

    amount: Number
    unit: str

    def to(self, unit: str) -> Number:
        if not (self.unit and unit and self.amount) or self.unit == unit:
            return self.amount
        if self.unit not in SECONDS or unit not in SECONDS:
            raise InputError(f"{self.unit} cannot be converted to {unit}")
        return fraction(self.amount) * SECONDS[self.unit] / SECONDS[unit]


def fraction(number: Number) -> Fraction:
    return Fraction(repr(number)) if isinstance(number, float) else Fraction(number)


def plain_number(number: Number) -> Time:
    if isinstance(number, int):
        return number
    return int(number) if number == int(number) else float(number)


def rounded(number: Number, decimals: int = MAX_DECIMALS) -> Time:
    return plain_number(round(fraction(number), decimals))


class Numbers:
    """Reads the cells of one column, which together tell the decimal mark. `what` names a cell in a message."""

    def __init__(self, cells: Iterable[Any], separator: str = "", decimal: str | None = None) -> None:
        self.decimal = decimal or _decimal_mark(cells)
        self.point_may_group = separator == ";"

    def number(self, cell: Any, what: str) -> Number:
        """A number that is not negative, or a fraction such as `20/3`. A unit after it is passed over."""
        return self._with_unit(cell, what)[0]

    def whole(self, cell: Any, what: str) -> int:
        if (number := self.number(cell, what)) != int(number):
            raise InputError(f"{what} is {text(cell)}, not a whole number")
        return int(number)

    def ratio(self, cell: Any, what: str, in_per_cent: bool = False) -> Fraction:
        """`35%` is 0.35. So is a bare 35, if the numbers are `in_per_cent`."""
        number, unit = self._with_unit(cell, what)
        return fraction(number) / (100 if unit == "%" or in_per_cent else 1)

    def duration(self, cell: Any, what: str, unit: str = "") -> Duration:
        """`unit` is that of the header. Under any but hours, a clock time of two parts is minutes and seconds."""
        if type(cell) in (int, float) and unit not in CLOCK_FORMS:
            return Duration(self.number(cell, what), unit)
        if type(cell) is str and unit not in CLOCK_FORMS and self.decimal != "," and _PLAIN.fullmatch(cell):
            return Duration(float(cell) if "." in cell else int(cell), unit)
        given = plain(text(cell))
        if unit == "m.ss" and (match := re.fullmatch(r"([0-9]{1,6})(?:[.,]([0-9]{1,2}))?", given)):
            given = f"{match[1]}:{(match[2] or '').ljust(2, '0')}"
        if ":" in given:
            return Duration(_clock_seconds(given, what, in_hours=unit in ("h", "h:mm")), "s")
        parts = list(_WITH_UNIT.finditer(given.removeprefix("PT")))
        if len(parts) > 1 and parts[0][2] and "".join(part[0] for part in parts) == given.removeprefix("PT"):
            return Duration(self._sum_of_parts([part[0] for part in parts], given, what), "s")
        number, own = self._with_unit(cell if isinstance(cell, Formatted) else given.removeprefix("PT"), what)
        if own and not unit_named(own):
            raise InputError(f"{what} is {shown(given)}, and {own!r} is no unit of time")
        if number and not own and unit in CLOCK_FORMS:
            raise InputError(f"{what} is {shown(given)}, not a clock time such as 1:30")
        return Duration(number, unit_named(own) if own else "s" if unit in CLOCK_FORMS else unit)

    def _sum_of_parts(self, parts: list[str], given: str, what: str) -> Fraction:
        """`1h 30m` or `1'30`. A last part without a unit has the next smaller one."""
        seconds, size = Fraction(0), Fraction(60 * SECONDS["h"])
        for part in parts:
            number, unit = self._with_unit(part, what)
            own_size = SECONDS.get(unit_named(unit), size) if unit else size / 60
            if not 1 <= own_size < size:
                raise InputError(f"{what} is {shown(given)}, not a time")
            size = own_size
            seconds += fraction(number) * size
        return seconds

    def _with_unit(self, cell: Any, what: str) -> tuple[Number, str]:
        if type(cell) in (int, float):
            millionths(cell, what)
            return cell, ""
        given = plain(text(cell))
        if len(given) < 16 and given.isascii() and given.isdecimal():
            return int(given), ""
        above, slash, below = given.partition("/")
        if slash and above.strip().isdecimal() and below.strip().isdecimal() and len(given) < 30 and int(below):
            return Fraction(int(above), int(below)), ""
        match = _WITH_UNIT.fullmatch(given)
        digits = self._digits(match[1].strip(), what, isinstance(cell, Formatted)) if match else ""
        if not (match and NUMBER.fullmatch(digits)):
            raise InputError(f"{what} is {shown(given)}, not a number" if given else f"{what} is missing")
        number = int(digits) if digits.lstrip("+-").isdecimal() else float(digits)
        millionths(number, what)
        return number, match[2] or ""

    def _digits(self, given: str, what: str, has_point: bool) -> str:
        decimal = "." if has_point else self.decimal
        if decimal is None and GROUPED.fullmatch(given) and ("," in given or self.point_may_group):
            raise UnclearDecimalError(f"{what} is {given}, where the sign may mark decimals or thousands")
        grouping = "." if decimal == "," else ","
        if re.fullmatch(rf"[1-9][0-9]{{0,2}}(?:[{grouping}' ][0-9]{{3}})+(?:[^0-9{grouping}][0-9]*)?", given):
            given = re.sub(f"[{grouping}' ]", "", given)
        return given.replace(",", ".")


def unit_named(word: str) -> str:
    return _SIGNS.get(word.lower()) or lexicon("UNITS").get(fold(word)) or ""


def _decimal_mark(cells: Iterable[Any]) -> str | None:
    """The last sign of a number is its decimal mark, unless three digits follow it as they do in `1,250`."""
    marks = set()
    for cell in {cell for cell in cells if type(cell) is str}:
        if match := re.match(r"\s*([0-9.,' ]*([.,])[0-9]+)", plain(cell[:60])):
            number, mark = match.groups()
            if not GROUPED.fullmatch(number):
                marks.add(mark if number.count(mark) == 1 else ".,".replace(mark, ""))
    return marks.pop() if len(marks) == 1 else None


def _clock_seconds(given: str, what: str, in_hours: bool) -> Fraction:
    # Pandas writes `0 days 00:01:04`, and a spreadsheet may show the same time as `12:01:04 AM`.
    clock = re.sub(r"^12(:.*) AM$", r"0\1", given.removeprefix("0 days "))
    if not (match := _CLOCK.fullmatch(clock)):
        raise InputError(f"{what} is {shown(given)}, not a time")
    sign, hours, minutes, seconds = match.groups()
    if sign:
        raise InputError(f"{what} is negative: {given}")
    total = int(hours or 0) * 3600 + int(minutes or 0) * 60 + Fraction(seconds.replace(",", "."))
    has_hours_first = (in_hours and not clock.endswith("min")) or clock.endswith(("h", "hr", "hrs"))
    return total * 60 if hours is None and has_hours_first else total
