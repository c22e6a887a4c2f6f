"""A picture as PDF: pages in the shape of A4 that break between panels, or one sheet cut to size."""

import io

from talbp.errors import import_extra
from talbp.report import painter
from talbp.report.charts.shapes import MARGIN, PAGE_HEIGHTS, Panel, Picture, height_of

backend = import_extra("matplotlib.backends.backend_pdf", "plot", "A PDF chart")

LARGEST = 200 * painter.PIXELS_PER_INCH  # the longest side that viewers take
A4_WIDTHS = {"portrait": 210 / 25.4, "landscape": 297 / 25.4}  # inches


def render(picture: Picture) -> bytes:
    width, height = picture.size
    pages = [picture.panels]
    scale = min(1, LARGEST / max(width, height))
    if picture.paper:
        pages = _pages(picture, PAGE_HEIGHTS[picture.paper] - 2 * MARGIN)
        scale = A4_WIDTHS[picture.paper] * painter.PIXELS_PER_INCH / width
        if len(pages) > 1 or picture.paper == "landscape":
            height = PAGE_HEIGHTS[picture.paper]
    content = io.BytesIO()
    with painter.settings(), backend.PdfPages(content, metadata={"CreationDate": None}) as file:
        for page in pages:
            file.savefig(painter.figure(page, width, height, scale))
    return content.getvalue()


def _pages(picture: Picture, room: float) -> list[list[Panel]]:
    pages: list[list[Panel]] = [[]]
    for section in picture.sections:
        opening = height_of([*section.head, *section.body[:1]])
        if pages[-1] and (section.starts_page or height_of(pages[-1]) + opening > room):
            pages.append([])
        pages[-1] += [*section.head, *section.body[:1]]
        for panel in section.body[1:]:
            if height_of(pages[-1]) + panel.height > room:
                pages.append([*section.head])
            pages[-1].append(panel)
    return pages
