"""The yamazumi: a stacked bar for each operator under the line of the takt. Also the whole line in a single row."""

import math
from collections.abc import Sequence

from talbp.errors import counted
from talbp.report import headline, overviews
from talbp.report.charts import blocks
from talbp.report.charts.bars import Bars, Frame, axis_width, tallest
from talbp.report.charts.blocks import Key
from talbp.report.charts.colours import BROKEN, GOOD, INK, MOVED, MUTED, NEW, QUIET, of_position
from talbp.report.charts.shapes import WIDTH, Panel, Text, fitted, text_width
from talbp.report.grid import Column
from talbp.report.operators import Operator, Step
from talbp.report.plan import Plan
from talbp.report.usage import Worth
from talbp.report.words import headed, percent

MOST_BARS = 16  # in a single panel
NAMED_BARS = 12  # in each of several panels, where the tasks have names
HEIGHT = 520
ROW = 15
# They differ in lightness too, for a print in black and white.
WORTH_FILLS = {Worth.ADDED: "#c8e9c6", Worth.NEEDED: "#f7d154", Worth.WASTE: "#ee9a8b"}
UNKNOWN_FILL = "#f0f2f5"
OVERVIEW_BOTTOM = 330


class Yamazumi:
    def __init__(self, plan: Plan, height: float = HEIGHT) -> None:
        self.plan = plan
        self.height = height
        self.shows_ceiling = plan.pace < plan.ceiling <= blocks.FARTHEST_TAKT * plan.cycle_time
        self.span = max(tallest(plan), plan.ceiling if self.shows_ceiling else 0)

    def legend(self) -> Panel:
        plan = self.plan
        keys = [deadline.key for deadline in blocks.deadlines(plan)]
        if self.shows_ceiling:
            keys.append(Key(f"Most for one product {plan.limit(plan.ceiling)}", MUTED, sign="dashes"))
        if plan.varies:
            keys.append(blocks.WORST_KEY)
        return blocks.legend(keys + self.fill_keys() + blocks.pause_keys(plan) + blocks.sign_keys(plan))

    def panels(self) -> list[Panel]:
        """Of nearly equal counts of bars."""
        count = len(self.plan.operators)
        places = count
        if count > MOST_BARS:
            places = math.ceil(count / math.ceil(count / (NAMED_BARS if self.plan.has_names else MOST_BARS)))
            places += places % 2
        figures = self._figures()
        return [self._panel(figures, first, places) for first in range(0, count, places)]

    def fill(self, step: Step) -> str:
        if worth := self.plan.usage.worth:
            return WORTH_FILLS[worth[step.task.id]] if step.task.id in worth else UNKNOWN_FILL
        return of_position(step.operator.position).tint

    def fill_keys(self) -> list[Key]:
        plan = self.plan
        if not plan.usage.worth:
            return blocks.position_keys(plan, tinted=True)
        work = dict.fromkeys([*WORTH_FILLS.values(), UNKNOWN_FILL], 0)
        for operator in plan.operators:
            for step in operator.tasks:
                work[self.fill(step)] += step.time
        labels = {fill: worth.value for worth, fill in WORTH_FILLS.items()} | {UNKNOWN_FILL: "Not rated"}
        total = sum(work.values())
        return [Key(f"{labels[fill]} {percent(time / total, 0)}", fill) for fill, time in work.items() if time]

    def _figures(self) -> list[Column]:
        """What stands under the bars, a row each."""
        plan = self.plan
        operators = plan.operators
        rows = [
            Column.of("Worker", [operator.worker for operator in operators]),
            Column.of("Copies", [str(operator.copies) * (operator.copies > 1) for operator in operators]),
        ]
        finishes = overviews.entries(plan, [operator.finish for operator in operators], plan.pace)
        rows.append(Column("Average" if plan.varies else "Finish", finishes))
        if plan.varies:
            rows.append(Column("Worst", overviews.entries(plan, [each.worst for each in operators], plan.ceiling)))
            rows.append(Column.of("Worst is", list(map(plan.worst_product, operators))))
        rows.append(Column(headline.spare_noun(plan), overviews.entries(plan, list(map(plan.spare, operators)))))
        return [row for row in rows if row.is_filled]

    def _panel(self, figures: Sequence[Column], first: int, places: int) -> Panel:
        plan = self.plan
        operators = plan.operators[first : first + places]
        panel = Panel(self.height)
        left = max(axis_width(self.span), *(text_width(row.header, 11) + 4 for row in figures))
        frame = Frame(left, 24, self.height - 26 - ROW * len(figures), self.span, places)
        Bars(panel, plan, frame, self.fill).draw(operators)
        panel.add(Text(0, 10, " ".join([headed("Time", plan.line.unit) + ".", *headline.reading(plan)]), 11, MUTED))
        panel.add(*(deadline.line(*frame.level(deadline.time)) for deadline in blocks.deadlines(plan)))
        if self.shows_ceiling:
            panel.line(*frame.level(plan.ceiling), MUTED, dashed=True)
        _footing(
            panel, frame, operators, [Column(header, entries[first : first + places]) for header, entries in figures]
        )
        return panel


def _footing(panel: Panel, frame: Frame, operators: Sequence[Operator], figures: Sequence[Column]) -> None:
    y = frame.bottom + 17
    room = frame.pitch - 3
    size = max(9, min(14, *(room / text_width(operator.label, 1, True) for operator in operators)))
    for column, operator in enumerate(operators):
        panel.add(
            Text(frame.middle(column), y, fitted(operator.label, room + 1, size, True), size, INK, "middle", True)
        )
    for header, entries in figures:
        y += ROW
        panel.add(Text(0, y, header, 11, MUTED))
        for column, entry in enumerate(entries):
            colour = BROKEN if entry.alarm else INK
            panel.add(Text(frame.middle(column), y, fitted(entry.marked, room, 11), 11, colour, "middle", entry.alarm))


def overview(plan: Plan) -> list[Panel]:
    """All operators in one row. With a balance before, a row for each, in which the tasks that move stand out."""
    before = plan.before if plan.before and plan.before.operators else None
    rows = {"Before": before, "After": plan} if before else {"Cycle time": plan}

    def fill(step: Step) -> str:
        if before is None:
            return of_position(step.operator.position).tint
        return MOVED if step.task.id in plan.moved else QUIET if step.task.id in before.tasks else NEW

    keys = [Key("Moves", MOVED), Key("Stays", QUIET)] if before else blocks.position_keys(plan, tinted=True)
    if plan.changes and plan.changes.new_tasks:
        keys.append(Key("New", NEW))
    keys += dict.fromkeys(key for each in rows.values() for key in blocks.pause_keys(each))
    takts = [each._replace(label=f"Takt {plan.limit(each.time)}") for each in blocks.deadlines(plan) if each.is_takt]
    keys += [Key("Cycle time", INK, sign="line"), *(takt.key for takt in takts)]
    if plan.varies:
        keys.append(blocks.WORST_KEY)
    span = max(map(tallest, rows.values()))
    frame = Frame(axis_width(span), 36, OVERVIEW_BOTTOM, span, max(len(each.workplaces) for each in rows.values()))
    drawn = [blocks.legend(keys)]
    for name, each in rows.items():
        panel = Panel(0, [Text(0, 22, f"{name}: {plan.time(each.cycle_time)}", 15, bold=True)])
        if plan.takt:
            late = sum(operator.copies for operator in each.operators if operator.cycle_time > plan.takt)
            verdict = f"{counted(late, 'operator')} over the takt" if late else "Every operator meets the takt"
            panel.add(Text(WIDTH - 2, 22, verdict, 13, BROKEN if late else GOOD, "end", True))
        Bars(panel, each, frame, fill).draw([each.at.get(workplace) for workplace in each.workplaces])
        panel.line(*frame.level(each.cycle_time), INK, 1.5)
        panel.add(*(takt.line(*frame.level(takt.time)) for takt in takts))
        frame.draw_names(panel, list(each.workplaces.values()))
        drawn.append(panel)
    return drawn
