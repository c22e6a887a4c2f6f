"""What one integer model is asked: the line in steps of its times' common divisor, and where each task may go."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import chain
from typing import NamedTuple

from talbp import _native
from talbp.model.line import Line
from talbp.model.restrictions import Distance, Restriction
from talbp.solving import bridge

MOST_STEPS = 2**40
"""Of work. The model multiplies it by stations and adds it up over tasks, which must fit 64 bits."""
MOST_PLACES = 200_000
"""Pairs of a task and a station, each of them a variable."""
MOST_ARCS = 100_000
MOST_ORDERINGS = 200_000
"""With models, pairs of tasks that may meet in a station, counted for each model."""
MOST_PRESOLVED = 2**30
"""With sums beyond 32 bits, the presolve of OR-Tools has been seen to cut off valid balances."""

Workplace = tuple[int, int]
"""A mated-station from 0, and a side: 0 is left."""


class TooLargeError(Exception):
    def __init__(self, count: str, limit: int) -> None:
        super().__init__(f"the integer model of this line would have {count}, more than its limit of {limit:,}")


class Home(NamedTuple):
    """Where a task is today, and what it costs to move it."""

    workplace: Workplace
    cost: int


@dataclass(frozen=True)
class Problem:
    """`cycle_time` is in ticks. `homes` holds the tasks by row, and `moves` caps the summed costs."""

    line: Line
    rules: Sequence[Restriction]
    most_stations: int | None = None
    cycle_time: Fraction | None = None
    operators: int | None = None
    moves: int | None = None
    homes: Mapping[int, Home] = field(default_factory=dict)

    @cached_property
    def stations(self) -> int:
        return min(self.most_stations or self.enough_stations, self.enough_stations)

    @cached_property
    def enough_stations(self) -> int:
        """More never help.

        After the last mated-station that is named, an empty one can be taken out unless a least distance spans it.
        """
        named = [place.last for rule in self.rules for place in rule.named_places]
        named += [home.workplace[0] + 1 for home in self.homes.values()]
        gaps = [rule.min for rule in self.rules if isinstance(rule, Distance)]
        manned = min(len(self.line.tasks), self.operators or len(self.line.tasks))
        return max(named, default=0) + min(manned + sum(gaps), manned * max([1, *gaps]))

    @cached_property
    def step(self) -> int:
        return math.gcd(*chain(*self.line._mix.ticks)) or 1

    @cached_property
    def times(self) -> list[list[int]]:
        """In steps, by model and task."""
        return [[time // self.step for time in ticks] for ticks in self.line._mix.ticks]

    @cached_property
    def stretch(self) -> Fraction:
        """How many cycle times one model may take. At 1, every model fits, and so does their mean."""
        return 1 + self.line._mix.overload if len(self.times) > 1 else Fraction(1)

    @cached_property
    def parts(self) -> int:
        """Every cycle time is a whole number of these parts of a step."""
        return 1 if self.stretch == 1 else math.lcm(sum(self.line._mix.weights), self.stretch.numerator)

    @cached_property
    def cycle(self) -> int:
        """The longest cycle time, in parts. Both operators never wait at once, so none needs more than all the work."""
        enough = max(map(sum, self.times)) * self.parts
        return enough if self.cycle_time is None else min(enough, math.floor(self.cycle_time * self.parts / self.step))

    @cached_property
    def latest(self) -> int:
        """In steps: no task of any model ends after it."""
        return min(math.floor(self.cycle * self.stretch / self.parts), max(map(sum, self.times)))

    @cached_property
    def arcs(self) -> list[tuple[int, int]]:
        return list(zip(self.line._indexed.before, self.line._indexed.after, strict=True))

    @cached_property
    def order(self) -> list[int]:
        """The tasks, each after its predecessors."""
        sorter = TopologicalSorter[int](dict.fromkeys(range(len(self.line.tasks)), ()))
        for before, after in self.arcs:
            sorter.add(after, before)
        return list(sorter.static_order())

    @property
    def may_be_presolved(self) -> bool:
        row = self.line._indexed.row
        sums = [max(map(sum, self.times)) * self.parts, self.latest * self.stations * self.line.sides]
        sums += [sum(rule.for_core(row).values) for rule in self.rules]
        sums.append(sum(home.cost for home in self.homes.values()))
        return max(sums) <= MOST_PRESOLVED

    def ensure_size(self) -> None:
        count, models = len(self.line.tasks), len(self.times)
        places = count * self.stations * self.line.sides * models
        if (work := max(map(sum, self.times)) * self.parts) > MOST_STEPS:
            digits = "times, shares and an overload" if self.parts > 1 else "times"
            raise TooLargeError(f"{work:,} steps of time ({digits} with fewer digits make fewer)", MOST_STEPS)
        if places > MOST_PLACES:
            raise TooLargeError(
                f"{places:,} pairs of a task and a station{' over all models' * (models > 1)}", MOST_PLACES
            )
        if len(self.arcs) > MOST_ARCS:
            raise TooLargeError(f"{len(self.arcs):,} arcs", MOST_ARCS)
        if models > 1 and self.line.sides == 2 and (pairs := math.comb(count, 2) * models) > MOST_ORDERINGS:
            raise TooLargeError(f"{pairs:,} pairs of tasks over all models", MOST_ORDERINGS)

    def workplaces(self, narrow: bool) -> list[list[Workplace]]:
        """For each task, the stations on its side; with `narrow`, only those that the core's bounds leave it."""
        windows = self._windows() if narrow else [range(self.stations)] * len(self.line.tasks)
        return [
            [(station, side) for station in window for side in self.sides(task.side)]
            for task, window in zip(self.line.tasks, windows, strict=True)
        ]

    def sides(self, letter: str) -> range:
        return range(int(letter == "R"), 1 if letter == "L" else self.line.sides)

    def _windows(self) -> list[range]:
        """Each model must fit by itself, so a task lies in the window that each gives it."""
        plain = bridge.plain_line(self.line, self.rules)
        by_model = []
        for times in self.times:
            alone = _native.Line(plain._replace(models=[(1, times)]))
            by_model.append(_native.reachable_stations(alone, self.latest, self.stations) or [(0, 0)] * len(times))
        return [
            range(max(first for first, _ in own), min(end for _, end in own)) for own in zip(*by_model, strict=True)
        ]
