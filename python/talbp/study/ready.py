"""The paper's experiments, and what it claims of each."""

from dataclasses import dataclass

from talbp.errors import InputError
from talbp.study.configurations import Methods


@dataclass(frozen=True)
class Claim:
    text: str
    winner: str
    loser: str | None = None
    """None claims that `winner` has the lowest mean RDI of the fitness of all the methods."""
    outsiders: frozenset[str] = frozenset()
    """Methods that a user has added to the study, of which the claim says nothing."""


@dataclass(frozen=True)
class Ready:
    methods: Methods
    baseline: str
    claim: Claim


READY = {
    "coding": Ready(["ga1", "ga2"], "ga1", Claim("GA2 beats GA1", "ga2", "ga1")),
    "restrictions": Ready(["ga3", "ga4"], "ga3", Claim("GA4 beats GA3", "ga4", "ga3")),
    "calibration": Ready(
        {"ig": {"method": "ig", "d": [4, 8, 12, 16], "t0": [0.1, 0.5, 1, 5]}},
        "ig d=4 t0=1",
        Claim("d = 4 and T0 = 1 are best", "ig d=4 t0=1"),
    ),
    "parts": Ready(
        {
            "published": "ig",
            "no NEH": {"method": "ig", "neh": False},
            "older search": {"method": "ig", "local_search": "older"},
            "no search": {"method": "ig", "local_search": "none"},
            "keep order": {"method": "ig", "keep_order": True},
            "bisection": {"method": "ig", "bisect": True},
        },
        "published",
        Claim("The newer local search beats the older", "published", "older search"),
    ),
}


def ready_made(name: str) -> Ready:
    if not isinstance(name, str) or name not in READY:
        raise InputError(f"there is no ready-made study {name!r}; there are {', '.join(READY)}")
    return READY[name]
