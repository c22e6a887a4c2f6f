"""The time between two tasks that one operator does in a row: set-ups by pair, and changeovers by class."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from talbp.errors import Fault, InputError, some
from talbp.limits import MAX_SETUPS, at_most
from talbp.model.frozen import FrozenDict, as_dict, as_name
from talbp.units import Scale, Time, exact, exact_values

Pairs = Mapping[tuple[str, str], Time]


@dataclass(frozen=True, slots=True)
class Setups:
    """Times by (task before, task after). A pair that is not listed has none.

    A `forward` set-up lies between two tasks on one product, and a `backward` one between an operator's last task and
    the first on the next product.
    """

    forward: Pairs = field(default=FrozenDict(), repr=False)
    backward: Pairs = field(default=FrozenDict(), repr=False)

    def __post_init__(self) -> None:
        for way in ("forward", "backward"):
            times = _pairs(getattr(self, way), f"the {way} set-up")
            object.__setattr__(self, way, FrozenDict((pair, time) for pair, time in times.items() if time))

    def among(self, kept: Container[str]) -> "Setups":
        def fewer(times: Pairs) -> Pairs:
            return {(a, b): time for (a, b), time in times.items() if a in kept and b in kept}

        return Setups(fewer(self.forward), fewer(self.backward))


@dataclass(frozen=True, slots=True)
class Changeover:
    """A set-up, forward and backward, between tasks of different `classes`, such as zones or tools.

    It takes what the matrix `times` gives for (class before, class after), or else the flat `time`. Under a matrix
    every task needs a class. Without one, the tasks that have no class form a class of their own.
    """

    name: str
    classes: Mapping[str, str] = field(repr=False)
    times: Pairs = field(default=FrozenDict(), repr=False)
    time: Time = 0

    def __post_init__(self) -> None:
        what = f"the {as_name(self.name, 'a changeover')}"
        classes = as_dict(self.classes, f"the classes of {what}", '{"A": "front"}')
        for task, name in classes.items():
            if not isinstance(name, str | None):
                raise InputError(f"the class of task {task} in {what} must be text, not {name!r}", place=f"task {task}")
        times = _pairs(self.times or {}, what)
        for (before, after), time in times.items():
            if before == after and time:
                cause = f"{what} from {before} to {after} is {time}, but staying in a class takes no time"
                raise InputError(cause, place=what)
        object.__setattr__(self, "classes", FrozenDict((task, name) for task, name in classes.items() if name))
        object.__setattr__(self, "times", FrozenDict(times))
        object.__setattr__(self, "time", exact(self.time or 0, f"the time of {what}"))

    def among(self, kept: Container[str]) -> "Changeover":
        classes = {task: name for task, name in self.classes.items() if task in kept}
        return Changeover(self.name, classes, self.times, self.time)


class ChangeoverTicks(NamedTuple):
    """`classes` holds each row's class as a number from 0, and `times` the listed pairs of those numbers."""

    name: str
    classes: list[int]
    times: dict[tuple[int, int], int]
    time: int

    def between(self, before: int, after: int) -> int:
        one, other = self.classes[before], self.classes[after]
        return 0 if one == other else self.times.get((one, other), self.time)


class SetupTicks(NamedTuple):
    """All set-ups of a line, by row and in ticks."""

    forward: dict[tuple[int, int], int]
    backward: dict[tuple[int, int], int]
    changeovers: list[ChangeoverTicks]

    @property
    def longest(self) -> int:
        """No pair of tasks has more."""
        listed = max([0, *self.forward.values(), *self.backward.values()])
        return listed + sum(max([change.time, *change.times.values()]) for change in self.changeovers)


def setup_times(setups: Setups | None, changeovers: Iterable[Changeover]) -> set[Time]:
    times = {*setups.forward.values(), *setups.backward.values()} if setups else set()
    return times.union(*({change.time, *change.times.values()} for change in changeovers))


def setup_ticks(
    setups: Setups | None, changeovers: Sequence[Changeover], row: Mapping[str, int], scale: Scale
) -> SetupTicks:
    ticks = {time: scale.ticks(time, "a set-up") for time in setup_times(setups, changeovers)}

    def numbered(times: Pairs, number: Mapping[Any, int]) -> dict[tuple[int, int], int]:
        return {(number[a], number[b]): ticks[time] for (a, b), time in times.items() if a in number and b in number}

    def by_class(change: Changeover) -> ChangeoverTicks:
        number: dict[str | None, int] = {}
        classes = [number.setdefault(change.classes.get(task), len(number)) for task in row]
        return ChangeoverTicks(change.name, classes, numbered(change.times, number), ticks[change.time])

    listed = setups or Setups()
    return SetupTicks(numbered(listed.forward, row), numbered(listed.backward, row), list(map(by_class, changeovers)))


def setup_faults(setups: Setups | None, changeovers: Iterable[Changeover], row: Mapping[str, int]) -> Iterator[Fault]:
    named = dict.fromkeys(task for pair in (*setups.forward, *setups.backward) for task in pair) if setups else {}
    if unknown := [repr(task) for task in named if task not in row]:
        yield Fault("setups", f"the set-ups name the unknown task {some(unknown)}")
    for number, change in enumerate(changeovers):
        place = f"changeovers[{number}]"
        if unknown := [repr(task) for task in change.classes if task not in row]:
            yield Fault(place, f"the {change.name} names the unknown task {some(unknown)}")
        if not change.times:
            continue
        if blank := [task for task in row if task not in change.classes]:
            yield Fault(place, f"the {change.name} has a matrix, so every task needs a class; {some(blank)} has none")
        listed = {name for pair in change.times for name in pair}
        users = {name: task for task, name in reversed(list(change.classes.items())) if name not in listed}
        for name, task in reversed(users.items()):
            yield Fault(place, f"the matrix of the {change.name} lacks {name!r}, the class of task {task}")


def _pairs(given: object, what: str) -> dict[tuple[str, str], Time]:
    times = as_dict(given, f"the times of {what}", '{("A", "B"): 3}')
    at_most(len(times), MAX_SETUPS, f"pairs of {what}")
    for pair in times:
        if not (isinstance(pair, tuple) and len(pair) == 2 and isinstance(pair[0], str) and isinstance(pair[1], str)):
            raise InputError(f"{pair!r} in {what} is not a pair of texts, before and after", place=what)
    return exact_values(times, lambda pair: f"{what} from {pair[0]} to {pair[1]}")
