import pytest

from talbp import Apart, Assignment, Fixed, Line, Result, SameStation, Synchronous, Task, check
from talbp.model.balance import Balance
from talbp.report.plan import Plan

ODD_NAMES = ["=1+1", "<script>alert(1)</script>", "[bold]", "$x$", "$\\bad{$", "<r><t>a</t></r>", "a\x1b[2Jb"]


@pytest.fixture
def result():
    """Worked out on paper. C waits 1.5 for A; the loads are 6, 3.5, 4 and 2, and the cycle time is 6.

    1L  A 0-2.5, B 2.5-6        2L  E 0-4
    1R  D 0-1,   C 2.5-5        2R  F 0-2
    """
    tasks = [("A", 2.5, "L", "Fit hinge"), ("B", 3.5, "E", "Hang door"), ("C", 2.5, "R", "Fit latch")]
    tasks += [("D", 1, "E", "Clip trim"), ("E", 4, "E", "Lift glass"), ("F", 2, "E", "Hold glass")]
    rules = (Fixed("D", "1R"), SameStation("A", "B"), Apart("A", "E"), Synchronous("E", "F"))
    arcs = (("A", "B"), ("A", "C"), ("C", "E"))
    line = Line(tuple(Task(*task) for task in tasks), arcs, restrictions=rules, name="Door")
    rows = [("A", 1, "L", 0, 2.5), ("B", 1, "L", 2.5, 6), ("C", 1, "R", 2.5, 5), ("D", 1, "R", 0, 1)]
    rows += [("E", 2, "L", 0, 4), ("F", 2, "R", 0, 2)]
    assignments = tuple(Assignment(*row) for row in rows)
    assert check(line, assignments) == []
    return Result(line=line, status="feasible", assignments=assignments, cycle_time=6, lower_bound=5, station_limit=2)


@pytest.fixture
def broken(result):
    """D is moved to 1L, where it overlaps A and is off its fixed station, and F is left out."""
    rows = [row._replace(side="L") if row.task == "D" else row for row in result.assignments[:-1]]
    balance = Balance(tuple(rows), station_limit=2)
    return Plan(result.line, balance, check(result.line, balance))


@pytest.fixture
def odd():
    """A line whose ids, names and title would run as code if they could."""
    line = Line(tuple(Task(name, 1, name=name) for name in ODD_NAMES), sides=1, name=ODD_NAMES[1])
    rows = tuple(Assignment(name, station, "L", 0, 1) for station, name in enumerate(ODD_NAMES, 1))
    return Result(line=line, status="optimal", assignments=rows, cycle_time=1, lower_bound=1, station_limit=len(rows))
