import json

import pytest

from talbp import Assignment, InputError, Line, Result, Station, Task, Worker, check, solve
from talbp.formats import read_balance
from talbp.model.balance import Balance, Placement

LINE = Line((Task("=A", 4, "L"), Task("B", 5.5, "R"), Task("C", 6)), [("=A", "C")])
ROWS = (Assignment("=A", 1, "L", 0, 4), Assignment("B", 1, "R", 1.125, 6.625), Assignment("C", 2, "R", 0, 6))
TODAY = (Placement("=A", 1, "L"), Placement("B", 1, "R"), Placement("C", 2, "R"))


@pytest.mark.parametrize("extension", [".json", ".xlsx", ".csv"])
@pytest.mark.parametrize("limit", [{"station_limit": 3}, {"cycle_time_limit": 7.125}])
def test_results_read_back(tmp_path, extension, limit):
    result = Result(line=LINE, status="feasible", assignments=ROWS, cycle_time=6.625, lower_bound=2, **limit)
    result.save(path := tmp_path / f"plan{extension}")
    rows = tuple(Placement(*row[: 5 if extension == ".json" else 4]) for row in ROWS)
    assert read_balance(path, LINE) == (Balance(rows) if extension == ".csv" else Balance(rows, sides=2, **limit))


@pytest.mark.parametrize(
    "table",
    [
        "Task,Station,Side\n=A,1,left\nB,1,right\nC,2,right\n",
        "Today\n\nTask;Station\n'=A;1L\nb;WS1-R\nC;R2\nTotal;3\n",
        "Task,Time,Side,Station\n=A,4,L,1\nB,5.5,R,1\nC,6,E,Station 2 right\n",
        "Task,Time,Side,Station,Side used\n=A,4,L,1,\nB,5.5,R,1,R\nC,6,E,2,R\n",
        "Station,Side,Tasks\n1,L,=A\n1,R,B\n2,R,C\n",
    ],
)
def test_todays_assignment(save, table):
    assert read_balance(save(table), LINE) == Balance(TODAY)


def test_a_row_for_each_station(save):
    rows = read_balance(save('Station,Tasks\n1L,"=A, C"\n1R,B\n'), LINE).assignments
    assert rows == (Placement("=A", 1, "L"), Placement("C", 1, "L"), Placement("B", 1, "R"))


def test_the_balance_is_not_judged(save):
    rows = read_balance(save("Task,Station,Side,Start\nZ,1,L,\nB,0,L,1.5\nB,9,R,\nC,,,\n"), LINE).assignments
    assert rows == (Placement("Z", 1, "L"), Placement("B", 0, "L", 1.5), Placement("B", 9, "R"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Task,Station\nC,2\n", "task C fits either side"),
        ("Task,Station\nB,two\nC,1L\n=A,2L\n", "cell B2: the station of task B: 'two' is not"),
        ("Task,Station,Side,Start\nB,1R,L,0\n", "on side R by its station, but on L"),
        ("Task,Station,Start\nB,1,soon\n=A,1,0\n", "cell C2: the start of task B is 'soon'"),
        ("Task,Time,Fixed station\nB,1,2\n", "no balance"),
        (json.dumps({"version": 2, "assignments": []}), "upgrade talbp"),
        (json.dumps({"status": "infeasible", "assignments": []}), "its status is infeasible"),
        (json.dumps([{"assignments": []}] * 2), "2 balances"),
        (json.dumps({"assignments": [{"task": "B", "station": 1.5}]}), "is not a station"),
    ],
)
def test_faults(save, content, message):
    with pytest.raises(InputError, match=message):
        read_balance(save(content), LINE)


def test_edits_that_would_be_ignored_are_refused(save):
    with pytest.raises(InputError, match="'Locked' counts only in the file of the line"):
        read_balance(save("Task,Station,Locked\n=A,1L,yes\nB,1R,\n"), LINE)
    named = LINE.replace(layout=[Station("Trim"), Station("Final")])
    with pytest.raises(InputError, match="row 2: task =A is in station 2, but its station name is 'Trim'"):
        read_balance(save("Task,Station,Station name\n=A,2L,Trim\nB,1R,Trim\n"), named)


@pytest.mark.parametrize("extension", [".xlsx", ".csv"])
@pytest.mark.parametrize("staffed", [False, True])
def test_results_with_positions_helpers_workers_and_copies_read_back(tmp_path, extension, staffed):
    tasks = [Task("A", 4, crew=2), Task("B", 3, positions=("Under",)), Task("C", 19)]
    layout = [Station("S10", ["L", "R", "Under"]), Station("S20", ["L"], 1 if staffed else 2)]
    workers = [Worker(name) for name in ("Ann", "Bob", "Cy", "Di")] if staffed else []
    line = Line(tasks, [("A", "B"), ("B", "C")], layout=layout, workers=workers)
    result = solve(line, iterations=20, threads=1)
    result.save(path := tmp_path / f"plan{extension}")
    balance = read_balance(path, line)
    assert any(row.helper for row in balance.assignments)
    assert [(*row[:3], row.helper, row.worker) for row in balance.assignments] == [
        (*row[:3], row.helper, row.worker) for row in result.assignments
    ]
    assert check(line, balance) == []
