"""How a command ends early. An error becomes an exit status, a message and, with `--json`, an object.

Ctrl-C and SIGTERM both end a search as `KeyboardInterrupt`, so that its best balance is kept.
"""

import contextlib
import errno
import json
import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from types import FrameType
from typing import NamedTuple

import click

from talbp.cli import console
from talbp.errors import Fault, InputError, MissingExtraError, SolverError

_OF_THE_MACHINE = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.ENOMEM, errno.EMFILE, errno.ENFILE}


class Failure(NamedTuple):
    status: int
    message: str
    faults: tuple[Fault, ...] = ()

    def as_json(self) -> str:
        faults = self.faults or (Fault("", self.message),)
        return json.dumps({"error": {"message": self.message, "faults": [fault._asdict() for fault in faults]}})


NO_MEMORY = Failure(console.MACHINE_FAILED, "there is not enough memory")
INTERRUPTION = Failure(console.INTERRUPTED, "interrupted before there was a result")


def failure_of(error: BaseException) -> Failure:
    if isinstance(error, click.ClickException):
        return Failure(console.BAD_INPUT, error.format_message(), (_usage_fault(error),))
    if isinstance(error, InputError):
        is_machine = isinstance(error.__cause__, OSError) and error.__cause__.errno in _OF_THE_MACHINE
        return Failure(console.MACHINE_FAILED if is_machine else console.BAD_INPUT, str(error), error.faults)
    if isinstance(error, MissingExtraError):
        return Failure(console.BAD_INPUT, str(error))
    if isinstance(error, MemoryError):
        return NO_MEMORY
    if isinstance(error, SolverError):
        return Failure(console.MACHINE_FAILED, str(error))
    # A thread that cannot start is a RuntimeError in Python, and a panic in the core.
    if isinstance(error, OSError) or any(words in str(error) for words in ("start new thread", "spawn thread")):
        return Failure(console.MACHINE_FAILED, f"the machine refused something that talbp needs: {error}")
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{frame.filename}, line {frame.lineno}"
    return Failure(console.MACHINE_FAILED, f"talbp failed with {type(error).__name__}: {error} ({where})")


def report(error: BaseException, as_json: bool) -> int:
    """Tell of what ended a command, and give the exit status. Where a result has been printed, no object follows it."""
    failure = INTERRUPTION if isinstance(error, KeyboardInterrupt | click.Abort) else failure_of(error)
    if isinstance(error, click.UsageError) and error.ctx is not None:
        console.note(f"{error.ctx.get_usage()}\nTry '{error.ctx.command_path} --help' for help.\n")
    console.note("Interrupted." if failure is INTERRUPTION else f"Error: {failure.message}")
    if as_json and not console.said.result:
        try:
            console.show(failure.as_json())
        except InputError:
            return console.MACHINE_FAILED
    return failure.status


def _usage_fault(error: click.ClickException) -> Fault:
    if isinstance(error, click.BadParameter) and error.param is not None:
        is_flag = isinstance(error.param, click.Option)
        return Fault(error.param.opts[0] if is_flag else error.param.human_readable_name, error.message or "missing")
    return Fault(getattr(error, "option_name", "the command line"), error.format_message())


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
