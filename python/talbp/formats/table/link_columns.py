"""Columns whose cells contradict or complete their headers: counts, flags, and `After` for predecessors."""

import re

from talbp.formats.columns.headers import Table
from talbp.formats.columns.references import References
from talbp.formats.draft import Findings
from talbp.formats.plant.moves import answer
from talbp.formats.words.meanings import concepts, is_nothing, meaning, mentions, plant_concepts
from talbp.formats.words.roles import KEYS

_ARCS = ("predecessors", "successors")
_SAMPLE = 300
_PAIR = re.compile(r"\(?([^\s,;]+?) ?(,|;|-+>|→) ?([^\s,;]+?)\)?")


def drop_false_links(table: Table, rows: list[int]) -> None:
    """Take the role from columns that only describe the arcs or restrictions, and tell locks from fixed stations."""
    sheet = table.sheet
    words = {column: set(concepts(table.headers[column])) for column in table.columns(*_ARCS)}
    for role in _ARCS:
        if len(names := [c for c in table.columns(role) if "name" in words[c]]) < len(table.columns(role)):
            for column in names:
                table.roles[column] = "other"
    if any("number" not in words[column] for column in table.columns(*_ARCS)):
        for column in table.columns(*_ARCS):
            # `# Predecessors` counts what another column lists.
            if "number" in words[column] and _are_counts(table, rows, column):
                table.roles[column] = "other"
    for column in table.columns("locked"):
        # `Locked` may also head the stations that tasks are locked to.
        if any(answer(cell) is None and re.search("[0-9]", cell) for cell in set(sheet.texts(rows, column))):
            table.roles[column] = "fixed"
    for column in table.columns("fixed", "synchronous"):
        cells = set(sheet.texts(rows, column)) - {""}
        if not cells or None in map(answer, cells):
            continue
        if table.roles[column] == "synchronous":
            if sum(bool(answer(cell)) for cell in sheet.texts(rows, column)) > 1:
                table.roles[column] = "rule?"
        elif _are_locks(table, column, cells):
            table.roles[column] = "locked"


def _are_locks(table: Table, column: int, answers: set[str]) -> bool:
    """Under `Fixed station`, 1 is a station. Under `Fixed` beside today's stations, it is a yes."""
    if any(answer(cell) and not cell[0].isdigit() for cell in answers):
        return True
    return "station" not in plant_concepts(table.header(column)) and bool(table.columns("station"))


def _are_counts(table: Table, rows: list[int], column: int) -> bool:
    """Whole numbers, with 0 just where the lists of that role are empty, or under a header like `# Followers`."""
    cells = table.sheet.texts(rows, column)
    lists = [table.sheet.texts(rows, c) for c in table.columns(str(table.roles[column])) if c != column]
    empty = [all(is_nothing(cell) or cell == "0" for cell in row) for row in zip(*lists, strict=True)]
    fits = empty == [cell == "0" for cell in cells] if lists else concepts(table.headers[column])[0] == "number"
    return fits and all(map(str.isdecimal, cells))


def pair_column(table: Table, rows: list[int]) -> int | None:
    """A column beside the tasks that lists pairs such as `1 -> 3`, whatever task its rows belong to."""
    key = next(iter(table.columns(*KEYS)), None)
    for column, header in enumerate(table.headers[:_SAMPLE]) if key is not None else ():
        if table.roles[column] in ("predecessors", "pairs") or meaning("ARC_SHEETS", header):
            cells, ids = (table.sheet.texts(rows[:_SAMPLE], c) for c in (column, key or 0))
            pairs = [_PAIR.fullmatch(cell[:200]) for cell in cells]
            if cells and pairs[0] and all(pair or not cell for pair, cell in zip(pairs, cells, strict=True)):
                own = any(pair and task in (pair[1], pair[3]) for pair, task in zip(pairs, ids, strict=True))
                # Under a plain `Predecessors`, a task in its own list is a slip, and is reported as one.
                listed = table.roles[column] != "predecessors" or (own and mentions("ARC_SHEETS", header))
                if listed or pairs[0][2] not in ",;" or (column and not table.headers[column - 1] and own):
                    return column
    return None


def direct_loose_links(table: Table, rows: list[int], references: References, findings: Findings) -> None:
    """`After` and `Before` can each be read both ways. The order of the rows decides, if it is plain."""
    if table.columns(*_ARCS) or len(references.ids) != len(rows):
        return
    position = {task: at for at, task in enumerate(references.ids)}
    for column in table.columns("from", "to"):
        found = [references.known(cell) for cell in table.sheet.cells(rows[:_SAMPLE], column)]
        steps = [position[task] - at for at, tasks in enumerate(found) for task in tasks or ()]
        if steps and None not in found and (max(steps) < 0 or min(steps) > 0):
            role = table.roles[column] = "predecessors" if steps[0] < 0 else "successors"
            findings.doubts.append(
                f"{table.title(column)} was read as the {role}, going by the order of the rows; --column settles it"
            )
