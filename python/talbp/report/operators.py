"""An operator's cycle, gathered from the blocks of `checking.timetable`. Times are in millionths."""

from dataclasses import dataclass, field
from functools import cached_property
from operator import mul

from talbp import checking
from talbp.model.line import Task
from talbp.report.words import harmless
from talbp.units import FINEST

KINDS = ("forward", "wait", "task", "backward")  # in the order in which they stand around a task


@dataclass(eq=False, slots=True)
class Step:
    """A task, or a wait or a set-up that leads to one, with its block in each timing that has it.

    `kind` and `name` are those of the blocks. `index` is the task's row in the line. `weighted` is the sum of
    its times, each multiplied by the weight of its timing.
    """

    kind: str
    name: str
    task: Task
    index: int
    is_helper: bool
    operator: "Operator" = field(repr=False)
    blocks: dict[int, checking.Block] = field(default_factory=dict, repr=False)
    weighted: int = 0

    @property
    def time(self) -> int:
        """The mean."""
        return _nearest(self.weighted, self.operator.total_weight)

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
        weights, cycle = timed.table.mix.weights, timed.cycle_ticks
        self.total_weight = sum(weights)
        self.finish = _nearest(sum(map(mul, weights, self.finishes)), self.total_weight * self.copies)
        self.worst = max(self.finishes) // self.copies
        self.cycle_time = _nearest(cycle.numerator * FINEST, cycle.denominator * timed.table.scale.per_unit)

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
        for timing, weight in enumerate(table.mix.weights):
            for block in self._timed.blocks(timing):
                kind, start, end, name, row = block
                key = kind, name, row.task
                if key not in steps:
                    index = table.line._indexed.row[row.task]
                    steps[key] = Step(kind, name, table.line.tasks[index], index, row.helper, self)
                step = steps[key]
                step.blocks[timing] = block
                step.weighted += weight * (end - start)
        rank = {row.task: place for place, row in enumerate(self._timed.rows)}
        return sorted(steps.values(), key=lambda s: (s.kind == "backward", rank[s.task.id], KINDS.index(s.kind)))

    @cached_property
    def tasks(self) -> list[Step]:
        return [step for step in self.steps if step.kind == "task"]

    @cached_property
    def load(self) -> int:
        return self._for_each_product("task")

    @cached_property
    def wait(self) -> int:
        return self._for_each_product("wait")

    @cached_property
    def setup(self) -> int:
        return self._for_each_product("forward", "backward")

    def _for_each_product(self, *kinds: str) -> int:
        weighted = sum([step.weighted for step in self.steps if step.kind in kinds])
        return _nearest(weighted, self.total_weight * self.copies)


def _nearest(total: int, divisor: int) -> int:
    return (2 * total + divisor) // (2 * divisor)
