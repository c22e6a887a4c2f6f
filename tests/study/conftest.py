import os
import random
import subprocess
import sys
import time

import pytest

import talbp
from talbp.formats import write
from talbp.study import table


def _random_line(seed, tasks=24):
    rng = random.Random(seed)
    arcs = [(a, b) for b in range(tasks) for a in range(b) if rng.random() < 0.08]
    times, sides = [rng.randint(5, 999) for _ in range(tasks)], [rng.choice("LREE") for _ in range(tasks)]
    return talbp.Line.from_arrays(times, arcs, sides=sides, stations=3)


@pytest.fixture
def pictures():
    """Asks for the plots of a study's folder, which take far longer than its runs do here."""


@pytest.fixture(autouse=True)
def _no_pictures_unless_asked(request, monkeypatch):
    if "pictures" not in request.fixturenames:
        tables = {name: write for name, write in table.OF_FIGURES.items() if not name.endswith(".png")}
        monkeypatch.setattr(table, "OF_FIGURES", tables)


@pytest.fixture
def lines():
    return {"first": _random_line(1), "second": _random_line(2)}


@pytest.fixture
def folder(tmp_path, monkeypatch, lines):
    """The working folder, which holds `lines/first.txt` and `lines/second.txt`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lines").mkdir()
    for name, line in lines.items():
        write(line, tmp_path / "lines" / f"{name}.txt")
    return tmp_path


@pytest.fixture
def start(folder):
    """Starts Python with these arguments. Whatever is still running when the test ends is killed."""
    started = []

    def popen(*arguments):
        environment = os.environ | {"PYTHONPATH": str(folder), "DASK_TEMPORARY_DIRECTORY": str(folder)}
        with (folder / f"output-{len(started)}.log").open("w") as log:
            started.append(subprocess.Popen([sys.executable, *arguments], stdout=log, stderr=log, env=environment))
        return started[-1]

    yield popen
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def until(folder):
    """Waits for a condition. The deadline only turns a hang into a failure."""

    def wait(condition):
        deadline = time.monotonic() + 120
        while not (value := condition()):
            assert time.monotonic() < deadline, [log.read_text() for log in folder.glob("output-*.log")]
            time.sleep(0.02)
        return value

    return wait
