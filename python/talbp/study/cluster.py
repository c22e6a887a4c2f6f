"""A Dask cluster as an executor."""

import contextlib
import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Executor

from talbp.errors import InputError, import_extra

CONNECT_SECONDS = 10


@contextlib.contextmanager
def connected(address: str, warn: Callable[[str], object]) -> Iterator[Executor]:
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
