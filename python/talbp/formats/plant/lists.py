"""Small lists of names with a figure each: models and their shares, tools and their counts, limits."""

from collections.abc import Iterator
from itertools import groupby, product
from typing import Any, NamedTuple

from talbp.formats.columns.headers import names_a_column, transposed
from talbp.formats.sheets.sheet import Sheet, is_figure, text
from talbp.formats.words.labels import setting_of
from talbp.formats.words.meanings import UNKNOWN, is_total, meaning, plant_concepts
from talbp.formats.words.roles import LINKS, role_of, without_asides

_ROWS_SEARCHED = 60
_WIDEST = 200
_LONGEST_HEADER = 10
_DEEPEST_TURNED = 5  # The rows of a list that runs across.
_OF_TASKS = ("time", "time?", "label", "id")
# For each kind of list, what may head its figures, the likeliest first.
_FIGURES = {
    "model": ("share", "demand", "count"),
    "tool": ("count", "max", "demand", "number"),
    "max": ("max",),
    "count": ("count", "demand"),
}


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


class _Layout(NamedTuple):
    """The columns of a list, and among them those of its names and its figures."""

    kind: str
    columns: list[int]
    names: int
    figures: int


def take_lists(sheet: Sheet) -> list[Listing]:
    """The lists anywhere near the top or the end of a sheet. They are wiped from it, so that no task is read there."""
    if sheet.hidden or sheet.is_frame:
        return []
    if (found := list(_lists(sheet))) and any(listing.kind != "count" for listing in found):
        return found
    rows = sheet.filled(0, _DEEPEST_TURNED + 1)
    if not rows or len(rows) > _DEEPEST_TURNED or max(map(len, sheet.rows)) > _WIDEST:
        return found
    if any(names_a_column(text(cell)) for row in rows for cell in sheet.rows[row]):
        return found
    turned = transposed(sheet)
    return [listing for listing in _lists(turned) if listing.header] or found if turned else found


def _lists(sheet: Sheet) -> Iterator[Listing]:
    first = sheet.filled(0, _ROWS_SEARCHED)
    last = sheet.filled(max(0, len(sheet.rows) - _ROWS_SEARCHED), _ROWS_SEARCHED)
    named = "model" if plant_concepts(sheet.name) - {"model"} == {"share"} else _kind(sheet.name)
    for row in sorted({*first, *last}):
        runs = _runs(sheet, row)
        for columns in runs:
            if layout := _under_title(sheet, row, columns) or _under_header(sheet, row, columns, named):
                yield from _taken(sheet, row, row + 1, layout, beside=len(runs) > 1)
            elif named and row == first[0] and len(columns) == 2 and is_figure(sheet.cell(row, columns[1])):
                yield from _taken(sheet, row, row, _Layout(named, columns, *columns), beside=False)


def _runs(sheet: Sheet, row: int) -> list[list[int]]:
    """The stretches of filled cells in a row."""
    cells = sheet.rows[row][:_WIDEST]
    return [list(run) for filled, run in groupby(range(len(cells)), lambda c: bool(text(cells[c]))) if filled]


def _kind(header: str) -> str | None:
    found = plant_concepts(without_asides(header)) - {"name", "id", "number", UNKNOWN}
    if "tool" in found and found <= {"tool", "model", "count"}:
        return "tool"
    return found.pop() if found in ({"model"}, {"max"}) else None


def _under_title(sheet: Sheet, row: int, columns: list[int]) -> _Layout | None:
    """A title such as `Variants`, above rows that have no header."""
    names = columns[0]
    if len(columns) > 1 or row + 1 == len(sheet.rows) or not is_figure(sheet.cell(row + 1, names + 1)):
        return None
    kind = _kind(text(sheet.cell(row, names)))
    if kind is None or role_of(text(sheet.cell(row, names))) in _OF_TASKS:
        return None
    return _Layout(kind, [names, names + 1], names, names + 1)


def _under_header(sheet: Sheet, row: int, columns: list[int], named: str | None) -> _Layout | None:
    """`named` is the kind of list that the sheet is named for."""
    headers = {column: text(sheet.cell(row, column)) for column in columns}
    if not 1 < len(columns) <= _LONGEST_HEADER or row + 1 == len(sheet.rows) or any(map(is_figure, headers.values())):
        return None
    roles = set(map(role_of, headers.values()))
    if roles & {*LINKS, "side", "station"} or (roles & {*_OF_TASKS} and not named):
        return None
    if roles & {"time", "time?"} and (named != "model" or roles & {"label", "id"}):
        return None
    with_figure = [column for column in columns if is_figure(sheet.cell(row + 1, column))]
    meant = {column: plant_concepts(header) for column, header in headers.items()}
    headed = [column for column in columns if _kind(headers[column]) in ("model", "tool")]
    names = next(iter(headed or [column for column in columns if column not in with_figure]), columns[-1])
    beyond = [column for column in columns if column != names and "time" not in meant[column]]
    kind = _kind(headers[names]) if headed else named or _kind_of_figures([meant[column] for column in beyond])
    if kind is None:
        return None
    figures = [column for word in _FIGURES[kind] for column in beyond if word in meant[column]]
    figures = [column for column in figures if column > names or meant[column] != {"number"}]
    runs_across = plant_concepts(text(sheet.cell(row + 1, names))) & {*_FIGURES[kind]}
    if not figures and not runs_across:
        figures = [column for column in beyond if column in with_figure and meant[column] <= {UNKNOWN}]
        figures = figures if len(figures) == 1 else []
    return _Layout(kind, columns, names, figures[0]) if figures else None


def _kind_of_figures(headers: list[set[str]]) -> str | None:
    if any("share" in words for words in headers):
        return "model"
    if any(words - {"per", "station", "side", "operator"} == {"max"} for words in headers):
        return "max"
    return (
        "count"
        if any(words - {"number"} in ({"count"}, {"demand"}, {"count", "demand"}) for words in headers)
        else None
    )


def _taken(sheet: Sheet, top: int, start: int, layout: _Layout, beside: bool) -> Iterator[Listing]:
    end = start
    while end < len(sheet.rows) and _goes_on(sheet, end, layout):
        end += 1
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
    for row, column in product(range(top, end), layout.columns) if layout.kind != "count" else ():
        if column < len(sheet.rows[row]):
            sheet.rows[row][column] = ""
    yield Listing(layout.kind, header, items, sheet.name)


def _goes_on(sheet: Sheet, row: int, layout: _Layout) -> bool:
    """A list ends at a blank row, at the next header, or at a value for the whole line."""
    cells = [cell for column in layout.columns if (cell := text(sheet.cell(row, column)))]
    name = text(sheet.cell(row, layout.names))
    is_header = len(cells) > 1 and not any(map(is_figure, cells)) and (names_a_column(name) or _is_plain_kind(name))
    # A model may be called `Crew Max`.
    is_value = layout.kind != "max" and setting_of(name) and not name.lower().endswith(" max")
    return bool(cells) and not is_header and not is_value


def _is_plain_kind(header: str) -> bool:
    return plant_concepts(header) in ({"model"}, {"tool"})


def _is_sum(name: str) -> bool:
    """A model may be called `Max`."""
    return is_total(name) and not meaning("STATISTICS", name) and len(name.split()) < 3
