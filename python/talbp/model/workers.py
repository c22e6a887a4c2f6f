"""Named workers, who differ in pace and skill."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from talbp.errors import Fault, InputError, some
from talbp.limits import MAX_TIME_FACTOR
from talbp.model.frozen import FrozenDict, as_dict, as_name, as_tasks
from talbp.model.places import Layout, Place, Places, Workplace, as_places
from talbp.units import Time, exact, exact_values


@dataclass(frozen=True, slots=True, init=False)
class Worker:
    """A worker's time for a task is the one in `times`, or else the task's time multiplied by `time_factor`.

    The worker never has a task under `cannot`, not even as a helper. A worker who is tied to places works only `at`
    one of them.
    """

    name: str
    time_factor: Time
    times: Mapping[str, Time] = field(repr=False)
    cannot: tuple[str, ...] = field(repr=False)
    at: tuple[Place, ...]

    def __init__(
        self,
        name: str,
        time_factor: Time = 1,
        times: Mapping[str, Time] | None = None,
        cannot: Iterable[str] = (),
        at: Places | None = None,
    ) -> None:
        who = f"worker {as_name(name, 'a worker')}"
        factor = exact(time_factor, f"the time factor of {who}")
        if not 0 < factor <= MAX_TIME_FACTOR:
            raise InputError(f"the time factor of {who} must be above 0 and at most {MAX_TIME_FACTOR:,}", place=who)
        listed = as_dict({} if times is None else times, f"the times of {who}", '{"A": 4}')
        own = exact_values(listed, lambda task: f"the time of {who} for task {task}")
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "time_factor", factor)
        object.__setattr__(self, "times", FrozenDict(own))
        object.__setattr__(self, "cannot", as_tasks(cannot, f"the tasks that {who} cannot do"))
        object.__setattr__(self, "at", () if at is None else as_places(at))

    def among(self, kept: Container[str]) -> "Worker":
        times = {task: time for task, time in self.times.items() if task in kept}
        return Worker(self.name, self.time_factor, times, [task for task in self.cannot if task in kept], self.at)

    def only_workplace(self, layout: Layout) -> Workplace | None:
        """The worker's workplace, if the places that the worker is tied to come to a single one."""
        if len(self.at) != 1 or self.at[0].first != self.at[0].last:
            return None
        station, _, side = self.at[0]
        positions = layout.positions_at(station) if side == "E" else (side,)
        return (station, positions[0]) if len(positions) == 1 else None


class WorkerTicks(NamedTuple):
    """A worker by row and in ticks. `listed[row]` has the worker's own time for each timing."""

    numerator: int
    denominator: int
    listed: dict[int, list[int]]
    cannot: frozenset[int]

    def time(self, row: int, timing: int, usual: int) -> int:
        """`usual` is the task's time in this timing. The line's scale makes the product whole, if it has room to."""
        listed = self.listed.get(row)
        return -(-usual * self.numerator // self.denominator) if listed is None else listed[timing]


def worker_faults(workers: Sequence[Worker], row: Container[str], layout: Layout) -> Iterator[Fault]:
    holders: dict[Workplace, str] = {}
    for worker in workers:
        who = f"worker {worker.name}"
        if unknown := [repr(task) for task in (*worker.times, *worker.cannot) if task not in row]:
            yield Fault(who, f"{who} names the unknown task {some(unknown)}")
        for place in worker.at:
            stations = range(place.first, place.last + 1)
            if place.side != "E" and not any(place.side in layout.positions_at(station) for station in stations):
                yield Fault(who, f"{who} is tied to {layout.named(place)[0]}, but the line has no such position")
        workplace = worker.only_workplace(layout)
        if workplace and (other := holders.setdefault(workplace, worker.name)) != worker.name:
            yield Fault(who, f"workers {other} and {worker.name} are both tied to {layout.place_name(*workplace)}")
