"""Stacked bars, one for each operator, with a block for each step: the body of a yamazumi."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from talbp.report import remarks
from talbp.report.charts import blocks
from talbp.report.charts.colours import BROKEN, EDGE, HATCH, INK, MOVED, MUTED, QUIET, RULE, WHITE, WORST
from talbp.report.charts.shapes import WIDTH, Box, Lines, Panel, Point, Text, fitted, text_width, ticks, wrapped
from talbp.report.operators import Operator, Step
from talbp.report.plan import Plan
from talbp.report.words import harmless, number

WIDEST_BAR = 150
GUTTER = 6
NARROWEST_IN_DETAIL = 12  # in a narrower bar, neighbouring steps of one colour are one block
NARROWEST_NAMED = 40
STRIP = 12  # at the left of a bar, for the names of the operations
LETTER_SIZES = [(100, 11.0), (64, 9.5), (0, 8.0)]  # each with the narrowest bar that gets it
SMALLEST_LETTER = 6.5
PADDING = 1.5
LONGEST_NAME = 80  # of a place, where the names stand on end
DARK_FILLS = (MOVED, BROKEN)


class Frame(NamedTuple):
    """The part of a panel that so many `places` for bars fill, and the time at its top."""

    left: float
    top: float
    bottom: float
    span: int
    places: int

    @property
    def pitch(self) -> float:
        return (WIDTH - self.left) / self.places

    def middle(self, column: int) -> float:
        return self.left + (column + 0.5) * self.pitch

    def y(self, time: int) -> float:
        return self.bottom - (self.bottom - self.top) * time / self.span

    def level(self, time: int) -> tuple[Point, Point]:
        return (self.left, self.y(time)), (WIDTH, self.y(time))

    def draw_names(self, panel: Panel, names: Sequence[str]) -> None:
        """Under the bars: on end if they are too wide, and only some if they are too many. The panel grows to fit."""
        widest = min(LONGEST_NAME, max(text_width(name, 11) for name in names))
        on_end = widest + 3 > self.pitch
        for column in range(0, len(names), math.ceil(13 / self.pitch)):
            x, name = self.middle(column), fitted(names[column], max(LONGEST_NAME, self.pitch), 11)
            if on_end:
                panel.add(Text(x + 4, self.bottom + 5, name, 11, INK, "end", upright=True))
            else:
                panel.add(Text(x, self.bottom + 15, name, 11, INK, "middle"))
        panel.height = self.bottom + (widest + 10 if on_end else 24)


def tallest(plan: Plan) -> int:
    """The time that a frame must reach for this plan."""
    stacks = [max(each.worst, each.load + each.wait + each.setup) for each in plan.operators]
    return max(1, blocks.deadlines(plan)[-1].time, *stacks)


def axis_width(span: int) -> float:
    return 12 + max(text_width(number(time), 11) for time in ticks(span, 10))


class Bars:
    """`fill` colours a task's block; those in `QUIET` get no name. A frame over a bar reaches to the worst product."""

    def __init__(self, panel: Panel, plan: Plan, frame: Frame, fill: Callable[[Step], str]) -> None:
        self.panel = panel
        self.plan = plan
        self.frame = frame
        self.fill = fill
        self.width = min(WIDEST_BAR, frame.pitch - min(GUTTER, frame.pitch / 4))
        has_operations = any(task.operation for task in plan.line.tasks)
        self.strip = STRIP if has_operations and self.width >= NARROWEST_NAMED + STRIP else 0
        self.room = self.width - self.strip
        room = self.room if plan.has_names else 3 * self.room  # an id alone needs far less
        self.size = next(size for narrowest, size in LETTER_SIZES if room >= narrowest)

    def draw(self, operators: Sequence[Operator | None]) -> None:
        frame = self.frame
        for time in ticks(frame.span, max(2, int(frame.bottom - frame.top) // 45)):
            self.panel.add(Box(frame.left, frame.y(time), WIDTH - frame.left, 1, RULE))
            self.panel.add(Text(frame.left - 6, frame.y(time) + 4, number(time), 11, MUTED, "end"))
        for column, operator in enumerate(operators):
            if operator:
                self._bar(operator, frame.middle(column) - self.width / 2)

    def _bar(self, operator: Operator, x: float) -> None:
        ends = accumulate((step.time for step in operator.steps), initial=0)
        levels = pairwise(self.frame.y(end // operator.copies) for end in ends)
        spans = {step: (top, bottom) for step, (bottom, top) in zip(operator.steps, levels, strict=True)}
        if self.width < NARROWEST_IN_DETAIL:
            for fill, run in groupby(spans, self._plain_fill):
                steps = list(run)
                top, bottom = spans[steps[-1]][0], spans[steps[0]][1]
                self.panel.add(Box(x, top, self.width, bottom - top, fill, hint=operator.title))
        else:
            for step, (top, bottom) in spans.items():
                if step.kind == "task":
                    self._task(step, x + self.strip, top, bottom - top)
                elif step.time:
                    blocks.pause(self.panel, self.plan, step, Box(x + self.strip, top, self.room, bottom - top, ""))
        if self.strip:
            for operation, run in groupby(operator.tasks, lambda step: step.task.operation):
                steps = list(run)
                self._operation(harmless(operation or ""), x, spans[steps[-1]][0], spans[steps[0]][1])
        if operator.worst > operator.finish:
            self._worst(operator, x)

    def _plain_fill(self, step: Step) -> str:
        if step.is_setup:
            return blocks.setup_fill(self.plan, step.name)
        return HATCH if step.kind == "wait" else self.fill(step)

    def _worst(self, operator: Operator, x: float) -> None:
        top, bottom = self.frame.y(operator.worst), self.frame.y(operator.finish)
        right = x + self.width
        self.panel.add(Lines([((x, bottom), (x, top)), ((right, bottom), (right, top))], EDGE))
        self.panel.line((x, top), (right, top), WORST, 2)

    def _operation(self, name: str, x: float, top: float, bottom: float) -> None:
        self.panel.add(Box(x, top, self.strip, bottom - top, WHITE, hint=name, outline=EDGE))
        text = fitted(name, bottom - top - 2, 9)
        self.panel.add(Text(x + self.strip - 3, (top + bottom) / 2, text, 9, INK, "middle", upright=True))

    def _task(self, step: Step, x: float, top: float, height: float) -> None:
        fill = self.fill(step)
        hint = remarks.hint(self.plan, step)
        self.panel.add(Box(x, top, self.room, height, fill, step.index, hint, EDGE if height > 2 else ""))
        size = min(self.size, height - 0.5)
        if size < SMALLEST_LETTER:
            return
        pitch = size + 1
        most_rows = max(1, int((height - 1) / pitch))
        rows = (
            [fitted(harmless(step.task.id), self.room, size)] if fill == QUIET else self._label(step, size, most_rows)
        )
        first = top + height / 2 - (len(rows) - 1) * pitch / 2 + 0.35 * size
        colour = WHITE if fill in DARK_FILLS else MUTED if fill == QUIET else INK
        for index, text in enumerate(rows):
            self.panel.add(Text(x + self.room / 2, first + index * pitch, text, size, colour, "middle"))

    def _label(self, step: Step, size: float, most_rows: int) -> list[str]:
        """The id, then as much of the name as fits, and the time if there is a row left for it."""
        room = self.room - 2 * PADDING
        label = harmless(step.task.id)
        if text_width(signed := f"{blocks.signs(self.plan, step)} {label}".lstrip(), size) <= self.room:
            label = signed
        text = f"{label} {harmless(step.task.name)}".rstrip()
        rows = wrapped(text, room, size, most_rows) if room >= NARROWEST_NAMED else []
        is_stub = len(rows) == 1 and rows[0] != text
        if not rows or is_stub or not rows[0].startswith(label):
            rows = [fitted(label, self.room, size)]
        if len(rows) < most_rows and room >= NARROWEST_NAMED:
            time = self.plan.time(step.time)
            rows.append(fitted(time if self.plan.line.unit else f"({time})", room, size))
        return [row for row in rows if row]
