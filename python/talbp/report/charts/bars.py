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
    Point,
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
GUTTER = 8  # right of a bar, for the marks of the models
NARROWEST_NAMED = 40
LETTER_SIZES = [(100, 11.0), (70, 9.5), (0, 8.0)]  # each with the narrowest bar that gets it
PADDING = 1.5
MARK_SHIFT = 10  # sideways, for a mark that would hide another
EDGE = "#8b97a3"
QUIET = "#dfe4ea"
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

    def level(self, time: int) -> tuple[Point, Point]:
        return (self.left, self.y(time)), (self.right, self.y(time))


def tallest(plan: Plan) -> int:
    """The time that a frame must reach for this plan."""
    stacks = [station.load + station.wait for station in plan.operators]
    return max(1, blocks.deadlines(plan)[-1].time, *stacks, *(model.finish for model in plan.models))


class Bars:
    """Each of `places` equal columns takes a station. `fill` colours a task's block; those in `QUIET` get no name."""

    def __init__(self, panel: Panel, plan: Plan, frame: Frame, places: int, fill: Callable[[Slot], str]) -> None:
        self.panel = panel
        self.plan = plan
        self.frame = frame
        self.fill = fill
        self.pitch = (frame.right - frame.left) / places
        self.width = min(WIDEST_BAR, self.pitch - min(GUTTER if plan.models else 6, self.pitch / 4))
        room = self.width if plan.has_names else 3 * self.width  # an id alone needs far less
        self.size = next(size for narrowest, size in LETTER_SIZES if room >= narrowest)

    def middle(self, column: int) -> float:
        gutter = min(GUTTER, self.pitch / 4) if self.plan.models else 0
        return self.frame.left + (column + 0.5) * self.pitch - gutter / 2

    def draw(self, stations: Sequence[Station]) -> None:
        frame = self.frame
        for time in ticks(frame.span, max(2, int(frame.bottom - frame.top) // 50)):
            self.panel.add(Box(frame.left, frame.y(time), frame.right - frame.left, 1, RULE))
            self.panel.add(Text(frame.left - 6, frame.y(time) + 4, number(time), 11, MUTED, "end"))
        for column, station in enumerate(stations):
            if station.slots:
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
        self._marks(station, x, y(height))

    def _marks(self, station: Station, x: float, top: float) -> None:
        """One that floats above the bar gets a line across it, to show whose it is."""
        y = self.frame.y
        levels: list[float] = []
        for index, finish in enumerate(self.plan.finishes(station)):
            hidden = sum(abs(level - y(finish)) < 1.5 * blocks.MARK_RADIUS for level in levels)
            hint = f"Station {station.label} finishes {self.plan.models[index].model} at {self.plan.time(finish)}"
            shift = hidden * min(MARK_SHIFT, self.width / 2 / len(self.plan.models))
            mark = blocks.model_mark(index, x + self.width + 1 - shift, y(finish), hint)
            self.panel.add(mark)
            if y(finish) < top - 1:
                self.panel.line((x, y(finish)), (x + self.width, y(finish)), mark.fill, 0.8)
            levels.append(y(finish))

    def _block(self, station: Station, slot: Slot, x: float, top: float, height: float) -> None:
        fill = self.fill(slot)
        hint = remarks.hint(self.plan, self.plan, station, slot)
        self.panel.add(Box(x, top, self.width, height, fill, slot.index, hint, EDGE if height > 2 else ""))
        size = min(self.size, height - 0.5)
        if size < 6.5:
            return
        pitch = size + 1
        most_rows = max(1, int((height - 1) / pitch))
        rows = [fitted(slot.id, self.width, size)] if fill == QUIET else self._label(slot, size, most_rows)
        first = top + height / 2 - (len(rows) - 1) * pitch / 2 + 0.35 * size
        colour = WHITE if fill in DARK_FILLS else MUTED if fill == QUIET else INK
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
            time = self.plan.time(slot.time)
            rows.append(fitted(time if self.plan.line.unit else f"({time})", room, size))
        return [row for row in rows if row]
