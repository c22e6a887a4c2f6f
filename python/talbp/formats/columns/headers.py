"""A table and the roles of its columns, by their headers or as the user gives them."""

import re
from dataclasses import dataclass, field

from talbp.errors import InputError, some
from talbp.formats.draft import shown
from talbp.formats.options import Options
from talbp.formats.sheets.sheet import Sheet, column_index, letters, text
from talbp.formats.words.meanings import UNKNOWN, concepts, fold, plant_concepts, tokens
from talbp.formats.words.roles import KEYS, LINKS, NAMED, PLACES, role_of
from talbp.formats.words.sides import side_of

WIDEST = 500
_LABEL_COLUMNS = 4
_LABEL_ROWS = 40
_LETTER = re.compile("@[A-Za-z]{1,3}")
_SINGLE = ("id", "name", "side", "station", "start", "sequence", "move-cost")


@dataclass
class Table:
    """The header is in the row `top`, and the data starts in the row `start`. With no header, the two are equal."""

    sheet: Sheet
    top: int
    start: int
    headers: list[str]
    roles: list[str | None]
    notes: list[str] = field(default_factory=list)  # How the sheet was laid out anew.

    def columns(self, *roles: str) -> list[int]:
        return [column for role in roles for column, given in enumerate(self.roles) if given == role]

    def fill_merged(self) -> None:
        """Not for ids and times: one time for two tasks is not the time of each."""
        shared = self.columns(*LINKS, "from", "to", "side", "side?", "side_used", "station", "tool", *PLACES)
        self.sheet.fill_merged(shared, self.start)

    def header(self, column: int) -> str:
        return self.headers[column] if column < len(self.headers) else ""

    def argument(self, column: int) -> str:
        """The column as a flag names it: by its header if that is short and its own, or else by its letter."""
        header = self.header(column)
        is_plain = self.headers.count(header) == 1 and shown(header) == f"'{header}'" != "''"
        return header if is_plain else "@" + letters(column)

    def title(self, column: int) -> str:
        header = self.header(column)
        return shown(" ".join(header.split())) if header else f"column {letters(column)}"


def table_at(sheet: Sheet, index: int, options: Options) -> Table:
    headers = [text(cell) for cell in sheet.rows[index]]
    return Table(sheet, index, index + 1, headers, roles_of(headers, options, _matrix_start(sheet, index, headers)))


def _matrix_start(sheet: Sheet, index: int, headers: list[str]) -> int:
    """The column from which the headers are the labels of the rows below. They are ids, whatever they look like."""
    end = len(headers)
    while end and not headers[end - 1]:
        end -= 1
    rows = list(range(index + 1, min(index + 1 + min(end, _LABEL_ROWS), len(sheet.rows))))
    for column in range(min(end - 2, _LABEL_COLUMNS)):
        labels = [label for label in sheet.texts(rows, column) if label]
        if len(labels) > 1 and labels[0] in headers[column + 1 :]:
            start = max(at for at, header in enumerate(headers) if header == labels[0])
            if len({*headers[start:end]} & {*labels}) > max(1, min(end - start, _LABEL_ROWS) / 2):
                return min(start, WIDEST)
    return WIDEST


def names_a_column(header: str) -> bool:
    """Whether a cell can only be a header, unlike `Fit side panel` or `CT-3`."""
    return role_of(header) in (*KEYS, *LINKS, "name", "time", "side") and UNKNOWN not in concepts(header)


def roles_of(headers: list[str], options: Options, end: int = WIDEST) -> list[str | None]:
    """The columns from `end` on have no role, unless the user gives one."""
    roles = [role_of(header) if header and column < end else None for column, header in enumerate(headers)]
    stations = [column for column, role in enumerate(roles) if role == "station"]
    if len(plain := [column for column in stations if UNKNOWN not in concepts(headers[column])]) == 1:
        roles = [None if role == "station" and column not in plain else role for column, role in enumerate(roles)]
    if not stations:
        named = [c for c, header in enumerate(headers[:end]) if plant_concepts(header) == {"station", "name"}]
        roles = ["station" if column in named else role for column, role in enumerate(roles)]
    if "station" in roles:
        _tell_sides_apart(headers, roles)
    elif "side" not in roles:
        roles = ["side" if role == "side_used" else role for role in roles]
    given = {column: role for name, role in given_roles(options).items() for column in columns_named(headers, name)}
    claimed = {kind for role in given.values() if role in (*_SINGLE, "time") for kind in (role, role + "?")}
    return [given.get(column, None if role in claimed else role) for column, role in enumerate(roles)]


def _tell_sides_apart(headers: list[str], roles: list[str | None]) -> None:
    """Beside a station, `Side` is the one in use if another column is `Allowed side`; `Left` and `Right` hold tasks."""
    sides = [column for column, role in enumerate(roles) if role == "side"]
    if len(sides) == 2 and len(free := [c for c in sides if "fixed" not in concepts(headers[c])]) == 1:
        roles[free[0]] = "side_used"
    named = {column: side for column, header in enumerate(headers[:WIDEST]) if (side := side_heading(header))}
    others = {role for column, role in enumerate(roles) if column not in named}
    if sorted(named.values()) == ["L", "R"] and not others & {*KEYS, "name"}:
        for column in named:
            roles[column] = "side_tasks"


def side_heading(header: str) -> str | None:
    """The side in `Left` or `Left side tasks`."""
    return side_of(" ".join(word for word in tokens(header) if concepts(word) != ("task",)))


def given_roles(options: Options) -> dict[str, str]:
    given = {}
    for header, role in (options.columns or {}).items():
        if str(role).strip().lower() not in NAMED:
            raise InputError(f"--column {header}={role}: the role must be one of {', '.join(NAMED)}")
        given[str(header)] = NAMED[role.strip().lower()]
    return given | dict.fromkeys(options.time_columns, "time")


def columns_named(headers: list[str], name: str) -> list[int]:
    """The columns with a header, or the one with a letter as in `@C`."""
    if name in headers:
        return [column for column, header in enumerate(headers) if header == name]
    if _LETTER.fullmatch(name):
        return [column] if (column := column_index(name[1:])) < len(headers) else []
    return [column for column, header in enumerate(headers[:WIDEST]) if fold(header) == fold(name) != ""]


def column_named(table: Table, name: str) -> int:
    if not (columns := columns_named(table.headers, name)):
        known = (
            f"the columns are {headers_of(table)}" if any(table.headers) else "name a column by its letter, as in @A"
        )
        raise InputError(f"there is no column {shown(name)}; {known}")
    if len(columns) > 1:
        raise InputError(f"{shown(name)} heads several columns; name one of {some('@' + letters(c) for c in columns)}")
    return columns[0]


def ensure_given_columns(table: Table, options: Options) -> None:
    taken: dict[str, int] = {}
    for name, role in given_roles(options).items():
        if role in (*_SINGLE, "time") or not columns_named(table.headers, name):
            column = column_named(table, name)
            if role in _SINGLE and taken.setdefault(role, column) != column:
                raise InputError(
                    f"{table.title(taken[role])} and {table.title(column)} cannot both have the role {role}"
                )


def headers_of(table: Table) -> str:
    return some((shown(header) for header in table.headers if header), 20)


def transposed(sheet: Sheet) -> Sheet | None:
    """A short sheet turned over, for tables with a column a task."""
    rows = sheet.filled(0, 21)
    if not rows or len(rows) > 20 or rows[-1] > 40 or sheet.is_frame:
        return None
    turned = [sheet.cells(list(range(rows[-1] + 1)), column) for column in range(max(map(len, sheet.rows)))]
    return Sheet(turned, sheet.name, sheet.separator, sheet.hidden, transposed=True)


def sheet_named(sheets: list[Sheet], name: str | int, flag: str) -> Sheet:
    if not sheets or not sheets[0].name:
        raise InputError(f"{flag} is for workbooks, but this table has no sheets")
    for alike in (str, lambda given: str(given).strip().casefold()):
        if isinstance(name, str) and (found := [sheet for sheet in sheets if alike(sheet.name) == alike(name)]):
            return found[0]
    if re.fullmatch("[0-9]{1,6}", str(name)) and 1 <= int(name) <= len(sheets):
        return sheets[int(name) - 1]
    raise InputError(f"there is no sheet {shown(name)}; the sheets are {some((repr(s.name) for s in sheets), 20)}")
