"""The drawings that stand alone: as a file, as the pages of an HTML file, or in a notebook."""

from collections.abc import Iterable, Sequence

from talbp.report import headline, overviews
from talbp.report.charts import blocks, gantt, plots, sheet, table
from talbp.report.charts.colours import BROKEN, MUTED
from talbp.report.charts.shapes import Panel, Picture, Section, height_of, page_room
from talbp.report.charts.yamazumi import Yamazumi, overview
from talbp.report.grid import Grid
from talbp.report.plan import Plan
from talbp.report.words import first_of

MOST_PROBLEMS = 12
FEW_PROBLEMS = 3
LOWEST_YAMAZUMI = 420


def of(shown: Plan | Sequence[Plan], view: str, tallest: float | None = None) -> Picture:
    """A report that would be taller than the format allows gets the overview in place of its Gantt chart."""
    plans = [shown] if isinstance(shown, Plan) else shown
    if view != "report" and any(plan.operators for plan in plans):
        draw = yamazumi if view == "yamazumi" else sheet.picture
        first, *others = (draw(plan) for plan in plans if plan.operators)
        return first._replace(sections=first.sections + [section for each in others for section in each.sections])
    if not isinstance(shown, Plan):
        return series(shown)
    picture = report(shown)
    return report(shown, in_brief=True) if tallest and picture.size[1] > tallest else picture


def report(plan: Plan, in_brief: bool = False) -> Picture:
    """The figures over the Gantt chart, or over the before and after where there is a balance before."""
    title = headline.title(plan.line)
    opening = [_heading(plan), *_findings(headline.problems(plan), MOST_PROBLEMS)]
    notes = [*blocks.sentences(headline.notes(plan), MUTED), Panel(10), *_findings(headline.warnings(plan.warnings))]
    if not plan.operators:
        return Picture(title, [Section(opening + notes)])
    if plan.before:
        opening += [blocks.figures(headline.comparison(plan, plan.before)), *overview(plan)]
        closing = [Panel(10), *_findings(headline.problems_before(plan)), *notes]
        return Picture(title, [Section(opening + closing), *_tables([] if in_brief else overviews.changes(plan))])
    sections = [Section([*opening, *notes, blocks.figures(headline.figures(plan))])]
    if in_brief:
        return Picture(title, [*sections, Section(overview(plan))])
    legend = gantt.legend(plan)
    for timing in sorted(gantt.timings(plan)):
        chart = gantt.Gantt(plan, timing)
        caption = [blocks.caption(gantt.title(plan, timing))] if plan.varies else []
        sections.append(Section(list(map(chart.row, plan.stations)), [*caption, legend, chart.axis()]))
    return Picture(title, sections + _tables(overviews.of_operators(plan)))


def yamazumi(plan: Plan) -> Picture:
    """Each of its panels fills a page."""
    head = [_heading(plan), blocks.figures(headline.figures(plan)), Yamazumi(plan).legend()]
    problems = _findings(headline.problems(plan) + headline.warnings(plan.warnings))
    chart = Yamazumi(plan, max(LOWEST_YAMAZUMI, page_room("landscape") - 1 - height_of(head + problems)))
    sections = [Section(chart.panels(), head, starts_page=True), Section(problems)]
    return Picture(headline.title(plan.line), sections, "landscape")


def series(plans: Sequence[Plan]) -> Picture:
    title = headline.title(plans[0].line)
    heading = blocks.heading(title, headline.subject(plans[0], with_goal=False))
    notes = blocks.sentences(overviews.series_notes(plans), MUTED) + _findings(headline.warnings(plans[0].warnings))
    return Picture(title, [Section([heading, *notes, *plots.series(plans)]), *_tables([overviews.series(plans)])])


def _tables(grids: Iterable[Grid]) -> list[Section]:
    return [section for grid in grids for section in table.sections(grid, [blocks.caption(grid.title)])]


def _heading(plan: Plan) -> Panel:
    return blocks.heading(headline.title(plan.line), headline.subject(plan), headline.verdict(plan), plan.is_valid)


def _findings(findings: Iterable[headline.Finding], most: int = FEW_PROBLEMS) -> list[Panel]:
    panels = []
    for heading, sentences in findings:
        panels += [*blocks.sentences([heading], BROKEN), *blocks.sentences(first_of(sentences, most), indent=14)]
    return [*panels, Panel(10)] if panels else []
