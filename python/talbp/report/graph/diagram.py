"""The precedence diagram as shapes."""

import math

from talbp.model.places import SIDE_WORDS
from talbp.report import headline
from talbp.report.charts import blocks
from talbp.report.charts.blocks import Key
from talbp.report.charts.colours import BROKEN, HATCH, INK, MUTED, OTHER_POSITIONS, SHADE, WHITE, of_position
from talbp.report.charts.shapes import (
    WIDTH,
    Box,
    Curve,
    Panel,
    Picture,
    Point,
    Polygon,
    Section,
    Text,
    fitted,
    text_width,
    wrapped,
)
from talbp.report.graph.layout import ARROW, LAYER_GAP, lay_out
from talbp.report.graph.precedence import MOST_ARCS, Arc, Precedence
from talbp.report.plan import Plan
from talbp.report.remarks import MOST_NEIGHBOURS
from talbp.report.words import first_of, harmless, number, with_unit
from talbp.units import FINEST

ARC, FAINT_ARC = "#74818e", "#c3cbd3"
NAMED_WIDTH = 150
NAMED_HEIGHT = 54
PLAIN_HEIGHT = 38
TEXT_ROW = 14
BAND_HEADING = 34
PADDING = 7


def picture(graph: Precedence) -> Picture:
    """The diagram to stand alone, under a heading, and over what was found."""
    diagram = Diagram(graph)
    panels = [blocks.heading(headline.title(graph.line), graph.subject()), legend(graph), *diagram.panels(), Panel(12)]
    for heading, items in [*graph.findings().items(), *headline.warnings(graph.line.warnings)]:
        panels += blocks.sentences([heading], bold=True) + blocks.sentences(items, indent=14)
    return Picture(headline.title(graph.line), [Section(panels)], None, max(WIDTH, diagram.layout.width))


def legend(graph: Precedence) -> Panel:
    sides = "LR" if graph.plan else "LRE"
    keys = [Key(f"{SIDE_WORDS[side].capitalize()} side", *of_position(side)) for side in sides if graph.line.sides == 2]
    if others := [position for position in graph.line.positions if position not in SIDE_WORDS]:
        keys.append(Key(harmless(", ".join(others)), *OTHER_POSITIONS))
    if graph.line.assumed_arcs:
        keys.append(Key("Assumed arc", ARC, sign="dashes"))
    if graph.loose:
        keys.append(Key("No arc", WHITE, HATCH))
    if graph.redundant:
        keys.append(Key("Redundant arc", HATCH, sign="dashes"))
    if any(map(graph.runs_upstream, graph.essential)):
        keys.append(Key("Runs upstream", BROKEN, sign="line"))
    return blocks.legend(keys)


class Diagram:
    def __init__(self, graph: Precedence) -> None:
        self.graph = graph
        self.times = [self._time(task) for task in graph.tasks]
        self.named: bool = any(task.name for task in graph.line.tasks)
        self.width: float = NAMED_WIDTH if self.named else self._plain_width()
        self.height = NAMED_HEIGHT if self.named else PLAIN_HEIGHT
        self.height += TEXT_ROW * any(task.operation for task in graph.line.tasks)
        self.layout = lay_out(graph, self.width, self.height)
        self.top = BAND_HEADING if graph.plan else PADDING

    def panels(self) -> list[Panel]:
        """The first has no height, so that the second covers it."""
        graph = self.graph
        below = Panel(0)
        above = Panel(self.top + self.layout.height + 2 * PADDING)
        if graph.plan:
            self._bands(below, graph.plan, above.height)
        for arc in [*list(graph.redundant)[: MOST_ARCS - len(graph.essential)], *graph.essential]:
            self._arc(below, arc)
        for task in graph.tasks:
            self._task(above, task)
        return [below, above]

    def _time(self, task: int) -> str:
        """With models, the shortest and the longest."""
        line = self.graph.line
        mix = line._mix
        fitted_ticks = [ticks for timing, ticks in enumerate(mix.ticks) if mix.is_fitted(timing)] or mix.ticks
        times = {ticks[task] * FINEST // line._indexed.scale.per_unit for ticks in fitted_ticks}
        return with_unit("–".join(map(number, sorted({min(times), max(times)}))), line.unit)

    def _plain_width(self) -> float:
        ids = [text_width(f"{task.id} L{' ×2' * (task.crew > 1)}", 12, True) for task in self.graph.line.tasks]
        return min(NAMED_WIDTH, math.ceil(max(*ids, *(text_width(time, 11) for time in self.times))) + 2 * PADDING)

    def _bands(self, panel: Panel, plan: Plan, height: float) -> None:
        noun = headline.station_noun(plan.line).capitalize()
        for index, (station, (left, right)) in enumerate(self.layout.bands.items()):
            name = "Not placed" if station is None else plan.place_name(station)
            if name == str(station) and text_width(f"{noun} {station}", 15, True) <= right - left:
                name = f"{noun} {station}"
            panel.add(Box(left, 0, right - left, height, WHITE if index % 2 else SHADE))
            panel.add(Text((left + right) / 2, 22, fitted(name, right - left, 15, True), 15, INK, "middle", True))

    def _arc(self, panel: Panel, arc: Arc) -> None:
        routed = self.layout.routes.get(arc)
        points = [(x, y + self.top) for x, y in routed or self._straight(arc)]
        redundant = arc in self.graph.redundant
        colour = BROKEN if self.graph.runs_upstream(arc) else HATCH if redundant else ARC if routed else FAINT_ARC
        panel.add(
            Curve(points, colour, 1.2, redundant or self.graph.line.assumed_arcs, arc),
            Polygon(_arrow(points[-2], points[-1]), colour),
        )

    def _straight(self, arc: Arc) -> list[Point]:
        (x1, y1), (x2, y2) = (self.layout.centres[task] for task in arc)
        start = x1 + self.width / 2
        end = x2 - self.width / 2 - ARROW
        return [(start, y1), (start + LAYER_GAP, y1), (end - LAYER_GAP, y2), (end, y2)]

    def _task(self, panel: Panel, row: int) -> None:
        graph = self.graph
        task = graph.line.tasks[row]
        positions = task.positions or (task.side,)
        if graph.plan:
            positions = (graph.plan.tasks[task.id].operator.position if task.id in graph.plan.tasks else "E",)
        has_positions = len(graph.line.positions) > 1
        fill, edge = of_position(positions[-1] if has_positions else "E")
        if not graph.predecessors[row] and not graph.successors[row]:
            edge = HATCH
        x, y = self.layout.centres[row]
        left = x - self.width / 2
        top = y + self.top - self.height / 2
        panel.add(Box(left, top, self.width, self.height, fill, row, self._hint(row), edge))

        place = harmless("/".join(positions)) * has_positions + f" ×{task.crew}" * (task.crew > 1)
        corner = f"{self.times[row]} · {place}".removesuffix(" · ") if self.named else place
        room = self.width - 2 * PADDING
        corner = fitted(corner, 0.7 * room, 11)
        label = fitted(harmless(task.id), room - text_width(corner, 11) - 2, 12, True)
        panel.add(Text(left + PADDING, top + 16, label, 12, bold=True))
        panel.add(Text(left + self.width - PADDING, top + 16, corner, 11, MUTED, "end"))
        rows = wrapped(harmless(task.name) if self.named else self.times[row], room, 11, 2)
        panel.add(*(Text(left + PADDING, top + 31 + TEXT_ROW * index, text, 11) for index, text in enumerate(rows)))
        if task.operation:
            panel.add(
                Text(left + PADDING, top + self.height - 7, fitted(harmless(task.operation), room, 10), 10, MUTED)
            )

    def _hint(self, row: int) -> str:
        tasks = self.graph.line.tasks
        rows = [f"Task {tasks[row].id} {tasks[row].name}".strip(), f"Takes {self.times[row]}"]
        task = tasks[row]
        facts = {"Operation": task.operation, "Only with option": task.option, "Crew of": task.crew > 1 and task.crew}
        rows += [f"{label} {value}" for label, value in facts.items() if value]
        for word, neighbours in (("after", self.graph.predecessors[row]), ("before", self.graph.successors[row])):
            if neighbours:
                rows.append(f"Comes {word} " + ", ".join(first_of([tasks[n].id for n in neighbours], MOST_NEIGHBOURS)))
        return "\n".join(map(harmless, rows))


def _arrow(behind: Point, base: Point) -> list[Point]:
    angle = math.atan2(base[1] - behind[1], base[0] - behind[0])
    along_x = ARROW * math.cos(angle)
    along_y = ARROW * math.sin(angle)
    x, y = base
    return [(x + along_x, y + along_y), (x - along_y / 2, y + along_x / 2), (x + along_y / 2, y - along_x / 2)]
