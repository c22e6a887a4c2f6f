"""What the columns, labels and sheets of a written workbook mean."""

from talbp.formats.table.layout import Layout

_COLUMNS = {
    "Task": "A number or code that no other task has.",
    "Name": "What is done. It is shown in the reports.",
    "Time": "The task's time, in the unit that the header names. With models there is a column for each, as in "
    "'Time Basic (s)', and a blank is 0.",
    "Side": "L (left), R (right) or E (either). Leave the whole column blank for a one-sided line.",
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
    "Max": "'Max', a column's header and 'per station' limit what that column adds up to for one operator.",
}
_SHEETS = {
    "Models": "The variants of the product, each with its share of the demand as a fraction, a per cent or a volume. "
    "Each needs its own column of times on sheet Tasks, in place of the one column Time.",
    "Tools": "How many of a tool the line has. The tasks that need it then stand in at most so many stations.",
}


def guide(layout: Layout) -> list[tuple[str, str]]:
    """A row for each thing that this layout has."""
    rows = [("Sheet Tasks", "A row for each task. Only the time is needed in every row.")]
    rows += _explained(_COLUMNS, [header for header, _ in layout.columns])
    rows += [("Other columns", "They change nothing, and travel with the task into the reports.")]
    if layout.values:
        rows += [("Sheet Line", "Values for the whole line. Any may be left blank.")]
        rows += _explained(_VALUES, [label for label, _ in layout.values])
    rows += [(f"Sheet {name}", _SHEETS[name]) for name in layout.lists]
    return [*rows, ("Then run", "talbp solve FILE --out plan.html")]


def _explained(texts: dict[str, str], labels: list[str]) -> list[tuple[str, str]]:
    starts = (max((key for key in texts if f"{label} ".startswith(f"{key} ")), key=len, default="") for label in labels)
    return [(key, texts[key]) for key in dict.fromkeys(starts) if key]
