"""The plain decoder, extended to every kind of restriction and to models as docs/iterated-greedy.md states it."""

import itertools
import math
from fractions import Fraction

from support.plain_decoder import OTHER, PlainDecoder, Slot
from talbp import Capacity, Distance, Forbidden, Tool, ToolsPerStation


class ByModel(tuple):
    """A time for each model."""

    def plus(self, other):
        return ByModel(map(sum, zip(self, other, strict=True)))

    def latest(self, *others):
        return ByModel(map(max, zip(self, *others, strict=True)))


class PlantDecoder(PlainDecoder):
    """A slot's start and end are `ByModel`, and `finish` holds the cycle time that each side needs."""

    def __init__(self, line, stations):
        super().__init__(line.replace(models=(), tasks=[task._replace(time=1) for task in line.tasks]), stations)
        self.mix = line._mix
        self.time = {task: ByModel(ticks[row] for ticks in self.mix.ticks) for row, task in enumerate(self.time)}
        self.zero = ByModel(0 for _ in self.mix.ticks)
        self.mean_load = self.mix.cycle([sum(ticks) for ticks in self.mix.ticks]) / (line.sides * stations)
        self.gaps = [(a, b, 1, None) for a in self.apart for b in self.apart[a]]
        for rule in self._all(Distance):
            self.gaps += [(a, b, rule.min, rule.max) for a, b in itertools.permutations(rule.tasks)]
        self.tools = [rule for rule in self._all(Tool) if 1 < rule.count < len(rule.tasks)]
        for rule in self._all(Tool):
            chain = [task for task in self.time if task in rule.tasks] if rule.count == 1 else []
            for a, b in itertools.pairwise(chain):
                self.same[a].add(b)
                self.same[b].add(a)

    def decode(self, order, trial):
        self.steps, self.overfilled = {}, 0
        return super().decode(order, trial)

    def fitness(self, order, trial):
        self.decode(order, trial)
        seats = [(k, side) for k in range(1, self.stations + 1) for side in self.sides]
        finish = [self.mix.cycle(self._end(*seat)) for seat in seats]
        loads = [
            [sum(self.time[task][model] for task in self._tasks(*seat)) for model in range(len(self.zero))]
            for seat in seats
        ]
        idle = [max(finish) - each for each in finish]
        wait = [each - self.mix.cycle(load) for each, load in zip(finish, loads, strict=True)]
        self.cycle_time = max(finish)
        means = (10 * sum(idle) + 5 * sum(wait)) / len(seats)
        roots = sum(math.sqrt(sum(time**2 for time in times) / len(seats)) for times in (idle, wait))
        return float(means + max(1000, 10 * self.mean_load) * self.breach_count()) + roots

    def breach_count(self):
        count = self.overfilled
        for task, (station, side, start, _) in self.slots.items():
            is_off = self._is_forbidden(task, station, side) or not self._is_its_place(task, station, side)
            count += is_off or self._is_closed(station, side)
            count += any(self.slots[other][:2] != (station, side) for other in self.same[task])
            count += any(not self._are_in_step(task, other, start) for other in self.synchronous[task])
            gaps = [(station - self.slots[b].station, least, most) for a, b, least, most in self.gaps if a == task]
            count += any(0 <= apart < least or (most is not None and apart > most) for apart, least, most in gaps)
        for rule in self.tools:
            seats = [slot[:2] for task, slot in self.slots.items() if task in rule.tasks]
            count += sum(seat not in list(dict.fromkeys(seats))[: rule.count] for seat in seats)
        return count

    def _are_in_step(self, task, other, start):
        own, theirs = self.slots[task], self.slots[other]
        has_models = len(set(map(tuple, self.mix.ticks))) > 1
        together = self.steps[task] == self.steps[other] if has_models else theirs.start == start
        return together and theirs[:2] == (own.station, OTHER[own.side])

    def _place_pair(self, ready, sides):
        for a, b in ((a, b) for a, b in itertools.combinations(ready, 2) if b in self.synchronous[a]):
            for side in sides:
                start = self._start(a, side).latest(self._start(b, OTHER[side]))
                if self._is_assignable(a, side, start) and self._is_assignable(b, OTHER[side], start):
                    for own in "LR":
                        self._place(a if own == side else b, own, start)
                    self.steps[a] = self.steps[b]
                    return True
        return False

    def _priority(self, task, side):
        start, here = self._start(task, side), self._tasks(self.station, side)
        gain = 1 + (start == self._end(self.station, side))
        gain += self.mean_load <= self.mix.cycle(start.plus(self.time[task])) <= self.trial
        gain += self._is_held(task) + len(self.same[task].intersection(here))
        gain += sum(most is not None and apart <= most for apart, _, most in self._gaps_behind(task))
        gain += sum(task in rule.tasks and not set(rule.tasks).isdisjoint(here) for rule in self.tools)
        return self.base[task] + gain

    def _is_assignable(self, task, side, start):
        is_free = bool(self.fixed[task]) and not self._is_held(task)
        is_off = self._is_forbidden(task, self.station, side) or not self._is_its_place(task, self.station, side)
        return (
            self.direction[task] in ("E", side)
            and (self.mix.cycle(start.plus(self.time[task])) <= self.trial or self.station == self.stations)
            and not self._is_closed(self.station, side)
            and all(apart >= least for apart, least, _ in self._gaps_behind(task))
            and (is_free or not is_off)
            and self._has_room(task, side)
        )

    def _has_room(self, task, side):
        here = self._tasks(self.station, side)
        for rule in self._all(Capacity):
            if rule.amounts.get(task) and sum(
                Fraction(str(round(rule.amounts.get(t, 0), 6))) for t in [*here, task]
            ) > Fraction(str(round(rule.max, 6))):
                return False
        for rule in self._all(ToolsPerStation):
            old, new = (
                {tool for tool, tasks in rule.tools.items() if set(tasks) & set(some)} for some in (here, [task])
            )
            if new and len(old | new) > rule.max:
                return False
        return True

    def _gaps_behind(self, task):
        gaps = [gap for gap in self.gaps if gap[0] == task and gap[1] in self.slots]
        return [(self.station - self.slots[other].station, least, most) for _, other, least, most in gaps]

    def _is_forbidden(self, task, station, side):
        places = [place for rule in self._rules(Forbidden, task) for place in rule.places]
        return any(place.first <= station <= place.last and place.side in ("E", side) for place in places)

    def _start(self, task, side):
        before = [self.slots[other] for other in self.predecessors[task]]
        return self._end(self.station, side).latest(*(slot.end for slot in before if slot.station == self.station))

    def _place(self, task, side, start):
        self.overfilled += not self._has_room(task, side)
        self.steps[task] = len(self.slots)
        self.slots[task] = Slot(self.station, side, start, start.plus(self.time[task]))
        self.finish[side] = self.mix.cycle(self.slots[task].end)

    def _tasks(self, station, side):
        return [task for task, slot in self.slots.items() if slot[:2] == (station, side)]

    def _end(self, station, side):
        return self.zero.latest(*(self.slots[task].end for task in self._tasks(station, side)))

    def _all(self, kind):
        return [rule for rule in self.line.restrictions if isinstance(rule, kind)]
