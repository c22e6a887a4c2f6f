"""The cells of the task table as tasks, arcs and restrictions."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from talbp.errors import InputError, some
from talbp.formats.arcs import arc_tables
from talbp.formats.arcs.matrix import Matrix, read_matrix
from talbp.formats.columns.headers import Table
from talbp.formats.columns.links import read_links
from talbp.formats.columns.references import References
from talbp.formats.columns.time_column import TaskTimes, time_columns
from talbp.formats.columns.times import amount
from talbp.formats.draft import Draft, shown
from talbp.formats.options import Options
from talbp.formats.plant.entries import Entry, labelled
from talbp.formats.plant.models import Models, shared_time
from talbp.formats.plant.moves import answer
from talbp.formats.sheets.sheet import MAX_CELLS, Sheet, text
from talbp.formats.table.link_columns import direct_loose_links, drop_false_links, pair_column
from talbp.formats.table.ragged_rows import check_widths, spread_lists
from talbp.formats.table.settings import in_columns, take_margin
from talbp.formats.table.side_column import read_sides
from talbp.formats.table.sieve import Sieve
from talbp.formats.table.task_rows import body, continuations, key_columns, numbered_names, references_in
from talbp.formats.words.roles import KEYS, LINKS, SETTINGS
from talbp.limits import MAX_TASKS, at_most
from talbp.model.line import Task
from talbp.model.models import Model
from talbp.model.restrictions import Side

_WIDEST = 200


class TaskTable:
    """Reads one table into a draft. `named` holds ids that other sheets refer to."""

    def __init__(
        self, table: Table, options: Options, draft: Draft, named: Iterable[str], models: Models | None
    ) -> None:
        self.table, self.sheet, self.options, self.draft = table, table.sheet, options, draft
        table.fill_merged()
        self.models = models
        timed = models.columns if models else time_columns(table, options)
        if models and (shared := shared_time(table, models)) is not None:
            timed = [shared]
            draft.notes.append(f"the models' columns say how often each needs the time in {table.title(shared)}")
        for column in (*timed, *(models.columns if models else ())):
            table.roles[column] = "time"
        self.time = timed[0]
        self.margin = take_margin(table)
        self.body, self.arcs_below = body(table, self.time)
        self.width = max(len(self.sheet.rows[row]) for row in (table.top, *self.body))
        at_most(self.width * len(self.body), 2 * MAX_CELLS, "cells")
        table.roles += [None] * (self.width - len(table.roles))
        self.beside = self._arcs_beside()
        self.pairs = None if self.beside else pair_column(table, self.body)
        if self.pairs is not None:
            table.roles[self.pairs] = "arcs"
        named = {*named, *references_in(table, self.body, table.columns(*LINKS))} - {""}
        self.key, self.name = key_columns(table, self.body, named, draft)
        self.continued = {} if self.beside else continuations(table, self.body)
        rows = [row for row in self.body if row not in self.continued]
        if self.beside or self.pairs is not None:
            used = [column for column in (self.key, self.name, self.time) if column is not None]
            rows = [row for row in rows if any(text(self.sheet.cell(row, column)) for column in used)]
        self.sieve = Sieve(table, rows, self.name if self.key is None else self.key, timed, named)
        self.rows = self.sieve.tasks(draft)
        if not self.rows:
            raise InputError(f"there are no tasks under the header in {self.sheet.place(table.top)}")
        at_most(len(self.rows), MAX_TASKS, "tasks")
        self.times = TaskTimes(table, self.rows, timed, options, draft)
        if len(timed) > 1 and not models:
            draft.notes.append(f"each time is the sum of {some(map(table.title, timed))}")
        self.used = {self.key: "id", self.name: "name"}
        self.used.update(self.times.used.items())
        if models:
            self.used |= {column: f"model {name}" for column, name in zip(models.columns, models.names, strict=True)}
        draft.unit = self.times.unit_word
        self.ids, names = self._ids_and_names()
        self._read_tasks(names)
        self.references = References(draft.tasks, draft)

    def _arcs_beside(self) -> tuple[int, int] | None:
        """The two columns of a list of arcs that shares its rows with the tasks."""
        ends = arc_tables.two_ends(self.table)
        if ends is None or not arc_tables.is_arc_list(self.table, self.body, ends):
            return None
        for column in ends:
            self.table.roles[column] = "arcs"
        return ends

    def _ids_and_names(self) -> tuple[list[str], list[str]]:
        names = [""] * len(self.rows) if self.name is None else self.sheet.texts(self.rows, self.name)
        if self.key is None:
            if numbered := numbered_names(names):
                self.draft.notes.append("the ids are the numbers before the names")
                return numbered
            self.draft.notes.append("no id column, so the tasks are numbered from 1")
            return [str(number) for number in range(1, len(self.rows) + 1)], names
        ids = self.sheet.texts(self.rows, self.key)
        # Data frames write whole numbers as `4.0`, and people number a list `4.`
        if all(re.fullmatch(r"[0-9]+\.0?", task) for task in ids):
            ids = [task.partition(".")[0] for task in ids]
        return ids, names

    def _read_tasks(self, names: list[str]) -> None:
        sheet, draft = self.sheet, self.draft
        seen: dict[str, int] = {}
        by_task = {}
        for at, (row, task, name, side) in enumerate(zip(self.rows, self.ids, names, self._sides(), strict=True)):
            times = self.times.read(at, task or shown(name))
            if self.models and self.time not in self.models.columns:
                times = [Fraction(str(times[0])) * self._count(row, column, task) for column in self.models.columns]
            by_task[task] = times
            time: Any = times[0] if len(times) == 1 or self.models else sum(Fraction(str(part)) for part in times)
            if not task or re.fullmatch(r"#[A-Z/0 ]{3,}[!?]?", task):
                draft.fault(sheet.place(row, self.key), f"the task's id is {task or 'missing'}")
            elif seen.setdefault(task, row) != row:
                number = "." in task and type(sheet.cell(row, self.key or 0)) is float
                hint = "; stored as numbers, 1.1 and 1.10 are the same, so format the ids as text" if number else ""
                first = sheet.place(seen[task]).rpartition(", ")[2]
                draft.fault(sheet.place(row, self.key), f"task {task} is listed twice, first in {first}{hint}")
            else:
                draft.tasks.append(Task(task, time, side, name))
        for at, (name, share) in enumerate(
            zip(self.models.names, self.models.shares, strict=True) if self.models else ()
        ):
            own: dict[str, Any] = {task: times[at] for task, times in by_task.items()}
            draft.models.append(Model(name, float(share), own))

    def _count(self, row: int, column: int, task: str) -> Fraction:
        cell = self.sheet.cell(row, column)
        if (is_marked := answer(text(cell))) is not None:
            return Fraction(is_marked)
        with self.draft.at(self.sheet.place(row, column)):
            return amount(cell, f"the count of task {task}", self.times.mark)
        return Fraction(0)

    def _sides(self) -> list[Side]:
        columns, sides = read_sides(self.table, self.rows, self.ids, self.unnamed, self.draft)
        self.used |= dict.fromkeys(columns, "side")
        return sides

    def unnamed(self) -> list[int]:
        """The columns that hold something, but have no role yet."""
        width, roles = min(self.width, _WIDEST), self.table.roles
        idle = (None, "from", "to", "pairs", "label?", "rule?")
        return [
            c for c in range(width) if roles[c] in idle and c not in self.used and self.sheet.is_filled(self.rows, c)
        ]

    def spare(self) -> list[int]:
        """The columns with a header that are not read as anything, and so may hold a limited amount or a value."""
        idle = (None, "other", "time", "time?", "label?", "side?", "rule?", "tool", *KEYS)
        headed = [column for column, header in enumerate(self.table.headers[:_WIDEST]) if header]
        return [column for column in headed if column not in self.used and self.table.roles[column] in idle]

    def read_relations(self) -> bool:
        """Read arcs and restrictions, and say whether the table has a place for arcs."""
        table, draft = self.table, self.draft
        has_matrix = self._read_matrix()
        drop_false_links(table, self.rows)
        direct_loose_links(table, self.rows, self.references, draft)
        spread_lists(table, self.rows, self.references, draft)
        check_widths(table, self.rows, self.ids, draft)
        self._read_lists()
        return self._read_other_arcs() or has_matrix or bool(table.columns("predecessors", "successors"))

    def _read_lists(self) -> None:
        owners = dict(zip(self.rows, self.ids, strict=True))
        for row, above in self.continued.items():
            if above in owners:
                owners[row] = owners[above]
                self.draft.notes.append("rows without id and time continue the lists of the task above")
            else:
                self.draft.fault(self.sheet.place(row), "the task's id and time are missing")
        read_links(self.table, list(owners), list(owners.values()), self.references, self.draft)

    def _read_other_arcs(self) -> bool:
        """Those above, beside and below the tasks."""
        table, draft = self.table, self.draft
        above_tasks = Sheet(self.sheet.rows[: table.top], self.sheet.name)
        if (links := arc_tables.find_links(above_tasks)) and arc_tables.two_ends(links) and not draft.arcs:
            how = arc_tables.read_sheet(above_tasks, self.references, draft, "arcs")
            draft.notes.append(f"arcs from above the tasks ({how})")
        if self.beside:
            arc_tables.read_pairs(self.sheet, self.body, self.beside, self.references, draft, "arcs")
            draft.notes.append(f"arcs from {table.title(self.beside[0])} to {table.title(self.beside[1])}")
        if self.pairs is not None:
            how = arc_tables.read_sheet(self.sheet.only(self.body, [self.pairs]), self.references, draft, "arcs")
            draft.notes.append(f"arcs from {table.title(self.pairs)} ({how})")
            if not how:
                draft.fault(self.sheet.place(self.body[0], self.pairs), "this is not a pair of known tasks")
        if self.arcs_below is not None:
            how = arc_tables.read_sheet(self.sheet, self.references, draft, "arcs", self.arcs_below)
            draft.notes.append(f"arcs from {self.sheet.place(self.arcs_below)} on ({how})")
            if not how:
                draft.fault(self.sheet.place(self.arcs_below), "no arcs follow; give two columns, From and To")
        return bool(self.beside or self.arcs_below)

    def _read_matrix(self) -> bool:
        table, ids = self.table, self.references.ids
        across = {c: header for c, header in enumerate(table.headers) if header in ids and c not in self.used}
        if self.key is None or len(ids) < 3 or len(across) < len(ids) - 1:
            return False
        how = read_matrix(Matrix(self.sheet, table.top, across, self.key, self.rows), self.references, self.draft)
        self.draft.notes.append(f"arcs from {how}")
        for column in across:
            table.roles[column] = "arcs"
        return True

    def entries(self) -> list[Entry]:
        """The labelled values above, below and beside the tasks, and those that head a column."""
        table = self.table
        above = [row for row in self.sheet.filled(0, 100) if row < table.top]
        found = [*labelled(self.sheet, above + self.sieve.settings)]
        found += in_columns(table, self.body, [*table.columns(*SETTINGS), *self.spare()])
        found += self.margin
        return [entry for entry in found if entry.setting]
