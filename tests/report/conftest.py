import pytest

from talbp import Apart, Assignment, Capacity, Fixed, Line, Model, Result, SameStation, Synchronous, Task, Tool, check
from talbp.model.balance import Balance, Placement
from talbp.report.plan import Plan
from talbp.timing import with_times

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


@pytest.fixture
def checked():
    """Makes the plan of a line from places such as `{"A": "1L"}`, in working order."""

    def plan(line, places, before=None, **settings):
        rows = tuple(Placement(task, int(place[:-1]), place[-1]) for task, place in places.items())
        balance = with_times(line, Balance(rows, ordered=True, **settings))
        return Plan(line, balance, check(line, balance), before=before)

    return plan


@pytest.fixture
def mixed(checked):
    """Worked out on paper, for three base cabs to one crew cab. The base cab skips S, which B must wait for.

                base              crew                 mean finish
    1L  A 0-4, S skipped    A 0-8, S 8-12              6
    1R  B 4-6               B 12-14                    8, and 14 / 1.2 sets the cycle time
    2L  D 0-5               D 0-5                      5
    """
    tasks = [("A", 4, "L", "Lay floor"), ("S", 0, "L", "Fit bench"), ("B", 2, "E", "Fit belt"), ("D", 5, "E", "Test")]
    line = Line(
        tuple(Task(*task) for task in tasks),
        (("S", "B"),),
        restrictions=(Capacity("strain", 6, {"A": 3, "S": 2.5, "B": 1}), Tool("hoist", 1, ["A", "S"])),
        models=(Model("base", 3), Model("crew", 1, {"A": 8, "S": 4})),
        overload=20,
        unit="s",
        extras={"VA/NVA": {"A": "VA", "S": "va", "B": "NNVA", "D": "NVA"}, "Tool": {"A": "hoist, drill"}},
        name="Cab",
    )
    places = {"A": "1L", "S": "1L", "B": "1R", "D": "2L"}
    return checked(line, places, cycle_time_limit=12.5, names={"1": "Floor", "2L": "Test bay"})


@pytest.fixture
def changed(mixed, checked):
    """B goes from 1R to 2L, where nobody waits: the crew cab's 12 at 1L then sets the cycle time, 10."""
    return checked(mixed.line, {"A": "1L", "S": "1L", "B": "2L", "D": "2L"}, mixed, cycle_time_limit=10.5)


@pytest.fixture
def odd_plant(checked):
    """Every further place for a user's text holds some that would run as code if it could."""
    formula, script, *_, rich, escape = ODD_NAMES
    line = Line(
        (Task("A", 1, name="Sheet1!A1"), Task(script, 2, name=rich)),
        (("A", script),),
        restrictions=(Capacity(script, 3, {"A": 1}), Tool(formula, 1, ["A"])),
        models=(Model(script, 1), Model(formula, 1, {"A": 3}), Model(escape, 1)),
        extras={rich: {"A": formula}, "Station": {"A": script}},
        unit="<b>",
    )
    before = checked(line, {"A": "1L", script: "2L"}, names={"1": script, "2L": formula})
    return checked(line, {"A": "1L", script: "1R"}, before, station_limit=2)
