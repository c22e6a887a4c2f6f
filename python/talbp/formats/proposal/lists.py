"""Lists of models, options, tools, workers, stations, breaks and limits."""

import re
from collections.abc import Sequence

from talbp.formats.cells.places import positions_in, side_of
from talbp.formats.cells.references import loose
from talbp.formats.draft import Findings, shown
from talbp.formats.grids.grid import is_figure
from talbp.formats.mapping import ASKED, IGNORE, NOTE, Column, Mapping, Table, Value, column_choice
from talbp.formats.options import Options
from talbp.formats.proposal.blocks import column_named, list_roles, turned, with_header
from talbp.formats.proposal.task_table import holds_figures
from talbp.formats.proposal.values import limited_column, value_at
from talbp.formats.words.lexicon import phrase
from talbp.formats.words.roles import LISTS, column_role, is_limit, total_label, value_role

_DEEPEST_TURNED = 5  # The rows of a list that runs across.


def as_list(table: Table, tasks: Table, options: Options) -> Table | None:
    """The table as a list, with the roles of its columns, if its headers or its title make it one."""
    title = table.title or table.sheet
    only = table.kind if table.kind in LISTS else ""
    if table.kind and not only:
        return None
    tried = [table if table.header_row is not None else with_header(table)]
    down = [tried[0].columns[0].header, *tried[0].texts(table.columns[0])[:_DEEPEST_TURNED]]
    if len(table.rows) < _DEEPEST_TURNED and list_roles(down)[0] in ("models", "options", "tools", "workers"):
        tried.append(turned(table))
    for listed in tried:
        headers = [column.header for column in listed.columns]
        kind, roles = _by_names(listed, tasks) or list_roles(headers, title, only)
        if (
            kind
            and "name" in roles
            and not is_figure(headers[roles.index("name")])
            and not any(map(is_figure, headers[1:2]))
        ):
            return _with_roles(listed, kind, roles, options)
    kind = only or next(
        (
            kind
            for kind in ("models", "options", "tools", "limits")
            if phrase(title).concepts - {"share"} == {LISTS[kind].title}
        ),
        "",
    )
    if kind and table.header_row is None and len(table.columns) == 2 and holds_figures(table, table.columns[1]):
        body = table if is_figure(table.cells(table.columns[1])[0]) else tried[0]
        return _with_roles(body, kind, ["name", LISTS[kind].needs[0]], options)
    return None


def _by_names(table: Table, tasks: Table) -> tuple[str, list[str]] | None:
    """Under any header, the names that the tasks use for their tools or options make a list one of those."""
    for kind, role in (("tools", "tool"), ("options", "option")):
        used = {
            loose(part.strip())
            for column in tasks.having(role)
            for cell in set(tasks.texts(column))
            for part in re.split("[,;+]", cell)
        }
        roles = [LISTS[kind].columns.role(column.header) for column in table.columns]
        first = table.columns[0]
        is_used = any(cell and not is_figure(cell) and loose(cell) in used for cell in table.texts(first))
        if is_used and "name" not in roles and any(role in LISTS[kind].needs for role in roles[1:]):
            return kind, ["name", *roles[1:]]
    return None


def _with_roles(table: Table, kind: str, roles: list[str], options: Options) -> Table:
    table.kind = kind
    for column, role in zip(table.columns, roles, strict=True):
        column.role, column.is_given, column.unit = role or NOTE, False, phrase(column.header).unit
    for header, role in options.column_roles.items():
        if role in (IGNORE, "limit", *LISTS[kind].columns.roles) and not header.startswith("@"):
            for column in column_named(table, header):
                column.role, column.is_given = role, True
    for column in table.having("count"):
        if phrase(column.header).has("installed") and not holds_figures(table, column):
            column.role = "at"
    # Of the columns for one role, a share wins over a volume, and otherwise the first.
    for role in {*roles} - {"", "limit"}:
        rivals = sorted(
            table.having(role), key=lambda column: (not column.is_given, not phrase(column.header).has("share"))
        )
        for column in rivals[1:]:
            column.role = NOTE
    name = table.having("name")[0]
    for row, cell in zip(table.rows, table.texts(name), strict=True):
        is_alone = sum(bool(table.grid.text(row, column.index)) for column in table.columns) == 1
        if not cell or options.ignores(cell) or (total_label(cell) and cell.lower() not in ("max", "min")):
            table.left_out[row] = "by --ignore" if cell and options.ignores(cell) else "total" if cell else "no name"
        elif (
            kind != "limits"
            and kind != "breaks"
            and value_role(cell) not in ("", "remark")
            and not is_alone
            and len(cell.split()) > 1
        ):
            table.left_out[row] = "value"
    table.rows = [row for row in table.rows if row not in table.left_out]
    return table


def names_in(tables: Sequence[Table]) -> list[list[str]]:
    """The name in each row of these lists, and then the row's other words, such as a code."""
    found = []
    for table in tables:
        columns = [*table.having("name"), *(c for c in table.having(NOTE) if not holds_figures(table, c))]
        for cells in zip(*map(table.texts, columns), strict=True):
            bare = re.sub(r"(?i)^(?:model|variant)\s+", "", cells[0])
            found.append([cell for cell in dict.fromkeys([*cells, bare]) if cell])
    return found


def positions_of(tables: Sequence[Table]) -> list[str]:
    cells = (cell for table in tables for column in table.having("positions") for cell in table.texts(column))
    return list(dict.fromkeys(position for cell in cells for position in positions_in(cell)))


def as_values(table: Table, options: Options) -> list[Value]:
    """Each row of a list of breaks or of limits is a labelled value."""
    figures = table.having("time", "max") or table.having("end")
    cells = table.cells(figures[0])
    if figures[0].role == "end" and (start := table.column("start")):
        cells = [f"{first}-{last}" for first, last in zip(table.texts(start), table.texts(figures[0]), strict=True)]
    values = []
    for row, label, cell in zip(table.rows, table.texts(table.having("name")[0]), cells, strict=True):
        value = value_at(table, row, figures[0].index, label, cell, options)
        value.unit = value.unit or figures[0].unit
        if value.role in ("", "remark") or (table.kind == "breaks" and value.role == "break"):
            value.role = "stop" if table.kind == "breaks" else "limit"
        values.append(value)
    return values


def is_layout(table: Table, tasks: Table) -> bool:
    """A list of the line's stations, unlike one of today's tasks, loads or staff."""
    names = table.texts(table.having("name")[0])
    ids = {cell for key in tasks.having("id", "label", "number") for cell in tasks.texts(key)} - {""}
    lists_tasks = any(
        side_of(column.header)
        or (not holds_figures(table, column) and {*re.split("[,; ]+", table.texts(column)[0])} <= ids)
        for column in table.having(NOTE)
        if table.rows
    )
    are_workplaces = all(re.search(r"[0-9][ -]?[LR]$", name) for name in names)
    if lists_tasks or are_workplaces or len(set(names)) < len(names):
        return False
    says_more = table.having("positions", "copies", "closed") or any(
        is_limit(column.header) for column in table.columns
    )
    is_titled = phrase(table.title or table.sheet).concepts == {"station"} or "layout" in table.sheet.lower()
    figures = [
        column
        for column in table.having(NOTE)
        if holds_figures(table, column) and column_role(column.header) != "number"
    ]
    used = " ".join({cell for column in tasks.having("station", "fixed") for cell in tasks.texts(column)})
    is_used = len(names) > 1 and not figures and any(name in used for name in names)
    return bool(says_more or is_titled or table.kind_is_given or is_used)


def settle_lists(mapping: Mapping, findings: Findings) -> None:
    """Give the stations their own limits, and ask about the further columns of lists that may restrict."""
    amounts = [column for _, column in mapping.having(NOTE, "amount")]
    for table in mapping.of_kind("stations", "tools", "workers"):
        for column in table.having(NOTE, "limit"):
            words = phrase(column.header)
            limited = limited_column(column.header, amounts) if table.kind == "stations" else None
            if not holds_figures(table, column):
                continue
            if limited and (is_limit(column.header) or words.has("available") or column.role == "limit"):
                column.role, column.of, limited.role = "limit", limited.header, "amount"
            elif limited:
                _ask(table, column, f"may be each station's limit of {shown(limited.header)}", ["limit"], findings)
            elif is_limit(column.header) or words.has("max") or column.role == "limit":
                _ask(table, column, "is a limit that fits no column of the tasks", [], findings)
            elif table.kind == "stations" and words.has("operators", "crew", "count", "copies", "takt"):
                _ask(table, column, "may say how many work at each station", ["copies"], findings)
            elif (
                table.kind == "workers"
                and not table.having("factor", "efficiency")
                and column_role(column.header) not in ("id", "number")
            ):
                _ask(table, column, "may be each worker's pace", ["factor", "efficiency"], findings)


def _ask(table: Table, column: Column, cause: str, roles: list[str], findings: Findings) -> None:
    choices = [column_choice(column, role) for role in (*roles, IGNORE)]
    findings.ask(table.place_of(column), f"{shown(column.header)} {cause}", *choices)
    column.role = ASKED
