import json

import pytest

import talbp
from talbp.generate import Recipe, generate

FLAGS = "--tasks 40 --stations 4 --seed 3 --fixed 2 --allowed 2 --same-station 2 --apart 2 --synchronous 2 --closed 1"
LINE, PLANTED = generate(
    Recipe(tasks=40, stations=4, seed=3, fixed=2, allowed=2, same_station=2, apart=2, synchronous=2, closed=1)
)


def content(line):
    rules = {(type(rule), frozenset(rule.tasks)) if len(rule.tasks) == 2 else rule for rule in line.restrictions}
    return line.tasks, set(line.precedence), line.sides, line.stations, rules


@pytest.mark.parametrize("extension", ["json", "xlsx", "csv", "tsv", "txt", "alb"])
def test_every_format_reads_back(run, extension):
    done = run(f"generate line.{extension} {FLAGS}")
    assert (done.exit_code, done.stdout) == (0, "")
    assert f"A balance of cycle time {max(row.end for row in PLANTED)} exists." in done.stderr
    assert content(talbp.read(f"line.{extension}")) == content(LINE)


@pytest.mark.parametrize(("flag", "beginning"), [("", "<number of tasks>"), ("--json", "{")])
def test_without_a_file_the_line_is_printed(run, folder, flag, beginning):
    printed = run(f"generate {FLAGS} {flag}").stdout
    (folder / "printed").write_text(printed)
    assert printed.startswith(beginning)
    assert content(talbp.read("printed")) == content(LINE)


@pytest.mark.parametrize("flags", ["--models 2 --overload 10", "--tools 1", "--today"])
def test_what_tagged_text_cannot_hold_is_printed_as_json(run, flags):
    done = run(f"generate {flags}")
    assert (len(json.loads(done.stdout)["tasks"]), "Warning" in done.stderr) == (50, False)


def test_a_format_that_holds_less_warns(run):
    assert "Warning" in run(f"generate line.in2 {FLAGS}").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("line.txt --tasks 0", "--tasks must be at least 1"),
        ("line.txt --fixed 60", "room for 50"),
        ("line.doc", "must end in one of"),
        ("nowhere/line.txt", "does not exist"),
        ("line.txt --json", "not both"),
    ],
)
def test_bad_usage_writes_nothing(run, folder, arguments, message):
    done = run(f"generate {arguments}")
    assert (done.exit_code, [path.name for path in folder.iterdir()]) == (2, ["door.csv"])
    assert message in done.stderr
