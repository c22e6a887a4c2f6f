"""Spreads jobs over local processes, or over any executor."""

import contextlib
import logging
import queue
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future

from talbp.errors import InputError, InputWarning, import_extra
from talbp.parallel.processes import HEARTBEAT, Job, Lost, Value, in_processes
from talbp.solving.effort import usable_cores
from talbp.units import whole_number

__all__ = ["Lost", "dask_executor", "spread", "within_cores"]

MOST_SUBMITTED = 4096
"""Enough to keep a large cluster busy, without a whole study's lines waiting in its memory."""


def spread(
    work: Callable[[Job], Value],
    jobs: Sequence[Job],
    executor: Executor | None,
    *,
    workers: int | None = None,
    threads: int = 1,
) -> Generator[tuple[int, Value | Lost] | None, None, None]:
    """Yields each job's number and value as it ends, and `None` now and then while none does.

    `work` must not raise. Closing the generator gives up the jobs that are left.
    """
    if executor is None:
        count = usable_cores() // threads if workers is None else within_cores(workers, "workers")
        return in_processes(work, jobs, max(1, count))
    if not isinstance(executor, Executor):
        hint = "; for Dask, give client.get_executor()" if hasattr(executor, "get_executor") else ""
        raise InputError(f"the executor must be a concurrent.futures.Executor, not a {type(executor).__name__}{hint}")
    if workers is not None:
        raise InputError("workers counts local processes, so it cannot go with an executor or a scheduler")
    return _on_executor(work, jobs, executor)


def within_cores(count: int, what: str) -> int:
    """More would take processor time from searches that are limited by the clock."""
    cores = usable_cores()
    if whole_number(count, what, 1, 2**31) > cores:
        warnings.warn(f"{what} is lowered from {count} to {cores}, the number of cores", InputWarning, stacklevel=3)
    return min(count, cores)


def _on_executor(
    work: Callable[[Job], Value], jobs: Sequence[Job], executor: Executor
) -> Generator[tuple[int, Value | Lost] | None, None, None]:
    ended: queue.SimpleQueue[Future[Value]] = queue.SimpleQueue()
    submitted: dict[Future[Value], int] = {}
    number = 0
    try:
        while number < len(jobs) or submitted:
            if number < len(jobs) and len(submitted) < MOST_SUBMITTED and ended.empty():
                try:
                    future = executor.submit(work, jobs[number])
                except Exception as error:
                    raise _broken(error) from error
                submitted[future], number = number, number + 1
                future.add_done_callback(ended.put)
                continue
            try:
                future = ended.get(timeout=HEARTBEAT)
            except queue.Empty:
                yield None
            else:
                yield submitted.pop(future), _value(future)
    finally:
        for future in submitted:
            future.cancel()


def _value(future: Future[Value]) -> Value | Lost:
    try:
        return future.result()
    except Exception as error:
        # Dask moves a job from a dead worker to another, and blames the job only when several have died under it.
        if type(error).__name__ == "KilledWorker":
            return Lost("every worker that tried it died")
        raise _broken(error) from error


def _broken(error: Exception) -> InputError:
    cause = f"{type(error).__name__}: {error}" if str(error) else "it was cancelled, or the scheduler has gone"
    return InputError(f"the executor could not finish a run: {cause}")


CONNECT_SECONDS = 10


@contextlib.contextmanager
def dask_executor(address: str, warn: Callable[[str], object]) -> Iterator[Executor]:
    distributed = import_extra("distributed", "dask", "--scheduler")
    # What goes wrong is said once, in a sentence; the client would log it again with a traceback.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        threads = client.nthreads()
        if not threads:
            warn("the scheduler has no workers yet; the study waits for them")
        elif max(threads.values()) > 1:
            warn("runs that share a worker process slow each other down; start the workers with --nthreads 1")
        # Impure, or Dask would hash every line to look for a result that it already has.
        yield client.get_executor(pure=False)
