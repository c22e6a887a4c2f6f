"""The page in a real browser."""

import re
import shutil

import pytest

from talbp import Assignment, Line, Result, report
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

    def open_page(shown):
        shown.save(path) if isinstance(shown, Result) else report.write(shown, path)
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert events == []


def test_figures_and_task_lists(visit, result):
    page = visit(result)
    assert page.locator(".figures .value").all_inner_texts() == ["6", "5", "64.6%", "4", "5.12", "1L"]
    assert page.locator('[data-station="1R"] tbody td:nth-child(2)').all_text_contents()[:2] == ["D", "C"]
    assert page.evaluate(LABELS_OUTSIDE_THEIR_BARS) == []


def test_pointing_at_a_task_shows_what_it_waits_for(visit, result):
    page = visit(result)
    page.hover('.gantt [data-task="2"]')
    assert page.inner_text("#tip").split("\n") == [
        "Task C Fit latch",
        "Station 1R · 2.5 to 5 · takes 2.5",
        "Comes after A",
        "waits 1.5 for task A (Fit hinge) on the left",
    ]
    assert page.get_attribute(".awaited", "data-task") == "0"
    page.hover("h1")
    assert page.is_hidden("#tip") and page.locator(".awaited").count() == 0


def test_names_stay_text(visit, odd):
    page = visit(odd)
    page.hover('.gantt [data-task="1"]')
    assert page.inner_text("#tip").startswith("Task <script>alert(1)</script>")
    assert page.title() == "<script>alert(1)</script>"
    assert page.locator("tbody tr:first-child td:nth-child(2)").all_text_contents() == [
        harmless(task.id) for task in odd.line.tasks
    ]


def test_a_broken_balance_says_so_first(visit, broken):
    page = visit(broken)
    assert page.inner_text(".verdict") == "Not valid: 3 broken rules"
    assert page.locator(".problems li").all_inner_texts() == list(broken.broken)
    first, second = (page.locator(f'.gantt [data-task="{task}"]').bounding_box() for task in (0, 3))
    assert abs(first["y"] - second["y"]) >= first["height"], "overlapping tasks must both be seen"


def test_a_small_plan_prints_on_two_pages_and_one_for_each_operator(visit, result):
    assert len(re.findall(rb"/Type /Page\b", visit(result).pdf(prefer_css_page_size=True))) == 2 + 4


def test_a_thousand_tasks_keep_their_labels(visit):
    rows = tuple(Assignment(str(t), t // 40 + 1, "LR"[t // 20 % 2], t % 20, t % 20 + 1) for t in range(1000))
    line = Line.from_arrays([1] * 1000, sides=2)
    page = visit(Result(line=line, status="optimal", assignments=rows, cycle_time=20, lower_bound=20, station_limit=25))
    assert page.locator('.gantt tbody text[fill="#ffffff"]').count() == 1000
    assert page.evaluate(LABELS_OUTSIDE_THEIR_BARS) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280
