"""The Gantt chart: a panel for each mated-station, its two sides facing each other across the product."""

from talbp.model.restrictions import Apart, Fixed, Restriction, SameStation, Synchronous
from talbp.report import remarks
from talbp.report.charts import blocks
from talbp.report.charts.blocks import Key
from talbp.report.charts.shapes import (
    BROKEN,
    IDLE,
    INK,
    LEFT,
    MOVED,
    MUTED,
    RIGHT,
    RULE,
    WHITE,
    WIDTH,
    Box,
    Panel,
    Text,
    fitted,
    text_width,
    ticks,
    wrapped,
)
from talbp.report.plan import Plan
from talbp.report.timetable import Slot, Station, Timetable
from talbp.report.words import headed, number, percent
from talbp.units import FINEST

MARKS: dict[type, str] = {Fixed: "◆", SameStation: "●", Apart: "▲", Synchronous: "■"}
OTHER_MARK = "○"
CROSS = "×"
MOVE_MARK = "→"
AISLE = 6
MOST_BARS = 20_000  # in the charts of all models together


def timetables(plan: Plan) -> list[Timetable]:
    """Those that get a chart: every model, or as many as are affordable of those that finish last."""
    latest = sorted(plan.models, key=lambda model: -model.finish)[: max(1, MOST_BARS // len(plan.slots))]
    return [model for model in plan.models if model in latest] or [plan]


def legend(plan: Plan, with_marks: bool = True) -> Panel:
    keys = [Key("Left side", LEFT), Key("Right side", RIGHT)] if plan.line.sides == 2 else [Key("Work", LEFT)]
    if plan.line.sides == 2 or any(station.wait for station in plan.operators):
        keys.append(blocks.WAIT_KEY)
    keys.append(Key("Idle at the end", IDLE))
    if with_marks:
        kinds = {rule.label: _mark(rule) for rules in plan.usage.rules.values() for rule in rules}
        for mark in (*MARKS.values(), OTHER_MARK):
            if labels := sorted(label for label in kinds if kinds[label] == mark):
                keys.append(Key(", ".join(labels), INK, letter=mark))
        if plan.moved:
            keys.append(Key("Moved here", MOVED, letter=MOVE_MARK))
        if plan.broken:
            keys.append(Key("Breaks a rule", BROKEN, letter=CROSS))
    return blocks.legend(keys)


class Gantt:
    """The chart of one `timetable` of the plan. Those of all its models have the same scale."""

    def __init__(self, plan: Plan, timetable: Timetable) -> None:
        self.plan = plan
        self.timetable = timetable
        self.deadlines = blocks.deadlines(plan)
        self.bar = 48 if plan.has_names else 26
        self.margin = 12 if plan.usage.rules or plan.broken or plan.moved else 7 if plan.line.sides == 2 else 3
        self.span = max(1, *(each.finish for each in plan.models), *(time for time, *_ in self.deadlines))
        self.left = 40 + max(text_width(str(plan.last_station), 17, True), 16)
        self.right = WIDTH - 68 - max(text_width(plan.number(timetable.finish), 12, True), 44)
        loads = plan.column([station.load for station in timetable.operators])
        self.loads = dict(zip(timetable.operators, loads, strict=True))

    def x(self, time: int) -> float:
        return self.left + (self.right - self.left) * max(0, time) / self.span

    def axis(self) -> Panel:
        panel = Panel(28)
        ends = [(max(self.x(time), self.left + text_width(text, 12, True)), text) for time, text, _ in self.deadlines]
        if len(ends) > 1 and ends[-1][0] - ends[0][0] < text_width(ends[-1][1], 12, True) + 12:
            ends = [(ends[-1][0], " · ".join(label for _, label in ends))]
        panel.add(*(Text(x, 18, label, 12, INK, "end", True) for x, label in ends))
        for time in ticks(self.span, min(12, max(1, self.span * 10**self.plan.decimals // FINEST))):
            x = self.x(time)
            panel.line((x, 23), (x, 28), MUTED)
            if not any(end - text_width(label, 12, True) - 28 < x < end + 28 for end, label in ends):
                panel.add(Text(x, 18, number(time), 11, MUTED, "middle"))
        panel.add(Text(0, 18, "Station", 11, MUTED), Text(WIDTH - 2, 18, "Busy", 11, MUTED, "end"))
        panel.add(Text(WIDTH - 54, 18, headed("Load", self.plan.line.unit), 11, MUTED, "end"))
        panel.line((0, 27.5), (WIDTH, 27.5), MUTED)
        self._deadlines(panel, 22)
        return panel

    def rows(self) -> list[Panel]:
        return [self._mated_station(pair) for pair in self.timetable.mated]

    def _deadlines(self, panel: Panel, top: float) -> None:
        for deadline in self.deadlines:
            x = self.x(deadline.time)
            panel.add(deadline.line((x, top), (x, panel.height)))

    def _mated_station(self, pair: list[Station]) -> Panel:
        panel = Panel(2 * self.margin + len(pair) * (self.bar + AISLE) - AISLE)
        middle = panel.height / 2
        panel.add(Text(self.left - 34, middle + 6, str(pair[0].number), 17, INK, "end", True))
        for index, station in enumerate(pair):
            top = self.margin + index * (self.bar + AISLE)
            if len(pair) == 2:
                panel.add(Text(self.left - 14, top + self.bar / 2 + 4, station.side, 11, MUTED, "middle"))
            self._station(panel, station, top)
        if len(pair) == 2:
            panel.line((0, panel.height - 0.5), (WIDTH, panel.height - 0.5), RULE)
            for start in sorted(start for _, start in self._synchronous(pair[0]) & self._synchronous(pair[1])):
                x = self.x(start) + 1.5
                panel.line((x, self.margin), (x, panel.height - self.margin), INK, 3)
        self._deadlines(panel, 0)
        return panel

    def _synchronous(self, station: Station) -> set[tuple[Synchronous, int]]:
        rules = self.plan.usage.rules
        slots = [slot for slot in station.slots if not self.timetable.skips(slot)]
        return {(rule, s.start) for s in slots for rule in rules.get(s.task.id, ()) if isinstance(rule, Synchronous)}

    def _station(self, panel: Panel, station: Station, top: float) -> None:
        plan = self.plan
        baseline = top + self.bar / 2 + 4
        if not station.slots:
            panel.add(Text(self.left + 6, baseline, "Closed" if station.closed else "No operator", 12, MUTED))
            return
        if (spare := plan.spare(station)) > 0:
            x = self.x(station.finish)
            width = self.x(min(plan.pace, self.span)) - x
            panel.add(Box(x, top, width, self.bar, IDLE, hint=f"Idle for {plan.time(spare)}"))
        lanes = _lanes(station)
        # Tasks of no time come last, or the next task would hide them.
        for slot in sorted(station.slots, key=lambda slot: not slot.time):
            if slot.wait:
                x = self.x(slot.start - slot.wait)
                panel.hatch(x, top, self.x(slot.start) - x, self.bar, f"{station.label} {remarks.wait(plan, slot)}")
            if not self.timetable.skips(slot):
                self._task(panel, station, slot, top, lanes.get(slot))
        is_last = station.finish == self.timetable.finish
        panel.add(Text(WIDTH - 54, baseline, self.loads[station], 12, INK, "end", is_last))
        panel.add(Text(WIDTH - 2, baseline, percent(plan.busy(station)), 12, MUTED, "end"))

    def _task(self, panel: Panel, station: Station, slot: Slot, top: float, lane: int | None) -> None:
        plan = self.plan
        x = self.x(slot.start)
        full = self.x(slot.end) - x
        width = max(1.0, full - min(1.5, full / 4))
        is_broken = slot.task.id in plan.blame
        is_moved = slot.task.id in plan.moved
        fill = BROKEN if is_broken else MOVED if is_moved else LEFT if slot.side == "L" else RIGHT
        height = self.bar if lane is None else self.bar / 2 - 0.5
        y = top + (lane or 0) * (height + 1)
        hint = remarks.hint(plan, self.timetable, station, slot)
        awaits = slot.waits_for.index if slot.waits_for else None
        panel.add(Box(x, y, width, height, fill, slot.index, hint, awaits=awaits))
        own = set(map(_mark, plan.usage.rules.get(slot.task.id, ())))
        signs = CROSS * is_broken + MOVE_MARK * is_moved
        signs += "".join(mark for mark in (*MARKS.values(), OTHER_MARK) if mark in own)
        label = f"{slot.id} {signs}".strip()
        if signs and text_width(label, 12, True) > width - 6:
            label = slot.id
            baseline = top + self.bar + 10 if slot.side == "R" else top - 2
            panel.add(Text(x + width / 2, baseline, signs, 11, BROKEN if is_broken else INK, "middle"))
        panel.add(*_caption(label, slot.name, x + width / 2, y + height / 2, width, height))


def _mark(rule: Restriction) -> str:
    return MARKS.get(type(rule), OTHER_MARK)


def _caption(label: str, name: str, x: float, y: float, width: float, height: float) -> list[Text]:
    """As much as fits around the middle of a bar: the label over its name, the label alone, or the label on end."""
    size = next((size for size in (12, 10) if text_width(label, size, True) <= width - 2), 0)
    if not size and width >= 7 and text_width(label, 9, True) <= height - 2:
        return [Text(x + 3.2, y, label, 9, WHITE, "middle", True, upright=True)]
    if not size:
        size = 10
        label = fitted(label, width - 4, size, True)
    rows = wrapped(name, width - 4, 11, 2) if name and height > 40 else []
    rows = rows if all(rows) else []
    first = y + 0.35 * size - (13 if height > 40 else 0)
    names = [Text(x, first + 1 + 13 * row, text, 11, WHITE, "middle") for row, text in enumerate(rows, 1)]
    return [Text(x, first, label, size, WHITE, "middle", True), *names] if label else []


def _lanes(station: Station) -> dict[Slot, int]:
    """The upper or lower half of the bar, for each task that overlaps another, so that both can be seen."""
    lanes: dict[Slot, int] = {}
    busy = station.slots[0]
    for slot in station.slots[1:]:
        if slot.start < busy.end:
            lanes[slot] = 1 - lanes.setdefault(busy, 0)
        if slot.end > busy.end:
            busy = slot
    return lanes
