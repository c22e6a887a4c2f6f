"""Reasons why there is no balance that need no search: one task or operation that cannot be done, or too much work.

Each is a proof by itself, so all are named at once, and the user can mend them in one go.
"""

import math
import shlex
from collections.abc import Iterator, Sequence
from fractions import Fraction

from talbp.errors import counted, in_words
from talbp.limits import MAX_COPIES
from talbp.model.line import Line, Task
from talbp.model.places import at_positions
from talbp.solving.question import Question
from talbp.units import FINEST, Time, millionths

Work = list[int]
"""In ticks, by timing."""


class Obstacles:
    def __init__(self, line: Line, question: Question[Time], may_copy: bool) -> None:
        """`may_copy` says whether the command that asks has the flag `--max-copies`."""
        self._line = line
        self._question = question
        self._copy_flag = "--max-copies" if may_copy else "talbp solve --max-copies"
        self._stations = question.stations or len(line.layout) or None
        # The stations beyond the layout are all alike, so the first of them stands for the rest.
        numbers = range(1, min(self._stations or 1, len(line.layout) + 1) + 1)
        self._position_sets = {frozenset(line.positions_at(station)) for station in numbers}
        self._most_copies = max(question.max_copies or 1, *map(line.copies_at, numbers))
        self._takt = None
        if question.cycle_time is not None:
            # A mean is held to the takt once it is rounded to six decimals.
            takt = millionths(question.cycle_time, "the cycle time")[0] + Fraction(1, 2)
            self._takt = takt * line._indexed.scale.per_unit / FINEST

    def sentences(self) -> tuple[str, ...]:
        line = self._line
        of_tasks = {task.id: sentence for task in self._suspects() if (sentence := self._of_task(task))}
        whole = [(name, tasks) for name, tasks in line.operations.items() if of_tasks.keys().isdisjoint(tasks)]
        return (*of_tasks.values(), *(sentence for each in whole for sentence in self._of_operation(*each)))

    def shortage(self) -> str | None:
        """The plain arithmetic, where that is enough to show that there are too few operators."""
        line, mix = self._line, self._line._mix
        if self._takt is None:
            return None
        for position in (None, *line.positions) if len(line.positions) > 1 else (None,):
            work = self._least_work_at(position)
            needed = math.ceil(mix.cycle(work) / self._takt)
            if needed > self._most_operators(position):
                is_mean = mix.cycle(work) == mix.mean(work)
                amount = line._indexed.scale.nearest(mix.mean(work) if is_mean else max(work))
                timing = "" if is_mean else self._timing_words(work)
                where = "" if position is None else f" {at_positions([position])}"
                operators = f"{needed} operators at the cycle time of {self._question.cycle_time}"
                return f"the work of {'at least ' * bool(line.workers)}{amount}{timing}{where} needs {operators}"
        return None

    def _suspects(self) -> Sequence[Task]:
        line = self._line
        if line.features:
            return line.tasks
        longest = math.inf if self._takt is None else math.floor(self._takt)
        return [task for task, ticks in zip(line.tasks, line._indexed.ticks, strict=True) if ticks > longest]

    def _of_task(self, task: Task) -> str | None:
        line = self._line
        subject = f"task {line.label(task.id)}"
        allowed = task.positions_on(line.sides)
        widest = max((len(each) for each in self._position_sets if not each.isdisjoint(allowed)), default=0)
        if not widest:
            return f"{subject} can only be done {at_positions(allowed)}, but no station has such a position"
        if task.crew > widest:
            positions = counted(widest, "position")
            return f"{subject} needs a crew of {task.crew}, but no station that can do it has more than {positions}"
        if line.workers and not (able := self._able([task.id])):
            return f"nobody present may do {subject}"
        if line.workers and len(able) < task.crew:
            return f"{subject} needs a crew of {task.crew}, but of those present only {in_words(able)} may do it"
        if too_long := self._too_long([task.id]):
            return f"{subject} {too_long}" + "".join(f"; {remedy}" for remedy in self._copying([task.id]))
        return None

    def _of_operation(self, name: str, tasks: Sequence[str]) -> Iterator[str]:
        line = self._line
        subject = f"operation {name} must stay with one operator"
        first_at: dict[tuple[str, ...], str] = {}
        for task in tasks:
            first_at.setdefault(line.tasks[line._indexed.row[task]].positions_on(line.sides), task)
        if not set(line.positions).intersection(*first_at):
            bound = sorted(first_at, key=len)[: 2 if len(line.positions) == 2 else None]
            needs = [f"{line.label(first_at[each])} can only be done {at_positions(each)}" for each in bound]
            yield f"{subject}, but {', and '.join(needs)}; {splitting([name])}"
        elif line.workers and not self._able(tasks):
            yield f"{subject}, but nobody present may do all its tasks; {splitting([name])}"
        elif too_long := self._too_long(tasks):
            yield f"{subject}, but {too_long}; {', or '.join([splitting([name]), *self._copying(tasks)])}"

    def _too_long(self, tasks: Sequence[str]) -> str | None:
        """What follows the subject, if one operator cannot do these tasks in time, even with no wait or set-up."""
        line, mix = self._line, self._line._mix
        work = self._least_work(tasks)
        if self._takt is None or mix.cycle(work) <= self._takt * self._most_copies:
            return None
        takt, copies, time = self._question.cycle_time, self._most_copies, line._indexed.scale.nearest
        limit = f"the cycle time of {takt}" if copies == 1 else f"the {copies} cycles of {takt} that copies give"
        worker = " with the fastest worker present" * bool(line.workers)
        varies = min(work) < max(work)
        if varies and max(work) > self._takt * copies * (1 + mix.overload):
            allowed = f" with its overload of {line.overload}%" if line.overload else ""
            return f"takes {time(max(work))}{self._timing_words(work)}{worker}, which is longer than {limit}{allowed}"
        return f"takes {time(mix.mean(work))}{' on average' * varies}{worker}, which is longer than {limit}"

    def _copying(self, tasks: Sequence[str]) -> Iterator[str]:
        if self._takt and not self._line.workers:
            copies = math.ceil(self._line._mix.cycle(self._least_work(tasks)) / self._takt)
            if copies <= MAX_COPIES:
                yield f"{self._copy_flag} {copies} lets its station be copied"

    def _able(self, tasks: Sequence[str]) -> list[str]:
        rows = [self._line._indexed.row[task] for task in tasks]
        return [name for name, worker in self._line._worker_named.items() if name and worker.cannot.isdisjoint(rows)]

    def _least_work(self, tasks: Sequence[str]) -> Work:
        """With workers, each timing is that of the fastest who may do all the tasks."""
        line = self._line
        rows = [line._indexed.row[task] for task in tasks]
        if not line.workers:
            return [sum(ticks[row] for row in rows) for ticks in line._mix.ticks]
        able = [line._worker_named[name] for name in self._able(tasks)]
        return [
            min((sum(worker.time(row, timing, ticks[row]) for row in rows) for worker in able), default=0)
            for timing, ticks in enumerate(line._mix.ticks)
        ]

    def _least_work_at(self, position: str | None) -> Work:
        """That of all operators, or what only the operators at one position can do."""
        line = self._line
        if position is None:
            tasks = [task.id for task in line.tasks for _ in range(task.crew)]
        else:
            tasks = [task.id for task in line.tasks if task.positions_on(line.sides) == (position,)]
        if not (line.workers and tasks):
            return self._least_work(tasks)
        return list(map(sum, zip(*(self._least_work([task]) for task in tasks), strict=True)))

    def _most_operators(self, position: str | None) -> float:
        line, question = self._line, self._question

        def operators_at(station: int) -> int:
            positions = line.positions_at(station)
            copies = max(line.copies_at(station), question.max_copies or 1)
            return copies * (len(positions) if position is None else positions.count(position))

        in_stations = sum(map(operators_at, range(1, self._stations + 1))) if self._stations else math.inf
        return min(in_stations, question.operators or math.inf, len(line.workers) or math.inf)

    def _timing_words(self, work: Work) -> str:
        """The timing in which this work takes longest."""
        line, timing = self._line, work.index(max(work))
        model = f" on model {line.models[timing % len(line.models)].name}" if line.models else ""
        return model + " with all options fitted" * line._mix.is_fitted(timing)


def splitting(operations: Sequence[str]) -> str:
    flags = [f'--split "{name}"' if shlex.quote(name) != name else f"--split {name}" for name in operations]
    return f"{' or '.join(flags)} lets {'it' if len(flags) == 1 else 'one'} be divided"
