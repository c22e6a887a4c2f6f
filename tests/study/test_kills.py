"""Real processes are killed. A method that waits at a gate makes sure that each kill falls in mid-run."""

import dataclasses
import importlib.util
import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

from talbp.cli import main

psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

GATED = """
import os, time
from pathlib import Path

import talbp

HERE = Path(__file__).parent


def gated(line, seed, time_limit, iterations):
    with (HERE / "calls").open("a") as calls:
        calls.write(f"{line.name} {seed}\\n")
    if seed == 1 and line.name == "first" and not (HERE / "open").exists():
        (HERE / f"held-{os.getpid()}").touch()
        while True:
            time.sleep(0.05)
    return talbp.solve(line, method="ig", seed=seed, iterations=iterations, threads=1)


def study():
    return talbp.Study(HERE / "lines", ["ga1", gated], seeds=3, iterations=3)
"""


@pytest.fixture
def study(folder, monkeypatch):
    (folder / "gated.py").write_text(GATED)
    spec = importlib.util.spec_from_file_location("gated", folder / "gated.py")
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, "gated", module)
    monkeypatch.syspath_prepend(folder)
    spec.loader.exec_module(module)
    return module.study()


def held(folder):
    """The process that waits at the gate, which is opened for whoever comes after it."""
    for path in folder.glob("held-*"):
        (folder / "open").touch()
        return int(path.name.removeprefix("held-"))
    return None


def timeless(table):
    def values(run):
        return tuple(value for _, value in run.trace)

    return [dataclasses.replace(run, seconds=0, seconds_to_best=0, trace=values(run)) for run in table.runs]


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("blow", ["SIGKILL", "SIGINT"])
def test_a_killed_study_resumes_without_repeating_or_losing_a_run(folder, study, start, until, blow):
    script = "import gated, signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    process = start("-c", script + "gated.study().run('out', workers=1)")
    worker = until(lambda: held(folder))
    until(lambda: len(study.load("out").runs) == 5)
    with pytest.raises(ValueError, match="another study is running in out"):
        study.run("out")
    process.send_signal(getattr(signal, blow))
    process.wait()
    until(lambda: has_ended(worker))
    before = (folder / "out/runs.jsonl").read_bytes()

    table = study.run("out", workers=1)
    after = (folder / "out/runs.jsonl").read_bytes()
    assert after.startswith(before) and after.count(b"\n") == len(study) == 12
    calls = [f"{name} {seed}" for name in ("first", "second") for seed in range(3)]
    assert sorted((folder / "calls").read_text().splitlines()) == sorted([*calls, "first 1"])
    assert timeless(table) == timeless(study.run("unbroken", workers=1))


def test_a_dask_study_outlives_a_worker_and_equals_a_local_one(folder, study, start, until):
    distributed = pytest.importorskip("distributed")
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    loopback += ["--scheduler-file", "scheduler.json"]
    start("-m", "distributed.cli.dask_scheduler", *loopback, "--port", "0")
    workers = [start("-m", "distributed.cli.dask_worker", *loopback, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    until(lambda: (folder / "scheduler.json").exists() and (folder / "scheduler.json").read_text().endswith("}"))
    address = json.loads((folder / "scheduler.json").read_text())["address"]

    with ThreadPoolExecutor(1) as thread, distributed.Client(address, timeout=120, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        running = thread.submit(study.run, "out", executor=client.get_executor(pure=False))
        victim = until(lambda: held(folder))
        assert victim in [worker.pid for worker in workers] and not running.done()
        os.kill(victim, signal.SIGKILL)
        table = running.result(120)
        assert len(client.nthreads()) == 1
    assert {run.status for run in table.runs} <= {"feasible", "optimal"}
    assert timeless(table) == timeless(study.run("local", workers=1))

    command = ["study", "lines", "--method", "ga1", "--seeds", "4", "--iterations", "3", "--out", "out"]
    result = CliRunner().invoke(main, [*command, "--scheduler", address], catch_exceptions=False)
    assert result.exit_code == 0 and "6 of 8 runs are already stored" in result.stderr
    assert (folder / "out/runs.csv").read_text().count("\n") == 1 + 8
