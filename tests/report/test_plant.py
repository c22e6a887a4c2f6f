"""Models, limits, the takt and moves, against figures that were worked out on paper."""

import csv
import io
import json
import re
import xml.etree.ElementTree as ET
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from click import unstyle
from pypdf import PdfReader

from talbp import InputError, Line, Task, ToolsPerStation, report
from talbp.cli import view
from talbp.model.moves import Move
from talbp.report import headline, json_object, overviews
from talbp.report.charts import colours, gantt, pictures, shapes, yamazumi
from talbp.report.plan import Plan
from talbp.report.sheets import sheets
from talbp.report.usage import Usage, Worth


def texts(grid):
    return [[column.header for column in grid.columns], *([entry.marked for entry in row] for row in grid.rows)]


def figures(plan):
    return {figure.label: (figure.value, figure.remark) for figure in headline.figures(plan)}


def test_time_is_measured_against_the_takt(result):
    plan = Plan.of(replace(result, station_limit=None, cycle_time_limit=8, lower_bound=2))
    assert figures(plan)["Takt"] == ("8", "2 to spare")
    assert figures(plan)["Efficiency"] == ("48.4%", "against the takt")  # 15.5 / (4 × 8)
    assert [plan.spare(operator) for operator in plan.operators] == [2_000_000, 3_000_000, 4_000_000, 6_000_000]
    assert json.loads(json_object.render(plan))["efficiency"] == 0.645833, "the released key keeps its meaning"


def test_a_takt_that_is_missed_gives_no_flattering_efficiency(result):
    plan = Plan.of(replace(result, line=result.line.replace(cycle_time=5, unit="min")))
    assert figures(plan)["Takt"] == ("5 min", "missed by 1 min")
    assert figures(plan)["Efficiency"][0] == "64.6%"


@pytest.mark.parametrize(
    ("bound", "verdict", "remark"),
    [(4, "Proven optimal", "proven the fewest"), (3, "Fewest mated-stations proven", "not proven; bound 3")],
)
def test_whether_the_operators_are_proven(result, bound, verdict, remark):
    limits = {"station_limit": None, "cycle_time_limit": 6, "lower_bound": 2, "operator_bound": bound}
    plan = Plan.of(replace(result, status="optimal", **limits))
    assert (headline.verdict(plan), figures(plan)["Operators"]) == (verdict, ("4", remark))


def test_each_model_has_its_own_finishes(mixed):
    assert figures(mixed)["Cycle time"] == ("11.7 s", "set by crew")
    assert figures(mixed)["Bottleneck"] == ("Floor R", "sets the cycle time")
    assert texts(overviews.by_model(mixed)) == [
        ["Station", "Average (s)", "base (s)", "crew (s)", "Worst model"],
        ["Floor L", "6", "4", "12", "crew"],
        ["Floor R", "8", "6", "14", "crew"],
        ["Test bay", "5", "5", "5", ""],
    ]
    data = json.loads(json_object.render(mixed))
    assert data["cycle_time"] == 11.666667
    assert data["assignments"][2]["models"] == {"base": {"start": 4, "end": 6}, "crew": {"start": 12, "end": 14}}


def test_without_an_overload_every_model_fits(mixed, checked):
    plan = checked(mixed.line.replace(overload=0), {"A": "1L", "S": "1L", "B": "1R", "D": "2L"})
    assert figures(plan)["Cycle time"][0] == "14 s"
    assert re.search(r"Every model fits .* --overload", unstyle(view.balance(plan, 100)))
    assert "20% over the takt, to 15 s" in unstyle(view.balance(mixed, 100))


def test_a_sheet_gives_true_times_tools_and_the_users_columns(mixed, checked):
    line = mixed.line.replace(
        extras={**mixed.line.extras, "Key point": {"A": "felt side up"}, "Current operator": {"A": "Al"}}
    )
    first, second, third = sheets(checked(line, {"A": "1L", "S": "1L", "B": "1R", "D": "2L"}, cycle_time_limit=12.5))
    assert [fact.value for fact in first.facts] == ["12.5 s", "6 s", "12 s", "2.5 s", "5.5 of 6"]
    assert (first.headers, third.headers) == (["base", "crew"], ["Time (s)"])
    assert [(row.text, row.tools, *row.notes, *row.details, *(e.text for e in row.times)) for row in first.rows] == [
        ("Lay floor", "hoist, drill", "1R waits for this", "Key point: felt side up", "4", "8"),
        ("Fit bench", "hoist", "Only on crew", "1R waits for this", "–", "4"),
        ("Total (s)", "", "4", "12"),
    ]
    assert [[entry.text for entry in row.times] for row in second.rows] == [
        ["4", "–"],
        ["–", "12"],
        ["2", "2"],
        ["6", "14"],
    ]


def test_what_each_station_uses(mixed, checked):
    rules = (*mixed.line.restrictions, ToolsPerStation(1, {"hoist": ["A", "S"], "gun": ["S"]}))
    plan = checked(mixed.line.replace(restrictions=rules), {"S": "1L", "B": "1L", "A": "2L", "D": "2R"})
    assert texts(overviews.against_limits(plan))[1:] == [
        ["1L", "3.5 of 6", "! 2 of 1", "! hoist (2 of 1), gun"],
        ["2L", "3 of 6", "1 of 1", "! hoist (2 of 1), drill"],
        ["2R", "0", "0", ""],
    ]


def test_the_yamazumi_is_to_scale(mixed):
    (panel,) = yamazumi.Yamazumi(mixed).panels()
    boxes = {"ASBD"[box.task]: box for box in panel.shapes if isinstance(box, shapes.Box) and box.task is not None}
    floor = boxes["D"].y + boxes["D"].height
    second = boxes["D"].height / 5

    def time(y):
        return round((floor - y) / second, 3)

    assert {task: time(box.y) for task, box in boxes.items()} == {"A": 5, "S": 6, "B": 8, "D": 5}
    assert [boxes[task].fill for task in "SBD"] == list(yamazumi.WORTH_FILLS.values())
    (takt,) = (line for line in panel.shapes if isinstance(line, shapes.Lines) and line.colour == colours.TAKT)
    assert time(takt.segments[0][0][1]) == 12.5
    worst = [line for line in panel.shapes if isinstance(line, shapes.Lines) and line.colour == colours.WORST]
    assert [time(line.segments[0][0][1]) for line in worst] == [12, 14]


@pytest.mark.parametrize(
    ("header", "cells", "worths"),
    [
        ("Type", ["Value-added", "non-value added"], [Worth.ADDED, Worth.WASTE]),
        ("Value added?", ["no", True], [Worth.WASTE, Worth.ADDED]),
        ("Critical", ["yes", "no"], []),
        ("Zone", ["VA", "roof"], []),
    ],
)
def test_a_column_of_value_added_is_known_by_its_words(header, cells, worths):
    line = Line((Task("A", 1), Task("B", 1)), extras={header: dict(zip("AB", cells, strict=True))})
    assert list(Usage(line, []).worth.values()) == worths


def test_moves_in_the_terminal_and_in_json(changed):
    text = unstyle(view.balance(changed, 100))
    assert re.search(r"B +Fit belt +Floor R +Test bay +2\n", text)
    assert re.search(r"Cycle time +10 s +was 11.7 s", text)
    data = json.loads(json_object.render(changed))
    assert (data["moves"], data["moved"]) == (
        1,
        [{"task": "B", "from": "1R", "to": "2L", "from_name": "Floor R", "to_name": "Test bay"}],
    )


def test_a_new_working_order_is_mentioned(mixed, changed, checked):
    plan = checked(mixed.line, {"S": "1L", "A": "1L", "D": "2L", "B": "2L"}, mixed)
    assert "The working order changes in Floor L, which is no move." in headline.notes(plan)
    assert changed.reordered() == []


def test_a_new_task_is_listed_with_its_place_and_breaks_no_rule(mixed, checked):
    before = checked(mixed.line, {"A": "1L", "S": "1L", "B": "1R", "old": "2L"})
    plan = checked(mixed.line, {"A": "1L", "S": "1L", "B": "1R", "D": "2R"}, before)
    assert texts(overviews.moves(plan))[1:] == [["D", "Test", "new", "2R", "5"]]
    assert (len(plan.moved), headline.problems_before(plan)) == (0, [])
    assert "No longer in the line: old." in headline.notes(plan)


def test_the_front_as_a_table_and_a_plot(result, tmp_path):
    rows = tuple(row._replace(station=2, start=2, end=3) if row.task == "D" else row for row in result.assignments)
    today = replace(result, today=Plan.of(result).balance)
    front = [Plan.of(today), Plan.of(replace(today, assignments=rows, moved=(Move("D", "1R", "2R"),)))]
    assert [row[:2] for row in texts(overviews.series(front))] == [["Moves", "Cycle time"], ["0", "6"], ["1", "6"]]
    for suffix in (".csv", ".svg", ".html", ".xlsx"):
        report.write(front, tmp_path / f"front{suffix}")
    assert (tmp_path / "front.csv").read_text().splitlines()[2].endswith("D: 1R to 2R")
    assert ">Moves</text>" in (tmp_path / "front.svg").read_text("utf-8")


@pytest.mark.parametrize(("view", "pages"), [("report", 1), ("yamazumi", 1), ("sheets", 2)])
def test_pdf_pages(changed, view, pages, tmp_path):
    report.write(changed, tmp_path / "plan.pdf", view)
    pdf = PdfReader(tmp_path / "plan.pdf")
    assert len(pdf.pages) == pages
    assert round(pdf.pages[0].mediabox.width / 72 * 25.4) == (297 if view == "yamazumi" else 210)
    assert "Fit belt" in pdf.pages[-1].extract_text()


def test_a_view_refuses_a_format_that_cannot_hold_it(result, tmp_path):
    with pytest.raises(InputError, match=r"must end in one of \.html, \.htm, \.pdf"):
        result.save(tmp_path / "sheets.png", "sheets")


def test_the_workbook_has_a_native_yamazumi_and_sheets(mixed, tmp_path):
    report.write(mixed, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    assert list(book["Yamazumi data"].values) == [
        ("Bar", "Block 1", "Block 2", "Block 3", "Takt 12.5 s", "Worst product"),
        ("Floor L", 5, 1, None, 12.5, 12),
        ("Floor R", 3, 3, 2, 12.5, 14),
        ("Test bay", 5, None, None, 12.5, 5),
    ]
    chart = zipfile.ZipFile(path).read("xl/charts/chart2.xml").decode()
    assert "'Yamazumi data'!$C$2:$C$4" in chart and "A Lay floor" in chart
    assert len(book["Operator sheets"].row_breaks.brk) == 2


def test_csv_has_each_models_times_and_each_stations_use(mixed, tmp_path):
    report.write(mixed, tmp_path / "plan.csv")
    row = list(csv.DictReader(io.StringIO((tmp_path / "plan.csv").read_text("utf-8-sig"))))[1]
    expected = {"Task": "S", "Time": "1", "base: time": "0", "crew: start": "8", "crew: finish": "12", "strain": "2.5"}
    expected |= {"strain in the station (at most 6)": "5.5", "Tools in the station": "hoist (1 of 1), drill"}
    assert expected.items() <= row.items()


def test_the_plants_own_words_stay_text(odd_plant, tmp_path):
    for suffix in (".xlsx", ".csv", ".svg"):
        report.write(odd_plant, tmp_path / f"plan{suffix}")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert not [cell.value for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    assert "Sheet1!" not in zipfile.ZipFile(tmp_path / "plan.xlsx").read("xl/charts/chart2.xml").decode()
    rows = list(csv.reader(io.StringIO((tmp_path / "plan.csv").read_text("utf-8-sig"))))
    assert not [cell for row in rows for cell in row if cell.startswith("=")]
    assert not [tag for tag in ET.parse(tmp_path / "plan.svg").iter() if tag.tag.endswith("script")]
    assert "\x1b" not in unstyle(view.balance(odd_plant, 100))


def test_many_models_stay_inside_the_drawings(checked, monkeypatch):
    line = Line.from_arrays([[1 + model % 7 for model in range(32)]] * 2, sides=2, models=[1] * 32)
    plan = checked(line, {"0": "1L", "1": "1R"})
    for picture in (pictures.report(plan), pictures.yamazumi(plan), pictures.of(plan, "sheets")):
        written = [shape for panel in picture.panels for shape in panel.shapes if isinstance(shape, shapes.Text)]
        assert all(0 <= text.x <= picture.width for text in written)
    assert max(map(len, unstyle(view.balance(plan, 80)).split("\n\n")[3].splitlines())) <= 80
    monkeypatch.setattr(gantt, "MOST_BARS", 4)
    assert gantt.timings(plan) == [6, 13]
