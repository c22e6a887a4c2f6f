"""What kind of list a header or a title opens, and which columns hold its names and its figures."""

from typing import NamedTuple

from talbp.formats.sheets.sheet import Sheet, is_figure, text
from talbp.formats.words.meanings import UNKNOWN, plant_concepts
from talbp.formats.words.roles import LINKS, role_of, without_asides

_LONGEST_HEADER = 10
_OF_TASKS = ("time", "time?", "label", "id")
# For each kind of list, what may head its figures, the likeliest first.
_FIGURES = {
    "model": ("share", "demand", "count"),
    "tool": ("count", "max", "demand", "number"),
    "max": ("max",),
    "count": ("count", "demand"),
}


class Layout(NamedTuple):
    """The columns of a list, and among them those of its names and its figures."""

    kind: str
    columns: list[int]
    names: int
    figures: int
    is_worded: bool = False  # The header of the figures says what they are.


def kind_of(header: str) -> str | None:
    found = plant_concepts(without_asides(header)) - {"name", "id", "number", UNKNOWN}
    if "tool" in found and found <= {"tool", "model", "count"}:
        return "tool"
    return found.pop() if found in ({"model"}, {"max"}) else None


def under_title(sheet: Sheet, row: int, columns: list[int]) -> Layout | None:
    """A title such as `Variants`, above rows that have no header."""
    names = columns[0]
    if len(columns) > 1 or row + 1 == len(sheet.rows) or not is_figure(sheet.cell(row + 1, names + 1)):
        return None
    kind = kind_of(text(sheet.cell(row, names)))
    if kind is None or UNKNOWN in plant_concepts(text(sheet.cell(row, names))):
        return None
    return Layout(kind, [names, names + 1], names, names + 1)


def under_header(sheet: Sheet, row: int, columns: list[int], named: str | None) -> Layout | None:
    """`named` is the kind of list that the sheet is named for."""
    headers = {column: text(sheet.cell(row, column)) for column in columns}
    if not 1 < len(columns) <= _LONGEST_HEADER or row + 1 == len(sheet.rows) or any(map(is_figure, headers.values())):
        return None
    roles = set(map(role_of, headers.values()))
    # On its own sheet, a list of models may give their work, and one of tools their tasks.
    allowed = {"model": {"time", "time?"}, "tool": {"label", "id", "station"}}.get(named or "", set())
    is_own = any(kind_of(headers[column]) == named for column in columns[:2])
    if roles & {*LINKS, "side", "station", *_OF_TASKS} - (allowed if is_own else set()):
        return None
    with_figure = [column for column in columns if is_figure(sheet.cell(row + 1, column))]
    meant = {column: plant_concepts(header) for column, header in headers.items()}
    headed = [column for column in columns if kind_of(headers[column]) in ("model", "tool")]
    names = next(iter(headed or [column for column in columns if column not in with_figure]), columns[-1])
    beyond = [column for column in columns if column != names and "time" not in meant[column]]
    kind = kind_of(headers[names]) if headed else named or _kind_of_figures([meant[column] for column in beyond])
    if kind is None:
        return None
    figures = [column for word in _FIGURES[kind] for column in beyond if word in meant[column]]
    figures = [column for column in figures if column > names or meant[column] != {"number"}]
    if figures:
        return Layout(kind, columns, names, figures[0], is_worded=True)
    runs_across = plant_concepts(text(sheet.cell(row + 1, names))) & {*_FIGURES[kind]}
    figures = [column for column in beyond if column in with_figure and meant[column] <= {UNKNOWN}]
    return Layout(kind, columns, names, figures[0]) if len(figures) == 1 and not runs_across else None


def _kind_of_figures(headers: list[set[str]]) -> str | None:
    if any("share" in words for words in headers):
        return "model"
    if any(words - {"per", "station", "side", "operator"} == {"max"} for words in headers):
        return "max"
    counts = {"count", "demand"}
    return "count" if any(words & counts and words <= {*counts, "number"} for words in headers) else None
