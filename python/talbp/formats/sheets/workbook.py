"""Excel and OpenDocument workbooks as sheets.

Calamine lays a sheet out as a full rectangle, and aborts the process if that does not fit in memory. So it runs here
only on an `.xlsx` file that was first found to be small enough, and in a process of its own on any other.
"""

import datetime
import pickle
import subprocess
import sys
from pathlib import Path

from talbp.errors import InputError
from talbp.formats.sheets import calamine_sheets
from talbp.formats.sheets.sheet import MAX_CELLS, Sheet
from talbp.formats.sheets.xlsx_cells import Oddities
from talbp.formats.sheets.xlsx_survey import Survey, survey

_SECONDS = 60


def read_sheets(data: bytes, holds_tasks: bool) -> list[Sheet]:
    """`holds_tasks` is false for a workbook of arcs, whose only sheet may be much longer."""
    if data.startswith(b"\xd0\xcf") and "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("the workbook is protected by a password; save a copy without one")
    found = survey(data, holds_tasks) if data.startswith(b"PK") else Survey(data)
    outcome = calamine_sheets.read(found.data, MAX_CELLS) if found.plain else _in_own_process(found.data)
    if isinstance(outcome, str):
        raise InputError(outcome)
    sheets = [Sheet(rows, name, hidden=hidden, merged=merged) for name, hidden, rows, merged in outcome]
    for sheet in sheets:
        _correct(sheet, found.oddities.get(sheet.name, Oddities()))
    return sheets


def _correct(sheet: Sheet, odd: Oddities) -> None:
    """Calamine gives a cell without a value as blank or 0, and ten seconds below zero as 23:59:50."""
    for (row, column), shown in odd.unusable.items():
        sheet.put(row, column, shown)
    for (row, column), days in odd.negative.items():
        if row < len(sheet.rows) and isinstance(sheet.cell(row, column), datetime.time | datetime.date):
            sheet.put(row, column, datetime.timedelta(seconds=round(max(days, -1e6) * 86400, 3)))
    sheet.hidden_rows = odd.hidden_rows


def _in_own_process(data: bytes) -> calamine_sheets.Outcome:
    import python_calamine

    packages = str(Path(python_calamine.__file__).parent.parent)
    command = [sys.executable, "-I", calamine_sheets.__file__, packages, str(MAX_CELLS)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        return f"the workbook could not be read within the limit of {_SECONDS} s"
    except (OSError, TypeError) as error:
        return f"the reader for this kind of workbook did not start ({error}); save it as .xlsx or CSV"
    if done.returncode:
        return f"the workbook is damaged, or spans more than the limit of {MAX_CELLS:,} cells"
    outcome: calamine_sheets.Outcome = pickle.loads(done.stdout)
    return outcome
