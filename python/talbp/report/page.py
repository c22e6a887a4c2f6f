"""One HTML file that needs nothing else, on a screen or on paper."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import jinja2
from markupsafe import Markup

from talbp.report import gantt, headline, plots, svg, words
from talbp.report.plan import Plan
from talbp.report.shapes import Panel

MOST_PREDECESSORS = 12
MOST_TASKS_IN_RANGE = 20_000


def _drawing(panels: Panel | Sequence[Panel], label: str) -> Markup:
    return Markup(svg.drawing([panels] if isinstance(panels, Panel) else panels, label))


_environment = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)
_environment.globals.update(headline=headline, gantt=gantt, plots=plots, drawing=_drawing)
_environment.globals.update(number=words.number, counted=words.counted, harmless=words.harmless)
# All are compiled now, so that none is left to do after Ctrl-C.
_templates = {name: _environment.get_template(name) for name in _environment.list_templates()}


def render(plan: Plan) -> str:
    predecessors = defaultdict(list)
    for before, after in plan.line.precedence:
        predecessors[after].append(before)
    follows = {task: ", ".join(words.first_of(before, MOST_PREDECESSORS)) for task, before in predecessors.items()}
    return _templates["balance.html"].render(plan=plan, follows=follows)


def render_range(plans: Sequence[Plan]) -> str:
    with_charts = sum(len(plan.slots) for plan in plans) <= MOST_TASKS_IN_RANGE
    return _templates["range.html"].render(plan=plans[0], plans=plans, with_charts=with_charts)
