from click import unstyle

from talbp import Assignment, Line, Result, Task, Worker, solve
from talbp.cli import view
from talbp.report.plan import Plan


def shown(result, width=80):
    return unstyle(view.balance(Plan.of(result), width))


def test_the_bars_run_in_time():
    line = Line((Task("A", 2), Task("B", 6), Task("C", 4)), (("A", "C"),))
    rows = (Assignment("A", 1, "L", 0, 2), Assignment("B", 1, "L", 2, 8), Assignment("C", 1, "R", 2, 6))
    text = shown(Result(line=line, status="optimal", assignments=rows, cycle_time=8, lower_bound=8, station_limit=1))
    assert "  1L ████████████████     8     -     -  A B\n  1R ▒▒▒▒████████░░░░     4     2     2  C\n" in text
    assert "Proven optimal" in text and "gap 0.00%" in text and "75.0%" in text


def test_a_long_line_gets_a_row_a_station_on_a_terminal_and_every_task_in_a_pipe():
    rows = tuple(Assignment(str(t), t // 40 + 1, "LR"[t // 20 % 2], t % 20, t % 20 + 1) for t in range(1000))
    line = Line.from_arrays([1] * 1000, sides=2)
    result = Result(line=line, status="optimal", assignments=rows, cycle_time=20, lower_bound=20, station_limit=25)
    lines = shown(result).splitlines()
    assert len(lines) < 70 and max(map(len, lines)) <= 80
    assert lines[-1].startswith("Proven optimal: cycle time 20")
    assert " ".join(map(str, range(980, 1000))) in shown(result, None)


def test_the_reasons_for_no_balance():
    line = Line((Task("A", 1),))
    infeasible = shown(Result(line=line, status="infeasible", conflict=("first rule", "second rule")))
    assert "cannot all hold:\n  - first rule\n  - second rule" in infeasible
    assert "broke these rules:\n  - a rule" in shown(Result(line=line, status="unknown", broken=("a rule",)))


def test_the_decimals_that_a_pace_makes_are_not_shown():
    line = Line([Task("A", 10)], sides=1, workers=[Worker("Ann", 0.909091)])
    words = shown(solve(line, stations=1, iterations=1, threads=1)).split()
    assert "9.1" in words and "9.09091" not in words
