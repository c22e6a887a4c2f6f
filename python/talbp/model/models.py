"""Mixed models: the variants of the product, their shares of the demand, and the cycle time that follows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from operator import mul
from typing import NamedTuple

from talbp.errors import InputError
from talbp.limits import MAX_OVERLOAD, MAX_TICKS, MAX_WEIGHT
from talbp.model.frozen import FrozenDict, as_dict, as_name
from talbp.units import FINEST, Time, exact, millionths, real_number

_SIMPLE_DENOMINATOR = 10**6
_FLOAT_NOISE = Fraction(1, 10**14)
_MOST_OVERLOAD_TERMS = 2**31
"""The sum of its numerator and denominator, by which the core multiplies times."""


@dataclass(frozen=True, slots=True)
class Model:
    """A variant of the product. Shares may be fractions, per cents or volumes: only their ratios count.

    `times` gives task times by id, and a time of 0 means that the model skips the task. A task that is left out takes
    its own `time`. In `Line.models` no task is left out.
    """

    name: str
    share: Time = 1
    times: Mapping[str, Time] = field(default=FrozenDict(), repr=False)

    def __post_init__(self) -> None:
        as_name(self.name, "a model")
        share = real_number(self.share, f"the share of model {self.name}", MAX_TICKS)
        times = as_dict(self.times, f"the times of model {self.name}", '{"A": 4}')
        object.__setattr__(self, "share", int(share) if share.is_integer() else share)
        object.__setattr__(self, "times", FrozenDict(times))


@dataclass(frozen=True, slots=True)
class Option:
    """Something that only some products have. The take `rate` is their share, from 0 to 1."""

    name: str
    rate: Time

    def __post_init__(self) -> None:
        what = f"the take rate of option {as_name(self.name, 'an option')}"
        object.__setattr__(self, "rate", exact(self.rate, what))
        if self.rate > 1:
            raise InputError(f"{what} is {self.rate}, but must be a share from 0 to 1", place=what)


class Order(NamedTuple):
    """One product that is to be built. `model` is empty on a line without models."""

    id: str
    model: str
    options: tuple[str, ...]


class Mix(NamedTuple):
    """The timings of a line in whole numbers: one for each model, or a single one on a line without models.

    With options, these have the option tasks weighted by their take rates. As many timings follow with every option
    fitted, and with a weight of 0.

    `ticks[timing][row]` is a task's time. The `weights` are the shares in lowest terms. An `overload` of 20% is 1/5.
    """

    weights: list[int]
    ticks: list[list[int]]
    overload: Fraction = Fraction(0)
    has_options: bool = False

    def is_fitted(self, timing: int) -> bool:
        return self.has_options and 2 * timing >= len(self.ticks)

    @property
    def varies(self) -> bool:
        """Whether the models differ in any time. If not, the core takes the line for one without models."""
        return any(ticks != self.ticks[0] for ticks in self.ticks[1:])

    def mean(self, by_model: Sequence[int]) -> Fraction:
        return Fraction(sum(map(mul, self.weights, by_model)), sum(self.weights))

    def cycle(self, finishes: Sequence[int]) -> Fraction:
        """The shortest cycle time that an operator keeps, who finishes the models at these times."""
        if len(finishes) == 1:
            return Fraction(finishes[0])
        return max(self.mean(finishes), max(finishes) / (1 + self.overload))


def whole_weights(shares: Sequence[Time]) -> list[int]:
    """Whole numbers in the ratios of the shares. Ratios that need a sum above `MAX_WEIGHT` are rounded."""
    ratios = [_as_meant(share) for share in shares]
    total = sum(ratios)
    if not total:
        raise InputError("the shares of the models are all 0", place="models")
    parts = [ratio / total for ratio in ratios]
    whole = min(math.lcm(*(part.denominator for part in parts)), MAX_WEIGHT)
    weights = [round(part * whole) for part in parts]
    common = math.gcd(*weights)
    return [weight // common for weight in weights]


def _as_meant(share: Time) -> Fraction:
    """`0.35` is 7/20, and what Python makes of `1 / 3` is a third."""
    written = Fraction(str(share))
    simple = written.limit_denominator(_SIMPLE_DENOMINATOR)
    return simple if abs(simple - written) <= written * _FLOAT_NOISE else written


def overload_limit(value: object) -> Time:
    percent = exact(value, "the overload")
    if percent > MAX_OVERLOAD:
        raise InputError(f"the overload is beyond the limit of {MAX_OVERLOAD:,}%", place="the overload")
    if sum(overload_fraction(percent).as_integer_ratio()) > _MOST_OVERLOAD_TERMS:
        raise InputError(f"the overload of {percent}% has too many digits; round it", place="the overload")
    return percent


def overload_fraction(percent: Time) -> Fraction:
    return Fraction(millionths(percent, "the overload")[0], 100 * FINEST)
