"""A task, and the tasks of a line in the whole numbers that the core works in."""

from typing import NamedTuple

from talbp.model.places import Side
from talbp.units import Scale, Time


class Task(NamedTuple):
    """On a line with models, `time` is the mean of the models' times, weighted by their shares."""

    id: str
    time: Time
    side: Side = "E"
    name: str = ""


class Indexed(NamedTuple):
    """A line in row numbers and whole ticks. Arc `k` runs from `before[k]` to `after[k]`.

    With models, `ticks` holds each task's longest time.
    """

    row: dict[str, int]
    scale: Scale
    ticks: list[int]
    before: list[int]
    after: list[int]
