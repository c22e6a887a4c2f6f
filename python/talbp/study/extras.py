"""A missing extra is named before hours of runs, not by each of them or after them."""

import importlib.util

from talbp.errors import import_extra


def require(package: str, extra: str, purpose: str) -> None:
    """Only looks for the package: importing it is slow, and may start threads in a process that is about to fork."""
    if importlib.util.find_spec(package) is None:
        import_extra(package, extra, purpose)
