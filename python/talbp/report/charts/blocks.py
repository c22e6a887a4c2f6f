"""The parts that several drawings share: a heading, sentences, figures, a legend, and the lines of cycle and takt."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from talbp.report.charts.shapes import (
    BROKEN,
    GOOD,
    INK,
    MUTED,
    RULE,
    TAKT,
    WAIT,
    WHITE,
    WIDTH,
    Box,
    Lines,
    Panel,
    Point,
    Polygon,
    Text,
    fitted,
    text_width,
    wrapped,
)
from talbp.report.headline import Figure
from talbp.report.plan import Plan

FARTHEST_TAKT = 2  # times the cycle time; a line beyond that would squeeze the chart
ROW = 19
LEGEND_ROW = 22
WIDEST_KEY = 370
MOST_ROWS = 6  # of one sentence
# Five outlines and seven colours, so that all 32 models get different marks. An outline is its corners and their turn.
MODEL_OUTLINES = [(12, 0), (3, -90), (4, 45), (4, 0), (3, 90)]
MODEL_COLOURS = [INK, "#1565c0", "#a0208a", "#b36b00", "#00796b", "#6b3fa0", "#6d4c41"]
MARK_RADIUS = 4.5


class Key(NamedTuple):
    """An entry of a legend. Its sign is a box, unless it is a `letter` or the mark of a `model`."""

    label: str
    colour: str
    outline: str = ""
    sign: Literal["box", "hatch", "line", "dashes"] = "box"
    letter: str = ""
    model: int | None = None


WAIT_KEY = Key("Wait", WAIT, sign="hatch")
BROKEN_KEY = Key("Breaks a rule", INK, letter="×")


class Deadline(NamedTuple):
    time: int
    label: str
    is_takt: bool

    @property
    def key(self) -> Key:
        return Key(self.label, TAKT if self.is_takt else INK, sign="dashes" if self.is_takt else "line")

    def line(self, start: Point, end: Point) -> Lines:
        return Lines([(start, end)], self.key.colour, 1.5, self.is_takt)


def deadlines(plan: Plan) -> list[Deadline]:
    """The cycle time and the takt, the earlier first."""
    if plan.takt == plan.cycle_time:
        return [Deadline(plan.cycle_time, f"Cycle time and takt {plan.time(plan.cycle_time)}", True)]
    lines = [Deadline(plan.cycle_time, f"Cycle time {plan.time(plan.cycle_time)}", False)]
    if plan.takt and plan.takt <= FARTHEST_TAKT * plan.cycle_time:
        lines.append(Deadline(plan.takt, f"Takt {plan.time(plan.takt)}", True))
    return sorted(lines)


def heading(title: str, subject: str, verdict: str = "", is_good: bool = True) -> Panel:
    panel = Panel(56)
    panel.add(Text(0, 20, fitted(title, WIDTH - 320, 22, True), 22, bold=True))
    panel.add(Text(0, 42, fitted(subject, WIDTH, 13), 13, MUTED))
    if verdict:
        panel.add(Text(WIDTH - 2, 20, verdict, 16, GOOD if is_good else BROKEN, "end", True))
    return panel


def caption(text: str) -> Panel:
    return Panel(34, [Text(0, 26, fitted(text, WIDTH, 15, True), 15, bold=True)])


def sentences(texts: Iterable[str], colour: str = INK, indent: float = 0, bold: bool = False) -> list[Panel]:
    rows = [row for text in texts for row in wrapped(text, WIDTH - indent, 13, MOST_ROWS) if row]
    return [Panel(ROW, [Text(indent, 13, row, 13, colour, bold=bold)]) for row in rows]


def figures(shown: Sequence[Figure]) -> Panel:
    height = 82 if any(figure.remark for figure in shown) else 62
    panel = Panel(height + 10)
    pitch = WIDTH / max(len(shown), 5)
    size = min(26, *((pitch - 10) / text_width(figure.value, 1, True) for figure in shown))
    panel.line((0, 0.5), (WIDTH, 0.5), RULE)
    panel.line((0, height - 0.5), (WIDTH, height - 0.5), RULE)
    for index, (label, value, remark, alarm) in enumerate(shown):
        x = index * pitch
        panel.add(Text(x, 22, fitted(label, pitch - 4, 12), 12, MUTED))
        panel.add(Text(x, 50, value, size, BROKEN if alarm else INK, bold=True))
        panel.add(Text(x, 69, fitted(remark, pitch - 2, 11.5), 11.5, BROKEN if alarm else MUTED))
    return panel


def legend(keys: Sequence[Key]) -> Panel:
    """If it takes several rows, the models begin one."""
    panel = Panel(LEGEND_ROW + 4)
    x = 0.0
    for key in keys:
        width = _key_width(key)
        if x + width > WIDTH or (key.model == 0 and sum(map(_key_width, keys)) > WIDTH):
            x = 0
            panel.height += LEGEND_ROW
        top = panel.height - LEGEND_ROW + 2
        _sign(panel, key, x, top)
        panel.add(Text(x + _indent(key), top + 10, fitted(key.label, WIDEST_KEY, 12), 12, MUTED))
        x += width
    return panel


def model_mark(model: int, x: float, y: float, hint: str = "") -> Polygon:
    corners, turn = MODEL_OUTLINES[model % len(MODEL_OUTLINES)]
    radius = MARK_RADIUS * (1 if corners > 4 else 1.2)
    angles = [math.radians(turn + 360 * corner / corners) for corner in range(corners)]
    points = [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]
    return Polygon(points, MODEL_COLOURS[model % len(MODEL_COLOURS)], WHITE, hint)


def _indent(key: Key) -> float:
    return 15 if key.letter or key.model is not None else 24


def _key_width(key: Key) -> float:
    return _indent(key) + min(WIDEST_KEY, text_width(key.label, 12)) + 16


def _sign(panel: Panel, key: Key, x: float, top: float) -> None:
    if key.letter:
        panel.add(Text(x, top + 10, key.letter, 12, key.colour, bold=True))
    elif key.model is not None:
        panel.add(model_mark(key.model, x + MARK_RADIUS, top + 6))
    elif key.sign == "hatch":
        panel.hatch(x, top, 18, 12)
    elif key.sign == "box":
        panel.add(Box(x + 0.5, top, 18, 12, key.colour, outline=key.outline))
    else:
        panel.line((x, top + 6), (x + 18, top + 6), key.colour, 1.5, key.sign == "dashes")
