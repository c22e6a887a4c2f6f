"""Decimal times to whole ticks and back, so that 0.1 and 0.2 add up to exactly 0.3."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any

from talbp.errors import InputError
from talbp.limits import MAX_DECIMALS, MAX_TICKS

Time = int | float
FINEST: int = 10**MAX_DECIMALS


def millionths(value: object, what: str) -> tuple[int, bool]:
    """A time in millionths, and whether further decimals were cut off. Float noise is rounded instead."""
    if type(value) is int and 0 <= value <= MAX_TICKS:
        return value * FINEST, False
    if type(value) is float and 0 <= value < 1e9 and (rounded := round(value * FINEST)) / FINEST == value:
        return rounded, False
    fine = _fraction(value, what) * FINEST
    nearest = round(fine)
    if abs(fine - nearest) <= Fraction(1, 10**4) + fine / 10**15:
        return nearest, False
    return math.floor(fine), True


def _fraction(value: object, what: str) -> Fraction:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{what} is {value!r}, not a number", place=what)
    if isinstance(value, Integral):
        value = int(value)
    if isinstance(value, Rational):
        number: Fraction | Decimal = Fraction(int(value.numerator), int(value.denominator))
    else:
        # The shortest text of a float is the number that its author meant, in single precision too.
        number = Decimal(str(value))
        if not number.is_finite():
            raise InputError(f"{what} is {value}, not a finite number", place=what)
    if number < -1e-10:
        raise InputError(f"{what} is negative: {value if number > -MAX_TICKS else 'below -2^53'}", place=what)
    if number > MAX_TICKS:
        raise InputError(f"{what} is beyond the limit of 2^53", place=what)
    return Fraction(number) if number > 1e-12 else Fraction(0)


@dataclass(frozen=True, slots=True)
class Scale:
    """How many ticks make one unit of the file: a power of ten.

    Take rates and time factors can make a line's ticks finer than millionths.
    """

    per_unit: int = FINEST

    @classmethod
    def holding(cls, times: Iterable[int]) -> "Scale":
        """The coarsest scale on which all these times, given in millionths, are whole."""
        common, per_unit = math.gcd(FINEST, *times), 1
        while common * per_unit % FINEST:
            per_unit *= 10
        return cls(per_unit)

    def ticks(self, value: object, what: str) -> int:
        """The whole ticks that fit in a time."""
        return millionths(value, what)[0] * self.per_unit // FINEST

    def time(self, ticks: int) -> Time:
        """The time in the file's unit: an int where it is whole."""
        whole, rest = divmod(ticks, self.per_unit)
        return ticks / self.per_unit if rest else whole

    def times(self, ticks: list[int]) -> list[Time]:
        per_unit = self.per_unit
        return [each / per_unit if each % per_unit else each // per_unit for each in ticks]

    def nearest(self, ticks: int | Fraction, divisor: int = 1) -> Time:
        """The time of `ticks / divisor`, such as a mean over models, rounded to six decimals."""
        divisor *= self.per_unit
        return _FINEST_SCALE.time((2 * ticks * FINEST + divisor) // (2 * divisor))


_FINEST_SCALE = Scale()


def exact(value: object, what: str) -> Time:
    """A number that is not negative, as a plain int or a float of at most six decimals."""
    return _FINEST_SCALE.time(millionths(value, what)[0])


def exact_values(numbers: Mapping[Any, Any], what: Callable[[Any], str]) -> dict[Any, Time]:
    """`exact` for each value. `what(key)` names a value that is refused."""
    scale, ticks = in_ticks(numbers, what)
    return dict(zip(numbers, scale.times(ticks), strict=True))


def in_ticks(numbers: Mapping[Any, Any], what: Callable[[Any], str]) -> tuple[Scale, list[int]]:
    """The values as whole numbers on one scale. `what(key)` names a value that is refused."""
    if all(type(number) is int and 0 <= number <= MAX_TICKS for number in numbers.values()):
        return Scale(1), list(numbers.values())
    fine = [millionths(number, what(key))[0] for key, number in numbers.items()]
    scale = Scale.holding(fine)
    return scale, [number * scale.per_unit // FINEST for number in fine]


def whole_number(value: object, what: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{what} must be a whole number, not {value!r}", place=what)
    number = int(value)
    if number < least:
        raise InputError(f"{what} must be at least {least}, not {number}", place=what)
    if number > most:
        raise InputError(f"{what} is beyond the limit of {most:,}", place=what)
    return number


def real_number(value: object, what: str, most: float = math.inf) -> float:
    """A number from 0 to `most`."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal) or value != value:
        raise InputError(f"{what} must be a number, not {value!r}", place=what)
    if value < 0:
        raise InputError(f"{what} must not be negative, but is {value}", place=what)
    number = math.inf if isinstance(value, Rational) and not value < 1e300 else float(value)
    if number > most:
        raise InputError(f"{what} is beyond the limit of {most:g}", place=what)
    return number
