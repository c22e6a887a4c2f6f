"""Error values that Excel gained late, which old versions of the library that reads workbooks refuse."""

import io

import pytest
import xlsxwriter

import talbp
from support.workbooks import repacked


@pytest.mark.parametrize("error", [b"#SPILL!", b"#CALC!"])
def test_on_another_sheet_they_do_no_harm(error):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        tasks = book.add_worksheet("Tasks")
        tasks.write_row(0, 0, ["Task", "Time"])
        tasks.write_row(1, 0, ["A", 2])
        book.add_worksheet("Scratch").write_formula(0, 0, "=1/0", None, "#DIV/0!")
    line = talbp.read(repacked(content.getvalue(), lambda _, part: part.replace(b"#DIV/0!", error)))
    assert line.tasks == (talbp.Task("A", 2),)
