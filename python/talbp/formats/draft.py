"""A line while it is being read, with the faults found and the things assumed so far."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from talbp.errors import InputError, InputWarning, refuse
from talbp.formats.options import Options
from talbp.model.line import Line, Task
from talbp.model.restrictions import Apart, Closed, Fixed, Pair, Restriction, SameStation, Synchronous
from talbp.units import Time

PairKind = type[SameStation | Apart | Synchronous]

_KINDS = (Fixed, SameStation, Apart, Synchronous, Closed)
_MOST_FAULTS = 200


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def shown(value: object) -> str:
    """A user's value in quotes, short and on one line."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def some(items: Iterable[object], most: int = 8) -> str:
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@dataclass
class Findings:
    """`notes` end up in `Line.source`. `doubts` are warned of, unless the file is refused anyway."""

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def fault(self, place: str, cause: str) -> None:
        self.faults.append(f"{place}: {cause}" if place else cause)
        if len(self.faults) >= _MOST_FAULTS:
            raise InputError("\n".join([*self.faults, f"reading stopped after {_MOST_FAULTS} faults"]))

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
    name: str = ""
    ordered: bool = False

    def finish(self, options: Options, name: str, origin: str) -> Line:
        self.settle()
        self.restrictions += options.closed_stations
        if not self.ordered:
            self._sort()
        sides = self.sides or (2 if any(map(_needs_two_sides, self.restrictions)) else None)
        line = Line(
            tuple(self.tasks),
            tuple(self.arcs),
            sides=max(sides or 1, options.sides or 1),
            stations=self.stations,
            cycle_time=self.cycle_time,
            restrictions=tuple(self.restrictions),
            name=self.name or name,
        )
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

        def key(rule: Restriction) -> tuple[int, list[int], Sequence[object]]:
            places = rule.places if isinstance(rule, Fixed) else ()
            rest = (rule.station, rule.side) if isinstance(rule, Closed) else places
            return _KINDS.index(type(rule)), [row.get(task, 0) for task in rule.tasks], rest

        kept: dict[Restriction, None] = {}
        for rule in sorted(self.restrictions, key=key):
            if not (isinstance(rule, Pair) and type(rule)(rule.second, rule.first) in kept):
                kept[rule] = None
        self.restrictions = list(kept)

    def _source(self, line: Line, origin: str, assumed: bool) -> str:
        counts = {"task": len(line.tasks), "arc": len(line.precedence), "restriction": len(line.restrictions)}
        facts = [counted(count, noun) for noun, count in counts.items()]
        facts += [counted(line.stations, "station")] if line.stations else []
        facts += [f"cycle time {line.cycle_time}"] if line.cycle_time else []
        sides = "two-sided" if line.sides == 2 else "one-sided"
        sides += ", as there is no side information (--sides 2 overrides that)" if assumed else ""
        parts = [f"Read {origin} ({self.layout}): {', '.join(facts)}", sides, *dict.fromkeys(self.notes)]
        return " ".join("; ".join(parts).split())


def _needs_two_sides(rule: Restriction) -> bool:
    if isinstance(rule, Fixed):
        return any(place.side == "R" for place in rule.places)
    return isinstance(rule, Synchronous) or (isinstance(rule, Closed) and rule.side != "E")
