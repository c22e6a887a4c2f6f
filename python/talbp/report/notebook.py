"""A result as a notebook shows it."""

from talbp.report import svg
from talbp.report.charts import pictures
from talbp.report.plan import Plan

MOST_BARS = 2000  # a notebook stores every output, so a larger line gets its load bars alone


def render(plan: Plan) -> str:
    picture = pictures.report(plan, len(plan.slots) * max(1, len(plan.models)) > MOST_BARS)
    drawing = svg.drawing(picture.panels, picture.title, 12)
    # The two classes keep MathJax from reading a name such as $x$ as a formula.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="max-height:720px;overflow:auto">'
        + drawing.replace("<svg ", '<svg style="max-width:100%;height:auto" ', 1)
        + "</div>"
    )
