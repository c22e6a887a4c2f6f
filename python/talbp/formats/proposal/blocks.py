"""A grid cut into tables, by its headers and its empty columns. Every filled row ends up in one of them."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from talbp.formats.grids.grid import Grid, is_figure, letters, text
from talbp.formats.mapping import Column, Table
from talbp.formats.options import Options
from talbp.formats.words.lexicon import fold, phrase
from talbp.formats.words.roles import (
    KEYS,
    LINKS,
    TIMES,
    TITLES,
    column_role,
    is_limit,
    is_task_key,
    is_unit,
    list_roles,
    value_role,
)

_ROWS_SEARCHED = 100  # For the header of the tasks, or for the labels of a matrix.
_WIDEST_HEADER = 300  # Further cells of a row have no say in whether it is a header.
_MOST_TITLES = 2


def cut(grid: Grid, options: Options) -> list[Table]:
    """Rows under no header make a table whose `header_row` is `None`."""
    columns = list(range(max(map(len, grid.rows), default=0)))
    rows = [row for row, cells in enumerate(grid.rows) if any(map(text, cells)) and not _is_ruler(cells)]
    if grid.is_frame and rows:
        return [with_header(Table(grid, None, rows, [Column(index, "") for index in columns]))]
    return list(_Cutter(grid, options).tables(rows, columns)) if rows else []


def with_header(table: Table) -> Table:
    """A table whose header was not recognised, with its first row as one."""
    columns = [Column(column.index, table.grid.text(table.rows[0], column.index)) for column in table.columns]
    return Table(table.grid, table.rows[0], table.rows[1:], columns, table.title)


def turned(table: Table) -> Table:
    """The same cells with rows and columns exchanged, and the first column as the header."""
    rows = [column.index for column in table.columns]
    return with_header(Table(table.grid.turned(), None, rows, [Column(row, "") for row in table.all_rows], table.title))


def is_matrix(headers: Sequence[str], first_column: Sequence[str]) -> bool:
    """Whether the labels across are those that run down."""
    across, down = set(map(fold, headers)) - {""}, set(map(fold, first_column)) - {""}
    return len(across & down) >= max(2, min(len(across), len(down)) / 2)


def column_named(table: Table, name: str) -> list[Column]:
    """The columns that a flag means, by header or as in `@C`."""
    lettered = [column for column in table.columns if f"@{letters(column.index)}" == name.upper()]
    exact = [column for column in table.columns if column.header == " ".join(name.split())]
    return lettered or exact or [column for column in table.columns if fold(column.header) == fold(name) != ""]


class _Section(NamedTuple):
    """`rows` start with those of the `head`. `holds_tasks` is what that suggests."""

    titles: list[int]
    head: list[int]
    rows: list[int]
    holds_tasks: bool = False


class _Cutter:
    def __init__(self, grid: Grid, options: Options) -> None:
        self.grid = grid
        self.named = {fold(header): role for header, role in options.column_roles.items() if header[:1] != "@"}

    def tables(self, rows: list[int], columns: list[int]) -> Iterator[Table]:
        strips = self._strips(rows, columns)
        for strip in strips:
            own_rows = rows if len(strips) == 1 else [row for row in rows if any(self._texts(row, strip))]
            for section in self._sections(own_rows, strip):
                if len(section.rows) < len(own_rows) and len(self._strips(section.rows, strip)) > 1:
                    yield from self.tables(section.rows, strip)
                else:
                    yield self._table(section, self._filled(section.rows, strip))

    def _texts(self, row: int, columns: Sequence[int]) -> list[str]:
        return [self.grid.text(row, column) for column in columns[:_WIDEST_HEADER]]

    def _roles(self, texts: Sequence[str]) -> set[str]:
        roles = {self.named.get(fold(cell)) or column_role(cell) for cell in texts if cell and not is_figure(cell)}
        return roles - {""}

    def _filled(self, rows: list[int], columns: list[int]) -> list[int]:
        """The columns that hold anything."""
        blank = set(columns)
        for row in rows:
            blank -= {column for column, cell in enumerate(self.grid.rows[row]) if column in blank and text(cell)}
            if not blank:
                break
        return [column for column in columns if column not in blank]

    def _strips(self, rows: list[int], columns: list[int]) -> list[list[int]]:
        """Empty columns part what stands side by side, but a table may also have them for their looks."""
        filled = self._filled(rows, columns)
        runs = [[column for _, column in run] for _, run in groupby(enumerate(filled), lambda pair: pair[1] - pair[0])]
        if len(runs) == 1:
            return runs
        roles = {row: self._roles(self._texts(row, filled)) for row in rows[:_ROWS_SEARCHED]}
        headers = (row for wanted in (TIMES, KEYS) for row in roles if len(roles[row]) > 1 and roles[row] & {*wanted})
        header = next(headers, None)
        of_tasks: list[int] = []
        others: list[list[int]] = []
        for run in runs:
            if header is not None and not self._is_apart(run, of_tasks, header, rows):
                of_tasks += run
            elif others and not any(self._opens_table(self._texts(row, run)) for row in roles):
                others[-1] += run
            else:
                others.append(run)
        return [strip for strip in (of_tasks, *others) if strip]

    def _opens_table(self, texts: list[str]) -> bool:
        return len(self._roles(texts)) > 1 or bool(list_roles(texts)[0]) or _has_value(texts) or "\\" in texts[0]

    def _is_apart(self, run: list[int], of_tasks: list[int], header: int, rows: list[int]) -> bool:
        """Whether a run of columns is a table of its own, beside the tasks that have this header."""
        texts, beside = self._texts(header, run), self._texts(header, of_tasks)
        kind, listed = list_roles(texts)
        if kind:
            # `Tool` and `Qty`, or `Station` and `Sequence`, may also say something of each task.
            names = self.grid.cells((row for row in rows if row > header), run[listed.index("name")])
            is_unique = len(set(names) - {""}) == len(names) - names.count("")
            is_layout = {"positions", "copies"} & {*listed} or any(map(is_limit, texts))
            return is_unique and (kind != "stations" or bool(is_layout))
        roles = self._roles(texts)
        has_own_key = any(map(is_task_key, texts)) and any(map(is_task_key, beside))
        repeats_times = roles & {*TIMES} and self._roles(beside) & {*TIMES}
        is_arcs = roles >= {"from", "to"} or roles == {"predecessors", "successors"}
        is_by_task = has_own_key and ("station" in roles or repeats_times)
        return bool(is_by_task) or is_arcs or _has_value(texts) or "\\" in texts[0] or not texts[0]

    def _sections(self, rows: list[int], columns: list[int]) -> Iterator[_Section]:
        section = _Section([], [], [])
        for at, row in enumerate(rows):
            follows_gap = not section.rows or row > section.rows[-1] + 1
            cells = self.grid.rows[row][columns[0] : columns[-1] + 1]
            if row in section.head or (section.head and not follows_gap and any(map(is_figure, cells))):
                section.rows.append(row)
                continue
            texts = self._texts(row, columns)
            if section.head and texts == self._texts(section.head[0], columns):
                continue  # The header again, as on each printed page.
            head = self._head(rows[at : at + _ROWS_SEARCHED], columns, follows_gap, section)
            if head or (section.head and _ends_table(texts, follows_gap, section.holds_tasks)):
                titles = self._titles(section, columns) if head else []
                del section.rows[len(section.rows) - len(titles) :]
                if section.rows:
                    yield section
                roles = self._roles([cell for top in head for cell in self._texts(top, columns)])
                holds_tasks = bool(roles & {*TIMES, *LINKS}) and "from" not in roles and not list_roles(texts)[0]
                section = _Section(titles, head, [], holds_tasks)
            section.rows.append(row)
        yield section

    def _titles(self, section: _Section, columns: list[int]) -> list[int]:
        """The last rows of a section, if they are lone texts that stand apart from it."""
        for count in range(min(_MOST_TITLES, len(section.rows) - len(section.head)), 0, -1):
            last = section.rows[-count:]
            is_apart = not section.head or last[0] > section.rows[-count - 1] + 1
            if is_apart and all(_is_title(self._texts(row, columns)) for row in last):
                return last
        return []

    def _head(self, rows: list[int], columns: list[int], follows_gap: bool, above: _Section) -> list[int]:
        """The rows of a header that starts with the first of these, if one does."""
        texts = self._texts(rows[0], columns)
        below = self._texts(rows[1], columns) if len(rows) > 1 else [""] * len(texts)
        corner = texts[0]
        is_corner = not corner or bool(re.search(r"[\\/(]", corner)) or column_role(corner) in (*KEYS, "zone", "from")
        if is_corner and (follows_gap or not above.head):
            down = [self.grid.text(row, columns[0]) for row in rows[1:]]
            if is_matrix(texts[1:], down):
                return rows[:1]
        if not self._is_header(texts, below, follows_gap, above):
            return []
        if above.head and above.rows == above.head:
            is_hint = len(self._roles(texts)) < len(self._roles(self._texts(above.head[0], columns)))
            if is_hint:
                return []
        return rows[:2] if rows[1:2] == [rows[0] + 1] and self._completes(texts, below) else rows[:1]

    def _is_header(self, texts: list[str], below: list[str], follows_gap: bool, above: _Section) -> bool:
        """Within a table it takes two known words, so that no task is taken for a header."""
        roles, filled = self._roles(texts), [cell for cell in texts if cell]
        if not roles & {*KEYS, *LINKS} and (_has_value(texts) or _are_labels(filled)):
            return False
        if any(map(is_figure, filled)):
            return not above.holds_tasks and len(filled) > 2 and (len(roles) > 1 or is_task_key(filled[0]))
        if len(filled) == 1:
            is_timed = bool(roles & {*TIMES}) and is_figure(below[texts.index(filled[0])])
            return not above.head and (is_timed or (len(texts) == 1 and roles == {"station"}))
        if len(roles) > 1 or list_roles(texts, "" if above.head else self.grid.name)[0]:
            return True
        return bool(roles) and (not above.head or (follows_gap and not above.holds_tasks))

    def _completes(self, upper: list[str], lower: list[str]) -> bool:
        """Whether the lower row holds the units of the upper, or the parts of its headers."""
        pairs = [(above, below) for above, below in zip(upper, lower, strict=True) if below.strip("-")]
        names_no_task = not any(column_role(above) in KEYS for above, _ in pairs)
        has_spans = any(not above for above, _ in pairs)
        if any(is_figure(below) for _, below in pairs):
            return has_spans and names_no_task and all(below.isdecimal() for _, below in pairs) and any(upper[:1])
        if names_no_task and any(is_unit(below) for _, below in pairs):
            return True
        is_known = len(self._roles(lower)) > 1
        if is_known and all(column_role(below) in (*KEYS, *TIMES) for _, below in pairs):
            return True
        return len(pairs) > 1 and has_spans and (is_known or (names_no_task and not lower[0]))

    def _table(self, section: _Section, columns: list[int]) -> Table:
        titles, head, rows, _ = section
        if not head:
            count = next((at for at, row in enumerate(rows) if not _is_title(self._texts(row, columns))), 0)
            titles, rows = rows[:count], rows[count:]
        title = " ".join(cell for row in titles for cell in map(text, self.grid.rows[row]) if cell)
        header_rows = [[self.grid.text(row, column) for column in columns] for row in head] or [[""] * len(columns)]
        headers = _joined(*header_rows) if len(head) == 2 else header_rows[0]
        if len(head) == 1 and head[0] > 0:
            # `Van` and `Bus` may stand above two columns `Time`.
            pairs = zip((self.grid.text(head[0] - 1, column) for column in columns), headers, strict=True)
            headers = [f"{above} {own}" if own and headers.count(own) > 1 else own for above, own in pairs]
        listed = [Column(index, " ".join(header.split())) for index, header in zip(columns, headers, strict=True)]
        return Table(self.grid, head[-1] if head else None, rows[len(head) :], listed, title)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """A header of two rows. An upper cell spans the blanks to its right, and may be just the title of a group."""
    are_units = any(map(is_unit, lower)) and not any(column_role(cell) in KEYS for cell in lower)
    headers, spanning = [], ""
    for above, below in zip(upper, lower, strict=True):
        spanning = above or spanning
        joined, own_role = f"{spanning} {below}", column_role(below)
        if is_unit(below):
            headers.append(f"{spanning} ({below.strip('()[]')})")
        elif not below.strip("-") or (are_units and above):
            headers.append(above)
        elif own_role in (*KEYS, *LINKS, "side") and lower.count(below) == 1:
            headers.append(joined if column_role(joined) == "id" else below)
        else:
            is_part = phrase(spanning).has("time", "reading") or below.isdecimal() or lower.count(below) > 1
            headers.append(joined if is_part else below)
    return headers


def _is_ruler(cells: list[object]) -> bool:
    """The line under a header in Markdown."""
    return "---" in str(cells[:2]) and not fold(str(cells))


def _is_title(texts: list[str]) -> bool:
    """A lone text, but no pair of tasks and no label with its value."""
    filled = [cell for cell in texts if cell]
    if len(filled) != 1 or is_figure(filled[0]):
        return False
    return not re.search(r"^\W*\w+\s*(?:[,;]|->|→)|[:=]\s*\w?[0-9]", filled[0])


def _has_value(texts: list[str]) -> bool:
    """Whether the row starts with a known label and its number."""
    label, *rest = [cell for cell in texts if cell][:3] or [""]
    has_number = any(cell[0].isdecimal() for cell in rest)
    return has_number and not is_figure(label) and (bool(value_role(label)) or is_limit(label))


def _are_labels(filled: list[str]) -> bool:
    """Whether values run across, with their labels in this row."""
    return sum(value_role(cell) not in ("", "remark") for cell in filled) > max(1, len(filled) / 2)


def _ends_table(texts: list[str], follows_gap: bool, holds_tasks: bool) -> bool:
    """Whether rows under no header start here. Values under the tasks are left to be told from them one by one."""
    filled = [cell for cell in texts if cell]
    if follows_gap and _is_title(texts) and TITLES.role(filled[0]):
        return True
    if not any(map(is_figure, filled)) and _are_labels(filled):
        return True
    return follows_gap and not holds_tasks and _has_value(texts)
