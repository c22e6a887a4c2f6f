"""What every report shows: a balance laid out by operator, with its waits. Times are in millionths."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from talbp.model.balance import Balance
from talbp.model.line import Line, Task
from talbp.model.restrictions import Closed, Restriction, Synchronous
from talbp.model.result import FORMAT_VERSION, Result
from talbp.report.words import harmless
from talbp.timing import moment
from talbp.units import FINEST, Scale, Time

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
    rules: list[Restriction] = field(default_factory=list)
    broken: list[str] = field(default_factory=list)

    @property
    def id(self) -> str:
        return harmless(self.task.id)

    @property
    def name(self) -> str:
        return harmless(self.task.name)

    @property
    def time(self) -> int:
        return self.end - self.start


class Station:
    """One side of a mated-station, and its tasks in the order of their starts."""

    def __init__(self, number: int, side: str, label: str, slots: list[Slot], closed: bool) -> None:
        self.number, self.side, self.label, self.closed = number, side, label, closed
        self.slots = sorted(slots, key=lambda slot: (slot.start, slot.end))
        self.finish = 0
        for slot in self.slots:
            slot.wait = max(0, slot.start - self.finish)
            self.finish = max(self.finish, slot.end)
        self.load = sum(slot.time for slot in slots)
        self.wait = sum(slot.wait for slot in slots)


class Plan:
    """A solver's `result`, or a balance from outside with the rules that it breaks. Every row must have a start."""

    def __init__(self, line: Line, balance: Balance, broken: Sequence[str] = (), result: Result | None = None) -> None:
        self.line, self.balance, self.broken, self.result = line, balance, tuple(broken), result
        self.notes: list[str] = []
        self.slots: dict[str, Slot] = {}
        row_of, scale, ticks, *_ = line._indexed
        for task, station, side, start, _ in balance.assignments:
            if task in row_of and task not in self.slots:
                row, begins = row_of[task], moment(start or 0, task)
                ends = begins + ticks[row] * (FINEST // scale.per_unit)
                self.slots[task] = Slot(line.tasks[row], row, int(station), side, begins, ends)
        self.mated = self._mated_stations()
        self.stations = [station for pair in self.mated for station in pair]
        self.operators = [station for station in self.stations if station.slots]
        self.cycle_time = max((station.finish for station in self.operators), default=0)
        self._explain_waits()
        self._blame()

    @classmethod
    def of(cls, result: Result) -> "Plan":
        balance = Balance(result.assignments, result.station_limit, result.cycle_time_limit, result.sides)
        return cls(result.line, balance, result.broken, result)

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible", "unknown", "broken"]:
        return self.result.status if self.result else "broken" if self.broken else "feasible"

    @property
    def last_station(self) -> int:
        return self.mated[-1][0].number if self.mated else 0

    @property
    def efficiency(self) -> float:
        paid = len(self.operators) * self.cycle_time
        return sum(station.load for station in self.operators) / paid if paid else 1.0

    @property
    def smoothness(self) -> float:
        """The smoothness index, in the line's unit: 0 where all operators have the same load."""
        most = max((station.load for station in self.operators), default=0)
        return math.sqrt(sum((most - station.load) ** 2 for station in self.operators)) / FINEST

    @cached_property
    def bottlenecks(self) -> list[Station]:
        """The stations that finish last, the fullest first."""
        return sorted((s for s in self.operators if s.finish == self.cycle_time), key=lambda s: -s.load)

    @cached_property
    def decimals(self) -> int:
        """As many as the finest time has."""
        times = [time for slot in self.slots.values() for time in (slot.start, slot.end)]
        return len(str(Scale.holding(times).per_unit)) - 1

    @property
    def cycle_time_limit(self) -> int | None:
        return fine(self.balance.cycle_time_limit)

    def to_dict(self) -> dict[str, Any]:
        if self.result:
            return self.result.to_dict()
        limits = {key: getattr(self.balance, key) for key in ("station_limit", "cycle_time_limit")}
        return {
            "version": FORMAT_VERSION,
            "status": self.status,
            "cycle_time": Scale().time(self.cycle_time) if self.slots else None,
            "stations": self.last_station if self.slots else None,
            "operators": len(self.operators) or None,
            "efficiency": round(self.efficiency, 6) if self.slots and not self.broken else None,
            **{key: limit for key, limit in limits.items() if limit is not None},
            "sides": self.line.sides,
            "broken": list(self.broken),
            "assignments": [row._asdict() for row in self.balance.assignments],
        }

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
        if any(station.wait for station in self.operators):
            for before, after in self.line.precedence:
                if (slot := self.slots.get(after)) and slot.wait and (other := self.slots.get(before)):
                    since = slot.waits_for.end if slot.waits_for else slot.start - slot.wait
                    if other.station == slot.station and since < other.end <= slot.start:
                        slot.waits_for = other
        for rule in self.line.restrictions:
            slots = [self.slots[task] for task in rule.tasks if task in self.slots]
            for slot, other in zip(slots, reversed(slots), strict=True):
                slot.rules.append(rule)
                met = isinstance(rule, Synchronous) and (other.station, other.start) == (slot.station, slot.start)
                explained = slot.waits_for and slot.waits_for.end == slot.start
                if met and slot.wait and other is not slot and not explained:
                    slot.waits_for = other

    def _blame(self) -> None:
        """Hand each of the checker's sentences to the tasks that it is about."""
        rules = {str(rule): rule for rule in self.line.restrictions} if self.broken else {}
        for sentence in self.broken:
            tasks: Sequence[str | None] = ()
            if rule := rules.get(sentence.rpartition(", but ")[0]):
                tasks = rule.tasks or sentence.partition(", but it holds ")[2].split(", ")
            elif match := re.match(r"tasks (.+) and (.+) overlap in |task (.+?) (?:is|starts|ends|must) ", sentence):
                tasks = match.groups()
            for task in tasks:
                if task in self.slots:
                    self.slots[task].broken.append(sentence)


def fine(time: Time | None) -> int | None:
    return None if time is None else moment(time, "")
