"""The rows under a header, and the column that holds their ids."""

import re
from collections.abc import Iterable
from itertools import chain, pairwise

from talbp.errors import InputError
from talbp.formats.columns.headers import Table
from talbp.formats.columns.references import loose, pieces
from talbp.formats.draft import Findings
from talbp.formats.sheets.sheet import text
from talbp.formats.words.meanings import UNKNOWN, concepts, is_nothing, plant_concepts
from talbp.formats.words.roles import KEYS, LINKS, role_of
from talbp.formats.words.sides import side_of
from talbp.limits import MAX_TASKS

_SAMPLE = 300


def body(table: Table, time: int | None) -> tuple[list[int], int | None]:
    """The rows that are not blank, and the row in which a table of arcs starts below them."""
    sheet, timed = table.sheet, 0
    rows: list[int] = []
    for index in range(table.start, len(sheet.rows)):
        row = sheet.rows[index]
        cell = row[time] if time is not None and time < len(row) else ""
        if rows and index > rows[-1] + 1 and _follows_as_arcs([text(cell) for cell in row[:50]], table, rows):
            return rows, index
        if type(cell) is not str or cell[:1].isdigit():
            timed += 1
        elif row.count("") == len(row) or not any(map(text, row)):
            continue
        elif _heads_arcs([text(cell) for cell in row[:50]], table):
            return rows, index
        rows.append(index)
        if timed > MAX_TASKS + 1000 or len(rows) > 2 * MAX_TASKS:
            raise InputError(f"the table has more than the limit of {MAX_TASKS:,} tasks")
    return rows, None


def _heads_arcs(cells: list[str], table: Table) -> bool:
    words = [cell for cell in cells if cell]
    if len(words) != 2 or words == [header for header in table.headers if header]:
        return False
    return set(map(role_of, words)) in ({"from", "to"}, {"predecessors", "successors"})


def _follows_as_arcs(cells: list[str], table: Table, rows: list[int]) -> bool:
    """After a blank row: a title such as `Precedence relations`, or the ids across the top of a matrix."""
    words = [cell for cell in cells if cell]
    if len(words) == 1:
        title = re.sub("(?i)matrix|diagram|graph|table", "", words[0])
        return role_of(title) == "predecessors" and UNKNOWN not in concepts(title)
    ids = table.sheet.texts(rows[:6], next(iter(table.columns(*KEYS)), 0))
    return len(ids) > 2 and cells[1 : len(ids) + 1] == ids and not cells[0][-1:].isdigit()


def continuations(table: Table, rows: list[int]) -> dict[int, int]:
    """Rows that hold only further tasks for the lists of the row above, each with the row that it continues."""
    links, found = set(table.columns(*LINKS)), dict[int, int]()
    first = next(iter(table.columns(*KEYS, "name")), None)
    for above, row in pairwise(rows) if links and first is not None else ():
        if table.sheet.cell(row, first or 0) == "" and row == above + 1:
            filled = {column for column, cell in enumerate(table.sheet.rows[row]) if text(cell)}
            repeated = {
                c for c in filled if table.sheet.merged and table.sheet.cell(above, c) == table.sheet.cell(row, c)
            }
            if filled & links and filled - repeated <= links:
                found[row] = found.get(above, above)
    return found


def numbered_names(names: list[str]) -> tuple[list[str], list[str]] | None:
    """The ids and names in cells such as `10 - Fit nut`."""
    matches = [match for name in names if (match := re.fullmatch(r"([0-9]{1,9})[.):]? +(?:[-–] +)?(\D.*)", name))]
    ids = [match[1] for match in matches]
    return (ids, [match[2] for match in matches]) if len(set(ids)) == len(names) > 1 else None


def key_columns(
    table: Table, rows: list[int], named: Iterable[str], findings: Findings
) -> tuple[int | None, int | None]:
    """The columns of the ids and of the names. The ids are those that the references in `named` fit best."""
    sheet, named = table.sheet, set(named)
    keys = table.columns(*KEYS) or table.columns("label?")
    if not keys and table.roles[0] is None and (not table.columns("name") or not table.headers[0]):
        keys = [0]
    keys += _plainly_named(table, rows, named, [*keys, *table.columns("name")])
    values = {column: set(sheet.texts(rows, column)) - {""} for column in keys}
    wordy = {column for column in keys if is_wordy(sheet.texts(rows[:_SAMPLE], column))}
    keys = [
        column for column in keys if values[column] and (table.roles[column] or len(values[column]) > len(rows) / 2)
    ]

    def merit(column: int) -> tuple[bool, int, bool]:
        return len(values[column]) > len(rows) / 2, len(named & values[column]), column not in wordy

    key = max(keys, key=merit, default=None)
    if key is not None and key in wordy and not merit(key)[1] and any(name.isdecimal() for name in named - {"0"}):
        key = None
    for rival in keys:
        same = key is None or rival == key or sheet.texts(rows, rival) == sheet.texts(rows, key)
        # Beside the stations, a column `Sequence` is the working order.
        same = same or bool(table.columns("station") and "sequence" in plant_concepts(table.header(rival)))
        if key is not None and not same and merit(rival) == merit(key) and merit(key)[1]:
            findings.doubts.append(
                f"the ids are taken from {table.title(key)}, but the references also fit {table.title(rival)}; "
                "--column HEADER=id settles it"
            )
    names = [*table.columns("name"), *(column for column in table.columns("label") if column != key)]
    # `Tasks to finish first` and `Task face` are not names.
    doubtful = {
        c: [cell for cell in sheet.texts(rows[:_SAMPLE], c) if cell] for c in table.columns("label?") if c != key
    }
    names += [column for column, cells in doubtful.items() if is_wordy(cells) and not all(map(side_of, cells))]
    names += [0] if key is None and 0 in keys else []
    return key, next((column for column in names if sheet.is_filled(rows, column)), None)


def _plainly_named(table: Table, rows: list[int], named: set[str], known: list[int]) -> list[int]:
    """The columns, whatever their headers, that hold what the references name where no `known` column does."""
    wanted = {loose(name) for name in named if len(pieces(name)) == 2 and not is_nothing(name) and name != "0"}

    def misses(column: int) -> int:
        return len(wanted - set(map(loose, table.sheet.texts(rows, column))))

    exact = (len(wanted - set(table.sheet.texts(rows, column))) for column in known)
    if not wanted or any(2 * count <= len(wanted) for count in chain(exact, map(misses, known))):
        return []
    found = []
    for column, role in enumerate(table.roles[:_SAMPLE]):
        if column not in known and role not in (*LINKS, "time", "arcs", "ignore") and 5 * misses(column) <= len(wanted):
            cells = [cell for cell in table.sheet.texts(rows, column) if cell]
            numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 16]
            # Scores and counts may hold small numbers by chance, but not in rising order.
            if len(set(cells)) == len(cells) and numbers == sorted(numbers):
                found.append(column)
    return found


def is_wordy(texts: list[str]) -> bool:
    texts = [cell for cell in texts if cell]
    return (
        sum(len(re.sub(r"[\W\d]", "", cell[:99]).encode()) > 4 and not cell[-1].isdigit() for cell in texts)
        > len(texts) / 2
    )


def references_in(table: Table, rows: list[int], columns: Iterable[int]) -> set[str]:
    return {piece for column in columns for cell in table.sheet.cells(rows[:_SAMPLE], column) for piece in pieces(cell)}
