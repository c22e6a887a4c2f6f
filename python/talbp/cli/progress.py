"""One line on stderr that shows how the search is going, and is wiped when it ends."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator

from talbp.cli import console
from talbp.model.result import Result
from talbp.report.words import percent

FRAME = 0.1  # seconds; a search that ends sooner shows nothing
WIPE = "\r\x1b[K"


@contextlib.contextmanager
def live(label: str = "Searching") -> Iterator[Callable[[Result], None] | None]:
    """Gives the callback for `solve`, or None where stderr is not a terminal."""
    if not console.is_terminal(sys.stderr):
        yield None
        return
    began, ended = time.monotonic(), threading.Event()
    best: Result | None = None

    def remember(result: Result) -> None:
        nonlocal best
        best = result

    def draw() -> None:
        drawn = False
        while not ended.wait(FRAME):
            text = f"{label} {time.monotonic() - began:.1f} s · {_state(best)} · Ctrl-C stops"
            console.write(sys.stderr, WIPE + text[: _columns() - 1])
            drawn = True
        if drawn:
            console.write(sys.stderr, WIPE)

    painter = threading.Thread(target=draw, daemon=True)
    painter.start()
    try:
        yield remember
    finally:
        ended.set()
        painter.join()


def _state(best: Result | None) -> str:
    if best is None or best.cycle_time is None:
        return "no balance yet"
    value = f"{best.objective.replace('_', ' ')} {best.value}"
    return value if best.gap is None else f"{value} · bound {best.lower_bound} · gap {percent(best.gap, 2)}"


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80
