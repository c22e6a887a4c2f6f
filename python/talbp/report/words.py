"""Text and numbers as people read them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from talbp.units import FINEST, Scale

# Control characters, those that reverse the direction of text, and those that XML forbids.
_HARMFUL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def harmless(text: str) -> str:
    """Users' text on one line, with nothing in it that a terminal would obey or a file format refuse."""
    return _HARMFUL.sub(lambda match: " " if match[0] in "\t\n\r" else ascii(match[0])[1:-1], text)


def number(fine: int, decimals: int | None = None) -> str:
    """A time that is given in millionths: exact, or with a fixed count of decimals for a column."""
    whole, rest = divmod(abs(fine), FINEST)
    digits = f"{rest:06d}".rstrip("0").ljust(decimals or 0, "0")
    return f"{'-' * (fine < 0)}{whole}{'.' * bool(digits)}{digits}"


def decimals_of(times: Iterable[int]) -> int:
    """As many as the finest of these times, given in millionths, has."""
    return len(str(Scale.holding(times).per_unit)) - 1


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def with_unit(text: str, unit: str) -> str:
    return f"{text} {harmless(unit)}" if unit else text


def headed(header: str, unit: str) -> str:
    return f"{header} ({harmless(unit)})" if unit else header


def cell_text(cell: str | float) -> str:
    """A value of one of the user's own columns."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return f"{cell:.15g}" if isinstance(cell, float) else harmless(str(cell))


def percent(share: float, decimals: int = 1) -> str:
    """Never rounds to 0% or 100% what is not."""
    step = 10.0**-decimals
    if 0 < 100 * share < step / 2:
        return f"<{step:.{decimals}f}%"
    return f"{min(100 * share, 100 - step) if share < 1 else 100 * share:.{decimals}f}%"


def first_of(items: Sequence[str], most: int) -> list[str]:
    """At most `most` items, the last of which says how many are left out."""
    return list(items) if len(items) <= most else [*items[: most - 1], f"and {len(items) - most + 1:,} more"]


def cells(text: str) -> int:
    """The width of a text in a terminal."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
