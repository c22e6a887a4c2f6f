import json
import os
import signal
import subprocess
import sys

import pytest

import talbp
from talbp.model.balance import Placement
from talbp.solving import bridge
from talbp.solving.run import Outcome

TALBP = [sys.executable, "-m", "talbp"]


def test_the_example_needs_no_flags(run):
    done = run("solve --example")
    assert done.exit_code == 0 and "4 mated-stations" in done.stdout
    assert all(task.name in done.stdout for task in talbp.examples.example_line().tasks)


def test_json_is_all_that_goes_to_stdout(run, folder):
    done = run("solve door.csv --stations 1 --json --out plan.json --out plan.html")
    data = json.loads(done.stdout)
    assert (done.exit_code, data["cycle_time"], data["operators"]) == (0, 8, 2)
    assert json.loads((folder / "plan.json").read_text()) == data
    assert "Wrote plan.html" in done.stderr and "\x1b" not in done.stderr


def test_fewest_stations(run):
    data = json.loads(run("solve door.csv --cycle-time 5.5 --json").stdout)
    assert (data["objective"], data["stations"], data["cycle_time_limit"]) == ("stations", 2, 5.5)


def test_a_one_sided_line_says_so(run):
    assert "one-sided line" in run("solve door.csv --stations 2 --sides 1").stdout


def test_a_range_of_stations(run, folder):
    data = json.loads(run("solve door.csv --stations 1-3 --json --out range.svg").stdout)
    assert [(each["station_limit"], each["cycle_time"]) for each in data] == [(1, 8), (2, 5.5), (3, 4)]
    assert ">5.5<" in (folder / "range.svg").read_text("utf-8")
    rows = [row.split() for row in run("solve door.csv --stations 1-3").stdout.splitlines()[3:]]
    assert [row[:2] for row in rows] == [["1", "8.0"], ["2", "5.5"], ["3", "4.0"]]


def test_each_count_starts_from_the_best_balance_that_fits(run, folder, monkeypatch):
    (folder / "today.csv").write_text("Task,Station,Side\nA,1,L\nB,2,L\nC,2,R\nD,3,R\n")
    solve, finishes = talbp.solve, []

    def spy(line, start, **flags):
        finishes.append(start and max(row.end for row in start.assignments))
        return solve(line, start=start, **flags)

    monkeypatch.setattr(talbp, "solve", spy)
    assert run("solve door.csv --stations 1-3 --start today.csv").exit_code == 0
    assert finishes == [None, 8, 4]


def test_a_start_is_never_made_worse(run):
    best = json.loads(run("solve --example --json --out best.xlsx").stdout)["cycle_time"]
    again = json.loads(run("solve --example --json --start best.xlsx --time-limit 0 --seed 5").stdout)
    assert again["cycle_time"] <= best


@pytest.mark.parametrize(
    ("goal", "key", "value"), [("--stations 2", "station_limit", 2), ("--cycle-time 5.5", "cycle_time_limit", 5.5)]
)
def test_a_start_brings_the_goal_that_it_was_made_for(run, goal, key, value):
    run(f"solve door.csv {goal} --out plan.xlsx")
    assert json.loads(run("solve door.csv --start plan.xlsx --json").stdout)[key] == value


def test_no_balance_exits_with_1(run, folder):
    (folder / "stuck.csv").write_text("Task,Time,Side,Predecessors,Fixed station\nA,1,E,,2\nB,1,E,A,1\n")
    done = run("solve stuck.csv --stations 2")
    assert done.exit_code == 1 and "No balance" in done.stdout and "fixed to station" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "FILE or --example"),
        ("door.csv --example", "FILE or --example"),
        ("absent.csv --stations 1", "absent.csv"),
        ("door.csv", "--stations N"),
        ("door.csv --stations 8-4", "write 4-8"),
        ("door.csv --stations 0", "at least 1"),
        ("door.csv --stations four", "range such as 4-8"),
        ("door.csv --cycle-time nan", "not a number"),
        ("door.csv --stations 2 --out plan.docx", ".xlsx"),
        ("door.csv --stations 2 --out absent/plan.html", "does not exist"),
        ("door.csv --stations 2 --out ./door.csv", "input file"),
        ("--example --start door.csv --out door.csv", "input file"),
        ("door.csv --stations 2 --method ig --set colour=red", "colour"),
    ],
)
def test_bad_input_is_refused_before_the_search(run, monkeypatch, arguments, cause):
    monkeypatch.setattr(talbp, "solve", None)
    done = run(f"solve {arguments}")
    assert (done.exit_code, done.stdout) == (2, "") and cause in done.stderr


def test_ctrl_c_in_a_range_keeps_every_count_so_far(run, folder, monkeypatch):
    solve = talbp.solve

    def interrupted_at_two(line, **flags):
        result = solve(line, **flags)
        if flags["stations"] == 2:
            raise talbp.Interrupted(result)
        return result

    monkeypatch.setattr(talbp, "solve", interrupted_at_two)
    done = run("solve door.csv --stations 1-4 --json --out range.json")
    assert done.exit_code == 130
    assert [each["cycle_time"] for each in json.loads(done.stdout)] == [8, 5.5]
    assert json.loads((folder / "range.json").read_text()) == json.loads(done.stdout)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_and_ctrl_c_saves_the_best_balance(folder):
    import pty

    # Such uneven tasks never fill every station to the bound, so the search does not end by itself.
    rows = "".join(f"T{task},{10**8 + task**5},E,{'T1' * (task == 2)}\n" for task in range(1, 43))
    (folder / "long.csv").write_text("Task,Time,Side,Predecessors\n" + rows)
    terminal, attached = pty.openpty()
    flags = "solve long.csv --stations 7 --method ig --threads 1 --time-limit 60 --json --out plan.json"
    with subprocess.Popen(
        [*TALBP, *flags.split()],
        stdout=subprocess.PIPE,
        stderr=attached,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(attached)
        seen = b""
        while b"gap" not in seen:
            seen += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        data = json.loads(process.stdout.read())
    os.close(terminal)
    assert (process.returncode, data["status"]) == (130, "feasible")
    assert talbp.check(talbp.read(folder / "long.csv"), json.loads((folder / "plan.json").read_text())) == []


def test_fewest_operators(run):
    data = json.loads(run("solve door.csv --stations 3 --cycle-time 6 --json").stdout)
    assert (data["objective"], data["operators"], data["operators_proven"]) == ("operators", 2, True)


def test_a_limit_on_operators_is_recorded_for_the_next_run(run):
    assert json.loads(run("solve door.csv --operators 2 --json --out plan.json").stdout)["cycle_time"] == 6
    assert json.loads(run("solve door.csv --start plan.json --json").stdout)["operator_limit"] == 2


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--method ig --rho 900000", "The method ig runs for up to 4 hours; --time-limit sets another limit."),
        ("--method ig --time-limit 2.5", "The method ig runs for up to 2.5 seconds."),
        ("--preset published", "Warning: the parameters are those of the method ig, and the method auto ignores"),
    ],
)
def test_what_is_said_of_ig(run, flags, said):
    assert said in run(f"solve door.csv --stations 2 {flags}").stderr


@pytest.mark.parametrize("plan", ["plan.json", "plan.csv", "plan.xlsx"])
def test_the_closest_attempt_is_written_as_a_plan_that_is_not_valid(run, folder, monkeypatch, plan):
    def all_in_one_station(search):
        rows = [Placement(task.id, 1, task.side) for task in search.line.tasks]
        return Outcome("unknown", None, 0, 0, [], bridge.solution(search.line, search.native, rows))

    monkeypatch.setattr("talbp.solving.native.search", all_in_one_station)
    done = run(f"solve door.csv --stations 2 --cycle-time 6 --json --out {plan}")
    data = json.loads(done.stdout)
    assert (done.exit_code, data["status"], data["assignments"], data["cycle_time"]) == (1, "unknown", [], None)
    assert len(data["closest"]["assignments"]) == 4 and "cycle time" in data["broken"][0]
    assert [run(f"check door.csv {plan} --cycle-time {takt}").exit_code for takt in (6, 8)] == [1, 0]
    monkeypatch.undo()
    monkeypatch.chdir(folder)
    assert run(f"solve door.csv --stations 2 --cycle-time 6 --start {plan}").exit_code == 0
