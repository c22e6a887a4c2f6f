"""Which columns hold the ids, the names and the operations of the tasks."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from talbp.errors import InputError, some
from talbp.formats.cells.references import References
from talbp.formats.draft import Findings, shown
from talbp.formats.grids.grid import is_timelike
from talbp.formats.mapping import ASKED, NOTE, Column, Table, column_choice
from talbp.formats.words.lexicon import phrase
from talbp.formats.words.roles import KEYS, TIME_SOURCES, column_role, total_label

CODE = re.compile(r"\S{1,2}|[A-Z]{3}|(?=.*[0-9])\S{1,30}(?: \S{1,6})?")
"""An id such as `B`, `10` or `FRM-010`, unlike a name."""

_SHARE = re.compile(r"[0-9.,]+ ?%")
_ROWS_JUDGED = 3000
_FEW_TASKS = 10
_LARGEST_OPERATION = 12  # On average. Larger groups under a vague header may be sections of the line.
_BY_NAMES, _BY_NUMBERS, _BY_CODES = range(3)


def are_codes(cells: Iterable[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return sum(bool(CODE.fullmatch(cell)) for cell in filled) > len(filled) / 2


def settle_keys(table: Table, links: Sequence[Any], findings: Findings) -> bool:
    """Give the roles `id`, `name` and `operation`. `links` are cells that name tasks. False if the ids are in doubt."""
    for column in table.having("name", "label"):
        cells = table.sample(column)
        if not column.is_given and 2 * sum(bool(_SHARE.fullmatch(cell)) for cell in cells) > len(cells):
            column.role = NOTE  # `Activity` may be the rating of a time study.
    keys = _Keys(table, links)
    given = [column for column in table.having("id") if column.is_given]
    if len(given) > 1:
        raise InputError(f"{some(shown(column.name) for column in given)} cannot both hold the ids", place="--column")
    best = given or keys.best_ids()
    if len(best) > 1:
        cause = f"the lists of tasks may name them by {' or by '.join(shown(column.name) for column in best)}"
        findings.ask(table.place, cause, *(column_choice(column, "id") for column in best))
        return False
    for column in table.having("id", "number"):
        is_rank = table.holds_figures(column) and column not in best and not column.says("operation")
        if is_rank and keys.restarts(column) and table.having("station") and not table.having("sequence"):
            column.role = "sequence"
        else:
            column.role = "label" if column.says("task", "operation") else NOTE
    for column in best:
        column.role = "id"
    for column in table.having("name", "label", "from", NOTE):
        is_worded = column.says("task", "operation") and (column.role != NOTE or _is_about_work(column))
        if is_worded and not column.is_given and not table.having("operation"):
            keys.try_as_operations(column, findings)
    name = keys.best_names()
    for column in table.having("name", "label"):
        column.role = NOTE
    if name is not None:
        name.role = "name"
    return True


def _is_about_work(column: Column) -> bool:
    """`Main task` or `Parent operation`, unlike `Task type`."""
    words = phrase(column.header)
    return words.concepts <= {"task", "operation", "from", "name"} and column_role(column.header) != NOTE


class _Keys:
    """Judges the columns by their cells in the rows that are plainly tasks."""

    def __init__(self, table: Table, links: Sequence[Any]) -> None:
        self.table, self.links = table, links
        times, keys = table.having(*TIME_SOURCES), table.having(*KEYS)
        self.first_time = min(column.index for column in times)

        def is_task(row: int) -> bool:
            labels = [table.grid.text(row, key.index) for key in keys]
            is_timed = any(is_timelike(table.grid.cell(row, column.index)) for column in times)
            return is_timed and (any(labels) or not keys) and not any(map(total_label, labels))

        first_rows = table.rows[:_ROWS_JUDGED]
        judged = replace(table, rows=list(filter(is_task, first_rows)) or first_rows)
        self.cells = {column: judged.texts(column) for column in table.columns}
        self.count = len(judged.rows)

    def _filled(self, column: Column) -> list[str]:
        return [cell for cell in self.cells[column] if cell]

    def _is_unique(self, column: Column) -> bool:
        return len(set(self._filled(column))) == len(self._filled(column))

    def restarts(self, column: Column) -> bool:
        """Whether its numbers start anew, as those of each operator's steps do."""
        runs = [cell for cell, _ in groupby(self._filled(column))]
        return len(set(runs)) < len(runs) and 2 * len(runs) > len(self._filled(column))

    def _fit(self, ids: Iterable[str]) -> int:
        """How many of the links name tasks by these ids."""
        references = References(dict.fromkeys(ids, ""))
        return sum(bool(references.known(cell)) for cell in self.links)

    def _preference(self, column: Column) -> int:
        if column.role == "number":
            return _BY_NUMBERS
        return _BY_CODES if column.role == "id" or are_codes(self.cells[column]) else _BY_NAMES

    def best_ids(self) -> list[Column]:
        """The column of the ids, or two that the links fit alike. With none, the tasks count from 1."""
        filled = [column for column in self.table.columns if 2 * len(self._filled(column)) >= max(self.count, 1)]
        keys = [column for column in filled if column.role in ("id", "number", "label")]
        # Names and serial numbers may repeat. Repeated ids are a fault, which is left to be reported.
        keys = list(filter(self._is_unique, keys)) or [
            key for key in keys if self._preference(key) == _BY_CODES or self.links
        ]
        ranks = {key: (self._fit(self.cells[key]), self._preference(key)) for key in keys}
        best = max(ranks, key=ranks.__getitem__, default=None)
        fit, preference = (0, _BY_NAMES) if best is None else ranks[best]
        if 2 * fit < len(self.links):
            unnamed = [column for column in filled if column.role in (NOTE, "sequence", "side?")]
            unnamed = [c for c in unnamed if c.index < self.first_time or not self.table.holds_figures(c)]
            unnamed += [c for c in self.table.having("station") if not (c.is_given or self.table.holds_figures(c))]
            fitting = [column for column in unnamed if 2 * self._fit(self.cells[column]) > len(self.links)]
            if found := list(filter(self._is_unique, fitting)):
                return found[:2]
            if preference == _BY_NAMES and self._fit(map(str, range(1, len(self.table.rows) + 1))) > fit:
                return []
        if best is None:
            return []
        others = (key for key in keys if self.cells[key] != self.cells[best] and 0 < ranks[key][0] == fit)
        return [best, *[key for key in others if ranks[key] == ranks[best] or key.says("outline")][:1]]

    def try_as_operations(self, column: Column, findings: Findings) -> None:
        """Values that repeat in runs are operations, if something else tells the tasks apart."""
        filled = self._filled(column)
        runs, distinct = [name for name, _ in groupby(self.cells[column]) if name], len(set(filled))
        has_names = any(len(set(self._filled(other))) > len(runs) for other in self.table.having("name", "label"))
        repeats = distinct < len(filled) if has_names else 3 * distinct <= 2 * len(filled)
        is_plausible = column.says("operation") or len(filled) <= _LARGEST_OPERATION * distinct
        if filled and repeats and len(runs) == distinct and is_plausible and (has_names or self.table.having("id")):
            column.role = "operation"
        elif filled and has_names and column.says("operation") and (repeats or 2 * len(filled) <= self.count):
            column.role = ASKED
            choices = [column_choice(column, role) for role in ("operation" if repeats else "operation-heading", NOTE)]
            cause = f"{shown(column.header)} may name operations, whose tasks one operator does in a row"
            findings.ask(self.table.place_of(column), cause, *choices)

    def _describes(self, column: Column) -> bool:
        """Whether each task has a few words of its own in it."""
        cells = self.cells[column]
        worded = {cell for cell in cells if re.search(r"[^\W\d]{2} [^\W\d]{2}", cell)}
        is_free = not column.is_given and column_role(column.header) != NOTE
        return is_free and all(cells) and len(worded) > max(_FEW_TASKS, 0.8 * len(cells))

    def best_names(self) -> Column | None:
        """Names need no header if they stand before the times."""
        headless = [
            column for column in self.table.having(NOTE) if not column.header and column.index < self.first_time
        ]
        columns = self.table.having("name", "label") or [c for c in headless if not are_codes(self.cells[c])]
        if all(are_codes(self.cells[column]) for column in columns):
            columns += list(filter(self._describes, self.table.having(NOTE)))[:1]

        def rank(column: Column) -> tuple[bool, ...]:
            return column.is_given, column.role == "name", not are_codes(self.cells[column])

        return max(filter(self._filled, columns), key=rank, default=None)
