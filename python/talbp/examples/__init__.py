"""Examples to try the solver on, made up for this package. Times are in seconds."""

from pathlib import Path

from talbp.formats import read
from talbp.model.line import Line

__all__ = ["EXAMPLE", "MOWER", "TRACTOR", "example_line", "mower_line", "tractor_line"]

EXAMPLE = Path(__file__).with_name("truck-cab.csv")
MOWER = Path(__file__).with_name("mower.csv")
TRACTOR = Path(__file__).with_name("tractor.csv")


def example_line() -> Line:
    """The trim line of a truck cab in `EXAMPLE`, with four mated-stations."""
    return read(EXAMPLE).replace(stations=4)


def mower_line() -> Line:
    """The line for ride-on mowers in `MOWER`, with three models, scarce tools, a shift and today's balance."""
    return read(MOWER)


def tractor_line() -> Line:
    """The plant line in `TRACTOR`, with operations, walks, crews, equipment, a layout, options and today's balance."""
    return read(TRACTOR)
