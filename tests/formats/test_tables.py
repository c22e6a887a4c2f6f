"""Tables in the shapes that people save: each gives the same line, a question, or a fault at its cell."""

import datetime
import json
import warnings

import openpyxl
import pytest

from talbp import Apart, Closed, Fixed, InputError, InputWarning, SameStation, Synchronous
from talbp.formats import inspect, options_of, read
from talbp.formats.options import merged

LINE = "1:4L 2:5.5R 3:6E | 1>3 2>3"
PLAIN = "1:4E 2:5.5E 3:6E | 1>3 2>3"
HEAD = "Task,Time,Side,Predecessors\n"
ROWS = '1,4,L,\n2,5.5,R,\n3,6,E,"1,2"\n'
BARE = "Task,Time,Side\n1,4,L\n2,5.5,R\n3,6,E\n"
NAMED = "Task,Name,Time,Side,Predecessors\n1,Nut,4,L,\n2,Bolt,5.5,R,\n"
TASKS = [["Task", "Time", "Side"], [1, 4, "L"], [2, 5.5, "R"], [3, 6, "E"]]
LINKED = [[*TASKS[0], "Next"], [1, 4, "L", 3], [2, 5.5, "R", 3], TASKS[3]]
OBJECTS = [{"id": 1, "time": 4, "side": "L"}, {"id": 2, "time": 5.5, "side": "R"}, {"id": 3, "time": 6}]

SAME = {
    "plain": HEAD + ROWS,
    "old line ends": (HEAD + ROWS).replace("\n", "\r"),
    "doubled line ends": (HEAD + ROWS).replace("\n", "\r\r\n"),
    "titles and total": "Door line,,,\nRev. 3; draft\n\n" + HEAD + ROWS + ",,,\nTotal,15.5,,\n",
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
    "merged header": {
        "Work": [
            [],
            [None, "Task", "Time", "Side", "Predecessors"],
            ["", *TASKS[1]],
            ["", *TASKS[2]],
            ["", *TASKS[3], 1, 2],
        ]
    },
    "hints under the header": HEAD + "unique id,in seconds,L/R/E,comma separated\n" + ROWS,
    "a list goes on in the next row": HEAD + "1,4,L,\n2,5.5,R,\n3,6,E,1\n,,,2\n",
    "statistics": HEAD + ROWS + "Min,4,,\nMax,6,,\nCount,3,,\n",
    "a total with a serial number": NAMED + "3,Cap,6,E,1 2\n4,Total,15.5,,\n",
    "ids with a point": HEAD + "1.,4,L,\n2.,5.5,R,\n3.,6,E,1 2\n",
    "words before references": HEAD + '1,4,L,\n2,5.5,R,\n3,6,E,"Task 1, #2"\n',
    "names after references": NAMED + "3,Cap,6,E,1 (Nut); 2 - Bolt\n",
    "counts": "Task,Time,Side,# Predecessors,Predecessors,# Followers\n1,4,L,0,,1\n2,5.5,R,0,,1\n3,6,E,2,1 2,0\n",
    "two numbered columns": "Task,Time,Side,Pred No. 1,Pred No. 2\n1,4,L,0,0\n2,5.5,R,0,0\n3,6,E,1,2\n",
    "names of predecessors": "Task,Time,Side,Pred ID,Pred name\n1,4,L,,\n2,5.5,R,,\n3,6,E,1 2,Nut and bolt\n",
    "arcs under a title": BARE + "\nPrecedence relations\n1,3\n2,3\n",
    "arcs above": "From,To\n1,3\n2,3\n\n" + BARE,
    "matrix with words": {"T": TASKS, "Matrix": [[None, "Op 1", "Op 2", "Op 3"], ["Op 1", 0, 0, 1], ["Op 2", 0, 0, 1]]},
    "child and parent": {"T": TASKS, "Arcs": [["Child", "Parent"], [3, 1], [3, 2]]},
    "numbered pairs": {"T": TASKS, "Precedence": [["#", "i", "j"], [1, 1, 3], [2, 2, 3]]},
    "the side of the station": HEAD.replace("Side", "Station side") + ROWS,
    "a sheet of sides": {
        "Times": [row[:2] for row in TASKS],
        "More": [["Task", "Side", "Pred"], [2, "R"], [1, "L"], [3, None, "1, 2"]],
    },
    "JSON with edges": json.dumps({"tasks": OBJECTS, "edges": [{"to": 3, "from": 1}, [2, 3]]}),
    "JSON by id": json.dumps({"tasks": {"1": OBJECTS[0], "2": OBJECTS[1], "3": 6}, "precedence": [[1, 3], [2, 3]]}),
    "a heading": HEAD + "Door panel,,,\n" + ROWS,
    "a legend": HEAD + ROWS + "\nLegend\nL,left\nR,right\n",
    "signatures": HEAD + ROWS + "Prepared by,J. Smith,,\nRevision,3,,\n",
    "group titles": "Details,,Rules,\n" + HEAD + ROWS,
    "empty rows and columns": "Task,,Time,Side,,Pred\n\n1,,4,L\n\n2,,5.5,R\n\n3,,6,E,,1 2\n",
    "after earlier rows": HEAD.replace("Predecessors", "After") + ROWS,
    "after later rows": "Task,Time,Side,After\n1,4,L,3\n2,5.5,R,3\n3,6,E,\n",
    "a plural in brackets": HEAD.replace("Predecessors", "Predecessor(s)") + ROWS,
    "a list stored as a number": {"S": [[*TASKS[0], "Pred"], *TASKS[1:3], [3, 6, "E", 1.2]]},
    "a lower matrix": {"S": TASKS, "Matrix": [["", 1, 2, 3], [1], [2], [3, 1, 1]]},
    "two sheets of arcs": {"S": TASKS, "Arcs body": [[1, 3]], "Arcs trim": [["From", "To"], [2, 3]]},
    "unused rows": NAMED + "3,Cap,6,E,1 2\n4,,,,\n5,,0,,\n,,0,,\nTotal,,15.5,,\n",
    "a sample among instructions": {"How to use": [TASKS[0], [9, 1, "L"]], "S": TASKS, "Arcs": [[1, 3], [2, 3]]},
    "ids under an unknown header": "Operation,Rhif,Time,Side,Pred\nNut,1,4,L,\nBolt,2,5.5,R,\nCap,3,6,E,1 2\n",
    "numbers before the names": "Task,Time,Side,Pred\n1. Fit nut,4,L,\n2. Fit bolt,5.5,R,\n3 - Tighten,6,E,1 2\n",
    "a time study": "Task,Observed time,Rating,Std time,Side,Pred\n1,3,1.2,4,L,\n2,5,1,5.5,R,\n3,5,1.1,6,E,1 2\n",
    "inert columns": "Task,Time,Side,Pred,Qty,Cure time,Score\n1,4,L,,1,0,2\n2,5.5,R,,1,,3\n3,6,E,1 2,1,0,1\n",
}


@pytest.mark.parametrize("case", SAME)
def test_layouts_give_the_same_line(save, brief, case):
    line = read(save(SAME[case]))
    assert (brief(line), line.restrictions) == (LINE, ())


def with_column(header, *cells):
    return "".join(f"{row},{cell}\n" for row, cell in zip((HEAD + ROWS).splitlines(), (header, *cells), strict=True))


ASKED = {
    "no header": ("1,4,L,\n2,5.5,R,\n3,6,E,1 2\n", "no header says which column"),
    "unknown headers": (
        "Gweithred,Amser,Side,Pred\n1,4,L,\n2,5.5,R,\n3,6,E,1 2\n",
        "numbers are in 'Gweithred', 'Amser'",
    ),
    "tasks across": ("Task,1,2,3\nTime,4,5.5,6\nSide,L,R,E\nPredecessors,-,-,1;2\n", "=across"),
    "a staircase": ("No.,Side,Pred,Trim,Final\n1,L,,4,\n2,R,,5.5,\n3,E,1 2,,6\n", "station-time"),
    "machine time": (with_column("Machine time", 9, 0, 2), "'Time', 'Machine time'"),
    "a quantity": (with_column("Qty", 1, 4, 1), "may multiply"),
    "a take rate": (with_column("Take rate", "100%", "35%", "100%"), "may multiply"),
    "a cure time": (with_column("Cure time (s)", 0, 90, 0), "apart in time"),
    "a walk": (with_column("Walk time", "", 3, ""), "more time"),
    "a latest station": (with_column("Latest station", "", 1, ""), "where tasks can be done"),
    "a mark for a pair": (with_column("Synchronous", 0, 1, 1), "marks tasks"),
    "an unknown rule": (with_column("Same side as", "", "", 2), "seems to name tasks"),
    "options without rates": (with_column("Option", "", "SUN", ""), "take rates"),
    "stacked models": (with_column("Product", "Van", "Van", "Bus"), "several models"),
    "arcs under an unknown word": (HEAD.replace("Predecessors", "Angen") + ROWS, "seems to name tasks"),
    "an odd row below": (HEAD + ROWS + "\nFeed rate X,400\n", "unlike the tasks above"),
    "a time without an id": (HEAD + ROWS + ",7,,\n", "no id"),
    "a task that may be a total": (NAMED + "3,Cap,6,E,1 2\n4,Total check,15.5,,\n", "may be a total"),
    "an outline": ("Task,Time,Side,Pred,Outline level\n0,9,,,1\n1,4,L,,2\n2,5.5,R,,2\n3,6,E,1 2,1\n", "sum up"),
    "an unknown value": (HEAD + ROWS + "\nNumber of stations,2\nYield,0.9\n", "'Yield' is 0.9"),
    "a limit without a column": (HEAD + ROWS + "\nMax noise,80\n", "fits no column"),
    "two sheets of tasks": ({"Door": [["Task", "Time"], [1, 9]], "Cab": LINKED}, "several sheets hold tasks"),
    "pairs on an unnamed sheet": ({"Sheet1": TASKS, "Sheet2": [[1, 3], [2, 3]]}, "does not say what for"),
    "pairs against the rows": ({"T": TASKS, "Arcs": [["Gorchwyl", "Angen"], [3, 1], [3, 2]]}, "later task first"),
    "a matrix without a title": (BARE + "\n,1,2,3\n1,0,0,1\n2,0,0,1\n3,0,0,0\n", "marks pairs"),
    "old arcs": ({"T": LINKED, "Old arcs": [["From", "To"], [1, 2]]}, "out of date"),
    "lags": ({"T": TASKS, "Arcs": [["From", "To", "Lag"], [1, 3, 0], [2, 3, 5]]}, "'Lag'"),
    "rules in prose": ({"T": LINKED, "Constraints": [["Keep 1 off 2"]]}, "not laid out in a known way"),
    "thousands or decimals": ("Task;Time;Side;Pred\n1;4;L;\n2;5.500;R;\n3;6;E;1 2\n", "decimals or thousands"),
}


def answered(path, options, rounds=3):
    """Each line that some answers to the questions give."""
    found = inspect(path, **options)
    if found.line is not None:
        yield found.line
    for choice in found.questions[0].choices if found.questions and rounds else ():
        yield from answered(path, merged(options, options_of(choice.flags)), rounds - 1)


@pytest.mark.parametrize("case", ASKED)
def test_a_doubt_is_a_question_that_its_flags_answer(save, brief, case):
    content, cause = ASKED[case]
    with pytest.raises(InputError, match=cause):
        read(path := save(content))
    assert LINE in map(brief, answered(path, {}))


def test_all_questions_come_in_one_message(refusal):
    message = refusal("Task,Time,Pred,Qty,Cure time\n1,4,,2,\n2,5,1,1,60\n\nMax noise,80\n")
    assert [flag in message for flag in ("Qty=quantity", "'Cure time=ignore'", "--ignore 'Max noise'")] == [True] * 3


def test_a_column_of_the_wrong_kind_is_not_refused_cell_by_cell(refusal):
    message = refusal("Task,Time,Side\n" + "".join(f"{task},4,top {task}\n" for task in range(1, 300)))
    assert message.count("\n") < 8
    assert "--column 'Side=ignore'" in message


REFUSED = {
    "range or list": (HEAD + "1,4,L,\n2,5,R,\n3,6,E,\n4,6,E,1-3\n", "cell D5: the predecessors of task 4 hold '1-3'"),
    "no time": (HEAD + ROWS + "4,,,\n", "cell B5: the time of task 4 is missing"),
    "shifted cells": ("Task,Pred,Time,Note\n1,,4,\n2,,5,\n3,1,2,6,\n", "row 4: task 3 has 5 cells"),
    "cut in a row": (HEAD + "1,4,L,\n2,5.5,R,\n3,6", "cut off"),
    "cut in a quote": (HEAD + ROWS[:-3], "row 4: a quote is not closed"),
    "stray quote": ('Task,Name,Time\n1,"Big bolt,4\n2,"Nut",5\n', "row 2: a quote is not closed"),
    "thousands or decimals": (HEAD + '1,"1,250",L,\n2,900,R,1\n', "--decimal"),
    "points in a semicolon file": ("Task;Time\n1;1.250\n2;900\n", "--decimal"),
    "clock and bare number": (HEAD + "1,1:30,L,\n2,45,R,1\n", "without the unit"),
    "numbers as sides": (HEAD + "1,4,1,\n2,5,2,1\n", "the side of task 1 is '1'"),
    "date as list": ({"S": [[*TASKS[0], "Pred"], [1, 4, "L", datetime.date(2024, 1, 2)]]}, "format the column as text"),
    "error as list": ({"S": [[*TASKS[0], "Pred"], TASKS[1], [2, 5, "R", "#REF!"]]}, "cell D3.*#REF!"),
    "formula never run": ({"S": [[*TASKS[0], "Pred"], TASKS[1], [2, 5, "R", "=A2"]]}, "cell D3.*never calculated"),
    "dotted ids as numbers": ({"S": [["Task", "Time"], [1.1, 4], [1.10, 5]]}, "format the ids as text"),
    "unknown task in arcs": ({"S": TASKS, "Arcs": [["From", "To"], [1, 9]]}, "sheet 'Arcs', row 2, cell B2.*'9'"),
    "web page": ("<html><table><tr><td>Task", "save it as .xlsx"),
    "a lag": (HEAD + "1,4,L,\n2,5,R,\n3,6,E,1FS+2\n", "cell D4: .*no plain arc"),
    "a wrong name after an id": (NAMED + "3,Cap,6,E,1 (Bolt)\n", r"unknown task '1 \(Bolt\)'"),
    "a word for a time": ("Task,Time,Pred\nCut,4,\nSew,5,Cut\nInspect,soon,\n", "row 4, cell B4"),
    "two sides for a task": ({"T": [row[:2] for row in TASKS], "S": [["Task", "Side"], [1, "L"], [1, "R"]]}, "B3"),
    "a side for no task": ({"T": [row[:2] for row in TASKS], "S": [["Task", "Side"], [1, "L"], [7, "L"]]}, "'7' is"),
    "rows in one cell": ({"S": [[row] for row in (HEAD + ROWS).splitlines()]}, "Text to Columns"),
    "pieces for times": ("Op,Pcs/hr\n1,240\n2,80\n", "'Pcs/hr' is a rate"),
    "an unknown encoding": ("Þáttur;Tímalengd\n1;2\n".encode("cp1252"), "--encoding"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_faults_name_their_place_and_cause(save, case):
    content, message = REFUSED[case]
    with pytest.raises(InputError, match=message):
        read(save(content))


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
    table += 'A,1,,3L,2L,B,"C, D",,3R\nB,1,A,3L,"1,3",A,,,\nC,1,,1L,2-4,,,D,\nD,1,,1R,Station 2 right,,,,\n'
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


def test_sides(save):
    path = save("Task,Time,Side,Pred\n1,4,,\n2,5,,1\n")
    assert read(path).sides == 1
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


def test_sheets_about_other_things_add_nothing(save, brief):
    others = {"Lists": [["Code", "Side"], ["L", "Left"]], "Staff": [["Task", "Operator"], [1, 2], [2, 3]]}
    with pytest.warns(InputWarning, match="no precedence"):
        assert brief(read(save({"T": [row[:2] for row in TASKS], **others}))) == "1:4E 2:5.5E 3:6E |"


def test_a_chain_of_arrows(save):
    assert read(save({"T": TASKS, "Arcs": [["1 -> 2 -> 3"]]})).precedence == (("1", "2"), ("2", "3"))


def test_values_for_the_line_below_the_tasks(save, brief):
    line = read(save(HEAD + ROWS + "Number of stations,2,,\n\nTakt time,8,,\n"))
    assert (brief(line), line.stations, line.cycle_time) == (LINE, 2, 8)


def test_a_merged_cell_holds_for_each_of_its_rows(save, brief):
    rows = [["Side", "Task", "Time", "Pred"], ["L", 1, 4], [None, 2, 5, 1], ["R", 3, 6]]
    assert brief(read(save({"S": rows}, merged=["A2:A3", "D3:D4"]))) == "1:4L 2:5L 3:6R | 1>2 1>3"


def test_a_merged_task_has_a_row_for_each_predecessor(save, brief):
    rows = [[*TASKS[0], "Pred"], *TASKS[1:3], [3, 6, "E", 1], [None, None, None, 2]]
    assert brief(read(save({"S": rows}, merged=["A4:A5", "B4:B5", "C4:C5"]))) == LINE


def test_names_need_no_header(save):
    line = read(
        save({"S": [[], [None, None, "r1", "Time"], [None, "Fit nut", 3, 4], [None, "Fit bolt", 4, 5]]}), in_order=True
    )
    assert [(task.id, task.time, task.name) for task in line.tasks] == [("1", 4, "Fit nut"), ("2", 5, "Fit bolt")]
    assert line.precedence == (("1", "2"),)


def test_letters_find_a_header_under_a_title(save, brief):
    rows = [["Door line"], ["Gweithred", "Amser"], [1, 4], [2, 5.5], [3, 6]]
    line = read(save({"S": rows, "Arcs": [["From", "To"], [1, 3], [2, 3]]}), columns={"@A": "id"}, time_column="@B")
    assert brief(line) == PLAIN


def test_a_first_task_without_a_time_is_not_taken_for_the_header(refusal):
    assert "cell B1" in refusal("1,,L\n2,5,R\n", columns={"@A": "id", "@B": "time"})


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


def test_a_role_for_one_column_is_not_given_to_two(refusal):
    assert "cannot both" in refusal("A,B,Time\n1,2,3\n", columns={"A": "id", "B": "id"})
    assert "name one of @B, @C" in refusal("Task,Time,Time\n1,2,3\n", time_column="Time")


def test_a_quantity_multiplies_on_request(save):
    line = read(save("Task,Time,Pred,Qty\n1,0.1,,3\n2,5,1,\n3,8,2,1/4\n4,10,3,35%\n"), columns={"Qty": "quantity"})
    assert [task.time for task in line.tasks] == [0.3, 5, 2, 3.5]


def test_in2_suggests_a_decimal_comma_only_where_it_helps(save, brief, refusal):
    content = "3\n4\n5,5\n6\n1,3\n2,3\n-1,-1"
    assert "--decimal ," in refusal(content, ".in2")
    assert brief(read(save(content, ".in2"), decimal=",")) == PLAIN


@pytest.mark.parametrize(
    "graph",
    [
        "digraph { 1 -> 3; 2 -> 3 }",
        'strict digraph "a b" {\n rankdir=LR\n node [shape=box]\n // 3 -> 1\n {1 2} -> "3" [label="1 -> 2"]\n}',
        'digraph G { a [label="1\\n4 s"]; b [label=2]; Start -> a:e -> 3 -> End; /* 1 -> 2 */ b->3 }',
        "digraph { subgraph cluster_1 { label=One; 1; 2 } 1 -> 2 [style=invis]; 3 -> {rank=same; 1, 2} [dir=back] }",
    ],
)
def test_arcs_from_graphviz(save, brief, graph):
    assert brief(read(save({"S": TASKS}), arcs=save(graph, ".dot"))) == LINE


@pytest.mark.parametrize(
    ("graph", "cause"),
    [("graph { 1 -- 3 }", "no directions"), ("digraph {\n1 -> 7 }", "node '7'"), ("digraph { 1 -> 3", "cut off")],
)
def test_faults_in_graphviz(save, refusal, graph, cause):
    assert cause in refusal({"S": TASKS}, arcs=save(graph, ".dot"))
    assert "--arcs" in refusal(graph, ".dot")


def test_a_hidden_copy_of_the_tasks_is_left_out_with_its_values(save, brief):
    path = save({"Old": [["JPH", 20], [], LINKED[0], [7, 9, "L"]], "New": [["JPH", 30], [], *LINKED]})
    book = openpyxl.load_workbook(path)
    book["Old"].sheet_state, book.active = "hidden", 1
    book.save(path)
    with pytest.warns(InputWarning, match="hidden sheet 'Old'"):
        assert brief(read(path, unit="s")) == LINE


def test_marks_are_no_times(save):
    kinds = [["Task", "Manual", "Robot"], [1, 1, 0], [2, 0, 1]]
    found = inspect(save({"Kinds": kinds, "Task times": [["Task", "Car", "Van"], [1, 4, 5], [2, 6, 7]]}))
    assert "numbers are in 'Car', 'Van'" in str(found.error)


def test_the_predecessors_tell_the_ids_from_a_rating_and_a_station(save, brief):
    table = "Operation,Poste,Activité,SAM,Prédécesseurs\nHem,H-a,80%,4,\nJoin,J-a,100%,5,H-a\nPack,P-a,120%,6,J-a\n"
    assert brief(read(save(table))) == "H-a:4E J-a:5E P-a:6E | H-a>J-a J-a>P-a"


@pytest.mark.parametrize("folder", ["inputs", "misreads"])
def test_the_sample_files(shared, folder):
    warnings.simplefilter("ignore", InputWarning)
    for name, expected in json.loads((shared / folder / "expected.json").read_text()).items():
        found = inspect(shared / folder / name)
        if "refused" in expected:
            assert found.line is None, name
            assert all(token in str(found.error) for token in expected["refused"]), name
        elif not (found.questions and expected.get("may_ask")):
            line = found.checked_line()
            assert {task.id: [task.time, task.side] for task in line.tasks} == expected["tasks"], name
            assert sorted(map(list, line.precedence)) == sorted(expected["precedence"]), name
            assert line.takt == expected.get("takt", line.takt), name
            assert not line.restrictions or "restrictions" not in expected, name
