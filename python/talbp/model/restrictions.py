"""The kinds of restriction. Tasks are named by id, and stations count from 1."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple, Self, get_args

from talbp.errors import InputError, in_words, some
from talbp.limits import MAX_COUNT, MAX_STATIONS, MAX_TICKS
from talbp.model.frozen import FrozenDict, as_dict, as_name, as_tasks
from talbp.model.places import SIDE_WORDS, Place, Places, Workplace, as_places
from talbp.units import Scale, Time, exact, in_ticks, whole_number

Helpers = Iterable[tuple[str, Workplace]]
"""A task and a workplace for each helper."""
PlaceMap = Callable[[Place], Iterable[Place]]


class CoreRule(NamedTuple):
    """A restriction as the core takes it: tasks by row, mated-stations from 0, and whole numbers.

    `values` has an entry for each of `tasks`, or none.
    """

    kind: str
    tasks: Sequence[int] = ()
    places: Sequence[tuple[int, int, str]] = ()
    limits: Sequence[int] = ()
    values: Sequence[int] = ()


class Use(NamedTuple):
    """What a station uses of something that is limited. `tools` names the tools that it needs for that."""

    name: str
    amount: Time
    limit: Time
    tools: tuple[str, ...] = ()

    @property
    def is_over(self) -> bool:
        return self.amount > self.limit


class Rule:
    """The base of the kinds. `str` gives the rule as a clause to which ", but ..." can be added."""

    __slots__ = ()

    kind: ClassVar[str]
    """The name of the kind in JSON."""
    label: ClassVar[str]
    """The name of the kind in a report."""

    @property
    @abstractmethod
    def tasks(self) -> tuple[str, ...]:
        """The tasks that it names, each once."""

    @abstractmethod
    def renamed(self, name: Callable[[Any], str]) -> Self:
        """The same rule, with `name(task)` for each task."""

    @abstractmethod
    def for_core(self, row: Mapping[str, int]) -> CoreRule: ...

    @property
    def named_places(self) -> tuple[Place, ...]:
        return ()

    @property
    def needs_two_sides(self) -> bool:
        return any(place.side == "R" for place in self.named_places)

    def with_places(self, change: PlaceMap) -> Self:
        """The same rule, with `change(place)` for each place."""
        return self

    def fault(self, positions: Sequence[str]) -> str | None:
        """Why this rule makes no sense on a line with these positions."""
        for place in self.named_places:
            if place.side == "R" and len(positions) == 1:
                return "the line is one-sided and has no right side"
            if place.side != "E" and place.side not in positions:
                return f"the line has no position {place.side}"
        return None

    def without_sides(self) -> Self | None:
        """What is left of the rule when its line is made one-sided."""
        return self

    def among(self, kept: Container[str]) -> Self | None:
        """What the rule asks of a line that has only these tasks. It follows from the whole rule."""
        return self if all(task in kept for task in self.tasks) else None

    def uses(self, station_of: Mapping[str, Workplace], helpers: Helpers = ()) -> dict[Workplace, Use]:
        """What each workplace uses against this rule's limit, if it limits something. The others use none."""
        return {}

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)


def core_places(places: Iterable[Place]) -> list[tuple[int, int, str]]:
    return [(place.first - 1, place.last - 1, place.side) for place in places]


@dataclass(frozen=True, slots=True, init=False)
class Positional(Rule):
    task: str
    places: tuple[Place, ...]

    _without_places: ClassVar[str]

    def __init__(self, task: str, places: Places) -> None:
        self._set(task=task, places=as_places(places))
        if not self.places:
            raise InputError(f"task {task} {self._without_places}", place=f"task {task}")

    @property
    def tasks(self) -> tuple[str, ...]:
        return (self.task,)

    @property
    def named_places(self) -> tuple[Place, ...]:
        return self.places

    def renamed(self, name: Callable[[Any], str]) -> Self:
        return type(self)(name(self.task), self.places)

    def with_places(self, change: PlaceMap) -> Self:
        return type(self)(self.task, [new for place in self.places for new in change(place)])

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        return CoreRule(type(self).__name__, [row[self.task]], core_places(self.places))


class Fixed(Positional):
    """Positional: the task is at one of these places, given as `2`, `[1, 3]`, `"2L"` or `"2-4"`."""

    __slots__ = ()
    kind = "fixed"
    label = "Fixed station"
    _without_places = "is fixed, but to no station"

    def without_sides(self) -> Self:
        return type(self)(self.task, [place._replace(side="E") for place in self.places])

    def __str__(self) -> str:
        return f"{self.task} is fixed to station {' or '.join(map(str, self.places))}"


class Forbidden(Positional):
    """The task is at none of these places, given as `2`, `[1, 3]`, `"2L"` or `"2-4"`."""

    __slots__ = ()
    kind = "forbidden"
    label = "Forbidden station"
    _without_places = "has forbidden stations, but none is named"

    def without_sides(self) -> Self | None:
        whole = [place for place in self.places if place.side == "E"]
        for left in (place for place in self.places if place.side == "L"):
            for right in (place for place in self.places if place.side == "R"):
                both = Place(max(left.first, right.first), min(left.last, right.last))
                if both.first <= both.last:
                    whole.append(both)
        return type(self)(self.task, whole) if whole else None

    def __str__(self) -> str:
        return f"{self.task} may not be in station {' or '.join(map(str, self.places))}"


@dataclass(frozen=True, slots=True, init=False)
class Closed(Rule):
    """Nobody can work at this position of this station, given by number or by name. The side `E` closes all."""

    place: Place

    kind = "closed"
    label = "Closed station"

    def __init__(self, station: int | str | Place, side: str = "E") -> None:
        if not isinstance(side, str):
            raise InputError(f"the closed side of station {station} is {side!r}, not a position or E")
        if isinstance(station, str) and side != "E":
            station, side = f"{station} {side}", "E"
        place = _one(as_places(station))
        self._set(place=place if side == "E" else place._replace(side=side))

    @property
    def station(self) -> int:
        return self.place.first

    @property
    def side(self) -> str:
        return self.place.side

    @property
    def tasks(self) -> tuple[str, ...]:
        return ()

    @property
    def named_places(self) -> tuple[Place, ...]:
        return (self.place,)

    def with_places(self, change: PlaceMap) -> Self:
        return type(self)(_one(tuple(change(self.place))))

    def without_sides(self) -> Self | None:
        return self if self.side == "E" else None

    def renamed(self, name: Callable[[Any], str]) -> Self:
        return self

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        return CoreRule("Closed", places=core_places(self.named_places))

    def __str__(self) -> str:
        if self.side in ("L", "R"):
            return f"the {SIDE_WORDS[self.side]} side of station {self.station} is closed"
        return f"station {self.place} is closed"


def _one(places: Sequence[Place]) -> Place:
    if len(places) != 1 or places[0].first != places[0].last:
        raise InputError(f"Closed takes one station, not {some(places)}")
    return places[0]


@dataclass(frozen=True, slots=True)
class TwoTasks(Rule):
    first: str
    second: str

    @property
    def tasks(self) -> tuple[str, ...]:
        return (self.first, self.second)

    def renamed(self, name: Callable[[Any], str]) -> Self:
        return replace(self, first=name(self.first), second=name(self.second))

    def fault(self, positions: Sequence[str]) -> str | None:
        return "a task cannot be its own partner" if self.first == self.second else None


class Pair(TwoTasks):
    """A rule that is all said by its kind and its two tasks, in either order."""

    __slots__ = ()
    rule: ClassVar[str]

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        return CoreRule(type(self).__name__, [row[self.first], row[self.second]])

    def __str__(self) -> str:
        return f"{self.first} and {self.second} must {self.rule}"


class SameStation(Pair):
    """Positive zoning: the same mated-station and the same side."""

    __slots__ = ()
    kind = "same_station"
    label = "Same station"
    rule = "share one station"


class Apart(Pair):
    """Negative zoning: different mated-stations."""

    __slots__ = ()
    kind = "apart"
    label = "Apart"
    rule = "be in different mated-stations"


class Synchronous(Pair):
    """The same start, on opposite sides of one mated-station."""

    __slots__ = ()
    kind = "synchronous"
    label = "Synchronous"
    rule = "start together on opposite sides"

    @property
    def needs_two_sides(self) -> bool:
        return True

    def fault(self, positions: Sequence[str]) -> str | None:
        if len(positions) == 1 and self.first != self.second:
            return "the line is one-sided: a synchronous pair needs two operators who face each other"
        return super().fault(positions)


@dataclass(frozen=True, slots=True)
class Distance(TwoTasks):
    """The mated-stations of the two tasks differ by at least `min` and at most `max`, either way round."""

    min: int = 0
    max: int | None = None

    kind = "distance"
    label = "Distance"

    def __post_init__(self) -> None:
        what = f"distance of {self.first} and {self.second}"
        self._set(min=whole_number(0 if self.min is None else self.min, f"the least {what}", 0, MAX_STATIONS))
        if self.max is None:
            return
        self._set(max=whole_number(self.max, f"the greatest {what}", 0, MAX_STATIONS))
        if self.min > self.max:
            cause = f"the least {what} is {self.min}, which is above the greatest, {self.max}"
            raise InputError(cause, place=f"the {what}")

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        limits = [self.min] if self.max is None else [self.min, self.max]
        return CoreRule("Distance", [row[self.first], row[self.second]], limits=limits)

    def __str__(self) -> str:
        if self.max == 0:
            return f"{self.first} and {self.second} must be in the same mated-station"
        if self.max is None:
            span = f"at least {self.min}"
        elif self.min == self.max:
            span = f"exactly {self.max}"
        else:
            span = f"{self.min} to {self.max}" if self.min else f"at most {self.max}"
        noun = "mated-station" if (self.max or self.min) == 1 else "mated-stations"
        return f"{self.first} and {self.second} must be {span} {noun} apart"


@dataclass(frozen=True, slots=True, init=False)
class Capacity(Rule):
    """The `amounts` of the tasks of one operator sum to at most `max`, or to the first limit `at` that place.

    A task that `amounts` leaves out has none. For `Line.from_arrays`, the amounts may be an array, one a task.
    """

    name: str
    max: Time
    amounts: Mapping[str, Time]
    at: Mapping[Place, Time]
    _scale: Scale = field(init=False, repr=False, compare=False)
    _ticks: list[int] = field(init=False, repr=False, compare=False)

    kind = "capacity"
    label = "Capacity"

    def __init__(
        self, name: str, max: Time, amounts: Mapping[Any, Time] | Iterable[Time], at: Mapping[Any, Time] | None = None
    ) -> None:
        self._set(name=as_name(name, "a capacity"), max=exact(max, f"the limit of {name}"))
        by_place: dict[Place, Time] = {}
        for places, most in as_dict({} if at is None else at, f"the limits of {name}", '{"2": 3}').items():
            for place in as_places(places):
                by_place.setdefault(place, exact(most, f"the limit of {name} at {place}"))
        self._set(at=FrozenDict(by_place))
        if isinstance(amounts, list | tuple) or (getattr(amounts, "ndim", 0) == 1 and not hasattr(amounts, "items")):
            amounts = dict(enumerate(amounts))
        given = as_dict(amounts, f"the amounts of {name}", '{"A": 4}')
        scale, ticks = in_ticks(given, lambda task: f"the {name} of task {task}")
        if sum(ticks) > MAX_TICKS:
            raise InputError(f"the amounts of {name} add up to more than the limit of 2^53 steps", place=name)
        kept = {task: scale.time(amount) for task, amount in zip(given, ticks, strict=True) if amount}
        self._set(amounts=FrozenDict(kept), _scale=scale, _ticks=[amount for amount in ticks if amount])

    @property
    def tasks(self) -> tuple[str, ...]:
        return tuple(self.amounts)

    def renamed(self, name: Callable[[Any], str]) -> Self:
        return type(self)(self.name, self.max, {name(task): amount for task, amount in self.amounts.items()}, self.at)

    def among(self, kept: Container[str]) -> Self | None:
        amounts = {task: amount for task, amount in self.amounts.items() if task in kept}
        return type(self)(self.name, self.max, amounts, self.at) if amounts else None

    @property
    def named_places(self) -> tuple[Place, ...]:
        return tuple(self.at)

    def with_places(self, change: PlaceMap) -> Self:
        if not self.at:
            return self
        by_place: dict[Place, Time] = {}
        for place, most in self.at.items():
            by_place.update((new, most) for new in change(place) if new not in by_place)
        return type(self)(self.name, self.max, self.amounts, by_place)

    def without_sides(self) -> Self:
        return self.with_places(lambda place: [place] if place.side == "E" else [])

    def limit_at(self, station: int, position: str) -> Time:
        return next((most for place, most in self.at.items() if place.holds(station, position)), self.max)

    def uses(self, station_of: Mapping[str, Workplace], helpers: Helpers = ()) -> dict[Workplace, Use]:
        sums: dict[Workplace, int] = defaultdict(int)
        for workplace, amount in zip(map(station_of.get, self.amounts), self._ticks, strict=True):
            if workplace is not None:
                sums[workplace] += amount
        for task, workplace in helpers:
            if task in self.amounts:
                sums[workplace] += self._scale.ticks(self.amounts[task], "an amount")
        return {at: Use(self.name, self._scale.time(total), self.limit_at(*at)) for at, total in sums.items()}

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        """The usual limit comes first, and then one for each place."""
        limits = [min(self._scale.ticks(most, "a limit"), MAX_TICKS) for most in (self.max, *self.at.values())]
        return CoreRule("Capacity", [row[task] for task in self.amounts], core_places(self.at), limits, self._ticks)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.name, self.max, dict(self.amounts), dict(self.at))

    def __str__(self) -> str:
        others = some(f"{most} at {place}" for place, most in self.at.items())
        return f"{self.name} is limited to {self.max} in each station" + (f" ({others})" if others else "")


@dataclass(frozen=True, slots=True, init=False)
class Tool(Rule):
    """The `tasks` that need this tool stand in at most `count` workplaces, and only `at` the places that have it.

    A `shared` tool serves all positions of its station, so that its count limits stations.
    """

    name: str
    count: int | None
    tasks: tuple[str, ...] = field()
    at: tuple[Place, ...]
    shared: bool

    kind = "tool"
    label = "Tool"

    def __init__(
        self, name: str, count: int | None = None, tasks: Iterable[Any] = (), at: Places = (), shared: bool = False
    ) -> None:
        self._set(
            name=as_name(name, "a tool"),
            count=None if count is None else whole_number(count, f"the count of {name}", 1, MAX_COUNT),
            tasks=as_tasks(tasks, f"the tasks of {name}"),
            at=as_places(at),
            shared=bool(shared),
        )
        if count is None and not self.at:
            raise InputError(f"the {name} needs a count, or the places at which it is installed", place=name)

    @property
    def named_places(self) -> tuple[Place, ...]:
        return self.at

    def renamed(self, name: Callable[[Any], str]) -> Self:
        return replace(self, tasks=tuple(map(name, self.tasks)))

    def with_places(self, change: PlaceMap) -> Self:
        return replace(self, at=tuple(new for place in self.at for new in change(place))) if self.at else self

    def without_sides(self) -> Self:
        return self.with_places(lambda place: [place._replace(side="E")])

    def among(self, kept: Container[str]) -> Self | None:
        tasks = tuple(task for task in self.tasks if task in kept)
        return replace(self, tasks=tasks) if tasks else None

    def uses(self, station_of: Mapping[str, Workplace], helpers: Helpers = ()) -> dict[Workplace, Use]:
        """The limit is the whole line's, so each workplace that needs the tool shows how many tools are in use."""
        if self.count is None:
            return {}
        holders = dict.fromkeys(station_of[task] for task in self.tasks if task in station_of)
        in_use = len({station for station, _ in holders}) if self.shared else len(holders)
        return dict.fromkeys(holders, Use(self.name, in_use, self.count, (self.name,)))

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        """Without a count, there are no limits."""
        rows, limits = [row[task] for task in self.tasks], [] if self.count is None else [self.count]
        return CoreRule("SharedTool" if self.shared else "Tool", rows, core_places(self.at), limits)

    def __str__(self) -> str:
        if len(self.tasks) > 1:
            need = f"tasks {in_words(self.tasks)} need"
        else:
            need = f"task {self.tasks[0]} needs" if self.tasks else "no task needs"
        clauses = [f"{need} the {'shared ' if self.shared else ''}{self.name}"]
        if self.at:
            clauses.append(f"which is installed at {in_words(self.at)}")
        if self.count is not None:
            clauses.append(f"of which there {'is' if self.count == 1 else 'are'} {self.count}")
        return ", ".join(clauses)


@dataclass(frozen=True, slots=True, init=False)
class ToolsPerStation(Rule):
    """No station needs more than `max` different tools. `tools` gives, for each tool, the tasks that need it."""

    max: int
    tools: Mapping[str, tuple[str, ...]]

    kind = "tools_per_station"
    label = "Tools per station"

    def __init__(self, max: int, tools: Mapping[str, Iterable[Any]]) -> None:
        given = as_dict(tools, "the tools", '{"drill": ["A", "B"]}')
        named = {as_name(tool, "a tool"): as_tasks(tasks, f"the tasks of {tool}") for tool, tasks in given.items()}
        self._set(max=whole_number(max, "the number of tools per station", 1, MAX_COUNT), tools=FrozenDict(named))

    @property
    def tasks(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(task for tasks in self.tools.values() for task in tasks))

    def renamed(self, name: Callable[[Any], str]) -> Self:
        return type(self)(self.max, {tool: map(name, tasks) for tool, tasks in self.tools.items()})

    def among(self, kept: Container[str]) -> Self | None:
        fewer = {tool: [task for task in tasks if task in kept] for tool, tasks in self.tools.items()}
        needed = {tool: tasks for tool, tasks in fewer.items() if tasks}
        return type(self)(self.max, needed) if needed else None

    def uses(self, station_of: Mapping[str, Workplace], helpers: Helpers = ()) -> dict[Workplace, Use]:
        held: dict[Workplace, list[str]] = defaultdict(list)
        for tool, tasks in self.tools.items():
            for station in dict.fromkeys(station_of[task] for task in tasks if task in station_of):
                held[station].append(tool)
        return {station: Use("tools", len(tools), self.max, tuple(tools)) for station, tools in held.items()}

    def for_core(self, row: Mapping[str, int]) -> CoreRule:
        """A task is listed once for each of its tools, with that tool's number as its value."""
        tasks = [row[task] for tasks in self.tools.values() for task in tasks]
        numbers = [number for number, tasks in enumerate(self.tools.values()) for _ in tasks]
        return CoreRule("ToolsPerStation", tasks, limits=[self.max], values=numbers)

    def __str__(self) -> str:
        return f"a station may hold at most {self.max} {'tool' if self.max == 1 else 'different tools'}"


Restriction = (
    Fixed | SameStation | Apart | Synchronous | Closed | Distance | Forbidden | Capacity | Tool | ToolsPerStation
)
KINDS: tuple[type[Restriction], ...] = get_args(Restriction)
