"""A table to fill in."""

from talbp.errors import InputError
from talbp.formats.table.layout import LISTS, PLACES, Columns, Layout
from talbp.formats.table.table_writer import laid_out

_SAMPLES: Columns = [
    ("Task", ["1", "2", "3", "4", "5"]),
    ("Name", ["Set frame on carrier", "Fit left bracket", "Fit right bracket", "Route cable", "Bolt on cover"]),
    ("Time (s)", [20, 32.5, 32.5, 18, 41]),
    ("Side", ["E", "L", "R", "E", "E"]),
    ("Predecessors", ["", "1", "1", "1", "2, 3, 4"]),
]
_RESTRICTIONS = [*PLACES.values(), *LISTS.values(), "Min stations after", "Max stations from", "Tool", "Ergo score"]
_TODAY = ["Station", "Sequence", "Locked", "Move cost"]
_VALUES = [
    "Number of stations",
    "Cycle time limit",
    "Closed stations",
    "Shift time (min)",
    "Breaks (min)",
    "Demand per shift",
    "Overload (%)",
    "Max tools per station",
    "Max ergo score per station",
]


def render(extension: str) -> bytes:
    if extension not in (".xlsx", ".csv", ".tsv"):
        raise InputError("the name of a template must end in .xlsx, .csv or .tsv")
    layout = Layout(
        columns=[*_SAMPLES, *((header, []) for header in (*_RESTRICTIONS, *_TODAY))],
        values=[(label, "") for label in _VALUES],
        lists={"Models": [("Model", []), ("Share", [])], "Tools": [("Tool", []), ("Available", [])]},
    )
    return laid_out(layout, extension)
