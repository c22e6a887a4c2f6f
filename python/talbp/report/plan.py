"""What every report shows: a balance with its figures, its models and its broken rules. Times are in millionths."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal

from talbp.checking import Breach
from talbp.model.balance import Balance, as_balance
from talbp.model.line import Line
from talbp.model.moves import Changes, Move, moves_between
from talbp.model.result import Result
from talbp.report.timetable import Slot, Station, Timetable
from talbp.report.usage import Usage
from talbp.report.words import decimals_of, first_of, harmless, number, with_unit
from talbp.timing import model_times, moment
from talbp.units import FINEST, Time

MOST_NEIGHBOURS = 12
EXTRA_DECIMALS = 2  # that a mean or a takt is shown with, beyond those of the task times


class Plan(Timetable):
    """A solver's `result`, or a balance from outside with the rules that it breaks. Every row must have a start.

    With models, its own times are the weighted means. `before` is the balance that it is compared with.
    """

    def __init__(
        self,
        line: Line,
        balance: Balance,
        broken: Sequence[str] = (),
        result: Result | None = None,
        before: "Plan | None" = None,
    ) -> None:
        super().__init__(line, _slots(line, balance))
        self.balance = balance
        self.broken = tuple(broken)
        self.result = result
        self.before = before
        self.notes: list[str] = list(result.notes) if result else []
        self.warnings = result.warnings if result else ()
        self.takt = fine(line.takt if balance.cycle_time_limit is None else balance.cycle_time_limit)

    @classmethod
    def of(cls, result: Result, before: "Plan | None" = None) -> "Plan":
        if before is None and result.today is not None:
            before = cls(result.line, result.today, result.today_broken)
        return cls(result.line, as_balance(result), result.broken, result, before)

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible", "unknown", "broken"]:
        return self.result.status if self.result else "broken" if self.broken else "feasible"

    @property
    def last_station(self) -> int:
        return self.mated[-1][0].number if self.mated else 0

    @cached_property
    def has_names(self) -> bool:
        return any(task.name for task in self.line.tasks)

    @cached_property
    def models(self) -> list[Timetable]:
        """Each model with its own times and waits."""
        if len(self.line.models) < 2:
            return []
        spans = model_times(self.line, self.balance)
        return [
            Timetable(self.line, {task: slot.at(*spans[task][index]) for task, slot in self.slots.items()}, model.name)
            for index, model in enumerate(self.line.models)
        ]

    def finishes(self, station: Station) -> list[int]:
        """When the operator is done with each model."""
        return [model.by_label[station.label].finish for model in self.models]

    def worst_model(self, station: Station) -> Timetable:
        return max(self.models, key=lambda model: model.by_label[station.label].finish)

    def need(self, station: Station) -> int:
        """The shortest cycle time that the operator keeps."""
        return round(self.line._mix.cycle(self.finishes(station))) if self.models else station.finish

    @cached_property
    def cycle_time(self) -> int:
        return max(map(self.need, self.operators), default=0)

    @property
    def pace(self) -> int:
        """What an operator's time is measured against: the takt if there is one."""
        return self.takt or self.cycle_time

    @property
    def ceiling(self) -> int:
        """The latest that any one model may finish at that pace."""
        return round(self.pace * (1 + self.line._mix.overload)) if self.models else self.pace

    def spare(self, station: Station) -> int:
        return self.pace - station.finish

    def busy(self, station: Station) -> float:
        return station.load / self.pace if self.pace else 1.0

    def efficiency_at(self, cycle_time: int) -> float:
        paid = len(self.operators) * cycle_time
        return sum(station.load for station in self.operators) / paid if paid else 1.0

    @property
    def efficiency(self) -> float:
        return self.efficiency_at(self.cycle_time)

    @property
    def smoothness(self) -> float:
        """The smoothness index, in the line's unit: 0 where all operators have the same load."""
        most = max((station.load for station in self.operators), default=0)
        return math.sqrt(sum((most - station.load) ** 2 for station in self.operators)) / FINEST

    @cached_property
    def bottlenecks(self) -> list[Station]:
        """The stations that set the cycle time, the fullest first."""
        return sorted((s for s in self.operators if self.need(s) == self.cycle_time), key=lambda s: -s.load)

    @cached_property
    def usage(self) -> Usage:
        return Usage(self)

    @cached_property
    def predecessors(self) -> Mapping[str, str]:
        """Those of each task, in words."""
        ids = defaultdict(list)
        for before, after in self.line.precedence:
            ids[after].append(before)
        return {task: harmless(", ".join(first_of(before, MOST_NEIGHBOURS))) for task, before in ids.items()}

    @cached_property
    def blame(self) -> Mapping[str, list[str]]:
        """The broken rules by the task that they are about."""
        sentences = defaultdict(list)
        for sentence in self.broken:
            for task in blamed(sentence):
                sentences[task].append(sentence)
        return dict(sentences)

    @cached_property
    def changes(self) -> Changes | None:
        """What differs from the balance before."""
        if self.before is None or not self.slots:
            return None
        if (result := self.result) and result.moves is not None:
            return Changes(result.moved, result.move_cost, result.renumbering, result.new_tasks, result.dropped_tasks)
        return moves_between(self.line, self.before.balance, self.balance)

    @cached_property
    def moved(self) -> Mapping[str, Move]:
        return {move.task: move for move in self.changes.moved} if self.changes else {}

    def reordered(self) -> list[Station]:
        """The stations in which the tasks that stay are done in another order than before."""
        if self.before is None:
            return []
        earlier = (slot.task.id for station in self.before.operators for slot in station.slots)
        rank = {task: place for place, task in enumerate(earlier) if task not in self.moved}
        orders = {each: [rank[slot.task.id] for slot in each.slots if slot.task.id in rank] for each in self.operators}
        return [station for station, order in orders.items() if order != sorted(order)]

    def name_of(self, station: int, side: str = "") -> str:
        """The plant's name for a station or mated-station. A new balance takes the names of today's."""
        today = self.before.balance if self.before else self.line.today
        if self.balance.names or today is None:
            return harmless(self.balance.name_of(station, side))
        if self.changes and (renumbering := self.changes.renumbering):
            station = renumbering.index(station) + 1 if station in renumbering else 0
        return harmless(today.name_of(station, side))

    @cached_property
    def decimals(self) -> int:
        """As many as the finest true time has."""
        tables = self.models or [self]
        return decimals_of([time for each in tables for slot in each.slots.values() for time in (slot.start, slot.end)])

    def rounded(self, time: int) -> int:
        """A mean or a takt without the decimals that nobody reads. True times have none to lose."""
        return round(time, self.decimals + EXTRA_DECIMALS - len(str(FINEST)) + 1)

    def number(self, time: int) -> str:
        return number(self.rounded(time))

    def time(self, time: int) -> str:
        return with_unit(self.number(time), self.line.unit)

    def column(self, times: Sequence[int]) -> list[str]:
        """With equally many decimals."""
        shown = [self.rounded(time) for time in times]
        decimals = decimals_of(shown)
        return [number(time, decimals) for time in shown]


def blamed(sentence: str) -> tuple[str, ...]:
    """The tasks that a broken rule is about. A sentence that was read back from a file has lost them."""
    return sentence.tasks if isinstance(sentence, Breach) else ()


def fine(time: Time | None) -> int | None:
    return None if time is None else moment(time, "")


def _slots(line: Line, balance: Balance) -> dict[str, Slot]:
    """Each task of the line once, whatever else the balance holds."""
    row_of, scale, ticks, *_ = line._indexed
    tick = FINEST // scale.per_unit
    slots: dict[str, Slot] = {}
    for task, station, side, start, end in balance.assignments:
        if (row := row_of.get(task)) is not None and task not in slots:
            begins = moment(start or 0, task)
            ends = moment(end or 0, task) if line.models else begins + ticks[row] * tick
            slots[task] = Slot(line.tasks[row], row, int(station), side, begins, ends)
    return slots
