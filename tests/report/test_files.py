import csv
import io
import json
import re
import xml.etree.ElementTree as ET
import zipfile
from dataclasses import replace
from functools import cache

import openpyxl
import pytest
from matplotlib.image import imread
from pypdf import PdfReader

from talbp import Assignment, InputError, InputWarning, Line, Result, Task, check, report
from talbp.formats import read_balance
from talbp.report import fonts, pdf, png
from talbp.report.charts import colours, pictures, shapes
from talbp.report.plan import Plan
from talbp.report.words import harmless

SVG = "{http://www.w3.org/2000/svg}"
TABLE = [
    ("Task", "Name", "Station", "Side", "Start", "End", "Time", "Wait"),
    ("A", "Fit hinge", 1, "L", 0, 2.5, 2.5, 0),
    ("B", "Hang door", 1, "L", 2.5, 6, 3.5, 0),
    ("D", "Clip trim", 1, "R", 0, 1, 1, 0),
    ("C", "Fit latch", 1, "R", 2.5, 5, 2.5, 1.5),
    ("E", "Lift glass", 2, "L", 0, 4, 4, 0),
    ("F", "Hold glass", 2, "R", 0, 2, 2, 0),
]


def csv_rows(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


def summary(path):
    return {row[0]: row[1] for row in openpyxl.load_workbook(path)["Summary"].values}


def test_csv(result, tmp_path):
    result.save(tmp_path / "plan.CSV")
    assert csv_rows(tmp_path / "plan.CSV") == [list(map(str, row)) for row in TABLE]


def test_json(result, tmp_path):
    result.save(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text()) == result.to_dict()


def test_workbook(result, tmp_path):
    result.save(path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    assert list(book["Assignments"].values) == TABLE
    assert list(book["Loads"].values)[2][:5] == ("1R", 3.5, 1.5, 1, 6)
    assert {"Cycle time": 6, "Station limit": 2, "Sides": 2, "Operators": 4}.items() <= summary(path).items()
    assert "Loads!$B$2:$B$5" in zipfile.ZipFile(path).read("xl/charts/chart1.xml").decode()


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".json"])
@pytest.mark.parametrize("which", ["result", "odd"])
def test_results_read_back(which, suffix, request, tmp_path):
    result = request.getfixturevalue(which)
    result.save(path := tmp_path / f"plan{suffix}")
    balance = read_balance(path, result.line)
    assert sorted(row[:4] for row in balance.assignments) == sorted(row[:4] for row in result.assignments)
    assert check(result.line, balance) == []
    assert balance.station_limit == (None if suffix == ".csv" else result.station_limit)


def test_the_chart_is_to_scale_and_the_sides_face_each_other(result, tmp_path):
    result.save(tmp_path / "plan.svg")
    root = ET.parse(tmp_path / "plan.svg").getroot()
    bars = {"ABCDEF"[int(r.get("data-task"))]: r for r in root.iter(f"{SVG}rect") if r.get("data-task")}
    x, y, width = ({task: float(bar.get(key)) for task, bar in bars.items()} for key in ("x", "y", "width"))
    assert x["B"] == x["C"] and y["A"] == y["B"] < y["C"]
    assert width["E"] / width["F"] == pytest.approx(2, abs=0.01)
    assert "Wait for 1L to finish A (Fit hinge)" in bars["C"].find(f"{SVG}title").text
    waits = [r for r in root.iter(f"{SVG}rect") if r.get("fill") == colours.WAIT and len(r)]
    assert [float(r.get("x")) + float(r.get("width")) for r in waits] == [pytest.approx(x["C"], abs=0.02)]
    assert {"D ◆", "A ●▲", "B ●", "E ▲■", "F ■"} <= {text.text for text in root.iter(f"{SVG}text")}


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".pdf", b"%PDF")])
def test_pictures_take_no_name_for_a_formula(odd, suffix, start, tmp_path):
    odd.save(tmp_path / f"plan{suffix}")
    assert (tmp_path / f"plan{suffix}").read_bytes().startswith(start)


@pytest.fixture
def families(request, monkeypatch):
    monkeypatch.setattr(fonts, "FAMILIES", request.param)
    for name in ("_runs", "_letter", "_installed"):
        monkeypatch.setattr(fonts, name, cache(getattr(fonts, name).__wrapped__))


@pytest.mark.parametrize("families", [[fonts.BUNDLED]], indirect=True)
@pytest.mark.parametrize("writer", [png, pdf])
def test_a_letter_that_no_font_has_is_warned_of_once(writer, families):
    panel = shapes.Panel(60, [shapes.Text(0, 40, "Łożysko 軸受")])
    with pytest.warns(InputWarning, match="no installed font") as caught:
        content = writer.render(shapes.Picture("", [shapes.Section([panel])]))
    assert len(caught) == 1
    if writer is pdf:
        assert PdfReader(io.BytesIO(content)).pages[0].extract_text().strip() == "Łożysko □□"


def test_a_font_that_cannot_be_embedded_is_drawn_as_outlines(monkeypatch):
    monkeypatch.setattr(pdf, "_is_embedded", lambda path: False)
    content = pdf.render(shapes.Picture("", [shapes.Section([shapes.Panel(60, [shapes.Text(0, 40, "BO")])])]))
    operations = [name for _, name in PdfReader(io.BytesIO(content)).pages[0].get_contents().operations]
    assert operations.count(b"h") == 5, "B has three contours, and O two"


@pytest.mark.parametrize("families", [fonts.FAMILIES, [fonts.BUNDLED]], ids=["installed", "bundled"], indirect=True)
@pytest.mark.parametrize("anchor", ["start", "middle", "end"])
def test_a_png_has_its_letters_in_place_and_over_their_box(anchor, families):
    box = shapes.Box(0, 0, 200, 60, "#000000")
    panel = shapes.Panel(60, [shapes.Text(100, 40, "HHHH", 20, "#ffffff", anchor), box])
    image = imread(io.BytesIO(png.render(shapes.Picture("", [shapes.Section([panel])], None, 200))))
    edge = 2 * shapes.MARGIN  # it is drawn at twice its size
    rows, columns = (image[edge:-edge, edge:-edge, 0] > 0.5).nonzero()
    left, right, baseline = columns.min() / 2, columns.max() / 2, rows.max() / 2
    anchored = {"start": left, "middle": (left + right) / 2, "end": right}[anchor]
    assert (anchored, baseline) == pytest.approx((100, 40), abs=4)
    # The width depends on the font. It must fill most of the room that the layout leaves for it, and no more.
    assert 0.8 <= (right - left) / shapes.text_width("HHHH", 20) <= 1


def test_a_long_pdf_has_pages(tmp_path):
    rows = tuple(Assignment(str(task), task + 1, "L", 0, 1) for task in range(24))
    line = Line.from_arrays([1] * 24, sides=2)
    Result(line=line, status="feasible", assignments=rows, cycle_time=1, station_limit=24).save(tmp_path / "plan.pdf")
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "plan.pdf").read_bytes())) == 2


def test_names_stay_text(odd, tmp_path):
    for suffix in ("csv", "xlsx", "svg", "html"):
        odd.save(tmp_path / f"plan.{suffix}")
    names = [harmless(task.name) for task in odd.line.tasks]
    assert [row[1] for row in csv_rows(tmp_path / "plan.csv")[1:]] == ["'=1+1", *names[1:]]
    cells = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Assignments"]["B"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]
    assert set(names) <= {text.text for text in ET.parse(tmp_path / "plan.svg").iter(f"{SVG}text")}
    assert "<script>alert" not in (tmp_path / "plan.html").read_text("utf-8") + odd._repr_html_()


@pytest.mark.parametrize("suffix", [".html", ".svg", ".csv", ".json", ".xlsx"])
def test_every_report_of_a_broken_balance_gives_every_broken_rule(broken, suffix, tmp_path):
    report.write(broken, path := tmp_path / f"plan{suffix}")
    text = str(summary(path)) if suffix == ".xlsx" else path.read_text("utf-8")
    assert len(broken.broken) == 3 and all(sentence in text for sentence in broken.broken)
    assert "Valid balance" not in text and "feasible" not in text


@pytest.mark.parametrize("suffix", report.FORMATS)
def test_no_balance_is_reported_too(result, suffix, tmp_path):
    none = Result(line=result.line, status="infeasible", conflict=("A must go first",), station_limit=1)
    none.save(path := tmp_path / f"plan{suffix}")
    if suffix in (".html", ".svg", ".json"):
        assert "A must go first" in path.read_text("utf-8")
    report.write([Plan.of(none), Plan.of(result)], path)
    if suffix == ".csv":
        assert csv_rows(path)[1:] == [
            ["1", "", "", "", "", "", "infeasible"],
            ["2", "6", "5", "0.2", "4", "0.645833", "feasible"],
        ]


@pytest.mark.parametrize("time", [0, 0.000001, 2**52])
def test_extreme_times_stay_inside_the_drawing(time):
    line = Line((Task("A", time),))
    rows = (Assignment("A", 1, "L", 0, time),)
    result = Result(line=line, status="optimal", assignments=rows, cycle_time=time, lower_bound=time, station_limit=9)
    plan = Plan.of(result)
    drawn = [pictures.report(plan), pictures.report(plan, True), pictures.series([plan]), pictures.yamazumi(plan)]
    drawn.append(pictures.of(plan, "sheets"))
    panels = [panel for picture in drawn for panel in picture.panels]
    boxes = [shape for panel in panels for shape in panel.shapes if isinstance(shape, shapes.Box)]
    assert all(0 <= box.x <= box.x + box.width <= shapes.WIDTH + 0.01 for box in boxes)


def test_the_notebook_view_is_the_chart(result):
    html = replace(result, status="optimal")._repr_html_()
    assert {"Door", "Proven optimal", "Hang door"} <= {text.text for text in ET.fromstring(html).iter(f"{SVG}text")}


@pytest.mark.parametrize(("name", "cause"), [("plan.docx", r"\.html"), ("absent/plan.svg", "does not exist")])
def test_a_bad_path_is_refused(result, name, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        result.save(tmp_path / name)
