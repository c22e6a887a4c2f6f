"""What the package raises and warns of, and the wording that its messages share."""

import importlib.util
import os
from collections.abc import Iterable, Sequence
from types import ModuleType
from typing import NamedTuple


class Fault(NamedTuple):
    """One thing that is wrong: where, such as a cell, a key or a task, and why. The place may be empty."""

    place: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class InputError(ValueError):
    """A line, a balance or an argument that cannot be used.

    The message names the place and the cause of each fault, and `faults` holds them apart. Where no faults are given,
    the message is the cause of one, at `place`.
    """

    def __init__(self, *args: object, place: str = "", faults: Iterable[Fault] = ()) -> None:
        super().__init__(*args)
        self.faults = tuple(faults) or (Fault(place, str(self)),)

    def within(self, source: str) -> "InputError":
        """The same error, as found in this file or argument, which is the place of faults that had none."""
        lines = str(self).split("\n")
        message = f"{source}: {lines[0]}" if len(lines) == 1 else "\n  ".join([f"{source}:", *lines])
        return InputError(message, faults=[Fault(place or source, cause) for place, cause in self.faults])


class InputWarning(UserWarning):
    """The input was used, but something in it was changed or left out."""


class SolverError(RuntimeError):
    """A fault in talbp, such as a balance that fails its check. It is raised so that no false answer is given."""


class MissingExtraError(ImportError):
    """An optional package is not installed. The message gives the command that installs it."""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    package = module.partition(".")[0]
    require_extra(package, extra, purpose)
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise _missing(package, extra, purpose) from error


def require_extra(package: str, extra: str, purpose: str) -> None:
    """Only looks for the package: importing it is slow, and may start threads in a process that is about to fork.

    `scripts/talbp` names a program in `TALBP_INSTALLER`, which is run with the name of an extra that is missing.
    """
    if importlib.util.find_spec(package) is None and (installer := os.environ.get("TALBP_INSTALLER")):
        import subprocess

        subprocess.run([installer, extra], stdin=subprocess.DEVNULL, check=False)
        importlib.invalidate_caches()
    if importlib.util.find_spec(package) is None:
        raise _missing(package, extra, purpose)


def _missing(package: str, extra: str, purpose: str) -> MissingExtraError:
    return MissingExtraError(
        f"{purpose} needs the package {package}, which comes with the extra {extra}. "
        f'Run pip install "talbp[{extra}]" where talbp is installed, or pip install ".[{extra}]" in its folder'
    )


def refuse(faults: Sequence[Fault | str], most: int = 50, *, show_places: bool = True) -> None:
    """Raise all the faults at once, if there are any. Causes that name their own places need no `show_places`."""
    if faults:
        listed = [fault if isinstance(fault, Fault) else Fault("", fault) for fault in faults[:most]]
        lines = [str(fault) if show_places else fault.cause for fault in listed]
        more = [f"... and {len(faults) - most:,} more"] if len(faults) > most else []
        raise InputError("\n".join(lines + more), faults=listed)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_causes(causes: Sequence[str], most: int = 3) -> str:
    """Several clauses as one, cut short if they are many."""
    return "; ".join(causes[:most]) + (f"; and {len(causes) - most:,} more" if len(causes) > most else "")


def some(items: Iterable[object], most: int = 8) -> str:
    """A list for a message, cut short if it is long."""
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def in_words(items: Sequence[object], most: int = 8) -> str:
    """`A, B and C`. A long list is cut short."""
    texts = [str(item) for item in items[:most]]
    if len(items) > len(texts):
        texts.append(f"{len(items) - len(texts):,} more")
    return " and ".join([", ".join(texts[:-1]), texts[-1]]) if len(texts) > 1 else "".join(texts)


def did_you_mean(name: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """The end of a message about an unknown name. It is empty if no known name is near."""
    from difflib import get_close_matches

    by_folded = {other.casefold(): other for other in known}
    near = get_close_matches(name.casefold(), by_folded, 1, likeness)
    return f"; did you mean {by_folded[near[0]]!r}?" if near else ""
