"""The decoder and the fitness as the method states them, with no thought for speed. Times are whole.

What the method leaves unsaid: a closed side bars every task, and a task forced onto one counts as off its position; a
task with several positional restrictions is free once any of them has run out; a forced task takes the side of step 1
if its direction allows.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from talbp import Apart, Closed, Fixed, SameStation, Synchronous

OTHER = {"L": "R", "R": "L"}


class Slot(NamedTuple):
    station: int
    side: str
    start: int
    end: int


class PlainDecoder:
    def __init__(self, line, stations):
        self.line, self.stations, self.sides = line, stations, "LR"[: line.sides]
        self.time = {task.id: task.time for task in line.tasks}
        self.direction = {task.id: task.side for task in line.tasks}
        self.mean_load = Fraction(sum(self.time.values()), line.sides * stations)
        self.predecessors = {task: {a for a, b in line.precedence if b == task} for task in self.time}
        self.closed = [rule for rule in line.restrictions if isinstance(rule, Closed)]
        self.fixed = {task: self._rules(Fixed, task) for task in self.time}
        self.same, self.apart, self.synchronous = (
            {task: {t for rule in self._rules(kind, task) for t in rule.tasks} - {task} for task in self.time}
            for kind in (SameStation, Apart, Synchronous)
        )

    def decode(self, order, trial):
        """A slot for each task id."""
        waiting = [self.line.tasks[row].id for row in order]
        self.base = {task: 1 - (2 * rank - 1) / (2 * len(order)) for rank, task in enumerate(waiting, 1)}
        self.trial, self.slots, self.station, self.finish = trial, {}, 1, {"L": 0, "R": 0}
        while waiting := [task for task in waiting if task not in self.slots]:
            ready = [task for task in waiting if self.predecessors[task] <= self.slots.keys()]
            sides = sorted(self.sides, key=self.finish.get)
            if self._place_pair(ready, sides) or any(self._place_single(ready, side) for side in sides):
                continue
            if self.station < self.stations:
                self.station, self.finish = self.station + 1, {"L": 0, "R": 0}
            else:
                side = next(side for side in sides if self.direction[ready[0]] in ("E", side))
                self._place(ready[0], side, self._start(ready[0], side))
        return self.slots

    def fitness(self, order, trial, weights=(10, 5, 1, 1), penalties=None):
        slots = self.decode(order, trial)
        stations = [(k, side) for k in range(1, self.stations + 1) for side in self.sides]
        finish, load = dict.fromkeys(stations, 0), dict.fromkeys(stations, 0)
        for station, side, start, end in slots.values():
            finish[station, side] = max(finish[station, side], end)
            load[station, side] += end - start
        idle = [max(finish.values()) - finish[each] for each in stations]
        wait = [finish[each] - load[each] for each in stations]
        terms = [sum(times) / len(stations) for times in (idle, wait)]
        terms += [math.sqrt(sum(time**2 for time in times) / len(stations)) for times in (idle, wait)]
        factors = [*weights, *(penalties or [max(1000, float(10 * self.mean_load))] * 2)]
        return sum(factor * term for factor, term in zip(factors, [*terms, *self.breaches(slots)], strict=True))

    def breaches(self, slots):
        """The tasks off their position, and those that break a pair, once for each kind of pair."""
        off = paired = 0
        for task, (station, side, start, _) in slots.items():
            off += self._is_closed(station, side) or not self._is_its_place(task, station, side)
            paired += any(slots[other][:2] != (station, side) for other in self.same[task])
            paired += any(slots[other].station == station for other in self.apart[task])
            paired += any(slots[other][:3] != (station, OTHER[side], start) for other in self.synchronous[task])
        return off, paired

    def _place_single(self, ready, side):
        alone = [task for task in ready if not self.synchronous[task]]
        assignable = [task for task in alone if self._is_assignable(task, side, self._start(task, side))]
        if assignable:
            task = max(assignable, key=lambda task: self._priority(task, side))
            self._place(task, side, self._start(task, side))
        return bool(assignable)

    def _place_pair(self, ready, sides):
        for a, b in ((a, b) for at, a in enumerate(ready) if self.synchronous[a] for b in ready[at + 1 :]):
            for side in sides if b in self.synchronous[a] else ():
                start = max(self._start(a, side), self._start(b, OTHER[side]))
                if self._is_assignable(a, side, start) and self._is_assignable(b, OTHER[side], start):
                    self._place(a, side, start)
                    self._place(b, OTHER[side], start)
                    return True
        return False

    def _priority(self, task, side):
        start = self._start(task, side)
        gain = 1 + (start == self.finish[side]) + (self.mean_load <= start + self.time[task] <= self.trial)
        gain += self._is_held(task)
        gain += sum(self.slots[other][:2] == (self.station, side) for other in self.same[task] & self.slots.keys())
        return self.base[task] + gain

    def _is_assignable(self, task, side, start):
        return (
            self.direction[task] in ("E", side)
            and (start + self.time[task] <= self.trial or self.station == self.stations)
            and not self._is_closed(self.station, side)
            and not any(self.slots[other].station == self.station for other in self.apart[task] & self.slots.keys())
            and (not self._is_held(task) or self._is_its_place(task, self.station, side))
        )

    def _is_held(self, task):
        """Whether it is positional, and the line has not yet passed its last mated-station."""
        rules = self.fixed[task]
        return bool(rules) and all(any(self.station <= place.last for place in rule.places) for rule in rules)

    def _is_its_place(self, task, station, side):
        fits = [[p.first <= station <= p.last and p.side in ("E", side) for p in r.places] for r in self.fixed[task]]
        return all(map(any, fits))

    def _is_closed(self, station, side):
        return any(rule.station == station and rule.side in ("E", side) for rule in self.closed)

    def _start(self, task, side):
        before = [self.slots[other] for other in self.predecessors[task]]
        return max([self.finish[side], *(slot.end for slot in before if slot.station == self.station)])

    def _place(self, task, side, start):
        self.finish[side] = start + self.time[task]
        self.slots[task] = Slot(self.station, side, start, self.finish[side])

    def _rules(self, kind, task):
        return [rule for rule in self.line.restrictions if isinstance(rule, kind) and task in rule.tasks]
