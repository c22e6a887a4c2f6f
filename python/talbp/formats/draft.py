"""A line while it is being read, with the faults, the questions and the assumptions so far."""

import shlex
import warnings
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from talbp.errors import Fault, InputError, InputWarning, counted, refuse
from talbp.formats.options import Options
from talbp.limits import MAX_STATIONS, at_most
from talbp.model.balance import Balance
from talbp.model.keywords import LineSettings
from talbp.model.line import Line, Task
from talbp.model.models import Model
from talbp.model.places import Layout, Place
from talbp.model.plant import Cell
from talbp.model.restrictions import KINDS, Closed, Pair, Restriction
from talbp.model.shift import Shift
from talbp.units import Time

if TYPE_CHECKING:
    from talbp.formats.mapping import Mapping

_MOST_FAULTS = 200


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def warned(line: Line) -> Line:
    for doubt in line.warnings:
        warn(doubt)
    return line


def shown(value: object) -> str:
    """A user's value in quotes, short and on one line."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def refusal(place: str, cause: str) -> InputError:
    fault = Fault(place, cause)
    return InputError(str(fault), faults=[fault])


class Choice(NamedTuple):
    """One answer to a question, and the reading flags that give it."""

    label: str
    flags: tuple[str, ...]


def ignoring(name: str) -> Choice:
    return Choice("leave it out", ("--ignore", name))


class Question(NamedTuple):
    """Something that would change the answer, and that the file does not settle."""

    place: str
    text: str
    choices: tuple[Choice, ...]

    def as_fault(self) -> Fault:
        answers = " or ".join(shlex.join(choice.flags) for choice in self.choices)
        return Fault(self.place, f"{self.text}{' Give' if self.text.endswith('?') else '. Give'} {answers}")


NO_ORDER = Question(
    "",
    "the table says nothing of precedence. Are its rows the process, or are its tasks independent?",
    (Choice("the rows are the process", ("--in-order",)), Choice("the tasks are independent", ("--any-order",))),
)


@dataclass
class Findings:
    """`notes` end up in `Line.source`. `doubts` are warned of, unless the file is refused anyway."""

    faults: list[Fault] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def fault(self, place: str, cause: str) -> None:
        self.faults.append(Fault(place, cause))
        if len(self.faults) >= _MOST_FAULTS:
            self.faults.append(Fault("", f"reading stopped after {_MOST_FAULTS} faults"))
            self.refuse_faults()

    def ask(self, place: str, text: str, *choices: Choice) -> None:
        """What the same flags answer is asked once."""
        if all(question.choices != choices for question in self.questions):
            self.questions.append(Question(place, text, choices))

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Record an `InputError` as a fault at this place, and go on."""
        try:
            yield
        except InputError as error:
            self.fault(place, str(error))

    def refuse_faults(self) -> None:
        refuse([*(question.as_fault() for question in self.questions), *self.faults], _MOST_FAULTS + 1)

    def settle(self) -> None:
        self.refuse_faults()
        for doubt in dict.fromkeys(self.doubts):
            warn(doubt)


@dataclass
class Draft(Findings):
    """`sides` is `None` while the file has said nothing of sides. `ordered` keeps arcs and restrictions as given.

    `settings` holds the other keywords of the line. A table has its `mapping`, and may not state precedence at all.
    """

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
    ordered: bool = False
    mapping: "Mapping | None" = None
    states_precedence: bool = True

    def leaves_order_open(self, options: Options) -> bool:
        is_answered = options.in_order or options.any_order or options.arcs_from or options.arcs is not None
        flags = (flag for question in self.questions for choice in question.choices for flag in choice.flags)
        is_answered = is_answered or any(flag.endswith(("=predecessors", "=arcs")) for flag in flags)
        return not (self.states_precedence or is_answered or self.today) and len(self.tasks) > 1

    def finish(self, options: Options, name: str, origin: str) -> Line:
        if options.in_order:
            self.arcs += pairwise(task.id for task in self.tasks)
            self.notes.append("each task follows the one above it")
        if options.any_order and self.arcs:
            self.fault(
                "--any-order", f"the file has {counted(len(self.arcs), 'arc')}, so its tasks are not independent"
            )
        if self.leaves_order_open(options):
            self.doubts.append("no precedence relations are given, so the tasks are taken to be independent")
        self.refuse_faults()
        self.restrictions += self._closed(options)
        if not self.ordered:
            self._sort()
        sides = self.sides or (2 if any(map(needs_two_sides, self.restrictions)) else None)
        settings = LineSettings(
            sides=max(sides or 1, options.sides or 1),
            stations=self.stations,
            cycle_time=self.cycle_time,
            restrictions=self.restrictions,
            models=self.models,
            overload=self.overload,
            today=self.today,
            locked=self.locked,
            move_costs=self.move_costs,
            shift=self.shift,
            unit=self.unit,
            extras=self.extras,
            name=self.name or name,
            warnings=list(dict.fromkeys(self.doubts)),
        )
        line = Line(self.tasks, self.arcs, **(settings | self.settings))
        if options.sides == 1 and line.sides == 2:
            line = line.replace(sides=1)
        return self.described(line, origin)

    def described(self, line: Line, origin: str) -> Line:
        """The line with its `source`."""
        counts: dict[str, Sized] = {"task": line.tasks, "arc": line.precedence, "restriction": line.restrictions}
        counts |= {"model": line.models, "operation": line.operations, "option": line.options, "worker": line.workers}
        facts = [counted(len(items), noun) for noun, items in counts.items() if items or noun == "arc"]
        facts[1] += " assumed from the balance" if line.assumed_arcs else ""
        facts += [counted(line.stations, "station")] if line.stations else []
        facts += [f"takt {line.takt:g} {line.unit}".strip()] if line.takt else []
        facts += ["two-sided" if line.sides == 2 else "one-sided"]
        source = "; ".join([f"Read {origin}: {', '.join(facts)}", *dict.fromkeys(self.notes)])
        # This is not worth validating the line a second time.
        object.__setattr__(line, "source", " ".join(source.split()))
        return line

    def _closed(self, options: Options) -> list[Closed]:
        given = [options.closed] if isinstance(options.closed, str | int | Closed) else list(options.closed)
        layout = Layout(list(self.settings.get("layout", ())), 2, self.today.names if self.today else None)
        places = [place for item in given if not isinstance(item, Closed) for place in layout.read(str(item))]
        return [item for item in given if isinstance(item, Closed)] + closed_at(places)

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


def closed_at(places: Iterable[Place]) -> list[Closed]:
    places = dict.fromkeys(places)
    if backwards := [place for place in places if place.first > place.last]:
        raise InputError(f"{backwards[0]} is not a range of stations")
    at_most(sum(place.last - place.first + 1 for place in places), 3 * MAX_STATIONS, "closed stations")
    return [Closed(station, side) for first, last, side in places for station in range(first, last + 1)]


def needs_two_sides(rule: Restriction) -> bool:
    """To close only the left side would make no sense on a line that has no other."""
    return rule.needs_two_sides or (isinstance(rule, Closed) and rule.side in ("L", "R"))


def plant_losses(line: Line) -> list[str]:
    """What the benchmark formats cannot hold of a line, beyond its restrictions. The unit is not worth a warning."""
    parts = {
        "models (each time is their weighted mean)": line.models,
        "options": line.options,
        "overload": line.overload,
        "operations": any(task.operation for task in line.tasks),
        "crews": any(task.crew > 1 for task in line.tasks),
        "positions": any(task.positions for task in line.tasks),
        "deviations": any(task.deviation for task in line.tasks),
        "layout": line.layout,
        "changeovers": line.changeovers,
        "workers": line.workers,
        "today's balance": line.today,
        "locked tasks": line.locked,
        "move costs": line.move_costs,
        "shift and demand": line.shift,
        "extra columns": line.extras,
    }
    return [what for what, present in parts.items() if present]
