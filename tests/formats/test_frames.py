import numpy as np
import pandas as pd
import polars as pl
import pytest

from talbp import InputError, Line

COLUMNS = {"Task": [1, 2, 3], "Time": [0.7, 5, 6.0], "Side": ["L", "R", None], "Predecessors": [None, 1, 2]}
LISTS = COLUMNS | {"Predecessors": [[], [1], [2]]}


@pytest.mark.parametrize(
    "make",
    [
        lambda: COLUMNS,
        lambda: [dict(zip(LISTS, row, strict=True)) for row in zip(*LISTS.values(), strict=True)],
        lambda: {key: np.array(values) for key, values in COLUMNS.items()},
        lambda: pd.DataFrame(COLUMNS),
        lambda: pd.DataFrame(COLUMNS).convert_dtypes(),
        lambda: pd.DataFrame(LISTS).set_index("Task").astype({"Time": "float32"}),
        lambda: pl.DataFrame(LISTS, strict=False).cast({"Time": pl.Float32}),
        lambda: pl.DataFrame(COLUMNS, strict=False).lazy(),
    ],
)
def test_tables_in_memory(brief, make):
    assert brief(Line.from_table(make())) == "1:0.7L 2:5R 3:6E | 1>2 2>3"


def test_options_and_faults():
    assert Line.from_table(COLUMNS, sides=1).sides == 1
    with pytest.raises(InputError, match="row 2, column 'Time': the time of task 2 is missing"):
        Line.from_table(pd.DataFrame(COLUMNS | {"Time": [1, None, 2]}))
    for table in (3, "tasks.csv", [[1, 2]], [], np.zeros((2, 2))):
        with pytest.raises(InputError):
            Line.from_table(table)


ARCS = [(1, 2), (2, 3)]
TIMES = {"Task": [1, 2, 3], "Time": [4, 5, 6]}


@pytest.mark.parametrize(
    "make",
    [
        lambda: ARCS,
        lambda: iter(ARCS),
        lambda: np.array(ARCS),
        lambda: [{"to": after, "from": before} for before, after in ARCS],
        lambda: {"Predecessor": [1, 2], "Successor": [2, 3]},
        lambda: pd.DataFrame(ARCS),
        lambda: pd.DataFrame(ARCS, columns=["source", "target"]),
        lambda: pl.DataFrame(ARCS, orient="row"),
        lambda: b"From,To\n1,2\n2,3\n",
    ],
)
def test_arcs_in_memory(brief, make):
    assert brief(Line.from_table(TIMES, arcs=make())) == "1:4E 2:5E 3:6E | 1>2 2>3"


def test_the_values_of_the_line_are_keywords():
    line = Line.from_table(TIMES, arcs=[], stations=2, cycle_time=9.5, name="door")
    assert (line.precedence, line.stations, line.cycle_time, line.name) == ((), 2, 9.5, "door")


@pytest.mark.parametrize(
    ("options", "place"),
    [
        ({"arcs": [(1, 2), (2, 7)]}, "the arcs: row 2, column 'To'"),
        ({"arcs": [(1, 2, 3)]}, "the arcs: row 1"),
        ({"arcs": 3}, "the arcs"),
        ({"staions": 3}, "staions"),
        ({"columns": ["Task"]}, "columns"),
    ],
)
def test_bad_keywords_are_refused_with_their_place(options, place):
    with pytest.raises(InputError) as caught:
        Line.from_table(TIMES, **options)
    assert [fault.place for fault in caught.value.faults] == [place]
