"""Takes the picture of the board during a drag on the example line. It needs the extra `dev` and Chromium."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from talbp.examples import TRACTOR

DRAGGED_TASK = "LI1"
TARGET = "4R"

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    command = [sys.executable, "-m", "talbp", "board", shutil.copy(TRACTOR, folder), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1440, "height": 780}, device_scale_factor=1.25)
            page.goto(server.stdout.readline().strip())
            page.locator(f'[data-task="{DRAGGED_TASK}"]').hover()
            page.mouse.down()
            page.locator(f'#board [data-workplace="{TARGET}"] .verdict').hover(force=True)
            page.locator("#board .column:not([data-verdict])").first.wait_for(state="detached")
            page.screenshot(path=Path(__file__).with_name("board.png"))
        finally:
            server.terminate()
