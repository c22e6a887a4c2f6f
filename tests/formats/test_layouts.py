"""Rows, sheets and arcs that are not laid out as one plain table."""

import json

import pytest

from talbp import InputWarning
from talbp.formats import read

LINE = "1:4L 2:5.5R 3:6E | 1>3 2>3"
HEAD = "Task,Time,Side,Predecessors\n"
ROWS = '1,4,L,\n2,5.5,R,\n3,6,E,"1,2"\n'
BARE = "Task,Time,Side\n1,4,L\n2,5.5,R\n3,6,E\n"
TASKS = [["Task", "Time", "Side"], [1, 4, "L"], [2, 5.5, "R"], [3, 6, "E"]]
NAMED = "Task,Name,Time,Side,Predecessors\n1,Nut,4,L,\n2,Bolt,5.5,R,\n"
OBJECTS = [{"id": 1, "time": 4, "side": "L"}, {"id": 2, "time": 5.5, "side": "R"}, {"id": 3, "time": 6}]

SAME = {
    "hints under the header": HEAD + "unique id,in seconds,L/R/E,comma separated\n" + ROWS,
    "numbered columns": HEAD + "(1),(2),(3),(4)\n" + ROWS,
    "a list goes on in the next row": HEAD + "1,4,L,\n2,5.5,R,\n3,6,E,1\n,,,2\n",
    "statistics": HEAD + ROWS + "Min,4,,\nMax,6,,\nCount,3,,\n",
    "a total with a serial number": NAMED + "3,Cap,6,E,1 2\n4,Total,15.5,,\n",
    "ids with a point": HEAD + "1.,4,L,\n2.,5.5,R,\n3.,6,E,1 2\n",
    "words before references": HEAD + '1,4,L,\n2,5.5,R,\n3,6,E,"Task 1, #2"\n',
    "names after references": NAMED + "3,Cap,6,E,1 (Nut); 2 - Bolt\n",
    "counts": "Task,Time,Side,# Predecessors,Predecessors,# Followers\n1,4,L,0,,1\n2,5.5,R,0,,1\n3,6,E,2,1 2,0\n",
    "two numbered columns": "Task,Time,Side,Pred No. 1,Pred No. 2\n1,4,L,0,0\n2,5.5,R,0,0\n3,6,E,1,2\n",
    "names of predecessors": "Task,Time,Side,Pred ID,Pred name\n1,4,L,,\n2,5.5,R,,\n3,6,E,1 2,Nut and bolt\n",
    "blocks side by side": "Task,Time,Side,Pred,,Task,Time,Side,Pred\n1,4,L,,,3,6,E,1 2\n2,5.5,R,,,,,,\n",
    "whole rows in quotes": '"Task,Time,Side,Predecessors"\n"1,4,L,"\n"2,5.5,R,"\n"3,6,E,""1,2"""\n',
    "CSV in one column of a sheet": {"S": [[row] for row in (HEAD + ROWS).splitlines()]},
    "arcs under a title": BARE + "\nPrecedence relations\n1,3\n2,3\n",
    "arcs above": "From,To\n1,3\n2,3\n\n" + BARE,
    "matrix below": BARE + "\n,1,2,3\n1,0,0,1\n2,0,0,1\n3,0,0,0\n",
    "matrix with words": {"T": TASKS, "Matrix": [[None, "Op 1", "Op 2", "Op 3"], ["Op 1", 0, 0, 1], ["Op 2", 0, 0, 1]]},
    "matrix under From and To": {"T": TASKS, "Matrix": [["From", "To"], [None, 1, 2, 3], [1, 0, 0, 1], [2, 0, 0, 1]]},
    "arrows backwards": {"T": TASKS, "Arcs": [["3 <- 1"], ["3 ← 2"]]},
    "words for arrows": {"T": TASKS, "Arcs": [["1 before 3"], [3, "after", 2]]},
    "child and parent": {"T": TASKS, "Arcs": [["Child", "Parent"], [3, 1], [3, 2]]},
    "pairs beside the tasks": "Task,Time,Side,,Precedence relations\n1,4,L,,1;3\n2,5.5,R,,2;3\n3,6,E,,\n",
    "arrows beside the tasks": "Task,Time,Side,Arcs\n1,4,L,2 -> 3\n2,5.5,R,1->3\n3,6,E,\n",
    "numbered pairs": {"T": TASKS, "Precedence": [["#", "i", "j"], [1, 1, 3], [2, 2, 3]]},
    "the side of the station": HEAD.replace("Side", "Station side") + ROWS,
    "sides under a word for task": HEAD.replace("Side", "Task face") + ROWS.replace("L", "left").replace("R", "right"),
    "a sheet of sides": {
        "Times": [row[:2] for row in TASKS],
        "More": [["Task", "Side", "Pred"], [2, "R"], [1, "L"], [3, None, "1, 2"]],
    },
    "JSON with edges": json.dumps({"tasks": OBJECTS, "edges": [{"to": 3, "from": 1}, [2, 3]]}),
    "JSON by id": json.dumps({"tasks": {"1": OBJECTS[0], "2": OBJECTS[1], "3": 6}, "precedence": [[1, 3], [2, 3]]}),
}

WARNED = {
    "a legend": (HEAD + ROWS + "\nLegend\nL,left\nR,right\n", "row 7 .'L'"),
    "a legend under the sides": (HEAD + ROWS + "\n,,L = left,\n", "row 6"),
    "signatures": (HEAD + ROWS + "Prepared by,J. Smith,,\nRevision,3,,\n", "row 5.*row 6"),
    "After, earlier rows": (HEAD.replace("Predecessors", "After") + ROWS, "as the predecessors"),
    "After, later rows": ("Task,Time,Side,After\n1,4,L,3\n2,5.5,R,3\n3,6,E,\n", "as the successors"),
    "pairs on an unnamed sheet": ({"Sheet1": TASKS, "Sheet2": [[1, 3], [2, 3]]}, "taken for arcs"),
    "pairs under unknown words": ({"T": TASKS, "Hoja2": [["De", "A"], [1, 3], [2, 3]]}, "taken for arcs"),
    "backward under unknown words": ({"T": TASKS, "Arcs": [["Gorchwyl", "Angen"], [3, 1], [3, 2]]}, "as in 1 → 3"),
    "backward as predecessors": ({"T": TASKS, "Predecessors": [[3, 1], [3, 2]]}, "as in 1 → 3"),
    "lags": ({"T": TASKS, "Arcs": [["From", "To", "Lag"], [1, 3, 0], [2, 3, 5]]}, "'Lag' was left out"),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_line(save, brief, name):
    line = read(save(SAME[name]))
    assert (brief(line), line.restrictions) == (LINE, ())


@pytest.mark.parametrize("name", WARNED)
def test_the_same_line_with_a_warning(save, brief, name):
    with pytest.warns(InputWarning, match=WARNED[name][1]):
        assert brief(read(save(WARNED[name][0]))) == LINE


def test_bare_pairs_keep_their_order_even_against_the_rows(save):
    with pytest.warns(InputWarning, match="as in 3 → 1"):
        assert read(save({"T": TASKS, "Arcs": [[3, 1], [3, 2]]})).precedence == (("3", "1"), ("3", "2"))


def test_sheets_about_other_things_add_nothing(save, brief):
    others = {"Lists": [["Code", "Side"], ["L", "Left"]], "Staff": [["Task", "Operator"], [1, 2], [2, 3]]}
    with pytest.warns(InputWarning, match="no precedence"):
        assert brief(read(save({"T": [row[:2] for row in TASKS], **others}))) == "1:4E 2:5.5E 3:6E |"


def test_a_number_of_a_predecessor_is_no_count(save):
    with pytest.warns(InputWarning, match="differ"):
        line = read(save("Task,Time,Pred No.,Successors\n1,4,0,\n2,5,1,3\n3,6,2,\n"))
    assert line.precedence == (("1", "2"), ("2", "3"))


def test_a_task_called_total_may_take_as_long_as_the_others(save):
    assert read(save("No,Name,Time,Pred\n1,Nut,1,\n2,Bolt,2,1\n3,Total check,3,\n")).work == 6


def test_a_chain_of_arrows(save):
    assert read(save({"T": TASKS, "Arcs": [["1 -> 2 -> 3"]]})).precedence == (("1", "2"), ("2", "3"))


def test_values_for_the_line_below_the_tasks(save, brief):
    line = read(save(HEAD + ROWS + "Number of stations,2,,\n\nTakt time,8,,\n"))
    assert (brief(line), line.stations, line.cycle_time) == (LINE, 2, 8)


def test_the_sums_of_an_outline_are_not_tasks(save, brief):
    with pytest.warns(InputWarning, match=r"row 2 \('1'\), row 5 \('2'\)"):
        line = read(save("WBS,Name,Time,Pred\n1,Doors,9.5,\n1.1,a,4,\n1.2,b,5.5,1.1\n2,Seats,6,\n2.1,c,6,1.2\n"))
    assert brief(line) == "1.1:4E 1.2:5.5E 2.1:6E | 1.1>1.2 1.2>2.1"
    assert brief(read(save("Task,Time,Pred\n1,3,\n1.1,4,\n1.2,5,1.1\n"))) == "1:3E 1.1:4E 1.2:5E | 1.1>1.2"


def test_numbers_before_the_names_are_the_ids(save):
    line = read(save("Task,Time,Pred\n2. Fit nut,4,\n1. Fit bolt,5,\n3 - Tighten,6,1\n"))
    assert [(task.id, task.name) for task in line.tasks] == [("2", "Fit nut"), ("1", "Fit bolt"), ("3", "Tighten")]
    assert line.precedence == (("1", "3"),)


def test_a_block_for_each_side(save, brief, refusal):
    blocks = "Left side,,,Right side,,\nTask,Time,Pred,Task,Time,Pred\n1,4,,2,5.5,1\n"
    assert brief(read(save(blocks))) == "1:4L 2:5.5R | 1>2"
    assert "row 3, cell E3" in refusal(blocks.replace("5.5", "soon"))


def test_a_merged_cell_holds_for_each_of_its_rows(save, brief):
    rows = [["Side", "Task", "Time", "Pred"], ["L", 1, 4], [None, 2, 5, 1], ["R", 3, 6]]
    assert brief(read(save({"S": rows}, merged=["A2:A3", "D3:D4"]))) == "1:4L 2:5L 3:6R | 1>2 1>3"


def test_a_merged_task_has_a_row_for_each_predecessor(save, brief):
    rows = [[*TASKS[0], "Pred"], *TASKS[1:3], [3, 6, "E", 1], [None, None, None, 2]]
    assert brief(read(save({"S": rows}, merged=["A4:A5", "B4:B5", "C4:C5"]))) == LINE


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (NAMED + "3,Cap,6,E,1 (Bolt)\n", "unknown task '1 (Bolt)'"),
        (NAMED + "3,Cap,6,E,Station 1\n", "unknown task 'Station 1'"),
        (NAMED + "3,Cap,6,E,1\n,Lid,,,2\n", "row 5, cell A5"),
        ("Task,Time,Tasks to do early\n1,4,\n2,5,1\n", "seems to name tasks"),
        (HEAD + "1,4,L,1;2\n2,5,R,\n", "precedes itself"),
        (HEAD + ROWS + "4,soon,,\n", "row 5, cell B5"),
        ("Task,Time,Pred\nCut,4,\nSew,5,Cut\nInspect,soon,\n", "row 4, cell B4"),
        (BARE + "\nPrecedence\nsee drawing\n", "no arcs follow"),
        ({"T": [row[:2] for row in TASKS], "S": [["Task", "Side"], [1, "L"], [1, "R"]]}, "two sides"),
        ({"T": [row[:2] for row in TASKS], "S": [["Task", "Side"], [1, "L"], [7, "L"]]}, "'7' is an unknown task"),
        ("Þáttur;Tímalengd\n1;2\n".encode("cp1252"), "--encoding"),
    ],
)
def test_what_only_looks_like_these_is_refused(refusal, content, cause):
    assert cause in refusal(content)
