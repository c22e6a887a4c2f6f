"""A balance as text for the terminal."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from click import style, unstyle

from talbp.cli.view_stations import WORK, StationRows
from talbp.errors import counted
from talbp.report import headline, overviews
from talbp.report.grid import Grid
from talbp.report.plan import Plan
from talbp.report.words import cells

if TYPE_CHECKING:
    from talbp.report.day import DayReport

SHORT_TABLE = 16  # rows; after a longer one the headline has scrolled away, so it is said again
COLUMN_GAP = 2


def balance(plan: Plan, width: int | None) -> str:
    """`width` is that of the terminal. Without one, nothing is wrapped or left out."""
    plan = plan.in_full()
    verdict = style(headline.verdict(plan), fg="green" if plan.is_valid else "red", bold=True)
    rows = [f"{style(headline.title(plan.line), bold=True)} · {headline.subject(plan)}"]
    rows.append(f"{verdict} {style(f'({headline.origin(plan)})', dim=True)}" if plan.result else verdict)
    if plan.operators:
        figures = headline.figures(plan)
        tables = StationRows(plan, width).rows()
        for grid in overviews.of_operators(plan) + overviews.changes(plan):
            tables += ["", style(grid.title, bold=True), *_grid(grid, width)]
        rows += ["", *_figures(figures), "", *tables]
        if len(tables) > SHORT_TABLE:
            again = [f"{figure.label.lower()} {style(figure.value, bold=True)}" for figure in figures[:3]]
            rows += ["", f"{verdict}: {', '.join(again)}" if plan.is_valid else verdict]
    rows += _findings(headline.problems_before(plan), "yellow") + _findings(headline.problems(plan))
    return _text(rows, headline.notes(plan, with_hints=True))


def trade_off(plans: Sequence[Plan], width: int | None) -> str:
    """A series of balances: over a range of stations, or by their moves."""
    plans = [plan.in_full() for plan in plans]
    header, *lines = _grid(overviews.series(plans), None)
    table_width = max(len(unstyle(line)) for line in lines)
    room = min(30, (width or 120) - table_width - 3)
    longest = max(plan.cycle_time for plan in plans) or 1
    subject = headline.subject(plans[0], with_goal=False)
    rows = [f"{style(headline.title(plans[0].line), bold=True)} · {subject}", "", header]
    for plan, line in zip(plans, lines, strict=True):
        bar = WORK * round(room * plan.cycle_time / longest) if room >= 10 and plan.is_valid else ""
        rows.append(f"{line.ljust(table_width)}  {style(bar, fg='blue')}" if bar else line)
    if failed := [plan for plan in plans if not plan.is_valid]:
        last = failed[-1]
        count = "" if last.before else f" with {counted(overviews.step(last), overviews.step_noun(plans))}"
        rows += ["", f"{headline.VERDICTS[last.status]}{count}.", *_findings(headline.problems(last))[1:]]
    return _text(rows, overviews.series_notes(plans, with_hints=True))


def day(shown: "DayReport", width: int | None) -> str:
    verdict = style(shown.verdict, fg="green" if shown.is_good else "red", bold=True)
    rows = [f"{style(shown.title, bold=True)} · {shown.subject}", verdict, "", *_figures(shown.figures)]
    rows += _findings(shown.problems)
    for grid in shown.grids:
        rows += ["", style(grid.title, bold=True), *_grid(grid, width)]
    return _text(rows, shown.notes)


def _text(rows: list[str], notes: list[str]) -> str:
    return "\n".join([*rows, "", *notes] if notes else rows)


def _findings(findings: list[headline.Finding], colour: str = "red") -> list[str]:
    rows = []
    for heading, sentences in findings:
        rows += ["", style(heading, fg=colour), *(f"  - {sentence}" for sentence in sentences)]
    return rows


def _figures(figures: list[headline.Figure]) -> list[str]:
    labels = max(len(figure.label) for figure in figures)
    values = max(len(figure.value) for figure in figures)
    return [
        f"  {label:{labels}}  {style(value.rjust(values), bold=True)}  "
        + (style(remark, fg="red") if alarm else style(remark, dim=True))
        for label, value, remark, alarm in figures
    ]


def _grid(grid: Grid, width: int | None) -> list[str]:
    """Columns that the terminal has no room for go on in a second table. The last one may run over."""
    columns = []
    widths = []
    for column in grid.columns:
        texts = [column.header, *(entry.marked for entry in column.entries)]
        widest = max(map(cells, texts))
        is_numeric = column.is_numeric
        padded = [
            " " * (widest - cells(text)) + text if is_numeric else text + " " * (widest - cells(text)) for text in texts
        ]
        alarms = [False, *(entry.alarm for entry in column.entries)]
        columns.append([style(text, fg="red") if alarm else text for text, alarm in zip(padded, alarms, strict=True)])
        widths.append(widest + COLUMN_GAP)
    rows = []
    for part in grid.parts(widths, width + COLUMN_GAP if width else math.inf):
        header, *body = (
            (" " * COLUMN_GAP).join(row).rstrip() for row in zip(*(columns[at] for at in part), strict=True)
        )
        rows += ["", style(header, dim=True), *body]
    return rows[1:]
