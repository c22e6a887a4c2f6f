import csv
import re
import warnings
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from talbp import (
    Capacity,
    Closed,
    Distance,
    Fixed,
    Forbidden,
    InputError,
    InputWarning,
    Line,
    Task,
    Tool,
    ToolsPerStation,
)
from talbp.examples import example_line, mower_line
from talbp.formats import read, write
from talbp.formats.writing import template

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


@settings(max_examples=100)
@given(
    ids=st.lists(
        st.text("aT01 .,-=#'\"<\n\té", min_size=1, max_size=4) | st.just("Total"), min_size=1, max_size=4, unique=True
    ),
    extension=st.sampled_from([*WHOLE, ".txt", ".in2"]),
    sides=st.sampled_from([1, 2]),
)
def test_a_warning_excuses_only_the_loss_that_it_names(tmp_path_factory, ids, extension, sides):
    tasks = tuple(Task(task, 2 + row) for row, task in enumerate(ids))
    line = Line(tasks, [(task, ids[-1]) for task in ids[1:-1]], sides=sides)
    path = tmp_path_factory.getbasetemp() / f"odd{extension}"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        write(line, path)
        said = " ".join(str(warning.message) for warning in caught)
        if "this table will not read back" in said:
            with pytest.raises(InputError):
                read(path)
            return
        back = read(path)

    def arcs_by_row(line):
        return set(zip(line._indexed.before, line._indexed.after, strict=True))

    if extension == ".json" or all(re.fullmatch(r"[aT]\w*", task) and task != "Total" for task in ids):
        assert not said or extension == ".in2"
    assert ([task.id for task in back.tasks] != ids) == bool(re.search("ids|task .* will not read back", said))
    assert (back.sides != sides) == ("sides" in said)
    if "will not read back" not in said:
        assert ([task.time for task in back.tasks], arcs_by_row(back)) == ([t.time for t in tasks], arcs_by_row(line))


@pytest.fixture
def plant():
    line = mower_line()
    tools = {"Hoist": ["10", "40", "100"], "Torque wrench": ["110", "170"], "Rivet gun": ["20"]}
    extra = (
        Distance("20", "90", 0, 1),
        Distance("30", "300", 1, 3),
        Forbidden("70", "2R, 4"),
        ToolsPerStation(2, tools),
    )
    return line.replace(
        restrictions=(*line.restrictions, *extra, Capacity("capacity", 1.5, {"20": 0.25})),
        today=replace(line.today, names={"1": "Frame", "2L": "Tank", "2R": "Engine"}),
        locked=["20"],
        move_costs={"30": 2.5},
        extras={"Time study": {"10": "May"}, "Part": {"10": "007", "20": 12}},
    )


@pytest.mark.parametrize("extension", WHOLE)
def test_nothing_of_a_plant_is_lost(tmp_path, plant, extension):
    write(plant, path := tmp_path / f"line{extension}")
    back = read(path)
    assert content(back) == content(plant)
    for field in ("models", "overload", "today", "locked", "move_costs", "shift", "unit"):
        assert getattr(back, field) == getattr(plant, field)
    assert {header: back.extras[header] for header in plant.extras} == plant.extras


@pytest.mark.parametrize("extension", [".txt", ".in2"])
def test_the_benchmark_formats_name_what_they_lose_of_a_plant(tmp_path, plant, extension):
    with pytest.warns(InputWarning) as caught:
        write(plant, tmp_path / f"line{extension}")
    said = " ".join(str(warning.message) for warning in caught)
    kinds = ["distance", "forbidden", "capacity", "tool r", "tools per"] if extension == ".txt" else ["restrictions"]
    assert all(word in said for word in [*kinds, "models", "overload", "today", "locked", "costs", "shift", "extra"])


def test_a_table_says_what_it_cannot_hold(tmp_path, plant):
    rules = (ToolsPerStation(1, {"Saw": ["10"]}), ToolsPerStation(2, {"Drill": ["20"]}))
    with pytest.warns(InputWarning, match="will not read back.*Max tools per station"):
        write(plant.replace(restrictions=rules), tmp_path / "line.csv")


def test_the_guide_explains_every_column_and_sheet_of_the_template(save):
    book = openpyxl.load_workbook(save(template.render(".xlsx"), ".xlsx"))
    explained = [row[0].value for row in book["Guide"]]
    headers = [cell.value.removesuffix(" (s)") for cell in book["Tasks"][1]]
    assert {*headers, *(f"Sheet {name}" for name in book.sheetnames[:-1])} <= set(explained)


@pytest.mark.parametrize("extension", [".xlsx", ".csv"])
def test_the_template_reads_when_it_is_filled_in(save, extension):
    cells = {"Tool": "Saw", "Ergo score": 3, "Station": "1L", "Locked": "yes", "Model": None, "Available": 1}
    values = {"Shift time (min)": 480, "Demand per shift": 480, "Max ergo score per station": 9}
    if extension == ".csv":
        rows = list(csv.reader(template.render(".csv").decode().splitlines()))
        rows[1] = [(cells | values).get(header, cell) for header, cell in zip(rows[0], rows[1], strict=True)]
        content = "".join(",".join(f'"{cell or ""}"' for cell in row) + "\n" for row in rows)
    else:
        book = openpyxl.load_workbook(save(template.render(".xlsx"), ".xlsx"))
        content = {sheet.title: [list(row) for row in sheet.values] for sheet in book}
        rows = content["Tasks"]
        rows[1] = [cells.get(header, cell) for header, cell in zip(rows[0], rows[1], strict=True)]
        content["Tools"].append(["Saw", 1])
        content["Line"] = [[label, values.get(label)] for label, *_ in content["Line"]]
    line = read(save(content))
    assert line.restrictions == (Capacity("Ergo score", 9, {"1": 3}), Tool("Saw", 1, ["1"]))
    assert (line.takt, line.locked, len(line.today.assignments)) == (60, ("1",), 1)


def test_an_unknown_extension(tmp_path, line):
    with pytest.raises(InputError, match=r"\.json, \.xlsx"):
        write(line, tmp_path / "line.doc")
