"""The largest input that is accepted."""

from talbp.errors import InputError

MAX_TASKS = 50_000
MAX_ARCS = 1_000_000
MAX_STATIONS = 10_000
MAX_FILE_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_DECIMALS = 6
MAX_TICKS = 2**53
MAX_MODELS = 32
MAX_WEIGHT = 10**12
"""The models' shares, as whole numbers, sum to about this at most, which is below 2^40."""
MAX_OVERLOAD = 1_000_000
MAX_COUNT = 1_000_000
"""Of a tool, or of the tools in a station."""
MAX_POSITIONS = 8
"""Of one station, and so of a crew."""
MAX_POSITION_NAMES = 16
MAX_COPIES = 64
MAX_WORKERS = 1_000
MAX_TIME_FACTOR = 1_000
MAX_SETUPS = 2_000_000
"""The listed pairs of one direction, or of one changeover."""
MAX_CHANGEOVERS = 16
MAX_ORDERS = 10_000
MAX_SIMULATED = 100_000_000
"""Products in one simulation."""
MAX_THREADS = 1024


def at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}", place=what)
