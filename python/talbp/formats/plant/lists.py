"""Small lists of names with a figure each: models and their shares, tools and their counts, limits."""

from collections.abc import Iterator
from itertools import groupby, product
from typing import Any, NamedTuple

from talbp.formats.columns.headers import names_a_column, transposed
from talbp.formats.plant.list_headers import Layout, kind_of, under_header, under_title
from talbp.formats.sheets.sheet import Sheet, is_figure, text
from talbp.formats.words.labels import setting_of
from talbp.formats.words.meanings import is_total, meaning, plant_concepts
from talbp.formats.words.roles import LINKS, role_of

_ROWS_SEARCHED = 60
_WIDEST = 200
_LONGEST_GAP = 2  # Blank rows within a list.
_DEEPEST_TURNED = 5  # The rows of a list that runs across.


class Item(NamedTuple):
    """`tasks` is a cell that lists the tasks of a tool. `aliases` are the row's other words, such as a code."""

    name: str
    cell: Any
    name_place: str
    place: str
    tasks: Any = ""
    aliases: tuple[str, ...] = ()


class Listing(NamedTuple):
    """`kind` is `model`, `tool`, `max`, or `count` for things that may be tools. `header` is that of the figures."""

    kind: str
    header: str
    items: list[Item]
    sheet: str


def take_lists(sheet: Sheet) -> list[Listing]:
    """The lists anywhere near the top or the end of a sheet. They are wiped from it, so that no task is read there."""
    if sheet.hidden or sheet.is_frame:
        return []
    found = list(_lists(sheet))
    if any(listing.kind != "count" for listing in found) or not _may_run_across(sheet):
        return found
    across = _lists(transposed(sheet) or Sheet([]))
    return [listing for listing in across if listing.header] or found


def _may_run_across(sheet: Sheet) -> bool:
    rows = sheet.filled(0, _DEEPEST_TURNED + 1)
    if not rows or len(rows) > _DEEPEST_TURNED or max(map(len, sheet.rows)) > _WIDEST:
        return False
    return not any(names_a_column(text(cell)) for row in rows for cell in sheet.rows[row])


def _lists(sheet: Sheet) -> Iterator[Listing]:
    """Among tasks a list needs a plain header, so that no heading or tool's name passes for one."""
    first = sheet.filled(0, _ROWS_SEARCHED)
    last = sheet.filled(max(0, len(sheet.rows) - _ROWS_SEARCHED), _ROWS_SEARCHED)
    named = "model" if plant_concepts(sheet.name) - {"model"} == {"share"} else kind_of(sheet.name)
    top_of_tasks = None
    for row in sorted({*first, *last}):
        runs = _runs(sheet, row)
        if top_of_tasks is None and _heads_tasks(sheet, row):
            top_of_tasks = row
        for columns in runs:
            layout = under_header(sheet, row, columns, named)
            if top_of_tasks is not None:
                beside = len(runs) > 1
                if layout and layout.is_worded and (not beside or _stands_apart(sheet, columns, top_of_tasks, first)):
                    yield from _taken(sheet, row, row + 1, layout, beside)
            elif layout := layout or under_title(sheet, row, columns):
                yield from _taken(sheet, row, row + 1, layout, beside=False)
            elif named and row == first[0] and len(columns) == 2 and is_figure(sheet.cell(row, columns[1])):
                yield from _taken(sheet, row, row, Layout(named, columns, columns[0], columns[1]), beside=False)


def _heads_tasks(sheet: Sheet, row: int) -> bool:
    headers = [text(cell) for cell in sheet.rows[row][:_WIDEST] if text(cell)]
    roles = set(map(role_of, headers))
    is_values = any(map(setting_of, headers)) and not roles & {*LINKS, "label", "id"}
    return len(headers) > 1 and bool(roles & {"time", *LINKS, "label", "id"}) and not is_values


def _stands_apart(sheet: Sheet, columns: list[int], top: int, rows: list[int]) -> bool:
    """Whether a blank column parts these from the tasks, from their header down."""
    before = columns[0] - 1
    parting = before if any(map(text, sheet.rows[top][: before + 1])) else columns[-1] + 1
    return not sheet.is_filled([row for row in rows if row >= top], parting)


def _runs(sheet: Sheet, row: int) -> list[list[int]]:
    """The stretches of filled cells in a row."""
    cells = sheet.rows[row][:_WIDEST]
    return [list(run) for filled, run in groupby(range(len(cells)), lambda c: bool(text(cells[c]))) if filled]


def _taken(sheet: Sheet, top: int, start: int, layout: Layout, beside: bool) -> Iterator[Listing]:
    end = start
    for row in range(start, len(sheet.rows)):
        if row > end + _LONGEST_GAP or _ends_before(sheet, row, layout, after_gap=row > end):
            break
        end = row + 1 if any(text(sheet.cell(row, column)) for column in layout.columns) else end
    named = ((row, text(sheet.cell(row, layout.names))) for row in range(start, end))
    names = {row: name for row, name in named if name and not _is_sum(name)}
    # Beside the tasks, columns such as `Tool` and `Qty` may also say something of each task.
    if not names or (beside and len(set(names.values())) < len(names)):
        return
    of_tasks = [column for column in layout.columns if role_of(text(sheet.cell(top, column))) in ("label", "id")]
    items = []
    for row, name in names.items():
        tasks = sheet.cell(row, of_tasks[0]) if of_tasks and of_tasks[0] > layout.names else ""
        places = sheet.place(row, layout.names), sheet.place(row, layout.figures)
        aliases = tuple(cell for c in layout.columns if (cell := text(sheet.cell(row, c))) and not is_figure(cell))
        items.append(Item(name, sheet.cell(row, layout.figures), *places, tasks, aliases))
    header = text(sheet.cell(top, layout.figures)) if top < start else ""
    if layout.kind != "count":
        for row, column in product(range(top, end), layout.columns):
            sheet.put(row, column, "")
    yield Listing(layout.kind, header, items, sheet.name)


def _ends_before(sheet: Sheet, row: int, layout: Layout, after_gap: bool) -> bool:
    """A list ends at the next header, at a value for the whole line, and after a blank row at all but a next item."""
    cells = [cell for column in layout.columns if (cell := text(sheet.cell(row, column)))]
    name = text(sheet.cell(row, layout.names))
    if cells and after_gap:
        runs_on = text(sheet.cell(row, layout.columns[-1] + 1))
        if runs_on or is_figure(name) or not is_figure(sheet.cell(row, layout.figures)):
            return True
    is_header = len(cells) > 1 and not any(map(is_figure, cells)) and (names_a_column(name) or _is_plain_kind(name))
    # A model may be called `Crew Max`.
    is_value = layout.kind != "max" and bool(setting_of(name)) and not name.lower().endswith(" max")
    return is_header or is_value


def _is_plain_kind(header: str) -> bool:
    return plant_concepts(header) in ({"model"}, {"tool"})


def _is_sum(name: str) -> bool:
    """Unlike the model `Max` or the label `Takt time`."""
    return is_total(name) and not (meaning("STATISTICS", name) or setting_of(name)) and len(name.split()) < 3
