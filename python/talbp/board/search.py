"""Repair and Optimise: the solver at work on a draft, in a thread of its own, with the pins as locks."""

import math
import threading
import time
from dataclasses import replace
from typing import Literal

from talbp.board.draft import Draft
from talbp.board.judge import Judge
from talbp.errors import InputError, SolverError, counted
from talbp.model.balance import as_balance
from talbp.model.line import Line
from talbp.model.places import Place, Workplace
from talbp.model.restrictions import Fixed, Forbidden
from talbp.model.result import Result
from talbp.solving.rebalancing import rebalance
from talbp.solving.solver import SearchOptions, solve

Kind = Literal["repair", "optimise"]

PATIENCE_SECONDS = 2
"""Repair ends when it has found no fewer moves for this long, or for as long as it took to find the fewest so far."""


class Search:
    """Starts when it is made. `lines` tell how it goes, and once it has ended `offer` is the better draft, if any."""

    def __init__(self, judge: Judge, draft: Draft, kind: Kind, time_limit: float, max_moves: int | None) -> None:
        if kind == "repair" and draft.takt is None:
            raise InputError("set a takt first, for Repair to meet")
        self.draft = draft
        self.kind = kind
        self.time_limit = time_limit
        self.lines = ["Searching…"]
        self.offer: Draft | None = None
        self._judge = judge
        self._max_moves = max_moves
        self._began = time.monotonic()
        self._is_stopped = False
        self._fewest_moves: int | None = None
        self._patient_until = math.inf
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def stop(self) -> None:
        """The best so far is still offered."""
        self._is_stopped = True
        self._thread.join()

    def is_set(self) -> bool:
        """The solver asks this of its `cancel`."""
        return self._is_stopped or self.seconds > self._patient_until

    def _run(self) -> None:
        if self.kind == "repair" and not self._flaws(self.draft):
            self.lines = ["There is nothing to repair: every task has a station, and no rule is broken."]
            return
        try:
            self._conclude(self._result())
        except (InputError, SolverError) as error:
            self.lines = str(error).splitlines()
        except BaseException:  # A panic in Rust is not an `Exception`.
            self.lines = ["The search failed. The terminal that runs the board shows why."]
            raise

    def _result(self) -> Result:
        draft, line = self.draft, self._pinned_line()
        options: SearchOptions = {
            "operators": self._judge.operator_limit,
            "time_limit": self.time_limit,
            "on_progress": self._on_progress,
            "cancel": self,
        }
        if self.kind == "repair" and line.today is None:
            return solve(line, cycle_time=draft.takt, max_copies=self._judge.copy_limit, **options)
        options["stations"] = len(draft.stations)
        if self.kind == "repair":
            return rebalance(line, cycle_time=draft.takt, **options)
        if self._max_moves is not None and line.today is not None:
            return rebalance(line, max_moves=self._max_moves, **options)
        # Locks bind only a rebalancing, and `solve` finds shorter cycle times where the moves do not count.
        fixed = [Fixed(task, [_place(draft.places[task])]) for task in line.locked]
        return solve(line.replace(restrictions=(*line.restrictions, *fixed)), start=line.today, **options)

    def _pinned_line(self) -> Line:
        """With the draft as today's balance. No task leaves a pinned workplace, and none enters it."""
        draft, line = self.draft, self._judge.line_of(self.draft)
        pinned = draft.workplaces("pinned")
        outside = [task.id for task in line.tasks if draft.places.get(task.id) not in pinned] if pinned else []
        barred = [Forbidden(task, map(_place, pinned)) for task in outside]
        today = self._judge.balance_of(draft) if draft.rows else None
        return line.replace(today=today, locked=draft.pinned_tasks(), restrictions=(*line.restrictions, *barred))

    def _on_progress(self, result: Result) -> None:
        if self.kind == "repair" and result.moves != self._fewest_moves:
            self._fewest_moves = result.moves
            self._patient_until = self.seconds + max(self.seconds, PATIENCE_SECONDS)
        moves = "" if result.moves is None else f", with {counted(result.moves, 'move')}"
        self.lines = [f"Best so far: a cycle time of {result.cycle_time:g}{moves}."]

    def _conclude(self, result: Result) -> None:
        if not result.assignments:
            self.lines = self._failure(result)
            return
        offer = self._with_pinned_orders(self._judge.filled(self.draft, as_balance(result)))
        is_proven = result.status == "optimal"
        if self._merit(offer) >= self._merit(self.draft):
            self.lines = [
                f"{'There is no' if is_proven else 'The search found no'} better balance within these limits."
            ]
            return
        best = {"moves": "fewer moves", "stations": "fewer stations"}.get(result.objective, "a shorter cycle time")
        self.lines = [f"No balance around the pins has {best}." if is_proven else "This is the best that was found."]
        self.offer = offer

    def _failure(self, result: Result) -> list[str]:
        if result.status == "infeasible":
            lines = ["No balance exists, since these cannot all hold:" if result.conflict else "No balance exists."]
        else:
            lines = ["No balance was found in this time."]
        lines += result.conflict
        if result.shortest_cycle_time is not None:
            lines.append(f"The shortest cycle time that was found is {result.shortest_cycle_time:g}.")
        if self.draft.pinned_tasks():
            lines.append("Fewer pins would give the solver more room.")
        return lines

    def _with_pinned_orders(self, offer: Draft) -> Draft:
        """A lock leaves the order free. A pinned operator gets their own order back, wherever that costs nothing."""
        for number, position in self.draft.workplaces("pinned"):
            station = offer.stations[number - 1]
            own = self.draft.stations[number - 1].rows_at(position)
            if set(own) == set(station.rows_at(position)):
                others = [row for row in station.rows if row.side != position]
                restored = offer.with_station(station.with_rows([*others, *own]))
                offer = min(restored, offer, key=self._merit)
        return offer

    def _flaws(self, draft: Draft) -> int:
        return len(self._judge.violations(draft)) + len(self._judge.line.tasks) - len(draft.places)

    def _merit(self, draft: Draft) -> tuple[float, ...]:
        """Lower is better. Repair aims at the takt, and Optimise at the shortest cycle time whatever the takt."""
        if self.kind == "repair":
            return (self._flaws(draft),)
        return self._flaws(replace(draft, takt=None)), self._judge.cycle_time(draft)


def _place(workplace: Workplace) -> Place:
    station, position = workplace
    return Place(station, station, position)
