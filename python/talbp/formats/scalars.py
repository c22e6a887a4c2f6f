"""Single values of the formats that programs write: tagged text, IN2 and JSON."""

import re
import unicodedata
from decimal import Decimal

from talbp.errors import InputError
from talbp.formats.draft import shown
from talbp.limits import MAX_ARCS, MAX_TASKS
from talbp.model.places import SIDES, Side
from talbp.units import Time, millionths

MAX_LINES = 2 * (MAX_ARCS + 4 * MAX_TASKS)
NUMBER = re.compile(r"[-+]?(?:[0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,3})?")
GROUPED = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def plain(text: str) -> str:
    """Full-width characters, odd spaces and the minus sign as their ASCII forms."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")


def number(text: str, what: str, decimal: str | None = None) -> Time:
    if len(text) < 16 and text.isdecimal():
        return int(text)
    if decimal is None and "," in text and GROUPED.fullmatch(text):
        raise InputError(f"{what} is {text}, where the comma may mark decimals or thousands; give --decimal , or .")
    if decimal:
        text = re.sub(rf"(?<=[0-9])[{',' if decimal == '.' else '.'}](?=[0-9]{{3}}\b)", "", text)
    digits = plain(text) if decimal == "." else plain(text).replace(",", ".")
    if not NUMBER.fullmatch(digits):
        raise InputError(f"{what} is {shown(text)}, not a number" if text else f"{what} is missing")
    return checked(int(digits) if digits.lstrip("+-").isdecimal() else float(digits), what)


def checked(time: Time, what: str) -> Time:
    millionths(time, what)
    return time


def whole(text: str, what: str) -> int:
    if not (match := re.fullmatch(r"([0-9]{1,18})(\.0*)?", plain(text))):
        raise InputError(f"{what} is {shown(text)}, not a whole number" if text else f"{what} is missing")
    return int(match[1])


def side(text: str, task: str) -> Side:
    if text in SIDES:
        return SIDES[text]
    from talbp.formats.cells.places import side_of

    if found := side_of(text):
        return found
    raise InputError(f"the side of task {task} is {shown(text)}, not L, R or E (left, right or either)")


def digits(time: Time) -> str:
    """A time without an exponent."""
    return str(time) if isinstance(time, int) else format(Decimal(repr(time)), "f")
