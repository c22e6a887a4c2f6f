"""Drawings as matplotlib figures, for PNG and PDF. Nothing here touches pyplot or leaves a setting changed."""

import contextlib
import warnings
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from talbp.errors import InputWarning, import_extra
from talbp.report.charts.shapes import MARGIN, Box, Curve, Lines, Panel, Point, Polygon, Text

matplotlib, figures, collections, fonts, paths, artists, outlines = (
    import_extra(f"matplotlib{module}", "plot", "A PNG or PDF chart")
    for module in ("", ".figure", ".collections", ".font_manager", ".path", ".artist", ".textpath")
)

PIXELS_PER_INCH = 96
LAYER = 1  # of everything, so that what is added later lies on top
ANCHORS = {"start": 0.0, "middle": 0.5, "end": 1.0}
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


def figure(panels: Sequence[Panel], width: float, height: float, scale: float = 1) -> Any:
    """`width` and `height` are those of the sheet with its margins, before it is shrunk by `scale`."""
    canvas = figures.Figure(figsize=(scale * width / PIXELS_PER_INCH, scale * height / PIXELS_PER_INCH))
    axes = canvas.add_axes((0, 0, 1, 1), xlim=(-MARGIN, width - MARGIN), ylim=(height - MARGIN, -MARGIN))
    axes.set_axis_off()
    top = 0.0
    for panel in panels:
        for kinds in (Box, Lines | Curve, Polygon):
            if shapes := [shape for shape in panel.shapes if isinstance(shape, kinds)]:
                axes.add_collection(_collection(shapes, top, scale), autolim=False)
        if texts := [shape for shape in panel.shapes if isinstance(shape, Text) and shape.text]:
            axes.add_artist(_Lettering(texts, top, scale))
        top += panel.height
    return canvas


def _collection(shapes: Sequence[Box | Lines | Curve | Polygon], top: float, scale: float) -> Any:
    contours, fills, edges, widths, dashes = zip(*(_parts(shape, top) for shape in shapes), strict=True)
    return collections.PathCollection(
        contours,
        # Lists, as matplotlib 3.8 takes a tuple of two for a colour and its opacity.
        facecolors=list(fills),
        edgecolors=list(edges),
        linewidths=[width * POINTS * scale for width in widths],
        linestyles=["--" if dashed else "-" for dashed in dashes],
        zorder=LAYER,
    )


def _parts(shape: Box | Lines | Curve | Polygon, top: float) -> tuple[Any, str, str, float, bool]:
    """Its outline, the colours inside and along it, its width, and whether it is dashed."""
    path = paths.Path

    def lowered(points: Sequence[Point]) -> list[Point]:
        return [(x, top + y) for x, y in points]

    if isinstance(shape, Lines):
        ends = [point for segment in shape.segments for point in segment] or [(0, 0), (0, 0)]
        outline = path(lowered(ends), [path.MOVETO, path.LINETO] * (len(ends) // 2))
        return outline, "none", shape.colour, shape.width, shape.dashed
    if isinstance(shape, Curve):
        outline = path(lowered(shape.points), [path.MOVETO] + [path.CURVE4] * (len(shape.points) - 1))
        return outline, "none", shape.colour, shape.width, shape.dashed
    outline = path(lowered([*shape.points, shape.points[0]]), closed=True)
    return outline, shape.fill, shape.outline or "none", bool(shape.outline), False


class _Lettering(artists.Artist):  # type: ignore[name-defined,misc]
    """The texts of a panel. It hands them straight to the renderer: an artist for each is several times slower."""

    def __init__(self, texts: list[Text], top: float, scale: float) -> None:
        super().__init__()
        self.texts = texts
        self.top = top
        # Where only DejaVu Sans is there, it runs wider than the layout allows for.
        self.points = POINTS * scale * (0.9 if matplotlib.rcParams["font.family"][0] == "DejaVu Sans" else 1)
        self.zorder = LAYER

    def draw(self, renderer: Any) -> None:
        pen = renderer.new_gc()
        families = tuple(matplotlib.rcParams["font.family"])
        places = self.axes.transData.transform([(text.x, self.top + text.y) for text in self.texts])
        for text, (x, y) in zip(self.texts, places, strict=True):
            size = text.size * self.points
            lead = ANCHORS[text.anchor]
            if lead:
                lead *= renderer.points_to_pixels(size) * _width(text.text, families, text.bold)
            if text.upright:
                y -= lead
            else:
                x -= lead
            if renderer.flipy():
                y = renderer.get_canvas_width_height()[1] - y
            pen.set_foreground(text.colour)
            renderer.draw_text(pen, x, y, text.text, _font(families, text.bold, size), 90 * text.upright)
        pen.restore()


@lru_cache(maxsize=256)
def _font(families: tuple[str, ...], bold: bool, size: float) -> Any:
    return fonts.FontProperties(family=list(families), weight="bold" if bold else "normal", size=size)


@lru_cache(maxsize=2**14)
def _width(text: str, families: tuple[str, ...], bold: bool) -> float:
    """In multiples of the font's size."""
    width, _, _ = outlines.text_to_path.get_text_width_height_descent(text, _font(families, bold, 1), ismath=False)
    return float(width)
