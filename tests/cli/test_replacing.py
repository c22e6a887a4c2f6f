"""No command replaces a file that is not its own earlier output, unless it is forced to."""

import xml.etree.ElementTree as ElementTree

import openpyxl
import pytest

SOLVE = "solve door.csv --stations 2"
LINES = ["out.json", "out.csv", "out.tsv", "out.xlsx", "out.txt", "out.in2"]
COMMANDS = [
    *(f"{SOLVE} --out out.{suffix}" for suffix in ("json", "csv", "xlsx", "html", "svg", "png", "pdf")),
    *(f"solve door.csv --stations 1-2 --out out.{suffix}" for suffix in ("json", "csv")),
    f"{SOLVE} --yamazumi out.svg",
    f"{SOLVE} --operator-sheets out.html",
    "graph door.csv --out out.svg",
    *(f"convert door.csv {name}" for name in LINES),
    *(f"generate --tasks 20 --fixed 1 --models 2 {name}" for name in LINES[:4]),
    "generate --tasks 20 out.txt",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_only_an_earlier_output_is_replaced_unforced(run, folder, command):
    out, typed = folder / command.split()[-1], (folder / "door.csv").read_bytes()
    out.write_bytes(typed)
    refused = run(command)
    assert (refused.exit_code, out.read_bytes()) == (2, typed) and "--force" in refused.stderr
    assert run(f"{command} --force").exit_code == 0 and out.read_bytes() != typed
    assert run(command).exit_code == 0


@pytest.mark.parametrize("name", ["out.json", "out.csv", "out.xlsx"])
def test_a_line_and_a_report_do_not_replace_each_other(run, name):
    assert [run(f"convert door.csv {name}").exit_code, run(f"{SOLVE} --out {name}").exit_code] == [0, 2]
    assert [run(f"{SOLVE} --out {name} --force").exit_code, run(f"generate {name}").exit_code] == [0, 2]


@pytest.mark.parametrize("command", ["convert door.csv out.xlsx", f"{SOLVE} --out out.xlsx"])
def test_an_edited_workbook_is_the_users(run, folder, command):
    run(command)
    openpyxl.load_workbook(folder / "out.xlsx").save(folder / "out.xlsx")
    assert run(command).exit_code == 2


def test_an_empty_file_is_replaced_and_an_input_never(run, folder):
    (folder / "empty.json").touch(0o600)
    assert run(f"{SOLVE} --out empty.json").exit_code == 0
    assert (folder / "empty.json").stat().st_mode & 0o777 == 0o600
    assert run(f"{SOLVE} --out door.csv --force").exit_code == 2


def test_marked_pictures_are_well_formed(run, folder):
    image, pypdf = pytest.importorskip("PIL.Image"), pytest.importorskip("pypdf")
    run(f"{SOLVE} --out out.svg --out out.png --out out.pdf")
    assert ElementTree.parse(folder / "out.svg").getroot().tag.endswith("svg")
    image.open(folder / "out.png").verify()
    assert len(pypdf.PdfReader(folder / "out.pdf", strict=True).pages) >= 1
