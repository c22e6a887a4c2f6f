"""Tables without the usual header, forms, instructions, and the flags that the messages suggest."""

import re
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from talbp import InputError, InputWarning
from talbp.formats import read

LINE = "1:4E 2:5.5E 3:6E | 1>3 2>3"
TASKS = [
    ["No.", "Operation", "Time", "Predecessors"],
    [1, "Fit nut", 4],
    [2, "Fit bolt", 5.5],
    [3, "Tighten", 6, "1, 2"],
]
HEADER_WORDS = [
    "CT-3",
    "Time",
    "Start",
    "End",
    "Next",
    "Side A",
    "T",
    "ID-1",
    "Pred",
    "From",
    "To",
    "KA-11",
    "Station 2",
]

SAME = {
    "rows that show 0": {"S": [*TASKS, [None, None, 0], [0, 0, 0], [None, None, "-"], ["Total", None, 15.5]]},
    "rows with a serial number": {"S": [*TASKS, [4], [5, None, 0], ["Total", None, 15.5]]},
    "rows with formulas": {"S": [*TASKS, [None, None, "=E5*2"]]},
    "instructions in prose": {"Info": [["Give: id, name, time, predecessors."], ["Then save."]], "S": TASKS},
    "instructions as a table": {"S": TASKS, "Sheet2": [["Task", "Time", "Predecessors"], ["any", "seconds", "a list"]]},
    "instructions with a sample": {"How to use": [TASKS[0], [9, "Sample", 1]], "S": TASKS},
    "instructions by column": {"Columns": [["Task", "a number"], ["Time", "in seconds"]], "S": TASKS},
    "ids under an unknown header": {
        "S": [["Operation", "Rhif", "Time", "Pred"], *([r[1], r[0], *r[2:]] for r in TASKS[1:])]
    },
    "names without a header": {"S": [["No.", None, "Time", "Pred"], *TASKS[1:]]},
    "times under their stations": "No.,Pred,Station 1,Station 2\n1,,4,\n2,,5.5,0\n3,1 2,,6\nTotal,,9.5,6\n",
    "running sums": "No.,Name,Time,Pred,Qty,Sum\n1,a,4,,1,4\n2,b,5.5,,1,9.5\n3,c,6,1 2,1,15.5\n,,0.000,,1,15.5\n",
    "times under a spanning header": "No.,Pred,Station,\n,,1,2\n1,,4,\n2,,5.5,\n3,1 2,,6\n",
    "times under names": "No.,Pred,Trim,Final\n1,,4,\n2,,5.5,\n3,1 2,,6\n",
    "times under their operators": "No.,Pred,OP10,OP20,OP30\n1,,4,,\n2,,,5.5,\n3,1 2,,,6\n",
}


@pytest.mark.parametrize("case", SAME)
def test_the_same_line(save, brief, case):
    assert brief(read(save(SAME[case]))) == LINE


def test_names_need_no_header(save):
    line = read(
        save({"S": [[], [None, None, "r1", "Time"], [None, "Fit nut", 3, 4], [None, "Fit bolt", 4, 5]]}), in_order=True
    )
    assert [(task.id, task.time, task.name) for task in line.tasks] == [("1", 4, "Fit nut"), ("2", 5, "Fit bolt")]
    assert line.precedence == (("1", "2"),)


@settings(max_examples=60)
@given(
    times=st.lists(st.integers(10, 99), min_size=2, max_size=6),
    prefix=st.sampled_from(["", "T", "CT-"]),
    columns=st.permutations(["time", "side", "predecessors", "name"]),
    title=st.sampled_from(["", "Door line\n", "# id and time\n\n"]),
    by_letter=st.booleans(),
)
def test_no_task_is_lost_without_a_header(tmp_path_factory, times, prefix, columns, title, by_letter):
    rows = []
    for at, time in enumerate(times):
        cells = {
            "time": time,
            "side": "LRE"[at % 3],
            "predecessors": f"{prefix}{at}" if at else "",
            "name": "Fit side panel",
        }
        rows.append(",".join(map(str, [f"{prefix}{at + 1}", *map(cells.get, columns)])))
    path = tmp_path_factory.getbasetemp() / "bare.csv"
    path.write_text(title + "\n".join(rows) + "\n")
    roles = {"@A": "id", "@" + "BCDE"[columns.index("time")]: "time"} if by_letter else None
    with pytest.warns(InputWarning, match="there is no header"):
        line = read(path, columns=roles)
    assert [(task.time, task.side) for task in line.tasks] == [(time, "LRE"[at % 3]) for at, time in enumerate(times)]
    assert line.precedence == tuple((f"{prefix}{at}", f"{prefix}{at + 1}") for at in range(1, len(times)))


def test_letters_find_a_header_under_a_title(save, brief):
    rows = [["Door line"], ["Gweithred", "Amser"], [1, 4], [2, 5.5], [3, 6]]
    line = read(save({"S": rows, "Arcs": [["From", "To"], [1, 3], [2, 3]]}), columns={"@A": "id"}, time_column="@B")
    assert brief(line) == LINE


def test_a_first_task_without_a_time_is_not_taken_for_the_header(refusal):
    assert "cell B1" in refusal("1,,L\n2,5,R\n", columns={"@A": "id", "@B": "time"})


@settings(max_examples=40)
@given(ids=st.lists(st.sampled_from(HEADER_WORDS), min_size=3, max_size=5, unique=True), corner=st.booleans())
def test_the_ids_of_a_matrix_may_look_like_headers(tmp_path_factory, write_sheets, ids, corner):
    grid = [[task, *(int(later == at + 1) for later in range(len(ids)))] for at, task in enumerate(ids)]
    sheets = {"Work": [["Element", "Duration"], *([task, 5] for task in ids)]}
    sheets["Grid" if corner else "Matrix"] = [["Task \\ Successor" if corner else "Task", *ids], *grid]
    line = read(write_sheets(tmp_path_factory.getbasetemp() / "grid.xlsx", sheets))
    assert (line.work, line.precedence) == (5 * len(ids), tuple(pairwise(ids)))


@pytest.mark.parametrize(
    "options",
    [
        {"columns": {"Hand (s)": "time", "Walk (min)": "time"}},
        {"columns": {"Walk (min)": "time"}, "time_column": "@B"},
        {"time_column": ["Hand (s)", "Walk (min)"]},
    ],
)
def test_several_columns_of_time_are_added_up(save, options):
    line = read(save("Task,Hand (s),Walk (min),Pred\n1,0.1,0.5,\n2,7,,1\n3,,0.1,2\n"), **options)
    assert [task.time for task in line.tasks] == [30.1, 7, 6]
    assert "each time is the sum of 'Hand (s)', 'Walk (min)'" in line.source


def test_a_role_for_one_column_is_not_given_to_two(refusal):
    assert "cannot both" in refusal("A,B,Time\n1,2,3\n", columns={"A": "id", "B": "id"})
    assert "name one of @B, @C" in refusal("Task,Time,Time\n1,2,3\n", time_column="Time")


def test_a_refusal_names_the_sheet_of_the_tasks(save, refusal):
    sheets = {
        "Setup": [["cycle_time", 75]],
        "Work": [["Task", "K2", "K3"], [1, 4, 5], [2, 5, 6]],
        "Arcs": [["From", "To"], [1, 2]],
    }
    assert re.search("sheet 'Work'.*figures in 'K2', 'K3'; choose one with --time-column", refusal(sheets))
    assert read(save(sheets), time_column="K3").work == 11


def test_a_time_under_two_stations_is_refused(refusal):
    assert "cell C3: the time of task 2 is '5 + 1'" in refusal("No.,WS1,WS2,WS3\n1,4,,\n2,,5,1\n3,,,6\n")


@pytest.mark.parametrize(
    ("header", "harmless", "weighty"),
    [
        ("Operators needed", "1", "2"),
        ("Take rate", "100%", "35%"),
        ("Cure time (s)", "0", "90"),
        ("Walk time", "", "3"),
    ],
)
def test_an_ignored_column_that_would_change_the_answer(save, header, harmless, weighty):
    table = f"Task,Time,Pred,{header}\n1,4,,{harmless}\n2,5,1,"
    assert read(save(table + harmless + "\n")).work == 9
    with pytest.warns(InputWarning, match=re.escape(header)):
        assert read(save(table + weighty + "\n")).work == 9


def test_a_quantity_multiplies_on_request(save):
    line = read(save("Task,Time,Pred,Qty\n1,0.1,,3\n2,5,1,\n3,8,2,1/4\n4,10,3,35%\n"), columns={"Qty": "quantity"})
    assert [task.time for task in line.tasks] == [0.3, 5, 2, 3.5]


def test_every_ignored_column_is_listed(save):
    headers = [f"Remark {letter}" for letter in "BCFGJKPQRUVW"]
    source = read(save(f"Task,Time,Pred,{','.join(headers)}\n1,4,{',x' * len(headers)}\n")).source
    assert all(f"'{header}'" in source for header in headers)


@settings(max_examples=60)
@given(times=st.lists(st.integers(1, 12), min_size=2, max_size=8), decimal=st.sampled_from([None, ","]))
def test_in2_without_its_count_is_read_rightly_or_refused(tmp_path_factory, times, decimal):
    arcs = [(str(task), str(task + 1)) for task in range(1, len(times))]
    path = tmp_path_factory.getbasetemp() / "bare.in2"
    path.write_text("\n".join([*map(str, times), *map(",".join, arcs), "-1,-1"]))
    if times[0] in (len(times) - 1, len(times)):
        with pytest.raises(InputError) as caught:
            read(path)
        assert "--decimal" not in str(caught.value)
    else:
        with pytest.warns(InputWarning, match="does not start with the number of tasks"):
            line = read(path, decimal=decimal)
        assert ([task.time for task in line.tasks], list(line.precedence)) == (times, arcs)


def test_in2_suggests_a_decimal_comma_only_where_it_helps(save, brief, refusal):
    content = "3\n4\n5,5\n6\n1,3\n2,3\n-1,-1"
    assert "--decimal ," in refusal(content, ".in2")
    assert brief(read(save(content, ".in2"), decimal=",")) == LINE


@pytest.mark.parametrize(
    "graph",
    [
        "digraph { 1 -> 3; 2 -> 3 }",
        'strict digraph "a b" {\n rankdir=LR\n node [shape=box]\n // 3 -> 1\n {1 2} -> "3" [label="1 -> 2"]\n}',
        'digraph G { a [label="Fit nut\\n4 s"]; b [label=2]; Start -> a:e -> 3 -> End; /* 1 -> 2 */ b->3 }',
        "digraph { subgraph cluster_1 { label=One; 1; 2 } 1 -> 2 [style=invis]; 3 -> {rank=same; 1, 2} [dir=back] }",
    ],
)
def test_arcs_from_graphviz(save, brief, graph):
    assert brief(read(save({"S": [row[:3] for row in TASKS]}), arcs=save(graph, ".dot"))) == LINE


@pytest.mark.parametrize(
    ("graph", "cause"),
    [("graph { 1 -- 3 }", "no directions"), ("digraph {\n1 -> 7 }", "line 2: '7'"), ("digraph { 1 -> 3", "cut off")],
)
def test_faults_in_graphviz(save, refusal, graph, cause):
    assert cause in refusal({"S": TASKS}, arcs=save(graph, ".dot"))
    assert "--arcs" in refusal(graph, ".dot")
