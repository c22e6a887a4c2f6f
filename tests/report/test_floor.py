"""Set-ups, operations, crews, positions, copies, workers and options, against figures worked out on paper."""

import csv
import datetime
import io
import json
import random
import re
import signal
from dataclasses import replace

import openpyxl
import pytest
from click import unstyle
from click.testing import CliRunner
from pypdf import PdfReader

from support.knots import knotted_case, random_balance
from talbp import Capacity, Changeover, Line, Option, Result, Station, Task, Worker, check, report
from talbp.checking import timetable
from talbp.cli import main, view
from talbp.formats import read_balance
from talbp.model.balance import Balance, Placement
from talbp.report import headline, json_object, overviews, pdf, sheets, svg, tables
from talbp.report.charts import pictures
from talbp.report.graph import diagram
from talbp.report.graph.precedence import Precedence
from talbp.report.plan import Plan
from talbp.report.words import number
from talbp.timing import with_times

AXLE = [("A", 1, "L"), ("B", 1, "L"), ("B", 1, "Under", None, None, True), ("S", 1, "Under"), ("T", 2, "L")]


def plan_of(line, rows, before=None):
    balance = with_times(line, Balance(tuple(Placement(*row) for row in rows), ordered=True, cycle_time_limit=50))
    return Plan(line, balance, check(line, balance), before=before)


@pytest.fixture
def axle():
    """A quarter of the products have S. The walk between front and rear takes 3.

    ST10 L      A 0-10, walk, B 13-33, walk back to 36
    ST10 Under  wait, helps with B 13-33, S 33-41 (33-35 on average)
    ST20 L      T 0-60, in two copies
    """
    tasks = [
        Task("A", 10, name="Hook axle", operation="Axle"),
        Task("B", 20, name="Lower axle", operation="Axle", crew=2),
        Task("S", 8, name="Fit skirt", positions=("Under",), option="SKT"),
        Task("T", 60, name="Test brakes"),
    ]
    zones = {"A": "front", "B": "rear", "S": "rear", "T": "rear"}
    line = Line(
        tasks,
        [("A", "B")],
        layout=[Station("ST10", ["L", "Under"]), Station("ST20", copies=2)],
        changeovers=[Changeover("walk", zones, time=3)],
        options=[Option("SKT", 0.25)],
        restrictions=[Capacity("rack", 5, {"B": 2, "T": 1}, at={"ST20": 3})],
        unit="s",
        revision="R7",
        warnings=["the column Qty is not used"],
    )
    plan = plan_of(line, AXLE)
    assert plan.broken == ()
    return plan


def lines_of(sheet):
    return [" | ".join(filter(None, [row.text, row.origin, *row.notes, row.times[0].text])) for row in sheet.rows]


def test_each_operators_figures(axle):
    figures = [(each.load, each.wait, each.setup, each.finish, each.worst, axle.spare(each)) for each in axle.operators]
    assert [each.title for each in axle.operators] == ["ST10 L", "ST10 Under", "ST20 L · 2 copies"]
    assert [" ".join(map(number, row)) for row in figures] == ["30 0 6 36 36 14", "22 13 0 35 41 9", "30 0 0 30 30 20"]
    shown = {figure.label: figure[1:3] for figure in headline.figures(axle)}
    assert (shown["Takt"], shown["Operators"][0]) == (("50 s", "9 s to spare"), "4")
    assert shown["Efficiency"][0] == "56.0%"  # (30 + 22 + 60) / (4 × 50)
    assert [row[1].text for row in overviews.against_limits(axle).rows] == ["2 of 5", "2 of 5", "1 of 3"]


def test_the_sheets_tell_each_operator_what_to_do(axle):
    lead, helper, copied = sheets.sheets(axle)
    assert lines_of(lead) == [
        "Axle | 33",
        "Hook axle | ST10 Under waits for this | 10",
        "Walk to rear | 3",
        "Lower axle | You lead; ST10 Under helps | 20",
        "Walk to front for the next product | 3",
        "Total (s) | 36",
    ]
    assert lines_of(helper) == [
        "Wait for ST10 L to finish A (Hook axle) | 13",
        "Axle | 20",
        "Lower axle | Help ST10 L, who leads | 20",
        "Other tasks | 8",
        "Fit skirt | Only with option SKT | 8",
        "Total, with every option (s) | 41",
    ]
    assert [fact[:2] for fact in copied.facts[:3]] == [("Takt × 2", "100 s"), ("Your time", "60 s"), ("Spare", "40 s")]


def test_an_operation_moves_as_one(axle):
    rows = [("A", 2, "L"), ("B", 2, "L"), ("B", 2, "R", None, None, True), ("S", 1, "Under"), ("T", 1, "L")]
    plan = plan_of(axle.line, rows, axle)
    assert [[entry.text for entry in row] for row in overviews.moves(plan).rows] == [
        ["", "T", "Test brakes", "ST20 L", "ST10 L", "60"],
        ["Axle", "A, B", "", "ST10 L", "ST20 L", "30"],
    ]
    left, under, lead, helper = sheets.sheets(plan)
    assert left.gone == "No longer here: Axle (now at ST20 L)."
    assert under.gone == "No longer here: B Lower axle (as a helper)."
    assert lines_of(lead)[:2] == ["Axle | Moved here from ST10 L | 33", "Hook axle | ST20 R waits for this | 10"]
    assert [row.is_new for sheet in (under, lead, helper) for row in sheet.rows if row.number] == [False, *[True] * 3]
    assert sheets.issue(plan) != sheets.issue(axle)


def test_a_pdf_has_one_signed_and_dated_page_for_each_operator(axle, tmp_path):
    told = []
    report.write(axle, tmp_path / "sheets.pdf", "sheets", lambda *pages: told.append(pages))
    pages = [page.extract_text() for page in PdfReader(tmp_path / "sheets.pdf").pages]
    assert told == [(1, 3), (2, 3), (3, 3)]
    for page, operator in zip(pages, axle.operators, strict=True):
        assert all(text in page for text in (operator.title, "Revision R7", str(datetime.date.today()), "Approved by"))


def test_ctrl_c_stops_a_pdf_and_costs_no_other_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pdf, "_write", lambda *_: signal.raise_signal(signal.SIGINT))
    done = CliRunner().invoke(main, "solve --example --iterations 1 --threads 1 --json --out a.pdf --out a.csv")
    assert (done.exit_code, [path.name for path in tmp_path.iterdir()]) == (130, ["a.csv"])
    assert json.loads(done.stdout)["assignments"] and "a.pdf was not written" in done.stderr


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".json"])
@pytest.mark.parametrize("seed", range(8))
def test_helpers_workers_copies_and_positions_read_back(seed, suffix, tmp_path):
    line = knotted_case(seed, 7, features=6)[0]
    line = line.replace(stations=line.stations or 3)
    balance = with_times(line, random_balance(random.Random(seed), line))
    written = Plan(line, balance, check(line, balance))
    report.write(written, path := tmp_path / f"plan{suffix}")
    read = Plan(line, with_times(line, read_balance(path, line)))

    def facts(plan):
        return [(each.title, each.finishes, [(s.task.id, s.is_helper) for s in each.tasks]) for each in plan.operators]

    assert facts(read) == facts(written)


def test_the_table_has_a_row_for_each_member_of_a_crew(axle):
    rows = list(csv.DictReader(io.StringIO(tables.render(axle))))
    headers = ["Task", "Station name", "Side", "Start", "Wait", "Set-up", "Helper", "Copies", "Operation"]
    assert [[row[header] for header in headers] for row in rows] == [
        ["A", "ST10", "L", "0", "0", "3", "", "1", "Axle"],
        ["B", "ST10", "L", "13", "0", "3", "", "1", "Axle"],
        ["B", "ST10", "Under", "13", "13", "0", "yes", "1", "Axle"],
        ["S", "ST10", "Under", "33", "0", "0", "", "1", ""],
        ["T", "ST20", "L", "0", "0", "0", "", "2", ""],
    ]


def text_of(plan, suffix, view_name, folder):
    report.write(plan, path := folder / f"{view_name}{suffix}", view_name)
    if suffix == ".xlsx":
        return str([list(sheet.values) for sheet in openpyxl.load_workbook(path)])
    return path.read_text("utf-8")


@pytest.mark.parametrize("suffix", [".html", ".svg", ".xlsx"])
def test_reports_name_the_features_and_the_warnings_and_no_flag(axle, suffix, tmp_path):
    text = text_of(axle, suffix, "report", tmp_path)
    for words in ("ST10 Under", "2 copies", "Walk", "Axle", "the column Qty is not used"):
        assert words in text
    assert "--overload" not in text and "--overload" in view.balance(axle, 100)


def test_workers_are_named_and_timed_at_their_own_pace(tmp_path):
    line = Line([Task("A", 10), Task("B", 10)], sides=1, workers=[Worker("Ada", 1.5), Worker("Bo"), Worker("Cy")])
    before = plan_of(line, [("A", 1, "L", None, None, False, "Ada"), ("B", 2, "L", None, None, False, "Bo")])
    plan = plan_of(line, [("A", 1, "L", None, None, False, "Cy"), ("B", 2, "L", None, None, False, "Ada")], before)
    assert [(each.title, number(each.load)) for each in plan.operators] == [("1 · Cy", "10"), ("2 · Ada", "15")]
    moves = [[entry.text for entry in row] for row in overviews.moved_workers(plan).rows]
    assert moves == [["Ada", "1", "2"], ["Bo", "2", "off the line"], ["Cy", "off the line", "1"]]
    for name, suffix in (("report", ".csv"), ("yamazumi", ".svg"), ("sheets", ".html")):
        assert "Ada" in text_of(plan, suffix, name, tmp_path)
    assert re.search(r"15 .*Ada: B", unstyle(view.balance(plan, 100)))


@pytest.mark.parametrize(
    ("name", "suffix"),
    [("yamazumi", ".svg"), ("sheets", ".html"), *(("report", end) for end in (".html", ".svg", ".xlsx", ".csv"))],
)
def test_a_closest_attempt_is_shown_and_marked(axle, name, suffix, tmp_path):
    result = Result(line=axle.line, status="unknown", closest=axle.balance, cycle_time_limit=40)
    plan = Plan.of(result)
    text = text_of(plan, suffix, name, tmp_path)
    assert "closest attempt is not valid" in text and "Hook axle" in text and plan.broken
    assert json.loads(json_object.render(plan))["assignments"] == []
    assert overviews.series([plan]).rows[0][1].text == "–"


def test_assumed_arcs_are_dashed(axle):
    drawn = [svg.render(diagram.picture(Precedence(replace(axle.line, assumed_arcs=is_so)))) for is_so in (False, True)]
    assert [bool(re.search('dasharray="[^"]*" data-arc', text)) for text in drawn] == [False, True]
    assert "1 assumed arc" in drawn[1]


def test_very_many_limits_share_one_column(checked):
    rules = [Capacity(f"c{number}", 3, {str(number): 2 + number % 3}) for number in range(20)]
    line = Line.from_arrays([1] * 20, sides=2).replace(restrictions=rules)
    grid = overviews.against_limits(checked(line, {str(task): f"{task + 1}L" for task in range(20)}))
    assert [[entry.marked for entry in row] for row in grid.rows[1:3]] == [["2L", "c1 3 of 3"], ["3L", "! c2 4 of 3"]]


@pytest.mark.parametrize("seed", range(20))
def test_any_balance_of_any_line_is_drawn_with_the_checkers_times(seed, tmp_path):
    line = knotted_case(seed, 7, features=5)[0]
    line = line.replace(stations=line.stations or 3)
    draw = random.Random(seed)
    first, second = (with_times(line, random_balance(draw, line)) for _ in range(2))
    before = Plan(line, first, check(line, first))
    plan = Plan(line, second, check(line, second), before=before if seed % 2 else None)
    for sheet, operator in zip(sheets.sheets(plan), plan.operators, strict=True):
        finishes = timetable(line, second).operators[operator.workplace].finishes
        if plan.is_valid:
            assert max(entry.value for entry in sheet.rows[-1].times) * 1e6 == pytest.approx(
                max(finishes[timing] for timing in plan.products)
            )
    for name in ("report", "yamazumi", "sheets"):
        assert plan.operators[0].label in svg.render(pictures.of(plan, name))
    for suffix in (".csv", ".json", ".html", ".xlsx"):
        report.write(plan, tmp_path / f"plan{suffix}")
    assert plan.operators[-1].label in view.balance(plan, 80)


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".json"])
@pytest.mark.parametrize("which", ["mixed", "changed", "odd_plant"])
def test_results_with_models_read_back_in_working_order(which, suffix, request, tmp_path):
    plan = request.getfixturevalue(which)
    report.write(plan, path := tmp_path / f"plan{suffix}")
    line = plan.line if suffix == ".csv" else plan.line.replace(overload=0)
    balance = read_balance(path, line)
    assert [row[:3] for row in balance.assignments] == [row[:3] for row in plan.balance.assignments]
    assert check(line, balance) == []
    if suffix != ".csv":
        assert (balance.overload, balance.cycle_time_limit) == (plan.line.overload, plan.balance.cycle_time_limit)
