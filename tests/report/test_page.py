"""The page in a real browser."""

import io
import re
import shutil

import pytest
from pypdf import PdfReader

from talbp import Assignment, Line, Result, report
from talbp.report.graph.precedence import Precedence
from talbp.report.words import harmless

LABELS_OUTSIDE_THEIR_BARS = """() => [...document.querySelectorAll(".gantt tbody svg")].flatMap((svg) => {
    const bars = [...svg.querySelectorAll("[data-task]")].map((bar) => bar.getBBox());
    return [...svg.querySelectorAll('text[fill="#ffffff"]')].filter((text) => {
        const box = text.getBBox();
        return !bars.some((bar) => bar.x - 1 <= box.x && box.x + box.width <= bar.x + bar.width + 1);
    }).map((text) => text.textContent);
})"""


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if not (path := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    with api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report, and fails the test if the page asks for any other file, errs or opens a dialog."""
    path, events = tmp_path / "plan.html", []
    page = browser.new_page(offline=True, viewport={"width": 1280, "height": 900})
    page.on("request", lambda request: request.url == path.as_uri() or events.append(request.url))
    page.on("pageerror", lambda error: events.append(error))
    page.on("console", lambda message: events.append(message.text))
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))

    def open_page(shown, view="report"):
        if isinstance(shown, Precedence):
            report.write_graph(shown, path)
        elif isinstance(shown, Result):
            shown.save(path, view)
        else:
            report.write(shown, path, view)
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert events == []


def test_figures_and_task_lists(visit, result):
    page = visit(result)
    assert page.locator(".figures .value").all_inner_texts() == ["6", "5", "64.6%", "4", "5.12", "1L"]
    assert re.search("1R.*Clip trim.*Fit latch", page.locator(".page").nth(1).text_content(), re.DOTALL)
    assert page.evaluate(LABELS_OUTSIDE_THEIR_BARS) == []


def test_pointing_at_a_task_shows_what_it_waits_for(visit, result):
    page = visit(result)
    page.hover('.gantt [data-task="2"]')
    assert page.inner_text("#tip").split("\n") == [
        "Task C Fit latch",
        "1R · 2.5 to 5 · takes 2.5",
        "Comes after A",
        "Wait for 1L to finish A (Fit hinge)",
    ]
    assert page.get_attribute(".awaited", "data-task") == "0"
    page.hover("h1")
    assert page.is_hidden("#tip") and page.locator(".awaited").count() == 0


def test_names_stay_text(visit, odd):
    page = visit(odd)
    page.hover('.gantt [data-task="1"]')
    assert page.inner_text("#tip").startswith("Task <script>alert(1)</script>")
    assert page.title() == "<script>alert(1)</script>"
    assert {harmless(task.name) for task in odd.line.tasks} <= set(page.locator(".page text").all_text_contents())


def test_a_broken_balance_says_so_first(visit, broken):
    page = visit(broken)
    assert page.inner_text(".verdict") == "Not valid: 3 broken rules"
    assert page.locator(".problems li").all_inner_texts() == list(broken.broken)
    first, second = (page.locator(f'.gantt [data-task="{task}"]').bounding_box() for task in (0, 3))
    assert abs(first["y"] - second["y"]) >= first["height"], "overlapping tasks must both be seen"


def printed(page):
    """The text of each printed page."""
    pdf = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
    return [" ".join(sheet.extract_text().split()) for sheet in pdf.pages]


def test_a_small_plan_prints_on_two_pages_and_one_for_each_operator(visit, result):
    pages = printed(visit(result))
    assert "Yamazumi" in pages[0] and "Gantt chart" in pages[1]
    assert [page[:2] for page in pages[2:]] == ["1L", "1R", "2L", "2R"]


def test_a_sheet_of_thirty_tasks_keeps_to_its_page(visit, checked):
    line = Line.from_arrays([1] * 60, sides=2)
    plan = checked(line, {str(task): "1L" if task < 30 else "1R" for task in range(60)}, station_limit=1)
    assert [page[:2] for page in printed(visit(plan, "sheets"))] == ["1L", "1R"]


def test_the_before_and_after_prints_alone_on_one_page(visit, changed):
    page = visit(changed)
    page.evaluate("window.print = () => {}")
    page.click("[data-print=change]")
    (text,) = printed(page)
    assert "was 11.7 s" in text and "B Fit belt Floor R Test bay" in text


def test_the_gantt_chart_shows_the_model_that_is_chosen(visit, mixed):
    page = visit(mixed)
    assert page.locator(".gantt h3:visible").all_inner_texts() == ["Model: crew"]
    assert page.locator(".gantt [data-task]:visible").count() == 4
    page.get_by_label("base", exact=True).check()
    assert page.locator(".gantt [data-task]:visible").count() == 3
    page.hover('.gantt [data-task="2"]:visible')
    assert "4 to 6 · takes 2 s" in page.inner_text("#tip")
    assert page.get_attribute(".awaited", "data-task") == "0"


@pytest.mark.parametrize("view", ["report", "yamazumi", "sheets"])
def test_the_plants_own_words_stay_text(visit, odd_plant, view):
    page = visit(odd_plant, view)
    assert "<script>alert(1)</script>" in page.text_content("main")
    assert page.locator("main script, main b, main r").count() == 0


def test_the_diagram_finds_traces_and_zooms(visit, result):
    page = visit(Precedence(result.line))

    def width_in_view():
        return page.evaluate('document.querySelector("#diagram svg").viewBox.baseVal.width')

    page.fill("#search", "GLASS")
    assert page.inner_text("#matches") == "1 of 2"
    assert page.locator(".traced[data-task]").evaluate_all("(all) => all.map((box) => box.dataset.task)") == list("024")
    page.press("#search", "Enter")
    assert page.get_attribute(".chosen", "data-task") == "5"
    wide = width_in_view()
    page.click("#zoom-in")
    assert width_in_view() == pytest.approx(wide / 1.4, rel=0.01)
    page.click("#whole")
    page.click('[data-task="1"]')
    assert page.locator(".traced[data-task]").count() == 2
    assert "Hang door" in printed(page)[0]


def test_names_stay_text_in_the_diagram(visit, odd):
    page = visit(Precedence(odd.line))
    page.fill("#search", "<script>")
    page.hover(".chosen")
    assert page.inner_text("#tip").startswith("Task <script>alert(1)</script>")


def test_a_thousand_tasks_keep_their_labels(visit):
    rows = tuple(Assignment(str(t), t // 40 + 1, "LR"[t // 20 % 2], t % 20, t % 20 + 1) for t in range(1000))
    line = Line.from_arrays([1] * 1000, sides=2)
    page = visit(Result(line=line, status="optimal", assignments=rows, cycle_time=20, lower_bound=20, station_limit=25))
    assert page.locator('.gantt tbody text[fill="#ffffff"]').count() == 1000
    assert page.evaluate(LABELS_OUTSIDE_THEIR_BARS) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280
