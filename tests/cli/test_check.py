import json

import openpyxl
import pytest

import talbp
from talbp.model.balance import as_balance


@pytest.fixture
def today(folder):
    (folder / "today.csv").write_text("Task,Station,Side\nD,1,R\nC,1,R\nB,1,L\nA,1,L\n")


def test_the_true_cycle_time_holds_the_waits(run, today):
    done = run("check door.csv today.csv --json")
    data = json.loads(done.stdout)
    assert (done.exit_code, data["status"], data["cycle_time"], data["broken"]) == (0, "feasible", 8, [])
    assert {row["task"]: row["start"] for row in data["assignments"]} == {"A": 0, "B": 2.5, "C": 2.5, "D": 6.5}


def test_the_line_file_may_hold_the_balance(run, folder):
    (folder / "both.csv").write_text("Task,Time,Predecessors,Station\nA,2,,1\nB,3,A,2\nC,4,B,2\n")
    done = run("check both.csv --json")
    assert (done.exit_code, json.loads(done.stdout)["cycle_time"]) == (0, 7)


def test_every_broken_rule_is_listed(run, folder):
    (folder / "bad.csv").write_text("Task,Station,Side\nA,2,L\nB,1,R\nC,2,R\n")
    done = run("check door.csv bad.csv --stations 2 --out bad.html")
    assert done.exit_code == 1
    for text in (done.stdout, (folder / "bad.html").read_text("utf-8")):
        assert "Not valid: 3 broken rules" in text
        assert "has no station" in text and "must be on the left" in text and "predecessor A (Fit hinge)" in text


@pytest.mark.parametrize(
    ("flags", "status"), [("", 0), ("--cycle-time 5.5", 0), ("--cycle-time 5", 1), ("--stations 1", 1)]
)
def test_flags_win_over_the_limit_in_the_result(run, flags, status):
    run("solve door.csv --stations 2 --out plan.json")
    assert run(f"check door.csv plan.json {flags}").exit_code == status


def test_a_one_sided_result_of_a_two_sided_file(run):
    run("solve door.csv --stations 2 --sides 1 --out plan.xlsx")
    held = run("check door.csv plan.xlsx")
    assert held.exit_code == 1 and "add --sides 1" in held.stdout
    done = run("check door.csv plan.xlsx --sides 1")
    assert done.exit_code == 0 and "one-sided" in done.stdout


@pytest.mark.parametrize("command", ["check line.json plan.json", "compare line.json plan.json plan.json"])
@pytest.mark.parametrize(
    ("in_file", "recorded", "flags", "status"),
    [
        ({"stations": 3, "cycle_time": 70}, {}, "", 0),
        ({"stations": 3, "cycle_time": 50}, {}, "", 1),
        ({"cycle_time": 50}, {}, "--stations 3", 1),
        ({"stations": 2}, {}, "--cycle-time 80", 1),
        ({"stations": 2, "cycle_time": 50}, {}, "--stations 3 --cycle-time 70", 0),
        ({"stations": 2}, {"station_limit": 3}, "", 1),
        ({"cycle_time": 50}, {"cycle_time_limit": 70}, "", 1),
        ({"cycle_time": 50}, {"operator_limit": 3}, "", 1),
        ({"shift": talbp.Shift(500, 0, 10)}, {"cycle_time_limit": 70}, "", 1),
        ({"cycle_time": 80}, {"cycle_time_limit": 60}, "--stations 3", 1),
    ],
)
def test_each_limit_holds_unless_its_own_flag_replaces_it(run, folder, command, in_file, recorded, flags, status):
    talbp.Line.from_arrays([70, 30, 10]).replace(**in_file).save(folder / "line.json")
    rows = [{"task": str(task), "station": task + 1, "side": "L"} for task in range(3)]
    (folder / "plan.json").write_text(json.dumps({"assignments": rows, **recorded}))
    assert run(f"{command} {flags}").exit_code == status


@pytest.mark.parametrize(("in_file", "overload"), [({}, 50), ({"overload": 50}, 50), ({"overload": 0}, 0)])
def test_a_plans_overload_counts_only_where_the_file_gives_none(run, folder, in_file, overload):
    line = talbp.Line.from_arrays([[10, 30], [10, 30]], models=[9, 1], cycle_time=41)
    (folder / "line.json").write_text(json.dumps(line.to_dict() | in_file))
    assert run("solve line.json --overload 50 --out plan.json").exit_code == 0
    assert run("check line.json plan.json").exit_code == (0 if overload else 1)
    assert json.loads(run("solve line.json --start plan.json --json").stdout)["overload"] == overload


def test_a_task_moved_in_the_workbook_keeps_stale_times_until_retimed(run, folder):
    (folder / "today.csv").write_text("Task,Station,Side\nA,1,L\nB,2,L\nC,2,R\nD,3,R\n")
    run("check door.csv today.csv --out plan.xlsx")
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    next(row for row in book["Assignments"].rows if row[0].value == "B")[2].value = 1
    book.save(folder / "plan.xlsx")

    stale = run("check door.csv plan.xlsx")
    assert stale.exit_code == 1 and "tasks A (Fit hinge) and B (Hang door) overlap in station 1L" in stale.stdout
    assert "(--retime), the cycle time is 6 and no rule is broken" in stale.stdout
    fresh = run("check door.csv plan.xlsx --retime --json")
    assert (fresh.exit_code, json.loads(fresh.stdout)["cycle_time"]) == (0, 6)


def test_a_needless_wait_is_pointed_out(run, folder):
    (folder / "slow.csv").write_text("Task,Station,Side,Start\nA,1,L,0\nB,1,L,9\nC,2,R,0\nD,2,R,4\n")
    done = run("check door.csv slow.csv")
    assert done.exit_code == 0 and "12.5" in done.stdout and "the cycle time is 6." in done.stdout


def test_the_balance_is_never_overwritten(run, today):
    done = run("check door.csv today.csv --out today.csv")
    assert done.exit_code == 2 and "input file" in done.stderr


# Worked as listed, X keeps the right operator waiting for A, and the cycle is 9. With A first it is 5.
WAITING = "Task,Time,Side,Predecessors,Station{}\nX,4,L,,1{}\nA,1,L,,1{}\nB,4,R,A,1{}\n"


@pytest.mark.parametrize(
    ("sequence", "flag", "cycle_time", "note"),
    [
        (("", "", "", ""), "", 5, "In the order of the rows (--as-listed), the cycle time is 9, not 5, and station 1R"),
        (("", "", "", ""), "--as-listed", 9, "with no task moved, the cycle time would be 5"),
        ((",Sequence", ",1", ",2", ",1"), "", 9, "with no task moved, the cycle time would be 5"),
        ((",Sequence", ",2", ",1", ",1"), "", 5, "in the order given"),
    ],
)
def test_the_order_as_worked(run, folder, sequence, flag, cycle_time, note):
    (folder / "today.csv").write_text(WAITING.format(*sequence))
    data = json.loads(run(f"check today.csv --json {flag}").stdout)
    assert data["cycle_time"] == cycle_time and note in data["notes"][-1]


def test_rows_that_only_list_the_tasks_get_no_second_figure(run, folder):
    (folder / "today.csv").write_text("Task,Time,Side,Predecessors,Station\nB,4,L,A,1\nA,1,L,,1\nC,4,R,A,1\n")
    assert "--as-listed" not in run("check today.csv").stdout
    assert run("check today.csv --as-listed").exit_code == 1


def test_the_takt_of_a_shift_is_noted_and_a_demand_is_enforced(run, folder):
    line = talbp.Line.from_arrays([4, 4]).replace(shift=talbp.Shift(70, 0, 10), today=as_balance([(0, 1), (1, 1)]))
    line.save(folder / "line.json")
    done = run("check line.json")
    assert done.exit_code == 0 and "misses the takt of 7 by 1" in done.stdout
    assert [run(f"check line.json --demand {demand}").exit_code for demand in ("10", "-20%")] == [1, 0]


def test_the_cab_line_as_it_is_worked(run, shared):
    data = json.loads(run(f"check {shared}/plant/cab.xlsx --overload 30 --json").stdout)
    assert data["cycle_time"] == 178.1
    assert ["station 6R" in rule for rule in data["broken"]] == [True, True]


def test_the_flag_is_named_under_which_a_balance_was_made(run, folder):
    tasks = [talbp.Task("A", 4, operation="fit"), talbp.Task("B", 4, operation="fit")]
    talbp.Line(tasks, sides=1, layout=[talbp.Station("S1"), talbp.Station("S2")]).save("line.json")
    for rows, flag in ("A,1,1\nB,2,1", "--split all"), ("A,1,2\nB,1,2", "--max-copies 2"):
        (folder / "plan.csv").write_text(f"Task,Station,Copies\n{rows}\n")
        refused = run("check line.json plan.csv")
        assert refused.exit_code == 1 and flag in refused.stdout
        assert run(f"check line.json plan.csv {flag}").exit_code == 0
