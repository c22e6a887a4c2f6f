"""The rules on when tasks are done, for a line without models, whose balance states every start."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

from talbp.checking.breach import Breach, Row, blame, place_of
from talbp.limits import MAX_TICKS
from talbp.model.line import Line
from talbp.units import FINEST, Scale, Time, millionths

_shown = Scale().time


class Span(NamedTuple):
    """Times are in millionths, so that they compare exactly."""

    start: int
    end: int
    row: Row


def moment(time: Any, what: str, task: str) -> int:
    """A start or an end in millionths. In a broken balance it may lie before zero."""
    if type(time) is int:
        return time * FINEST
    sign = -1 if isinstance(time, Real) and time < 0 else 1
    return sign * millionths(-time if sign < 0 else time, f"the {what} of task {task}")[0]


def examine_starts(line: Line, placed: Mapping[str, Row], limit: Time | None) -> tuple[list[Breach], Time | None]:
    """What is broken, and the cycle time."""
    broken: list[Breach] = []
    spans = {task: _span(line, row, broken) for task, row in placed.items()}
    if limit is not None:
        broken += _late(line, spans, limit)
    broken += _overlaps(line, spans)
    broken += _too_early(line, spans)
    return broken, _shown(max(span.end for span in spans.values())) if spans else None


def _span(line: Line, row: Row, broken: list[Breach]) -> Span:
    indexed = line._indexed
    tick = FINEST // indexed.scale.per_unit
    start = moment(row.start, "start", row.task)
    end = start + indexed.ticks[indexed.row[row.task]] * tick
    if start < 0:
        broken.append(blame(f"task {line.label(row.task)} starts at {row.start}, before the cycle begins", row))
    if row.end is not None and (stated := moment(row.end, "end", row.task)) != end:
        if _is_rounding(stated, end, tick):
            return Span(start, stated, row)
        cause = f"starts at {row.start}, so it ends at {_shown(end)}, not at {row.end}"
        broken.append(blame(f"task {line.label(row.task)} {cause}", row))
    return Span(start, end, row)


def _is_rounding(stated: int, exact: int, tick: int) -> bool:
    """Close to the limit of 2^53 ticks, floats lie further apart than the ticks of a line with decimals."""
    if tick == FINEST or abs(exact) > 2 * MAX_TICKS * tick:
        return False
    spacing = math.ulp(exact / FINEST) * FINEST
    return spacing > tick and abs(stated - exact) <= 2 * spacing


def _late(line: Line, spans: Mapping[str, Span], limit: Time) -> Iterator[Breach]:
    latest = millionths(limit, "the cycle time")[0]
    for task, span in spans.items():
        if span.end > latest:
            cause = f"ends at {_shown(span.end)}, after the cycle time of {limit}"
            yield blame(f"task {line.label(task)} {cause}", span.row)


def _overlaps(line: Line, spans: Mapping[str, Span]) -> Iterator[Breach]:
    def in_turn(span: Span) -> tuple[int, str, int, int, str]:
        return span.row.station, span.row.side, span.start, span.end, span.row.task

    busy = None
    for previous, span in pairwise(sorted(spans.values(), key=in_turn)):
        if previous.row.station != span.row.station or previous.row.side != span.row.side:
            busy = None
            continue
        if busy is None or previous.end > busy.end:
            busy = previous
        if busy.end > span.start:
            both = f"{line.label(busy.row.task)} and {line.label(span.row.task)}"
            yield blame(f"tasks {both} overlap in station {place_of(span.row)}", busy.row, span.row)


def _too_early(line: Line, spans: Mapping[str, Span]) -> Iterator[Breach]:
    for before, after in line.precedence:
        first, second = spans.get(before), spans.get(after)
        if first and second and first.row.station == second.row.station and first.end > second.start:
            cause = f"before its predecessor {line.label(before)} ends at {_shown(first.end)}"
            yield blame(f"task {line.label(after)} starts at {_shown(second.start)}, {cause}", second.row, first.row)
