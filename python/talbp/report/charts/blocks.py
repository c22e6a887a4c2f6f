"""The parts that several drawings share: a heading, sentences, figures, a legend, pauses, and the takt."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from talbp.model.places import SIDE_WORDS
from talbp.report import remarks
from talbp.report.charts.colours import (
    BROKEN,
    CHANGEOVERS,
    GOOD,
    INK,
    MUTED,
    RULE,
    SETUP,
    TAKT,
    WAIT,
    WORST,
    of_position,
)
from talbp.report.charts.shapes import WIDTH, Box, Lines, Panel, Point, Text, fitted, text_width, wrapped
from talbp.report.headline import Figure
from talbp.report.operators import Step
from talbp.report.plan import Plan
from talbp.report.words import capitalised, harmless

FARTHEST_TAKT = 2  # times the cycle time; a line beyond that would squeeze the chart
ROW = 19
LEGEND_ROW = 22
WIDEST_KEY = 370
MOST_ROWS = 6  # of one sentence
HELPS, MOVED_HERE, BREAKS = "+", "→", "×"


class Key(NamedTuple):
    """An entry of a legend. Its sign is a box, unless it is a `letter`."""

    label: str
    colour: str
    outline: str = ""
    sign: Literal["box", "hatch", "line", "dashes"] = "box"
    letter: str = ""


WORST_KEY = Key("Worst product", WORST, sign="line")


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
        lines.append(Deadline(plan.takt, f"Takt {plan.limit(plan.takt)}", True))
    return sorted(lines)


def heading(title: str, subject: str, verdict: str = "", is_good: bool = True) -> Panel:
    panel = Panel(56)
    panel.add(Text(0, 20, fitted(title, WIDTH - 20 - text_width(verdict, 16, True), 22, True), 22, bold=True))
    panel.add(Text(0, 42, fitted(subject, WIDTH, 13), 13, MUTED))
    if verdict:
        panel.add(Text(WIDTH - 2, 20, verdict, 16, GOOD if is_good else BROKEN, "end", True))
    return panel


def caption(text: str) -> Panel:
    return Panel(34, [Text(0, 26, fitted(text, WIDTH, 15, True), 15, bold=True)])


def sentences(
    texts: Iterable[str], colour: str = INK, indent: float = 0, bold: bool = False, width: float = WIDTH
) -> list[Panel]:
    rows = [row for text in texts for row in wrapped(text, width - indent, 13, MOST_ROWS, bold)]
    return [Panel(ROW, [Text(indent, 13, row, 13, colour, bold=bold)]) for row in rows]


def figures(shown: Sequence[Figure], width: float = WIDTH, largest: float = 26) -> Panel:
    baseline = 24 + largest
    height = baseline + (32 if any(figure.remark for figure in shown) else 10)
    panel = Panel(height + 10)
    pitch = width / max(len(shown), 5)
    panel.line((0, 0.5), (width, 0.5), RULE)
    panel.line((0, height - 0.5), (width, height - 0.5), RULE)
    for index, (label, value, remark, alarm) in enumerate(shown):
        x = index * pitch
        size = max(12, min(largest, (pitch - 10) / text_width(value, 1, True)))
        panel.add(Text(x, 21, fitted(label, pitch - 2, 12), 12, MUTED))
        panel.add(Text(x, baseline, fitted(value, pitch, size, True), size, BROKEN if alarm else INK, bold=True))
        panel.add(Text(x, baseline + 19, fitted(remark, pitch - 2, 11.5), 11.5, BROKEN if alarm else MUTED))
    return panel


def legend(keys: Sequence[Key]) -> Panel:
    panel = Panel(LEGEND_ROW + 4)
    x = 0.0
    for key in keys:
        width = _key_width(key)
        if x + width > WIDTH:
            x = 0
            panel.height += LEGEND_ROW
        top = panel.height - LEGEND_ROW + 2
        _sign(panel, key, x, top)
        panel.add(Text(x + _indent(key), top + 10, fitted(key.label, WIDEST_KEY, 12), 12, MUTED))
        x += width
    return panel


def position_keys(plan: Plan, tinted: bool = False) -> list[Key]:
    """None where the line has a single position."""
    positions = plan.line.positions
    labels = {side: f"{SIDE_WORDS[side].capitalize()} side" for side in positions if side in SIDE_WORDS}
    if others := [position for position in positions if position not in labels]:
        labels[others[0]] = harmless(", ".join(others))
    pairs = {label: of_position(position) for position, label in labels.items() if len(positions) > 1}
    return [Key(label, pair.tint if tinted else pair.full) for label, pair in pairs.items()]


def pause(panel: Panel, plan: Plan, step: Step, box: Box, timing: int | None = None) -> None:
    """Draws a wait or a set-up in the box."""
    hint = remarks.hint(plan, step, timing)
    if step.is_setup:
        panel.add(box._replace(fill=setup_fill(plan, step.name), hint=hint))
    else:
        panel.hatch(box.x, box.y, box.width, box.height, hint)


def setup_fill(plan: Plan, name: str) -> str:
    names = [changeover.name for changeover in plan.line.changeovers]
    return CHANGEOVERS[names.index(name) % len(CHANGEOVERS)] if name in names else SETUP


def pause_keys(plan: Plan) -> list[Key]:
    pauses = [step for operator in plan.operators for step in operator.steps if step.kind != "task"]
    setups = dict.fromkeys(step.name for step in pauses if step.is_setup)
    keys = [Key(capitalised(harmless(name)), setup_fill(plan, name)) for name in setups]
    if any(step.kind == "wait" for step in pauses):
        keys.append(Key("Wait", WAIT, sign="hatch"))
    return keys


def signs(plan: Plan, step: Step) -> str:
    return BREAKS * (step.task.id in plan.blame) + MOVED_HERE * plan.is_new_at(step) + HELPS * step.is_helper


def sign_keys(plan: Plan) -> list[Key]:
    used = {sign for operator in plan.operators for step in operator.tasks for sign in signs(plan, step)}
    labels = {HELPS: "Helping", MOVED_HERE: "New here", BREAKS: "Breaks a rule"}
    return [Key(label, INK, letter=sign) for sign, label in labels.items() if sign in used]


def _indent(key: Key) -> float:
    return 15 if key.letter else 24


def _key_width(key: Key) -> float:
    return _indent(key) + min(WIDEST_KEY, text_width(key.label, 12)) + 16


def _sign(panel: Panel, key: Key, x: float, top: float) -> None:
    if key.letter:
        panel.add(Text(x, top + 10, key.letter, 12, key.colour, bold=True))
    elif key.sign == "hatch":
        panel.hatch(x, top, 18, 12)
    elif key.sign == "box":
        panel.add(Box(x + 0.5, top, 18, 12, key.colour, outline=key.outline))
    else:
        panel.line((x, top + 6), (x + 18, top + 6), key.colour, 1.5, key.sign == "dashes")
