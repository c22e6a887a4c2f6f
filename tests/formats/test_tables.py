import contextlib
import datetime
import json
import warnings
import zipfile

import pytest

from talbp import Apart, Closed, Fixed, InputError, InputWarning, SameStation, Synchronous
from talbp.formats import read

LINE = "1:4L 2:5.5R 3:6E | 1>3 2>3"
HEAD = "Task,Time,Side,Predecessors\n"
ROWS = '1,4,L,\n2,5.5,R,\n3,6,E,"1,2"\n'
TASKS = [["Task", "Time", "Side"], [1, 4, "L"], [2, 5.5, "R"], [3, 6, "E"]]

SAME = {
    "plain": HEAD + ROWS,
    "old line ends": (HEAD + ROWS).replace("\n", "\r"),
    "doubled line ends": (HEAD + ROWS).replace("\n", "\r\r\n"),
    "titles and total": "Door line,,,\nRev. 3; draft\n\n" + HEAD + ROWS + ",,,\nTotal,15.5,,\n",
    "total in an unknown word": HEAD + ROWS + "Cyfanswm,15.5,,\n",
    "sides as marks": "Task,Time,Left,Right,Predecessors\n1,4,x,,\n2,5.5,,x,\n3,6,x,x,1FS;2FS\n",
    "sum without label": HEAD + ROWS + ",15.5,,\n",
    "summary lines": HEAD + ROWS + "Total time (s),15.5\nTakt time,8\n",
    "sep line": "sep=;\nTask;Time;Side;Predecessors\n1;4;L;\n2;5,5;R;\n3;6;E;1,2\n",
    "spaces": ' Task , Time , Side , Predecessors \n 1 , 4 , l , - \n 2 , 5.5 , r ,\n 3 , 6 , e , "1, 2" \n',
    "markdown": "|Task|Time|Side|Pred|\n|---|---|---|---|\n| 1 | 4 | L | |\n| 2 | 5.5 | R | |\n| 3 | 6 | E | 1 2 |",
    "aligned": "Task  Time  Side  Predecessors\n1     4     L\n2     5.5   R\n3     6     E     1 2\n",
    "list without quotes": HEAD + "1,4,L,\n2,5.5,R,\n3,6,E,1,2\n",
    "a column each": "Task,Time,Side,Pred 1,Pred 2\n1,4,L,0,0\n2,5.5,R,0,0\n3,6,E,1,2\n",
    "units row": HEAD + ",[s],,\n" + ROWS,
    "units in cells": HEAD + "1,4 s,L,\n2,5.5s,R,\n3,6 sec,E,1 and 2\n",
    "two header rows": "Task,Work,,\nID,Time,Side,Predecessors\n" + ROWS,
    "repeated header": HEAD + "1,4,L,\n" + HEAD + "2,5.5,R,\n3,6,E,1+2\n",
    "from pandas": ",Task,Time,Side,Predecessors\n0,1.0,4.0,L,\n1,2.0,5.5,R,nan\n2,3.0,6.0,E,\"['1', '2']\"\n",
    "full width": HEAD + "1,４,Ｌ,\n2,５.５,R,\n3,6,E,１、２\n",
    "successors": "Task,Time,Side,Successors\n1,4,L,3\n2,5.5,R,3\n3,6,,end\n",
    "both directions": "Task,Time,Side,Predecessors,Successors\n1,4,L,,3\n2,5.5,R,,3\n3,6,E,1;2,\n",
    "by name": "Name,Time,Side,Predecessors\nFit nut,4,L,\nFit bolt,5.5,R,\nTighten,6,E,fit nut; Fit bolt\n",
    "names only": "Task,Time,Side,Predecessors\nFit nut,4,L,\nFit bolt,5.5,R,\nTighten,6,E,1;2\n",
    "serial number": "No.,Operation,Time,Side,Predecessors\n1,Fit nut,4,L,\n2,Fit bolt,5.5,R,\n3,Tighten,6,E,1;2\n",
    "unnamed sides": "Task,Time,Where,Predecessors\n1,4,left,\n2,5.5,right,\n3,6,,1/2\n",
    "a column a task": "Task,1,2,3\nTime,4,5.5,6\nSide,L,R,E\nPredecessors,-,-,1;2\n",
    "arcs beside": "Task,Time,Side,,Predecessor,Successor\n1,4,L,,1,3\n2,5.5,R,,2,3\n3,6,E,,,\n",
    "arcs below": "Task,Time,Side\n1,4,L\n2,5.5,R\n3,6,E\n\nFrom,To\n1,3\n2,3\n",
    "matrix beside": "Task,Time,Side,1,2,3\n1,4,L,,,x\n2,5.5,R,,,x\n3,6,E,,,\n",
    "arc sheet": {"Cover": [["Door line"]], "Work": TASKS, "Sheet3": [["To", "From"], [3, 1], [3, 2]]},
    "numbered arcs": {"Work": TASKS, "Arcs": [["No.", "Before", "After"], [1, 1, 3], [2, 2, 3]]},
    "bare arcs": {"Work": TASKS, "Precedence": [[1, 3], [2, 3]]},
    "arcs i and j": {"Work": TASKS, "Edges": [["Task i", "Task j"], [1, 3], [2, 3]]},
    "arrows": {"Work": TASKS, "Links": [["1 -> 3"], ["(2, 3)"]]},
    "lists by task": {"Work": TASKS, "Order": [["Task", "Depends on"], [1, None], [3, "1, 2"]]},
    "turned matrix": {"Work": TASKS, "M": [["To \\ From", 1, 2, 3], [1], [2], [3, 1, 1]]},
    "bare matrix": {"Work": TASKS, "Matrix": [[None, 1, 2, 3], [1, 0, 0, 1], [2, 0, 0, 1], [3, -1, -1, 0]]},
    "matrix without labels": {"Work": TASKS, "Precedence": [[0, 0, 1], [0, 0, 1], [0, 0, 0]]},
    "merged header": {
        "Work": [
            [],
            [None, "Task", "Time", "Side", "Predecessors"],
            ["", *TASKS[1]],
            ["", *TASKS[2]],
            ["", *TASKS[3], 1, 2],
        ]
    },
}


@pytest.mark.parametrize("case", SAME)
def test_layouts_give_the_same_line(save, brief, case):
    assert brief(read(save(SAME[case]))) == LINE


DOUBTFUL = {
    "heading": (HEAD + "Door panel,,,\n" + ROWS, "row 2 .'Door panel'."),
    "footnote": (HEAD + ROWS + "\nChecked by Ann\nLine speed,400\n", "Line speed"),
    "list as number": ({"S": [[*TASKS[0], "Pred"], *TASKS[1:3], [3, 6, "E", 1.2]]}, "two tasks 1 and 2"),
    "lower matrix": ({"S": TASKS, "Matrix": [["", 1, 2, 3], [1], [2], [3, 1, 1]]}, "columns precede rows"),
    "unknown rule": ("Task,Time,Side,Pred,Same side as\n1,4,L,,\n2,5.5,R,,\n3,6,E,1 2,1\n", "may be a restriction"),
    "unknown sheet": (
        {"S": [[*TASKS[0], "Next"], [1, 4, "L", 3], [2, 5.5, "R", 3], TASKS[3]], "Constraints": [["Keep 1 off 2"]]},
        "'Constraints' was left out",
    ),
}


@pytest.mark.parametrize("case", DOUBTFUL)
def test_doubts_are_warned_of(save, brief, case):
    content, warning = DOUBTFUL[case]
    with pytest.warns(InputWarning, match=warning):
        assert brief(read(save(content))) == LINE


REFUSED = {
    "range or list": (HEAD + "1,4,L,\n2,5,R,\n3,6,E,\n4,6,E,1-3\n", "cell D5: the predecessors of task 4 hold '1-3'"),
    "no time": (HEAD + ROWS + "4,,,\n", "cell B5: the time of task 4 is missing"),
    "no id": (HEAD + ",4,L,\n2,5,R,\n", "cell A2: the task's id is missing"),
    "shifted cells": ("Task,Pred,Time,Note\n1,,4,\n2,,5,\n3,1,2,6,\n", "row 4: task 3 has 5 cells"),
    "cut in a row": (HEAD + "1,4,L,\n2,5.5,R,\n3,6", "cut off"),
    "cut in a quote": (HEAD + ROWS[:-3], "row 4: a quote is not closed"),
    "stray quote": ('Task,Name,Time\n1,"Big bolt,4\n2,"Nut",5\n', "row 2: a quote is not closed"),
    "thousands or decimals": (HEAD + '1,"1,250",L,\n2,900,R,1\n', "--decimal"),
    "points in a semicolon file": ("Task;Time\n1;1.250\n2;900\n", "--decimal"),
    "clock and bare number": (HEAD + "1,1:30,L,\n2,45,R,1\n", "without the unit"),
    "numbers as sides": (HEAD + "1,4,1,\n2,5,2,1\n", "the side of task 1 is '1'"),
    "no header, and two columns of figures": ("1,4,7\n2,5,9\n3,6,8\n", "no column of task times.*@B"),
    "date as list": ({"S": [[*TASKS[0], "Pred"], [1, 4, "L", datetime.date(2024, 1, 2)]]}, "format the column as text"),
    "error as list": ({"S": [[*TASKS[0], "Pred"], TASKS[1], [2, 5, "R", "#REF!"]]}, "cell D3.*#REF!"),
    "formula never run": ({"S": [[*TASKS[0], "Pred"], TASKS[1], [2, 5, "R", "=A2"]]}, "cell D3.*UNCALCULATED"),
    "dotted ids as numbers": ({"S": [["Task", "Time"], [1.1, 4], [1.10, 5]]}, "format the ids as text"),
    "two task sheets": ({"Door": TASKS, "Cab": TASKS}, "'Door', 'Cab'; choose one with --sheet"),
    "two arc sheets": ({"S": TASKS, "Arcs A": [[1, 2]], "Arcs B": [[1, 3]]}, "--arcs-sheet"),
    "unknown task in arcs": ({"S": TASKS, "Arcs": [["From", "To"], [1, 9]]}, "sheet 'Arcs', row 2, cell B2.*'9'"),
    "first arc unknown": ({"S": TASKS, "Arcs": [[1, 9], [1, 2]]}, "row 1: '1, 9' is not a pair"),
    "matrix both ways": ({"S": TASKS, "Matrix": [["", 1, 2, 3], [1, 0, 1], [2], [3, 0, 1]]}, "which way"),
    "web page": ("<html><table><tr><td>Task", "save it as .xlsx"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_faults_name_their_place_and_cause(save, case):
    content, message = REFUSED[case]
    with pytest.raises(InputError, match=message):
        read(save(content))


def test_all_faulty_rows_are_reported_at_once(refusal):
    faults = refusal(HEAD + "A,x,L,\nB,-2,up,\nA,3,R,Z\nC,1,R,C\n").split("\n  ")[1:]
    cells = sorted(fault.split(":")[0].split()[-1] for fault in faults)
    assert cells == ["A4", "B2", "B3", "C3", "D4", "D5"]


@pytest.mark.parametrize(
    ("header", "cells", "times"),
    [
        ("Time", ["0.1", "0.2", "1e1"], [0.1, 0.2, 10]),
        ("Time", ["1,250", "0,5", "1.000,5"], [1.25, 0.5, 1000.5]),
        ("Time", ["1,250", "1,000.5", "2 000"], [1250, 1000.5, 2000]),
        ("Time", ["1:05", "0:07.5", "1:00:01"], [65, 7.5, 3601]),
        ("Time (s)", ["1:05", "45", "2 min"], [65, 45, 120]),
        ("Time (min)", ["30 s", "2", "3/4"], [0.5, 2, 0.75]),
        ("Time", ["1m 30s", "1'05\"", "0"], [90, 65, 0]),
        ("Time (h:mm)", ["1:30", "0:05", "0:01"], [5400, 300, 60]),
        ("Time", [datetime.time(0, 1, 5), datetime.timedelta(seconds=7.5), datetime.time(0, 2)], [65, 7.5, 120]),
    ],
)
def test_times(save, header, cells, times):
    rows = [[number, cell, number - 1] for number, cell in enumerate(cells, 1)]
    assert [task.time for task in read(save({"S": [["Task", header, "Pred"], *rows]})).tasks] == times


def test_minutes_and_seconds_that_excel_took_for_hours(save):
    rows = [["Task", "Time", "Pred"], [1, datetime.time(1, 51)], [2, datetime.time(0, 45), 1]]
    with pytest.warns(InputWarning, match="read as minutes and seconds"):
        assert [task.time for task in read(save({"S": rows})).tasks] == [111, 45]


def test_a_point_that_may_mark_thousands_is_warned_of(save):
    with pytest.warns(InputWarning, match="--decimal"):
        assert read(save("Task,Time,Pred\n1,1.250,\n2,900,1\n")).tasks[0].time == 1.25


def test_the_decimal_mark_can_be_given(save):
    path = save("Task;Time;Pred\n1;1.250;\n2;900;1\n")
    assert [read(path, decimal=mark).tasks[0].time for mark in ".,"] == [1.25, 1250]


def test_tasks_that_look_like_totals_are_kept(save):
    line = read(save("Task,Time,Pred\nTotal leak test,4,\nSum,5,Total leak test\nMean,1,\nPack,2,Mean\n"))
    assert [task.id for task in line.tasks] == ["Total leak test", "Sum", "Mean", "Pack"]


def test_a_serial_number_is_not_the_id_that_predecessors_use(save, brief):
    assert brief(read(save("S.No,Task,Time,Pred\n1,A,4,\n2,B,5,a\n"))) == "A:4E B:5E | A>B"


def test_restriction_columns(save):
    table = "Task,Time,Pred,Station,Fixed station,Same station as,Apart from,Synchronous with,Closed stations\n"
    table += 'A,1,,3,2L,B,"C, D",,3R\nB,1,A,3,"1,3",A,,,\nC,1,,1,2-4,,,D,\nD,1,,1,Station 2 right,,,,\n'
    line = read(save(table), closed=["5"])
    fixed = [Fixed("A", "2L"), Fixed("B", [1, 3]), Fixed("C", "2-4"), Fixed("D", "2R")]
    pairs = [SameStation("A", "B"), Apart("A", "C"), Apart("A", "D"), Synchronous("C", "D")]
    assert line.restrictions == (*fixed, *pairs, Closed(3, "R"), Closed(5))
    assert line.sides == 2


def test_restriction_sheets(save):
    sheets = {"S": TASKS, "Arcs": [[1, 3]], "Negative zoning": [["Task A", "Task B"], [1, 2]]}
    sheets["Fixed stations"] = [["Task", "Station"], [3, "2L"]]
    assert read(save(sheets)).restrictions == (Fixed("3", "2L"), Apart("1", "2"))


def test_values_for_the_whole_line(save):
    line = read(save("Takt time: 1.5 min\nStations,3\nTask,Time (s),Pred\n1,4,\n2,5,1\n"))
    assert (line.stations, line.cycle_time) == (3, 90)
    assert "cycle time from row 1" in line.source


def test_sides(save):
    path = save("Task,Time,Side,Pred\n1,4,,\n2,5,,1\n")
    assert read(path).sides == 1
    assert "one-sided, as there is no side information" in read(path).source
    assert read(path, sides=2).sides == 2
    assert {task.side for task in read(save(HEAD + ROWS), sides=1).tasks} == {"E"}


def test_a_sheet_can_be_chosen(save, brief, refusal):
    sheets = {"Door": [["Task", "Time"], [1, 9]], "Cab": TASKS, "Old arcs": [[1, 2]], "Arcs": [[1, 3], [2, 3]]}
    assert brief(read(save(sheets), sheet="cab", arcs_sheet=4)) == LINE
    assert "the sheets are 'Door', 'Cab'" in refusal(sheets, sheet="Roof")


@pytest.mark.parametrize(
    "arcs",
    [
        "From,To\n1,3\n2,3\n",
        "1,3\n2,3\n-1,-1\n",
        "1 3\n2 3\n",
        "1 -> 3\n2 -> 3\n",
        "Task;Predecessors\n3;1,2\n",
        ",1,2,3\n1,0,0,1\n2,0,0,1\n3,0,0,0\n",
        '{"precedence": [[1, 3], ["2", "3"]]}',
        "<precedence relations>\n1,3\n2,3\n<end>",
        {"Sheet1": [["Successor", "Predecessor"], [3, 1], [3, 2]]},
    ],
)
def test_arcs_from_a_second_file(save, brief, arcs):
    assert brief(read(save({"S": TASKS}), arcs=save(arcs))) == LINE


def test_faults_of_a_second_file_name_it(save, refusal):
    arcs = save("From,To\n1,7\n")
    assert f"{arcs}: row 2, cell B2" in refusal({"S": TASKS}, arcs=arcs)


def test_a_table_without_arcs_is_warned_of(save):
    with pytest.warns(InputWarning, match="no precedence relations"):
        read(save({"S": TASKS}))


@pytest.mark.parametrize("span", [1, 2])
def test_opendocument(tmp_path, brief, span):
    cell = f'<table:table-cell table:number-rows-spanned="{span}" '
    cell += 'office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = [row.split(",") for row in (HEAD + "1,4,L,-\n2,5.5,R,-\n3,6,E,1 2").split("\n")]
    body = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path := tmp_path / "line.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<office:body><table:table table:name="S">{body}</table:table></office:body>')
    with pytest.warns(InputWarning, match="merged") if span > 1 else contextlib.nullcontext():
        assert brief(read(path)) == LINE


def test_the_sample_inputs(shared):
    warnings.simplefilter("ignore", InputWarning)
    for name, expected in json.loads((shared / "inputs/expected.json").read_text()).items():
        if "refused" in expected:
            with pytest.raises(InputError) as caught:
                read(shared / "inputs" / name)
            assert all(token in str(caught.value).partition(name)[2] for token in expected["refused"]), name
        else:
            line = read(shared / "inputs" / name)
            assert {task.id: [task.time, task.side] for task in line.tasks} == expected["tasks"], name
            assert sorted(map(list, line.precedence)) == sorted(expected["precedence"]), name
