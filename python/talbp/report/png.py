"""The chart as PNG."""

import io
from collections.abc import Sequence

from talbp.report import chart, painter
from talbp.report.plan import Plan
from talbp.report.shapes import Panel

TALLEST = 16_000  # pixels; viewers refuse much more


def render(plan: Plan) -> bytes:
    """A line whose Gantt chart is too long for one image gets its load bars."""
    panels = chart.balance(plan)
    return _png(panels if _height(panels) <= TALLEST else chart.balance(plan, loads_only=True))


def render_range(plans: Sequence[Plan]) -> bytes:
    return _png(chart.trade_off(plans))


def _height(panels: list[Panel]) -> float:
    return sum(panel.height for panel in panels) + 2 * chart.MARGIN


def _png(panels: list[Panel]) -> bytes:
    image, height = io.BytesIO(), _height(panels)
    with painter.settings():
        dpi = painter.PIXELS_PER_INCH * (2 if 4 * height <= TALLEST else 1)
        painter.figure(panels, height).savefig(image, format="png", dpi=dpi)
    return image.getvalue()
