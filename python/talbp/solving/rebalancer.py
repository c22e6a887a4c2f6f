"""A rebalancing on its way to the core, and its findings on their way back to checked results."""

import dataclasses
import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from talbp import _native
from talbp.model.balance import as_balance
from talbp.model.moves import move_costs, moves_between, renumbering_in_words
from talbp.model.result import Result, Status
from talbp.solving import bridge
from talbp.solving.answer import checked_balance, ensure_bound_holds, fault, with_bound
from talbp.solving.question import Question
from talbp.solving.run import Outcome, Run
from talbp.solving.today import Today
from talbp.units import Scale, Time, millionths

SHARE_FOR_THE_TAKT = 0.8
"""Of the time. If no balance meets the takt by then, the rest goes into finding how near one can come."""


class Found(NamedTuple):
    """`renumbering` gives each of today's mated-stations its new number from 0, or -1 where it is closed."""

    outcome: Outcome
    renumbering: list[int]


class Rebalancer:
    def __init__(self, run: Run, question: Question[Time], today: Today, max_moves: int | None, front: bool) -> None:
        self._run = run
        self._question = question
        self._today = today
        self._max_moves = max_moves
        self._is_front = front
        self._nearest: Result | None = None
        self._pending: BaseException | None = None
        costs = move_costs(run.line) if run.cycle_time is not None else {}
        self._cost_step = math.gcd(*costs.values()) or 1
        self._costs = [cost // self._cost_step for cost in costs.values()] or None
        unplaced = set(run.line.locked).intersection(today.new_tasks)
        self._locked = [task for task in run.line.locked if task not in unplaced]
        if unplaced:
            run.warn(f"task {min(unplaced)} is locked, but has no station today, so it is placed freely")

    def search(self, on_best: Callable[[Found], bool] | None) -> list[Found]:
        """One finding, or those of the front. Call `raise_pending` once they are safe."""
        run = self._run
        if run.cycle_time is None:
            return self._ask(run.watch, None, self._max_moves, on_best)
        findings = self._meet_the_takt(on_best)
        if findings[0].outcome.balance is None and not run.watch.must_stop():
            nearest = self._ask(run.watch, None, len(run.line.tasks), None)[0]
            if nearest.outcome.balance is not None:
                self._nearest = self._without_a_takt().result(nearest)
                if run.admits(nearest.outcome.balance):
                    late = findings[0].outcome._replace(status="feasible", balance=nearest.outcome.balance)
                    return [Found(late, nearest.renumbering)]
        return findings

    def raise_pending(self) -> None:
        if self._pending is not None:
            raise self._pending
        self._run.watch.raise_pending()

    def result(self, found: Found) -> Result:
        run, today, outcome = self._run, self._today, found.outcome
        result = dataclasses.replace(
            checked_balance(run, self._question, outcome),
            today=today.balance,
            today_cycle_time=today.cycle_time,
            today_broken=today.broken,
            new_tasks=today.new_tasks,
            dropped_tasks=today.dropped_tasks,
            move_limit=self._max_moves,
            copy_limit=today.balance.copy_limit,
        )
        if outcome.balance is not None:
            return self._with_moves(result, found)
        if nearest := self._nearest:
            verb = "possible is" if nearest.status == "optimal" else "that was found is"
            time_taken = f"{nearest.cycle_time} {run.line.unit}".rstrip()
            note = f"The shortest cycle time {verb} {time_taken}. --front shows what each move gains."
            result = dataclasses.replace(result, shortest_cycle_time=nearest.cycle_time, notes=(note,))
        from talbp.solving.conflicts import explain_rebalancing, lock_words

        if outcome.status == "infeasible":
            conflict = explain_rebalancing(
                run, self._question, today, self._locked, self._max_moves, self._with_any_moves
            )
            return dataclasses.replace(result, conflict=conflict)
        rules = [*map(run.line.describe, run.line.restrictions), *lock_words(run.line, today, self._locked)]
        broken = tuple(rules[number] for number in outcome.restrictions)
        return dataclasses.replace(result, lower_bound=self._bound(outcome), broken=broken or result.broken)

    def _with_any_moves(self, seconds: float) -> Status:
        """The search ends at its first balance."""
        watch = _native.Watch(seconds, None)
        outcome = self._ask(watch, None, len(self._run.line.tasks), lambda _: True)[0].outcome
        watch.raise_pending()
        return outcome.status

    def _with_moves(self, result: Result, found: Found) -> Result:
        run, outcome = self._run, found.outcome
        assert outcome.balance is not None and run.stations is not None
        renumbering = tuple(number + 1 for number in found.renumbering) if run.stations != self._today.stations else ()
        moved, cost, *_ = moves_between(run.line, self._today.balance, as_balance(result), renumbering)
        if self._max_moves is not None and len(moved) > self._max_moves:
            raise fault(run.method, f"made {len(moved)} moves where {self._max_moves} are allowed")
        if unlocked := set(self._locked).intersection(move.task for move in moved):
            raise fault(run.method, f"moved the locked task {min(unlocked)}")
        if run.cycle_time is None:
            value = outcome.balance.cycle_time
        else:
            value = len(moved) if cost is None else millionths(cost, "the cost of the moves")[0] // self._cost_step
        ensure_bound_holds(run.method, outcome, value)
        result = dataclasses.replace(
            result,
            moved=moved,
            move_cost=cost,
            move_limit=len(moved) if self._is_front else self._max_moves,
            renumbering=renumbering,
            notes=renumbering_in_words(renumbering, run.stations),
        )
        return with_bound(result, self._bound(outcome), outcome.bound == value)

    def _bound(self, outcome: Outcome) -> Time:
        if self._run.cycle_time is None:
            return bridge.time_below(outcome.bound, self._run.line, self._run.native)
        return outcome.bound if self._costs is None else Scale().time(outcome.bound * self._cost_step)

    def _meet_the_takt(self, on_best: Callable[[Found], bool] | None) -> list[Found]:
        whole, left = self._run.watch, self._run.watch.left()
        give_up = time.perf_counter() + SHARE_FOR_THE_TAKT * left

        def on_balance(found: Found) -> bool:
            nonlocal give_up
            give_up = math.inf
            return on_best is not None and on_best(found)

        watch = _native.Watch(left, lambda: whole.must_stop() or time.perf_counter() > give_up)
        findings = self._ask(watch, self._run.cycle_time, None, on_balance)
        try:
            watch.raise_pending()
        except BaseException as raised:
            self._pending = raised
            whole.stop()
        return findings

    def _without_a_takt(self) -> "Rebalancer":
        run = self._run
        run = dataclasses.replace(run, question=dataclasses.replace(run.question, cycle_time=None), warn=lambda _: None)
        return Rebalancer(run, dataclasses.replace(self._question, cycle_time=None), self._today, None, front=False)

    def _ask(
        self,
        watch: _native.Watch,
        cycle_time: int | None,
        max_moves: int | None,
        on_best: Callable[[Found], bool] | None,
    ) -> list[Found]:
        run, row = self._run, self._run.line._indexed.row
        assert run.stations is not None

        def found(reported: tuple[Any, ...], renumbering: list[int], locks: list[int]) -> Found:
            outcome = Outcome(*reported)
            blamed = outcome.restrictions + [len(run.line.restrictions) + lock for lock in locks]
            return Found(outcome._replace(restrictions=blamed), renumbering)

        findings = _native.rebalance(
            run.native,
            watch,
            stations=run.stations,
            operators=run.operators,
            cycle_time=cycle_time,
            max_moves=None if max_moves is None else min(max_moves, len(row)),
            front=self._is_front,
            today=bridge.solution(run.line, run.native, self._today.working_order),
            today_stations=self._today.stations,
            costs=None if cycle_time is None else self._costs,
            locked=[row[task] for task in self._locked],
            method=run.method,
            seconds=watch.left(),
            iterations=run.iterations,
            seed=run.seed,
            threads=run.threads,
            on_best=None if on_best is None else lambda best: on_best(found(*best)),
        )
        return [found(*finding) for finding in findings]
