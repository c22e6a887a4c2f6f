"""A balance laid out by operator, with its waits and their causes. Times are in millionths."""

from collections import defaultdict
from dataclasses import dataclass, field

from talbp.model.line import Line, Task
from talbp.model.restrictions import Closed, Synchronous
from talbp.report.words import harmless

LONGEST_GAP = 3  # of empty mated-stations that is still drawn


@dataclass(eq=False, slots=True)
class Slot:
    """A task in its place. `wait` is the idle time just before it, and `waits_for` the task that causes it."""

    task: Task
    index: int
    station: int
    side: str
    start: int
    end: int
    wait: int = 0
    waits_for: "Slot | None" = None
    starts_with_it: bool = False  # the task waited for is a synchronous partner
    previous: "Slot | None" = field(default=None, repr=False)

    def at(self, start: int, end: int) -> "Slot":
        """The same task in the same place, at other times."""
        return Slot(self.task, self.index, self.station, self.side, start, end)

    @property
    def id(self) -> str:
        return harmless(self.task.id)

    @property
    def name(self) -> str:
        return harmless(self.task.name)

    @property
    def time(self) -> int:
        return self.end - self.start

    @property
    def place(self) -> str:
        return f"{self.station}{self.side}"


class Station:
    """One side of a mated-station, and its tasks in working order."""

    def __init__(self, number: int, side: str, label: str, slots: list[Slot], closed: bool) -> None:
        self.number = number
        self.side = side
        self.label = label
        self.closed = closed
        self.slots = sorted(slots, key=lambda slot: (slot.start, slot.end))
        self.finish = 0
        previous = None
        for slot in self.slots:
            slot.wait = max(0, slot.start - self.finish)
            slot.previous = previous
            previous = slot
            self.finish = max(self.finish, slot.end)
        self.load = sum(slot.time for slot in slots)
        self.wait = sum(slot.wait for slot in slots)


class Timetable:
    """The times of one `model`; without a name, those of a line without models, or the mean of its models."""

    def __init__(self, line: Line, slots: dict[str, Slot], model: str = "") -> None:
        self.line = line
        self.model = harmless(model)
        self.slots = slots
        self.mated = self._mated_stations()
        self.stations = [station for pair in self.mated for station in pair]
        self.operators = [station for station in self.stations if station.slots]
        self.by_label = {station.label: station for station in self.stations}
        self.finish = max((station.finish for station in self.operators), default=0)
        if any(station.wait for station in self.operators):
            self._explain_waits()

    def skips(self, slot: Slot) -> bool:
        return bool(self.model) and not slot.time

    def _mated_stations(self) -> list[list[Station]]:
        at = defaultdict(list)
        for slot in self.slots.values():
            at[slot.station, slot.side].append(slot)
        closed = {(rule.station, rule.side) for rule in self.line.restrictions if isinstance(rule, Closed)}
        sides = "LR" if self.line.sides == 2 or any(side == "R" for _, side in at) else "L"
        numbers: list[int] = []
        for number in sorted({number for number, _ in at}):
            previous = max(0, numbers[-1]) if numbers else 0
            numbers += range(previous + 1, number + 1) if 0 < number - previous <= LONGEST_GAP + 1 else [number]

        def station(number: int, side: str) -> Station:
            label = f"{number}{side}" if sides == "LR" else str(number)
            return Station(number, side, label, at[number, side], bool(closed & {(number, side), (number, "E")}))

        return [[station(number, side) for side in sides] for number in numbers]

    def _explain_waits(self) -> None:
        for before, after in self.line.precedence:
            if (slot := self.slots.get(after)) and slot.wait and (other := self.slots.get(before)):
                since = slot.waits_for.end if slot.waits_for else slot.start - slot.wait
                if other.station == slot.station and since < other.end <= slot.start:
                    slot.waits_for = other
        for rule in self.line.restrictions:
            if isinstance(rule, Synchronous) and rule.first in self.slots and rule.second in self.slots:
                first, second = self.slots[rule.first], self.slots[rule.second]
                if (first.station, first.start) == (second.station, second.start):
                    _wait_for_partner(first, second)
                    _wait_for_partner(second, first)
        if self.model:
            causes = {slot: self._true_cause(slot) for slot in self.slots.values() if slot.waits_for}
            for slot, cause in causes.items():
                slot.starts_with_it &= cause is slot.waits_for
                slot.waits_for = cause

    def _true_cause(self, slot: Slot) -> Slot | None:
        """A task that the model skips holds nobody up: the blame goes to what held that task up."""
        cause = slot.waits_for
        passed = {slot}
        while cause and not cause.time:
            passed.add(cause)
            cause = cause.waits_for if cause.wait else cause.previous
            if cause in passed:
                return None
        return cause


def _wait_for_partner(slot: Slot, partner: Slot) -> None:
    is_explained = slot.waits_for and slot.waits_for.end == slot.start
    if slot.wait and not is_explained:
        slot.waits_for = partner
        slot.starts_with_it = True
