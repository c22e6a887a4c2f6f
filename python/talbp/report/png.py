"""A picture as PNG."""

import io

from talbp.report import painter
from talbp.report.charts.shapes import Picture

LONGEST = 16_000  # pixels; viewers refuse much more
MOST_PIXELS = 40_000_000


def render(picture: Picture) -> bytes:
    """At twice its size where that is small enough, and shrunk where it is too large."""
    width, height = picture.size
    fitting = min(LONGEST / max(width, height), (MOST_PIXELS / (width * height)) ** 0.5)
    scale = 2 if fitting >= 2 and 4 * height <= LONGEST else min(1, fitting)
    image = io.BytesIO()
    with painter.settings():
        painter.figure(picture.panels, width, height).savefig(image, format="png", dpi=painter.PIXELS_PER_INCH * scale)
    return image.getvalue()
