"""The chart as PDF: one page cut to size, or pages in the shape of A4 that break between mated-stations."""

import io
from collections.abc import Sequence

from talbp.errors import import_extra
from talbp.report import chart, painter
from talbp.report.plan import Plan
from talbp.report.shapes import WIDTH, Panel

backend = import_extra("matplotlib.backends.backend_pdf", "plot", "A PDF chart")

PAGE_HEIGHT = (WIDTH + 2 * chart.MARGIN) * 297 / 210


def render(plan: Plan) -> bytes:
    return _pdf(chart.balance(plan))


def render_range(plans: Sequence[Plan]) -> bytes:
    return _pdf(chart.trade_off(plans))


def _pdf(panels: list[Panel]) -> bytes:
    pages: list[list[Panel]] = [[]]
    filled = 2.0 * chart.MARGIN
    for panel in panels:
        if filled + panel.height > PAGE_HEIGHT:
            pages.append([kept for kept in pages[-1] if kept.repeats])
            filled = 2 * chart.MARGIN + sum(kept.height for kept in pages[-1])
        pages[-1].append(panel)
        filled += panel.height
    content = io.BytesIO()
    with painter.settings(), backend.PdfPages(content, metadata={"CreationDate": None}) as file:
        for page in pages:
            file.savefig(painter.figure(page, PAGE_HEIGHT if len(pages) > 1 else filled))
    return content.getvalue()
