"""How soon the board is redrawn after a drop, in a real browser.

python bench/board.py [FILE [BALANCE] [READING FLAGS]]

Without a file it takes the example line of a plant and a made-up line of 2,000 tasks. A drop is timed from the release
of the pointer until the frame that shows the new balance has been painted. It fails if a line's slowest drop passes
its limit. It needs the extra `dev` and Chromium.
"""

import random
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Locator, Page, sync_playwright

from talbp import Capacity, Changeover, Line, Model, Task
from talbp.examples import TRACTOR
from talbp.model.balance import Balance, Placement

DROPS = 20
LARGE_TASKS = 2000
TASKS_PER_OPERATOR = 10
MOST_MILLISECONDS = 100
MOST_MILLISECONDS_IF_LARGE = 300
AIMING_MILLISECONDS = 150
SCREEN = {"width": 1366, "height": 768}

# A task that is queued from a frame's callback runs once that frame is painted.
TIME_NEXT_DROP = """() => {
    window.redrawn = new Promise((resolve) => {
        let released;
        addEventListener("pointerup", (event) => { released = event.timeStamp; }, { once: true, capture: true });
        new MutationObserver((_, observer) => {
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - released)));
        }).observe(document.getElementById("figures"), { childList: true });
    });
}"""


def large_line() -> Line:
    """With three models, walks, operations and a limit for each operator."""
    draw = random.Random(1)
    ids = [f"T{number}" for number in range(LARGE_TASKS)]
    tasks = [
        Task(task, draw.randint(5, 60), name=f"Fit part {task}", operation=f"Op {at // 2}")
        for at, task in enumerate(ids)
    ]
    arcs = {(ids[draw.randint(max(0, at - 60), at - 1)], ids[at]) for at in list(range(1, LARGE_TASKS)) * 2}
    operators = ((task, at // TASKS_PER_OPERATOR) for at, task in enumerate(ids))
    return Line(
        tasks,
        sorted(arcs),
        models=[Model(name, 1, {task: draw.randint(0, 60) for task in ids[::3]}) for name in "ABC"],
        changeovers=[Changeover("walk", {task: draw.choice("xyz") for task in ids}, time=3)],
        restrictions=[Capacity("strain", 70, {task: draw.randint(1, 9) for task in ids})],
        today=Balance(tuple(Placement(task, at // 2 + 1, "LR"[at % 2]) for task, at in operators), ordered=True),
    )


def point_at(page: Page, element: Locator) -> None:
    box = element.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def drop_times(page: Page) -> list[float]:
    """Each drop takes work from some operator to one nearby, while the others are still being judged."""
    draw, times = random.Random(1), []
    stations = page.locator("#board .station")
    while len(times) < DROPS:
        number = draw.randrange(stations.count() - 1)
        stations.nth(number).evaluate("(station) => station.scrollIntoView({ inline: 'center' })")
        tasks = stations.nth(number).locator(".task:not(.helper)").all()
        if not tasks:
            continue
        point_at(page, max(tasks, key=lambda task: task.bounding_box()["height"]))
        page.mouse.down()
        point_at(page, stations.nth(number + 1).locator(".operator").first)
        page.wait_for_timeout(AIMING_MILLISECONDS)
        page.evaluate(TIME_NEXT_DROP)
        page.mouse.up()
        times.append(page.evaluate("window.redrawn"))
    return times


def measure(page: Page, file: Path, arguments: list[str]) -> bool:
    command = [sys.executable, "-m", "talbp", "board", str(file), *arguments, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            page.goto(server.stdout.readline().strip())
            page.wait_for_selector("#board .task")
            tasks = page.locator("#chart .task[data-task]:not(.helper)").count()
            times = drop_times(page)
        finally:
            server.terminate()
    median = statistics.median(times)
    limit = MOST_MILLISECONDS_IF_LARGE if tasks >= LARGE_TASKS else MOST_MILLISECONDS
    print(f"{file.name}: {tasks:,} tasks, median {median:.0f} ms, slowest {max(times):.0f} ms, limit {limit} ms")
    return max(times) <= limit


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        if len(sys.argv) > 1:
            # The board keeps its work beside the file, so it gets a copy.
            boards = [(Path(shutil.copy(sys.argv[1], folder)), sys.argv[2:])]
        else:
            large_line().save(large := Path(folder, "large.json"))
            boards = [(Path(shutil.copy(TRACTOR, folder)), []), (large, [])]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(viewport=SCREEN)
        outcomes = [measure(page, *board) for board in boards]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
