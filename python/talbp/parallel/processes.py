"""Local worker processes. Unlike in `ProcessPoolExecutor`, one that dies takes only its own job with it."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from talbp.errors import InputError

Job = TypeVar("Job")
Value = TypeVar("Value")

HEARTBEAT = 0.25  # seconds
MOST_WATCHED = 60
"""Windows can wait for at most 63 pipes at once."""
GLANCE = 0.01  # seconds
UNGUARDED = (
    "a worker process could not start. In a script, put the call under `if __name__ == '__main__':`; "
    "from a notebook, import your method from a module"
)


@dataclass(frozen=True)
class Lost:
    """Stands for the value of a job that killed its worker."""

    cause: str


def in_processes(
    work: Callable[[Job], Value], jobs: Sequence[Job], count: int
) -> Generator[tuple[int, Value | Lost] | None, None, None]:
    """Closing the generator kills the workers."""
    waiting = list(reversed(range(len(jobs))))
    workers: list[_Worker] = []
    try:
        while waiting or any(worker.job is not None for worker in workers):
            while waiting and len(workers) < min(count, len(jobs)):
                workers.append(_Worker(work, jobs))
            ready = _ready([worker.pipe for worker in workers])
            if not ready:
                yield None
            for worker in [worker for worker in workers if worker.pipe in ready]:
                number, value = worker.job, worker.receive()
                if isinstance(value, Lost) or not waiting:
                    workers.remove(worker)
                    worker.kill()
                else:
                    worker.give(waiting.pop())
                if number is not None:
                    yield number, value
    finally:
        for worker in workers:
            worker.kill()


def _ready(pipes: Sequence[Connection]) -> list[object]:
    """The pipes that have something to read, waiting up to a heartbeat for the first."""
    batches = [pipes[first : first + MOST_WATCHED] for first in range(0, len(pipes), MOST_WATCHED)]
    if len(batches) == 1:
        return list(wait(pipes, HEARTBEAT))
    for _ in range(round(HEARTBEAT / GLANCE)):
        if ready := [pipe for batch in batches for pipe in wait(batch, 0)]:
            return list(ready)
        time.sleep(GLANCE)
    return []


class _Worker:
    """Gets all the jobs as it starts and then only their numbers, so where processes fork nothing need be pickled."""

    def __init__(self, work: Callable[[Any], object], jobs: Sequence[object]) -> None:
        self.job: int | None = None
        self.pipe, far_end = multiprocessing.Pipe()
        self.process = multiprocessing.Process(target=_serve, args=(far_end, work, jobs))
        try:
            self.process.start()
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(f"a method must be a function at the top level of a module: {error}") from error
        except (ConnectionError, EOFError) as error:  # The fork server has died of running the script again.
            raise InputError(UNGUARDED) from error
        finally:
            far_end.close()

    def give(self, job: int) -> None:
        self.job = job
        with contextlib.suppress(OSError):  # `receive` will find that it has died.
            self.pipe.send(job)

    def receive(self) -> Any:
        """The value of its job. Before the first job, this is only its word that it has started."""
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            self.process.join(1)
        if self.job is None:
            raise InputError(UNGUARDED)
        code = self.process.exitcode or 0
        return Lost(f"its process died with {f'signal {-code}' if code < 0 else f'exit status {code}'}")

    def kill(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _serve(pipe: Connection, work: Callable[[Any], object], jobs: Sequence[object]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # A fork inherits the handler of the command.
    threading.Thread(target=_follow_parent, daemon=True).start()
    with contextlib.suppress(EOFError, ConnectionError):
        pipe.send(None)
        while True:
            value = work(jobs[pipe.recv()])
            print(end="", flush=True)  # A worker ends by being killed, which would lose what a method has printed.
            pipe.send(value)


def _follow_parent() -> None:
    """A parent that is killed cannot end its workers, so they end themselves."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
