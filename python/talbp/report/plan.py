"""What every report shows: a balance with its figures, its moves and its broken rules. Times are in millionths."""

import copy
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal

from talbp.checking import Timetable, Violation, check, timetable
from talbp.checking.schedule import moment
from talbp.model.balance import Balance, as_balance
from talbp.model.line import Line
from talbp.model.moves import Changes, Move, Renumbering, moves_between, names_after
from talbp.model.places import Layout, Place, Workplace, numbered
from talbp.model.restrictions import Closed
from talbp.model.result import Result
from talbp.report.operators import Operator, Step
from talbp.report.usage import Usage
from talbp.report.words import decimals_of, harmless, number, with_unit
from talbp.units import FINEST, Time

LONGEST_GAP = 3  # of empty stations that is still drawn
FINEST_DECIMALS = 6
USUAL_DECIMALS = 2  # the most, unless the cycle is so short that it needs more for its significant digits
SIGNIFICANT_DIGITS = 3


class Plan:
    """A solver's `result`, or a balance from outside with the rules that it breaks.

    `before` is the balance that it is compared with.
    """

    def __init__(
        self,
        line: Line,
        balance: Balance,
        broken: Sequence[str] = (),
        result: Result | None = None,
        before: "Plan | None" = None,
    ) -> None:
        self.line = line
        self.balance = balance
        self.broken = tuple(broken)
        self.result = result
        self.before = before
        self.notes: list[str] = list(result.notes) if result else []
        self.warnings = tuple(dict.fromkeys(line.warnings + (result.warnings if result else ())))
        self.takt = fine(line.takt if balance.cycle_time_limit is None else balance.cycle_time_limit)

    @classmethod
    def of(cls, result: Result, before: "Plan | None" = None) -> "Plan":
        """Where the result has no balance, this shows its closest attempt."""
        if before is None and result.today is not None:
            line = result.line.replace(workers=result.line.workers + result.absent) if result.absent else result.line
            before = cls(line, result.today, result.today_broken)
        balance = as_balance(result)
        broken: Sequence[str] = result.broken
        if not result.assignments and (closest := result.closest):
            balance = replace(balance, assignments=closest.assignments, copies=closest.copies, ordered=closest.ordered)
            broken = check(result.line, balance) or broken
        return cls(result.line, balance, broken, result, before)

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible", "unknown", "broken"]:
        return self.result.status if self.result else "broken" if self.broken else "feasible"

    @property
    def is_valid(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def is_attempt(self) -> bool:
        return self.result is not None and not self.is_valid and bool(self.balance.assignments)

    # The operators and their places

    @cached_property
    def timetable(self) -> Timetable:
        return timetable(self.line, self.balance)

    @cached_property
    def at(self) -> Mapping[Workplace, Operator]:
        return {at: Operator(timed, self.workplaces[at]) for at, timed in self.timetable.operators.items()}

    @cached_property
    def operators(self) -> list[Operator]:
        return [self.at[at] for at in self.workplaces if at in self.at]

    @cached_property
    def stations(self) -> Mapping[int, list[Workplace]]:
        """The workplaces of each station that is drawn, with those where nobody works."""
        used = self.timetable.stations
        numbers: list[int] = []
        for station in sorted(used):
            previous = max(0, numbers[-1]) if numbers else 0
            numbers += range(previous + 1, station + 1) if 0 < station - previous <= LONGEST_GAP + 1 else [station]

        def workplaces(station: int) -> list[Workplace]:
            listed = [(station, position) for position in self.line.positions_at(station)]
            return list(dict.fromkeys(listed + [operator.workplace for operator in used.get(station, ())]))

        return {station: workplaces(station) for station in numbers}

    @cached_property
    def workplaces(self) -> Mapping[Workplace, str]:
        """Those of all `stations`, with their names."""
        return {at: self.place_name(*at) for workplaces in self.stations.values() for at in workplaces}

    @property
    def last_station(self) -> int:
        return max(self.stations, default=0)

    @property
    def headcount(self) -> int:
        return sum(operator.copies for operator in self.operators)

    @cached_property
    def crews(self) -> Mapping[str, list[Step]]:
        """Each task as each of its operators does it, the lead first."""
        steps = [step for operator in self.operators for step in operator.tasks]
        crews = defaultdict(list)
        for step in sorted(steps, key=lambda step: step.is_helper):
            crews[step.task.id].append(step)
        return dict(crews)

    @cached_property
    def tasks(self) -> Mapping[str, Step]:
        return {task: crew[0] for task, crew in self.crews.items()}

    @cached_property
    def has_names(self) -> bool:
        return any(task.name for task in self.line.tasks)

    @cached_property
    def usage(self) -> Usage:
        return Usage(self.line, self.operators)

    @cached_property
    def layout(self) -> Layout:
        """With the plant's names. A new balance takes those of today's."""
        today = self.before.balance if self.before else self.line.today
        names = self.balance.names or (names_after(today.names, self.renumbering) if today else {})
        return Layout(self.line.layout, self.line.sides, names)

    def place_name(self, station: int, position: str = "E") -> str:
        return harmless(self.layout.place_name(station, position))

    def name_of(self, station: int, position: str) -> str:
        """The plant's name for a workplace or else for its station; empty if it has none."""
        names = self.layout.names
        return harmless(names.get(numbered(station, position)) or names.get(str(station), ""))

    def vacancy(self, workplace: Workplace) -> str:
        """What to say of a workplace where nobody works."""
        return "closed" if any(place.holds(*workplace) for place in self._closed) else "no operator"

    @cached_property
    def _closed(self) -> list[Place]:
        return [place for rule in self.line.restrictions if isinstance(rule, Closed) for place in rule.named_places]

    # The products and the figures

    @property
    def varies(self) -> bool:
        """Whether there are several models, or options."""
        return len(self.timetable.timings) > 1

    @cached_property
    def products(self) -> Mapping[int, str]:
        """The timings that a real product has, by number and with their models. With options, all are fitted."""
        timings = dict(enumerate(self.timetable.timings))
        fitted = {number: timing for number, timing in timings.items() if timing.is_fitted}
        names = {number: harmless(timing.model) for number, timing in (fitted or timings).items()}
        return {number: name or "All options" * bool(fitted) for number, name in names.items()}

    def worst_product(self, operator: Operator) -> str:
        """Empty where all take the operator equally long."""
        finishes = {name: operator.finishes[timing] for timing, name in self.products.items()}
        return max(finishes, key=finishes.__getitem__) if len(set(finishes.values())) > 1 else ""

    @cached_property
    def cycle_time(self) -> int:
        return max((operator.cycle_time for operator in self.operators), default=0)

    @property
    def pace(self) -> int:
        """What an operator's time is measured against: the takt if there is one."""
        return self.takt or self.cycle_time

    @property
    def ceiling(self) -> int:
        """The latest that any one product may be finished at that pace."""
        return round(self.pace * (1 + self.timetable.mix.overload)) if self.varies else self.pace

    def spare(self, operator: Operator) -> int:
        """By how much the pace could rise before the operator falls behind."""
        return self.rounded_down(self.pace - operator.cycle_time)

    def efficiency_at(self, cycle_time: int) -> float:
        paid = self.headcount * cycle_time
        return sum(operator.load * operator.copies for operator in self.operators) / paid if paid else 1.0

    @property
    def efficiency(self) -> float:
        return self.efficiency_at(self.cycle_time)

    @property
    def smoothness(self) -> float:
        """The smoothness index, in the line's unit: 0 where all operators have the same load."""
        most = max((operator.load for operator in self.operators), default=0)
        return math.sqrt(sum(each.copies * (most - each.load) ** 2 for each in self.operators)) / FINEST

    @cached_property
    def bottlenecks(self) -> list[Operator]:
        """The operators who set the cycle time, the fullest first."""
        slowest = [operator for operator in self.operators if operator.cycle_time == self.cycle_time]
        return sorted(slowest, key=lambda operator: -operator.load)

    @cached_property
    def blame(self) -> Mapping[str, list[str]]:
        """The broken rules by the task that they are about."""
        sentences = defaultdict(list)
        for sentence in self.broken:
            for task in blamed(sentence):
                sentences[task].append(sentence)
        return dict(sentences)

    # What differs from the balance before

    @cached_property
    def changes(self) -> Changes | None:
        if self.before is None or not self.balance.assignments:
            return None
        renumbering = self.result.renumbering if self.result and self.result.moves is not None else None
        return moves_between(self.line, self.before.balance, self.balance, renumbering)

    @cached_property
    def moved(self) -> Mapping[str, Move]:
        return {move.task: move for move in self.changes.moved} if self.changes else {}

    @property
    def renumbering(self) -> Renumbering:
        return self.changes.renumbering if self.changes else ()

    def renumbered(self, station: int) -> int:
        """The number that a station of the balance before has now."""
        return self.renumbering[station - 1] if 1 <= station <= len(self.renumbering) else station

    def is_new_at(self, step: Step) -> bool:
        """Whether the step's workplace did not have its task before, in the same role."""
        if self.before is None:
            return False
        earlier = [
            each.operator for each in self.before.crews.get(step.task.id, ()) if each.is_helper == step.is_helper
        ]
        return step.operator.workplace not in [(self.renumbered(each.station), each.position) for each in earlier]

    def reordered(self) -> list[Operator]:
        """The operators who do the tasks that stay in another order than before."""
        if self.before is None:
            return []
        earlier = [step for operator in self.before.operators for step in operator.tasks if not step.is_helper]
        rank = {step.task.id: place for place, step in enumerate(earlier) if step.task.id not in self.moved}

        def is_reordered(operator: Operator) -> bool:
            order = [rank[step.task.id] for step in operator.tasks if step.task.id in rank and not step.is_helper]
            return order != sorted(order)

        return list(filter(is_reordered, self.operators))

    # Times in words

    @cached_property
    def decimals(self) -> int:
        """Of the times that are shown: those that the true times have, within what anybody reads."""
        needed = SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(max(1, self.cycle_time) / FINEST))
        takt = decimals_of([self.takt or 0])
        own = max(self._true_decimals, takt if takt <= USUAL_DECIMALS else 0)
        return min(FINEST_DECIMALS, max(1, needed, min(own, USUAL_DECIMALS)))

    @cached_property
    def _true_decimals(self) -> int:
        steps = (step for operator in self.operators for step in operator.steps)
        return decimals_of({step.time_in(timing) for step in steps for timing in self.products})

    def in_full(self) -> "Plan":
        """The same plan, with all the decimals that the true times have, unless a worker's pace has made those."""
        if any(worker.time_factor != 1 for worker in self.line.workers):
            return self
        decimals = max(self.decimals, self._true_decimals)  # First, so that the copy shares the timetable.
        plan = copy.copy(self)
        plan.decimals = decimals
        return plan

    def rounded_down(self, time: int) -> int:
        """For what is available, such as the takt. What is needed is rounded up, so that it can be typed back."""
        return time - time % int(10 ** (FINEST_DECIMALS - self.decimals))

    def number(self, time: int) -> str:
        return number(-self.rounded_down(-time))

    def time(self, time: int) -> str:
        return with_unit(self.number(time), self.line.unit)

    def limit(self, time: int) -> str:
        return self.time(self.rounded_down(time))

    def column(self, times: Sequence[int]) -> list[str]:
        """With equally many decimals."""
        shown = [-self.rounded_down(-time) for time in times]
        decimals = decimals_of(shown)
        return [number(time, decimals) for time in shown]


def blamed(sentence: str) -> tuple[str, ...]:
    """The tasks that a broken rule is about. A sentence that was read back from a file has lost them."""
    return sentence.tasks if isinstance(sentence, Violation) else ()


def fine(time: Time | None) -> int | None:
    return None if time is None else moment(time, "time", "")
