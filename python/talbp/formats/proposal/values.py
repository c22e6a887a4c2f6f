"""Labelled values for the whole line, such as the shift, the demand and the limits."""

import re
from collections.abc import Sequence
from itertools import takewhile

from talbp.errors import some
from talbp.formats.cells.numbers import unit_named
from talbp.formats.draft import Choice, Findings, ignoring, shown
from talbp.formats.grids.grid import is_error, is_figure, text
from talbp.formats.mapping import ASKED, IGNORE, NOTE, Column, Mapping, Table, Value
from talbp.formats.options import Options
from talbp.formats.words.lexicon import fold, is_nothing, meaning, mentions, phrase
from talbp.formats.words.roles import DEMANDS, SHIFTS, column_role, is_limit, limited_words, value_role

_WITH_TEXT = ("closed", "revision", "unit")
_PASSIVE = ("", "remark", "revision", "unit", "efficiency", "stations?", "cycle-time?", IGNORE)
"""The roles that do not by themselves show that values for the line stand here."""
_ALSO_OF_TASKS = ("stop", "tool-change", "demand")
_WEIGHTY = ("walk", "setup", "efficiency", "oee", "stop", "break", "overload", "takt")
_IN_UNITS = frozenset({"piece", "per", "shift", "day", "hourly"})
_SHORTEST_STEM = 4
_LONGEST_LABEL = 120


def value_at(table: Table, row: int, column: int, label: str, cell: object, options: Options, unit: str = "") -> Value:
    """`unit` is a cell beside the value that names one."""
    label = label.strip(" :=")
    whole = f"{label} ({unit})" if unit else label
    value = Value(table.grid, row, column, whole if unit == "%" else label, cell, unit=phrase(whole).unit)
    given = options.value_role(value.address) or options.value_role(value.label)
    value.unit = unit_named(given) or value.unit
    value.is_given = bool(given) and not unit_named(given)
    value.role = given if value.is_given else value_role(whole)
    return value


def values_in_row(table: Table, row: int, options: Options) -> list[Value]:
    """Each label with the cell to its right. A unit may stand before or after that."""
    cells = [(column.index, table.grid.text(row, column.index)) for column in table.filled_in(row)]
    values = []
    while cells:
        at, label = cells.pop(0)
        if is_figure(label) or len(label) > _LONGEST_LABEL:
            continue
        if (both := re.fullmatch(r"([^:=]+)[:=]\s*(.+)", label)) and _fits(both[1], both[2]):
            values.append(value_at(table, row, at, both[1], both[2], options))
            continue
        own = list(takewhile(lambda cell: is_figure(cell[1]) or _is_unit(cell[1]), cells))
        figures = [cell for cell in own if is_figure(cell[1])]
        if not figures and cells and _fits(label, cells[0][1]):
            own = figures = cells[:1]
        if figures:
            unit = next((given for column, given in own if (column, given) not in figures), "")
            value = value_at(table, row, figures[0][0], label, table.grid.cell(row, figures[0][0]), options, unit)
            value.has_more = len({given for _, given in figures}) > 1
            values.append(value)
            del cells[: len(own)]
    return values


def _is_unit(cell: str) -> bool:
    words = phrase(cell)
    return cell == "%" or (bool(words.unit or words.has("piece")) and words.concepts <= _IN_UNITS)


def _fits(label: str, given: str) -> bool:
    """Whether the cell can be the value of this label."""
    role = value_role(label.strip(" :="))
    if role in _WITH_TEXT and not is_figure(given):
        return bool(unit_named(given)) if role == "unit" else not value_role(given)
    is_known = role not in _PASSIVE or is_limit(label)
    return is_figure(given) or (is_known and (given[0].isdecimal() or is_error(given)))


def values_in(table: Table, options: Options) -> list[Value]:
    """The values of rows that are no table. Labels may also stand in a row, above their values."""
    grid, rows, values = table.grid, table.all_rows, []
    for row in rows:
        values += (beside := values_in_row(table, row, options))
        below = [column.index for column in table.filled_in(row + 1)] if row + 1 in rows and not beside else []
        if all(is_figure(grid.cell(row + 1, column)) for column in below):
            labels = {column: label for column in below if (label := grid.text(row, column)) and not is_figure(label)}
            values += [value_at(table, row + 1, at, labels[at], grid.cell(row + 1, at), options) for at in labels]
    return values


def values_in_columns(table: Table, options: Options) -> list[Value]:
    """A label may head a column of the tasks, with its value in the first row or in all."""
    values = []
    for column in table.having(NOTE):
        label, cells = column.header, table.texts(column)
        if column.is_given or column_role(label) == NOTE or not any(cells[:1]) or len(set(cells) - {""}) > 1:
            continue
        role, is_alone = value_role(label), len(cells) > 1 and not any(cells[1:])
        if role:
            is_value = role.endswith("?") or (role not in _PASSIVE and (is_alone or role not in _ALSO_OF_TASKS))
        else:
            others = [other for other in table.columns if other is not column]
            is_value = is_limit(label) and (is_alone or bool(limited_column(label, others)))
        if is_value:
            column.role = "value"
            values.append(value_at(table, table.rows[0], column.index, label, table.cells(column)[0], options))
    return values


def limited_column(label: str, columns: Sequence[Column]) -> Column | None:
    """The column that a limit is about: `Max ergo points` limits `Ergo points`, and `Ergonomic points` too."""
    words = limited_words(label)
    own = {column: limited_words(column.header) for column in columns if column.role in (NOTE, "amount")}
    own = {column: others for column, others in own.items() if others and words}
    literal = [column for column in columns if fold(label) == fold(f"Max {column.header} per station")]
    same = [column for column in own if "".join(own[column]) == "".join(words)]
    alike = [column for column in own if all(any(_is_alike(word, other) for other in own[column]) for word in words)]
    akin = [column for column in own if _are_akin(words, own[column])]
    found = literal or same or alike or akin
    return found[0] if len(found) == 1 else None


def _are_akin(words: list[str], others: list[str]) -> bool:
    """Whether they differ only in what they call the measure, as `Ergo points` and `Ergonomic score` do."""
    words, others = ([word for word in each if not meaning("MEASURES", word)] for each in (words, others))
    return 0 < len(words) == len(others) and all(map(_is_alike, words, others))


def _is_alike(word: str, other: str) -> bool:
    short, long = sorted((word, other), key=len)
    is_stem = len(short) >= _SHORTEST_STEM or not short.isascii()
    return short == long or (is_stem and long.startswith(short))


def take_limits(mapping: Mapping) -> None:
    """Give the role `amount` to each column that has a limit."""
    columns = [column for _, column in mapping.having(NOTE, "amount", "tool", "crew", "deviation", "move-cost")]
    for value in mapping.values:
        if value.role == "limit" or (not value.role and is_limit(value.label)):
            value.role = "limit"
            if column := limited_column(value.label, columns):
                value.of, column.role = column.header, "amount"


def settle_values(groups: Sequence[Sequence[Value]], mapping: Mapping, findings: Findings) -> None:
    """Among values that count, each labelled number is read or asked about. `groups` are those that stand together."""
    for start, end in zip(mapping.valued("shift-start"), mapping.valued("shift-end"), strict=False):
        end.role, end.cell = "shift", f"{text(start.cell)}-{text(end.cell)}"
    gives_takt = bool(mapping.valued("hourly-demand") or (mapping.valued(*SHIFTS) and mapping.valued(*DEMANDS)))
    for group in filter(None, groups):
        is_at_home = group[0].grid is mapping.tasks.grid or mentions("SETTING_SHEETS", group[0].grid.name)
        is_meant = is_at_home or any(value.role not in _PASSIVE for value in group)
        for value in group:
            if value.role.endswith("?"):
                value.role = value.role[:-1] if is_meant else IGNORE
            elif value.role == "efficiency":
                # An operation bulletin gives the efficiency that its standard minutes are planned with.
                value.role = IGNORE if not gives_takt else "oee" if mapping.is_bulletin else ""
            elif value.role in ("remark", "shift-start", "shift-end"):
                value.role = IGNORE
        counts = any(value.role not in _PASSIVE for value in group)
        for value in group:
            words = phrase(value.label)
            is_weighty = words.has(*_WEIGHTY) and (is_at_home or gives_takt)
            is_weighty = is_weighty or words.has("hourly") or (bool(value.unit) and words.has("tool", "move"))
            if value.role == "limit" and not value.of:
                _ask_for_column(value, mapping, findings)
            elif not value.role and (counts or is_weighty):
                _ask_for_role(value, findings)
            elif value.has_more and value.role not in _PASSIVE and not value.is_given:
                _ask(value, "has several numbers", [_as(value, value.role)], findings)
            value.role = value.role or IGNORE
    mapping.values = [value for value in mapping.values if not is_nothing(text(value.cell))]


def _as(value: Value, role: str) -> Choice:
    return Choice(role, ("--value", f"{value.label}={role}"))


def _ask(value: Value, cause: str, choices: list[Choice], findings: Findings) -> None:
    findings.ask(value.place, f"{shown(value.label)} {cause}", *choices, ignoring(value.label))
    value.role = ASKED


def _ask_for_role(value: Value, findings: Findings) -> None:
    words = phrase(value.label)
    is_high_share = "%" in value.label + text(value.cell) and re.match(r"[5-9][0-9]\b", text(value.cell))
    if words.has("efficiency", "oee") or is_high_share:
        roles = ["oee"]
    elif words.has("hourly"):
        roles = ["hourly-demand"]
    elif value.unit and words.has("tool", "move", "setup"):
        roles = ["tool-change", "stop"]
    elif value.unit and not words.has("period"):
        roles = ["stop", "shift"]
    else:
        roles = ["stations"] if words.has("station") else [] if words.has("period", "share") else ["demand"]
        roles = ["daily-demand", "shifts"] if words.has("day") else roles
    cause = f"is {text(value.cell)}, and it is not known what that means for the line"
    _ask(value, cause, [_as(value, role) for role in roles], findings)


def _ask_for_column(value: Value, mapping: Mapping, findings: Findings) -> None:
    headers = [column.header for table, column in mapping.having(NOTE) if column.header and table.holds_figures(column)]
    hint = f"; numbers are in {some(map(shown, headers))}" if headers else ""
    if phrase(value.label).has("operators"):
        headers, hint = [], "; --operators limits the operators"
    ignore = ignoring(value.label).flags
    choices = [Choice(header, ("--limit", f"{header}={text(value.cell)}", *ignore)) for header in headers[:4]]
    _ask(value, f"is a limit that fits no column of the tasks{hint}", choices, findings)
