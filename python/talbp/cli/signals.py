"""Ctrl-C and SIGTERM. Both end a search as `KeyboardInterrupt`, so that its best balance is kept."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from types import FrameType


class Termination:
    """The handler of SIGTERM. It interrupts once: a supervisor that asks again must not cost the result."""

    received = False

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if not self.received:
            self.received = True
            raise KeyboardInterrupt


@contextlib.contextmanager
def handled(number: signal.Signals, handler: Callable[[int, FrameType | None], None] | int) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, usual)


@contextlib.contextmanager
def undisturbed() -> Iterator[None]:
    """Ignore both signals, so that a second one does not lose the balance that the first one is saving."""
    with handled(signal.SIGINT, signal.SIG_IGN), handled(signal.SIGTERM, signal.SIG_IGN):
        yield
