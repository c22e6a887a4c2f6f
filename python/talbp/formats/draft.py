"""A line while it is being read, with the faults found and the things assumed so far."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from talbp.errors import Fault, InputError, InputWarning, refuse
from talbp.formats.options import Options
from talbp.model.balance import Balance
from talbp.model.keywords import LineSettings
from talbp.model.line import Line, Task
from talbp.model.models import Model
from talbp.model.plant import Cell
from talbp.model.restrictions import KINDS, Apart, Closed, Pair, Place, Restriction, SameStation, Synchronous
from talbp.model.shift import Shift
from talbp.units import Time

PairKind = type[SameStation | Apart | Synchronous]

_MOST_FAULTS = 200


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def shown(value: object) -> str:
    """A user's value in quotes, short and on one line."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def refusal(place: str, cause: str) -> InputError:
    fault = Fault(place, cause)
    return InputError(str(fault), faults=[fault])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class PlaceCell(NamedTuple):
    """A cell of fixed or forbidden stations. It is read last, when the names of the stations are known."""

    role: str
    task: str
    cell: Any
    place: str


@dataclass
class Findings:
    """`notes` end up in `Line.source`. `doubts` are warned of, unless the file is refused anyway."""

    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def fault(self, place: str, cause: str) -> None:
        self.faults.append(Fault(place, cause))
        if len(self.faults) >= _MOST_FAULTS:
            refuse([*self.faults, f"reading stopped after {_MOST_FAULTS} faults"], len(self.faults) + 1)

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Record an `InputError` as a fault at this place, and go on."""
        try:
            yield
        except InputError as error:
            self.fault(place, str(error))

    def settle(self) -> None:
        refuse(self.faults, _MOST_FAULTS)
        for doubt in dict.fromkeys(self.doubts):
            warn(doubt)


@dataclass
class Draft(Findings):
    """`sides` is `None` while the file has said nothing of sides. `ordered` keeps arcs and restrictions as given."""

    layout: str = ""
    tasks: list[Task] = field(default_factory=list)
    arcs: list[tuple[str, str]] = field(default_factory=list)
    restrictions: list[Restriction] = field(default_factory=list)
    sides: int | None = None
    stations: int | None = None
    cycle_time: Time | None = None
    models: list[Model] = field(default_factory=list)
    overload: Time = 0
    today: Balance | None = None
    locked: list[str] = field(default_factory=list)
    move_costs: dict[str, Time] = field(default_factory=dict)
    shift: Shift | None = None
    unit: str = ""
    extras: dict[str, dict[str, Cell]] = field(default_factory=dict)
    name: str = ""
    settings: LineSettings = field(default_factory=LineSettings)
    """The other keywords of the line."""
    ordered: bool = False
    places: list[PlaceCell] = field(default_factory=list)

    def finish(self, options: Options, name: str, origin: str) -> Line:
        if options.in_order:
            self.arcs += pairwise(task.id for task in self.tasks)
            self.notes.append("each task follows the one listed before it")
        self.settle()
        self.restrictions += options.closed_stations
        if not self.ordered:
            self._sort()
        sides = self.sides or (2 if any(map(_needs_two_sides, self.restrictions)) else None)
        settings = LineSettings(
            sides=max(sides or 1, options.sides or 1),
            stations=self.stations,
            cycle_time=self.cycle_time,
            restrictions=tuple(self.restrictions),
            models=tuple(self.models),
            overload=self.overload,
            today=self.today,
            locked=tuple(self.locked),
            move_costs=self.move_costs,
            shift=self.shift,
            unit=self.unit,
            extras=self.extras,
            name=self.name or name,
        )
        line = Line(self.tasks, self.arcs, **(settings | self.settings))
        if options.sides == 1 and line.sides == 2:
            line = line.replace(sides=1)
        # `source` counts what validation kept, and is not worth validating the line a second time.
        object.__setattr__(line, "source", self._source(line, origin, assumed=not (sides or options.sides)))
        return line

    def _sort(self) -> None:
        """One order for every layout, so that the same line from two files compares equal."""
        row = {task.id: number for number, task in enumerate(self.tasks)}
        count = len(self.tasks)
        self.arcs.sort(key=lambda arc: row.get(arc[0], 0) * count + row.get(arc[1], 0))

        def key(rule: Restriction) -> tuple[int, list[int], tuple[Place, ...], str]:
            rows = [row.get(task, 0) for task in rule.tasks]
            return KINDS.index(type(rule)), rows, rule.named_places, getattr(rule, "name", "")

        kept: dict[Restriction, None] = {}
        for rule in sorted(self.restrictions, key=key):
            if not (isinstance(rule, Pair) and type(rule)(rule.second, rule.first) in kept):
                kept[rule] = None
        self.restrictions = list(kept)

    def _source(self, line: Line, origin: str, assumed: bool) -> str:
        counts = {"task": len(line.tasks), "arc": len(line.precedence), "restriction": len(line.restrictions)}
        facts = [counted(count, noun) for noun, count in counts.items()]
        facts += [counted(len(line.models), "model")] if line.models else []
        facts += [counted(line.stations, "station")] if line.stations else []
        facts += [f"cycle time {line.cycle_time}"] if line.cycle_time else []
        facts += [f"overload {line.overload}%"] if line.overload else []
        sides = "two-sided" if line.sides == 2 else "one-sided"
        sides += ", as there is no side information (--sides 2 overrides that)" if assumed else ""
        parts = [f"Read {origin} ({self.layout}): {', '.join(facts)}", sides, *dict.fromkeys(self.notes)]
        return " ".join("; ".join(parts).split())


def _needs_two_sides(rule: Restriction) -> bool:
    """To close only the left side would make no sense on a line that has no other."""
    return rule.needs_two_sides or (isinstance(rule, Closed) and rule.side != "E")
