"""A table to fill in, and the guide that explains each written workbook."""

from talbp.errors import InputError
from talbp.formats.writing.sheets import PAIRS, PLACES, Columns, Sheets
from talbp.formats.writing.table import laid_out

_SAMPLES: Columns = [
    ("Task", ["1", "2", "3", "4", "5"]),
    ("Name", ["Set frame on carrier", "Fit left bracket", "Fit right bracket", "Route cable", "Bolt on cover"]),
    ("Time (s)", [20, 32.5, 32.5, 18, 41]),
    ("Side", ["E", "L", "R", "E", "E"]),
    ("Predecessors", ["", "1", "1", "1", "2, 3, 4"]),
]
_BLANK_COLUMNS = [
    *(*PLACES.values(), *PAIRS.values(), "Min stations after", "Max stations from", "Task group", "Crew size", "Zone"),
    *("Option", "Std dev (s)", "Tool", "Ergo score", "Station", "Sequence", "Locked", "Move cost"),
]
_BLANK_VALUES = [
    *("Number of stations", "Cycle time limit", "Closed stations", "Shift time (min)", "Breaks (min)"),
    *("Demand per shift", "OEE (%)", "Overload (%)", "Tool change (s)", "Max tools per station"),
    "Max ergo score per station",
]
_BLANK_LISTS = {
    "Models": ["Model", "Share"],
    "Options": ["Option", "Take rate"],
    "Tools": ["Tool", "Available", "Installed at", "Shared"],
    "Stations": ["Station", "Copies", "Positions"],
    "Walks": ["From", "To", "Walk time (s)"],
    "Workers": ["Worker", "Time factor", "Cannot do", "Fixed station"],
}

_COLUMNS = {
    "Task": "A number or code that no other task has.",
    "Operation": "Tasks with the same operation are done by one operator, one after the other.",
    "Task group": "Tasks with the same group are an operation: one operator does them, one after the other.",
    "Name": "What is done. It is shown in the reports.",
    "Time": "The task's time, in the unit that the header names. With models there is a column for each, as in "
    "'Time Basic (s)', and a blank is 0.",
    "Std dev": "The standard deviation of the time, for talbp simulate.",
    "Side": "L (left), R (right), E (either), or positions from sheet Stations. All blank makes a one-sided line.",
    "Crew size": "How many operators do the task together. A blank is 1.",
    "Option": "The option that the task belongs to, from sheet Options. A blank means every product.",
    "Zone": "Where on the product the task is done. Sheet Walks gives the time from one zone to another.",
    "Predecessors": "The tasks that must be finished first, with commas between them.",
    "Fixed station": "Where the task must be: 2, 2L (mated-station 2, left), 1,3 (either one) or 2-4.",
    "Forbidden stations": "Where the task may not be, written in the same way as a fixed station: 2, 2L, 1,3 or 2-4.",
    "Same station as": "Tasks that the same operator must do.",
    "Apart from": "Tasks that must not be in the same mated-station.",
    "Synchronous with": "A task that starts at the same moment on the opposite side.",
    "Min stations after": "'5: 2' puts this task at least 2 mated-stations after task 5, as when glue must cure.",
    "Min stations from": "'5: 2' keeps this task at least 2 mated-stations from task 5, before or after it.",
    "Max stations from": "'5: 1' keeps this task within 1 mated-station of task 5, before or after it.",
    "Tool": "The tools that the task needs, with commas between them. Only those on sheet Tools are scarce.",
    "Ergo score": "An example of a column with a limit. Any column of numbers can have one on sheet Line.",
    "Station": "Where the task is done today, as in 2L. It is no restriction: talbp check tests it, and "
    "talbp rebalance starts from it. Leave it blank for a new task.",
    "Station name": "What the plant calls today's station.",
    "Sequence": "The order in which today's operator does the tasks of the station: 1, 2, 3.",
    "Start": "When the task starts today, counted from the start of the cycle.",
    "Locked": "Write yes to keep the task in today's station when rebalancing.",
    "Move cost": "What it costs to move the task to another station. A blank is 1.",
}
_VALUES = {
    "Number of stations": "The mated-stations of the line. Given this, talbp solve seeks the shortest cycle time.",
    "Cycle time limit": "The takt. Given this, talbp solve seeks the fewest mated-stations.",
    "Shift time": "With the breaks and the demand, it gives the takt: (shift time - breaks) / demand.",
    "Overload": "By how many per cent one model may run over the cycle time, if the operator keeps up on average.",
    "Closed stations": "Where nobody can work, such as 3L for the left side of mated-station 3.",
    "Max tools per station": "How many different tools one operator may have.",
    "OEE": "The share of the working time in which the line runs. It shortens the takt.",
    "Tool change": "The time that an operator takes to change from one tool to another, or to none.",
    "Max": "'Max', a column's header and 'per station' limit what that column adds up to for one operator.",
}
_SHEETS = {
    "Models": "The variants of the product, each with its share of the demand as a fraction, a per cent or a volume. "
    "Each needs its own column of times on sheet Tasks, in place of the one column Time.",
    "Options": "The share of the products that have each option, as in 20%.",
    "Tools": "How many of a tool the line has, or where it is installed. A shared one serves a whole mated-station.",
    "Stations": "The mated-stations in their order. Positions are such as L, R, Under; a blank is the line's sides. "
    "With 2 copies, each takes every second product. A column such as 'Max ergo score' gives each its own limit.",
    "Walks": "The time to walk from one zone to another. One row holds both ways, unless the other way has its own.",
    "Set-ups": "The time between two tasks of one operator: forward on one product, and backward to the next product.",
    "Workers": "The people, if they differ. A time factor of 1.2 takes 20% longer. 'Cannot do' lists tasks.",
    "Today": "Today's balance, with a row for each operator who has a part in a task.",
}


def render(extension: str) -> bytes:
    if extension not in (".xlsx", ".csv", ".tsv"):
        raise InputError("the name of a template must end in .xlsx, .csv or .tsv")
    sheets = Sheets(
        columns=[*_SAMPLES, *((header, []) for header in _BLANK_COLUMNS)],
        values=[(label, "") for label in _BLANK_VALUES],
        lists={name: [(header, []) for header in headers] for name, headers in _BLANK_LISTS.items()},
    )
    return laid_out(sheets, extension)


def guide(sheets: Sheets) -> list[tuple[str, str]]:
    """A row for each thing that these sheets have."""
    rows = [("Sheet Tasks", "A row for each task. Only the time is needed in every row.")]
    rows += _explained(_COLUMNS, [header for header, _ in sheets.columns])
    rows += [("Other columns", "They change nothing, and travel with the task into the reports.")]
    if sheets.values:
        rows += [("Sheet Line", "Values for the whole line. Any may be left blank.")]
        rows += _explained(_VALUES, [label for label, _ in sheets.values])
    rows += [(f"Sheet {name}", _SHEETS[name]) for name in sheets.lists if name in _SHEETS]
    return [*rows, ("Then run", "talbp solve FILE --out plan.html")]


def _explained(texts: dict[str, str], labels: list[str]) -> list[tuple[str, str]]:
    starts = (max((key for key in texts if f"{label} ".startswith(f"{key} ")), key=len, default="") for label in labels)
    return [(key, texts[key]) for key in dict.fromkeys(starts) if key]
