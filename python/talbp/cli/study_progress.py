"""A bar on stderr with the runs that are done and the time that is left."""

import contextlib
import shutil
import sys
import time
from collections.abc import Callable, Iterator

from talbp.cli import console
from talbp.cli.progress import FRAME, WIPE

WIDTH = 24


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
                console.write(sys.stderr, WIPE + frame(done, total, seconds_left)[: shutil.get_terminal_size()[0] - 1])

    try:
        yield draw
    finally:
        if is_terminal and drawn is not None:
            console.write(sys.stderr, WIPE)


def frame(done: int, total: int, seconds_left: float | None) -> str:
    left = "" if seconds_left is None else f" · {duration(seconds_left)} left"
    return f"{'█' * (WIDTH * done // total):░<{WIDTH}} {done:,} of {total:,} runs{left} · Ctrl-C pauses"


def duration(seconds: float) -> str:
    minutes, hours = round(seconds / 60), round(seconds / 3600)
    if seconds < 100:
        return f"{seconds:.0f} s"
    if minutes < 60:
        return f"{minutes} min"
    return f"{minutes // 60} h {minutes % 60} min" if hours < 24 else f"{hours // 24} d {hours % 24} h"
