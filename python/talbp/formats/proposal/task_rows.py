"""Which column names the tasks, and which rows of their table are tasks."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any

from talbp.errors import InputError, some
from talbp.formats.cells.numbers import Numbers
from talbp.formats.cells.references import References, loose
from talbp.formats.draft import Choice, Findings, shown
from talbp.formats.grids.grid import UNCALCULATED, is_figure, is_timelike, text
from talbp.formats.mapping import ASKED, IGNORE, NOTE, Column, Table, Value, column_choice
from talbp.formats.options import Options
from talbp.formats.proposal.task_table import TIME_SOURCES
from talbp.formats.proposal.values import limited_column, values_in_row
from talbp.formats.words.lexicon import is_nothing, phrase
from talbp.formats.words.roles import KEYS, LINKS, is_limit, total_label, value_role
from talbp.limits import MAX_TASKS, at_most

_SAMPLE = 300
_CODE = re.compile(r"\S{1,2}|[A-Z]{3}|(?=.*[0-9])\S{1,30}(?: \S{1,6})?")
_LARGEST_OPERATION = 12  # On average. Larger groups under a vague header may be sections of the line.
# A task may be called `Cleaning` or `Tool change`.
_ALSO_TASK_NAMES = ("stop", "break", "demand", "tool-change", "overload", "remark", "revision", "unit", "sides")


def are_codes(cells: Iterable[str]) -> bool:
    """Whether most of these are ids such as `10` or `FRM-010`, rather than names."""
    filled = [cell for cell in cells if cell]
    return bool(filled) and sum(bool(_CODE.fullmatch(cell)) for cell in filled) > len(filled) / 2


def settle_keys(table: Table, links: Sequence[Any], findings: Findings) -> bool:
    """Give the roles `id` and `name`. `links` are cells that name tasks. False if the ids are in doubt."""
    times = table.having(*TIME_SOURCES)
    keys = table.having(*KEYS)
    rows = [row for row in table.rows if any(is_timelike(table.grid.cell(row, column.index)) for column in times)]
    rows = [row for row in rows if not any(map(_is_total, (table.grid.text(row, key.index) for key in keys)))] or rows
    rows = [row for row in rows if any(table.grid.text(row, key.index) for key in keys)] or rows
    cells = {column: list(map(text, table.grid.cells(rows, column.index))) for column in table.columns}
    given = [column for column in table.having("id") if column.is_given]
    if len(given) > 1:
        raise InputError(f"{some(shown(column.name) for column in given)} cannot both hold the ids")
    best = given or _best_keys(table, cells, [cell for cell in links if not is_nothing(text(cell))][:_SAMPLE])
    if len(best) > 1:
        cause = f"the lists of tasks may name them by {' or by '.join(shown(column.name) for column in best)}"
        findings.ask(table.place, cause, *(column_choice(column, "id") for column in best))
        return False
    for column in keys:
        if column not in best and column.role != "name" and not column.is_given:
            column.role = "label" if column.role == "label" or phrase(column.header).has("task", "operation") else NOTE
    for column in best:
        column.role = "id"
    _settle_names(table, cells, findings)
    return True


def _is_total(label: str) -> bool:
    return bool(label) and not label[0].isdecimal() and bool(total_label(label))


def _best_keys(table: Table, cells: dict[Column, list[str]], links: list[Any]) -> list[Column]:
    """The column of the ids, or two that the links fit alike. With none, the tasks count from 1."""

    def is_unique(column: Column) -> bool:
        filled = [cell for cell in cells[column] if cell]
        return len(set(filled)) == len(filled)

    def fit(ids: Iterable[str]) -> int:
        references = References(dict.fromkeys(ids, ""))
        return sum(bool(references.known(cell)) for cell in links)

    def preference(column: Column) -> int:
        is_code = column.role == "label" and are_codes(cells[column])
        return 3 if column.role == "id" or is_code else 2 if column.role == "number" else 1

    filled = [column for column in table.columns if 2 * cells[column].count("") <= len(cells[column])]
    keys = [column for column in filled if column.role in KEYS[:-1] and any(cells[column])]
    # Names and serial numbers may repeat. Repeated ids are a fault, which is left to be reported.
    keys = list(filter(is_unique, keys)) or [column for column in keys if preference(column) == 3 or links]
    ranks = {column: (fit(cells[column]), preference(column)) for column in keys}
    best = max(ranks, key=ranks.__getitem__, default=None)
    best_fit = 0 if best is None else ranks[best][0]
    if 2 * best_fit < len(links):
        first_time = min(column.index for column in table.having(*TIME_SOURCES))
        unnamed = (column for column in filled if column.role in (NOTE, "sequence") and column.index < first_time)
        if found := [
            column for column in unnamed if is_unique(column) and fit(cells[column]) > max(best_fit, len(links) / 2)
        ]:
            return found[:2]
        counted = map(str, range(1, len(table.rows) + 1))
        if best is not None and ranks[best][1] == 1 and (fit(counted) > best_fit or not is_unique(best)):
            return []
    if best is None:
        return []
    alike = [column for column in keys if column is not best and 0 < ranks[column][0] == best_fit]
    rivals = [column for column in alike if ranks[column] == ranks[best] or phrase(column.header).has("outline")]
    return [best, *[column for column in rivals if cells[column] != cells[best]][:1]]


def _settle_names(table: Table, cells: dict[Column, list[str]], findings: Findings) -> None:
    """Of the columns that name a task or an operation, one whose values come in runs holds the operations."""
    columns = [column for column in table.having("name", "label") if not column.is_given]
    runs = {column: [name for name, _ in groupby(cells[column]) if name] for column in columns}
    for column in columns:
        filled = len(cells[column]) - cells[column].count("")
        has_other_names = any(other is not column and len(runs[other]) > len(runs[column]) for other in columns)
        distinct = len(set(runs[column]))
        is_operation = phrase(column.header).has("operation")
        if not phrase(column.header).has("task", "operation") or not distinct or table.having("operation"):
            continue
        is_grouped = distinct == len(runs[column]) and (
            distinct < filled if has_other_names else 3 * distinct <= 2 * filled
        )
        if (
            is_grouped
            and (has_other_names or table.having("id"))
            and (is_operation or filled <= _LARGEST_OPERATION * distinct)
        ):
            column.role = "operation"
        elif is_operation and has_other_names and (distinct < filled or 2 * filled <= len(cells[column])):
            column.role = ASKED
            role = "operation" if distinct < filled else "operation-heading"
            cause = f"{shown(column.header)} may name operations, whose tasks one operator does in a row"
            findings.ask(table.place_of(column), cause, column_choice(column, role), column_choice(column, NOTE))
    names = [column for column in table.having("name", "label") if any(cells[column])]
    if not names:
        first_time = min(column.index for column in table.having(*TIME_SOURCES))
        names = [c for c in table.having(NOTE) if not c.header and c.index < first_time and not are_codes(cells[c])]
    name = max(
        names, key=lambda column: (column.is_given, column.role == "name", not are_codes(cells[column])), default=None
    )
    for column in table.having("name", "label", "number"):
        column.role = NOTE
    if name is not None:
        name.role = "name"


def _ids(cells: list[str], are_ids: bool) -> list[str]:
    """Ids lose the end of `4.0` or `4.`. Names give the numbers that they start with, or else count from 1."""
    numbers = [re.fullmatch(r"([0-9]+)\.0?" if are_ids else r"(?s)([0-9]+) ?[-–.:)] .+", cell) for cell in cells]
    if all(numbers):
        return [match[1] for match in numbers if match]
    return cells if are_ids else [str(number) for number in range(1, len(cells) + 1)]


class Sieve:
    """A row with a time is a task, unless it is labelled as a total or a value. A row in doubt is asked about."""

    def __init__(self, table: Table, options: Options, findings: Findings) -> None:
        self.table, self.grid, self.findings = table, table.grid, findings
        self.answers = options.row_roles
        self.options = options
        self.rows = table.rows
        self.ids = self._texts("id")
        self.names = self._texts("name")
        self.has_ids = bool(table.having("id"))
        self.has_codes = are_codes(self.ids[:_SAMPLE])
        self.time_cells = list(zip(*map(table.texts, table.having(*TIME_SOURCES)), strict=True))
        lists = [self.grid.cells(self.rows, column.index) for column in table.having(*LINKS, "order?")]
        self.links = [[text(cell) for cell in cells if cell != ""] for cells in zip(*lists, strict=True)] or [[]] * len(
            self.rows
        )
        self.sides = self._texts("side")
        self.values: list[Value] = []
        self.continued: dict[int, int] = {}  # A row that only goes on with the lists of a task, and that task's row.
        self._doubts: dict[str, list[int]] = defaultdict(list)
        self._tasks: list[int] = []  # As indexes into the lists above.
        self._is_past_gap = False
        self._is_among_values = False

    def _texts(self, role: str) -> list[str]:
        column = self.table.column(role)
        return [""] * len(self.rows) if column is None else list(map(text, self.grid.cells(self.rows, column.index)))

    def apply(self) -> None:
        table = self.table
        for at, row in enumerate(self.rows):
            self._is_past_gap |= at > 0 and row > self.rows[at - 1] + 1
            answered = self.answers.get(row + 1)
            reason = {"task": "", IGNORE: "by --row"}[answered] if answered else self._reason(at)
            if reason:
                table.left_out[row] = reason
                continue
            self._tasks.append(at)
            self._is_past_gap = self._is_among_values = False
            at_most(len(self._tasks), MAX_TASKS, "tasks")
        self._doubt_summaries()
        table.rows = [self.rows[at] for at in self._tasks]
        table.ids = _ids([(self.ids if self.has_ids else self.names)[at] for at in self._tasks], self.has_ids)
        for cause, doubtful in self._doubts.items():
            numbers = ",".join(str(self.rows[at] + 1) for at in doubtful)
            labels = some((shown(self._label(at)) for at in doubtful), 4)
            choices = [Choice(role, ("--row", f"{numbers}={role}")) for role in (IGNORE, "task")]
            self.findings.ask(
                self.grid.place(self.rows[doubtful[0]]), f"{labels} {cause}", *choices[: 1 if "no id" in cause else 2]
            )

    def _label(self, at: int) -> str:
        return self.ids[at] or self.names[at] or next(filter(None, map(text, self.grid.rows[self.rows[at]])))

    def _doubt(self, at: int, cause: str) -> str:
        self._doubts[cause].append(at)
        return ASKED

    def _reason(self, at: int) -> str:
        """Why the row is no task, or the empty text if it is one."""
        task, name = self.ids[at], self.names[at]
        has_links = any(not is_nothing(cell) and cell != "0" for cell in self.links[at])
        if self.grid.struck and any(
            (self.rows[at], key.index) in self.grid.struck for key in self.table.having("id", "name")
        ):
            return self._doubt(at, "is struck out")
        is_timed = any(map(is_timelike, self.time_cells[at]))
        if task and (has_links or self.sides[at]) and (is_timed or self._tasks):
            return ""
        if task and loose(task) in self._named:
            return ""
        if self._is_unused(at):
            return "unused"
        if reason := self._as_values(at) or self._as_total(at, is_timed):
            return reason
        if is_timed:
            return self._timed_reason(at)
        if has_links and not task and not name and self._tasks and not any(self.time_cells[at]):
            self.continued[self.rows[at]] = self.rows[self._tasks[-1]]
            return "goes on with the lists above"
        if self.has_ids and not task:
            return "" if has_links or (name and self.sides[at] and not self._is_past_gap) else "text"
        if self.has_codes:
            is_like_ids = _CODE.fullmatch(task) and (not self._is_past_gap or any(map(str.isdecimal, task)))
            if (
                not is_like_ids
                and self._tasks
                and any(self.time_cells[at])
                and not (self._is_past_gap or value_role(task))
            ):
                return self._doubt(at, "is unlike the tasks above")
            return "" if is_like_ids else "text"
        if has_links or self.sides[at] or (any(self.time_cells[at]) and self._tasks and not self._is_past_gap):
            return ""
        is_footnote = self._is_past_gap and not any(is_figure(cell) for cells in self.time_cells[at:] for cell in cells)
        return "text" if is_footnote or not (task or name) else self._doubt(at, "has no time, and may be a heading")

    def _timed_reason(self, at: int) -> str:
        task = self.ids[at]
        if not (task or self.names[at]) and self.table.having("id", "name") and self._is_sum(at):
            return "total"
        if self.has_ids and not task:
            return self._doubt(at, "has a time but no id; give it one if it is a task")
        is_odd = self.has_codes and not _CODE.fullmatch(task) and not self.names[at]
        if is_odd and (self._is_past_gap or is_limit(task)):
            return self._doubt(at, "has a time, but is unlike the tasks above")
        return ""

    @cached_property
    def _named(self) -> set[str]:
        """All that the lists of tasks might mean."""
        cells = {cell for links in self.links for cell in links}
        return {loose(part) for cell in cells for signs in ("[,;]", r"[,;\s]") for part in re.split(signs, cell)} - {
            "0"
        }

    def _is_unused(self, at: int) -> bool:
        """A spare row of a form shows zeros, and perhaps its serial number."""

        def is_void(cell: str) -> bool:
            return is_nothing(cell) or not cell.strip("0.,:") or cell == UNCALCULATED

        task = self.ids[at]
        is_serial = task.isdecimal() and bool(self.table.having("name")) and any(self.names)
        return (
            is_void(self.names[at])
            and all(map(is_void, self.time_cells[at]))
            and (is_void(task) and task != "0" or (is_serial and (task != "0" or bool(self._tasks))))
            and not any(self.links[at] and not is_void(cell) for cell in self.links[at])
            and bool(self.has_ids or self.table.having("name"))
            and not self._row_values(at)
        )

    def _row_values(self, at: int) -> list[Value]:
        return values_in_row(self.table, self.rows[at], self.options)

    def _as_values(self, at: int) -> str:
        task = self.ids[at]
        if task and self.has_codes and _CODE.fullmatch(task) and not value_role(task):
            return ""
        values = self._row_values(at)
        if not values:
            return ""
        first = values[0]
        is_plain = first.role not in _ALSO_TASK_NAMES or first.unit or self.has_codes
        is_known = (
            first.role and is_plain or (is_limit(first.label) and limited_column(first.label, self.table.columns))
        )
        if not (is_known or self._is_among_values or (is_limit(first.label) and self.has_codes and self._is_past_gap)):
            return ""
        self._is_among_values = self._is_past_gap
        self.values += values
        return "value"

    def _as_total(self, at: int, is_timed: bool) -> str:
        is_named = bool(self.ids[at] or not self.has_ids)
        labels = (self.ids[at], self.names[at]) if is_named else map(text, self.grid.rows[self.rows[at]])
        found = {total_label(label) for label in labels if label and not is_figure(label)}
        if not is_named and self.has_ids:
            return "total" if found - {False} else ""
        if True in found or (found == {False} and not self._label(at)):
            return "total"
        return self._doubt(at, "may be a total") if None in found and is_timed and self._is_sum(at) else ""

    @cached_property
    def _amounts(self) -> list[float]:
        numbers = Numbers((cell for cells in self.time_cells for cell in cells), decimal=self.options.decimal)

        def amount(cell: str) -> float:
            try:
                return float(numbers.duration(cell, "a time").amount)
            except InputError:
                return 0

        return [sum(map(amount, cells)) for cells in self.time_cells]

    def _is_sum(self, at: int) -> bool:
        """Whether its time is that of all tasks above, or of those since the last row that is none."""
        last_other = next((index for index in range(at - 1, -1, -1) if self.rows[index] in self.table.left_out), -1)
        spans = (self._tasks, [task for task in self._tasks if task > last_other])
        sums = (sum(self._amounts[task] for task in span) for span in spans if span)
        return any(math.isclose(total, self._amounts[at], rel_tol=2e-3) for total in sums)

    def _doubt_summaries(self) -> None:
        """In an outline, a row may only sum up those below it."""
        levels = next(
            (
                c
                for c in self.table.columns
                if phrase(c.header).has("level") and c.role == NOTE and phrase(c.header).has("outline")
            ),
            None,
        )
        outline = next((c for c in self.table.columns if phrase(c.header).has("outline") and c is not levels), None)
        numbers = self.ids if outline is None else list(map(text, self.grid.cells(self.rows, outline.index)))
        depths = [] if levels is None else list(map(text, self.grid.cells(self.rows, levels.index)))
        for place, at in enumerate(self._tasks[:-1]):
            below = self._tasks[place + 1]
            if depths:
                is_summary = (
                    depths[at].isdecimal() and depths[below].isdecimal() and int(depths[below]) > int(depths[at])
                )
            elif is_summary := bool(numbers[at]) and numbers[below].startswith(f"{numbers[at]}."):
                parts = [task for task in self._tasks[place:] if numbers[task].rpartition(".")[0] == numbers[at]]
                total = sum(self._amounts[task] for task in parts)
                is_summary = outline is not None or not self._amounts[at] or math.isclose(total, self._amounts[at])
            if is_summary and self.rows[at] + 1 not in self.answers:
                self.table.left_out[self.rows[at]] = self._doubt(at, "may only sum up the rows below it")
        self._tasks = [at for at in self._tasks if self.rows[at] not in self.table.left_out]
