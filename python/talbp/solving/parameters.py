"""The parameters of the iterated greedy."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from talbp.errors import InputError
from talbp.units import real_number, whole_number


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The published values, but for `bisect`, `guided` and the penalties. `published()` gives the paper alone."""

    d: int = 4
    """How many tasks each destruction removes."""
    t0: float = 1.0
    """The temperature of the acceptance test."""
    rho: float = 15.0
    """Without another limit, the search runs for tasks² · rho milliseconds."""
    alpha: float = 1.1
    """The first trial cycle time, in mean loads."""
    idle_weight: float = 10.0
    wait_weight: float = 5.0
    idle_spread_weight: float = 1.0
    wait_spread_weight: float = 1.0
    position_penalty: float | None = None
    """For each task off its position, in the line's unit. `None` is the larger of 1000 ticks and ten mean loads."""
    zoning_penalty: float | None = None
    """For each task that breaks any other restriction, with the same default."""
    neh: bool = True
    """Whether the modified NEH improves the start order."""
    local_search: Literal["newer", "older", "none"] = "newer"
    keep_order: bool = False
    """Whether the removed tasks keep their old relative order."""
    bisect: bool = True
    """Whether the trial cycle time is bisected at the start, rather than only stepped down by one."""
    guided: bool | None = None
    """Whether the search steers round restrictions, uses threads and saves operators. `None` is set to `bisect`."""

    def __post_init__(self) -> None:
        if self.guided is None:
            object.__setattr__(self, "guided", self.bisect)
        for field in dataclasses.fields(self):
            value, what = getattr(self, field.name), f"the parameter {field.name}"
            if field.type in (bool, bool | None) and not isinstance(value, bool):
                raise InputError(f"{what} is true or false, not {value!r}")
            if field.type is int:
                object.__setattr__(self, field.name, whole_number(value, what, 1, 50_000))
            if field.type is float or (field.type == float | None and value is not None):
                object.__setattr__(self, field.name, real_number(value, what, most=1e18))
        if self.local_search not in ("newer", "older", "none"):
            raise InputError(f"the parameter local_search is newer, older or none, not {self.local_search!r}")

    @classmethod
    def published(cls, **changes: Any) -> "Parameters":
        return cls(bisect=False, position_penalty=1000.0, zoning_penalty=1000.0).replace(**changes)

    @classmethod
    def parse(cls, preset: str | None = None, settings: Iterable[str] = ()) -> "Parameters":
        """The preset `default` or `published`, changed by settings such as `d=8`."""
        if preset not in (None, "default", "published"):
            raise InputError(f"the presets are default and published, not {preset!r}")
        pairs = [setting.partition("=") for setting in settings]
        texts = {name.strip().lower().replace("-", "_"): text.strip().lower() for name, _, text in pairs}
        changes = {name: None if text == "default" else setting_value(text) for name, text in texts.items()}
        return cls.published(**changes) if preset == "published" else cls().replace(**changes)

    def replace(self, **changes: Any) -> "Parameters":
        names = [field.name for field in dataclasses.fields(self)]
        if unknown := [name for name in changes if name not in names]:
            raise InputError(f"there is no parameter {unknown[0]!r}; there are {', '.join(names)}")
        return dataclasses.replace(self, **changes)


def ensure_parameters(given: object) -> Parameters:
    if given is not None and not isinstance(given, Parameters):
        raise InputError(f"parameters must be a talbp.Parameters, not {type(given).__name__}")
    return given or Parameters()


def setting_value(text: str) -> object:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    return {"true": True, "yes": True, "false": False, "no": False}.get(text, text)
