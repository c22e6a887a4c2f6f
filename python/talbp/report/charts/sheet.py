"""An operator's sheet as one upright page, for the screen and for paper."""

from collections.abc import Sequence

from talbp.report import headline
from talbp.report.charts import blocks
from talbp.report.charts.colours import BROKEN, INK, MOVED, MOVED_TINT, MUTED, RULE, SHADE
from talbp.report.charts.shapes import (
    Box,
    Panel,
    Picture,
    Section,
    Text,
    fitted,
    height_of,
    page_room,
    text_width,
    wrapped,
)
from talbp.report.plan import Plan
from talbp.report.sheets import SIGNATURES, Row, Sheet, issue, sheets

WIDTH = 718  # a pixel of the screen to one of the drawing, at the width of A4 within its margins
ROOM = page_room("portrait", WIDTH)
# The size of the letters and the air around a row: the first pair with which a sheet fits its page. 16 is 12 points.
SIZES = [(17, 7), (16, 5), (15, 4), (14, 3), (13, 2), (12, 1.5), (11, 1)]
NOTE_SCALE = 0.88
HEADER_SIZE = 11
LEADING = 1.2
GAP = 10
WIDEST_ID = 130
TOOLS_SHARE = 0.23  # at most, of the room that the times leave
WIDEST_HEADER = 64
MOST_ROWS = 12  # of one text


def picture(plan: Plan) -> Picture:
    issued = issue(plan)
    sections = [_section(sheet, _head(plan, sheet, issued)) for sheet in sheets(plan)]
    return Picture(headline.title(plan.line), sections, "portrait", WIDTH)


def _head(plan: Plan, sheet: Sheet, issued: Sequence[str]) -> list[Panel]:
    panel = Panel(58)
    right = [fitted(text, WIDTH / 3, 12) for text in (headline.title(plan.line), *issued)]
    room = WIDTH - max(text_width(text, 12) for text in right) - GAP
    size = max(14, min(30, room / text_width(sheet.operator.title, 1, True)))
    panel.add(Text(0, 27, fitted(sheet.operator.title, room + 1, size, True), size, bold=True))
    panel.add(Text(0, 47, fitted(sheet.subject, room, 13), 13, MUTED))
    panel.add(*(Text(WIDTH - 1, 13 + 17 * row, text, 12, INK, "end") for row, text in enumerate(right)))
    warning = [] if plan.is_valid else [f"{headline.verdict(plan)}. Do not work to this sheet."]
    return [panel, *blocks.sentences(warning, BROKEN, bold=True, width=WIDTH), blocks.figures(sheet.facts, WIDTH, 18)]


def _section(sheet: Sheet, head: list[Panel]) -> Section:
    """A sheet that is too long even in the smallest letters goes on under the same head."""
    closing = blocks.sentences([sheet.gone], MOVED, bold=True, width=WIDTH)
    closing += [*blocks.sentences(sheet.broken, BROKEN, width=WIDTH), _signatures()]
    possible = [(size, air) for size, air in SIZES if len(sheet.rows) * (LEADING * size + 2 * air) < ROOM]
    for size, air in possible or SIZES[-1:]:
        table = _Table(sheet, size, air)
        section = Section([*map(table.row, sheet.rows), Panel(8)], [*head, table.header()], starts_page=True)
        if (spare := ROOM - height_of([*section.head, *section.body, *closing])) >= 1:
            closing.insert(-1, Panel(spare - 1))
            break
    return section._replace(body=section.body + closing)


def _signatures() -> Panel:
    panel = Panel(48)
    pitch = WIDTH / len(SIGNATURES)
    for index, label in enumerate(SIGNATURES):
        panel.line((index * pitch, 32), ((index + 1) * pitch - 2 * GAP, 32), INK)
        panel.add(Text(index * pitch, 45, label, HEADER_SIZE, MUTED))
    return panel


class _Table:
    """The columns of a sheet: number, id, text, tools and times. The text takes the room that the others leave."""

    def __init__(self, sheet: Sheet, size: float, air: float) -> None:
        self.sheet = sheet
        self.size = size
        self.air = air
        self.small = max(HEADER_SIZE, NOTE_SCALE * size)
        rows = sheet.rows
        words = max(text_width(word, HEADER_SIZE) for header in sheet.headers for word in header.split())
        figures = max(text_width(entry.marked, size, True) for row in rows for entry in row.times)
        self.time_width = GAP + max(min(WIDEST_HEADER, words), figures)
        self.times_left = WIDTH - len(sheet.headers) * self.time_width
        tools = max(text_width(row.tools, self.small) for row in rows)
        self.tools_left = self.times_left - (min(TOOLS_SHARE * self.times_left, max(tools, 40)) if tools else 0)
        self.id_left = GAP + max(text_width(row.number, size, True) for row in rows) + GAP
        ids = max(text_width(row.task, self.small) for row in rows)
        self.text_left = self.id_left + min(WIDEST_ID, max(ids, 30)) + GAP

    def header(self) -> Panel:
        columns = [wrapped(header, self.time_width - GAP / 2, HEADER_SIZE, 4) for header in self.sheet.headers]
        pitch = LEADING * HEADER_SIZE
        panel = Panel(pitch * max(map(len, columns)) + 5)
        y = panel.height - 6
        panel.add(Text(self.id_left, y, "Task", HEADER_SIZE, MUTED))
        if self.tools_left < self.times_left:
            panel.add(Text(self.tools_left, y, "Tools", HEADER_SIZE, MUTED))
        for column, texts in enumerate(columns):
            for up, text in enumerate(reversed(texts)):
                panel.add(Text(self._right(column), y - up * pitch, text, HEADER_SIZE, MUTED, "end"))
        panel.line((0, panel.height - 1), (WIDTH, panel.height - 1), INK)
        return panel

    def row(self, row: Row) -> Panel:
        panel = Panel(0)
        is_bold = row.kind in ("operation", "total")
        size = self.small if row.kind == "pause" else self.size
        baseline = self.air + 0.95 * size
        left = GAP if is_bold else self.text_left
        room = (self.tools_left if row.kind == "task" else self.times_left) - left - GAP / 2
        texts = [Text(left, 0, row.text, size, bold=is_bold)]
        texts.append(Text(left, 0, row.origin, self.small, MOVED, bold=True))
        texts += [Text(left, 0, note, self.small, INK, bold=True) for note in row.notes]
        texts.append(Text(left, 0, " · ".join(row.details), self.small, MUTED))
        cells = [
            (texts, room),
            ([Text(self.id_left, 0, row.task, self.small, MUTED)], self.text_left - self.id_left - GAP + 1),
            ([Text(self.tools_left, 0, row.tools, self.small)], self.times_left - self.tools_left + 1),
        ]
        last = max(_flow(panel, cell, width, baseline) for cell, width in cells)
        panel.height = last + 0.3 * size + self.air
        panel.add(Text(self.id_left - GAP, baseline, row.number, size, INK, "end", True))
        for column, entry in enumerate(row.times):
            ink = BROKEN if entry.alarm else INK
            panel.add(Text(self._right(column), baseline, entry.marked, size, ink, "end", is_bold))
        if row.kind == "operation" or row.is_new:
            panel.add(Box(0, 0, WIDTH, panel.height, SHADE if row.kind == "operation" else MOVED_TINT))
        if row.is_new:
            panel.add(Box(0, 0, 5, panel.height, MOVED))
        panel.line((0, 0.5), (WIDTH, 0.5), INK if row.kind == "total" else RULE)
        return panel

    def _right(self, column: int) -> float:
        return self.times_left + (column + 1) * self.time_width - GAP / 2


def _flow(panel: Panel, texts: Sequence[Text], width: float, baseline: float) -> float:
    """Wraps the texts one under the other, and gives the last baseline."""
    rows = [
        text._replace(text=row) for text in texts for row in wrapped(text.text, width, text.size, MOST_ROWS, text.bold)
    ]
    for index, text in enumerate(rows):
        baseline += LEADING * text.size if index else 0
        panel.add(text._replace(y=baseline))
    return baseline
