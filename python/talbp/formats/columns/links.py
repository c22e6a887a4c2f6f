"""The columns that tie a task to other tasks or to stations."""

import re
from collections.abc import Callable
from typing import Any

from talbp.errors import InputError
from talbp.formats.columns.distances import read_distances
from talbp.formats.columns.headers import Table
from talbp.formats.columns.references import References
from talbp.formats.draft import Draft, PairKind, PlaceCell, shown
from talbp.formats.scalars import plain
from talbp.formats.sheets.sheet import text
from talbp.formats.words.meanings import is_nothing
from talbp.formats.words.roles import LINKS, PLACES
from talbp.formats.words.sides import side_of
from talbp.limits import MAX_ARCS
from talbp.model.restrictions import Apart, Fixed, Forbidden, SameStation, Synchronous, parse_places

PAIRS: dict[str, PairKind] = {"same": SameStation, "apart": Apart, "synchronous": Synchronous}
_LONGEST_CELL = 1_000_000
_HOLDS = {"predecessors": "the predecessors", "successors": "the successors"}


def read_links(table: Table, rows: list[int], ids: list[str], references: References, draft: Draft) -> None:
    """Add the arcs and restrictions of each row, whose task is in `ids`."""
    sheet = table.sheet
    given: dict[str, list[tuple[str, str]]] = {"predecessors": [], "successors": []}
    for role in (*LINKS, *PLACES):
        columns = {column: sheet.cells(rows, column) for column in table.columns(role)}
        if sum(_listed(cells, references) for cells in columns.values()) > MAX_ARCS:
            raise InputError(f"the table has more than the limit of {MAX_ARCS:,} arcs or restrictions")
        for column, cells in columns.items():
            for row, task, cell in zip(rows, ids, cells, strict=True):
                if cell == "":
                    continue
                try:
                    if role in PLACES:
                        draft.places.append(PlaceCell(role, task, cell, sheet.place(row, column)))
                    elif role in PAIRS:
                        draft.restrictions += [
                            PAIRS[role](task, other) for other in _others(task, cell, role, references)
                        ]
                    elif role == "predecessors":
                        given[role] += [(other, task) for other in _others(task, cell, role, references)]
                    else:
                        given[role] += [(task, other) for other in _others(task, cell, role, references)]
                except InputError as error:
                    draft.fault(sheet.place(row, column), str(error))
                if len(given.get(role, draft.restrictions)) > 2 * MAX_ARCS:
                    raise InputError(f"the table has more than the limit of {MAX_ARCS:,} arcs or restrictions")
    before, after = given.values()
    if before and after and (odd := set(before) ^ set(after)):
        arc = " → ".join(min(odd))
        draft.doubts.append(f"the predecessors and the successors differ, as in {arc}; the arcs of both are used")
    draft.arcs += before + after
    read_distances(table, rows, ids, references, draft)


def _listed(cells: list[Any], references: References) -> int:
    """About how many tasks the cells name. It is quick, so that a table beyond the limit is refused at once."""
    lists = [cell for cell in cells if type(cell) is str and cell and cell not in references.ids]
    if any(len(cell) > _LONGEST_CELL for cell in lists):
        raise InputError(f"a list of tasks is longer than the limit of {_LONGEST_CELL:,} characters")
    counts = (cell.count(",") + cell.count(";") or cell.count(" ") * (len(cell) > 200) for cell in lists)
    return sum(count + 1 for count in counts if count) + len(cells) - len(lists) - cells.count("")


def _others(task: str, cell: Any, role: str, references: References) -> list[str]:
    try:
        others = references.many(cell)
    except InputError as error:
        raise InputError(f"{_HOLDS.get(role, 'the partners')} of task {task} hold {error}") from None
    if task in others:
        cause = "precedence loop: task {} precedes itself" if role in _HOLDS else "task {} cannot be its own partner"
        raise InputError(cause.format(task))
    return others


def read_places(draft: Draft, numbered: Callable[[str], str] = str) -> None:
    """Turn the draft's cells of places into restrictions. `numbered` puts numbers for the names of stations."""
    for role, task, cell, place in draft.places:
        with draft.at(place):
            draft.restrictions += _positional(role, task, cell, numbered)
    draft.places.clear()


def _positional(role: str, task: str, cell: Any, numbered: Callable[[str], str]) -> list[Fixed | Forbidden]:
    """`1-3 & 2L` is two restrictions."""
    what = f"the {role} station of task {task}"
    given = ",".join(map(text, cell)) if isinstance(cell, tuple) else text(cell)
    if is_nothing(given) or given in ("0", "0.0") or (role == "fixed" and side_of(given) == "E"):
        return []
    if type(cell) is float and re.fullmatch(r"[0-9]+\.[0-9]+", given):
        raise InputError(f"{what} is the number {given}; write {given.replace('.', '; ')}")
    if type(cell) not in (str, int, float, tuple):
        raise InputError(f"{what} is {cell}; format the column as text, and type it again")
    try:
        rules = [
            (Fixed if role == "fixed" else Forbidden)(task, parse_places(places(part)))
            for part in numbered(given).split("&")
        ]
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    spans = [{station for p in rule.places for station in (p.first, p.last)} for rule in rules]
    if role == "fixed" and all(len(span) == 1 for span in spans) and len(set.union(*spans)) > 1:
        raise InputError(f"task {task} cannot be in all of {shown(given)}; for a choice, write them with commas")
    return rules


def places(given: str) -> str:
    """Stations as people write them, `[1, 3]`, `Station 2 left` or `L2`, in the form of `parse_places`."""
    given = re.sub(r"(?<=[0-9])\.0\b", "", plain(given[:100_000]).strip(" []"))
    given = re.sub(r"(?i)\b(?:(?:work ?)?stations?|stn?|ws|ms|s)[ .\-#]*(?=[0-9])", "", given)
    given = re.sub(r"(?i) (?:or|oder|ou) ", ",", re.sub(r"(?i)(?<=[0-9])(?: to |\.\.| bis )", "-", given))
    if match := re.fullmatch(r"([^\W\d]{1,12})[ \-_]?([0-9]+)", given):
        given = match[2] + match[1] if side_of(match[1]) else given
    return re.sub(r"(?<=[0-9])[ \-_(/.]{0,3}([^\W\d]+)\)?", lambda match: side_of(match[1]) or match[0], given)
