"""Stacked bars, one for each operator, with a block for each task: the body of a yamazumi."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from talbp.report import remarks
from talbp.report.charts import blocks
from talbp.report.charts.shapes import (
    BROKEN,
    INK,
    MOVED,
    MUTED,
    RULE,
    WHITE,
    Box,
    Panel,
    Text,
    fitted,
    text_width,
    ticks,
    wrapped,
)
from talbp.report.plan import Plan
from talbp.report.timetable import Slot, Station
from talbp.report.words import number

WIDEST_BAR = 150
GUTTER = 11  # right of a bar, for the marks of the models
NARROWEST_NAMED = 40
PADDING = 2.5
MARK_SHIFT = 3  # sideways, for a mark that would hide another
DARK_FILLS = (MOVED, BROKEN)


class Frame(NamedTuple):
    """The part of a panel that the bars fill, and the time at its top."""

    left: float
    right: float
    top: float
    bottom: float
    span: int

    def y(self, time: int) -> float:
        return self.bottom - (self.bottom - self.top) * time / self.span


def tallest(plan: Plan) -> int:
    """The time that a frame must reach for this plan."""
    stacks = [station.load + station.wait for station in plan.operators]
    return max(1, blocks.deadlines(plan)[-1].time, *stacks, *(model.finish for model in plan.models))


class Bars:
    """Each of `places` equal columns takes a station. `fill` colours a task's block."""

    def __init__(self, panel: Panel, plan: Plan, frame: Frame, places: int, fill: Callable[[Slot], str]) -> None:
        self.panel = panel
        self.plan = plan
        self.frame = frame
        self.fill = fill
        self.pitch = (frame.right - frame.left) / places
        self.width = min(WIDEST_BAR, self.pitch - min(GUTTER if plan.models else 6, self.pitch / 4))
        self.size = 11 if self.width > 90 else 9

    def middle(self, column: int) -> float:
        gutter = min(GUTTER, self.pitch / 4) if self.plan.models else 0
        return self.frame.left + (column + 0.5) * self.pitch - gutter / 2

    def draw(self, stations: Sequence[Station]) -> None:
        frame = self.frame
        for time in ticks(frame.span, max(2, int(frame.bottom - frame.top) // 50)):
            self.panel.add(Box(frame.left, frame.y(time), frame.right - frame.left, 1, RULE))
            self.panel.add(Text(frame.left - 6, frame.y(time) + 4, number(time), 11, MUTED, "end"))
        for column, station in enumerate(stations):
            self._bar(station, self.middle(column) - self.width / 2)

    def _bar(self, station: Station, x: float) -> None:
        y = self.frame.y
        height = 0
        for slot in station.slots:
            if slot.wait:
                hint = "\n".join([f"Station {station.label}", *remarks.waits(self.plan, slot.task.id)])
                self.panel.hatch(x, y(height + slot.wait), self.width, y(height) - y(height + slot.wait), hint)
            height += slot.wait + slot.time
            self._block(station, slot, x, y(height), y(height - slot.time) - y(height))
        levels: list[float] = []
        for index, finish in enumerate(self.plan.finishes(station)):
            hidden = sum(abs(level - y(finish)) < blocks.MARK_RADIUS for level in levels)
            hint = f"Station {station.label} finishes {self.plan.models[index].model} at {self.plan.time(finish)}"
            across = x + self.width + blocks.MARK_RADIUS - min(MARK_SHIFT * hidden, self.width)
            self.panel.add(blocks.model_mark(index, across, y(finish), hint))
            levels.append(y(finish))

    def _block(self, station: Station, slot: Slot, x: float, top: float, height: float) -> None:
        fill = self.fill(slot)
        hint = remarks.hint(self.plan, self.plan, station, slot)
        self.panel.add(Box(x, top, self.width, height, fill, slot.index, hint, WHITE if height > 2 else ""))
        size = min(self.size, height - 0.5)
        if size < 7:
            return
        pitch = size + 1
        rows = self._label(slot, size, max(1, int((height - 1) / pitch)))
        first = top + height / 2 - (len(rows) - 1) * pitch / 2 + 0.35 * size
        colour = WHITE if fill in DARK_FILLS else INK
        for index, text in enumerate(rows):
            self.panel.add(Text(x + self.width / 2, first + index * pitch, text, size, colour, "middle"))

    def _label(self, slot: Slot, size: float, most_rows: int) -> list[str]:
        """The id, then as much of the name as fits, and the time if there is a row left for it."""
        room = self.width - 2 * PADDING
        signs = "× " * (slot.task.id in self.plan.blame) + "→ " * (slot.task.id in self.plan.moved)
        label = signs + slot.id if text_width(signs + slot.id, size) <= room else slot.id
        rows = wrapped(f"{label} {slot.name}".rstrip(), room, size, most_rows) if room >= NARROWEST_NAMED else []
        if not rows or not all(rows) or not rows[0].startswith(label):
            rows = [fitted(label, self.width, size)]
        if len(rows) < most_rows and room >= NARROWEST_NAMED:
            rows.append(fitted(self.plan.time(slot.time), room, size))
        return [row for row in rows if row]
