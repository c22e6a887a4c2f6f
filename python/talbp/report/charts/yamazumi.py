"""The yamazumi: a stacked bar of tasks for each operator, under the line of the takt, over a table of its figures."""

import math
from collections.abc import Sequence

from talbp.report import headline, overviews
from talbp.report.charts import blocks
from talbp.report.charts.bars import Bars, Frame, tallest
from talbp.report.charts.blocks import Key
from talbp.report.charts.shapes import (
    BROKEN,
    INK,
    LEFT_TINT,
    MUTED,
    RIGHT_TINT,
    WIDTH,
    Panel,
    Text,
    fitted,
    text_width,
    ticks,
)
from talbp.report.grid import Column
from talbp.report.plan import Plan
from talbp.report.timetable import Slot, Station
from talbp.report.value_added import Worth, worth_of_tasks
from talbp.report.words import headed, number, percent

MOST_BARS = 16  # side by side; more go on in further panels
MOST_MODEL_ROWS = 4
HEIGHT = 520
ROW = 15
# They differ in lightness too, for a print in black and white.
WORTH_FILLS = {Worth.ADDED: "#c8e9c6", Worth.NEEDED: "#f7d154", Worth.WASTE: "#ee9a8b"}
UNKNOWN_FILL = "#f0f2f5"


class Yamazumi:
    def __init__(self, plan: Plan, height: float = HEIGHT) -> None:
        self.plan = plan
        self.height = height
        self.worth = worth_of_tasks(plan.line)
        self.figures = self._figures()
        self.is_named = any(plan.name_of(station.number, station.side) for station in plan.operators)
        self.span = tallest(plan)
        self.shows_ceiling = plan.pace < plan.ceiling <= blocks.FARTHEST_TAKT * plan.cycle_time
        if self.shows_ceiling:
            self.span = max(self.span, plan.ceiling)

    def legend(self) -> Panel:
        plan = self.plan
        keys = [deadline.key for deadline in blocks.deadlines(plan)]
        if self.shows_ceiling:
            keys.append(Key(f"Most for one model {plan.time(plan.ceiling)}", MUTED, sign="dashes"))
        keys += self.fill_keys()
        if any(station.wait for station in plan.operators):
            keys.append(blocks.WAIT_KEY)
        weights = plan.line._mix.weights
        for index, model in enumerate(plan.models):
            keys.append(Key(f"{model.model} ({percent(weights[index] / sum(weights), 0)})", INK, model=index))
        if plan.moved:
            keys.append(Key("Moved here", INK, letter="→"))
        if plan.blame:
            keys.append(blocks.BROKEN_KEY)
        return blocks.legend(keys)

    def panels(self) -> list[Panel]:
        """Of nearly equal counts of bars."""
        count = len(self.plan.operators)
        places = math.ceil(count / math.ceil(count / MOST_BARS))
        if places < count:
            places += places % 2
        return [self._panel(first, places) for first in range(0, count, places)]

    def fill(self, slot: Slot) -> str:
        if self.worth:
            return WORTH_FILLS[self.worth[slot.task.id]] if slot.task.id in self.worth else UNKNOWN_FILL
        return LEFT_TINT if slot.side == "L" else RIGHT_TINT

    def fill_keys(self) -> list[Key]:
        if not self.worth:
            return [Key("Left side", LEFT_TINT), Key("Right side", RIGHT_TINT)] if self.plan.line.sides == 2 else []
        work = dict.fromkeys([*WORTH_FILLS.values(), UNKNOWN_FILL], 0)
        for slot in self.plan.slots.values():
            work[self.fill(slot)] += slot.time
        labels = {fill: worth.value for worth, fill in WORTH_FILLS.items()} | {UNKNOWN_FILL: "Not rated"}
        total = sum(work.values())
        return [Key(f"{labels[fill]} {percent(time / total, 0)}", fill) for fill, time in work.items() if time]

    def _figures(self) -> list[Column]:
        """What stands under the bars, a row each."""
        plan = self.plan
        stations = plan.operators
        finishes = [station.finish for station in stations]
        rows = [Column("Mean" if plan.models else "Finish", overviews.entries(plan, finishes, plan.pace))]
        rows.append(Column(headline.spare_noun(plan), overviews.entries(plan, list(map(plan.spare, stations)))))
        by_station = [plan.finishes(station) for station in stations]
        if len(plan.models) > MOST_MODEL_ROWS:
            return [*rows, Column("Worst model", overviews.entries(plan, list(map(max, by_station)), plan.ceiling))]
        by_model = zip(plan.models, zip(*by_station, strict=True), strict=True)
        return rows + [Column(model.model, overviews.entries(plan, ends, plan.ceiling)) for model, ends in by_model]

    def _panel(self, first: int, places: int) -> Panel:
        plan = self.plan
        stations = plan.operators[first : first + places]
        panel = Panel(self.height)
        labels = [number(time) for time in ticks(self.span, 10)] + [row.header for row in self.figures]
        left = 8 + max(36, min(70, max(text_width(label, 11) for label in labels)))
        bottom = self.height - 26 - ROW * (len(self.figures) + self.is_named)
        frame = Frame(left, WIDTH, 24, bottom, self.span)
        bars = Bars(panel, plan, frame, places, self.fill)
        bars.draw(stations)
        reading = ". The bars are the mean of the models, and the marks show when each model is finished."
        panel.add(Text(0, 10, headed("Time", plan.line.unit) + (reading if plan.models else ""), 11, MUTED))
        for deadline in blocks.deadlines(plan):
            panel.add(deadline.line(*frame.level(deadline.time)))
        if self.shows_ceiling:
            panel.line(*frame.level(plan.ceiling), MUTED, dashed=True)
        self._footing(bars, stations, first)
        return panel

    def _footing(self, bars: Bars, stations: Sequence[Station], first: int) -> None:
        panel = bars.panel
        y = bars.frame.bottom + 17
        for column, station in enumerate(stations):
            panel.add(Text(bars.middle(column), y, station.label, 14, INK, "middle", True))
            if name := self.plan.name_of(station.number, station.side):
                panel.add(Text(bars.middle(column), y + ROW - 1, fitted(name, bars.pitch - 3, 10), 10, INK, "middle"))
        y += ROW * self.is_named
        for index, (header, entries) in enumerate(self.figures):
            y += ROW
            panel.add(Text(0, y, fitted(header, bars.frame.left - 2, 11), 11, MUTED))
            for column, entry in enumerate(entries[first : first + len(stations)]):
                colour = BROKEN if entry.alarm else MUTED if index else INK
                text = fitted(entry.marked, bars.pitch, 11)
                panel.add(Text(bars.middle(column), y, text, 11, colour, "middle", entry.alarm or not index))
