import os
import subprocess
import sys

import pytest

from talbp import cli

SOLVE = [sys.executable, "-m", "talbp", "solve", "--stations", "1", "--threads", "1", "--iterations", "1"]


def test_help_lists_every_command(run):
    assert all(name in run("--help").stdout for name in cli.COMMANDS)
    assert run("--version").stdout.startswith("talbp ")


def test_a_warning_is_one_plain_line(run, folder):
    (folder / "thirds.csv").write_text("Task,Time,Predecessors\nA,6.66666666,\nB,1,A\n")
    warnings = [row for row in run("solve thirds.csv --stations 1").stderr.splitlines() if "cut off" in row]
    assert len(warnings) == 1 and warnings[0].startswith("Warning: ")


@pytest.mark.parametrize("time", [1, -1])
def test_control_characters_and_markup_are_shown_not_obeyed(run, folder, time):
    (folder / "odd.json").write_text(
        f'{{"sides": 2, "tasks": [{{"id": "[bold]\\u001b]0;x\\u0007", "time": {time}}}], "precedence": []}}'
    )
    text = run("solve odd.json --stations 1").output
    assert "[bold]\\x1b]0;x\\x07" in text and "\x1b" not in text


def test_a_terminal_that_knows_only_ascii(folder):
    (folder / "door.csv").write_text("Task,Name,Time,Predecessors\nA,Tür 门,1,\nB,Lock,1,A\n", "utf-8")
    done = subprocess.run([*SOLVE, "door.csv"], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0 and "A Tur ?" in done.stdout.decode("ascii") and b"####" in done.stdout


def test_a_closed_pipe_does_not_cost_the_files(folder):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*SOLVE, "door.csv", "--out", "plan.csv"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.returncode == 0 and (folder / "plan.csv").exists()
    assert done.stderr.splitlines()[1:] == [b"Wrote plan.csv"]


def test_a_plain_solve_loads_no_report_library(folder):
    done = subprocess.run([sys.executable, "-X", "importtime", *SOLVE[1:], "door.csv"], capture_output=True, text=True)
    loaded = {row.rpartition("|")[2].strip() for row in done.stderr.splitlines()}
    assert done.returncode == 0 and "click" in loaded
    assert not loaded & {"rich", "jinja2", "xlsxwriter", "matplotlib"}


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_output_that_a_full_disk_cuts_short_is_a_failure(folder, unbuffered):
    resource = pytest.importorskip("resource")
    with (folder / "out.json").open("w") as out:
        done = subprocess.run(
            [*SOLVE, "door.csv", "--json"],
            stdout=out,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        )
    assert done.returncode == 3 and b"cannot write to standard output" in done.stderr
