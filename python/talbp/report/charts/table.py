"""A grid as shapes."""

from collections.abc import Sequence

from talbp.report.charts.colours import BROKEN, INK, MUTED, RULE
from talbp.report.charts.shapes import WIDTH, Panel, Section, Text, text_width, wrapped
from talbp.report.grid import Column, Entry, Grid

SIZE = 13
HEADER_SIZE = 11
GAP = 16
WIDEST = 330
NARROWEST_TEXT = 170  # below it, a column of long texts is not squeezed
MOST_ROWS = 8  # of one cell


def sections(grid: Grid, head: Sequence[Panel]) -> list[Section]:
    """One, or several where the columns do not fit side by side."""
    natural = [_width(column) for column in grid.columns]
    least = [min(width, NARROWEST_TEXT) for width in natural]
    parts = []
    for part in grid.parts(least, WIDTH):
        columns = [grid.columns[index] for index in part]
        widths = _shared([least[index] for index in part], [natural[index] for index in part])
        numeric = [column.is_numeric for column in columns]
        header = _row([Entry(column.header) for column in columns], widths, numeric, HEADER_SIZE, MUTED)
        body = [_row(row, widths, numeric, SIZE) for row in zip(*(column.entries for column in columns), strict=True)]
        parts.append(Section(body, [*head, header]))
    return parts


def _width(column: Column) -> float:
    """A header may take two rows."""
    words = max((text_width(word, HEADER_SIZE) for word in column.header.split()), default=0)
    header = max(words, 0.6 * text_width(column.header, HEADER_SIZE))
    return GAP + min(WIDEST, max(header, *(text_width(entry.marked, SIZE, True) for entry in column.entries)))


def _shared(least: list[float], natural: list[float]) -> list[float]:
    """The room goes first to the columns that were squeezed, then to all alike."""
    wanted = sum(natural) - sum(least)
    granted = min(1, max(0, WIDTH - sum(least)) / wanted) if wanted else 0
    widths = [low + granted * (high - low) for low, high in zip(least, natural, strict=True)]
    return [width + (WIDTH - sum(widths)) / len(widths) for width in widths]


def _row(entries: Sequence[Entry], widths: list[float], numeric: list[bool], size: float, ink: str = INK) -> Panel:
    pitch = 1.25 * size
    panel = Panel(0)
    left = 0.0
    for entry, width, is_number in zip(entries, widths, numeric, strict=True):
        rows = wrapped(entry.marked, width - GAP + 1, size, MOST_ROWS)
        x = left + width - GAP if is_number else left
        cell = Text(x, 0, "", size, BROKEN if entry.alarm else ink, "end" if is_number else "start", entry.alarm)
        panel.add(*(cell._replace(y=index * pitch, text=text) for index, text in enumerate(rows, 1)))
        panel.height = max(panel.height, len(rows) * pitch + 0.55 * size)
        left += width
    panel.line((0, panel.height - 0.5), (WIDTH, panel.height - 0.5), RULE if ink == INK else MUTED)
    return panel
