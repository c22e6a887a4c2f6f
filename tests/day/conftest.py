import pytest

from talbp import Line, Model, Option, Task
from talbp.model.balance import Balance, Placement


@pytest.fixture
def vans():
    """At a takt of 10 and a window of 12, station 1 takes one roof in three, and station 2 two long vans in a row."""
    return Line(
        [Task("base", 9), Task("roof", 3, option="SUN"), Task("floor", 8), Task("hitch", 1, option="Tow bar")],
        sides=1,
        models=[Model("Short", 1), Model("Long", 1, {"floor": 11})],
        options=[Option("SUN", 0.25), Option("Tow bar", 0)],
        cycle_time=10,
        overload=20,
        name="Vans",
        today=Balance((Placement("base", 1), Placement("roof", 1), Placement("floor", 2), Placement("hitch", 3))),
    )
