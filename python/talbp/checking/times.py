"""The rules on when tasks are done: by the start times that a balance states, or by its working order."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from talbp.checking.rules import Violation, blame
from talbp.checking.schedule import Operator, Timetable, moment
from talbp.errors import in_words, some
from talbp.limits import MAX_TICKS
from talbp.model.balance import Row
from talbp.model.line import Line
from talbp.units import FINEST, Scale, Time, millionths

_shown = Scale().time


class Span(NamedTuple):
    """Times are in millionths, so that they compare exactly."""

    start: int
    end: int
    row: Row


def mistimed_order(table: Timetable, limit: Time | None) -> Iterator[Violation]:
    for ring in table.deadlocks:
        yield from _deadlock(table.line, ring)
    stuck = {ring[0].station for ring in table.deadlocks}
    for (station, _), operator in table.operators.items():
        if limit is not None and station not in stuck and operator.cycle_time > limit:
            yield from _overruns(table, operator, limit)


def _deadlock(line: Line, ring: list[Row]) -> list[Violation]:
    """Where the cause is a task listed before its own predecessor, that is all that is said."""
    label = line.label
    rank = {(row.task, row.side): at for at, row in enumerate(ring)}
    found = []
    for at, row in enumerate(ring):
        for before in line._predecessors.get(row.task, ()):
            if (later := rank.get((before, row.side), at)) > at:
                cause = f"is listed before its predecessor {label(before)} in station {line.place_name(*row[1:3])}"
                found.append(blame(f"task {label(row.task)} {cause}", row, ring[later]))
    cause = f"tasks {in_words(list(dict.fromkeys(label(row.task) for row in ring)))} wait for each other"
    return found or [
        blame(f"station {line.station_name(ring[0].station)} cannot be worked in this order: {cause}", *ring)
    ]


def _overruns(table: Timetable, operator: Operator, limit: Time) -> Iterator[Violation]:
    """Times are compared as they are shown, to six decimals."""
    mix, shown, finishes = table.mix, table.scale.nearest, operator.finish_ticks
    station, places = f"station {table.line.place_name(*operator.workplace)}", [operator.workplace]
    allowed = f"the cycle time of {limit}" if operator.copies == 1 else f"its {operator.copies} cycles of {limit}"

    def is_late(end: int) -> bool:
        return shown(Fraction(end, operator.copies) / (1 + mix.overload)) > limit

    late = [timing for timing, finish in enumerate(finishes) if is_late(finish)]
    if late:
        worst = max(reversed(late) if mix.has_options else late, key=finishes.__getitem__)
        model, _, is_fitted = table.timings[worst]
        spans = zip(operator.rows, operator.starts[worst], operator.ends[worst], strict=True)
        tasks = [row.task for row, start, end in spans if end > start and is_late(end)] or [operator.rows[-1].task]
        product = (f" model {model}" if model else "") + (" with all options" if is_fitted else "")
        margin = f"more than {float(100 * mix.overload):g}% " if mix.overload else ""
        others = dict.fromkeys(table.timings[timing].model for timing in late if table.timings[timing].model != model)
        also = f"; also late: {some(others)}" if others else ""
        sentence = f"{station} ends{product} at {shown(finishes[worst])}, {margin}after {allowed}{also}"
        yield Violation(sentence, tasks, places)
    mean = mix.mean(finishes)
    if shown(mean / operator.copies) > limit and not (late and (mix.overload == 0 or len(finishes) == 1)):
        yield Violation(
            f"{station} ends at {shown(mean)}{' on average' * (len(finishes) > 1)}, after {allowed}", (), places
        )


def mistimed_starts(line: Line, placed: Mapping[str, Row], limit: Time | None) -> tuple[list[Violation], Time | None]:
    """What is broken, and the cycle time."""
    broken: list[Violation] = []
    spans = {task: _span(line, row, broken) for task, row in placed.items()}
    if limit is not None:
        broken += _late(line, spans, limit)
    broken += _overlaps(line, spans)
    broken += _too_early(line, spans)
    return broken, _shown(max(span.end for span in spans.values())) if spans else None


def _span(line: Line, row: Row, broken: list[Violation]) -> Span:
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


def _late(line: Line, spans: Mapping[str, Span], limit: Time) -> Iterator[Violation]:
    latest = millionths(limit, "the cycle time")[0]
    for task, span in spans.items():
        if span.end > latest:
            cause = f"ends at {_shown(span.end)}, after the cycle time of {limit}"
            yield blame(f"task {line.label(task)} {cause}", span.row)


def _overlaps(line: Line, spans: Mapping[str, Span]) -> Iterator[Violation]:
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
            yield blame(f"tasks {both} overlap in station {line.place_name(*span.row[1:3])}", busy.row, span.row)


def _too_early(line: Line, spans: Mapping[str, Span]) -> Iterator[Violation]:
    for before, after in line.precedence:
        first, second = spans.get(before), spans.get(after)
        if first and second and first.row.station == second.row.station and first.end > second.start:
            cause = f"before its predecessor {line.label(before)} ends at {_shown(first.end)}"
            yield blame(f"task {line.label(after)} starts at {_shown(second.start)}, {cause}", second.row, first.row)
