"""Files that version 1 of each format wrote must open for good. Never write the files in `stored/` again."""

import json
from pathlib import Path

import pytest

from talbp import (
    Apart,
    Assignment,
    Closed,
    Fixed,
    InputError,
    Line,
    Result,
    SameStation,
    Synchronous,
    Task,
    check,
    solve,
)
from talbp.formats import read, read_balance

STORED = Path(__file__).with_name("stored")
LINE = Line(
    (Task("A1", 2.5, "L", "Fit hinge"), Task("A2", 4, "R", "=1+1"), Task("A3", 0.1, "E", "Tür"), Task("A4", 0.2)),
    (("A1", "A3"), ("A3", "A4")),
    stations=3,
    cycle_time=4.5,
    restrictions=(
        Fixed("A3", "1,2-3L"),
        SameStation("A3", "A4"),
        Apart("A1", "A4"),
        Synchronous("A1", "A2"),
        Closed(3, "R"),
    ),
)
ROWS = [("A1", 1, "L", 0, 2.5), ("A2", 1, "R", 0, 4), ("A3", 2, "L", 0, 0.1), ("A4", 2, "L", 0.1, 0.3)]


@pytest.mark.parametrize("extension", ["json", "xlsx", "csv"])
def test_a_line_opens(extension):
    assert read(STORED / f"line-1.{extension}") == LINE


@pytest.mark.parametrize(("extension", "limit"), [("json", 3), ("xlsx", 3), ("csv", None)])
def test_a_balance_opens_and_serves_as_a_start(extension, limit):
    balance = read_balance(STORED / f"balance-1.{extension}", LINE)
    assert [row[:4] for row in balance.assignments] == [row[:4] for row in ROWS]
    assert (balance.station_limit, check(LINE, balance)) == (limit, [])
    assert solve(LINE, start=balance, iterations=1, threads=1).cycle_time == 4


def test_a_result_keeps_every_key_of_version_1():
    rows = tuple(Assignment(*row) for row in ROWS)
    result = Result(line=LINE, status="optimal", assignments=rows, cycle_time=4, lower_bound=4, station_limit=3)
    stored = json.loads((STORED / "balance-1.json").read_text())
    assert {key: result.to_dict()[key] for key in stored} == stored


def test_a_rebalanced_line_with_models_opens_whole_and_is_written_as_it_was():
    stored_line, stored = (json.loads((STORED / name).read_text()) for name in ("mixed-2.json", "rebalanced-1.json"))
    line = Line.from_dict(stored_line)
    assert line.to_dict() == stored_line
    assert {key: Result.from_dict(line, stored).to_dict()[key] for key in stored} == stored


def test_a_result_given_as_the_line_is_read_for_its_tasks_or_named_for_what_it_is():
    with pytest.raises(InputError, match="this is a result, not a line"):
        read(STORED / "balance-1.xlsx")
    for line in read(STORED / "balance-1.csv"), read(STORED / "balance-1.xlsx", sheet="Assignments"):
        assert {task.id: task.time for task in line.tasks} == {task.id: task.time for task in LINE.tasks}
