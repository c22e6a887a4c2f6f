"""What a program sees of errors and warnings, and what happens to a result that cannot be written."""

import errno
import json
from pathlib import Path

import jsonschema
import pytest

import talbp
from talbp.errors import SolverError


@pytest.fixture
def validate(run):
    schema = json.loads(run("schema result").stdout)
    return lambda data: jsonschema.validate(data, schema["$defs"]["error"] if "error" in data else schema)


@pytest.mark.parametrize(
    ("arguments", "place"),
    [
        ("solve door.csv --stations four", "--stations"),
        ("solve door.csv --statoins 4", "--statoins"),
        ("solve absent.csv --stations 1", "absent.csv"),
        ("solve door.csv --stations 1 --threads", "--threads"),
        ("solve bad.csv --stations 1", "B2"),
        ("rebalance door.csv --max-moves 1", "door.csv"),
        ("check", "FILE"),
        ("slove door.csv", "the command line"),
    ],
)
def test_bad_input_gives_one_json_value(run, folder, validate, arguments, place):
    (folder / "bad.csv").write_text("Task,Time,Predecessors\nA,-1,\nB,1,A\n")
    command, _, rest = arguments.partition(" ")
    done = run(f"{command} --json {rest}")
    data = json.loads(done.stdout)
    validate(data)
    assert done.exit_code == 2 and place in data["error"]["faults"][0]["place"]
    assert data["error"]["message"] in done.stderr


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (MemoryError(), "not enough memory"),
        (RuntimeError("can't start new thread"), "the machine refused"),
        (OSError(errno.EAGAIN, "Resource temporarily unavailable"), "the machine refused"),
        (SolverError("a fault in talbp: ..."), "a fault in talbp"),
        (ZeroDivisionError("oops"), "talbp failed with ZeroDivisionError"),
    ],
)
def test_a_failure_is_never_taken_for_no_balance(run, monkeypatch, error, message):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(talbp, "solve", fail)
    done = run("solve door.csv --stations 1 --json")
    assert done.exit_code == 3 and message in json.loads(done.stdout)["error"]["message"]


@pytest.mark.parametrize("command", ["solve thirds.csv --stations 1", "check thirds.csv"])
def test_the_warnings_of_reading_are_in_the_json(run, folder, command):
    (folder / "thirds.csv").write_text("Task,Time,Predecessors,Station\nA,6.66666666,,1\nB,1,A,1\n")
    (warning,) = json.loads(run(f"{command} --json").stdout)["warnings"]
    assert "cut off" in warning


@pytest.mark.parametrize(("code", "status"), [(errno.EACCES, 2), (errno.ENOSPC, 3)], ids=["open in Excel", "disk full"])
def test_a_report_that_cannot_be_written_gets_another_name(run, folder, monkeypatch, validate, code, status):
    replace = Path.replace

    def refusing(draft, target):
        if target.name == "plan.csv":
            raise OSError(code, "Refused")
        return replace(draft, target)

    for name in ("plan.csv", "plan-2.csv"):
        (folder / name).write_text("old")
    monkeypatch.setattr(Path, "replace", refusing)
    done = run("solve door.csv --stations 2 --json --force --out plan.csv --out plan.svg")
    data = json.loads(done.stdout)
    validate(data)
    assert (done.exit_code, data["cycle_time"]) == (status, 5.5)
    assert "It was written to plan-3.csv instead" in data["warnings"][0] and data["warnings"][0] in done.stderr
    assert [(folder / name).read_text() for name in ("plan.csv", "plan-2.csv")] == ["old", "old"]
    assert run("check door.csv plan-3.csv").exit_code == 0 and (folder / "plan.svg").exists()
    assert (folder / "plan-3.csv").stat().st_mode & 0o777 == 0o600


def test_help_keeps_the_research_flags_apart(run):
    usual, _, research = run("solve --help").stdout.partition("For research:")
    assert "--stations" in usual and "--rho" not in usual and "--rho" in research
