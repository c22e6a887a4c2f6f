"""What a table lists, told by the use that the tasks make of its names. Headers need not be known for that."""

import re
from collections.abc import Sequence

from talbp.formats.cells.places import positions_in
from talbp.formats.cells.references import share_names
from talbp.formats.grids.grid import is_figure
from talbp.formats.mapping import NOTE, SAMPLE, Column, Table
from talbp.formats.proposal.time_columns import owner
from talbp.formats.proposal.values import limited_column
from talbp.formats.scalars import NUMBER
from talbp.formats.words.lexicon import phrase
from talbp.formats.words.roles import KEYS, LINKS, LISTS, TIMES, is_limit, is_task_key, list_roles

_MOST_HEADERS = 100
_OF_PACE = ("factor", "frequency", "efficiency", "rating")
_PACE = re.compile(r"1|[01][.,][0-9]+|(?:[5-9]|1[0-9])[0-9] ?%")
_SHARE = re.compile(r"0[.,][0-9]+|[0-9.,]+ ?%")


def kind_and_roles(table: Table, tasks: Table) -> tuple[str, list[str]]:
    """The kind of list and the role of each column. Where the names tell nothing, the headers do."""
    headers = [column.header for column in table.columns]
    headed = headed_kind, headed_roles = list_roles(headers, table.heading)
    is_timed = any(map(table.holds_figures, table.having(*TIMES[:-1])))
    is_about_tasks = is_timed or table.having(*LINKS) or any(lists_tasks(table, c, tasks) for c in table.having(*KEYS))
    if is_about_tasks or headed_kind in ("options", "workers", "limits"):
        return headed
    for key in table.columns:
        if kind := (names := _Names(table, key, tasks)).kind():
            # A model may have both a code and a name, and then the headers say which is which.
            are_models = kind == headed_kind == "models"
            is_headed = are_models and not table.holds_figures(table.columns[headed_roles.index("name")])
            return headed if is_headed else (kind, names.roles(kind))
    if headed_kind == "tools" and "tasks" not in headed_roles and any(c.says("max") for c in table.columns[1:]):
        return list_roles(headers, only="limits")  # `Resource` and `Limit` head tools only if the tasks need them.
    return headed


class _Names:
    """One column, tried as that of a list's names. `shares` is the list's column of shares, if it has one."""

    def __init__(self, table: Table, key: Column, tasks: Table) -> None:
        self.table, self.key, self.tasks = table, key, tasks
        self.names = table.sample(key)
        self.words = phrase(f"{table.heading} {key.header}")
        self.shares = _column_of_shares(table)
        cells = table.sample(self.shares) if self.shares else []
        # The shares of models make up the whole, and the take rates of options need not.
        self.are_rates = bool(cells) and all(map(_SHARE.fullmatch, cells)) and not make_a_whole(cells)

    def kind(self) -> str:
        """Models head columns of the tasks, tools and stations fill one, and options and workers may do either."""
        names, tasks = self.names, self.tasks
        if not names or len(set(names)) < len(names) or self.table.holds_figures(self.key):
            return ""
        heads_columns = len(_headed_by(names, tasks)) > max(1, len(names) / 2)
        codes = [column for column in tasks.having("id") if _is_sparse(tasks, column)]
        columns = [*tasks.having("tool", "option", "station", "fixed", NOTE), *codes]
        filled = [column for column in columns if share_names(tasks.sample(column), names)]
        if self._has("workers", "factor", "efficiency") and (heads_columns or any(c.role == NOTE for c in filled)):
            return "workers"
        if heads_columns and self.shares:
            return "options" if self.are_rates and not self.words.has("model") else "models"
        return next(filter(None, map(self._kind_in, filled)), "")

    def _kind_in(self, column: Column) -> str:
        """`column` is one of the tasks that holds these names."""
        words, shares = self.words, self.shares
        says_rates = self.are_rates and (words.has("option", "share") or bool(shares and shares.says("share")))
        is_equipment = words.has("tool") or self._has("tools", "at", "shared")
        if column.role == "tool" or (column.role == NOTE and is_equipment):
            return "options" if says_rates or (self.are_rates and column.says("option")) else "tools"
        is_layout = self._has("stations", "positions", "copies") or has_limits(self.table, self.tasks)
        if column.role in ("station", "fixed") or is_layout:
            return "stations"
        if shares and (column.says("option") or words.has("option")):
            return "options"
        if shares and not words.has("model") and (_is_sparse(self.tasks, column) or says_rates):
            return "options" if self.are_rates else "models"
        return ""

    def _has(self, kind: str, *roles: str) -> bool:
        others = (column for column in self.table.columns if column is not self.key)
        return any(LISTS[kind].columns.role(column.header) in roles for column in others)

    def roles(self, kind: str) -> list[str]:
        roles = {column: LISTS[kind].columns.role(column.header) for column in self.table.columns}
        roles = {column: "" if role == "name" else role for column, role in roles.items()}
        if self.shares and kind in ("models", "options"):
            roles[self.shares] = "share"
        return list((roles | {self.key: "name"}).values())


def possible_kinds(table: Table, tasks: Table) -> list[str]:
    """What a table that is not read may list, going by its cells and by those of its headers that are known."""
    figures = list(filter(table.holds_figures, table.columns))
    texts = [column for column in table.columns if column not in figures]
    names = [cell for column in texts for cell in table.sample(column)]
    words = phrase(" ".join([table.heading, *(column.header for column in texts[:1])]))
    if any(are_positions(table.sample(column)) for column in texts):
        return ["stations"]
    if figures and len(_headed_by(names, tasks)) > 1:
        return ["models", "workers", "limits"]
    for column in figures if texts and not words.has("station", "part") else ():
        is_worded = words.has("operator", "operators", "crew") or column.says(*_OF_PACE)
        if is_worded and all(map(_PACE.fullmatch, table.sample(column))) and set(table.sample(column)) != {"1"}:
            return ["workers"]
        is_used = any(share_names(tasks.sample(other), names) for other in tasks.having(NOTE) if not other.says("part"))
        if is_used and LISTS["tools"].columns.role(column.header) == "count":
            return ["tools"]
    return []


def lists_tasks(table: Table, column: Column, tasks: Table) -> bool:
    keys = [key for key in tasks.having("id", "label", "number") if not _is_sparse(tasks, key)]
    ids = {cell for key in keys for cell in tasks.texts(key)}
    is_count = table.holds_figures(column) and not is_task_key(column.header)
    return not is_count and any(ids.issuperset(re.split("[,; ]+", cell)) for cell in table.sample(column)[:1])


def has_limits(table: Table, tasks: Table) -> bool:
    """Whether a column limits each station: by its words, or by its numbers under a header of the tasks."""
    return any(
        is_limit(column.header) or (are_limits(table.sample(column)) and limited_column(column.header, tasks.columns))
        for column in table.columns
    )


def are_limits(cells: Sequence[str]) -> bool:
    """Today's loads differ from station to station, and limits seldom do."""
    return 2 * len(set(cells)) < len(cells) and all(map(is_figure, cells))


def are_positions(cells: Sequence[str]) -> bool:
    """Lists such as `L, R, Under`."""
    return sum(not cell.isalpha() and {"L", "R"} <= {*positions_in(cell)} for cell in cells) > len(cells) / 2


def make_a_whole(shares: Sequence[str]) -> bool:
    digits = (cell.rstrip("% ").replace(",", ".") for cell in shares)
    return round(sum(map(float, filter(NUMBER.fullmatch, digits))), 2) in (1, 100)


def _is_sparse(table: Table, column: Column) -> bool:
    return 2 * len(table.sample(column)) < min(len(table.rows), SAMPLE)


def _headed_by(names: Sequence[str], tasks: Table) -> list[Column]:
    spellings = [[name] for name in names[:_MOST_HEADERS]]
    return [column for column in tasks.having(NOTE, *TIMES, "from") if owner(column.header, spellings)]


def _column_of_shares(table: Table) -> Column | None:
    """By its header, or else the only one that looks like it."""
    figures = list(filter(table.holds_figures, table.columns))
    worded = [column for column in figures if LISTS["models"].columns.role(column.header) == "share"]
    alike = [c for c in figures if c.says("share", "demand") or all(map(_SHARE.fullmatch, table.sample(c)))]
    return worded[0] if worded else alike[0] if len(alike) == 1 else None
