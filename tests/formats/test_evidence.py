"""Under headers that are not known, cells tell what a column or a list is, or else there is a question."""

import openpyxl
import pytest

from talbp import InputError, InputWarning
from talbp.formats import read, read_balance
from talbp.formats.orders import read_orders

TASKS = 24
STATIONS = [f"ST{10 * (1 + task // 8)}" for task in range(TASKS)]
CREWS = [1, 1, 1, 2, 1, 1]
LAYOUT = [["Station", "Copies"], ["ST10", 1], ["ST20", 2], ["ST30", 1]]
RATES = [["SUN", "20%"], ["TOW", "35%"]]
CODES = [None, None, "SUN", None, "TOW", None]


def tasks(**columns):
    """A chain of tasks. The cells of each further column repeat."""
    columns = {"Side": ["L", "R", "L", "Both", "Either", "R"], "Predecessors": []} | columns
    columns["Predecessors"] = [None, *(f"T{task}" for task in range(TASKS - 1))]
    rows = [[f"T{task}", 10 + task, *(own[task % len(own)] for own in columns.values())] for task in range(TASKS)]
    return [["Task", "Time (s)", *columns], *rows]


def renamed(sheets, names):
    return {
        names.get(name, name): [[names.get(cell, cell) for cell in rows[0]], *rows[1:]] for name, rows in sheets.items()
    }


MODELS = {"Tasks": tasks(Van=["x", None], Bus=["x"]), "Models": [["Model", "Share"], ["Van", 0.7], ["Bus", 0.3]]}
OPTIONS = {"Tasks": tasks(Option=CODES), "Options": [["Option", "Take rate"], *RATES]}
TODAY = {"Tasks": tasks(Side=["L"], Station=STATIONS, Sequence=[2, 1, 3, 4, 5, 6, 7, 8]), "Stations": LAYOUT}
TOOLS = {"Tasks": tasks(Tool=["Gun", None]), "Tools": [["Tool", "Qty", "Shared"], ["Gun", 2, "yes"]]}
WALKS = {"Tasks": tasks(Zone=["Front", "Rear"]), "Walks": [["From", "To", "Time (s)"], ["Front", "Rear", 8]]}
WORKERS = {"Tasks": tasks(), "Workers": [["Worker", "Time factor", "Station"], ["Ann", 1.2, "2L"], ["Bo", 1, None]]}
READ = {
    "models": (MODELS, {"Models": "Sheet2", "Model": "Lorry", "Share": "Weight"}),
    "models called trucks": (MODELS, {"Models": "Plan", "Model": "Truck", "Share": "Xyz"}),
    "options": (OPTIONS, {"Options": "Sheet2", "Option": "Optional equipment", "Take rate": "Xyz"}),
    "options called equipment": (OPTIONS, {"Option": "Equipment"}),
    "stations and steps": (TODAY, {"Station": "Bay", "Stations": "Plant", "Sequence": "Xyz"}),
    "tools": (TOOLS, {"Tools": "Sheet2", "Tool": "Kit"}),
    "walks": (WALKS, {"From": "Zone A", "To": "Zone B"}),
    "crews": ({"Tasks": tasks(Crew=CREWS)}, {"Crew": "Xyz"}),
    "crews called operator": ({"Tasks": tasks(Side=["E"], Crew=CREWS)}, {"Crew": "Werker"}),
    "ids and arcs": ({"Tasks": tasks()}, {"Task": "JES no.", "Predecessors": "Do after"}),
    "sides": ({"Tasks": tasks()}, {"Side": "Face"}),
}
ASKED = {
    "a count of tools": (TOOLS, {"Qty": "Xyz"}),
    "shared tools": (TOOLS, {"Shared": "Xyz"}),
    "a worker's pace": (WORKERS, {"Time factor": "Xyz"}),
    "a worker's station": (WORKERS, {"Station": "Xyz"}),
    "crews": ({"Tasks": tasks(Side=["E"], Crew=CREWS)}, {"Crew": "Xyz"}),
    "options that no task has": ({**OPTIONS, "Tasks": tasks()}, {}),
    "tools that no task needs": ({**TOOLS, "Tasks": tasks()}, {}),
    "a layout": ({"Tasks": tasks(), "Sheet2": [["Bay", "Xyz"], ["A1", "L, R"], ["A2", "L, R, Under"]]}, {}),
    "left and right alone": ({"Tasks": tasks(Side=["L", "R"])}, {"Side": "Steering"}),
    "skills": ({"Tasks": tasks(), "Sheet2": [["Task", "Ann", "Bo"], ["T0", "x", None], ["T1", "x", "x"]]}, {}),
}


@pytest.mark.parametrize(("sheets", "names"), READ.values(), ids=READ)
def test_cells_tell_what_a_header_does_not(save, sheets, names):
    line, known = read(save(renamed(sheets, names))), read(save(sheets))
    assert line.replace(extras={}) == known.replace(extras={})


@pytest.mark.parametrize(("sheets", "names"), ASKED.values(), ids=ASKED)
def test_what_cells_only_suggest_is_asked_about(refusal, sheets, names):
    assert "Give --" in refusal(renamed(sheets, names))


def test_a_flag_names_the_kind_of_a_list_whose_headers_are_all_unknown(save):
    line = read(save(ASKED["a layout"][0]), tables={"Sheet2": "stations"})
    assert [line.positions_at(station) for station in (1, 2)] == [("L", "R"), ("L", "R", "Under")]


def test_orders_have_their_options_under_any_header(save):
    orders = read_orders(b"Order,Extras\n1,SUN\n2,\n", read(save(OPTIONS))).orders
    assert [order.options for order in orders] == [("SUN",), ()]


def test_an_operator_may_be_just_a_side(save):
    line = read(save("Task,Time,Side,Station,Operator\nA,4,E,1,RH\nB,5,E,1,LH\n"))
    assert {row.task: row.side for row in line.today.assignments} == {"A": "R", "B": "L"}


def test_options_may_each_have_a_column_of_marks(save):
    marks = {code: ["x" if cell == code else None for cell in CODES] for code in ("SUN", "TOW")}
    line, known = read(save({**OPTIONS, "Tasks": tasks(**marks)})), read(save(OPTIONS))
    assert (line.tasks, line.options, line.models) == (known.tasks, known.options, ())


def test_hidden_rows_are_read_and_named(save):
    path = save({"Cover": [["Line 2"]], "Tasks": tasks()})
    book = openpyxl.load_workbook(path)
    book["Tasks"].row_dimensions[4].hidden = True
    book.save(path)
    with pytest.warns(InputWarning, match="hidden rows of sheet 'Tasks' count too: 4;"):
        assert len(read(path).tasks) == TASKS


def test_stations_without_sides_are_asked_about_where_arcs_depend_on_them(save, refusal):
    assert "fits either side" in refusal("Task,Time,Side,Station\nA,4,L,1\nB,5,E,1\nC,6,R,2\n")
    with pytest.warns(InputWarning, match="fits either side"):
        line = read(save("Task,Time,Side,Station,Predecessors\nA,4,L,1,\nB,5,E,1,A\nC,6,R,2,B\n"))
    assert line.extras["Station"] == {"A": "1", "B": "1", "C": "2"}


@pytest.mark.parametrize(("layout", "edited"), [({}, "ST10"), ({"Stations": LAYOUT}, "ST40")])
def test_an_edited_station_name_is_refused(save, layout, edited):
    line = read(save({"Tasks": tasks(Side=[None])[:4], **layout}))
    with pytest.raises(InputError, match="change both"):
        read_balance(save(f"Task,Station,Station name\nT0,1,ST10\nT1,2,ST20\nT2,3,{edited}\n"), line)
