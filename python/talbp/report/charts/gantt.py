"""The Gantt chart: a panel for each station, with a row for each of its positions."""

from itertools import groupby

from talbp.model.restrictions import Apart, Fixed, Restriction, SameStation, Synchronous
from talbp.report import remarks
from talbp.report.charts import blocks
from talbp.report.charts.blocks import Key
from talbp.report.charts.colours import BROKEN, IDLE, INK, MOVED, MUTED, RULE, WHITE, WORK, of_position
from talbp.report.charts.shapes import WIDTH, Box, Panel, Text, fitted, text_width, ticks, wrapped
from talbp.report.operators import Operator, Step
from talbp.report.plan import Plan
from talbp.report.words import capitalised, harmless, headed, number, percent
from talbp.units import FINEST

MARKS: dict[type, str] = {Fixed: "◆", SameStation: "●", Apart: "▲", Synchronous: "■"}
OTHER_MARK = "○"
AISLE = 6
HEADROOM = 13  # over a row, for the names of the operations and the marks that do not fit their tasks
WIDEST_NAME = 130
MOST_BARS = 20_000  # in the charts of all products together


def timings(plan: Plan) -> list[int]:
    """Those that get a chart: of every product, or of as many as are affordable. The one that ends last is first."""
    latest = sorted(plan.products, key=lambda timing: -max(each.finishes[timing] for each in plan.operators))
    return latest[: max(1, MOST_BARS // len(plan.tasks))]


def title(plan: Plan, timing: int) -> str:
    """Empty where all products are alike."""
    model, _, is_fitted = plan.timetable.timings[timing]
    parts = [f"Model: {harmless(model)}" * bool(model), "all options fitted" * is_fitted]
    return capitalised(", ".join(filter(None, parts))) if plan.varies else ""


def legend(plan: Plan) -> Panel:
    keys = blocks.position_keys(plan) or [Key("Work", WORK)]
    keys += [*blocks.pause_keys(plan), Key("Idle at the end", IDLE)]
    kinds = {rule.label: _mark(rule) for rules in plan.usage.rules.values() for rule in rules}
    for mark in (*MARKS.values(), OTHER_MARK):
        if labels := sorted(label for label in kinds if kinds[label] == mark):
            keys.append(Key(", ".join(labels), INK, letter=mark))
    return blocks.legend(keys + blocks.sign_keys(plan))


class Gantt:
    """The chart of one timing of the plan. Those of all its timings have the same scale."""

    def __init__(self, plan: Plan, timing: int) -> None:
        self.plan = plan
        self.timing = timing
        self.deadlines = blocks.deadlines(plan)
        self.bar = 48 if plan.has_names else 26
        self.has_operations = any(task.operation for task in plan.line.tasks)
        self.has_marks = bool(plan.usage.rules or blocks.sign_keys(plan))
        self.span = max(1, *(each.worst for each in plan.operators), *(time for time, *_ in self.deadlines))
        names = [*plan.workplaces.values(), *(operator.worker for operator in plan.operators)]
        self.left = 12 + min(WIDEST_NAME, max(40, *(text_width(name, 13, True) for name in names)))
        self.right = WIDTH - 68 - max(text_width(plan.number(self.span), 12, True), 44)
        finishes = plan.column([operator.finishes[timing] for operator in plan.operators])
        self.finishes = dict(zip(plan.operators, finishes, strict=True))

    def x(self, time: int, copies: int = 1) -> float:
        return self.left + (self.right - self.left) * max(0, time) / self.span / copies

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
        panel.add(Text(WIDTH - 54, 18, headed("Finish", self.plan.line.unit), 11, MUTED, "end"))
        panel.line((0, 27.5), (WIDTH, 27.5), MUTED)
        self._deadlines(panel, 22)
        return panel

    def row(self, station: int) -> Panel:
        workplaces = self.plan.stations[station]
        above = max(AISLE, HEADROOM * (self.has_operations + self.has_marks))
        panel = Panel(len(workplaces) * (above + self.bar) + AISLE)
        for index, workplace in enumerate(workplaces):
            top = above + index * (above + self.bar)
            middle = top + self.bar / 2 + 4
            operator = self.plan.at.get(workplace)
            aside = operator.aside if operator else ""
            name = fitted(self.plan.workplaces[workplace], self.left - 8, 13, True)
            panel.add(Text(0, middle - 6 * bool(aside), name, 13, bold=True))
            panel.add(Text(0, middle + 7, fitted(aside, self.left - 4, 11), 11, MUTED))
            if operator:
                self._operator(panel, operator, top)
            else:
                panel.add(Text(self.left + 6, middle, self.plan.vacancy(workplace).capitalize(), 12, MUTED))
        panel.line((0, panel.height - 0.5), (WIDTH, panel.height - 0.5), RULE)
        self._deadlines(panel, 0)
        return panel

    def _deadlines(self, panel: Panel, top: float) -> None:
        for deadline in self.deadlines:
            x = self.x(deadline.time)
            panel.add(deadline.line((x, top), (x, panel.height)))

    def _box(self, step: Step, top: float) -> Box:
        _, start, end, *_ = step.blocks[self.timing]
        x = self.x(start, step.operator.copies)
        return Box(x, top, self.x(end, step.operator.copies) - x, self.bar, "")

    def _operator(self, panel: Panel, operator: Operator, top: float) -> None:
        plan, timing = self.plan, self.timing
        finish = operator.finishes[timing]
        if (idle := plan.pace * operator.copies - finish) > 0:
            x = self.x(finish, operator.copies)
            width = self.x(min(plan.pace, self.span)) - x
            panel.add(Box(x, top, width, self.bar, IDLE, hint=f"Idle for {plan.limit(idle)}"))
        pauses = [step for step in operator.steps if step.kind != "task" and timing in step.blocks]
        for step in pauses:
            blocks.pause(panel, plan, step, self._box(step, top), timing)
        waits = {step.task.id: step for step in pauses if step.kind == "wait"}
        tasks = [step for step in operator.tasks if step.time_in(timing) or not plan.varies]
        lanes = self._lanes(tasks)
        # Tasks of no time come last, or the next task would hide them.
        for step in sorted(tasks, key=lambda step: not step.time):
            self._task(panel, step, self._box(step, top), lanes.get(step), waits.get(step.task.id))
        for operation, run in groupby(tasks, lambda step: step.task.operation):
            if operation:
                boxes = [self._box(step, top) for step in run]
                self._operation(panel, harmless(operation), boxes[0].x, boxes[-1].x + boxes[-1].width - 1.5, top)
        baseline = top + self.bar / 2 + 4
        work = sum(step.time_in(timing) for step in tasks)
        is_late = finish > plan.ceiling * operator.copies
        panel.add(Text(WIDTH - 54, baseline, self.finishes[operator], 12, BROKEN if is_late else INK, "end", is_late))
        busy = work / (plan.pace * operator.copies) if plan.pace else 1
        panel.add(Text(WIDTH - 2, baseline, percent(busy), 12, MUTED, "end"))

    def _operation(self, panel: Panel, name: str, left: float, right: float, top: float) -> None:
        panel.line((left, top - 1.5), (right, top - 1.5), INK)
        panel.add(Text(left, top - 4, fitted(name, right - left, 10), 10))

    def _task(self, panel: Panel, step: Step, box: Box, lane: int | None, wait: Step | None) -> None:
        plan = self.plan
        x, top = box.x, box.y
        width = max(1.0, box.width - min(1.5, box.width / 4))
        is_broken = step.task.id in plan.blame
        fill = BROKEN if is_broken else MOVED if plan.is_new_at(step) else of_position(step.operator.position).full
        height = self.bar if lane is None else self.bar / 2 - 0.5
        y = top + (lane or 0) * (height + 1)
        cause = remarks.awaited(plan, wait) if wait else None
        hint = remarks.hint(plan, step, self.timing) + (f"\n{remarks.pause(plan, wait)}" if wait else "")
        panel.add(Box(x, y, width, height, fill, step.index, hint, awaits=cause.index if cause else None))
        own = set(map(_mark, plan.usage.rules.get(step.task.id, ())))
        signs = blocks.signs(plan, step) + "".join(mark for mark in (*MARKS.values(), OTHER_MARK) if mark in own)
        label = f"{harmless(step.task.id)} {signs}".strip()
        if signs and text_width(label, 12, True) > width - 6:
            label = harmless(step.task.id)
            baseline = top - 2 - HEADROOM * self.has_operations
            panel.add(Text(x + width / 2, baseline, signs, 11, BROKEN if is_broken else INK, "middle"))
        panel.add(*_caption(label, harmless(step.task.name), x + width / 2, y + height / 2, width, height))

    def _lanes(self, tasks: list[Step]) -> dict[Step, int]:
        """The upper or lower half of the bar, for each task that overlaps another, so that both can be seen."""
        lanes: dict[Step, int] = {}
        busy = None
        for step in tasks:
            if busy and step.blocks[self.timing].start < busy.blocks[self.timing].end:
                lanes[step] = 1 - lanes.setdefault(busy, 0)
            if not busy or step.blocks[self.timing].end > busy.blocks[self.timing].end:
                busy = step
        return lanes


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
    rows = wrapped(name, width - 4, 11, 2) if height > 40 else []
    first = y + 0.35 * size - (13 if height > 40 else 0)
    names = [Text(x, first + 1 + 13 * row, text, 11, WHITE, "middle") for row, text in enumerate(rows, 1)]
    return [Text(x, first, label, size, WHITE, "middle", True), *names] if label else []
