import json

import pytest
from click.testing import CliRunner

import talbp
from talbp.cli import main


@pytest.fixture
def convert(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "door.csv").write_text("Task,Name,Time A,Time B,Needs\n1,Fit nut,4,6,\n2,Pack,5,7,1\n")
    (tmp_path / "arcs.csv").write_text("From,To\n1,2\n")
    return lambda *arguments: CliRunner().invoke(main, ["convert", *arguments])


def test_the_flags_reach_the_reader(convert, tmp_path):
    flags = ["--time-column", "Time B", "--column", "Needs=predecessors", "--sides", "2", "--closed", "3L"]
    done = convert("door.csv", "door.json", *flags, "--closed", "4")
    assert (done.exit_code, done.stdout) == (0, "")
    assert done.stderr.count("\n") == 1
    assert "2 tasks, 1 arc, 2 restrictions, two-sided" in done.stderr
    line = json.loads((tmp_path / "door.json").read_text())
    assert ([task["time"] for task in line["tasks"]], line["precedence"]) == ([6, 7], [["1", "2"]])


def test_a_loss_is_warned_of(convert):
    done = convert("door.csv", "door.txt", "--time-column", "Time A", "--arcs", "arcs.csv")
    assert done.exit_code == 0
    assert "cannot hold the task names" in done.stderr


@pytest.mark.parametrize(
    ("out", "message"), [("door.json", "--time-column"), ("door.csv", "input file"), ("arcs.csv", "input file")]
)
def test_refusals_write_nothing(convert, tmp_path, out, message):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = convert("door.csv", out, "--arcs", "arcs.csv")
    assert done.exit_code == 2
    assert message in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_control_characters_do_not_reach_the_terminal(convert, tmp_path):
    (tmp_path / "a\x1b[2J.csv").write_text("Task,Time,Pred,\x1b[31m\n1,4,,x\n")
    done = convert("a\x1b[2J.csv", "a.json")
    assert "a\\x1b[2J.csv" in done.stderr


def test_the_flags_for_models_limits_and_tools(convert, tmp_path):
    (tmp_path / "tasks.csv").write_text("Task,Van,Bus,Weight,Tool\nA,4,6,2,Saw\nB,5,,3,Drill\n")
    flags = ["--model", "Van=3", "--model", "Bus=1", "--limit", "Weight=4", "--tools-per-station", "1", "--in-order"]
    assert convert("tasks.csv", "line.json", *flags).exit_code == 0
    line = talbp.read(tmp_path / "line.json")
    assert [(model.name, model.share) for model in line.models] == [("Van", 3), ("Bus", 1)]
    assert ([rule.max for rule in line.restrictions], line.precedence) == ([4, 1], (("A", "B"),))
