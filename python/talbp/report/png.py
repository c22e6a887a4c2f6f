"""A picture as PNG. It goes straight to matplotlib's renderer, so no figure is made and no setting is changed."""

import io
from typing import Any

from talbp.errors import import_extra
from talbp.report import fonts
from talbp.report.charts.shapes import DASHES, MARGIN, Box, Curve, Lines, Picture, Polygon, Text

agg, colours, images, paths, transforms = (
    import_extra(f"matplotlib.{module}", "plot", "A PNG file")
    for module in ("backends.backend_agg", "colors", "image", "path", "transforms")
)

LONGEST = 16_000  # pixels; viewers refuse much more
MOST_PIXELS = 40_000_000
POINTS_PER_INCH = 72


def render(picture: Picture) -> bytes:
    """At twice its size where that is small enough, and shrunk where it is too large."""
    fonts.warn_of_missing_letters(picture.panels)
    width, height = picture.size
    fitting = min(LONGEST / max(width, height), (MOST_PIXELS / (width * height)) ** 0.5)
    scale = 2 if fitting >= 2 and 4 * height <= LONGEST else min(1, fitting)
    # At this resolution, a size in points is a size in the picture's own pixels.
    renderer = agg.RendererAgg(round(scale * width), round(scale * height), scale * POINTS_PER_INCH)
    _draw(renderer, Box(0, 0, renderer.width, renderer.height, "white"), transforms.Affine2D())
    top = float(MARGIN)
    for panel in picture.panels:
        placed = transforms.Affine2D().translate(MARGIN, top).scale(scale, -scale).translate(0, renderer.height)
        for shape in panel.layers():
            if isinstance(shape, Text):
                _write(renderer, shape, scale * (MARGIN + shape.x), scale * (top + shape.y), scale)
            else:
                _draw(renderer, shape, placed)
        top += panel.height
    image = io.BytesIO()
    images.imsave(image, renderer.buffer_rgba(), format="png", origin="upper", dpi=renderer.dpi)
    return image.getvalue()


def _draw(renderer: Any, shape: Box | Polygon | Lines | Curve, placed: Any) -> None:
    path = paths.Path
    pen = renderer.new_gc()
    if isinstance(shape, Box | Polygon):
        pen.set_foreground(shape.outline or shape.fill)
        pen.set_linewidth(bool(shape.outline))
        outline = path([*shape.points, shape.points[0]], closed=True)
        renderer.draw_path(pen, outline, placed, colours.to_rgba(shape.fill))
    elif points := shape.points:
        pen.set_foreground(shape.colour)
        pen.set_linewidth(shape.width)
        pen.set_dashes(0, DASHES if shape.dashed else None)
        is_curve = isinstance(shape, Curve)
        steps = [path.CURVE4] * len(points) if is_curve else [path.LINETO, path.MOVETO] * len(points)
        renderer.draw_path(pen, path(points, [path.MOVETO, *steps][: len(points)]), placed)


def _write(renderer: Any, text: Text, x: float, y: float, scale: float) -> None:
    pen = renderer.new_gc()
    pen.set_foreground(text.colour)
    for letters, font, offset in fonts.runs(text):
        along = offset * text.size * scale
        start = (x, y - along) if text.upright else (x + along, y)
        face = fonts.font_manager.FontProperties(fname=font.path, size=text.size * font.scale)
        renderer.draw_text(pen, *start, letters, face, 90 * text.upright)
