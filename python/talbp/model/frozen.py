"""What a line is given, in forms that cannot change, so that the line stays hashable and stays valid."""

from collections.abc import Mapping
from typing import Any, NoReturn, TypeVar

from talbp.errors import InputError

Key = TypeVar("Key")
Value = TypeVar("Value")


class FrozenDict(dict[Key, Value]):
    __slots__ = ()

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        raise TypeError("a line cannot be changed; Line.replace makes a changed copy")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


def as_dict(given: Any, what: str, example: str) -> dict[Any, Any]:
    """A mapping, or something like a pandas Series, as a dict."""
    if not (isinstance(given, Mapping) or callable(getattr(given, "items", None))):
        raise InputError(f"{what} must be a dict such as {example}, not {type(given).__name__}", place=what)
    return dict(given.items())


def as_tasks(given: Any, what: str) -> tuple[str, ...]:
    try:
        if not isinstance(given, str | bytes):
            return tuple(dict.fromkeys(given))
    except TypeError:
        pass
    raise InputError(f"{what} must be a list of task ids, not {given!r}", place=what)


def as_name(given: object, what: str) -> str:
    if not isinstance(given, str) or not given.strip():
        raise InputError(f"the name of {what} must be text, not {given!r}", place=what)
    return given
