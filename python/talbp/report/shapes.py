"""A drawing as plain shapes, so that SVG, PNG and PDF show the same thing. Units are pixels, with y downwards."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from talbp.report.words import cells

WIDTH = 1120

# No meaning rests on colour alone: the sides differ in place, waits are hatched, and broken tasks carry a cross.
INK, MUTED, RULE, WHITE = "#1c2733", "#5b6875", "#d5dbe1", "#ffffff"
LEFT, RIGHT, IDLE, WAIT, HATCH = "#1f5fa8", "#0f7f83", "#e8ecf0", "#fdecc0", "#d98e04"
BROKEN, GOOD = "#b93a0e", "#17663f"

LETTER_WIDTHS = dict.fromkeys(" .,:;il|!'ftjrI", 0.32) | dict.fromkeys("mwMW%@…◆▲", 0.92)

Point = tuple[float, float]


class Box(NamedTuple):
    """`task` is the row of the task that the box stands for, and `hint` what pointing at it shows."""

    x: float
    y: float
    width: float
    height: float
    fill: str
    task: int | None = None
    hint: str = ""


class Lines(NamedTuple):
    segments: list[tuple[Point, Point]]
    colour: str
    width: float = 1.0
    dashed: bool = False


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


Shape = Box | Lines | Text


@dataclass
class Panel:
    """A strip of the full width. Boxes lie under lines, and lines under text. A page never breaks inside a panel."""

    height: float
    shapes: list[Shape] = field(default_factory=list)
    repeats: bool = False  # at the top of each further page

    def add(self, *shapes: Shape) -> None:
        self.shapes += shapes

    def line(self, start: Point, end: Point, colour: str, width: float = 1.0, dashed: bool = False) -> None:
        self.add(Lines([(start, end)], colour, width, dashed))

    def hatch(self, x: float, y: float, width: float, height: float, hint: str = "") -> None:
        segments = []
        for reach in range(3, int(width + height), 6):
            low, high = max(0, reach - height), min(width, reach)
            segments.append(((x + low, y + reach - low), (x + high, y + reach - high)))
        self.add(Box(x, y, width, height, WAIT, hint=hint), Lines(segments, HATCH, 1.2))


def text_width(text: str, size: float, bold: bool = False) -> float:
    """A generous guess, since the reader's font is not known."""
    wide = sum(LETTER_WIDTHS.get(letter, 0.72 if letter.isupper() else 0.57) for letter in text)
    return (wide + 0.45 * (cells(text) - len(text))) * size * (1.06 if bold else 1)


def fitted(text: str, width: float, size: float, bold: bool = False) -> str:
    """As much of a text as fits; nothing, if that is too little to read."""
    text = text[: int(max(0, width) / size * 4) + 2]
    if text_width(text, size, bold) <= width:
        return text
    while len(text) >= 4 and text_width(text + "…", size, bold) > width:
        text = text[:-1].rstrip()
    return text + "…" if len(text) >= 4 else ""


def wrapped(text: str, width: float, size: float, most_rows: int) -> list[str]:
    rows = [""]
    for word in text.split(" "):
        if rows[-1] and len(rows) < most_rows and text_width(f"{rows[-1]} {word}", size) > width:
            rows.append("")
        rows[-1] += " " * bool(rows[-1]) + word
    return [fitted(row, width, size) for row in rows]


def ticks(span: int, most: int) -> Iterable[int]:
    """Round values from zero up to `span`."""
    power = 10 ** max(0, math.floor(math.log10(max(1, span / most))))
    return range(0, span + 1, next(power * step for step in (1, 2, 5, 10, 20) if power * step * most >= span))
