"""One HTML file that needs nothing else, on a screen or on paper."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2
from markupsafe import Markup

from talbp.errors import counted
from talbp.report import headline, overviews, svg
from talbp.report.charts import drift, gantt, pictures, plots, sheet, yamazumi
from talbp.report.charts.shapes import WIDTH, Panel
from talbp.report.plan import Plan

if TYPE_CHECKING:
    from talbp.report.day import DayReport
    from talbp.report.graph.precedence import Precedence

MOST_TASKS_IN_SERIES = 20_000
MOST_FINDINGS = 1000


def _drawing(panels: Panel | Sequence[Panel], label: str, width: float = WIDTH) -> Markup:
    return Markup(svg.drawing([panels] if isinstance(panels, Panel) else panels, label, width=width))


_environment = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)
_environment.globals.update(headline=headline, overviews=overviews, counted=counted)
_environment.globals.update(sheet=sheet, gantt=gantt, plots=plots, yamazumi=yamazumi, drawing=_drawing)
# All are compiled now, so that none is left to do after Ctrl-C.
_templates = {name: _environment.get_template(name) for name in _environment.list_templates()}


def render(shown: Plan | Sequence[Plan], view: str) -> str:
    plans = [shown] if isinstance(shown, Plan) else shown
    title = headline.title(plans[0].line)
    if view != "report":
        return _templates["pages.html"].render(title=title, picture=pictures.of(shown, view))
    if isinstance(shown, Plan):
        return _templates["balance.html"].render(title=title, plan=shown)
    with_charts = sum(len(plan.tasks) for plan in plans) <= MOST_TASKS_IN_SERIES
    return _templates["series.html"].render(title=title, plans=plans, with_charts=with_charts)


def render_day(day: "DayReport") -> str:
    return _templates["day.html"].render(title=day.title, day=day, chart_title=drift.TITLE)


def render_graph(graph: "Precedence") -> str:
    from talbp.report.graph import diagram

    return _templates["graph.html"].render(
        title=headline.title(graph.line),
        graph=graph,
        legend=diagram.legend(graph),
        diagram=diagram.Diagram(graph),
        findings=graph.findings(MOST_FINDINGS) | dict(headline.warnings(graph.line.warnings)),
    )
