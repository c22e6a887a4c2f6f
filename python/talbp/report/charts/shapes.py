"""A drawing as plain shapes, so that SVG, PNG and PDF show the same thing. Units are pixels, with y downwards."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate, takewhile
from typing import Literal, NamedTuple

from talbp.report.charts.colours import HATCH, INK, WAIT
from talbp.report.words import cells

WIDTH = 1120
MARGIN = 24
A4 = {"portrait": (210, 297), "landscape": (297, 210)}  # millimetres
PAPER_MARGIN = 10

DASHES = (5, 4)  # the lengths of a dash and a gap
LETTER_WIDTHS = dict.fromkeys(" .,:;il|!'ftjrI", 0.32) | dict.fromkeys("mwMW%@…◆▲→", 0.92)

Point = tuple[float, float]


class Box(NamedTuple):
    """It may stand for the `task` of that row, which `awaits` another. `hint` is what pointing at it shows."""

    x: float
    y: float
    width: float
    height: float
    fill: str
    task: int | None = None
    hint: str = ""
    outline: str = ""
    awaits: int | None = None

    @property
    def points(self) -> list[Point]:
        right = self.x + self.width
        bottom = self.y + self.height
        return [(self.x, self.y), (right, self.y), (right, bottom), (self.x, bottom)]


class Polygon(NamedTuple):
    points: list[Point]
    fill: str
    outline: str = ""
    hint: str = ""


class Curve(NamedTuple):
    """A start, then two control points and an end for each cubic piece. `arc` holds the rows of the tasks joined."""

    points: list[Point]
    colour: str
    width: float
    dashed: bool
    arc: tuple[int, int]


class Lines(NamedTuple):
    segments: list[tuple[Point, Point]]
    colour: str
    width: float = 1.0
    dashed: bool = False

    @property
    def points(self) -> list[Point]:
        return [point for segment in self.segments for point in segment]


class Text(NamedTuple):
    """`y` is the baseline."""

    x: float
    y: float
    text: str
    size: float = 12
    colour: str = INK
    anchor: Literal["start", "middle", "end"] = "start"
    bold: bool = False
    upright: bool = False  # turned about its anchor, to read from the bottom up


Shape = Box | Lines | Curve | Polygon | Text


@dataclass
class Panel:
    """A strip of the full width. No page breaks inside it."""

    height: float
    shapes: list[Shape] = field(default_factory=list)

    def add(self, *shapes: Shape) -> None:
        self.shapes += shapes

    def layers(self) -> list[Shape]:
        """The shapes as they lie, the lowest first."""
        layers = (Box, Lines, Curve, Polygon, Text)
        return sorted(self.shapes, key=lambda shape: layers.index(type(shape)))

    def line(self, start: Point, end: Point, colour: str, width: float = 1.0, dashed: bool = False) -> None:
        self.add(Lines([(start, end)], colour, width, dashed))

    def hatch(self, x: float, y: float, width: float, height: float, hint: str = "") -> None:
        segments = []
        for reach in range(3, int(width + height), 6):
            low, high = max(0, reach - height), min(width, reach)
            segments.append(((x + low, y + reach - low), (x + high, y + reach - high)))
        self.add(Box(x, y, width, height, WAIT, hint=hint), Lines(segments, HATCH, 1.2))


class Section(NamedTuple):
    """The `head` stands again at the top of each further page."""

    body: list[Panel]
    head: Sequence[Panel] = ()
    starts_page: bool = False


class Picture(NamedTuple):
    """`paper` is how its A4 pages lie. With none, it is one sheet of any size."""

    title: str
    sections: list[Section]
    paper: Literal["portrait", "landscape"] | None = "portrait"
    width: float = WIDTH

    @property
    def size(self) -> tuple[float, float]:
        """As one sheet, with its margins."""
        return self.width + 2 * MARGIN, height_of(self.panels) + 2 * MARGIN

    @property
    def panels(self) -> list[Panel]:
        return [panel for section in self.sections for panel in (*section.head, *section.body)]

    def pages(self) -> list[list[Panel]]:
        if not self.paper:
            return [self.panels]
        room = page_room(self.paper, self.width)
        pages: list[list[Panel]] = [[]]
        for section in self.sections:
            opening = [*section.head, *section.body[:1]]
            if pages[-1] and (section.starts_page or height_of(pages[-1] + opening) > room):
                pages.append([])
            pages[-1] += opening
            for panel in section.body[1:]:
                if height_of(pages[-1]) + panel.height > room:
                    pages.append([*section.head])
                pages[-1].append(panel)
        return pages


def page_room(paper: str, width: float = WIDTH) -> float:
    """The height that a drawing of this width may have on a page. It leaves a little for a browser's rounding."""
    across, down = (side - 2 * PAPER_MARGIN for side in A4[paper])
    return width * (down - 1) / across


def height_of(panels: Iterable[Panel]) -> float:
    return sum(panel.height for panel in panels)


@lru_cache(maxsize=2**16)
def _ems(text: str) -> float:
    wide = sum(LETTER_WIDTHS.get(letter, 0.72 if letter.isupper() else 0.57) for letter in text)
    return wide + 0.45 * (cells(text) - len(text))


def text_width(text: str, size: float, bold: bool = False) -> float:
    """A generous guess, since the reader's font is not known."""
    return _ems(text) * size * (1.06 if bold else 1)


def fitted(text: str, width: float, size: float, bold: bool = False) -> str:
    """As much of a text as fits; nothing, if that is too little to read."""
    text = text[: int(max(0, width) / size * 4) + 2]
    if text_width(text, size, bold) <= width:
        return text
    while len(text) >= 4 and text_width(text + "…", size, bold) > width:
        text = text[:-1].rstrip()
    return text + "…" if len(text) >= 4 else ""


def wrapped(text: str, width: float, size: float, most_rows: int, bold: bool = False) -> list[str]:
    """A word that is too long for a row is broken. What the last row cannot hold is cut off."""
    rows: list[str] = []
    while text and len(rows) < most_rows - 1 and text_width(text, size, bold) > width:
        used = accumulate(text_width(letter, size, bold) for letter in text)
        fitting = sum(1 for _ in takewhile(lambda total: total <= width, used))
        if not fitting:
            break
        end = space if (space := text.rfind(" ", 0, fitting + 1)) > 0 else fitting
        rows.append(text[:end])
        text = text[end:].lstrip()
    return [*rows, last] if (last := fitted(text, width, size, bold)) else rows


def ticks(high: int, most: int, low: int = 0) -> Iterable[int]:
    """Round values from `low` up to `high`."""
    span = high - low
    power = 10 ** max(0, math.floor(math.log10(max(1, span / most))))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor * most >= span)
    return range(low + -low % step, high + 1, step)
