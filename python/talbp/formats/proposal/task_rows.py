"""Which rows of their table are tasks.

A row with a time is one, unless it is labelled as a total or as a value. A row in doubt is asked about.
"""

import math
import re
from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from talbp.errors import InputError, some
from talbp.formats.cells.numbers import Numbers
from talbp.formats.cells.references import loose
from talbp.formats.draft import Choice, Findings, shown
from talbp.formats.grids.grid import UNCALCULATED, is_figure, is_timelike, text, texts
from talbp.formats.mapping import ASKED, IGNORE, SAMPLE, Column, Table, Value
from talbp.formats.options import Options
from talbp.formats.proposal.key_columns import CODE, are_codes
from talbp.formats.proposal.values import limited_column, values_in_row
from talbp.formats.words.lexicon import is_nothing
from talbp.formats.words.roles import LINKS, TIME_SOURCES, is_limit, total_label, value_role
from talbp.limits import MAX_TASKS, at_most

_TASK = ""
_NO_ID = "has a time but no id; give it one if it is a task"
_ALSO_NAMES_OF_TASKS = ("stop", "break", "demand", "tool-change", "overload", "sides", "unit")
_INERT = ("remark", "revision")
_ROUNDING = 2e-3  # By which a total may differ from the sum.


class _Row(NamedTuple):
    number: int
    id: str
    name: str
    side: str
    times: tuple[str, ...]
    links: tuple[str, ...]

    @property
    def is_timed(self) -> bool:
        return any(map(is_timelike, self.times))

    @property
    def has_links(self) -> bool:
        return not all(map(_is_void, self.links))


def _is_void(cell: str) -> bool:
    return is_nothing(cell) or not cell.strip("0.,:") or cell == UNCALCULATED


class Sieve:
    """`continued` leads from each row that only goes on with the lists of a task to the row of that task."""

    def __init__(self, table: Table, options: Options, findings: Findings) -> None:
        self.table, self.grid, self.options, self.findings = table, table.grid, options, findings
        ids, names, sides = (self._cells(table.having(role)[:1]) for role in ("id", "name", "side"))
        times, links = self._cells(table.having(*TIME_SOURCES)), self._cells(table.having(*LINKS, "order?"))
        columns = (map("".join, ids), map("".join, names), map("".join, sides), times, links)
        self.rows = list(map(_Row, table.rows, *columns))
        self.has_ids = bool(table.having("id"))
        first_gap = next((at for at, (a, b) in enumerate(pairwise(table.rows), 1) if at > 1 and b > a + 1), SAMPLE)
        self.has_codes = are_codes(row.id for row in self.rows[:first_gap] if row.is_timed)
        self.values: list[Value] = []
        self.continued: dict[int, int] = {}
        self._answers = options.row_roles
        self._tasks: list[_Row] = []
        self._doubts: dict[str, list[_Row]] = defaultdict(list)
        self._is_past_gap = False  # Since the last task.
        self._is_among_values = False

    def _cells(self, columns: list[Column]) -> list[tuple[str, ...]]:
        cells = [texts(self.grid.cells(self.table.rows, column.index)) for column in columns]
        return list(zip(*cells, strict=True)) if cells else [()] * len(self.table.rows)

    def apply(self) -> None:
        """Leave only the tasks in the table, and give them their ids."""
        table, above = self.table, math.inf
        for row in self.rows:
            self._is_past_gap |= row.number > above + 1
            above, answer = row.number, self._answers.get(row.number + 1)
            if reason := self._reason(row) if answer is None else "by --row" if answer == IGNORE else _TASK:
                table.left_out[row.number] = reason
                continue
            self._tasks.append(row)
            self._is_past_gap = self._is_among_values = False
            at_most(len(self._tasks), MAX_TASKS, "tasks")
        self._doubt_summaries()
        tasks = [row for row in self._tasks if row.number not in table.left_out]
        table.rows, table.ids = [row.number for row in tasks], self._ids(tasks)
        for cause, rows in self._doubts.items():
            numbers = ",".join(str(row.number + 1) for row in rows)
            roles = (IGNORE,) if cause == _NO_ID else (IGNORE, "task")
            labels = some((shown(row.id or row.name or row.times[0]) for row in rows), 4)
            choices = (Choice(role, ("--row", f"{numbers}={role}")) for role in roles)
            self.findings.ask(self.grid.place(rows[0].number), f"{labels} {cause}", *choices)

    def _ids(self, tasks: list[_Row]) -> list[str]:
        """Ids lose the end of `4.0` or `4.`. Names give the numbers that they start with, or else count from 1."""
        cells = [row.id if self.has_ids else row.name for row in tasks]
        pattern = re.compile(r"([0-9]+)\.0?" if self.has_ids else r"(?s)([0-9]+) ?[-–.:)] .+")
        if all(map(pattern.fullmatch, cells)):
            return [pattern.sub(r"\1", cell) for cell in cells]
        return cells if self.has_ids else [str(number) for number in range(1, len(cells) + 1)]

    def _doubt(self, row: _Row, cause: str) -> str:
        self._doubts[cause].append(row)
        return ASKED

    def _reason(self, row: _Row) -> str:
        """Why the row is no task."""
        if self.grid.struck and any(
            (row.number, key.index) in self.grid.struck for key in self.table.having("id", "name")
        ):
            return self._doubt(row, "is struck out")
        if row.id and (row.side or row.has_links) and (self._tasks or row.is_timed):
            return _TASK
        is_bare = row.id.isdecimal() and not row.name  # Nothing labels it as a total or a value.
        if is_bare and not self._is_past_gap and row.times[0].isdecimal() and row.times[0][0] != "0":
            return _TASK
        if row.id and self._named and loose(row.id) in self._named:
            return _TASK
        reason = self._as_total(row) or self._as_values(row) or self._as_unused(row)
        return reason or (self._with_time(row) if row.is_timed else self._without_time(row))

    @cached_property
    def _named(self) -> set[str]:
        """All that the lists of tasks might mean."""
        cells = {cell for row in self.rows for cell in row.links if cell != "0"}
        return {loose(part) for cell in cells for signs in ("[,;]", r"[,;\s]") for part in re.split(signs, cell)}

    def _as_total(self, row: _Row) -> str:
        is_idless = self.has_ids and not row.id
        labels = map(text, self.grid.rows[row.number]) if is_idless else (row.id, row.name)
        found = {total_label(label) for label in labels if label and not is_figure(label)}
        if True in found or (is_idless and None in found):
            return "total"
        if None in found and row.is_timed and self._is_sum(row):
            return self._doubt(row, "may be a total")
        is_unlabelled = not (row.id or row.name) and bool(self.table.having("id", "name"))
        return "total" if is_unlabelled and self._amount(row) and self._is_sum(row) else ""

    def _as_values(self, row: _Row) -> str:
        if row.id.isdecimal() or (row.id and row.name and not is_figure(row.name)):
            return ""
        if not (values := values_in_row(self.table, row.number, self.options)):
            return ""
        label, role = values[0].label, values[0].role
        is_unlike_tasks = self.has_codes and not CODE.fullmatch(label)
        if role in _INERT:
            is_value = is_unlike_tasks or self._is_past_gap
        elif role:
            is_value = (
                role not in _ALSO_NAMES_OF_TASKS or bool(values[0].unit) or (is_unlike_tasks and self._is_past_gap)
            )
        else:
            is_value = is_limit(label) and (is_unlike_tasks or bool(limited_column(label, self.table.columns)))
        if not (is_value or (self._is_among_values and not (self.has_codes and CODE.fullmatch(row.id)))):
            return ""
        self._is_among_values = self._is_past_gap
        self.values += values
        return "value"

    def _as_unused(self, row: _Row) -> str:
        """A spare row of a form shows zeros, and perhaps its serial number."""
        if not all(map(_is_void, (*row.times, row.name, *row.links))):
            return ""
        is_serial = row.id.isdecimal() and bool(self.table.having("name")) and bool(self._tasks)
        is_blank = _is_void(row.id) and (row.id != "0" or bool(self._tasks)) and bool(self.table.having("id", "name"))
        return "unused" if is_serial or is_blank else ""

    def _with_time(self, row: _Row) -> str:
        if self.has_ids and not row.id:
            return self._doubt(row, _NO_ID)
        if self._is_past_gap and self._tasks and not (row.id and row.name):
            label_below = (
                self.grid.text(row.number + 1, self.table.columns[0].index) if row is not self.rows[-1] else ""
            )
            is_above_values = value_role(label_below) not in ("", *_INERT, *_ALSO_NAMES_OF_TASKS)
            if is_above_values or (self.has_codes and not CODE.fullmatch(row.id)):
                return self._doubt(row, "has a time, but is unlike the tasks above")
        return _TASK

    def _without_time(self, row: _Row) -> str:
        """A task whose time is missing stays one, so that it is reported."""
        if row.has_links and self._tasks and not (row.id or row.name or any(row.times)):
            self.continued[row.number] = self._tasks[-1].number
            return "goes on with the lists above"
        if self.has_ids and not row.id:
            return _TASK if row.has_links or (row.name and row.side and not self._is_past_gap) else "text"
        follows_task = bool(self._tasks) and not self._is_past_gap
        if self.has_codes and CODE.fullmatch(row.id):
            return _TASK if not self._is_past_gap or any(map(str.isdecimal, row.id)) else "text"
        if self.has_codes:
            is_doubtful = follows_task and any(row.times) and not value_role(row.id)
            return self._doubt(row, "is unlike the tasks above") if is_doubtful else "text"
        if row.has_links or row.side or (follows_task and any(row.times)):
            return _TASK
        is_footnote = self._is_past_gap and row.number > self._last_timed
        return (
            "text" if is_footnote or not (row.id or row.name) else self._doubt(row, "has no time, and may be a heading")
        )

    @cached_property
    def _last_timed(self) -> int:
        return max((row.number for row in self.rows if row.is_timed), default=0)

    @cached_property
    def _numbers(self) -> Numbers:
        return Numbers((cell for row in self.rows for cell in row.times), decimal=self.options.decimal)

    def _amount(self, row: _Row) -> float:
        try:
            return float(sum(self._numbers.duration(cell, "a time").amount for cell in row.times if cell))
        except InputError:
            return 0

    def _is_sum(self, row: _Row) -> bool:
        """Whether its time is that of all tasks above, or of those since the last row that is none."""
        last_other = max(self.table.left_out, default=-1)
        spans = (self._tasks, [task for task in self._tasks if task.number > last_other])
        return any(math.isclose(sum(map(self._amount, span)), self._amount(row), rel_tol=_ROUNDING) for span in spans)

    def _doubt_summaries(self) -> None:
        """In an outline, a row may only sum up those below it. Dotted ids make an outline if the times add up."""
        outline = next((column for column in self.table.columns if column.says("outline")), None)
        numbers = {row: row.id if outline is None else self.grid.text(row.number, outline.index) for row in self._tasks}
        parts = defaultdict(list)
        for row, number in numbers.items():
            parts[number.rpartition(".")[0]].append(row)
        for row, below in pairwise(self._tasks):
            own, next_one = numbers[row], numbers[below]
            if outline is not None and outline.says("level"):
                is_summary = own.isdecimal() and next_one.isdecimal() and float(next_one) > float(own)
            elif own and next_one.startswith(f"{own}."):
                total = sum(map(self._amount, parts[own]))
                is_summary = outline is not None or not self._amount(row) or math.isclose(total, self._amount(row))
            else:
                continue
            if is_summary and row.number + 1 not in self._answers:
                self.table.left_out[row.number] = self._doubt(row, "may only sum up the rows below it")
