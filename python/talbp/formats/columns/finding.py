"""Finding the header of a table in a sheet: under titles, and in one row or two."""

import re
from collections.abc import Callable

from talbp.formats.columns.headers import WIDEST, Table, columns_named, given_roles, names_a_column, roles_of, table_at
from talbp.formats.options import Options
from talbp.formats.sheets.sheet import Sheet, is_figure, text
from talbp.formats.words.clocks import clock
from talbp.formats.words.meanings import UNKNOWN, concepts, is_nothing
from talbp.formats.words.roles import KEYS, LINKS, role_of

Test = Callable[[set[str | None]], bool]

_ROWS_SEARCHED = 100
_NAMING = {*KEYS, "label?", "name"}


def holds_tasks(roles: set[str | None]) -> bool:
    return bool(roles & {"time", "time?"} and roles & {*_NAMING, *LINKS, "side"})


def holds_balance(roles: set[str | None]) -> bool:
    return "station" in roles and bool(roles & {*_NAMING, "time", "side_tasks"})


def find_table(sheet: Sheet, options: Options, wanted: Test) -> Table | None:
    """The table under the first row that is plainly the wanted header, or else under the likeliest."""
    best, best_score = None, 0
    for index in sheet.filled(0, 1 if sheet.is_frame else _ROWS_SEARCHED):
        table = _with_second_row(table_at(sheet, index, options), options)
        roles = set(table.roles)
        if wanted(roles) and _is_header(table, options):
            figures = sum(header[:1].isdigit() for header in table.headers)
            is_title = sum(map(bool, table.headers)) == 1
            if not figures and not is_title and "time?" not in roles and has_figures_below(table, 3):
                return table
            if (score := 2 * len(roles - {None}) + ("time" in roles) - bool(figures)) > best_score:
                best, best_score = table, score
    return best


def _is_header(table: Table, options: Options) -> bool:
    """A column's letter fits any row, so a row of titles or of data must not pass for the header."""
    if not options.has_letters:
        return True
    if named := given_roles(options.without_letters()):
        return all(columns_named(table.headers, name) for name in named)
    if any(names_a_column(header) for header in table.headers[:WIDEST]):
        return True
    sheet = table.sheet
    times = table.columns("time")
    above = (sheet.cell(row, column) for row in range(table.top + 1) for column in times)
    has_figures = any(map(is_figure, table.headers)) or any(is_figure(cell) or clock(cell) for cell in above)
    return not has_figures and all(map(table.header, times))


def has_figures_below(table: Table, depth: int = 30) -> bool:
    rows = table.sheet.filled(table.start, depth)
    columns = table.columns("time") or range(min(len(table.headers), WIDEST))
    return any(re.search(r"\d|^#[A-Z]", cell) for column in columns for cell in table.sheet.texts(rows, column))


def _with_second_row(table: Table, options: Options) -> Table:
    """A header of two rows as one: a row of units, or group titles over the columns' own."""
    sheet, below = table.sheet, table.top + 1
    if below == len(sheet.rows) or sheet.is_frame or sum(map(bool, table.roles)) < 2:
        return table
    lower = table_at(sheet, below, options)
    words = [header for header in lower.headers if header]
    if _numbers_the_columns(words, table):
        return Table(sheet, table.top, below + 1, table.headers, table.roles)
    if spanned := _under_a_span(table, lower):
        return Table(sheet, table.top, below + 1, spanned, roles_of(spanned, options))
    if not words or len(words) > WIDEST or any(word[:1].isdigit() for word in (*words, *table.headers)):
        return table
    under_time = [sheet.cell(below, column) for column in table.columns("time", "time?")]
    units = any((found := concepts(text(cell))) and UNKNOWN not in found for cell in under_time)
    if not units and sum(map(bool, lower.roles)) < max(2, len(words) / 2):
        return table
    headers: list[str] = []
    groups: list[str] = []
    group = ""
    for column in range(max(len(table.headers), len(lower.headers))):
        upper, own = text(sheet.cell(table.top, column)), text(sheet.cell(below, column))
        group = upper or group
        role = role_of(own)
        spans = not text(sheet.cell(table.top, column + 1)) and text(sheet.cell(below, column + 1))
        # A hint such as `comma separated` does not change what a column holds.
        if (
            is_nothing(own)
            or upper == own
            or f"({own})" in upper
            or (role_of(upper) in LINKS and role != "successors" and not spans)
        ):
            headers.append(upper)
        elif role in LINKS or (role not in (None, "time?") and not (upper and role_of(group) in LINKS)):
            headers.append(own)
        else:
            headers.append(
                f"{upper} ({own})" if role_of(upper) or (upper and not spans) else f"{group} {own}" if role else own
            )
        groups.append(group)
    # As under `Van` and `Bus`, each with its `Time`.
    is_in_blocks = any(role_of(header) in _NAMING and headers.count(header) > 1 for header in headers)
    headers = [
        f"{group} {header}" if not is_in_blocks and role_of(header) == "time" and headers.count(header) > 1 else header
        for group, header in zip(groups, headers, strict=True)
    ]
    return Table(sheet, table.top, below + 1, headers, roles_of(headers, options))


def _under_a_span(table: Table, lower: Table) -> list[str] | None:
    """The headers, where `Time` or `Station` spans several columns that each have their own name in the row below."""
    groups = table.columns("time") or table.columns("station")
    if len(groups) != 1 or any(map(lower.header, table.columns(*_NAMING))):
        return None
    span = groups[:1]
    while lower.header(span[-1] + 1) and not table.header(span[-1] + 1):
        span.append(span[-1] + 1)

    def is_name(header: str) -> bool:
        if is_figure(header):
            return not table.columns("time")
        return bool(header) and (not role_of(header) or UNKNOWN in concepts(header))

    if len(span) < 2 or not all(is_name(lower.header(column)) for column in span):
        return None
    headers = [table.header(c) or lower.header(c) for c in range(max(len(table.headers), len(lower.headers)))]
    for column in span:
        headers[column] = f"{table.header(groups[0])} {lower.header(column)}"
    return headers


def _numbers_the_columns(cells: list[str], table: Table) -> bool:
    """As forms do with `(1) (2) (3)`. Without brackets, only where a task could not look like that."""
    plain = len(cells) > 3 and table.columns("name", "side")
    return len(cells) == sum(map(bool, table.headers)) and all(
        cell == f"({number})" or (plain and cell == str(number)) for number, cell in enumerate(cells, 1)
    )
