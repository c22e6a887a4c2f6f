"""The largest input that is accepted."""

from talbp.errors import InputError

MAX_TASKS = 50_000
MAX_ARCS = 1_000_000
MAX_STATIONS = 10_000
MAX_FILE_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_DECIMALS = 6
MAX_TICKS = 2**53
MAX_THREADS = 1024


def at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}")
