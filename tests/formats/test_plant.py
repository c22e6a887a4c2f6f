"""Models, limits, tools, distances, shifts and today's balance, as different plants type them."""

import re

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from talbp import Capacity, Closed, Distance, Fixed, Forbidden, InputWarning, Tool, ToolsPerStation
from talbp.formats import read, read_balance

ROWS = [
    ["A", 4, 6, "L", None, "1L", 2, "Hoist", 2.5, None, None, "x", None],
    ["B", 5, None, "R", None, "1R", 1, None, 1, None, "2R", None, 3],
    ["C", 3, 3, "E", None, "1L", 1, "Drill, hoist", 0, None, None, None, None],
    ["D", 2, 8, "E", "B", "3R", 1, "Drill", 4, "A: 2", None, None, 0.5],
]
# For each plant: its headers, and its three small sheets.
PLANTS = {
    "English": (
        "Op No.|Van time [s]|Bus time [s]|Side|Must follow|Current station|Order in station|Equipment|Ergonomic points"
        "|At least stations after|Not at|Pinned|Cost to move",
        ("Product mix", "Product", "Mix %"),
        ("Equipment list", "Equipment", "Qty"),
        ("Planning", "Shift length (min)", "Break time (min)", "Units per shift", "Ergo points limit"),
    ),
    "terse": (
        "ID|Van (s)|Bus (s)|L/R|Pred|WS|Seq|Machine|Weight (kg)|Min distance after|Forbidden|Locked|Move penalty",
        ("Sheet2", "Model", "Volume"),
        ("Sheet3", "Machine", "Count"),
        ("Sheet4", "Minutes per shift", "Lunch (min)", "Demand", "Weight per operator (kg)"),
    ),
    "German": (
        "Vorgang|Zeit Van (s)|Zeit Bus (s)|Seite|Vorgänger|Station|Reihenfolge|Betriebsmittel|Ergonomiepunkte"
        "|Mindestabstand nach|Verbotene Stationen|Fixiert|Umzugskosten",
        ("Varianten", "Variante", "Anteil"),
        ("Werkzeuge", "Werkzeug", "Anzahl"),
        ("Rahmendaten", "Schichtdauer (min)", "Pausen (min)", "Bedarf pro Schicht", "Max. Ergonomiepunkte"),
    ),
    "French": (
        "Tâche|Temps Van (s)|Temps Bus (s)|Côté|Antécédents|Poste|Ordre|Outil|Cotation ergo"
        "|Postes minimum après|Postes interdits|Verrouillé|Coût de déplacement",
        ("Modèles", "Modèle", "Part"),
        ("Outils", "Outil", "Disponibles"),
        ("Ligne", "Durée de l'équipe (min)", "Pauses (min)", "Demande par équipe", "Cotation ergo maximale"),
    ),
    "Spanish": (
        "Tarea|Tiempo Van (s)|Tiempo Bus (s)|Lado|Predecesoras|Estación|Secuencia|Herramienta|Espacio (m)"
        "|Mín. estaciones después|Estaciones prohibidas|Bloqueada|Coste de traslado",
        ("Modelos", "Modelo", "Porcentaje"),
        ("Herramientas", "Herramienta", "Cantidad"),
        ("Datos", "Duración del turno (min)", "Descansos (min)", "Demanda por turno", "Espacio por lado (m)"),
    ),
    "Chinese": (
        "工序|Van工时(秒)|Bus工时(秒)|方位|紧前工序|工位|顺序|工具|负荷|之后最小工位距离|禁止工位|锁定|移动成本",
        ("车型", "车型", "比例"),
        ("工具", "工具", "数量"),
        ("参数", "班次时间(分钟)", "休息时间(分钟)", "每班需求", "负荷上限"),
    ),
}
PLAIN = [["Task", "Time Van", "Time Bus", "Pred"], ["A", 4, 6], ["B", 5, None, "A"]]
MIX = {"Van": (3, {"A": 4, "B": 5}), "Bus": (1, {"A": 6, "B": 0})}


def mix(line):
    return {
        model.name: (weight, dict(model.times)) for model, weight in zip(line.models, line._mix.weights, strict=True)
    }


def blocks(plant):
    _, (models, *model_headers), (tools, *tool_headers), (values, *labels) = PLANTS[plant]
    return {
        models: [model_headers, ["Van", 75], ["Bus", 25]],
        tools: [tool_headers, ["Hoist", 1], ["Drill", None]],
        values: [list(pair) for pair in zip(labels, [480, 30, 2700, 6.5], strict=True)],
    }


@pytest.mark.parametrize("plant", PLANTS)
@settings(max_examples=6, phases=[Phase.generate])
@given(
    rows=st.permutations(ROWS),
    columns=st.permutations(range(1, len(ROWS[0]))),
    where=st.sampled_from(["sheets", "one sheet", "above", "below", "beside"]),
)
def test_the_same_plant_however_it_is_typed(tmp_path_factory, write_sheets, plant, rows, columns, where):
    table = [[row[column] for column in (0, *columns)] for row in (PLANTS[plant][0].split("|"), *rows)]
    stack = [row for block in blocks(plant).values() for row in (*block, [])]
    beside = [[*left, None, *right] for left, right in zip(table + [[None] * len(ROWS[0])] * 8, stack, strict=True)]
    sheets = {
        "sheets": blocks(plant) | {"Work": table},
        "one sheet": {"Work": table, "More": stack},
        "above": {"Work": stack + table},
        "below": {"Work": [*table, [], *stack]},
        "beside": {"Work": beside},
    }[where]
    line = read(write_sheets(tmp_path_factory.getbasetemp() / "plant.xlsx", sheets))
    assert mix(line) == {"Van": (3, {"A": 4, "B": 5, "C": 3, "D": 2}), "Bus": (1, {"A": 6, "B": 0, "C": 3, "D": 8})}
    assert set(line.precedence) == {("A", "D"), ("B", "D")}
    distance, forbidden, capacity, tool = line.restrictions
    assert (distance, forbidden) == (Distance("A", "D", 2), Forbidden("B", "2R"))
    assert (capacity.max, capacity.amounts) == (6.5, {"A": 2.5, "B": 1, "D": 4})
    assert (tool.name, tool.count, set(tool.tasks)) == ("Hoist", 1, {"A", "C"})
    assert [row[:3] for row in line.today.assignments] == [("C", 1, "L"), ("A", 1, "L"), ("B", 1, "R"), ("D", 3, "R")]
    assert (line.today.ordered, line.locked, line.move_costs) == (True, ("A",), {"B": 3, "D": 0.5})
    assert (line.takt, line.unit) == (10, "s")


MODELS = {
    "fractions": {"S": PLAIN, "M": [["Variant", "Take rate"], ["Van", 0.75], ["Bus", 0.25], ["Total", 1]]},
    "per cents": {
        "S": PLAIN,
        "M": [["No.", "Model", "Description", "Share"], [1, "Van", "short", "75%"], [2, "Bus", "long", "25 %"]],
    },
    "shares first": {"S": PLAIN, "M": [["Share", "Model"], [3, "Van"], [1, "Bus"]]},
    "a blank row": {"S": PLAIN, "M": [["Model", "Share"], ["Van", 3], [], ["Bus", 1]]},
    "names above the times": {
        "S": [["Task", "Van", "Bus", "Pred"], ["ID", "Time", "Time"], *PLAIN[1:]],
        "Models": [["Van", 3], ["Bus", 1]],
    },
    "no header": {"S": PLAIN, "Variants": [["Van", 3], ["Bus", 1]]},
    "under a title": {"S": PLAIN, "More": [["Models"], ["Van", 3], ["Bus", 1]]},
    "across": {"S": PLAIN, "More": [["Model", "Van", "Bus"], ["Share", 3, 1]]},
    "a row above": {"S": [["Take rate", 0.75, 0.25], *PLAIN]},
    "a row below the header": {"S": [PLAIN[0], ["Share", 0.75, 0.25], *PLAIN[1:]]},
    "a row at the end": {"S": [*PLAIN, ["Volume", 30, 10]]},
    "two header rows": {
        "S": [["Task", "Time (s)", None, "Pred"], [None, "Van", "Bus"], *PLAIN[1:]],
        "Models": [["Van", 3], ["Bus", 1]],
    },
    "a mean beside": {
        "S": [[*PLAIN[0], "Weighted time"], ["A", 4, 6, None, 4.5], [*PLAIN[2], 3.75]],
        "Models": [["Van", 3], ["Bus", 1]],
    },
}


@pytest.mark.parametrize("case", MODELS)
def test_lists_of_models(save, case):
    assert mix(read(save(MODELS[case]))) == MIX


def test_models_whose_names_are_parts_of_each_other_or_units(save):
    rows = [["Task", "Time S (s)", "Time S Plus (s)", "Time (A) (s)", "Pred"], [1, 2, 3, 4]]
    line = read(save({"S": rows, "Models": [["S", 1], ["Model A", 1], ["S Plus", 1]]}))
    assert [model.times["1"] for model in line.models] == [2, 4, 3]


def test_marks_say_which_models_need_a_task(save):
    rows = [["Task", "Time", "Van", "Bus", "Pred"], ["A", 4, 1, 1], ["B", 5, "x", 0, "A"]]
    line = read(save({"S": rows, "Models": [["Van", 3], ["Bus", 1]]}))
    assert mix(line) == {"Van": MIX["Van"], "Bus": (1, {"A": 4, "B": 0})}


def test_counts_say_how_often_a_model_needs_a_task(save):
    rows = [["Task", "Time", "V", "B", "Pred"], ["A", 12, 1, 2], ["B", 5, 1, 0, "A"]]
    line = read(save({"S": rows, "M": [["Code", "Model", "Share"], ["V", "Van", 3], ["B", "Bus", 1]]}))
    assert mix(line) == {"Van": (3, {"A": 12, "B": 5}), "Bus": (1, {"A": 24, "B": 0})}


def test_flags_give_the_models_or_pick_one(save, refusal):
    assert "--model 'Time Van=1'" in refusal({"S": PLAIN})
    assert mix(read(save({"S": PLAIN}), models={"Time Van": "75%", "Bus": 0.25})) == MIX
    assert mix(read(save("Task,Van,Bus,Pred\nA,4,6,\nB,5,,A\n"), models={"Van": 3, "@C": 1})) == MIX
    assert read(save(MODELS["fractions"]), models={"Van": 1, "Bus": 1})._mix.weights == [1, 1]
    line = read(save(MODELS["fractions"]), time_column="Time Van")
    assert (line.models, line.work) == ((), 9)
    assert [task.time for task in read(save(MODELS["fractions"]), time_column="Time Bus").tasks] == [6, 0]


def one_column(header, *cells, **sheets):
    return {
        "S": [
            ["Task", "Time (s)", "Pred", header],
            *([task, 4, None, cell] for task, cell in zip("ABC", cells, strict=True)),
        ],
        **sheets,
    }


@pytest.mark.parametrize(
    ("header", "cell", "rules", "arcs"),
    [
        ("Min stations after", "A: 2", [Distance("A", "C", 2)], ["AC"]),
        ("Max stations from", "A: 1; B = 0", [Distance("A", "C", 0, 1), Distance("B", "C", 0, 0)], []),
        ("Max stations after", "A, B (3)", [Distance("A", "C", 0, 3), Distance("B", "C", 0, 3)], ["AC", "BC"]),
        ("Min stations before", "A: 1 station", [Distance("C", "A", 1)], ["CA"]),
        ("Not at", "1, 3-4", [Forbidden("C", "1,3-4")], []),
    ],
)
def test_distances_and_forbidden_stations(save, header, cell, rules, arcs):
    line = read(save(one_column(header, None, "-", cell)))
    assert (list(line.restrictions), list(map("".join, line.precedence))) == (rules, arcs)


def test_a_column_restricts_only_with_a_limit(save):
    path = save(one_column("Weight", "2 kg", None, "1.5 kg"))
    assert (read(path).restrictions, read(path).extras) == ((), {"Weight": {"A": "2 kg", "C": "1.5 kg"}})
    assert read(path, limits={"weight": "3"}).restrictions == (Capacity("Weight", 3, {"A": 2, "C": 1.5}),)
    mixed = read(save(one_column("Weight", 2, 1, 1, Limits=[["What", "Value"], ["Weight", 3], ["Cycle time", 9]])))
    assert (mixed.restrictions[0].max, mixed.cycle_time) == (3, 9)
    listed = save(one_column("Weight", 2, 1, 1, Limits=[["Resource name", "Limit"], ["Weight", 3]]))
    assert [read(listed, limits=flag).restrictions[0].max for flag in (None, {"Weight": 5})] == [3, 5]


def test_a_row_of_units_keeps_the_header_of_a_limited_column(save):
    line = read(save("Max bins,3\nTask,Time,Pred,Bins,Weight\n-,s,,-,kg\nA,4,,2,7\n"), limits={"Weight": 9})
    assert [rule.name for rule in line.restrictions] == ["Bins", "Weight"]


def test_values_above_an_empty_table_are_no_tasks(refusal):
    assert "no tasks" in refusal("Line speed,4\nFloor space,80\n\nTask,Time\n")


@pytest.mark.parametrize("gap", ["", "\n"])
def test_tasks_that_sound_like_values_are_tasks(save, gap):
    names = ["Rest", "Break edges", "Check max torque", "Overload test", "Demand"]
    line = read(save("Task,Time\nFit nut,4\n" + gap + "".join(f"{name},5\n" for name in names)), in_order=True)
    assert [task.id for task in line.tasks] == ["Fit nut", *names]


def test_no_list_is_seen_among_the_tasks(save):
    assert read(save("Task,Time\n1,4\nOptions,\n2,5\n3,6\n"), in_order=True).work == 15
    line = read(
        save("Task,Time,Pred,Tool,Fixed station\nA,4,,Torque tool,2L\nB,5,,Saw,3\nC,6,,Machine,\nD,7,,Vice,4\n")
    )
    assert [rule.task for rule in line.restrictions] == ["A", "B", "D"]


def test_remarks_and_old_plans_restrict_nothing(save):
    rows = [
        ["Task", "Time", "Pred", None, "Remark", "Torque"],
        [1, 4, None, None, "max torque", 25],
        [2, 5, 1, None, "ok", 9],
    ]
    line = read(save({"Product": rows, "Summary": [["Cycle time", 9], ["Stations", 1]]}))
    assert (line.restrictions, line.cycle_time, line.stations) == ((), None, None)


def test_tools(save):
    cells = ("Saw + drill", "none", "Drill")
    assert read(save(one_column("Tool", *cells))).restrictions == ()
    per_station = ToolsPerStation(1, {"Saw": ["A"], "drill": ["A", "C"]})
    assert read(save(one_column("Tool", *cells)), tools_per_station=1).restrictions == (per_station,)
    assert read(save(one_column("Tool", *cells, Line=[["Tools per station", 1]]))).restrictions == (per_station,)
    counts = [["Tool", "Available"], ["Drill", 1], ["Saw", "unlimited"]]
    assert read(save(one_column("Offer", "Drill", "Saw", "Drill", Tools=counts))).restrictions == (
        Tool("Drill", 1, ["A", "C"]),
    )
    stock = one_column("Tool", *cells, Stock=[["Item", "On hand"], ["Saw", 1]], Parts=[["Item", "Qty"], ["Nut", 4]])
    assert read(save(stock)).restrictions == (Tool("Saw", 1, ["A"]),)
    by_tool = [["Tool", "Count", "Tasks"], ["Drill", 2, "B, C"]]
    assert read(save(one_column("Remark", 7, 8, 9, Tools=by_tool))).restrictions == (Tool("Drill", 2, ["B", "C"]),)


@pytest.mark.parametrize(
    ("values", "takt"),
    [
        ([["Shift time (h)", 8], ["Breaks (min)", 30], ["Demand", 450]], 60),
        ([["Shift length", "8:00"], ["Lunch break", "0:20"], ["Breaks", "10 min"], ["Customer demand", 450]], 60),
        ([["Shift time", 480, "min"], ["Daily demand", 960], ["Shifts per day", 2]], 60),
        ([["Parameter", "Unit", "Value"], ["Shift time", "h", 8], ["Demand", "pcs", 480]], 60),
        ([["Shift time (min)", "Breaks", "Demand"], [480, 30, 450]], 60),
        ([["Shift (min)", 480], ["Breaks (min)", 30], ["Available time (min)", 450], ["Demand", 450]], 60),
        ([["Shift time (min)", 480], ["Number of breaks", 2], ["Break length (min)", 15], ["Demand", 450]], 60),
        ([["Gross shift time (min)", 480], ["Planned breaks (min)", 30], ["Cabs per shift", 450]], 60),
        ([["Shift time (min)", 500], ["Lunch (min)", 30], ["Break 1", 10], ["Team meeting", 10], ["Demand", 450]], 60),
        ([["Shift start", "22:00"], ["Shift end", "6:00"], ["Breaks", "2 x 15 min"], ["Units per shift", 450]], 60),
        ([["Shift (h)", 8], ["Demand", 450], [], ["Break", "Minutes"], ["Morning", 10], ["Lunch", 20]], 60),
        ([["Shift time (min)", 500], ["Availability", "90%"], ["Demand per shift", 450]], 60),
        ([["Shift time (h)", 7.5], ["Demand (JPH)", 60]], 60),
        ([["UPH", 48], ["OEE", 0.8]], 60),
        ([["Shift", 2], ["Demand", 450]], None),
    ],
)
def test_the_takt(save, values, takt):
    assert read(save(one_column("Remark", 7, 8, 9, Line=values))).takt == takt


@pytest.mark.parametrize(("cell", "overload"), [(20, 20), ("20%", 20), ("0.5%", 0.5)])
def test_the_overload(save, cell, overload):
    assert read(save(MODELS["no header"] | {"Line": [["Overload", cell]]})).overload == overload


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        (["Glass R", "Trim-L", "Trim (right)"], ["Trim", "Glass"]),
        (["ST020R", "ST010L", "ST010R"], ["ST010", "ST020"]),
        (["20R", "10L", "10R"], ["10", "20"]),
    ],
)
def test_stations_with_names(save, cells, names):
    rows = [["Task", "Time", "Side", "Pred", "Station", "Fixed station"], ["C", 4, "E", "A", cells[0], names[1]]]
    rows += [["A", 4, "E", None, cells[1], cells[1]], ["B", 4, "E", None, cells[2]]]
    line = read(path := save({"S": rows, "Line": [["Closed stations", names[1] + " L"]]}))
    assert [row[:3] for row in line.today.assignments] == [("C", 2, "R"), ("A", 1, "L"), ("B", 1, "R")]
    assert line.today.names == {"1": names[0], "2": names[1]}
    assert line.restrictions == (Fixed("C", 2), Fixed("A", "1L"), Closed(2, "L"))
    assert read_balance(path, line) == line.today


def test_the_order_of_named_stations(save):
    with pytest.warns(InputWarning, match="in the order Roof, Door"):
        read(save(one_column("Station", "Roof", "Door", "Roof")))
    line = read(save(one_column("Station", "Roof", "Door", "Roof", Route=[["Station"], ["Door"], ["Wash"], ["Roof"]])))
    assert [row.station for row in line.today.assignments] == [3, 1, 3]


def test_today_on_another_sheet_and_in_a_yamazumi(save):
    line = read(save(one_column("Locked", "yes", "no", None, Now=[["Station", "Tasks"], [1, "B, A"], [2, "C"]])))
    assert ([row[:2] for row in line.today.assignments], line.locked) == ([("B", 1), ("A", 1), ("C", 2)], ("A",))
    line = read(
        save("Task,Pred,Station 1,Station 2\nA,,4,\nB,A,,5\n"),
        columns=dict.fromkeys(["Station 1", "Station 2"], "station-time"),
    )
    assert [row[:2] for row in line.today.assignments] == [("A", 1), ("B", 2)]


def test_locks_count_in_the_workbook_of_the_line_only(save):
    now = [["Task", "Station", "Locked", "Move cost"], ["A", 1, "yes", 2], ["B", 1], ["Gone", 2, "yes", 3]]
    line = read(save(one_column("Remark", 7, 8, 9, Now=now)))
    assert (line.locked, line.move_costs, len(line.today.assignments)) == (("A",), {"A": 2}, 3)


def test_a_yamazumi_as_a_balance_of_its_own(save):
    balance = read_balance(
        save("Task,Station 1,Station 2\nA,4,\nB,,5\nTotal,4,5\n"), read(save({"S": PLAIN}), models={"Van": 1, "Bus": 1})
    )
    assert [row[:2] for row in balance.assignments] == [("A", 1), ("B", 2)]


def test_a_sequence_with_a_gap_is_left_out(save):
    with pytest.warns(InputWarning, match="task B has no number"):
        assert not read(save("Task,Time,Pred,Station,Order\nA,4,,1,2\nB,5,A,1,\n")).today.ordered


REFUSED = {
    "no column": ({"S": PLAIN, "M": [["Model", "Share"], ["Van", 1], ["Cab", 1]]}, "cell A3: the model 'Cab' has no"),
    "negative share": ({"S": PLAIN, "M": [["Model", "Share"], ["Van", -1], ["Bus", 1]]}, "cell B2: .*negative"),
    "no share": ({"S": PLAIN, "M": [["Model", "Share"], ["Van", 1], ["Bus"]]}, "cell B3: .*missing"),
    "model twice": ({"S": PLAIN, "M": [["Model", "Share"], ["Van", 1], ["van", 1]]}, "cell A3"),
    "no time at all": (
        {"S": [*PLAIN, ["C", None, None, "A"]], "Models": [["Van", 1], ["Bus", 1]]},
        "cell B4: .*missing",
    ),
    "negative amount": (
        one_column("Load", 1, -2, 1, Line=[["Max load", 3]]),
        "cell D3: the Load of task B is negative",
    ),
    "other units": (one_column("Length (cm)", 1, 2, 1, Line=[["Max length (m)", 3]]), "cell B1: .*different units"),
    "no tool": (one_column("Tool", "Saw", "", "", Tools=[["Tool", "Count"], ["Saw", 0]]), "cell B2: .*at least 1"),
    "unknown task": (one_column("Min stations after", None, None, "Z: 2"), "cell D4: .*unknown task 'Z'"),
    "no task": (one_column("Min stations after", None, None, 2), "cell D4: .*as in 550: 2"),
    "min above max": ("Task,Time,Min stations after,Max stations from\nA,1,,\nB,1,A: 3,A: 2\n", "cell D3: .*above"),
    "not a place": (one_column("Not at", None, "roof", None), "cell D3: the forbidden station of task B"),
    "neither yes nor no": (one_column("Locked", "yes", "maybe", None), "cell D3: .*not yes or no"),
    "negative cost": (one_column("Move cost", 1, -1, 1), "cell D3"),
    "a model too many": ({"S": PLAIN, "Models": [["Model", "Share"], ["Van", 1]]}, "'Time Bus' holds times"),
    "a slip in a tool": (one_column("Tool", "Hoist", "", "", Tools=[["Tool", "Count"], ["Hoyst", 1]]), "D2: .*Hoyst"),
    "a shift without a unit": (one_column("X", 7, 8, 9, Line=[["Shift time", 8], ["Demand", 9]]), "B1: .*no unit"),
    "tasks without a unit": ("Task,Time,Pred\nA,1,\n\nTakt time (s),60\n", "--unit min"),
    "a demand for a day": (one_column("X", 7, 8, 9, Line=[["Shift (h)", 8], ["Daily demand", 9]]), "Shifts per day"),
    "a takt and an OEE": (one_column("X", 7, 8, 9, Line=[["Takt", 60], ["OEE", "85%"]]), "may or may not allow"),
    "a bare share": (one_column("X", 7, 8, 9, Line=[["Overload", 0.2]]), "cell B1: .*as in 20%"),
    "no station": (one_column("Station", 1, 2, "soon"), "cell D4: the station of task C"),
    "long breaks": (one_column("X", 7, 8, 9, Line=[["Shift time (min)", 30], ["Breaks (min)", 30]]), "cell B1: breaks"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_faults_name_their_cell(refusal, case):
    assert re.search(REFUSED[case][1], refusal(REFUSED[case][0]))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"limits": {"Mass": 3}}, "no column 'Mass'"),
        ({"limits": {"Weight": "much"}}, "--limit Weight: "),
        ({"models": {"Van": 1}}, "--model Van: the model 'Van' has no column"),
        ({"tools_per_station": 2}, "no column names tools"),
    ],
)
def test_flags_that_do_not_fit(refusal, options, cause):
    assert cause in refusal(one_column("Weight", 7, 8, 9), **options)
