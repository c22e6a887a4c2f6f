"""What columns hold, going by their cells, where no header says so."""

import re
from itertools import dropwhile

from talbp.formats.columns.headers import Table, given_roles, names_a_column, roles_of
from talbp.formats.columns.references import pieces
from talbp.formats.options import Options
from talbp.formats.sheets.sheet import Sheet, is_figure, text
from talbp.formats.table.task_rows import is_wordy
from talbp.formats.words.labels import setting_of
from talbp.formats.words.meanings import is_nothing, is_total
from talbp.formats.words.roles import KEYS, LINKS, SETTINGS
from talbp.formats.words.sides import side_of

_SAMPLE = 300
_HEADER_ROWS = 100
_WIDEST = 200


def figure_columns(table: Table) -> list[int]:
    """The columns that hold figures, but for ids and lists of tasks."""
    rows = table.sheet.filled(table.start, _SAMPLE)
    taken = {*table.columns(*KEYS, *LINKS, "ignore")}
    return [c for c in range(min(len(table.headers), _WIDEST)) if c not in taken and _are_figures(table.sheet, rows, c)]


def _are_figures(sheet: Sheet, rows: list[int], column: int) -> bool:
    cells = [cell for cell in sheet.texts(rows, column) if not is_nothing(cell)]
    return 2 * sum(map(is_figure, cells)) > len(cells)


def name_unheaded(table: Table) -> None:
    """Words without a header, before the times, are the names. In the first column they may also be ids."""
    if table.columns("name") or table.top == table.start:
        return
    rows = table.sheet.filled(table.start, _SAMPLE)
    first = 1 if table.columns(*LINKS) else 0
    for column in range(first, min(table.columns("time", "time?"), default=0)):
        if not table.header(column) and not table.roles[column] and is_wordy(table.sheet.texts(rows, column)):
            cells = [cell for cell in table.sheet.texts(rows, column) if cell]
            if 2 * len(set(cells)) > len(rows):
                table.roles[column] = "name"
                return


def headless(sheet: Sheet, options: Options) -> Table | None:
    """A table whose first row is a task. The roles that the user does not give must be plain from the cells."""
    rows = [row for row in sheet.filled(0, _SAMPLE) if _is_record([text(cell) for cell in sheet.rows[row][:_WIDEST]])]
    if not rows or sheet.is_frame or any(map(names_a_column, map(text, sheet.rows[rows[0]][:_WIDEST]))):
        return None
    if any(sum(names_a_column(text(cell)) for cell in sheet.rows[row][:_WIDEST]) > 1 for row in rows[:_HEADER_ROWS]):
        return None
    rows = list(dropwhile(lambda row: setting_of(text(sheet.cell(row, 0))) in SETTINGS, rows)) or rows
    headers = [""] * max(len(sheet.rows[row]) for row in rows)
    table = Table(sheet, rows[0], rows[0], headers, roles_of(headers, options))
    given = set(given_roles(options).values())
    for column in range(min(len(headers), _WIDEST)):
        if table.roles[column] is None and (role := _role(table, rows, column)) not in given:
            table.roles[column] = role
    if len(table.columns("time")) != 1 and not ("time" in given and table.columns("time")):
        return None
    return table if table.columns("id", "name") or "time" in given else None


def _is_record(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and not filled[0].startswith("#") and not is_total(filled[0])


def _role(table: Table, rows: list[int], column: int) -> str | None:
    cells = table.sheet.texts(rows, column)
    filled = [cell for cell in cells if not is_nothing(cell)]
    if not filled:
        return None
    if not any(table.roles[:column]) and not table.columns("id") and _are_ids(cells, bool(table.columns("time"))):
        return "id"
    if all(len(cell) < 12 and side_of(cell) for cell in set(filled)):
        return "side"
    if role := _link_role(table, rows, cells):
        return role
    if is_figure(cells[0]) and 10 * sum(map(is_figure, cells)) >= 8 * len(cells):
        return "time"
    return "name" if is_wordy(cells) and not table.columns("name") else None


def _are_ids(cells: list[str], has_times: bool) -> bool:
    """Numbers that could be the times must rise, or run from 1 to their count."""
    if not all(cells) or len(set(cells)) < len(cells):
        return False
    if all(cell.isdecimal() and len(cell) < 16 for cell in cells):
        return (
            has_times
            or sorted(cells, key=int) == cells
            or {int(cell) for cell in cells} == set(range(1, len(cells) + 1))
        )
    return not is_wordy(cells) and not any(re.fullmatch(r"[\d,:]+", cell) for cell in cells)


def _link_role(table: Table, rows: list[int], cells: list[str]) -> str | None:
    """Lists of earlier tasks are predecessors, and lists of later ones successors."""
    keys = table.columns("id", "name")
    position = {task: at for at, task in enumerate(table.sheet.texts(rows, keys[0]))} if keys else {}
    steps = []
    for at, cell in enumerate(cells):
        names = [cell] if cell in position else [name for name in pieces(cell)[1:] if name]
        steps += [position.get(name, at) - at for name in names if name in position or not _is_none(name)]
    if steps and max(steps) < 0:
        return "predecessors"
    return "successors" if steps and min(steps) > 0 else None


def _is_none(name: str) -> bool:
    return name == "0" or is_nothing(name)
