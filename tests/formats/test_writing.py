import csv
import warnings

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from talbp import Closed, Fixed, InputError, InputWarning, Line, Task
from talbp.examples import example_line
from talbp.formats import read, write

WHOLE = [".json", ".csv", ".tsv", ".xlsx"]
TEXTS = [
    "=1+1",
    "<script>",
    "+x",
    "-y",
    "@z",
    "'=a",
    "<r>b</r>",
    'say "c", d',
    "e\nf",
    "007",
    "1.10",
    "{=g}",
    "http://h",
]


def content(line):
    return line.tasks, set(line.precedence), set(line.restrictions), line.sides, line.stations, line.cycle_time


@pytest.fixture
def line():
    line = example_line()
    extra = (Fixed("200", "1, 3L"), Closed(2, "R"), Closed(7))
    return line.replace(restrictions=line.restrictions + extra, cycle_time=200.125)


@pytest.mark.parametrize("extension", WHOLE)
def test_nothing_is_lost(tmp_path, line, extension):
    write(line, path := tmp_path / f"line{extension}")
    assert content(read(path)) == content(line)


def test_tagged_text_loses_only_the_names(tmp_path, line):
    with pytest.warns(InputWarning, match="task names"):
        write(line, path := tmp_path / "line.alb")
    assert content(read(path)) == content(line.replace(tasks=[task._replace(name="") for task in line.tasks]))


def test_in2_names_what_it_loses(tmp_path, line):
    with pytest.warns(InputWarning, match="task ids, task names, sides, restrictions"):
        write(line, path := tmp_path / "line.in2")
    assert (read(path).work, len(read(path).precedence)) == (line.work, len(line.precedence))


@pytest.mark.parametrize("extension", [*WHOLE, ".txt"])
@pytest.mark.parametrize("sides", [1, 2])
def test_the_number_of_sides_and_exact_times_are_kept(tmp_path, extension, sides):
    tasks = (Task("1", 0.1), Task("2", 0.2), Task("3", 0.000001), Task("4", 1.125))
    line = Line(tasks, sides=sides, restrictions=(Fixed("1", "1L"),))
    write(line, path := tmp_path / f"line{extension}")
    assert read(path) == line
    assert read(path).work == 1.425001


@pytest.mark.parametrize("extension", WHOLE)
def test_text_stays_text(tmp_path, extension):
    arcs = [(first, later) for at, first in enumerate(TEXTS) for later in TEXTS[at + 1 :]]
    line = Line(tuple(Task(text, 1, "E", text) for text in TEXTS), arcs)
    write(line, path := tmp_path / f"line{extension}")
    assert read(path) == line
    if extension == ".xlsx":
        assert {cell.data_type for row in openpyxl.load_workbook(path).active for cell in row} == {"s", "n"}
    if extension == ".csv":
        with path.open(newline="") as file:
            assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(file) for cell in row)


def test_a_list_too_long_for_one_cell(tmp_path):
    tasks = tuple(Task(f"{'part' * 20}{number}", 1) for number in range(500))
    line = Line(tasks, [(task.id, tasks[-1].id) for task in tasks[:-1]])
    write(line, path := tmp_path / "line.xlsx")
    assert read(path) == line


@settings(max_examples=120)
@given(
    ids=st.lists(
        st.text("aT01 .,-=#'\"<\n\té", min_size=1, max_size=4) | st.just("Total"), min_size=1, max_size=4, unique=True
    ),
    extension=st.sampled_from([*WHOLE, ".txt", ".in2"]),
    sides=st.sampled_from([1, 2]),
)
def test_any_loss_is_warned_of(tmp_path_factory, ids, extension, sides):
    line = Line(tuple(Task(task, 2) for task in ids), [(task, ids[-1]) for task in ids[1:-1]], sides=sides)
    path = tmp_path_factory.getbasetemp() / f"odd{extension}"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        write(line, path)
        assert caught or content(read(path)) == content(line)


def test_an_unknown_extension(tmp_path, line):
    with pytest.raises(InputError, match=r"\.json, \.xlsx"):
        write(line, tmp_path / "line.doc")
