"""One line on stderr that shows how a search, a PDF or a study is going, and is wiped when it ends."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from talbp.cli import console
from talbp.model.result import Result
from talbp.report.words import harmless, percent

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


@contextlib.contextmanager
def pages(path: Path) -> Iterator[Callable[[int, int], None] | None]:
    """Gives the callback for `report.write`, or None where stderr is not a terminal."""
    if not console.is_terminal(sys.stderr):
        yield None
        return

    def draw(state: str) -> None:
        console.write(sys.stderr, WIPE + f"Writing {harmless(path.name)}{state} · Ctrl-C stops"[: _columns() - 1])

    draw("")
    try:
        yield lambda done, total: draw(f" · page {done:,} of {total:,}")
    finally:
        console.write(sys.stderr, WIPE)


BAR_WIDTH = 24


@contextlib.contextmanager
def bar() -> Iterator[Callable[[int, int, float | None], None]]:
    """Gives the callback for `Study.run`. Where stderr is not a terminal, it only says that a study resumes."""
    is_terminal = console.is_terminal(sys.stderr)
    drawn: float | None = None

    def draw(done: int, total: int, seconds_left: float | None) -> None:
        nonlocal drawn
        if drawn is None and done:
            console.note(f"{done:,} of {total:,} runs are already stored.")
        if drawn is None or time.monotonic() - drawn >= FRAME:
            drawn = time.monotonic()
            if is_terminal:
                console.write(sys.stderr, WIPE + frame(done, total, seconds_left)[: _columns() - 1])

    try:
        yield draw
    finally:
        if is_terminal and drawn is not None:
            console.write(sys.stderr, WIPE)


def frame(done: int, total: int, seconds_left: float | None) -> str:
    left = "" if seconds_left is None else f" · {duration(seconds_left)} left"
    return f"{'█' * (BAR_WIDTH * done // total):░<{BAR_WIDTH}} {done:,} of {total:,} runs{left} · Ctrl-C pauses"


def duration(seconds: float) -> str:
    minutes, hours = round(seconds / 60), round(seconds / 3600)
    if seconds < 100:
        return f"{seconds:.0f} s"
    if minutes < 60:
        return f"{minutes} min"
    return f"{minutes // 60} h {minutes % 60} min" if hours < 24 else f"{hours // 24} d {hours % 24} h"
