import csv
import socket
import sys

import pytest
from click.testing import CliRunner

from talbp.cli import console, main, progress
from talbp.parallel import spread

TOML = """
lines = ["../lines/f*.txt"]
seeds = [3, 4]
time_limit = 60
iterations = 1

[methods]
plain = "ga2"
small = { method = "ga1", population = 10 }

[parameters]
mutation = [0.5, 2]
"""


def run(arguments):
    return CliRunner().invoke(main, ["study", *arguments.split()], catch_exceptions=False)


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_study_from_flags_reports_and_writes_its_files(folder, pictures):
    (folder / "lines/best.csv").write_text("file,cycle_time\n")
    result = run("lines --method ig,ga2 --set d=2,3 --set neh=no --seeds 4-5 --iterations 1 --workers 1")
    out = folder / "study-results"
    assert result.exit_code == 0 and result.stdout == (out / "report.txt").read_text()
    assert result.stdout.startswith("2 lines x 3 methods x 2 seeds = 12 runs, each with iterations 1\n")
    assert [row["method"] for row in rows(out / "methods.csv")] == ["ig d=2", "ig d=3", "ga2"]
    assert {row["seed"] for row in rows(out / "runs.csv")} == {"4", "5"} and len(rows(out / "lines.csv")) == 6
    assert '"neh": false' in rows(out / "runs.csv")[0]["parameters"]
    assert (out / "means.png").read_bytes().startswith(b"\x89PNG")


def test_best_values_come_from_a_flag_or_from_beside_the_toml_file(folder):
    (folder / "plans").mkdir()
    (folder / "plans/best.csv").write_text("file,cycle_time\nfirst.txt,1\n")
    (folder / "plans/study.toml").write_text('lines = "../lines"\nbest = "best.csv"')
    for out, arguments in ("a", "lines --best plans/best.csv"), ("b", "plans/study.toml"):
        assert "Gap to best known" in run(f"{arguments} --method ga2 --seeds 1 --iterations 1 --out {out}").stdout
        assert [row["best_known"] for row in rows(folder / out / "lines.csv")] == ["1", ""]


def test_a_flag_wins_over_the_toml_file_and_report_runs_nothing(folder):
    (folder / "plans").mkdir()
    (folder / "plans/study.toml").write_text(TOML)
    assert run("plans/study.toml --rho 100 --seeds 1 --workers 1 --out out").exit_code == 0
    labels = [f"{name} mutation={rate}" for name in ("plain", "small") for rate in (0.5, 2)]
    runs = [(row["line"], row["method"], row["time_limit"]) for row in rows(folder / "out/runs.csv")]
    assert runs == [("first", label, "57.6") for label in labels]
    assert "No line has been run" in run("plans/study.toml --rho 100 --report --out out").stdout
    assert (folder / "out/runs.jsonl").read_text().count("\n") == 4


@pytest.mark.parametrize(
    ("arguments", "toml", "message"),
    [
        ("--method ig", "", "a study needs lines"),
        ("lines lines --method ig", "", "two lines are named first"),
        (". --method ig", "", "holds no line file"),
        ("lines --method ig --seeds 5-1", "", "--seeds is a count"),
        ("lines --method ig --set d", "", "--set takes NAME=VALUES"),
        ("lines --method ig --rho nan", "", "rho must be a number"),
        ("lines --method ig --workers 0", "", "workers must be at least 1"),
        ("lines --method ig --workers 1 --scheduler 127.0.0.1:1", "", "not both"),
        ("lines --method ig --out lines/first.txt", "", "it is not a folder"),
        ("lines --method ig --report", "", "holds no study"),
        ("s.toml", "lines = [", "s.toml is not TOML"),
        ("s.toml", "seed = 3", "s.toml: there is no key 'seed'"),
        ("s.toml", "lines = 3", "s.toml: lines is a list"),
        ("s.toml", "lines = 'x*'", "s.toml: no file or folder matches x*"),
        ("s.toml lines", "methods = [3]", "there is no method 3"),
        ("s.toml lines", "methods = 'ig'\nseeds = 'five'", "seeds must be a whole number"),
    ],
)
def test_bad_input_gets_a_message(folder, arguments, toml, message):
    (folder / "s.toml").write_text(toml)
    result = run(arguments)
    assert result.exit_code == 2 and message in result.stderr


def test_a_scheduler_that_is_not_there_gets_a_message(folder, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(spread, "CONNECT_SECONDS", 0.1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        result = run(f"lines --method ig --scheduler 127.0.0.1:{deaf.getsockname()[1]}")
    assert result.exit_code == 2 and "cannot reach a Dask scheduler at 127.0.0.1" in result.stderr


@pytest.mark.parametrize(("package", "extra"), [("distributed", "dask"), ("scipy", "study"), ("ortools", "cpsat")])
def test_a_missing_extra_is_named_before_any_run(folder, monkeypatch, package, extra):
    monkeypatch.setitem(sys.modules, package, None)
    result = run("lines --method ig" + {"dask": " --scheduler 127.0.0.1:0", "cpsat": ",cpsat"}.get(extra, ""))
    assert result.exit_code == 2 and f'pip install ".[{extra}]"' in result.stderr
    assert not (folder / "study-results").exists()


def test_the_bar_shows_the_time_left_on_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr(console, "is_terminal", lambda stream: True)
    with progress.bar() as draw:
        draw(250, 1000, 3900)
    assert f"{'█' * 6}{'░' * 18} 250 of 1,000 runs · 1 h 5 min left" in capsys.readouterr().err
    assert [progress.duration(s) for s in (42.4, 3599, 200_000)] == ["42 s", "1 h 0 min", "2 d 8 h"]


def test_a_file_that_is_not_the_studys_is_never_replaced(folder):
    (folder / "lines.csv").write_text("Task,Time\nA,1\n")
    result = run("lines.csv --stations 1 --method ig --out .")
    assert result.exit_code == 2 and "a file lines.csv that one would replace" in result.stderr
