"""The commands of the README and the manual run as printed, apart from a limit on their work, and say what is quoted.

A block of `sh` is run, and a block of `text` holds lines of the last output. A block of `console` is only shown.
"""

import re
import shlex
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from support.manual import DOCS, ROOT, blocks
from talbp.cli import main

README = ROOT / "README.md"
SEARCH_LIMITS = ["--threads", "1", "--iterations", "30"]
LIMITS = {
    "solve": SEARCH_LIMITS,
    "rebalance": SEARCH_LIMITS,
    "sequence": SEARCH_LIMITS,
    "study": ["--iterations", "1", "--seeds", "1", "--workers", "1"],
    "board": ["--no-browser"],
}


@pytest.fixture(autouse=True)
def board_that_ends_at_once(monkeypatch):
    monkeypatch.setattr("talbp.board.server.Server.run", lambda server: server._server.close())


def talbp(*arguments):
    return CliRunner().invoke(main, [*arguments, *LIMITS.get(arguments[0], [])], catch_exceptions=False)


def follow(text):
    """Runs the commands in a part of a page, and returns how many there were."""
    output, count = "", 0
    for kind, block in re.findall(r"(?s)```(sh|text)\n(.*?)```", text):
        for row in block.splitlines():
            if kind == "text":
                assert " ".join(row.split()) in output
                continue
            program, *arguments = shlex.split(row, comments=True)
            if program == "mkdir":
                Path(*arguments).mkdir()
            elif program != "scripts/test":
                assert program in ("talbp", "scripts/talbp")
                done = talbp(*arguments)
                assert done.exit_code == 0 and "Warning" not in done.stderr, f"{row}\n{done.output}"
                output, count = " ".join(done.stdout.split()), count + 1
    return count


def test_the_commands_of_the_readme(folder):
    assert follow(README.read_text("utf-8")) >= 6


def test_the_python_of_the_readme_prints_what_it_says(folder, capsys):
    [(_, code)] = blocks(README, "python")
    exec(code, {})
    assert capsys.readouterr().out.strip() == re.search(r"print\(.*# (.*)", code)[1]
    assert (folder / "plan.svg").exists()


def test_the_tutorial(folder):
    before, after = (DOCS / "tutorial.md").read_text("utf-8").split("| Task | Qty |\n|---|---|\n| ID2 | 4 |")
    follow(before)
    book = openpyxl.load_workbook("tractor.xlsx")
    tasks = book["Tasks"]
    free = tasks.max_column + 1
    tasks.cell(1, free, "Qty")
    tasks.cell([cell.value for cell in tasks["A"]].index("ID2") + 1, free, 4)
    book.save("tractor.xlsx")
    assert "--column Qty=ignore" in talbp("check", "tractor.xlsx").stderr
    follow(after)
    assert (folder / "sheets.html").read_text("utf-8").count("<article") == 14
    assert "Rear linkage" in (folder / "change.html").read_text("utf-8")


@pytest.mark.parametrize("page", ["commands", "board", "reports", "day", "studies", "iterated-greedy"])
def test_the_commands_of_a_page(folder, page):
    talbp("template", "tractor.xlsx", "--tractor")
    assert follow((DOCS / f"{page}.md").read_text("utf-8"))
