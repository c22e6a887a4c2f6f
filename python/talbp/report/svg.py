"""Drawings as SVG. They hold no ids, styles or scripts, so any number of them can share a page."""

from collections.abc import Sequence
from html import escape

from talbp.report import chart, headline
from talbp.report.plan import Plan
from talbp.report.shapes import WIDTH, Box, Lines, Panel, Text

FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif"


def render(plan: Plan) -> str:
    return drawing(chart.balance(plan), headline.title(plan), chart.MARGIN)


def render_range(plans: Sequence[Plan]) -> str:
    return drawing(chart.trade_off(plans), headline.title(plans[0]), chart.MARGIN)


def drawing(panels: Sequence[Panel], label: str, margin: int = 0) -> str:
    parts, top = [], float(margin)
    for panel in panels:
        parts.append(f'<g transform="translate({margin} {_n(top)})">' if top else "<g>")
        parts += [_box(shape) for shape in panel.shapes if isinstance(shape, Box)]
        parts.append('<g pointer-events="none">')
        parts += [_lines(shape) for shape in panel.shapes if isinstance(shape, Lines)]
        parts += [_text(shape) for shape in panel.shapes if isinstance(shape, Text)]
        parts.append("</g></g>\n")
        top += panel.height
    width, height = WIDTH + 2 * margin, _n(top + margin)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'font-family="{FONT}" role="img" aria-label="{escape(label)}">\n'
        f'<rect width="{width}" height="{height}" fill="#fff"/>{"".join(parts)}</svg>\n'
    )


def _n(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")


def _box(box: Box) -> str:
    task = "" if box.task is None else f' data-task="{box.task}"'
    end = f"><title>{escape(box.hint)}</title></rect>" if box.hint else "/>"
    place = f'x="{_n(box.x)}" y="{_n(box.y)}" width="{_n(box.width)}" height="{_n(box.height)}"'
    return f'<rect {place} fill="{box.fill}"{task}{end}'


def _lines(lines: Lines) -> str:
    path = "".join(f"M{_n(x1)} {_n(y1)}L{_n(x2)} {_n(y2)}" for (x1, y1), (x2, y2) in lines.segments)
    dashes = ' stroke-dasharray="5 4"' * lines.dashed
    return f'<path d="{path}" stroke="{lines.colour}" stroke-width="{lines.width}"{dashes}/>'


def _text(text: Text) -> str:
    style = f' text-anchor="{text.anchor}"' * (text.anchor != "start") + ' font-weight="bold"' * text.bold
    if text.upright:
        style += f' transform="rotate(-90 {_n(text.x)} {_n(text.y)})"'
    place = f'x="{_n(text.x)}" y="{_n(text.y)}"'
    return f'<text {place} font-size="{_n(text.size)}" fill="{text.colour}"{style}>{escape(text.text)}</text>'
