"""The caller's `on_progress`, shown each new best of a search."""

import inspect
from collections.abc import Callable
from typing import Generic, TypeVar

from talbp import _native
from talbp.errors import InputError
from talbp.model.result import Result

Found = TypeVar("Found")
OnProgress = Callable[[Result], object]

_NOT_AWAITED = (
    "on_progress must be a plain function: nothing would await a coroutine. "
    "To reach an event loop, call loop.call_soon_threadsafe in it, and return nothing"
)


def ensure_callback(on_progress: object) -> None:
    if on_progress is not None and not callable(on_progress):
        raise InputError(f"on_progress must be a function, not {type(on_progress).__name__}", place="on_progress")
    if inspect.iscoroutinefunction(on_progress):
        raise InputError(_NOT_AWAITED, place="on_progress")


class Progress(Generic[Found]):
    """Keeps the best that a search has reported. `result` checks it, which is only done for those that are shown."""

    def __init__(
        self,
        on_progress: OnProgress | None,
        watch: _native.Watch,
        result: Callable[[Found], Result],
        warn: Callable[[str], None],
    ) -> None:
        self._on_progress = on_progress
        self._watch = watch
        self._result = result
        self._warn = warn
        self._shown: Result | None = None
        self.best: Found | None = None

    def on_best(self, found: Found) -> bool:
        """Returns whether the caller wants the search to stop."""
        self.best = found
        # Once the time is up only the last best is still shown, so that a slow callback cannot pile up a backlog.
        return self._on_progress is not None and not self._watch.must_stop() and self._show(self._result(found))

    def finish(self, last: Result) -> None:
        """Show the final result, if it is better than the one shown last."""
        if self._on_progress and last.assignments and (self._shown is None or _merit(last) < _merit(self._shown)):
            self._show(last)

    def _show(self, result: Result) -> bool:
        assert self._on_progress is not None
        self._shown = result
        answer = self._on_progress(result)
        if inspect.iscoroutine(answer):
            answer.close()
            raise InputError(_NOT_AWAITED, place="on_progress")
        if not answer:
            return False
        self._on_progress = None
        if type(answer).__name__ not in ("bool", "bool_"):  # NumPy has its own.
            self._warn(
                f"on_progress returned a {type(answer).__name__}, which counts as true and so ended the search; "
                "return nothing to go on, or True to stop"
            )
        return True


def _merit(result: Result) -> tuple[float, float]:
    second = {"stations": result.operators, "moves": result.cycle_time}.get(result.objective)
    return result.value or 0, second or 0
