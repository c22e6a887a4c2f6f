"""The installed fonts that PNG and PDF take their letters from."""

import warnings
from collections.abc import Iterable
from functools import cache, cached_property, lru_cache
from itertools import groupby
from typing import Any, NamedTuple

from talbp.errors import InputWarning, import_extra
from talbp.report.charts.shapes import Panel, Text

font_manager = import_extra("matplotlib.font_manager", "plot", "A PNG or PDF file")
font_tables = import_extra("fontTools.ttLib", "plot", "A PNG or PDF file")

BUNDLED = "DejaVu Sans"  # comes with matplotlib
BUNDLED_SCALE = 0.9  # its letters run wider than the layout allows for
# Each letter comes from the first of these that is installed and has it.
FAMILIES = ["Arial", "Liberation Sans", BUNDLED, "Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic"]
FAMILIES += ["Malgun Gothic", "PingFang SC", "Hiragino Sans", "Arial Unicode MS"]
MISSING = "\N{WHITE SQUARE}"
ANCHORS = {"start": 0.0, "middle": 0.5, "end": 1.0}


class Font:
    def __init__(self, path: str, family: str) -> None:
        self.path = path
        self.scale = BUNDLED_SCALE if family == BUNDLED else 1.0

    @cached_property
    def widths(self) -> dict[str, float]:
        """Of each letter that the font has, in multiples of the text's size."""
        with font_tables.TTFont(self.path, fontNumber=0) as tables:
            unit = self.scale / tables["head"].unitsPerEm
            return {chr(code): tables["hmtx"][glyph][0] * unit for code, glyph in tables.getBestCmap().items()}


class Run(NamedTuple):
    """Letters in one font. `offset` is their distance from the anchor of their text, in multiples of its size."""

    letters: str
    font: Font
    offset: float


def runs(text: Text) -> list[Run]:
    return _runs(text.text, text.bold, text.anchor)


def warn_of_missing_letters(panels: Iterable[Panel]) -> None:
    letters = {letter for panel in panels for text in panel.shapes if isinstance(text, Text) for letter in text.text}
    if any(_letter(letter, False)[0] != letter for letter in letters):
        message = "no installed font has all the letters of this chart; an SVG or HTML report shows them"
        warnings.warn(message, InputWarning, 2)


@lru_cache(maxsize=2**14)
def _runs(text: str, bold: bool, anchor: str) -> list[Run]:
    letters = [_letter(letter, bold) for letter in text]
    offset = -ANCHORS[anchor] * sum(font.widths[letter] for letter, font in letters)
    found = []
    for font, pairs in groupby(letters, key=lambda pair: pair[1]):
        found.append(Run("".join(letter for letter, _ in pairs), font, offset))
        offset += sum(font.widths[letter] for letter in found[-1].letters)
    return found


@cache
def _letter(letter: str, bold: bool) -> tuple[str, Font]:
    """The letter, or a sign for one that no font has, and the font to draw it in."""
    font = next((font for font in _installed(bold) if letter in font.widths), None)
    return (letter, font) if font else _letter(MISSING, bold)


@cache
def _installed(bold: bool) -> list[Font]:
    def mismatch(face: Any) -> tuple[bool, bool, float]:
        weight = font_manager.weight_dict.get(face.weight, face.weight)
        return face.style != "normal", face.stretch != "normal", abs(weight - (700 if bold else 400))

    faces = {family: [face for face in font_manager.fontManager.ttflist if face.name == family] for family in FAMILIES}
    return [Font(min(found, key=mismatch).fname, family) for family, found in faces.items() if found]
