"""The rules on when tasks are done, for a line with models.

The rows of a station give its working order, and each model is timed by itself, every task as early as it can start.
A task waits for the one before it in its station and for its predecessors in the mated-station, and the two of a
synchronous pair wait for each other. Tasks that wait for each other in a ring start together, which is possible only
if none of them has to wait for another's end.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from talbp.checking.breach import Breach, Row, blame, place_of
from talbp.checking.rings import rings
from talbp.errors import in_words, some
from talbp.model.line import Line
from talbp.model.models import Mix
from talbp.model.places import Workplace
from talbp.model.restrictions import Synchronous
from talbp.units import Time


class WorkingOrder:
    def __init__(self, line: Line, mix: Mix, placed: Mapping[str, Row]) -> None:
        self.line = line
        self.mix = mix
        self.placed = placed
        self.times = dict(zip(line._indexed.row, zip(*mix.ticks, strict=True), strict=True))
        self.queues: dict[Workplace, list[str]] = defaultdict(list)
        for task, row in placed.items():
            self.queues[row.station, row.side].append(task)
        self.ends: dict[str, list[int]] = {}
        self.deadlocks: list[list[str]] = []
        self._time_every_model()

    def cycle_time(self) -> Time | None:
        """`None` if the order cannot be worked."""
        if self.deadlocks or not self.queues:
            return None
        longest = max(self.mix.cycle(self.ends[queue[-1]]) for queue in self.queues.values())
        return self.line._indexed.scale.nearest(longest)

    def breaches(self, limit: Time | None) -> Iterator[Breach]:
        yield from self._deadlock_breaches()
        stuck = {self.placed[ring[0]].station for ring in self.deadlocks}
        for station in sorted(self.queues):
            if limit is not None and station[0] not in stuck:
                yield from self._overruns(self.queues[station], limit)

    def _time_every_model(self) -> None:
        awaited = self._awaited()
        waits = {task: list(others) for task, others in awaited.items()}
        for first, second in self._facing_pairs():
            waits[first].append(second)
            waits[second].append(first)
        for ring in rings(waits):
            starts = [0] * len(self.mix.weights)
            others = [other for task in ring for other in awaited[task]]
            for other in others:
                if other in self.ends:
                    starts = list(map(max, starts, self.ends[other]))
            if any(other not in self.ends and any(self.times[other]) for other in others):
                self.deadlocks.append(ring)
            for task in ring:
                self.ends[task] = [start + time for start, time in zip(starts, self.times[task], strict=True)]

    def _awaited(self) -> dict[str, list[str]]:
        """For each task, those that must end before it starts."""
        awaited: dict[str, list[str]] = {task: [] for task in self.placed}
        for queue in self.queues.values():
            for earlier, later in pairwise(queue):
                awaited[later].append(earlier)
        for before, after in self.line.precedence:
            if self._share_a_mated_station(before, after):
                awaited[after].append(before)
        return awaited

    def _facing_pairs(self) -> Iterator[tuple[str, str]]:
        for rule in self.line.restrictions:
            is_met = isinstance(rule, Synchronous) and self._share_a_mated_station(*rule.tasks)
            if is_met and len({self.placed[task].side for task in rule.tasks}) == 2:
                yield rule.tasks[0], rule.tasks[1]

    def _share_a_mated_station(self, first: str, second: str) -> bool:
        one, other = self.placed.get(first), self.placed.get(second)
        return one is not None and other is not None and one.station == other.station

    def _deadlock_breaches(self) -> Iterator[Breach]:
        """Where the cause is a task listed before its own predecessor, that is all that is said."""
        label = self.line.label
        rank = {task: number for number, task in enumerate(self.placed)}
        ring_of = {task: number for number, ring in enumerate(self.deadlocks) for task in ring}
        explained = set()
        for before, after in self.line.precedence:
            if before in ring_of and ring_of[before] == ring_of.get(after) and rank[after] < rank[before]:
                first, second = self.placed[before], self.placed[after]
                if first.side == second.side:
                    explained.add(ring_of[before])
                    cause = f"is listed before its predecessor {label(before)} in station {place_of(first)}"
                    yield blame(f"task {label(after)} {cause}", second, first)
        for number, ring in enumerate(self.deadlocks):
            if number not in explained:
                rows = [self.placed[task] for task in sorted(ring, key=rank.__getitem__)]
                cause = f"tasks {in_words([label(row.task) for row in rows])} wait for each other"
                yield blame(f"mated-station {rows[0].station} cannot be worked in this order: {cause}", *rows)

    def _overruns(self, queue: list[str], limit: Time) -> Iterator[Breach]:
        """Times are compared as they are shown, to six decimals."""
        shown = self.line._indexed.scale.nearest
        last = self.placed[queue[-1]]
        finishes = self.ends[last.task]
        station = (last.station, last.side)

        def is_late(end: int) -> bool:
            return shown(end / (1 + self.mix.overload)) > limit

        late = [model for model, finish in enumerate(finishes) if is_late(finish)]
        if late:
            worst = max(late, key=finishes.__getitem__)
            tasks = [task for task in queue if self.times[task][worst] and is_late(self.ends[task][worst])]
            yield Breach(f"station {place_of(last)} {self._late_words(finishes, worst, late, limit)}", tasks, [station])
        mean = shown(self.mix.mean(finishes))
        if mean > limit and not (late and self.mix.overload == 0):
            cause = f"ends at {mean} on average, after the cycle time of {limit}"
            yield Breach(f"station {place_of(last)} {cause}", places=[station])

    def _late_words(self, finishes: list[int], worst: int, late: list[int], limit: Time) -> str:
        models, scale = self.line.models, self.line._indexed.scale
        words = f"ends model {models[worst].name} at {scale.time(finishes[worst])}, "
        if self.mix.overload:
            words += f"more than {float(100 * self.mix.overload):g}% "
        words += f"after the cycle time of {limit}"
        others = [models[model].name for model in late if model != worst]
        return f"{words}; also late: {some(others)}" if others else words
