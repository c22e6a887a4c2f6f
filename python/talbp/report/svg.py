"""Drawings as SVG. They hold no ids, styles or scripts, so any number of them can share a page."""

from collections.abc import Sequence
from html import escape

from talbp.report.charts.shapes import DASHES, MARGIN, WIDTH, Box, Curve, Lines, Panel, Picture, Point, Polygon, Text

FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif"
DASHED = f' stroke-dasharray="{DASHES[0]} {DASHES[1]}"'


def render(picture: Picture) -> str:
    return drawing(picture.panels, picture.title, MARGIN, picture.width)


def for_notebook(picture: Picture) -> str:
    drawn = drawing(picture.panels, picture.title, 12).replace("<svg ", '<svg style="max-width:100%;height:auto" ', 1)
    # The two classes keep MathJax from reading a name such as $x$ as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore" style="max-height:720px;overflow:auto">{drawn}</div>'


def drawing(panels: Sequence[Panel], label: str, margin: int = 0, width: float = WIDTH) -> str:
    parts = []
    top = float(margin)
    for panel in panels:
        parts.append(f'<g transform="translate({margin} {_n(top)})">' if top else "<g>")
        parts += [_box(shape) for shape in panel.shapes if isinstance(shape, Box)]
        parts.append('<g pointer-events="none" fill="none">')
        parts += [_lines(shape) for shape in panel.shapes if isinstance(shape, Lines)]
        parts += [_curve(shape) for shape in panel.shapes if isinstance(shape, Curve)]
        parts += [_polygon(shape) for shape in panel.shapes if isinstance(shape, Polygon)]
        parts += [_text(shape) for shape in panel.shapes if isinstance(shape, Text)]
        parts.append("</g></g>\n")
        top += panel.height
    across = _n(width + 2 * margin)
    down = _n(top + margin)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{across}" height="{down}" viewBox="0 0 {across} {down}" '
        f'font-family="{FONT}" role="img" aria-label="{escape(label)}">\n'
        f'<rect width="{across}" height="{down}" fill="#fff"/>{"".join(parts)}</svg>\n'
    )


def _n(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")


def _points(points: Sequence[Point]) -> str:
    return " ".join(f"{_n(x)} {_n(y)}" for x, y in points)


def _filled(tag: str, attributes: str, shape: Box | Polygon) -> str:
    outline = f' stroke="{shape.outline}"' if shape.outline else ""
    end = f"><title>{escape(shape.hint)}</title></{tag}>" if shape.hint else "/>"
    return f'<{tag} {attributes} fill="{shape.fill}"{outline}{end}'


def _box(box: Box) -> str:
    attributes = f'x="{_n(box.x)}" y="{_n(box.y)}" width="{_n(box.width)}" height="{_n(box.height)}"'
    if box.task is not None:
        attributes += f' data-task="{box.task}"'
    if box.awaits is not None:
        attributes += f' data-awaits="{box.awaits}"'
    return _filled("rect", attributes, box)


def _polygon(polygon: Polygon) -> str:
    pointable = ' pointer-events="all"' if polygon.hint else ""
    return _filled("polygon", f'points="{_points(polygon.points)}"{pointable}', polygon)


def _curve(curve: Curve) -> str:
    path = f"M{_points(curve.points[:1])}C{_points(curve.points[1:])}"
    return f'<path d="{path}" {_stroke(curve)} data-arc="{curve.arc[0]} {curve.arc[1]}"/>'


def _lines(lines: Lines) -> str:
    path = "".join(f"M{_points(segment)}" for segment in lines.segments)
    return f'<path d="{path}" {_stroke(lines)}/>'


def _stroke(shape: Lines | Curve) -> str:
    return f'stroke="{shape.colour}" stroke-width="{shape.width}"{DASHED * shape.dashed}'


def _text(text: Text) -> str:
    style = f' text-anchor="{text.anchor}"' * (text.anchor != "start") + ' font-weight="bold"' * text.bold
    if text.upright:
        style += f' transform="rotate(-90 {_n(text.x)} {_n(text.y)})"'
    place = f'x="{_n(text.x)}" y="{_n(text.y)}"'
    return f'<text {place} font-size="{_n(text.size)}" fill="{text.colour}"{style}>{escape(text.text)}</text>'
