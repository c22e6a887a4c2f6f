"""How long a search may run, and with what."""

import functools
import math
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from talbp import _native
from talbp.errors import InputError
from talbp.limits import MAX_THREADS
from talbp.model.line import Line
from talbp.solving.parameters import Parameters
from talbp.units import real_number, whole_number

LONGEST_DEFAULT_SECONDS = 10.0

# About what it takes to turn a balance into a checked result, which the time limit covers too.
CLOSING_SECONDS_PER_TASK = 2e-6
CLOSING_SECONDS_PER_MODEL_TIME = 3e-7
CLOSING_SECONDS_PER_ARC = 1e-7
CLOSING_SECONDS_PER_RESTRICTION = 3e-6
CLOSING_SECONDS_PER_RESTRICTED_TASK = 1.5e-6
CLOSING_FACTOR_WITH_FEATURES = 12
"""The checker times such a line in Python."""
MOST_CLOSING_SHARE = 0.2
"""Of the time limit, for the results after the first."""


class Cancel(Protocol):
    def is_set(self) -> bool: ...


@dataclass(frozen=True, kw_only=True)
class Effort:
    """The limits of one call. Its clock runs from `began`."""

    began: float
    seconds: float
    iterations: int | None
    seed: int
    threads: int
    cancel: Cancel | None = field(repr=False)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    def watch(self, line: Line, results: float = 1) -> _native.Watch:
        """Ends the search early enough for so many results to be ready in time."""
        one = _closing_seconds(line)
        others = min((results - 1) * one, MOST_CLOSING_SHARE * self.seconds)
        left = self.seconds - self.elapsed - one - others
        return _native.Watch(left, None if self.cancel is None else self.cancel.is_set)


def checked_effort(
    began: float, seconds: float, iterations: int | None, seed: int, threads: int | None, cancel: Cancel | None
) -> Effort:
    if cancel is not None and not callable(getattr(cancel, "is_set", None)):
        raise InputError(f"cancel must be a threading.Event, not {type(cancel).__name__}", place="cancel")
    return Effort(
        began=began,
        seconds=seconds,
        iterations=None if iterations is None else whole_number(iterations, "iterations", 0, 2**63),
        seed=whole_number(seed, "the seed", 0, 2**64 - 1),
        threads=usable_cores() if threads is None else whole_number(threads, "threads", 1, MAX_THREADS),
        cancel=cancel,
    )


def allowed_seconds(
    line: Line,
    method: str,
    time_limit: float | None,
    rho: float | None,
    iterations: int | None,
    parameters: Parameters | None = None,
) -> float:
    if time_limit is not None and rho is not None:
        raise InputError("give a time limit or rho, not both", place="the time limit")
    if time_limit is not None:
        return real_number(time_limit, "the time limit")
    if rho is not None:
        return _published_seconds(line, real_number(rho, "rho"))
    if iterations is not None:
        return math.inf
    seconds = _published_seconds(line, (parameters or Parameters()).rho)
    return seconds if method == "ig" else min(seconds, LONGEST_DEFAULT_SECONDS)


def _published_seconds(line: Line, rho: float) -> float:
    return len(line.tasks) ** 2 * rho / 1000


def _closing_seconds(line: Line) -> float:
    per_task = CLOSING_SECONDS_PER_TASK + CLOSING_SECONDS_PER_MODEL_TIME * len(line._mix.ticks)
    return (
        per_task * (CLOSING_FACTOR_WITH_FEATURES if line.features else 1) * len(line.tasks)
        + CLOSING_SECONDS_PER_ARC * len(line.precedence)
        + CLOSING_SECONDS_PER_RESTRICTION * len(line.restrictions)
        + CLOSING_SECONDS_PER_RESTRICTED_TASK * sum(len(rule.tasks) for rule in line.restrictions)
    )


def usable_cores() -> int:
    """The cores that the process may run on, or fewer where a container's CPU quota would throttle so many."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return within_quota(cores, Path("/"))


@functools.cache
def within_quota(cores: int, root: Path) -> int:
    """A part of a core is left unused: a thread that the kernel throttles stalls, and misses its deadline."""
    quotas = [_quota(group) for group in _control_groups(root)]
    return max(1, math.floor(min([cores, *quotas])))


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of the process's CPU control group and of those above it, whose quotas all hold."""
    for entry in _text(root / "proc/self/cgroup").splitlines():
        controllers, _, name = entry.partition(":")[2].partition(":")
        if not controllers or "cpu" in controllers.split(","):
            group = Path(name.lstrip("/"))
            mount = root / "sys/fs/cgroup" / ("cpu" if controllers else "")
            yield from (mount / folder for folder in (group, *group.parents))


def _quota(group: Path) -> float:
    """In cores. Version 2 of control groups writes "max" for none, and version 1 writes -1."""
    text = _text(group / "cpu.max") or f"{_text(group / 'cpu.cfs_quota_us')} {_text(group / 'cpu.cfs_period_us')}"
    try:
        quota, period = map(int, text.split())
    except ValueError:
        return math.inf
    return quota / period if quota > 0 and period > 0 else math.inf


def _text(path: Path) -> str:
    try:
        return path.read_text("ascii", "replace")
    except OSError:
        return ""
