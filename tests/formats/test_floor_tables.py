"""Operations, walks, crews, layouts, equipment, workers and options, as different plants type them."""

import random
import re

import pytest

from talbp import Capacity, Changeover, Line, Option, Setups, Station, Task, Tool, Worker, check
from talbp.examples import tractor_line
from talbp.formats import read, read_balance


def sheets(**tables):
    """Each table is text, with a bar between its cells."""

    def cell(text):
        return float(text) if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text) else text or None

    return {
        name.replace("_", " "): [[cell(text) for text in row.strip().split("|")] for row in table.split("\n")]
        for name, table in tables.items()
    }


def content(line, *left_out):
    def unordered(value):
        if isinstance(value, dict):
            return frozenset((key, unordered(part)) for key, part in value.items())
        if isinstance(value, list):
            return frozenset(tuple(item) if isinstance(item, list) else unordered(item) for item in value)
        return value

    data = line.to_dict() | {"models": [(model.name, line._mix.weights[at]) for at, model in enumerate(line.models)]}
    return {key: unordered(part) for key, part in data.items() if key not in ("name", "extras", "revision", *left_out)}


ROWS = "A1|Frame|Lift|30|2|Both|front||Crane||4|S10 L\nA2|Frame|Drop|20|1|LH|rear|A1|Crane||3|S10 L\n"
ROWS += "A3|Pipes|Pipe|25|1|Pit|rear|A2|Gun|AC||S20 Pit\nA4|Clips|Clip|10||RH|front|A2|||2|S20 R"
WORDS = {
    "English": (
        "Element no.|Operation|Description|Std time (sec)|Men|Side|Work zone|Must follow|Tool|Option code|Bins|Station",
        {
            "Stations": "Station|Positions|Copies|Bins per side\nS10||1|9\nS20|L, R, Pit|2|5",
            "Equipment": "Equipment|Type|Installed at|Qty|Shared\nCrane|Monument|S10|1|\nGun|Movable||1|yes",
            "Walk times (s)": "From \\ To|front|rear\nfront|0|6\nrear|6|0",
            "Options": "Option code|Description|Take rate\nAC|Air conditioning|0.35",
            "Line": "Tool change (s)|3",
        },
    ),
    "other English": (
        "Step ID|Task group|Job element|Time [s]|Operators needed|Position|Area|Predecessor(s)|Equipment|Feature|Bins"
        "|Current workstation",
        {
            "Layout": "No.|Workstation|Positions|Parallel stations|Max bins\n1|S10|LH, RH|1|9\n2|S20|LH / RH / Pit|2|5",
            "Machines": "Machine|Location|Quantity|Shared\nCrane|S10|1|No\nGun||1|Yes",
            "Travel": "From zone|To zone|Seconds\nfront|rear|6",
            "Features": "Feature|Penetration %\nAC|35",
            "Takt": "Parameter|Value|Unit\nTool change time|3|s",
        },
    ),
    "German": (
        "Nr.|Arbeitsgang|Beschreibung|Vorgabezeit (s)|Anzahl Werker|Seite|Bereich|Vorgänger|Werkzeug|Option"
        "|Bins|Station",
        {
            "Stationen": "Station|Positionen|Kopien|Max. Bins\nS10|links, rechts|1|9\nS20|links, rechts, Pit|2|5",
            "Betriebsmittel": "Werkzeug|Standort|Anzahl|Gemeinsam\nCrane|S10|1|nein\nGun||1|ja",
            "Wegzeiten": "|front|rear\nfront||6\nrear||",
            "Optionen": "Option|Einbaurate\nAC|35%",
            "Parameter": "Werkzeugwechsel (s)|3",
        },
    ),
}
MEANT = Line(
    [
        Task("A1", 30, "E", "Lift", "Frame", crew=2),
        Task("A2", 20, "L", "Drop", "Frame"),
        Task("A3", 25, "E", "Pipe", "Pipes", positions=("Pit",), option="AC"),
        Task("A4", 10, "R", "Clip", "Clips"),
    ],
    [("A1", "A2"), ("A2", "A3"), ("A2", "A4")],
    layout=[Station("S10"), Station("S20", ["L", "R", "Pit"], 2)],
    options=[Option("AC", 0.35)],
    changeovers=[
        Changeover(
            "walk",
            {"A1": "front", "A2": "rear", "A3": "rear", "A4": "front"},
            {("front", "rear"): 6, ("rear", "front"): 6},
        ),
        Changeover("tool change", {"A1": "Crane", "A2": "Crane", "A3": "Gun"}, time=3),
    ],
    restrictions=[
        Capacity("Bins", 9, {"A1": 4, "A2": 3, "A4": 2}, {2: 5}),
        Tool("Crane", None, ["A1", "A2"], at=1),
        Tool("Gun", 1, ["A3"], shared=True),
    ],
    unit="s",
)


def plant(words="English", **changed):
    header, others = WORDS[words]
    return sheets(**({"Work": f"{header}\n{ROWS}"} | others | changed))


@pytest.mark.parametrize("words", WORDS)
@pytest.mark.parametrize("seed", range(4))
def test_the_same_plant_in_other_words_and_another_order(save, words, seed):
    book, rng = plant(words), random.Random(seed)
    order = rng.sample(range(12), 12)
    book["Work"] = [[row[column] for column in order] for row in book["Work"]]
    line = read(save(dict(rng.sample(list(book.items()), len(book)))))
    assert content(line, "today") == content(MEANT)
    assert [row[1:3] for row in line.today.assignments] == [(1, "L"), (1, "L"), (2, "Pit"), (2, "R")]


FAULTS = {
    "a zone that the matrix lacks": (
        {"Walk times (s)": "From \\ To|front|back\nfront|0|6\nback|6|0"},
        "cell G3: 'rear'",
    ),
    "a negative walk": ({"Walk times (s)": "From \\ To|front|rear\nfront|0|-6\nrear|6|0"}, "cell C2: .*negative"),
    "distances": ({"Walk times (s)": "Distance (m)|front|rear\nfront|0|6\nrear|6|0"}, "gives distances"),
    "an unknown station": ({"Equipment": "Tool|Installed at\nCrane|S30"}, "cell B2: .*'S30'"),
    "an unknown position": ({"Stations": "Station|Copies\nS10|1\nS20|2"}, "cell F4: the side of task A3 is 'Pit'"),
    "no copies": ({"Stations": "Station|Copies|Positions\nS10|0\nS20|2|R, Pit"}, "cell B2: .*at least 1"),
    "an unknown option": ({"Options": "Option|Take rate\nSUN|0.2"}, "cell J4: .*'AC', which has no take rate"),
    "a rate above all": ({"Options": "Option|Take rate\nAC|135%"}, "cell B2: .*from 0 to 1"),
    "sums or limits": ({"Stations": "Station|Bins|Positions\nS10|7\nS20|2|R, Pit"}, "Bins=limit"),
}


@pytest.mark.parametrize("case", FAULTS)
def test_bad_values_get_their_cell_and_cause(refusal, case):
    assert re.search(FAULTS[case][1], refusal(plant(**FAULTS[case][0])))


TASKS = "Task|Operation|Description|Time (s)|Predecessors\n1|Door|Lift|10\n2|Door|Hang|20|1\n3|Seat|Bolt|30|2"
WORKERS = {
    "by operation": (
        {"Staff": "Name|Efficiency|Station\nAnn|100%|1\nBob|80%", "Skills": "Operation|Ann|Bob\nDoor|x|\nSeat|x|x"},
        [Worker("Ann", at=1), Worker("Bob", 1.25, cannot=["1", "2"])],
    ),
    "levels across": (
        {"Team": "Operator|Time factor\nAnn|1\nBob|1.2", "Training_matrix": "Operator|1|2|3\nAnn|3|0|2\nBob|1|1|"},
        [Worker("Ann", cannot=["2"]), Worker("Bob", 1.2, cannot=["3"])],
    ),
    "times alone": (
        {"Worker_times": "Task|W1|W2\n1|11|12\n2|-|22\n3|31|inf"},
        [Worker("W1", times={"1": 11, "3": 31}, cannot=["2"]), Worker("W2", times={"1": 12, "2": 22}, cannot=["3"])],
    ),
    "a roster": ({"Roster": "Worker|Station|Shift\nAnn|1|early\nBob|2|early"}, []),
}


@pytest.mark.parametrize("case", WORKERS)
def test_workers(save, case):
    assert list(read(save(sheets(Work=TASKS, **WORKERS[case][0]))).workers) == WORKERS[case][1]


def test_set_ups_between_tasks(save):
    pairs = {("1", "2"): 2, ("3", "1"): 4}
    matrix = "|1|2|3\n1|0|2|\n2|0|0|0\n3|4||0"
    assert read(save(sheets(Work=TASKS, Setup_times=matrix))).setups == Setups(pairs, pairs)
    assert read(save(sheets(Work=TASKS, Forward_setups=matrix))).setups == Setups(pairs)
    listed = "From task|To task|Set-up (min)\n1|2|0.5"
    assert read(save(sheets(Work=TASKS, Changeovers=listed))).setups.forward == {("1", "2"): 30}


def test_stopwatch_readings_give_the_time_and_its_deviation(save):
    line = read(save("Element,Obs 1,Obs 2,Obs 3,Pred\nA,10,12,14,\nB,5,5,,A\n"))
    assert [(task.time, task.deviation) for task in line.tasks] == [(12, 2), (5, 0)]
    line = read(save("Element,1,2,3,Standard time,Pred\nA,10,12,14,15,\nB,5,5,5,6,A\n"))
    assert [(task.time, task.deviation) for task in line.tasks] == [(15, 2), (6, 0)]


def test_an_operation_bulletin(save):
    bulletin = """OPERATION BULLETIN
        Buyer|Any||Style No|4521
        Order Qty|12000||Working Hours|8
        Target / Day|600||Efficiency|65%
        No. of Operators|24||Total SMV|1.75

        Sl No|Operation|M/C Type|SMV|Target/Hr|Theoretical Manpower|No. of operators
        |FRONT
        1|Join shoulder|Overlock|0.45|133|1.2|1
        2|Trim|Manual|0.2|300|0.5|1
        |Sub Total||0.65
        3|Set sleeve|Overlock|0.9|67|2.4|3
        4|Trim|Manual|0.2|300|0.5|1"""
    line = read(save(sheets(OB=bulletin)), in_order=True)
    assert [task[:2] + task[4:6] for task in line.tasks] == [
        (str(at), time, None, 1) for at, time in enumerate([0.45, 0.2, 0.9, 0.2], 1)
    ]
    assert (line.unit, line.takt, line.sides) == ("min", 0.52, 1)


def test_arcs_are_assumed_from_balances(save):
    path = save("Task,Time,Station\nA,1,1\nB,1,1\nC,1,2\n")
    assert (read(path).precedence, read(path).assumed_arcs) == ((("A", "B"), ("B", "C")), True)
    assert read(path, arcs_from=save("Task,Station\nB,1\nA,1\nC,2\n")).precedence == (("A", "C"), ("B", "C"))
    assert read(path, any_order=True).precedence == ()


@pytest.mark.parametrize("extension", [".xlsx", ".csv"])
def test_a_plant_line_is_written_and_read_whole(tmp_path, extension):
    staff = [Worker("Ann", 1.1, {"A2": 17}, ["A3"], "S10 L"), Worker("Bob")]
    staffed = MEANT.replace(layout=[Station("S10"), Station("S20", ["R", "Pit"])], workers=staff)
    staffed = staffed.replace(setups=Setups({("A1", "A2"): 2}, {("A2", "A2"): 1}))
    helped = MEANT.replace(today=[{"task": "A1", "station": 1, "side": side, "helper": side == "R"} for side in "LR"])
    for line in (tractor_line(), MEANT, staffed, helped):
        line.save(path := tmp_path / f"line{extension}")
        assert content(read(path)) == content(line)


def test_the_tractor_example_has_a_valid_balance_of_today():
    line = tractor_line()
    assert check(line.replace(cycle_time=line.takt), line.today) == []


def test_the_plant_workbooks(shared):
    truck = read(shared / "plant/truck.xlsx", columns={"Weighted time (sec)": "ignore"})
    assert content(truck, "today") == content(read(shared / "plant/truck.json"))
    cab, meant = read(shared / "plant/cab.xlsx"), read(shared / "plant/cab.json")

    def rules(line):
        """The JSON has other names, and bin space in tenths of a metre."""
        tenths = {7: 10}
        return {
            (rule.kind, rule.named_places, getattr(rule, "count", getattr(rule, "min", 0)), frozenset(rule.tasks))
            if not isinstance(rule, Capacity)
            else frozenset(
                (key, round(value * tenths.get(rule.max, 1))) for key, value in (rule.amounts | {"": rule.max}).items()
            )
            for rule in line.restrictions
        }

    assert (cab._mix[:2], set(cab.precedence), rules(cab)) == (meant._mix[:2], set(meant.precedence), rules(meant))
    today = read_balance(shared / "plant/cab.today.json", cab).assignments
    assert list(cab.today.assignments) == sorted(today, key=lambda row: (row.station, row.side))
