"""Drawings as matplotlib figures, for PNG and PDF. Nothing here touches pyplot or leaves a setting changed."""

import contextlib
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from talbp.errors import InputWarning, import_extra
from talbp.report.chart import MARGIN
from talbp.report.shapes import WIDTH, Box, Lines, Panel, Text

matplotlib, figures, collections, fonts = (
    import_extra(f"matplotlib{module}", "plot", "A PNG or PDF chart")
    for module in ("", ".figure", ".collections", ".font_manager")
)

PIXELS_PER_INCH = 96
POINTS = 72 / PIXELS_PER_INCH
# Each letter comes from the first of these that is installed and has it. DejaVu Sans comes with matplotlib.
FAMILIES = ["Arial", "Liberation Sans", "DejaVu Sans", "Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic"]
FAMILIES += ["Malgun Gothic", "PingFang SC", "Hiragino Sans", "Arial Unicode MS"]


@contextlib.contextmanager
def settings() -> Iterator[None]:
    installed = {font.name for font in fonts.fontManager.ttflist}
    with matplotlib.rc_context(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        matplotlib.rcdefaults()
        matplotlib.rcParams["font.family"] = [family for family in FAMILIES if family in installed]
        matplotlib.rcParams.update({"text.parse_math": False, "text.hinting": "no_hinting", "pdf.fonttype": 42})
        yield
    if any("Glyph" in str(warning.message) for warning in caught):
        message = "no installed font has all the letters of this chart; an SVG or HTML report shows them"
        warnings.warn(message, InputWarning, 2)


def figure(panels: Sequence[Panel], height: float) -> Any:
    width = WIDTH + 2 * MARGIN
    canvas = figures.Figure(figsize=(width / PIXELS_PER_INCH, height / PIXELS_PER_INCH))
    axes = canvas.add_axes((0, 0, 1, 1), xlim=(-MARGIN, width - MARGIN), ylim=(height - MARGIN, -MARGIN))
    axes.set_axis_off()
    corners, fills, segments, strokes, top = [], [], [], [], 0.0
    for panel in panels:
        for shape in panel.shapes:
            if isinstance(shape, Box):
                x, y, right, bottom = shape.x, top + shape.y, shape.x + shape.width, top + shape.y + shape.height
                corners.append([(x, y), (right, y), (right, bottom), (x, bottom)])
                fills.append(shape.fill)
            elif isinstance(shape, Lines):
                segments += [[(x, top + y) for x, y in segment] for segment in shape.segments]
                strokes += [shape] * len(shape.segments)
            else:
                _write(axes, shape, top)
        top += panel.height
    axes.add_collection(collections.PolyCollection(corners, facecolors=fills, linewidths=0), autolim=False)
    if segments:
        styles = {
            "colors": [stroke.colour for stroke in strokes],
            "linewidths": [stroke.width * POINTS for stroke in strokes],
            "linestyles": ["--" if stroke.dashed else "-" for stroke in strokes],
        }
        axes.add_collection(collections.LineCollection(segments, **styles), autolim=False)
    return canvas


def _write(axes: Any, text: Text, top: float) -> None:
    # Where only DejaVu Sans is there, it runs wider than the layout allows for.
    narrow = 0.9 if matplotlib.rcParams["font.family"][0] == "DejaVu Sans" else 1
    axes.text(
        text.x,
        top + text.y,
        text.text,
        fontsize=text.size * POINTS * narrow,
        color=text.colour,
        rotation=90 * text.upright,
        rotation_mode="anchor",
        fontweight="bold" if text.bold else "normal",
        horizontalalignment={"start": "left", "middle": "center", "end": "right"}[text.anchor],
    )
