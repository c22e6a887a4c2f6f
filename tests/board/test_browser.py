"""The page in Chromium, against `talbp board` as a user starts it."""

import shutil

import openpyxl
import pytest

import talbp

api = pytest.importorskip("playwright.sync_api")
expect = api.expect

MARKUP = "<img src=x onerror=alert(1)>"
# C waits for A, so the operators finish at 6, 7, 4 and 2.
DOOR = [
    ["Task", "Name", "Time", "Side", "Predecessors", "Station", "Sequence"],
    ["A", "Fit hinge", 2, "L", "", "1L", 1],
    ["B", "Hang door", 4, "E", "A", "1L", 2],
    ["C", "Fit latch", 5, "E", "A", "1R", 1],
    ["D", MARKUP, 4, "E", "B", "2L", 1],
    ["E", "Clip trim", 2, "E", "", "2R", 1],
]


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=15_000)
    with api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser):
    """Opens a tab, and fails the test if its page errs, opens a dialog or asks anything but its server."""
    context, events = browser.new_context(viewport={"width": 1366, "height": 700}), []

    def open_tab(address):
        page = context.new_page()
        page.on("request", lambda request: request.url.startswith(address) or events.append(request.url))
        page.on("pageerror", lambda error: events.append(error))
        page.on("dialog", lambda dialog: events.append(dialog.message))
        page.goto(address)
        return page

    yield open_tab
    context.close()
    assert events == []


@pytest.fixture
def workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in DOOR:
        book.active.append(row)
    book.save(tmp_path / "door.xlsx")
    return ["door.xlsx", "--cycle-time", "8"]


def column(page, workplace):
    return page.locator(f'#board [data-workplace="{workplace}"]')


def task(page, name):
    return page.locator(f'[data-task="{name}"]')


def holds(page, workplace, *names):
    expect(column(page, workplace).locator(".task")).to_have_text(list(names))


def carry(page, name, target, **position):
    task(page, name).hover()
    page.mouse.down()
    target.hover(**position)


def test_dragging_repairing_undoing_and_saving(launch, visit, workbook, tmp_path):
    page = visit(launch(*workbook).address)
    holds(page, "2L", MARKUP)

    carry(page, "A", column(page, "1R").locator(".operator"))
    expect(column(page, "1L")).to_have_attribute("data-verdict", "valid")
    expect(column(page, "1R")).to_have_attribute("data-verdict", "broken")
    expect(page.locator("#carried")).to_contain_text("must be on the left side")
    page.mouse.up()
    expect(page.locator("#broken")).to_contain_text("task A (Fit hinge) must be on the left side, but is in station 1R")
    expect(task(page, "A")).to_contain_class("broken")
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#broken")).to_have_text("No rule is broken")

    carry(page, "C", task(page, "D"), position={"x": 20, "y": 5})
    expect(column(page, "2L").locator(".verdict")).to_have_text("▲ 9")
    page.mouse.up()
    holds(page, "2L", MARKUP, "Fit latch")
    expect(task(page, "C")).to_contain_class("pinned")

    page.get_by_role("button", name="Repair").click()
    expect(page.locator("#offer")).to_contain_text("1 task moved")
    holds(page, "2L", MARKUP, "Fit latch")
    page.get_by_role("button", name="Apply").click()
    holds(page, "2L", "Fit latch")
    expect(page.locator("#broken")).to_have_text("No rule is broken")

    page.get_by_role("button", name="Save…").click()
    page.locator("#saving").get_by_role("button", name="Save").click()
    expect(page.locator("#message")).to_contain_text("Wrote door-updated.xlsx")
    saved = talbp.read(tmp_path / "door-updated.xlsx").today
    assert {row.task: f"{row.station}{row.side}" for row in saved.assignments} == {
        "A": "1L",
        "B": "1L",
        "C": "2L",
        "D": "2R",
        "E": "2R",
    }


def test_the_keys_do_what_the_pointer_does(launch, visit, workbook):
    page = visit(launch(*workbook).address)
    holds(page, "1R", "Fit latch")
    page.keyboard.press("/")
    page.keyboard.type("trim")
    expect(page.locator("#matches")).to_have_text("1 found")
    for key in ["Escape", "p"]:
        page.keyboard.press(key)
    expect(task(page, "E")).to_contain_class("pinned")

    for key in ["Space", "ArrowLeft", "ArrowLeft"]:
        page.keyboard.press(key)
    expect(page.locator("#carried")).to_contain_text("1R would need 7")
    page.keyboard.press("ArrowUp")
    expect(page.locator("#carried")).to_contain_text("1R would need 9")
    page.keyboard.press("Space")
    holds(page, "1R", "Fit latch", "Clip trim")

    page.keyboard.press("Delete")
    expect(page.locator("#tray .task")).to_have_text(["Clip trim"])
    page.keyboard.press("Control+z")
    page.keyboard.press("Control+z")
    holds(page, "2R", "Clip trim")
    page.keyboard.press("Control+y")
    holds(page, "1R", "Fit latch", "Clip trim")


def test_work_survives_a_second_tab_a_reload_and_a_killed_server(launch, visit, workbook):
    server = launch(*workbook)
    page, second = visit(server.address), visit(server.address)
    holds(second, "2R", "Clip trim")
    carry(page, "E", task(page, "D"), position={"x": 20, "y": 5})
    page.mouse.up()
    holds(page, "2L", MARKUP, "Clip trim")

    second.locator("#takt").fill("20")
    second.keyboard.press("Enter")
    expect(second.locator("#message")).to_contain_text("changed in another tab")
    holds(second, "2L", MARKUP, "Clip trim")
    expect(second.locator("#takt")).to_have_value("8")

    page.reload()
    holds(page, "2L", MARKUP, "Clip trim")
    server.kill()
    server.wait()
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#message")).to_contain_text("Your work is kept")

    page = visit(launch(*workbook).address)
    holds(page, "2L", MARKUP, "Clip trim")
    page.get_by_role("button", name="Undo").click()
    holds(page, "2R", "Clip trim")


def test_open_questions_are_answered_on_the_page_and_asked_once(launch, visit, tmp_path):
    (tmp_path / "list.csv").write_text("Task,Time\nA,2\nB,4\n")
    page = visit(launch("list.csv", "--stations", "2").address)
    expect(page.locator("#reading table")).to_contain_text("Time")
    page.get_by_role("button", name="The rows are the process").click()
    expect(page.locator("#tray .task")).to_have_text(["A", "B"])
    assert talbp.read(tmp_path / "list.csv").precedence == (("A", "B"),)
