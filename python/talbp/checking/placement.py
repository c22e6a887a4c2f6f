"""The rules on where tasks are, apart from the restrictions."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from talbp.checking.breach import Breach, Row, blame, place_of
from talbp.errors import InputError
from talbp.model.line import Line
from talbp.model.restrictions import SIDE_WORDS
from talbp.units import Time, whole_number


class Limits(NamedTuple):
    stations: int | None
    operators: int | None
    cycle_time: Time | None


def rows_by_task(line: Line, rows: Iterable[Row], broken: list[Breach]) -> dict[str, Row]:
    """The first row of each of the line's tasks, in the order given. The other rows are added to `broken`."""
    known = line._indexed.row
    placed: dict[str, Row] = {}
    for row in rows:
        task = row.task
        if task not in known or task in placed:
            cause = "is assigned twice" if task in placed else "is not in the line"
            broken.append(Breach(f"task {line.label(task)} {cause}", [task]))
            continue
        if row.side not in ("L", "R"):
            raise InputError(f"the side of task {task} is {row.side!r}, not L or R", place=f"task {task}")
        if type(row.station) is not int:
            row = row._replace(station=whole_number(row.station, f"the station of task {task}", -(2**63), 2**63))
        placed[task] = row
    return placed


def misplaced(line: Line, placed: Mapping[str, Row], limits: Limits) -> Iterator[Breach]:
    for task in line.tasks:
        row = placed.get(task.id)
        needed = task.side if line.sides == 2 else "L"
        if row is None:
            yield Breach(f"task {line.label(task.id)} has no station", [task.id])
        elif needed not in ("E", row.side):
            cause = f"must be on the {SIDE_WORDS[needed]} side, but is in station {place_of(row)}"
            yield blame(f"task {line.label(task.id)} {cause}", row)
    yield from _outside_the_line(line, placed, limits.stations)
    operators = len({(row.station, row.side) for row in placed.values()})
    if limits.operators is not None and operators > limits.operators:
        yield Breach(f"the balance needs {operators} operators, more than the limit of {limits.operators}")
    for before, after in line.precedence:
        first, second = placed.get(before), placed.get(after)
        if first and second and first.station > second.station:
            cause = f"before its predecessor {line.label(before)} in station {first.station}"
            yield blame(f"task {line.label(after)} is in station {second.station}, {cause}", second, first)


def _outside_the_line(line: Line, placed: Mapping[str, Row], last: int | None) -> Iterator[Breach]:
    for row in placed.values():
        if row.station < 1:
            cause = "stations count from 1"
        elif last is not None and row.station > last:
            cause = f"the line ends with station {last}"
        else:
            continue
        yield blame(f"task {line.label(row.task)} is in station {row.station}, but {cause}", row)
