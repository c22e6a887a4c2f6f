"""An operator's cycle, gathered from the blocks of `checking.timetable`. Times are in millionths."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from talbp import checking
from talbp.model.line import Task
from talbp.report.words import harmless
from talbp.units import FINEST

KINDS = ("forward", "wait", "task", "backward")  # in the order in which they stand around a task


@dataclass(eq=False, slots=True)
class Step:
    """A task, or a wait or a set-up that leads to one, with its block in each timing that has it.

    `kind` and `name` are those of the blocks. `index` is the task's row in the line, and `time` the mean.
    """

    kind: str
    name: str
    task: Task
    index: int
    is_helper: bool
    operator: "Operator" = field(repr=False)
    blocks: dict[int, checking.Block] = field(default_factory=dict, repr=False)
    time: int = 0

    @property
    def is_setup(self) -> bool:
        return self.kind in ("forward", "backward")

    @property
    def caption(self) -> str:
        """The task's id and name."""
        return harmless(f"{self.task.id} {self.task.name}".rstrip())

    def time_in(self, timing: int) -> int:
        block = self.blocks.get(timing)
        return block.end - block.start if block else 0


class Operator:
    """The steps and the `finishes` have true times. The other figures are means, divided by the copies.

    So those can be held against the takt. `cycle_time` is the shortest that this operator keeps.
    """

    def __init__(self, timed: checking.Operator, label: str) -> None:
        self._timed = timed
        self.label = label
        self.workplace = timed.workplace
        self.station, self.position = timed.workplace
        self.copies = timed.copies
        self.worker = harmless(timed.worker or "")
        self.finishes = timed.finishes
        self.finish = round(timed.table.mix.mean(self.finishes) / self.copies)
        self.worst = max(self.finishes) // self.copies
        self.cycle_time = round(timed.cycle_ticks * FINEST / timed.table.scale.per_unit)

    @property
    def aside(self) -> str:
        """The worker or the copies; no line has both."""
        return f"{self.copies} copies" if self.copies > 1 else self.worker

    @property
    def title(self) -> str:
        return f"{self.label} · {self.aside}" if self.aside else self.label

    @cached_property
    def steps(self) -> list[Step]:
        """In working order."""
        table = self._timed.table
        steps: dict[tuple[str, str, str], Step] = {}
        for timing in range(len(table.timings)):
            for block in self._timed.blocks(timing):
                key = block.kind, block.name, block.row.task
                if key not in steps:
                    index = table.line._indexed.row[block.row.task]
                    steps[key] = Step(block.kind, block.name, table.line.tasks[index], index, block.row.helper, self)
                steps[key].blocks[timing] = block
        for step in steps.values():
            step.time = self._mean([step])
        rank = {row.task: place for place, row in enumerate(self._timed.rows)}
        return sorted(steps.values(), key=lambda s: (s.kind == "backward", rank[s.task.id], KINDS.index(s.kind)))

    @cached_property
    def tasks(self) -> list[Step]:
        return [step for step in self.steps if step.kind == "task"]

    @cached_property
    def load(self) -> int:
        return self._mean(self.tasks, self.copies)

    @cached_property
    def wait(self) -> int:
        return self._mean((step for step in self.steps if step.kind == "wait"), self.copies)

    @cached_property
    def setup(self) -> int:
        return self._mean((step for step in self.steps if step.is_setup), self.copies)

    def _mean(self, steps: Iterable[Step], copies: int = 1) -> int:
        weights = self._timed.table.mix.weights
        total = sum(weights[timing] * step.time_in(timing) for step in steps for timing in step.blocks)
        divisor = sum(weights) * copies
        return (2 * total + divisor) // (2 * divisor)
