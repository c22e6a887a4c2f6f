"""A picture as PDF: pages of A4 that break between panels, or one sheet cut to size."""

import io
import threading
from collections.abc import Callable
from functools import cache
from typing import Any

from talbp.errors import import_extra
from talbp.report import fonts
from talbp.report.charts.shapes import A4, DASHES, MARGIN, PAPER_MARGIN, Box, Curve, Lines, Picture, Polygon, Text

canvases, metrics, true_type = (
    import_extra(f"reportlab.{module}", "plot", "A PDF file")
    for module in ("pdfgen.canvas", "pdfbase.pdfmetrics", "pdfbase.ttfonts")
)

POINTS_PER_PIXEL = 0.75
LARGEST = 200 * 72  # points; the longest side that viewers take
POINTS_PER_MILLIMETRE = 72 / 25.4
OUTLINE_SIZE = 100  # at which a letter's curves are cut into straight pieces

_embedding = threading.Lock()  # ReportLab's fonts are shared by all documents, and are not safe in threads


def render(picture: Picture, progress: Callable[[int, int], None] | None = None) -> bytes:
    """`progress` is told how many pages are done, and how many there are."""
    fonts.warn_of_missing_letters(picture.panels)
    if picture.paper:
        width, height, margin = (POINTS_PER_MILLIMETRE * length for length in (*A4[picture.paper], PAPER_MARGIN))
        scale = (width - 2 * margin) / picture.width
    else:
        scale = min(POINTS_PER_PIXEL, LARGEST / max(picture.size))
        width, height, margin = (scale * length for length in (*picture.size, MARGIN))
    pages = picture.pages()
    content = io.BytesIO()
    with _embedding:
        canvas = canvases.Canvas(content, (width, height), invariant=True)
        canvas.setTitle(picture.title)
        for done, page in enumerate(pages, 1):
            canvas.transform(scale, 0, 0, -scale, margin, height - margin)
            for panel in page:
                for shape in panel.layers():
                    if isinstance(shape, Text):
                        _write(canvas, shape)
                    else:
                        _draw(canvas, shape)
                canvas.translate(0, panel.height)
            canvas.showPage()
            if progress:
                progress(done, len(pages))
        canvas.save()
    return content.getvalue()


def _draw(canvas: Any, shape: Box | Polygon | Lines | Curve) -> None:
    if isinstance(shape, Box | Polygon):
        _pen(canvas, shape.outline or shape.fill)
        canvas.setFillColor(shape.fill)
        canvas.drawPath(_closed(canvas, [shape.points]), stroke=bool(shape.outline), fill=True)
        return
    _pen(canvas, shape.colour, shape.width, shape.dashed)
    if isinstance(shape, Lines):
        canvas.lines([(*start, *end) for start, end in shape.segments])
        return
    path = canvas.beginPath()
    path.moveTo(*shape.points[0])
    for first, second, end in zip(*(shape.points[at::3] for at in (1, 2, 3)), strict=True):
        path.curveTo(*first, *second, *end)
    canvas.drawPath(path)


def _pen(canvas: Any, colour: str, width: float = 1, dashed: bool = False) -> None:
    canvas.setStrokeColor(colour)
    canvas.setLineWidth(width)
    canvas.setDash(list(DASHES) if dashed else [])


def _closed(canvas: Any, contours: Any) -> Any:
    path = canvas.beginPath()
    for first, *others in contours:
        path.moveTo(*first)
        for point in others:
            path.lineTo(*point)
        path.close()
    return path


def _write(canvas: Any, text: Text) -> None:
    canvas.setFillColor(text.colour)
    for letters, font, offset in fonts.runs(text):
        along = offset * text.size
        placed = (0, -1, -1, 0, text.x, text.y - along) if text.upright else (1, 0, 0, -1, text.x + along, text.y)
        size = text.size * font.scale
        if _is_embedded(font.path):
            written = canvas.beginText()
            written.setTextTransform(*placed)
            written.setFont(font.path, size)
            written.textLine(letters)
            canvas.drawText(written)
        else:
            canvas.saveState()
            canvas.transform(*placed)
            canvas.scale(size / OUTLINE_SIZE, size / OUTLINE_SIZE)
            canvas.drawPath(_closed(canvas, _outlines(letters, font)), stroke=False, fill=True)
            canvas.restoreState()


@cache
def _is_embedded(path: str) -> bool:
    """ReportLab embeds TrueType fonts only. The letters of other fonts are drawn as outlines."""
    try:
        metrics.registerFont(true_type.TTFont(path, path))
    except true_type.TTFError:
        return False
    return True


def _outlines(letters: str, font: fonts.Font) -> Any:
    from matplotlib.textpath import TextPath

    return TextPath((0, 0), letters, OUTLINE_SIZE, fonts.font_manager.FontProperties(fname=font.path)).to_polygons()
