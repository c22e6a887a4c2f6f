"""Whatever is added to a good workbook, the line is unchanged, or reading stops, or the addition is read rightly.

Each addition comes with what it says: nothing, or a test of the line. One that says something may not go unnoticed.
"""

import random

import pytest

from talbp import Apart, InputError
from talbp.formats.grids.grid import Grid
from talbp.formats.options import Options
from talbp.formats.tables import draft_of

IDS = {
    "codes": ["A1", "A2", "B1", "B2", "C1"],
    "numbers": ["1", "2", "3", "4", "5"],
    "tens": ["10", "20", "30", "40", "50"],
}
UNKNOWN = ["Zorb", "Quux factor X", "Flimmer", "Bay", "Colour", "KPI 7"]
MISLEADING = ["Pre-assembly", "Required", "Time stamp", "Part number", "Side panel no.", "Next review", "Tool cost"]
MISLEADING += ["Start date", "Model year", "Idle time", "Cumulative time", "Max torque", "Type", "Order qty check"]
LABELS = ["Line speed", "Scrap", "Width", "Shift leader no.", "Demand growth", "Break even", "Stations painted"]


def never(line):
    return False


def book(ids):
    before = ["", ids[0], ids[0], f"{ids[1]}, {ids[2]}", ids[3]]
    names = ["Lift frame", "Fit axle", "Fit tank", "Route hose", "Fill oil"]
    tasks = [["Task", "Name", "Time (s)", "Side", "Predecessors"]]
    tasks += map(list, zip(ids, names, [12.0, 31.5, 18.0, 24.0, 9.0], "ELREE", before, strict=True))
    return {"Tasks": tasks, "Line": [["Shift time (min)", 480.0], ["Demand per shift", 480.0]]}


def add_column(sheets, ids, rng):
    numbers, flags = [float(rng.randint(6, 9)) for _ in ids], [1.0, 0.0, 1.0, 1.0, 0.0]
    partner = ["", "", "", "", ids[1]]
    header, cells, says = rng.choice(
        [
            (rng.choice(UNKNOWN + MISLEADING), rng.choice([numbers, flags, ["red", "", "blue", "red", ""]]), None),
            (rng.choice(["Qty", "Frequency", "Machine time", "Walk (s)", "Cure time", "Base qty"]), numbers, never),
            (rng.choice(["Latest station", "Station at most"]), ["", "", "", "", 2.0], never),
            (rng.choice(["Men", "Crew size"]), [1.0, 1.0, 1.0, 2.0, 1.0], lambda line: line.tasks[3].crew == 2),
            (rng.choice(["Apart from", "Keep well apart from"]), partner, lambda line: line.restrictions),
            (rng.choice(UNKNOWN), ["", "", "", "", f"{ids[1]}, {ids[2]}"], never),
        ]
    )
    at = rng.randint(0, 5)
    for row, cell in zip(sheets["Tasks"], [header, *cells], strict=True):
        row.insert(at, cell)
    return says


def add_row(sheets, ids, rng):
    label = rng.choice(["Total", "Subtotal", "Inspect", "Total leak test", "Cleaning", "Count screws", *UNKNOWN])
    time = rng.choice([94.5, 7.0])
    sheets["Tasks"] += [[]] * rng.randint(0, 1) + [[rng.choice([label, "Z9"]), label, time]]
    return None if label in ("Total", "Subtotal") else lambda line: line.tasks[-1].time == time


def add_sheet(sheets, ids, rng):
    pairs = [[ids[1], ids[2]], [ids[2], ids[4]]]
    name, rows, says = rng.choice(
        [
            (rng.choice(UNKNOWN), [["Rev", "Date", "Change"], ["R1", "May", "new"], ["R2", "June", "more"]], None),
            ("Cover", [["Door line"], ["Owner", "Engineering"], ["Year", 2026.0]], None),
            (rng.choice(UNKNOWN), [["Part", "Price"], ["Nut", 0.2], ["Bolt", 0.5]], None),
            (rng.choice(UNKNOWN), [*rng.choice([[], [["Zorb", "Flimmer"]]]), *pairs], never),
            (rng.choice(UNKNOWN), [["From", "To"], *pairs], lambda line: tuple(pairs[0]) in line.precedence),
            ("Negative zoning", pairs, lambda line: Apart(*pairs[0]) in line.restrictions),
            (rng.choice(UNKNOWN), [["Task", "Time"], ["Z1", 5.0], ["Z2", 6.0]], never),
            ("Limits", [["Name", "Limit"], [rng.choice(UNKNOWN), 5.0]], never),
        ]
    )
    sheets[name] = rows
    return says


def add_value(sheets, ids, rng):
    row, says = rng.choice(
        [
            ([rng.choice(UNKNOWN + LABELS), rng.choice([0.8, 30.0])], never),
            (["OEE", "80%"], lambda line: line.takt == 48),
            (["Team meeting (min)", 48.0], lambda line: line.takt == 54),
            (["Demand (JPH)", 45.0], never),
            (["Revision", 3.0], None),
        ]
    )
    sheets["Line"].insert(rng.randint(0, 2), row)
    return says


def line_of(sheets, hidden=""):
    grids = [Grid(rows, name, hidden=name == hidden) for name, rows in sheets.items()]
    return draft_of(grids, Options()).finish(Options(), "", "")


@pytest.mark.parametrize("add", [add_column, add_row, add_sheet, add_value])
def test_an_addition_is_harmless_or_noticed(add):
    outcomes = set()
    for seed in range(250):
        rng = random.Random(seed)
        ids = IDS[rng.choice(sorted(IDS))]
        says = add(sheets := book(ids), ids, rng)
        try:
            line = line_of(sheets, hidden=rng.choice(["", list(sheets)[-1]]))
        except InputError:
            outcomes.add("stopped")
            continue
        assert line == line_of(book(ids)) if says is None else says(line), (seed, sheets)
        outcomes.add("unchanged" if says is None else "read")
    assert outcomes == {"stopped", "unchanged", "read"}
