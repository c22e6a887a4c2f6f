"""What the package raises and warns of."""

import importlib.util
from types import ModuleType


class InputError(ValueError):
    """A line, a balance or an argument that cannot be used. The message names the place and the cause."""


class InputWarning(UserWarning):
    """The input was used, but something in it was changed or left out."""


class MissingExtraError(ImportError):
    """An optional package is not installed. The message gives the command that installs it."""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f'{purpose} needs the package {package}. In the talbp folder, run: pip install ".[{extra}]"'
        ) from error


def require_extra(package: str, extra: str, purpose: str) -> None:
    """Only looks for the package: importing it is slow, and may start threads in a process that is about to fork."""
    if importlib.util.find_spec(package) is None:
        import_extra(package, extra, purpose)


def refuse(faults: list[str], most: int = 50) -> None:
    """Raise all the faults at once, if there are any."""
    if faults:
        more = [f"... and {len(faults) - most:,} more"] if len(faults) > most else []
        raise InputError("\n".join(faults[:most] + more))
