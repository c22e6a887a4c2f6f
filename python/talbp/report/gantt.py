"""The Gantt chart: a panel for each mated-station, its two sides facing each other across the product."""

from talbp.model.restrictions import Apart, Fixed, SameStation, Synchronous
from talbp.report import headline
from talbp.report.plan import Plan, Slot, Station
from talbp.report.shapes import (
    BROKEN,
    IDLE,
    INK,
    LEFT,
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
from talbp.report.words import number, percent
from talbp.units import FINEST

MARKS: dict[type, tuple[str, str]] = {
    Fixed: ("◆", "Fixed station"),
    SameStation: ("●", "Same station"),
    Apart: ("▲", "Apart"),
    Synchronous: ("■", "Synchronous"),
}
CROSS = "×"
AISLE = 6


def marks(slot: Slot) -> str:
    return "".join(mark for kind, (mark, _) in MARKS.items() if any(type(rule) is kind for rule in slot.rules))


def shown_limit(plan: Plan) -> int | None:
    """The given cycle time, unless it is the one reached, or so far off that it would squeeze the chart."""
    limit = plan.cycle_time_limit
    return limit if limit and limit != plan.cycle_time and limit <= 2 * plan.cycle_time else None


def legend(plan: Plan, with_marks: bool = True) -> Panel:
    panel, x = Panel(26), 0.0
    fills = {"Left side": LEFT, "Right side": RIGHT} if plan.line.sides == 2 else {"Work": LEFT}
    if plan.line.sides == 2 or any(station.wait for station in plan.operators):
        fills["Wait"] = ""
    fills["Idle at the end"] = IDLE
    for label, fill in fills.items():
        if fill:
            panel.add(Box(x, 6, 18, 12, fill))
        else:
            panel.hatch(x, 6, 18, 12)
        panel.add(Text(x + 24, 16, label, 12, MUTED))
        x += 42 + text_width(label, 12)
    kinds = {type(rule) for rule in plan.line.restrictions}
    keys = [(mark, label, INK) for kind, (mark, label) in MARKS.items() if kind in kinds]
    for mark, label, colour in (keys + [(CROSS, "Breaks a rule", BROKEN)] * bool(plan.broken)) * with_marks:
        panel.add(Text(x, 16, mark, 12, colour, bold=mark == CROSS), Text(x + 15, 16, label, 12, MUTED))
        x += 34 + text_width(label, 12)
    return panel


class Gantt:
    """With `hints`, each task carries its details as text, for a drawing that has no page around it."""

    def __init__(self, plan: Plan, hints: bool) -> None:
        self.plan, self.hints, self.limit = plan, hints, shown_limit(plan)
        self.named = any(slot.task.name for slot in plan.slots.values())
        self.bar = 48 if self.named else 26
        self.margin = 12 if plan.line.restrictions or plan.broken else 7 if plan.line.sides == 2 else 3
        self.span = max(plan.cycle_time, self.limit or 0, 1)
        self.left = 40 + max(text_width(str(plan.last_station), 17, True), 16)
        self.right = WIDTH - 68 - max(text_width(number(self.span, plan.decimals), 12, True), 28)

    def x(self, time: int) -> float:
        return self.left + (self.right - self.left) * max(0, time) / self.span

    def axis(self) -> Panel:
        panel, plan = Panel(28, repeats=True), self.plan
        label = f"Cycle time {number(plan.cycle_time)}"
        ends = [(plan.cycle_time, label)]
        if self.limit:
            ends.append((self.limit, f"Limit {number(self.limit)}"))
            if abs(self.x(self.limit) - self.x(plan.cycle_time)) < text_width(max(ends)[1], 12, True) + 12:
                ends = [(self.span, " · ".join(text for _, text in sorted(ends)))]
        taken = [(self.x(time) - text_width(text, 12, True) - 28, self.x(time) + 28) for time, text in ends]
        panel.add(*(Text(self.x(time), 18, text, 12, INK, "end", True) for time, text in ends))
        for time in ticks(self.span, min(12, max(1, self.span * 10**plan.decimals // FINEST))):
            panel.line((self.x(time), 23), (self.x(time), 28), MUTED)
            if not any(low < self.x(time) < high for low, high in taken):
                panel.add(Text(self.x(time), 18, number(time), 11, MUTED, "middle"))
        panel.add(Text(0, 18, "Station", 11, MUTED), Text(WIDTH - 54, 18, "Load", 11, MUTED, "end"))
        panel.add(Text(WIDTH - 2, 18, "Busy", 11, MUTED, "end"))
        panel.line((0, 27.5), (WIDTH, 27.5), MUTED)
        self._deadlines(panel, 22)
        return panel

    def rows(self) -> list[Panel]:
        return [self._mated_station(pair) for pair in self.plan.mated]

    def _deadlines(self, panel: Panel, top: float) -> None:
        for time, dashed in ((self.plan.cycle_time, False), (self.limit, True)):
            if time is not None:
                panel.line((self.x(time), top), (self.x(time), panel.height), INK, 1.5, dashed)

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
            starts = {rule: slot.start for slot in pair[1].slots for rule in slot.rules if type(rule) is Synchronous}
            for slot in pair[0].slots:
                if any(starts.get(rule) == slot.start for rule in slot.rules if type(rule) is Synchronous):
                    x = self.x(slot.start) + 1.5
                    panel.line((x, self.margin), (x, panel.height - self.margin), INK, 3)
        self._deadlines(panel, 0)
        return panel

    def _station(self, panel: Panel, station: Station, top: float) -> None:
        plan, baseline = self.plan, top + self.bar / 2 + 4
        if not station.slots:
            panel.add(Text(self.left + 6, baseline, "Closed" if station.closed else "No operator", 12, MUTED))
            return
        if idle := plan.cycle_time - station.finish:
            x = self.x(station.finish)
            panel.add(Box(x, top, self.x(plan.cycle_time) - x, self.bar, IDLE, hint=f"Idle for {number(idle)}"))
        lanes = _lanes(station)
        # Tasks of no time come last, or the next task would hide them.
        for slot in sorted(station.slots, key=lambda slot: not slot.time):
            if slot.wait:
                x, hint = self.x(slot.start - slot.wait), f"{slot.id} {headline.wait_remark(slot, plan.line.sides)}"
                panel.hatch(x, top, self.x(slot.start) - x, self.bar, hint)
            self._task(panel, station, slot, top, lanes.get(slot))
        last = station.finish == plan.cycle_time
        busy = percent(station.load / plan.cycle_time if plan.cycle_time else 1)
        panel.add(Text(WIDTH - 54, baseline, number(station.load, plan.decimals), 12, INK, "end", last))
        panel.add(Text(WIDTH - 2, baseline, busy, 12, MUTED, "end"))

    def _task(self, panel: Panel, station: Station, slot: Slot, top: float, lane: int | None) -> None:
        x = self.x(slot.start)
        full = self.x(slot.end) - x
        width = max(1.0, full - min(1.5, full / 4))
        fill = BROKEN if slot.broken else LEFT if slot.side == "L" else RIGHT
        hint = ""
        if self.hints:
            times = f"Station {station.label}, {number(slot.start)} to {number(slot.end)}"
            hint = "\n".join([f"{slot.id} {slot.name}".strip(), times, *headline.remarks(slot, self.plan.line.sides)])
        height = self.bar if lane is None else self.bar / 2 - 0.5
        y = top + (lane or 0) * (height + 1)
        panel.add(Box(x, y, width, height, fill, slot.index, hint))
        signs = CROSS * bool(slot.broken) + marks(slot)
        label = f"{slot.id} {signs}".strip()
        if signs and text_width(label, 12, True) > width - 6:
            label, baseline = slot.id, top + self.bar + 10 if slot.side == "R" else top - 2
            panel.add(Text(x + width / 2, baseline, signs, 11, BROKEN if slot.broken else INK, "middle"))
        panel.add(*_caption(label, slot.name, x + width / 2, y + height / 2, width, height))


def _caption(label: str, name: str, x: float, y: float, width: float, height: float) -> list[Text]:
    """As much as fits around the middle of a bar: the label over its name, the label alone, or the label on end."""
    size = next((size for size in (12, 10) if text_width(label, size, True) <= width - 2), 0)
    if not size and width >= 7 and text_width(label, 9, True) <= height - 2:
        return [Text(x + 3.2, y, label, 9, WHITE, "middle", True, upright=True)]
    if not size:
        label, size = fitted(label, width - 4, 10, True), 10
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
