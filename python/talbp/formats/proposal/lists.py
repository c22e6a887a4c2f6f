"""Lists of models, options, tools, workers, stations, breaks and limits."""

import re
from collections.abc import Sequence

from talbp.formats.cells.places import WORKPLACE, positions_in, side_of
from talbp.formats.cells.references import loose
from talbp.formats.draft import Findings
from talbp.formats.grids.grid import is_figure
from talbp.formats.mapping import IGNORE, NOTE, Mapping, Table, Value
from talbp.formats.options import Options
from talbp.formats.proposal.blocks import column_named, turned, with_header
from talbp.formats.proposal.columns import ask_about
from talbp.formats.proposal.values import limited_column, value_at
from talbp.formats.words.lexicon import phrase
from talbp.formats.words.roles import LISTS, column_role, is_limit, list_roles, total_label, value_role

_DEEPEST_TURNED = 5  # The rows of a list that runs across.
_OF_NAMES = ("models", "options", "tools", "workers", "limits")


def as_list(table: Table, tasks: Table, options: Options) -> Table | None:
    """The table as a list, with the roles of its columns, if its headers or its title make it one."""
    if table.kind and table.kind not in LISTS:
        return None
    headed = table if table.header_row is not None else with_header(table)
    tried = [headed] if not any(is_figure(column.header) for column in headed.columns[:2]) else []
    down = [table.grid.text(row, table.columns[0].index) for row in table.all_rows[: _DEEPEST_TURNED + 1]]
    if len(down) <= _DEEPEST_TURNED and list_roles(down)[0] in _OF_NAMES[:-1]:
        tried.append(turned(table))
    for listed in tried:
        headers = [column.header for column in listed.columns]
        kind, roles = _by_names(listed, tasks) or list_roles(headers, table.heading, table.kind)
        if "name" in roles:
            listed = _with_roles(listed, kind, roles, options)
            return listed if kind != "stations" or table.kind_is_given or _is_layout(listed, tasks) else None
    titled = (kind for kind in _OF_NAMES if phrase(table.heading).concepts - {"share"} == {LISTS[kind].title})
    kind = table.kind or next(titled, "")
    if kind and kind != "stations" and len(table.columns) == 2 and table.holds_figures(table.columns[1]):
        return _with_roles(headed if tried else table, kind, ["name", LISTS[kind].needs[0]], options)
    return None


def _by_names(table: Table, tasks: Table) -> tuple[str, list[str]] | None:
    """Under any header, the names that the tasks use for their tools or options make a list one of those."""
    names = {loose(cell) for cell in table.sample(table.columns[0]) if not is_figure(cell)}
    for kind, role in (("tools", "tool"), ("options", "option")):
        cells = {cell for column in tasks.having(role) for cell in tasks.texts(column)}
        used = {loose(part) for cell in cells for part in re.split("[,;+]", cell)}
        roles = [LISTS[kind].columns.role(column.header) for column in table.columns]
        if names & used and "name" not in roles and set(LISTS[kind].needs) & set(roles[1:]):
            return kind, ["name", *roles[1:]]
        if (
            kind == "tools"
            and not names & used
            and "tasks" not in roles
            and any(c.says("max") for c in table.columns[1:])
        ):
            # `Resource` and `Limit` head a list of tools only if the tasks need them.
            return (
                list_roles([column.header for column in table.columns], only="limits") if roles[0] == "name" else None
            )
    return None


def _with_roles(table: Table, kind: str, roles: list[str], options: Options) -> Table:
    table.kind = kind
    for column, role in zip(table.columns, roles, strict=True):
        column.role, column.is_given, column.unit = role or NOTE, False, phrase(column.header).unit
        if role == "count" and column.says("installed") and not table.holds_figures(column):
            column.role = "at"
    for header, role in options.column_roles.items():
        fits = role in (IGNORE, "limit", *LISTS[kind].columns.roles) and not header.startswith("@")
        for column in column_named(table, header) if fits else ():
            if column.role != "name":
                column.role, column.is_given = role, True
    # Of the columns for one role, a share wins over a volume, and otherwise the first.
    for role in LISTS[kind].columns.roles:
        for column in sorted(table.having(role), key=lambda column: (not column.is_given, not column.says("share")))[
            1:
        ]:
            column.role = NOTE
    for row, name in zip(table.rows, table.texts(table.having("name")[0]), strict=True):
        is_value = " " in name and value_role(name) not in ("", "remark") and kind not in ("limits", "breaks")
        if options.ignores(name):
            table.left_out[row] = "by --ignore"
        elif not name or (total_label(name) and name.lower() not in ("max", "min")):
            table.left_out[row] = "total"
        elif is_value and len(table.filled_in(row)) > 1:
            table.left_out[row] = "value"
    table.rows = [row for row in table.rows if row not in table.left_out]
    if kind != "stations" and not table.having(*LISTS[kind].needs) and kind != "workers":
        table.kind = IGNORE  # A flag has left out all that it says.
    return table


def _is_layout(table: Table, tasks: Table) -> bool:
    """A list of the line's stations, unlike one of today's tasks, loads or staff."""
    names = table.texts(table.having("name")[0])
    ids = {cell for key in tasks.having("id", "label", "number") for cell in tasks.texts(key)}
    figures = [column for column in table.having(NOTE) if table.holds_figures(column)]
    words = [table.sample(column) for column in table.having(NOTE) if column not in figures]
    lists_tasks = any(cells and ids.issuperset(re.split("[,; ]+", cells[0])) for cells in words)
    has_sides = any(side_of(column.header) for column in table.columns)
    are_workplaces = all(map(WORKPLACE.search, names))
    if lists_tasks or has_sides or are_workplaces or len(set(names)) < len(names):
        return False
    if table.having("positions", "copies", "closed") or any(is_limit(column.header) for column in table.columns):
        return True
    used = " ".join({cell for column in tasks.having("station", "fixed") for cell in tasks.texts(column)})
    is_plain = len(names) > 1 and all(column_role(column.header) == "number" for column in figures)
    is_titled = phrase(table.heading).concepts == {"station"} or "layout" in table.heading.lower()
    return is_titled or (is_plain and any(name in used for name in names))


def names_in(tables: Sequence[Table]) -> list[list[str]]:
    """The name in each row of these lists, and then the row's other words, such as a code."""
    found = []
    for table in tables:
        columns = [*table.having("name"), *(column for column in table.having(NOTE) if not table.holds_figures(column))]
        for cells in zip(*map(table.texts, columns), strict=True):
            bare = re.sub(r"(?i)^(?:model|variant)\s+", "", cells[0])
            found.append([cell for cell in dict.fromkeys([*cells, bare]) if cell])
    return found


def positions_of(tables: Sequence[Table]) -> list[str]:
    cells = (cell for table in tables for column in table.having("positions") for cell in table.texts(column))
    return list(dict.fromkeys(position for cell in cells for position in positions_in(cell)))


def as_values(table: Table, options: Options) -> list[Value]:
    """Each row of a list of breaks or of limits is a labelled value."""
    figures = (table.having("time", "max") or table.having("end"))[0]
    cells = table.cells(figures)
    if figures.role == "end" and (start := table.column("start")):
        cells = list(map("-".join, zip(table.texts(start), table.texts(figures), strict=True)))
    values = []
    for row, label, cell in zip(table.rows, table.texts(table.having("name")[0]), cells, strict=True):
        value = value_at(table, row, figures.index, label, cell, options)
        value.unit = value.unit or figures.unit
        if value.role in ("", "remark") or (table.kind == "breaks" and value.role == "break"):
            value.role = "stop" if table.kind == "breaks" else "limit"
        values.append(value)
    return values


def settle_lists(mapping: Mapping, findings: Findings) -> None:
    """Give the stations their limits and the tools their places, and ask about further numbers that may restrict."""
    amounts = [column for _, column in mapping.having(NOTE, "amount")]
    listed = [(table, column) for table in mapping.of_kind("stations") for column in table.having("name")]
    stations = {cell for table, column in [*listed, *mapping.having("station")] for cell in table.texts(column)}
    for table in mapping.of_kind("stations", "tools", "workers"):
        for column in table.having(NOTE) if table.kind == "tools" and not table.having("at") else ():
            if any(cell in stations and not is_figure(cell) for cell in table.sample(column)):
                column.role = "at"
        for column in filter(table.holds_figures, table.having(NOTE, "limit")):
            limited = limited_column(column.header, amounts) if table.kind == "stations" else None
            is_worded = column.role == "limit" or is_limit(column.header) or column.says("max")
            has_no_pace = table.kind == "workers" and not table.having("factor", "efficiency")
            if limited and (is_worded or column.says("available")):
                column.role, column.of, limited.role = "limit", limited.header, "amount"
            elif limited:
                ask_about(table, column, "may be each station's own limit, or its load of today", ["limit"], findings)
            elif is_worded:
                ask_about(table, column, "is a limit that fits no column of the tasks", [], findings)
            elif table.kind == "stations" and column.says("operators", "crew", "count", "copies", "takt"):
                ask_about(table, column, "may say how many work at each station", ["copies"], findings)
            elif has_no_pace and column_role(column.header) not in ("id", "number"):
                ask_about(table, column, "may be each worker's pace", ["factor", "efficiency"], findings)
