"""Labelled values for the whole line, such as the shift, the demand and the limits."""

import re
from collections.abc import Sequence

from talbp.errors import some
from talbp.formats.cells.numbers import unit_named
from talbp.formats.draft import Choice, Findings, shown
from talbp.formats.grids.grid import is_error, is_figure, text
from talbp.formats.mapping import ASKED, IGNORE, NOTE, Column, Mapping, Table, Value
from talbp.formats.options import Options
from talbp.formats.words.lexicon import ASIDE, fold, is_nothing, mentions, phrase
from talbp.formats.words.roles import column_role, is_limit, limited_words, value_role

DEMANDS = ("demand", "daily-demand", "hourly-demand")
SHIFTS = ("shift", "net-time", "day-time")
_WITH_TEXT = ("closed", "revision", "unit")
_PASSIVE = ("", "remark", "revision", "unit", "efficiency", "stations?", "cycle-time?", IGNORE)
_SHORTEST_STEM = 4
_LONGEST_LABEL = 120


def value_at(table: Table, row: int, column: int, label: str, cell: object, options: Options) -> Value:
    label = label.strip(" :=")
    value = Value(table.grid, row, column, label, cell, value_role(label), phrase(label).unit)
    given = options.value_role(label)
    if options.ignores(label) or options.ignores(value.address):
        value.role = IGNORE
    elif unit := unit_named(given):
        value.unit = unit
    elif given:
        value.role = given
    value.is_given = bool(given) and not unit_named(given)
    return value


def values_in_row(table: Table, row: int, options: Options) -> list[Value]:
    """Each label with the cell to its right. A unit may stand before or after that."""
    grid = table.grid
    cells = [(column.index, given) for column in table.columns if (given := grid.text(row, column.index))]
    values = []
    while cells:
        (at, label), cells = cells[0], cells[1:]
        if is_figure(label) or len(label) > _LONGEST_LABEL:
            continue
        if (match := re.fullmatch(r"([^:=]+)[:=]\s*(.+)", label)) and _fits(match[1], match[2]):
            values.append(value_at(table, row, at, match[1], match[2], options))
            continue
        unit = ""
        if len(cells) > 1 and _is_unit(cells[0][1]) and is_figure(cells[1][1]):
            unit, cells = cells[0][1], cells[1:]
        if not cells or not _fits(label, cells[0][1]):
            continue
        (at, given), cells = cells[0], cells[1:]
        further = []
        while cells and (is_figure(cells[0][1]) or _is_unit(cells[0][1])):
            (_, more), cells = cells[0], cells[1:]
            further += [more] if is_figure(more) and more != given else []
            unit = unit or ("" if is_figure(more) else more)
        value = value_at(table, row, at, label, grid.cell(row, at), options)
        if unit:
            with_unit = f"{value.label} ({unit})"
            value.unit = value.unit or phrase(with_unit).unit
            value.role = value.role if value.is_given or value.role == IGNORE else value_role(with_unit) or value.role
            value.label = with_unit if unit == "%" else value.label
        value.has_more = bool(further)
        values.append(value)
    return values


def _is_unit(cell: str) -> bool:
    words = phrase(cell)
    return cell == "%" or (
        len(cell) < 16
        and bool(words.unit or words.has("piece"))
        and words.concepts <= {"piece", "per", "shift", "day", "hourly"}
    )


def _fits(label: str, given: str) -> bool:
    """Whether the cell can be the value of this label."""
    if is_figure(given):
        return True
    role = value_role(label.strip(" :="))
    if role in _WITH_TEXT:
        return (
            len(given) < 10 * _LONGEST_LABEL and (role != "unit" or bool(unit_named(given))) and not value_role(given)
        )
    return (role not in _PASSIVE or is_limit(label)) and (given[0].isdecimal() or is_error(given))


def values_in(table: Table, options: Options) -> list[Value]:
    """The values of rows that are no table. Labels may also stand in a row, above their values."""
    rows = [*([] if table.header_row is None else [table.header_row]), *table.rows]
    values = []
    for row, below in zip(rows, [*rows[1:], None], strict=True):
        found = values_in_row(table, row, options)
        under = {} if below != row + 1 else {c.index: table.grid.cell(row + 1, c.index) for c in table.columns}
        if not found and all(is_figure(cell) or not text(cell) for cell in under.values()):
            labelled = ((at, table.grid.text(row, at), cell) for at, cell in under.items() if text(cell))
            found = [value_at(table, row + 1, at, label, cell, options) for at, label, cell in labelled if label]
        values += [value for value in found if not is_figure(value.label)]
    return values


def values_in_columns(table: Table, options: Options) -> list[Value]:
    """A label may head a column of the tasks, with its value in the first row or in all."""
    values = []
    for column in table.having(NOTE):
        role = value_role(column.header)
        is_label = role not in ("", "remark", "revision", "unit", "efficiency", "stop", "tool-change", "demand")
        cells = table.texts(column)
        is_alone = role in ("stop", "tool-change", "demand") or is_limit(column.header)
        if column.is_given or column_role(column.header) == NOTE or len(set(cells) - {""}) != 1 or not cells[0]:
            continue
        is_own_limit = is_limit(column.header) and limited_column(
            column.header, [c for c in table.columns if c is not column]
        )
        if is_label or is_own_limit or (is_alone and not any(cells[1:]) and len(cells) > 1):
            column.role = "value"
            values.append(value_at(table, table.rows[0], column.index, column.header, table.cells(column)[0], options))
    return values


def limited_column(label: str, columns: Sequence[Column]) -> Column | None:
    """The column that a limit is about: `Max ergo points` limits `Ergo points`, and `Ergonomic points` too."""
    words = limited_words(label)

    def is_alike(word: str, other: str) -> bool:
        short, long = sorted((word, other), key=len)
        return (
            short == long
            or (len(short) >= _SHORTEST_STEM and long.startswith(short))
            or {word, other} == {"pts", "points"}
        )

    def covers(these: Sequence[str], those: Sequence[str]) -> bool:
        return all(any(is_alike(word, other) for other in these) for word in those)

    own = {column: limited_words(column.header) for column in columns if column.role in (NOTE, "amount")}
    literal = [column for column in columns if fold(label) == fold(f"Max {column.header} per station")]
    same = [column for column in own if own[column] and "".join(own[column]) == "".join(words)]
    alike = [column for column in own if own[column] and words and covers(own[column], words)]
    unspaced = [
        column for column in own if not column.header.isascii() and len(words) == 1 and fold(column.header) in words[0]
    ]
    found = literal or same or alike or unspaced
    return found[0] if len(found) == 1 else None


def take_limits(mapping: Mapping) -> None:
    """Give the role `amount` to each column that has a limit."""
    columns = [column for _, column in mapping.having(NOTE, "amount", "tool", "crew", "deviation", "move-cost")]
    for value in mapping.values:
        if value.role == "limit" or (not value.role and is_limit(value.label)):
            column = limited_column(value.label, columns)
            value.role, value.of = ("limit", column.header) if column else ("limit", "")
    for column in columns:
        is_limited = any(value.of == column.header for value in mapping.valued("limit") if value.of)
        column.role = "amount" if is_limited else column.role


def settle_values(groups: Sequence[Sequence[Value]], mapping: Mapping, findings: Findings) -> None:
    """Among values that count, each labelled number is read or asked about. `groups` are those that stand together."""
    for start, end in zip(mapping.valued("shift-start"), mapping.valued("shift-end"), strict=False):
        start.role, end.role, end.cell = IGNORE, "shift", f"{text(start.cell)}-{text(end.cell)}"
    is_bulletin = any(phrase(column.header).has("smv") for column in mapping.tasks.columns)
    gives_takt = bool(mapping.valued("hourly-demand") or (mapping.valued(*SHIFTS) and mapping.valued(*DEMANDS)))
    for group in groups:
        counts = any(value.role not in _PASSIVE for value in group)
        for value in group:
            is_at_home = counts or value.grid is mapping.tasks.grid or mentions("SETTING_SHEETS", value.grid.name)
            if value.role.endswith("?"):
                value.role = value.role[:-1] if is_at_home else IGNORE
            elif value.role == "efficiency":
                # An operation bulletin gives the efficiency that its standard minutes are planned with.
                value.role = IGNORE if not gives_takt else "oee" if is_bulletin else ""
            elif value.role in ("remark", "shift-start", "shift-end"):
                value.role = IGNORE
        counts = any(value.role not in _PASSIVE for value in group)
        for value in group:
            is_weighty = phrase(value.label).has(
                "walk", "setup", "efficiency", "oee", "stop", "break", "overload", "takt"
            )
            is_at_home = value.grid is mapping.tasks.grid or mentions("SETTING_SHEETS", value.grid.name)
            if value.role == "limit" and not value.of:
                _ask_for_column(value, mapping, findings)
            elif not value.role and (counts or (is_weighty and (is_at_home or gives_takt))):
                _ask_for_role(value, findings)
            elif value.has_more and value.role not in _PASSIVE and not value.is_given:
                first = Choice("the first", ("--value", f"{value.label}={value.role}"))
                findings.ask(value.place, f"{shown(value.label)} has several numbers", first, ignoring(value.label))
                value.role = ASKED
            value.role = value.role or IGNORE
    mapping.values = [value for value in mapping.values if not is_nothing(text(value.cell)) or value.role == "share"]


def ignoring(name: str) -> Choice:
    return Choice("leave it out", ("--ignore", name))


def _ask_for_role(value: Value, findings: Findings) -> None:
    words = phrase(value.label)
    is_ratio = words.has("efficiency", "oee", "share") or "%" in text(value.cell) + value.label
    roles = ("oee",) if is_ratio else ("stop", "shift", "cycle-time") if value.unit else ("demand", "stations")
    choices = [Choice(role, ("--value", f"{value.label}={role}")) for role in roles]
    cause = f"{shown(value.label)} is {text(value.cell)}, and it is not known what that means for the line"
    findings.ask(value.place, cause, *choices, ignoring(value.label))
    value.role = ASKED


def _ask_for_column(value: Value, mapping: Mapping, findings: Findings) -> None:
    columns = [c for table, c in mapping.having(NOTE) if c.header and any(map(is_figure, table.cells(c)))]
    ignore = ignoring(value.label)
    choices = [Choice(c.header, ("--limit", f"{c.header}={text(value.cell)}", *ignore.flags)) for c in columns[:4]]
    known = f"; numbers are in {some(shown(column.header) for column in columns)}" if columns else ""
    is_about_operators = phrase(ASIDE.sub("", value.label)).has("operators")
    hint = "; --operators limits the operators" if is_about_operators else known
    findings.ask(value.place, f"the limit {shown(value.label)} fits no column of the tasks{hint}", *choices, ignore)
    value.role = ASKED
