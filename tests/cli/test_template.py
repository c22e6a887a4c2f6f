import openpyxl
import pytest
from click.testing import CliRunner

from talbp.cli import main
from talbp.examples import example_line
from talbp.formats import read
from talbp.model.restrictions import Closed, Fixed


def template(*arguments):
    return CliRunner().invoke(main, ["template", *map(str, arguments)])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("extension", [".xlsx", ".csv", ".tsv"])
def test_the_template_is_a_line(tmp_path, extension):
    path = tmp_path / f"door{extension}"
    assert template(path).exit_code == 0
    line = read(path)
    assert (len(line.tasks), len(line.precedence), line.sides, line.work) == (5, 6, 2, 144)


def test_filling_it_in(tmp_path):
    template(path := tmp_path / "door.xlsx")
    book = openpyxl.load_workbook(path)
    book["Tasks"]["F2"], book["Line"]["B1"], book["Line"]["B3"] = "1-2", 3, "3L"
    book.save(path)
    line = read(path)
    assert (line.stations, line.restrictions) == (3, (Fixed("1", "1-2"), Closed(3, "L")))


def test_the_example(tmp_path):
    template(path := tmp_path / "cab.xlsx", "--example")
    assert read(path) == example_line()


def test_refusals(tmp_path):
    (path := tmp_path / "mine.csv").write_text("mine")
    assert (template(path).exit_code, path.read_text()) == (2, "mine")
    assert template(tmp_path / "door.doc").exit_code == 2
