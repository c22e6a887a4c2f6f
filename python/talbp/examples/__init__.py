"""An example to try the solver on: the trim line of a truck cab, made up for this package. Times are in seconds."""

from pathlib import Path

from talbp.formats import read
from talbp.model.line import Line

__all__ = ["EXAMPLE", "example_line"]

EXAMPLE = Path(__file__).with_name("truck-cab.csv")


def example_line() -> Line:
    """The line in `EXAMPLE`, with four mated-stations."""
    return read(EXAMPLE).replace(stations=4)
