"""The tutorial's commands run as they are printed, apart from a limit on their work, and say what it quotes."""

import re
from pathlib import Path

import openpyxl
from click.testing import CliRunner

from talbp.cli import main

TUTORIAL = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text("utf-8")
LIMITS = ["--threads", "1", "--iterations", "200"]


def add_the_variant(table):
    """The three changes that the reader makes by hand."""
    book = openpyxl.load_workbook("mower.xlsx")
    tasks = book["Tasks"]
    basic = next(column for column in tasks.iter_cols() if column[0].value == "Time Basic (s)")
    free = tasks.max_column + 1
    for cell in basic:
        tasks.cell(cell.row, free, "Time Mulcher (s)" if cell.row == 1 else cell.value)
    header, _, cells = (row.strip("| ").split(" | ") for row in table.splitlines())
    new = dict(zip(header, cells, strict=True))
    tasks.append([new.get(cell.value) for cell in tasks[1]])
    book["Models"]["B2"] = 0.35
    book["Models"].append(["Mulcher", 0.15])
    book.save("mower.xlsx")


def test_a_month_on_the_mower_line(folder):
    output = ""
    for kind, block, table in re.findall(r"(?s)```(sh|text)\n(.*?)```|(\| Task \|.*?)\n\n", TUTORIAL):
        if table:
            add_the_variant(table)
        elif kind == "sh":
            _, *arguments = block.split()
            done = CliRunner().invoke(main, arguments + LIMITS * (arguments[0] == "rebalance"))
            assert done.exit_code == 0 and "Warning" not in done.stderr, f"{block}\n{done.output}"
            output = " ".join(done.stdout.split())
        else:
            assert [row for row in block.splitlines() if " ".join(row.split()) not in output] == [], output
    assert (folder / "sheets.html").read_text("utf-8").count("<article") == 7
    assert "Fit mulching kit" in (folder / "month.html").read_text("utf-8")
