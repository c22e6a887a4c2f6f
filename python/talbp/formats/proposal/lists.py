"""Lists of models, options, tools, workers, stations, breaks and limits."""

import re
from collections.abc import Sequence

from talbp.formats.cells.places import WORKPLACE, positions_in, side_of
from talbp.formats.draft import Findings
from talbp.formats.grids.grid import is_figure
from talbp.formats.mapping import IGNORE, NOTE, Column, Mapping, Table, Value
from talbp.formats.options import Options
from talbp.formats.proposal.blocks import column_named, turned, with_header
from talbp.formats.proposal.columns import Doubt, are_mostly_ones, ask_about
from talbp.formats.proposal.list_kinds import are_limits, are_positions, has_limits, kind_and_roles, lists_tasks
from talbp.formats.proposal.values import limited_column, value_at
from talbp.formats.words.lexicon import answer, fold, phrase
from talbp.formats.words.roles import LISTS, column_role, is_limit, limited_words, list_roles, total_label, value_role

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
        kind, roles = list_roles(headers, only=table.kind) if table.kind else kind_and_roles(listed, tasks)
        if "name" in roles:
            listed = _with_roles(listed, kind, roles, options)
            return listed if kind != "stations" or table.kind_is_given or _is_layout(listed, tasks) else None
    titled = (kind for kind in _OF_NAMES if phrase(table.heading).concepts - {"share"} == {LISTS[kind].title})
    kind = table.kind or next(titled, "")
    if kind and kind != "stations" and len(table.columns) == 2 and table.holds_figures(table.columns[1]):
        return _with_roles(headed if tried else table, kind, ["name", LISTS[kind].needs[0]], options)
    return None


def _with_roles(table: Table, kind: str, roles: list[str], options: Options) -> Table:
    table.kind = kind
    for column, role in zip(table.columns, roles, strict=True):
        column.role, column.is_given, column.unit = role or NOTE, False, phrase(column.header).unit
        column.role = _borne_out(table, column)
    for header, role in options.column_roles.items():
        fits = role in (IGNORE, "limit", *LISTS[kind].columns.roles) and not header.startswith("@")
        for column in column_named(table, header) if fits else ():
            if column.role != "name":
                column.role, column.is_given = role, True
    # Of the columns for one role, a share wins over a volume, and otherwise the first.
    for role in LISTS[kind].columns.roles:
        rivals = sorted(table.having(role), key=lambda column: (not column.is_given, not column.says("share")))
        for column in rivals[1:]:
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
    if kind not in ("stations", "tools", "workers") and not table.having(*LISTS[kind].needs):
        table.kind = IGNORE  # A flag has left out all that it says.
    return table


def _borne_out(table: Table, column: Column) -> str:
    """A few headers have two meanings, between which the cells decide."""
    has_figures = table.holds_figures(column)
    if column.role == "count" and column.says("installed") and not has_figures:
        return "at"
    if table.kind == "tools" and fold(column.header) == "nombre" and has_figures:
        return "count"  # In French. In Spanish it is the name.
    is_flag = column.says("fixed") and not column.says("station") and not re.search("[0-9]", str(table.sample(column)))
    return NOTE if column.role == "at" and is_flag and table.sample(column) else column.role


def _is_layout(table: Table, tasks: Table) -> bool:
    """A list of the line's stations, unlike one of today's tasks, loads or staff."""
    names = table.texts(table.having("name")[0])
    figures = [column for column in table.having(NOTE) if table.holds_figures(column)]
    has_tasks = any(lists_tasks(table, column, tasks) for column in table.having(NOTE))
    has_sides = any(side_of(column.header) for column in table.columns)
    are_workplaces = all(map(WORKPLACE.search, names))
    if has_tasks or has_sides or are_workplaces or len(set(names)) < len(names):
        return False
    if table.having("positions", "copies", "closed") or has_limits(table, tasks):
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
    """Give the stations their limits and the tools their places, and ask about further cells that may restrict."""
    amounts = [column for table, column in mapping.having(NOTE, "amount") if table.holds_figures(column)]
    listed = [(table, column) for table in mapping.of_kind("stations") for column in table.having("name")]
    stations = {cell for table, column in [*listed, *mapping.having("station")] for cell in table.texts(column)}
    for table in mapping.of_kind("stations", "tools", "workers"):
        for column in table.having(NOTE, "limit"):
            if column.is_given and column.role == NOTE:
                continue
            if table.kind == "stations":
                doubt = _settle_for_stations(table, column, amounts)
            else:
                doubt = _settle_for_resources(table, column, stations)
            if doubt:
                ask_about(table, column, *doubt, findings)


def _settle_for_stations(table: Table, column: Column, amounts: list[Column]) -> Doubt | None:
    cells = table.sample(column)
    if not table.holds_figures(column):
        if are_positions(cells) and not table.having("positions"):
            column.role = "positions"
        is_marked = any(map(answer, cells)) and column.says("copies", "closed", "position", "location", "side")
        return ("marks stations, which a column Positions, Copies or Closed can describe", []) if is_marked else None
    is_worded = column.role == "limit" or is_limit(column.header) or column.says("max")
    if limited := limited_column(column.header, amounts):
        if not (is_worded or column.says("available") or are_limits(cells)):
            return "may be each station's own limit, or its load of today", ["limit"]
        column.role, column.of, limited.role = "limit", limited.header, "amount"
        return None
    if is_worded or any({*limited_words(column.header)} & {*limited_words(other.header)} for other in amounts):
        return "is a limit that fits no column of the tasks", []
    is_counted = column.says("operators", "crew", "count", "copies", "takt") or are_mostly_ones(table.texts(column))
    return ("may say how many work at each station", ["copies"]) if is_counted else None


def _settle_for_resources(table: Table, column: Column, stations: set[str]) -> Doubt | None:
    """A further column in a list of tools or of workers."""
    cells, is_tools = table.sample(column), table.kind == "tools"
    are_places = any((cell in stations and not is_figure(cell)) or WORKPLACE.search(cell) for cell in cells)
    if (are_places or (cells and column.says("station"))) and not table.having("at"):
        if not (is_tools and are_places):
            return f"may tie the {table.kind} to stations", ["at"]
        column.role = "at"
    if not table.holds_figures(column):
        is_marked = any(map(answer, cells)) and all(answer(cell) is not None for cell in cells)
        may_be_shared = is_tools and is_marked and not table.having("shared") and not column.says("fixed", "movable")
        return ("may say which tools both sides share", ["shared"]) if may_be_shared else None
    if column.role == "limit" or is_limit(column.header) or column.says("max"):
        return "is a limit that fits no column of the tasks", []
    if column_role(column.header) in ("id", "number") or column.says("cost"):
        return None
    if is_tools:
        are_counts = all(cell.isdecimal() and len(cell) <= 2 for cell in cells)
        return ("may be how many there are", ["count"]) if are_counts and not table.having("count") else None
    return None if table.having("factor", "efficiency") else ("may be each worker's pace", ["factor", "efficiency"])
