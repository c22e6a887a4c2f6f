"""A table to fill in."""

from talbp.errors import InputError
from talbp.formats.table.table_writer import HEADERS, delimited

_HEADERS = ["Task", "Name", "Time", "Side", *HEADERS.values()]
_ROWS: list[list[object]] = [
    ["1", "Set frame on carrier", 20, "E", ""],
    ["2", "Fit left bracket", 32.5, "L", "1"],
    ["3", "Fit right bracket", 32.5, "R", "1"],
    ["4", "Route cable", 18, "E", "1"],
    ["5", "Bolt on cover", 41, "E", "2, 3, 4"],
]
_VALUES = [("Number of stations", ""), ("Cycle time limit", ""), ("Closed stations", "")]
_GUIDE = [
    ("Sheet Tasks", "Type over the sample rows, a row a task. Only the time is needed in every row."),
    ("Task", "A number or code that no other task has."),
    ("Name", "What is done. It is shown in the reports."),
    ("Time", "The task's time, in the same unit for all tasks."),
    ("Side", "L (left), R (right) or E (either). Leave the whole column blank for a one-sided line."),
    ("Predecessors", "The tasks that must be finished first, with commas between them."),
    ("Fixed station", "Where the task must be: 2, 2L (station 2, left), 1,3 (either one) or 2-4."),
    ("Same station as", "Tasks that the same operator must do."),
    ("Apart from", "Tasks that must not be in the same mated-station."),
    ("Synchronous with", "A task that starts at the same moment on the opposite side."),
    (
        "Sheet Line",
        "Fill in the number of stations for the shortest cycle time, or a cycle time for the fewest stations.",
    ),
    ("Closed stations", "Where nobody can work, such as 3L for the left side of station 3."),
    ("Then run", "talbp solve FILE --out plan.html"),
]


def render(extension: str) -> bytes:
    columns = [(header, [row[at] if at < len(row) else "" for row in _ROWS]) for at, header in enumerate(_HEADERS)]
    if extension == ".xlsx":
        from talbp.formats.sheets.xlsx_writer import workbook

        return workbook(columns, _VALUES, _GUIDE)
    if extension not in (".csv", ".tsv"):
        raise InputError("the name of a template must end in .xlsx, .csv or .tsv")
    return delimited(columns, extension)
