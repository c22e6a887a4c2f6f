"""A grid cut into tables, by its headers and its empty columns. Every filled row ends up in one of them."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from talbp.formats.grids.grid import Grid, is_figure, letters, text
from talbp.formats.mapping import Column, Table
from talbp.formats.options import Options
from talbp.formats.words.lexicon import fold, phrase
from talbp.formats.words.roles import KEYS, LINKS, LISTS, TIMES, TITLES, column_role, is_limit, value_role

_ROWS_SEARCHED = 100  # For the header of the tasks, among the filled rows of a sheet.
_WIDEST_HEADER = 300  # Further cells of a row have no say in whether it is a header.
_MOST_TITLES = 2


def cut(grid: Grid, options: Options) -> list[Table]:
    """Rows under no header make a table whose `header_row` is `None`."""
    columns = list(range(max(map(len, grid.rows), default=0)))
    rows = [row for row, cells in enumerate(grid.rows) if any(map(text, cells))]
    return list(_Cutter(grid, options).tables(rows, columns))


def list_roles(headers: Sequence[str], title: str = "", only: str = "") -> tuple[str, list[str]]:
    """The kind of list that has these headers, and the role of each. A title can say what a column `Name` lists."""
    of_tasks = [column_role(header) for header in headers]
    key = next((at for at, header in enumerate(headers) if is_task_key(header)), len(headers))
    for kind, (concept, patterns, needs) in LISTS.items():
        if only and kind != only:
            continue
        roles = [
            patterns.role(header) or ("time" if kind == "breaks" and _is_unit(header) else "") for header in headers
        ]
        is_titled = kind == only or phrase(title).has(concept, f"{concept}s")
        if "name" not in roles and "" in roles and (is_titled or (kind == "limits" and len(headers) <= 3)):
            named = (at for at, role in enumerate(of_tasks) if role == "name" and not roles[at])
            roles[next(named, roles.index(""))] = "name"
        if kind == only:
            return kind, roles
        times = () if kind == "breaks" else TIMES[:-1] if is_titled else TIMES
        is_about_tasks = any(role in (*LINKS, *times) for role in of_tasks) or (
            "name" in roles and key < (len(headers) if kind in ("stations", "orders") else roles.index("name") + 1)
        )
        is_mix = kind == "orders" and any(phrase(header).has("share") for header in headers)
        if "name" in roles and any(role in needs for role in roles) and not (is_about_tasks or is_mix):
            return kind, roles
    return "", []


def is_task_key(header: str) -> bool:
    return column_role(header) in KEYS and phrase(header).has("task", "operation")


def is_matrix(headers: Sequence[str], first_column: Sequence[str]) -> bool:
    """Whether the labels across are those that run down."""
    across, down = set(map(fold, headers)) - {""}, set(map(fold, first_column)) - {""}
    return len(across & down) >= max(2, min(len(across), len(down)) / 2)


def with_header(table: Table) -> Table:
    """A table whose header was not recognised, with its first row as one."""
    columns = [Column(column.index, table.grid.text(table.rows[0], column.index)) for column in table.columns]
    return Table(table.grid, table.rows[0], table.rows[1:], columns, table.title)


def turned(table: Table) -> Table:
    """The same cells with rows and columns exchanged, and the first column as the header."""
    rows = [*([] if table.header_row is None else [table.header_row]), *table.rows]
    columns = [column.index for column in table.columns]
    return with_header(Table(table.grid.turned(), None, columns, [Column(row, "") for row in rows], table.title))


class _Cutter:
    def __init__(self, grid: Grid, options: Options) -> None:
        self.grid = grid
        self.named = {fold(header): role for header, role in options.column_roles.items() if header[:1] != "@"}

    def tables(self, rows: list[int], columns: list[int]) -> Iterator[Table]:
        if not rows:
            return
        if self.grid.is_frame:
            yield with_header(Table(self.grid, None, rows, [Column(index, "") for index in columns]))
            return
        strips = self._strips(rows, columns)
        for strip in strips:
            own_rows = rows if len(strips) == 1 else [row for row in rows if any(self._texts(row, strip))]
            sections = list(self._sections(own_rows, strip))
            for titles, section in sections:
                if len(sections) + len(titles) > 1 and len(self._strips(section, strip)) > 1:
                    yield from self.tables(section, strip)
                else:
                    yield self._table(titles, section, strip)

    def _texts(self, row: int, columns: Sequence[int]) -> list[str]:
        return [self.grid.text(row, column) for column in columns[:_WIDEST_HEADER]]

    def _roles(self, texts: Sequence[str]) -> set[str]:
        return {self.named.get(fold(cell)) or column_role(cell) for cell in texts if cell and not is_figure(cell)} - {
            ""
        }

    def _filled(self, rows: list[int], columns: list[int]) -> list[int]:
        """The columns that hold anything."""
        blank = set(columns)
        for row in rows:
            cells = self.grid.rows[row]
            blank -= {column for column in blank if column < len(cells) and text(cells[column])}
            if not blank:
                break
        return [column for column in columns if column not in blank]

    def _strips(self, rows: list[int], columns: list[int]) -> list[list[int]]:
        """Empty columns part what stands side by side, but a table may also have them for their looks."""
        filled = self._filled(rows, columns)
        runs = [[column for _, column in run] for _, run in groupby(enumerate(filled), lambda pair: pair[1] - pair[0])]
        if len(runs) == 1:
            return runs
        first_rows = rows[:_ROWS_SEARCHED]
        roles = {row: self._roles(self._texts(row, filled)) for row in first_rows}
        headers = (row for wanted in (TIMES, KEYS) for row in roles if len(roles[row]) > 1 and roles[row] & {*wanted})
        header = next(headers, None)
        of_tasks: list[int] = []
        others: list[list[int]] = []
        for run in runs:
            if header is not None and any(self._texts(header, run)) and not self._is_apart(header, run, of_tasks, rows):
                of_tasks += run
            elif others and not any(self._opens(row, run) for row in first_rows):
                others[-1] += run
            else:
                others.append(run)
        return [strip for strip in (of_tasks, *others) if strip]

    def _opens(self, row: int, columns: list[int]) -> bool:
        texts = self._texts(row, columns)
        return len(self._roles(texts)) > 1 or bool(list_roles(texts)[0]) or _has_value(texts) or "\\" in texts[0]

    def _is_apart(self, header: int, run: list[int], of_tasks: list[int], rows: list[int]) -> bool:
        """Whether these columns are a table of their own, beside the tasks that have this header."""
        texts = self._texts(header, run)
        roles = self._roles(texts)
        kind, listed = list_roles(texts)
        if kind:
            names = [name for row in rows if row > header and (name := self.grid.text(row, run[listed.index("name")]))]
            says_more = kind != "stations" or {"positions", "copies"} & {*listed} or any(map(is_limit, texts))
            return bool(says_more) and len(set(names)) == len(names)
        is_second = all(
            found & {*TIMES} and found & {*KEYS} for found in (roles, self._roles(self._texts(header, of_tasks)))
        )
        is_second = is_second or (
            "station" in roles
            and bool(of_tasks)
            and any(map(is_task_key, texts))
            and "time" not in roles
            and any(map(is_task_key, self._texts(header, of_tasks)))
        )
        is_arcs = roles >= {"from", "to"} or (len(texts) == 2 and roles == {"predecessors", "successors"})
        return is_second or is_arcs or _has_value(texts) or "\\" in texts[0] or not texts[0]

    def _sections(self, rows: list[int], columns: list[int]) -> Iterator[tuple[list[int], list[int]]]:
        """The rows of each table, after those of its titles."""
        titles: list[int] = []
        section: list[int] = []
        head: list[int] = []
        holds_times = False
        for at, row in enumerate(rows):
            follows_gap = not section or row > section[-1] + 1
            is_data = (
                head and not follows_gap and any(map(is_figure, self.grid.rows[row][columns[0] : columns[-1] + 1]))
            )
            if row in head or (is_data and holds_times):
                section.append(row)
                continue
            texts = self._texts(row, columns)
            if head and texts == self._texts(head[0], columns):
                continue  # The header again, as on each printed page.
            new_head = (
                [] if is_data else self._head(rows[at : at + _ROWS_SEARCHED], columns, follows_gap, head, holds_times)
            )
            if head and section == head and len(self._roles(texts)) < len(self._roles(self._texts(head[0], columns))):
                new_head = []  # Hints under a header.
            if new_head or (head and _starts_loose_rows(texts, follows_gap, holds_times)):
                new_titles = self._titles(section, head, columns) if new_head else []
                if section := section[: len(section) - len(new_titles)]:
                    yield titles, section
                titles, section, head = new_titles, [], new_head
                roles = self._roles([cell for top in head for cell in self._texts(top, columns)])
                holds_times = bool(roles & {*TIMES, *LINKS}) and not list_roles(texts)[0] and "from" not in roles
            section.append(row)
        yield titles, section

    def _titles(self, section: list[int], head: list[int], columns: list[int]) -> list[int]:
        """The last rows of a section, if they are lone texts that stand apart from it."""
        for count in range(min(_MOST_TITLES, len(section) - len(head)), 0, -1):
            last, before = section[-count:], section[-count - 1 : -count]
            is_apart = not head or not before or last[0] > before[0] + 1
            if is_apart and all(_is_title(self._texts(row, columns)) for row in last):
                return last
        return []

    def _head(self, rows: list[int], columns: list[int], follows_gap: bool, above: list[int], timed: bool) -> list[int]:
        """The rows of a header that starts with the first of these, if one does. `above` is the last header."""
        texts = self._texts(rows[0], columns)
        filled = [cell for cell in texts if cell]
        if (follows_gap or not above) and self._heads_matrix(texts, rows[1:], columns[0]):
            return rows[:1]
        roles = self._roles(texts)
        has_figures = any(map(is_figure, filled))
        if _has_value(texts) and not roles & {*KEYS, *LINKS}:
            return []
        if not roles & {*KEYS, *TIMES, *LINKS} and _are_labels(filled):
            return []
        if has_figures:
            is_header = not timed and (len(roles) > 1 or is_task_key(filled[0])) and len(filled) > 2
        elif len(roles) > 1 or (len(filled) > 1 and list_roles(texts, "" if above else self.grid.name)[0]):
            is_header = True
        elif len(filled) == 1:
            below = self.grid.text(rows[1], columns[texts.index(filled[0])]) if len(rows) > 1 else ""
            is_lone_column = len(columns) == 1 and roles == {"station"}
            is_header = not above and (is_lone_column or bool(roles & {*TIMES} and is_figure(below)))
        else:
            is_header = bool(roles) and (not above or (follows_gap and not timed))
        if not is_header:
            return []
        has_second_row = rows[1:2] == [rows[0] + 1] and self._completes(texts, self._texts(rows[1], columns))
        return rows[:2] if has_second_row else rows[:1]

    def _heads_matrix(self, texts: list[str], below: list[int], first_column: int) -> bool:
        corner = texts[0]
        is_corner = not corner or bool(re.search(r"[\\/]", corner)) or column_role(corner) in (*KEYS, "zone", "from")
        return is_corner and is_matrix(texts[1:], [self.grid.text(row, first_column) for row in below])

    def _completes(self, upper: list[str], lower: list[str]) -> bool:
        """Whether the lower row holds the units of the upper, or the parts of its headers."""
        pairs = [(above, below) for above, below in zip(upper, lower, strict=True) if below.strip("-")]
        if any(_is_unit(below) for _, below in pairs) and all(
            not above or column_role(above) not in KEYS for above, _ in pairs
        ):
            return not any(is_figure(below) for _, below in pairs)
        if all(column_role(below) in (*KEYS, *TIMES) for _, below in pairs) and len(self._roles(lower)) > 1:
            return True
        has_gap_above = any(not above for above, _ in pairs)
        is_keyless = any(column_role(above) in KEYS and not below for above, below in zip(upper, lower, strict=True))
        if any(is_figure(below) for _, below in pairs):
            return has_gap_above and is_keyless and all(below.isdecimal() for _, below in pairs)
        return len(pairs) > 1 and has_gap_above and (is_keyless or len(self._roles(lower)) > 1)

    def _table(self, titles: list[int], rows: list[int], columns: list[int]) -> Table:
        columns = self._filled(rows, columns)
        head = self._head(rows[:_ROWS_SEARCHED], columns, True, [], False)
        if not head:
            count = next((at for at, row in enumerate(rows) if not _is_title(self._texts(row, columns))), len(rows))
            count = count if len(columns) > 1 or count < len(rows) else 0
            titles, rows = (rows[:count], rows[count:]) if 0 < count < len(rows) else (titles, rows)
        title = " ".join(cell for row in titles for cell in map(text, self.grid.rows[row]) if cell)
        headers = [self.grid.text(head[0], column) if head else "" for column in columns]
        if len(head) == 2:
            headers = _joined(headers, [self.grid.text(head[1], column) for column in columns])
        elif head and head[0] > 0:
            # `Van` and `Bus` may stand above two columns `Time`.
            upper = [self.grid.text(head[0] - 1, column) for column in columns]
            pairs = zip(upper, headers, strict=True)
            headers = [f"{up} {own}".strip() if own and headers.count(own) > 1 else own for up, own in pairs]
        headers = [" ".join(header.split()) for header in headers]
        body = [row for row in rows[len(head) :] if not _is_ruler(self.grid.rows[row])]
        return Table(
            self.grid, head[-1] if head else None, body or rows[len(head) :], list(map(Column, columns, headers)), title
        )


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """A header of two rows. An upper cell spans the blanks to its right."""
    headers, spanning = [], ""
    for above, below in zip(upper, lower, strict=True):
        spanning = above or (spanning if below.strip("-") else "")
        if not below.strip("-"):
            headers.append(above)
        elif _is_unit(below):
            headers.append(f"{spanning} ({below.strip('()[]')})")
        elif phrase(spanning).has("time", "reading") and not column_role(below) in (*KEYS, *LINKS, "side"):
            headers.append(f"{spanning} {below}")
        else:
            is_part = (
                below.isdecimal()
                or lower.count(below) > 1
                or (column_role(below) in ("", "number") and column_role(f"{spanning} {below}"))
            )
            headers.append(f"{spanning} {below}" if is_part else below)
    return headers


def _is_unit(cell: str) -> bool:
    return bool(phrase(cell).unit) and not phrase(cell).concepts


def _is_ruler(cells: list[object]) -> bool:
    """The line under a header in Markdown."""
    return isinstance(cells[-1], str) and any("---" in str(cell) for cell in cells[:2]) and not fold(str(cells))


def _is_title(texts: list[str]) -> bool:
    filled = [cell for cell in texts if cell]
    is_sentence = len(filled) == 1 and not re.fullmatch(r"\W*\w+\s*(?:[,;]|->|→|<-|←).*", filled[0])
    return is_sentence and not is_figure(filled[0]) and not re.search(r"[:=]\s*\w?[0-9]", filled[0])


def _has_value(texts: list[str]) -> bool:
    """Whether the row starts with a known label and its number."""
    filled = [cell for cell in texts if cell][:3]
    if len(filled) < 2 or is_figure(filled[0]) or not any(cell[0].isdecimal() for cell in filled[1:]):
        return False
    return bool(value_role(filled[0])) or is_limit(filled[0])


def _are_labels(filled: list[str]) -> bool:
    """Whether values run across, with their labels in this row."""
    return sum(value_role(cell) not in ("", "remark") for cell in filled) > max(1, len(filled) / 2)


def _starts_loose_rows(texts: list[str], follows_gap: bool, holds_times: bool) -> bool:
    """Whether a table ends above this row. Values under the tasks are left to be told from them one by one."""
    filled = [cell for cell in texts if cell]
    if follows_gap and _is_title(texts) and TITLES.role(filled[0]):
        return True
    if not any(map(is_figure, filled)) and _are_labels(filled):
        return True
    return not holds_times and follows_gap and _has_value(texts)


def column_named(table: Table, name: str) -> list[Column]:
    """The columns that a flag means, by header or as in `@C`."""
    if name.startswith("@") and (
        found := [column for column in table.columns if letters(column.index) == name[1:].upper()]
    ):
        return found
    exact = [column for column in table.columns if column.header == " ".join(name.split())]
    return exact or [column for column in table.columns if column.header and fold(column.header) == fold(name)]
