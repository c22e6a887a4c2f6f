"""A task, and the tasks of a line in the whole numbers that the core works in."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from talbp.errors import Fault, InputError, did_you_mean, some
from talbp.limits import MAX_POSITIONS
from talbp.model.places import SIDES, Layout, Side, as_positions
from talbp.units import Scale, Time, exact, whole_number


class Task(NamedTuple):
    """On a line with models, `time` is the mean of the models' times, weighted by their shares.

    One operator does the tasks of an `operation`, with no other between them. A `crew` starts the task together.
    `positions` stands in for `side` where that cannot say who may lead the task. With an `option`, only the products
    that have it need the task. `deviation` is the standard deviation of the time.
    """

    id: str
    time: Time
    side: Side = "E"
    name: str = ""
    operation: str | None = None
    crew: int = 1
    positions: tuple[str, ...] | None = None
    option: str | None = None
    deviation: Time = 0

    def positions_on(self, sides: int) -> tuple[str, ...]:
        """The positions that may lead the task, on a line with so many sides."""
        return self.positions or (("L", "R")[:sides] if self.side == "E" else (self.side,))


class Indexed(NamedTuple):
    """A line in row numbers and whole ticks. Arc `k` runs from `before[k]` to `after[k]`.

    With several timings, `ticks` holds each task's longest time.
    """

    row: dict[str, int]
    scale: Scale
    ticks: list[int]
    before: list[int]
    after: list[int]


def checked_tasks(tasks: Iterable[Task], layout: Layout, options: Sequence[str], faults: list[Fault]) -> list[Task]:
    """The tasks in their plain form, but for their times."""
    sides = ("E", "L", "R") if len(layout.sides) == 2 else ("E",)
    checked = []
    for task in tasks:
        _, _, side, _, operation, crew, positions, option, deviation = task
        is_plain = operation is None and positions is None and option is None and crew == 1 and deviation == 0
        if not (is_plain and type(crew) is int and type(deviation) is int and side in sides):
            try:
                task = _checked(task, layout, options)
            except InputError as error:
                faults.append(Fault(f"task {task.id}", str(error)))
                task = Task(task.id, task.time)
        checked.append(task)
    return checked


def _checked(task: Task, layout: Layout, options: Sequence[str]) -> Task:
    for what, name in (("operation", task.operation), ("option", task.option)):
        if not isinstance(name, str | None):
            raise InputError(f"the {what} of task {task.id} must be text, not {name!r}")
    if task.option and task.option not in options:
        hint = did_you_mean(task.option, options)
        raise InputError(f"task {task.id} has the option {task.option}, which has no take rate{hint}")
    side, positions = _side_or_positions(task, layout)
    crew = whole_number(task.crew, f"the crew of task {task.id}", 1, MAX_POSITIONS)
    deviation = exact(task.deviation or 0, f"the deviation of task {task.id}")
    operation, option = task.operation or None, task.option or None
    return Task(task.id, task.time, side, task.name, operation, crew, positions, option, deviation)


def _side_or_positions(task: Task, layout: Layout) -> tuple[Side, tuple[str, ...] | None]:
    """Positions that a side can say become that side, so that a line has one form."""
    if task.positions is not None:
        allowed = as_positions(task.positions, f"task {task.id}")
        if task.side not in ("E", *allowed):
            raise InputError(f"task {task.id} has the side {task.side}, which is not among its positions")
    elif task.side == "E":
        allowed = layout.sides
    elif task.side in ("L", "R") and len(layout.positions) == 1:
        raise InputError(f"task {task.id} has the side {task.side}, but the line is one-sided")
    elif task.side in layout.positions:
        allowed = (task.side,)
    else:
        raise InputError(f"the side of task {task.id} is {task.side!r}, not {', '.join(layout.positions)} or E")
    if unknown := [position for position in allowed if position not in layout.positions]:
        cause = f"task {task.id} has the position {unknown[0]}, but the line has only {some(layout.positions)}"
        raise InputError(cause)
    if set(allowed) == set(layout.sides):
        return "E", None
    if len(allowed) == 1 and allowed[0] in layout.sides:
        return SIDES[allowed[0]], None
    return "E", allowed
