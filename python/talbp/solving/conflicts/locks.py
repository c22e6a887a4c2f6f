"""The conflicts of a rebalancing, in which locked tasks and the limit on moves have a part."""

import dataclasses
from collections.abc import Sequence

from talbp.limits import MAX_STATIONS
from talbp.model.restrictions import Fixed, Place, Restriction
from talbp.solving.conflicts import explain
from talbp.solving.conflicts.probe import Prober
from talbp.solving.question import Question
from talbp.solving.run import Run
from talbp.solving.today import Today
from talbp.units import Time

MOST_BREACHES_NAMED = 8


class WithLocks:
    """A locked task counts as fixed to every number that its station may get. Locks follow the line's restrictions."""

    def __init__(self, run: Run, today: Today, locked: Sequence[str]) -> None:
        line = run.line
        homes = {row.task: row for row in today.balance.assignments}
        added = (run.stations or today.stations) - today.stations
        self._words: dict[Restriction, str] = {}
        for task, station, side, *_ in map(homes.__getitem__, locked):
            first, last = max(1, station + min(added, 0)), min(station + max(added, 0), MAX_STATIONS)
            lock = Fixed(task, [Place(first, last, "E" if line.sides == 1 else "L" if side == "L" else "R")])
            self._words[lock] = line.place_name(station, side)
        self._rules = [*line.restrictions, *self._words]
        self._run = dataclasses.replace(run, line=line.replace(restrictions=self._rules)) if locked else run
        self._today = today

    def said(self, numbers: Sequence[int]) -> tuple[str, ...]:
        rules = [self._rules[number] for number in numbers]
        label = self._run.line.label
        return tuple(
            f"{label(rule.tasks[0])} is locked in station {self._words[rule]}"
            if rule in self._words
            else self._run.line.describe(rule)
            for rule in rules
        )

    def explain(self, question: Question[Time], numbers: Sequence[int], max_moves: int | None) -> tuple[str, ...]:
        """`max_moves` is given only where more moves would help."""
        line = self._run.line
        outcome = Prober(self._run).outcome(line, question)
        if outcome.status == "infeasible":
            return explain(self._run, question, outcome.restrictions, self._words)
        if max_moves is not None:
            return (self._too_few_moves(max_moves), *self._today.broken[:MOST_BREACHES_NAMED])
        if outcome.balance is not None:
            return ("no choice of the stations to add or close keeps all of these", *self.said(numbers))
        number_of = {rule: number for number, rule in enumerate(line.restrictions)}
        return explain(self._run, question, [number_of[self._rules[number]] for number in numbers], self._words)

    def _too_few_moves(self, most: int) -> str:
        today = self._today
        needs = ["mend what today's balance breaks"] if today.broken else []
        needs += ["place the new tasks"] if today.new_tasks else []
        needs += [f"fit {self._run.stations} stations"] if (self._run.stations or 0) < today.stations else []
        moves = "1 move is" if most == 1 else f"{most} moves are"
        return f"{moves} too few to {' and '.join(needs) or 'keep every rule'}"
