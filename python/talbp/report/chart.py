"""The chart that stands alone, as a file or in a notebook: the headline over the drawing."""

from collections.abc import Sequence

from talbp.report import headline, plots
from talbp.report.gantt import Gantt, legend
from talbp.report.plan import Plan
from talbp.report.shapes import BROKEN, GOOD, INK, MUTED, RULE, WIDTH, Panel, Text, fitted, text_width, wrapped
from talbp.report.words import first_of

MARGIN = 24
MOST_PROBLEMS = 12


def balance(plan: Plan, loads_only: bool = False) -> list[Panel]:
    panels = [_heading(plan, headline.subject(plan), headline.verdict(plan)), *_problems(plan)]
    if not plan.slots:
        return panels
    if loads_only:
        return [*panels, _figures(plan), legend(plan, with_marks=False), plots.load_bars(plan)]
    gantt = Gantt(plan, hints=True)
    return [*panels, _figures(plan), legend(plan), gantt.axis(), *gantt.rows()]


def trade_off(plans: Sequence[Plan]) -> list[Panel]:
    return [_heading(plans[0], headline.subject(plans[0], with_goal=False), ""), *plots.trade_off(plans)]


def _heading(plan: Plan, subject: str, verdict: str) -> Panel:
    panel = Panel(56)
    panel.add(Text(0, 20, fitted(headline.title(plan), WIDTH - 320, 22, True), 22, bold=True))
    panel.add(Text(0, 42, subject, 13, MUTED))
    if verdict:
        panel.add(Text(WIDTH - 2, 20, verdict, 16, GOOD if headline.is_valid(plan) else BROKEN, "end", True))
    return panel


def _problems(plan: Plan) -> list[Panel]:
    heading, sentences = headline.problems(plan)
    rows = [(0, row, BROKEN) for row in wrapped(heading, WIDTH, 13, 2) if row]
    for sentence in first_of(sentences, MOST_PROBLEMS):
        rows += [(14, row, INK) for row in wrapped(sentence, WIDTH - 14, 13, 6)]
    rows += [(0, row, MUTED) for note in plan.notes for row in wrapped(note, WIDTH, 13, 2)]
    panels = [Panel(19, [Text(x, 13, row, 13, colour)]) for x, row, colour in rows]
    return [*panels, Panel(10)] if panels else []


def _figures(plan: Plan) -> Panel:
    panel, figures = Panel(92), headline.figures(plan)
    pitch = WIDTH / len(figures)
    panel.line((0, 0.5), (WIDTH, 0.5), RULE)
    panel.line((0, 81.5), (WIDTH, 81.5), RULE)
    for index, (label, value, remark) in enumerate(figures):
        x, size = index * pitch, min(26, (pitch - 10) / text_width(value, 1, True))
        panel.add(Text(x, 22, label, 12, MUTED), Text(x, 50, value, size, bold=True), Text(x, 69, remark, 12, MUTED))
    return panel
