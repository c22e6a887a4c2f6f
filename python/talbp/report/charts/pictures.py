"""The drawings that stand alone, as a file or in a notebook."""

from collections.abc import Sequence

from talbp.report import headline, overviews
from talbp.report.charts import blocks, change, gantt, plots, table
from talbp.report.charts.shapes import BROKEN, MARGIN, MUTED, PAGE_HEIGHTS, Panel, Picture, Section, height_of
from talbp.report.charts.yamazumi import Yamazumi
from talbp.report.grid import Grid
from talbp.report.plan import Plan
from talbp.report.sheets import Sheet, sheets
from talbp.report.words import first_of

MOST_PROBLEMS = 12
FEW_PROBLEMS = 4
LANDSCAPE_ROOM = PAGE_HEIGHTS["landscape"] - 2 * MARGIN - 1
LOWEST_YAMAZUMI = 420
SHEET_SIZES = (16, 14, 12, 10, 8.5)  # of the letters: the largest with which a sheet fits its page


def of(shown: Plan | Sequence[Plan], view: str, tallest: float | None = None) -> Picture:
    """A report that would be taller than the format allows gets load bars in place of its Gantt chart."""
    if view != "report":
        draw = yamazumi if view == "yamazumi" else operator_sheets
        first, *others = map(draw, [shown] if isinstance(shown, Plan) else shown)
        return first._replace(sections=first.sections + [section for each in others for section in each.sections])
    if not isinstance(shown, Plan):
        return series(shown)
    picture = report(shown)
    return report(shown, loads_only=True) if tallest and picture.size[1] > tallest else picture


def report(plan: Plan, loads_only: bool = False) -> Picture:
    """The figures over the Gantt chart, or over the before and after where there is a balance before."""
    title = headline.title(plan.line)
    opening = [_heading(plan), *_problems(*headline.problems(plan), MOST_PROBLEMS)]
    notes = blocks.sentences(headline.notes(plan), MUTED)
    if not plan.slots:
        return Picture(title, [Section(opening + notes)])
    if plan.before:
        opening += [blocks.figures(headline.comparison(plan, plan.before)), *change.panels(plan, plan.before)]
        closing = [Panel(10), *_problems(*headline.problems_before(plan), FEW_PROBLEMS), *notes]
        moves = [] if loads_only else _table(overviews.moves(plan))
        return Picture(title, [Section(opening + closing), *moves])
    sections = [Section([*opening, *notes, *([Panel(10)] if notes else []), blocks.figures(headline.figures(plan))])]
    if loads_only:
        return Picture(title, [*sections, Section([gantt.legend(plan, with_marks=False), plots.load_bars(plan)])])
    for timetable in gantt.timetables(plan):
        chart = gantt.Gantt(plan, timetable)
        caption = [blocks.caption(f"Model: {timetable.model}")] if timetable.model else []
        sections.append(Section(chart.rows(), [*caption, gantt.legend(plan), chart.axis()]))
    return Picture(title, sections + [part for grid in overviews.of_stations(plan) for part in _table(grid)])


def yamazumi(plan: Plan) -> Picture:
    """Each of its panels fills a page."""
    if not plan.slots:
        return report(plan)
    head = [_heading(plan), blocks.figures(headline.figures(plan)), Yamazumi(plan).legend()]
    problems = _problems(*headline.problems(plan), FEW_PROBLEMS)
    chart = Yamazumi(plan, max(LOWEST_YAMAZUMI, LANDSCAPE_ROOM - height_of(head + problems)))
    return Picture(
        headline.title(plan.line), [Section(chart.panels(), head, starts_page=True), Section(problems)], "landscape"
    )


def operator_sheets(plan: Plan) -> Picture:
    if not plan.slots:
        return report(plan)
    return Picture(
        headline.title(plan.line), [part for each in sheets(plan) for part in _sheet(plan, each)], "landscape"
    )


def series(plans: Sequence[Plan]) -> Picture:
    title = headline.title(plans[0].line)
    heading = blocks.heading(title, headline.subject(plans[0], with_goal=False))
    notes = blocks.sentences(overviews.series_notes(plans), MUTED)
    return Picture(title, [Section([heading, *notes, *plots.series(plans)]), *_table(overviews.series(plans))])


def _sheet(plan: Plan, sheet: Sheet) -> list[Section]:
    warning = "" if headline.is_valid(plan) else headline.verdict(plan)
    head = [blocks.heading(sheet.tasks.title, sheet.subject, warning, is_good=False), blocks.figures(sheet.facts)]
    broken = blocks.sentences(sheet.broken, BROKEN)
    for size in SHEET_SIZES:
        parts = table.sections(sheet.tasks, head, size)
        parts[-1].body.extend([Panel(8), *broken] if broken else [])
        if len(parts) == 1 and height_of([*parts[0].head, *parts[0].body]) <= LANDSCAPE_ROOM:
            break
    return [part._replace(starts_page=True) for part in parts]


def _table(grid: Grid | None) -> list[Section]:
    return table.sections(grid, [blocks.caption(grid.title)]) if grid else []


def _heading(plan: Plan) -> Panel:
    title = headline.title(plan.line)
    return blocks.heading(title, headline.subject(plan), headline.verdict(plan), headline.is_valid(plan))


def _problems(heading: str, sentences: list[str], most: int) -> list[Panel]:
    panels = blocks.sentences([heading], BROKEN) + blocks.sentences(first_of(sentences, most), indent=14)
    return [*panels, Panel(10)] if panels else []
