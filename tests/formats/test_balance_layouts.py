"""Today's assignment as people keep it."""

import pytest

from talbp.formats import read, read_balance

LINE = "Task,Time,Side,Predecessors\n1,4,L,\n2,5.5,R,\n3,6,E,1 2\n4,1,E,3\n"
PLACES = ["1@1L", "2@1R", "3@2L", "4@2L"]
BY_STATION = [["Station", "Side", "Task"], [1, "L", 1], [None, "R", 2], [2, "L", 3], [None, None, 4]]


@pytest.fixture
def places(save):
    line = read(save(LINE))
    return lambda path: sorted(f"{row.task}@{row.station}{row.side}" for row in read_balance(path, line).assignments)


@pytest.mark.parametrize(
    "content",
    [
        'Station,Left,Right\n1,1,2\n2,"3, 4",\n',
        "Station,Right side tasks,Left side tasks,Load\n1,2,1,5.5\n2,-,3 4,7\n",
        "Tâche;Poste;Côté\n1;P1;G\n2;P1;D\n3;P2;G\n4;P2;G\n",
        "Task,Station\n1,L1\n2,R1\n3,L2\n4,L2\n",
        "Task,Time,Allowed side,Station,Side\n1,4,L,1,L\n2,5.5,R,1,R\n3,6,E,2,L\n4,1,E,2,L\n",
    ],
)
def test_the_same_balance(save, places, content):
    assert places(save(content)) == PLACES


def test_merged_stations(save, places):
    assert places(save({"S": BY_STATION}, merged=["A2:A3", "A4:A5", "B4:B5"])) == PLACES


def test_a_station_that_stands_only_beside_its_first_task(save, places):
    assert places(save({"S": BY_STATION})) == PLACES


def test_a_blank_station_after_its_task_assigns_nothing(save, places):
    assert places(save("Task,Station\n1,1L\n2,\n3,2L\n")) == ["1@1L", "3@2L"]


def test_left_and_right_may_hold_marks_beside_a_station(save):
    line = read(save("Time,Left,Right,Pred,Station\n4,x,,,1\n5,,x,1,1\n"))
    assert [task.side for task in line.tasks] == ["L", "R"]


def test_the_allowed_side_belongs_to_the_line(save):
    line = read(save("Task,Time,Allowed side,Pred,Station,Side\nA,4,E,,1,L\nB,5,R,A,1,R\n"))
    assert [task.side for task in line.tasks] == ["E", "R"]
