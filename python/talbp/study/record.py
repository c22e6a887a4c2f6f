"""What is kept of a run."""

import functools
from dataclasses import dataclass, field, fields
from importlib import metadata
from typing import Any

from talbp.units import Time

Key = tuple[str, str, int]
"""The line's name, the method's label and the seed."""
Trace = tuple[tuple[float, Time], ...]
"""The seconds at which a run reached each new best value, and that value."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Record:
    line: str
    method: str
    seed: int
    status: str
    """That of a `Result`, or `failed`."""
    value: Time | None = None
    """The cycle time, or the stations where the line gives a cycle time. None without a valid balance."""
    fitness: float | None = None
    """Of that balance, with the published weights."""
    seconds: float = 0.0
    time_limit: float | None = None
    iterations: int | None = None
    parameters: dict[str, Any]
    version: str
    error: str = ""
    seconds_to_best: float | None = None
    decodes: int | None = None
    """The task orders or chromosomes that were scored, where the method counts them."""
    trace: Trace = field(default=(), repr=False)

    @property
    def key(self) -> Key:
        return self.line, self.method, self.seed

    def as_row(self) -> dict[str, Any]:
        """All but the trace."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.name != "trace"}


@functools.cache
def version() -> str:
    try:
        return metadata.version("talbp")
    except metadata.PackageNotFoundError:
        return "unknown"
