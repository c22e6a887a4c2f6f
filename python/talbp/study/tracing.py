"""What is noted while a run goes on: when it reached each new best value, and how much it decoded."""

import dataclasses
import time
from collections import Counter
from collections.abc import Callable

from talbp.solving.run import Outcome, Run
from talbp.study.record import Trace
from talbp.units import Time, exact

Search = Callable[[Run], Outcome]
DECIMALS_OF_SECONDS = 4


class Tracer:
    def __init__(self) -> None:
        self.began = time.perf_counter()
        self.tally = Counter[str]()
        self._points: list[tuple[float, Time]] = []

    @property
    def seconds(self) -> float:
        return round(time.perf_counter() - self.began, DECIMALS_OF_SECONDS)

    def note(self, value: Time) -> None:
        """A user's method gets this as `on_best`. Values that are no gain are passed over."""
        value = exact(value, "the value given to on_best")
        if not self._points or value < self._points[-1][1]:
            self._points.append((self.seconds, value))

    def traced(self, search: Search) -> Search:
        """Notes only the value of each new best, as making a checked result of it would cost the method time."""

        def traced_search(run: Run) -> Outcome:
            def on_best(best: Outcome) -> bool:
                if best.balance is not None:
                    value = run.score(best.balance)[0]
                    is_time = run.question.objective == "cycle_time"
                    self.note(run.line._indexed.scale.nearest(value, run.native.resolution) if is_time else value)
                return run.on_best is not None and run.on_best(best)

            return search(dataclasses.replace(run, on_best=on_best, tally=self.tally))

        return traced_search

    def trace(self, value: Time, seconds: float) -> Trace:
        """Up to the checked `value`, which the run returned after so many seconds. Claims of less are dropped."""
        points = [point for point in self._points if point[1] >= value]
        return tuple(points if points and points[-1][1] == value else [*points, (seconds, value)])
