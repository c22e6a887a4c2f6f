"""How many threads this process can keep busy."""

import functools
import math
import os
from collections.abc import Iterator
from pathlib import Path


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
