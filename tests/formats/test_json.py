"""A line's JSON, lines as dicts, and the schemas."""

import copy
import json
from pathlib import Path

import numpy as np
import pytest
from jsonschema import Draft202012Validator

import talbp
from support.lines import line_of, small_case
from talbp import (
    Assignment,
    Capacity,
    Distance,
    Forbidden,
    InputError,
    Line,
    Model,
    Result,
    Shift,
    Station,
    Task,
    Tool,
    ToolsPerStation,
    Worker,
)
from talbp.cli.schema import schema_of
from talbp.formats import read_balance
from talbp.model.balance import Balance, Placement

STORED = Path(__file__).with_name("stored")
TODAY = Balance((Placement("B", 1, "R"), Placement("A", 1, "L"), Placement("Z", 9)), ordered=True, names={"1": "Trim"})
LINE = Line(
    (Task("A", 0, "L", "Tür"), Task("B", 3), Task("C", 0)),
    (("A", "B"),),
    stations=4,
    restrictions=(
        Distance("A", "B", 2, 3),
        Distance("B", "C", max=1),
        Forbidden("A", "2L,4"),
        Capacity("ergonomic score", 35, {"A": 4, "B": 7.5}),
        Tool("lift assist", 2, ["A", "B"]),
        ToolsPerStation(2, {"overlock": ["A"], "lockstitch": ["B"]}),
    ),
    models=(Model("base", 6, {"A": 4, "C": 0}), Model("crew", 1, {"A": 6.5, "C": 2})),
    overload=20,
    today=TODAY,
    locked=("A",),
    move_costs={"B": 2.5},
    shift=Shift(480, 30, 45),
    unit="min",
    extras={"Zone": {"A": "roof", "C": 7}},
    name="cab",
)
LINE_SCHEMA = Draft202012Validator(schema_of("line"))


def everything(line):
    return line, line.today, line.unit, line.extras, line.name


def changed(path, value):
    data = inner = copy.deepcopy(LINE.to_dict())
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    return data


def test_the_stored_file_of_version_2_opens():
    assert everything(talbp.read(STORED / "line-2.json")) == everything(LINE)


def test_a_file_and_a_dict_hold_everything(tmp_path):
    LINE.save(tmp_path / "line.json")
    data = LINE.to_dict()
    assert json.loads((tmp_path / "line.json").read_text("utf-8")) == data
    assert everything(Line.from_dict(data)) == everything(LINE)
    assert data == LINE.to_dict()
    assert read_balance(tmp_path / "line.json", LINE) == TODAY


def test_version_1_is_written_as_it_was_wherever_it_suffices(tmp_path):
    line = talbp.read(STORED / "line-1.json")
    line.save(tmp_path / "line.json")
    assert (tmp_path / "line.json").read_bytes() == (STORED / "line-1.json").read_bytes()
    assert line.replace(unit="s", extras={"Zone": {"A1": "roof"}}).to_dict()["version"] == 1
    assert line.replace(restrictions=[Forbidden("A1", 1)]).to_dict()["version"] == 2


def test_every_line_comes_back_and_fits_the_schema():
    for line in [LINE, *map(small_case, range(100))]:
        LINE_SCHEMA.validate(data := line.to_dict())
        assert Line.from_dict(data) == line


def test_a_dict_may_hold_tuples_and_arrays():
    data = {"tasks": ({"id": np.int64(1), "time": np.float32(2.5)}, {"id": 2, "time": 1}), "arcs": np.array([[1, 2]])}
    assert Line.from_dict(data) == Line([Task("1", 2.5), Task("2", 1)], [("1", "2")], sides=1)


@pytest.mark.parametrize("extra", [{}, {"Description": "Fit"}])
def test_a_model_that_is_left_out_takes_the_plain_time_or_skips_the_task(extra):
    tasks = [{"id": "A", "times": {"x": 4}}, {"id": "B", "time": 3, "times": {"y": 5}}, {"id": "C", "time": 2}]
    models = [{"name": "x", "share": "60%"}, {"name": "y", "share": 40}]
    line = Line.from_dict({"models": models, "precedence": [["A", "B"]], "tasks": [task | extra for task in tasks]})
    assert [model.times for model in line.models] == [{"A": 4, "B": 3, "C": 2}, {"A": 0, "B": 5, "C": 2}]


@pytest.mark.parametrize(
    "wrap",
    [
        lambda tasks: {"operations": tasks},
        lambda tasks: {"Arbeitsgänge": tasks},
        lambda tasks: {"line": {"tasks": tasks}},
        lambda tasks: {"data": {"steps": tasks}},
    ],
)
def test_the_tasks_may_stand_under_another_key(wrap):
    assert Line.from_dict(wrap([{"id": "A", "time": 2}])) == line_of("A2", sides=1)


@pytest.mark.parametrize(
    ("path", "value", "place", "cause", "breaks_schema"),
    [
        (["restrictions", 0, "min"], 4, "restrictions[0]", "above the greatest", False),
        (["restrictions", 0, "max"], 1.5, "restrictions[0]", "must be a whole number, not 1.5", True),
        (["restrictions", 1], {"kind": "distance", "tasks": ["A", "B"]}, "restrictions[1]", 'needs a "min"', False),
        (["restrictions", 2, "stations"], ["left"], "restrictions[2]", "is not a station", False),
        (["restrictions", 3, "amounts", "A"], -1, "restrictions[3]", "is negative", True),
        (["restrictions", 3, "amounts", "Z"], 0, "restrictions[3]", "'Z' is an unknown task", False),
        (["restrictions", 3, "limit"], 3, "restrictions[3]", "the keys are name, max, at and amounts", True),
        (["restrictions", 4, "count"], 0, "restrictions[4]", "must be at least 1", True),
        (["restrictions", 5, "tools"], ["A"], "restrictions[5]", "must be an object", True),
        (["restrictions", 5, "kind"], "magic", "restrictions[5]", "not one of", True),
        (["models", 1, "share"], -1, "models[1]", "is negative", True),
        (["models"], [], "models", "must list them", False),
        (["tasks", 0, "times", "crwe"], 1, "tasks[0]", "the models are base, crew", False),
        (["tasks", 2, "times", "crew"], "long", "tasks[2]", "'long', not a number", True),
        (["tasks", 1, "opertion"], "Axle", "tasks", "did you mean 'operation'", True),
        (["overload"], -5, "overload", "negative", True),
        (["shift", "breaks"], 500, "shift", "leave nothing", False),
        (["locked"], ["Z"], "locked[0]", "unknown task", False),
        (["today", "assignments", 1, "station"], "x", "today.assignments[1]", "is not a station", False),
        (["today", "assignments", 1, "helpr"], True, "today.assignments[1]", "did you mean 'helper'", True),
        (["setups"], {"forward": [["A", "B", -1]]}, "setups.forward[0]", "is negative", True),
        (["setups"], {"forward": [["A", "B", 1], ["A", "B", 2]]}, "setups", "given as 1 and as 2", False),
        (["workers"], [{"name": "W", "time_factr": 2}], "workers[0]", "did you mean 'time_factor'", True),
        (["restriction"], [], "restriction", "did you mean 'restrictions'", True),
        (["takt"], 60, "takt", "may change the answer", True),
        (["version"], 4, "version", "upgrade talbp", True),
    ],
)
def test_a_fault_is_refused_with_its_place(path, value, place, cause, breaks_schema):
    with pytest.raises(InputError) as caught:
        Line.from_dict(changed(path, value))
    (fault,) = caught.value.faults
    assert fault.place == place
    assert cause in fault.cause
    assert LINE_SCHEMA.is_valid(changed(path, value)) != breaks_schema


def test_a_model_with_no_time_is_refused():
    data = LINE.to_dict()
    data["models"].append({"name": "van", "share": 1})
    with pytest.raises(InputError, match=r"models\[2\]: no task has a time for the model 'van'"):
        Line.from_dict(data)


def paths(value, path=()):
    if path:
        yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from paths(value[key], (*path, key))


def test_nonsense_anywhere_is_refused_or_read_but_never_crashes():
    refused = 0
    for path in paths(LINE.to_dict()):
        for value in None, True, -1, float("nan"), 10**30, "", "x", [], [[]], {}, {"A": {}}:
            try:
                Line.from_dict(changed(path, value)).to_dict()
            except InputError:
                refused += 1
    assert refused > 700


def test_a_sequence_orders_the_rows_of_a_balance(tmp_path):
    rows = [{"task": task, "station": 1, "side": "L", "sequence": number} for task, number in [("A", 20), ("B", 10)]]
    (tmp_path / "today.json").write_text(json.dumps({"assignments": rows, "operator_limit": 2}))
    balance = read_balance(tmp_path / "today.json", LINE)
    assert balance == Balance((Placement("B", 1), Placement("A", 1)), operator_limit=2, ordered=True)


def test_the_schemas_are_schemas():
    for schema in schema_of("line"), schema_of("result"):
        Draft202012Validator.check_schema(schema)


def test_the_result_schema_describes_every_key_that_is_written():
    schema, statuses = schema_of("result"), set()
    results = [talbp.solve(small_case(seed), iterations=5, threads=1).to_dict() for seed in range(40)]
    for data in [*results, json.loads((STORED / "balance-1.json").read_text())]:
        Draft202012Validator(schema).validate(data)
        assert data.keys() <= schema["properties"].keys()
        statuses.add(data["status"])
    assert {"optimal", "infeasible"} <= statuses
    assert not Draft202012Validator(schema).is_valid(results[0] | {"status": "good"})


def test_the_shared_lines_read_and_come_back(shared):
    for path in [*sorted(shared.glob("data/knots/*.json")), shared / "plant" / "truck.json"]:
        line = talbp.read(path)
        assert Line.from_dict(line.to_dict()) == line
    LINE_SCHEMA.validate(json.loads(path.read_text()))


def test_a_result_holds_helpers_workers_and_the_names_of_stations():
    tasks, workers = [Task("A", 4, crew=2)], [Worker("Ann"), Worker("Bo", 1.5)]
    line = Line(tasks, layout=[Station("ST10", ["L", "Under"])], workers=workers)
    rows = (Assignment("A", 1, "L", 0, 4, worker="Ann"), Assignment("A", 1, "Under", 0, 6, True, "Bo"))
    result = Result(line=line, status="feasible", assignments=rows, cycle_time=6, station_limit=1)
    data = result.to_dict()
    Draft202012Validator(schema_of("result")).validate(data)
    assert data["assignments"][1] == rows[1]._asdict() | {"station_name": "ST10", "helper": True, "worker": "Bo"}
    assert Result.from_dict(line, data) == result and talbp.check(line, data) == []


def test_a_balance_may_name_its_stations_but_not_against_their_numbers():
    line = Line([Task("A", 4)], layout=[Station("ST10"), Station("ST20")])
    balance = read_balance(b'[{"task": "A", "station": "ST20 R"}]', line, name="today.json")
    assert balance.assignments == (Placement("A", 2, "R"),)
    with pytest.raises(InputError, match="task A is in station 1, but 'ST20' is station 2"):
        read_balance(b'[{"task": "A", "station": 1, "side": "L", "station_name": "ST20"}]', line, name="today.json")
