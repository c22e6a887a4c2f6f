import contextlib
import subprocess
import sys
import time

import pytest

from talbp import Capacity, Changeover, Line, Station, Task
from talbp.board.files import Files
from talbp.board.session import Session
from talbp.cli.replacing import ensure_replaceable
from talbp.formats import inspect
from talbp.model.balance import Balance, Placement

HOST, SECRET = "127.0.0.1:8000", "secret"


def balance_of(**places):
    """From keywords such as `L1="A B"`, in working order."""
    rows = [Placement(task, int(place[1:]), place[0]) for place, tasks in places.items() for task in tasks.split()]
    return Balance(tuple(rows), ordered=True)


@pytest.fixture
def door():
    """Worked out on paper: C waits for A, so the operators finish at 6, 7, 4 and 2."""
    times = {"A": 2, "B": 4, "C": 5, "D": 4, "E": 2}
    tasks = [Task(task, time, "L" if task == "A" else "E") for task, time in times.items()]
    today = balance_of(L1="A B", R1="C", L2="D", R2="E")
    return Line(tasks, ["AB", "AC", "BD"], stations=2, cycle_time=8, today=today)


@pytest.fixture
def axle():
    """Two operators lift the axle, and a walk between front and rear takes 3."""
    tasks = [Task("hook", 4, operation="Axle"), Task("lift", 10, operation="Axle", crew=2), Task("horn", 5)]
    zones = {"hook": "rear", "lift": "rear", "horn": "front"}
    return Line(
        tasks,
        [("hook", "lift")],
        cycle_time=30,
        layout=[Station("ST10"), Station("ST20", ["L", "R", "Under"])],
        changeovers=[Changeover("walk", zones, time=3)],
        restrictions=[Capacity("strain", 9, {"lift": 6, "horn": 4})],
        today=balance_of(L1="hook lift", L2="horn"),
    )


class Tab:
    """Asks the server as a page does, and keeps the last view."""

    def __init__(self, client):
        self.client = client
        self.view = {"revision": ""}
        self.view = self.ask("view")

    def post(self, name, /, **body):
        body = {"revision": self.view["revision"]} | body
        return self.client.post(f"http://{HOST}/{SECRET}/api/{name}", json=body)

    def ask(self, name, /, **body):
        response = self.post(name, **body)
        assert response.status_code == 200, response.json
        return response.json

    def change(self, action, **body):
        self.view = self.ask(f"change/{action}", **body)
        return self.view

    def move(self, tasks, workplace, index=None, pin=False):
        return self.change("move", tasks=tasks.split(), target={"workplace": workplace, "index": index}, on=pin)

    def search(self, kind, **body):
        search = self.ask("start", kind=kind, number=5, **body)
        while search["running"]:
            time.sleep(0.02)
            search = self.ask("search")
        return search

    @property
    def workplaces(self):
        return {each["key"]: each for station in self.view["stations"] for each in station["workplaces"]}

    @property
    def lists(self):
        """Each operator's tasks, with those that they help with in brackets."""
        forms = {"task": "{}", "helper": "({})"}
        return {
            key: " ".join(forms[block["kind"]].format(block["text"]) for block in blocks if block["kind"] in forms)
            for key, workplace in self.workplaces.items()
            if (blocks := workplace["blocks"])
        }

    @property
    def broken(self):
        return [violation["text"] for violation in self.view["broken"]]


@pytest.fixture
def serve(tmp_path):
    """Starts a board on a line, which is saved as `line.json`, and opens a tab on it."""
    server = pytest.importorskip("talbp.board.server")
    path = tmp_path / "line.json"

    def start(line):
        line.save(path)
        given = line.today or Balance(())
        given = Balance(given.assignments, line.stations, line.cycle_time, ordered=True)
        files = Files(path, {}, [path], lambda _: inspect(path), lambda read, _: (read, given), ensure_replaceable)
        return Tab(server.application(Session(files), HOST, SECRET).test_client())

    return start


@pytest.fixture
def launch(tmp_path):
    """Runs `talbp board` in a process of its own, which gets the `address` that it prints."""
    pytest.importorskip("talbp.board.server")
    with contextlib.ExitStack() as running:

        def start(*arguments):
            command = [sys.executable, "-m", "talbp", "board", *arguments, "--no-browser"]
            process = running.enter_context(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True))
            running.callback(process.kill)
            process.address = process.stdout.readline().strip()
            return process

        yield start
