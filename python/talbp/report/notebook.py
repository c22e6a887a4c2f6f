"""A result as a notebook shows it."""

from talbp.report import chart, headline, svg
from talbp.report.plan import Plan

MOST_TASKS = 2000  # a notebook stores every output, so a larger line gets its load bars alone


def render(plan: Plan) -> str:
    drawing = svg.drawing(chart.balance(plan, len(plan.slots) > MOST_TASKS), headline.title(plan), 12)
    # The two classes keep MathJax from reading a name such as $x$ as a formula.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="max-height:720px;overflow:auto">'
        + drawing.replace("<svg ", '<svg style="max-width:100%;height:auto" ', 1)
        + "</div>"
    )
