"""Tells tasks from totals, headings, notes and repeated headers. Whatever is left out is reported."""

import math
import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import Literal

from talbp.errors import some
from talbp.formats.columns.headers import Table
from talbp.formats.draft import Findings, shown
from talbp.formats.scalars import NUMBER
from talbp.formats.sheets.sheet import UNCALCULATED, text
from talbp.formats.table.settings import label_test, values_below
from talbp.formats.words.meanings import UNKNOWN, concepts, fold, is_nothing, is_total
from talbp.formats.words.roles import KEYS, LINKS, PLACES
from talbp.formats.words.sides import side_of

Kind = Literal["task", "total", "note", "unused", "layout"]
_SAMPLE = 300
_WORDS = "words"
# What the formulas of a form show in a row that is not filled in.
_UNUSED = {"", "-", "#N/A", "#DIV/0!", "#VALUE!", UNCALCULATED}
_SPARE_ROWS = 3  # So many last rows with nothing but a number are not tasks that lack their times.


def _shape(task: str) -> str:
    """`T12` and `OP3` have one shape, and `Checked by` another."""
    if re.search(r"[ :]", task) or re.fullmatch(r"\D*([^\W\d]{4}|[^\x00-\u2e7f])\D*", task[:60]):
        return _WORDS
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", task[:60]))


def _is_given(cell: str) -> bool:
    """Whether a cell holds more than the blank, zero or error of an unused row."""
    return cell not in _UNUSED and (cell[0] != "0" or bool(cell.strip("0.,:%")))


def _is_plain_total(label: str) -> bool:
    """`Total` or `Total time (s)`, unlike the task `Total leak test`."""
    return is_total(label) and UNKNOWN not in concepts(label.partition(" ")[2])


class Sieve:
    """`label` is the column of the ids or else of the names, and `named` holds the ids that cells refer to."""

    def __init__(self, table: Table, rows: list[int], label: int | None, times: list[int], named: set[str]) -> None:
        self.settings = values_below(table, rows)  # Rows below the tasks that give a value for the whole line.
        rows = [row for row in rows if row not in self.settings] if self.settings else rows
        self.table, self.sheet, self.rows, self.named = table, table.sheet, rows, named
        self.labelled, self.time = label is not None, times[0]
        self.label = label
        self.labels = [""] * len(rows) if label is None else self.sheet.texts(rows, label)
        self.times = self.sheet.texts(rows, self.time)
        for column in times[1:]:
            pairs = zip(self.times, self.sheet.texts(rows, column), strict=True)
            self.times = [time if _is_given(time) else other or time for time, other in pairs]
        self._grouped = False

    def tasks(self, findings: Findings) -> list[int]:
        found: dict[Kind, list[int]] = {"task": [], "total": [], "note": [], "unused": [], "layout": []}
        # Whether a blank row, or a total, lies between this row and the last task.
        gap = summed = noted = False
        for at, (row, label, time) in enumerate(zip(self.rows, self.labels, self.times, strict=True)):
            gap = gap or (at > 0 and row > self.rows[at - 1] + 1)
            is_code = label[-1:].isdigit() and " " not in label
            kind: Kind = "task" if is_code and time[:1].isdigit() else self._kind(at, gap or noted, summed, noted)
            if not _is_given(time) and kind != "total" and self._is_unused(at):
                kind = "unused"
            elif kind == "task" and self._heads_group(at):
                kind = "note"
            found[kind].append(row)
            noted = kind == "note" and bool(found["task"]) and (noted or gap or bool(time))
            gap, summed = gap and kind != "task", (summed or kind == "total") and kind != "task"
        self._weigh_last(found, findings)
        if found["total"]:
            findings.notes.append(f"left out as totals: {self._listed(found['total'])}")
        if found["unused"]:
            findings.notes.append(f"left out as unused: {self._listed(found['unused'])}")
        if hidden := [row for row in found["task"] if row in self.sheet.hidden_rows]:
            findings.doubts.append(f"hidden rows were read as tasks like the others: {self._listed(hidden)}")
        if found["note"]:
            findings.doubts.append(f"left out as headings or notes, not tasks: {self._listed(found['note'])}")
        return found["task"]

    def _is_unused(self, at: int) -> bool:
        """A row of a form with only what its formulas show, and perhaps a serial number where tasks have names."""
        table = self.table
        row = [text(cell) for cell in self.sheet.rows[self.rows[at]]]
        filled = {column for column, cell in enumerate(row) if _is_given(cell)}
        serials = {c for c in table.columns(*KEYS) if c in filled and row[c][-1].isdigit()}
        if serials or self.times[at]:
            # Other columns may show running sums, or what the form suggests.
            filled &= {*table.columns(*KEYS, "label?", "name", *LINKS, *PLACES, "side", "time"), self.label}
            filled -= {c for c in table.columns("side") if c in filled and side_of(row[c]) == "E"}
        if not filled:
            return self.label is not None and (at > 0 or self.labels[at] != "0")
        if filled != serials or self.labels[at] in self.named:
            return False
        if self._always_named - serials:
            return not self.times[at] or at > self._last_timed
        return not self.times[at] and 0 <= self._last_timed < min(at, len(self.rows) - _SPARE_ROWS)

    @cached_property
    def _last_timed(self) -> int:
        timed = (at for at, time in enumerate(self.times) if _is_given(time) and not is_total(self.labels[at]))
        return max((at for at in timed if self.labels[at]), default=-1)

    @cached_property
    def _always_named(self) -> set[int]:
        """The columns of names that every row with a time fills."""
        rows = [row for at, row in enumerate(self.rows[: self._last_timed + 1]) if _is_given(self.times[at])]
        return {c for c in self.table.columns("name", "label") if rows and all(self.sheet.texts(rows, c))}

    def _weigh_last(self, found: dict[Kind, list[int]], findings: Findings) -> None:
        """A last row unlike the others may be a total under a label that the vocabulary lacks."""
        if len(kept := found["task"]) < 3 or not self.labelled:
            return
        at = self.rows.index(kept[-1])
        called_total = any(map(_is_plain_total, map(text, self.sheet.rows[kept[-1]][:4])))
        if (self.labels[at][-1:].isdigit() and not called_total) or at <= self._last_sure:
            return
        times = [time.replace(",", ".") for time in self.sheet.texts(kept, self.time)]
        if not all(map(NUMBER.fullmatch, times)):
            return
        *others, last = map(float, times)
        is_sum, alien = math.isclose(sum(others), last, rel_tol=1e-3), _shape(self.labels[at]) not in self._shapes
        if is_sum and (alien or called_total):
            found["total"].append(kept.pop())
        elif (is_sum and len(others) > 4) or (alien and len(self.labels[at]) > 2 and self._last_sure >= 0):
            findings.doubts.append(f"{self._listed(kept[-1:])} was read as a task; delete it if it is a summary")

    def _heads_group(self, at: int) -> bool:
        """Row `2` above `2.1` and `2.2`, with no time or with their sum."""
        label, end = self.labels[at], at + 1
        while end < len(self.labels) and end - at < _SAMPLE and self.labels[end].startswith(label + "."):
            end += 1
        if end == at + 1 or not label or self._detailed[at] or label in self.named:
            return False
        parts = [at, *(row for row in range(at + 1, end) if "." not in self.labels[row][len(label) + 1 :])]
        own, *times = (self.times[row].replace(",", ".") for row in parts)
        if not own or not all(map(NUMBER.fullmatch, (own, *times))):
            return not own
        # One task and its only part may well take equally long, so that counts only among other groups.
        is_group = (len(times) > 1 or self._grouped) and math.isclose(float(own), sum(map(float, times)))
        self._grouped = self._grouped or is_group
        return is_group

    def _listed(self, rows: list[int]) -> str:
        firsts = (next(filter(None, map(text, self.sheet.rows[row]))) for row in rows)
        places = (self.sheet.place(row).rpartition(", ")[2] for row in rows)
        return some((f"{place} ({shown(first)})" for place, first in zip(places, firsts, strict=True)), 5)

    @cached_property
    def _detailed(self) -> list[bool]:
        """Whether each row has a side, an arc or a restriction, as only a task does."""
        columns = [self.sheet.texts(self.rows, column) for column in self.table.columns(*LINKS, "side", "fixed")]
        blank = {cell for column in columns for cell in set(column) if not cell[:1].isdigit() and is_nothing(cell)}
        return [not blank.issuperset(cells) for cells in zip(*columns, strict=True)] or [False] * len(self.rows)

    @cached_property
    def _last_sure(self) -> int:
        return max(
            (at for at, label in enumerate(self.labels) if self._detailed[at] or label in self.named), default=-1
        )

    @cached_property
    def _shapes(self) -> set[str]:
        timed = [at for at in range(min(len(self.rows), _SAMPLE)) if self.times[at][:1].isdigit()]
        counts = Counter(_shape(self.labels[at]) for at in timed if not is_total(self.labels[at]))
        sure = {_shape(self.labels[at]) for at in timed if self._detailed[at]} | {
            _shape(self.labels[at]) for at in timed[:1]
        }
        return sure | {shape for shape, count in counts.items() if 2 * count > len(timed)}

    @cached_property
    def _coded(self) -> bool:
        """Whether the ids are numbers, codes or letters, and so unlike any word."""
        labels = [label for label in self.labels[:_SAMPLE] if label]
        return 2 * sum(len(label) < 3 or label[-1].isdigit() for label in labels) >= len(labels)

    def _kind(self, at: int, gap: bool, summed: bool, noted: bool) -> Kind:
        label, time = self.labels[at], self.times[at]
        timed, detailed = time[:1].isdigit(), self._detailed[at]
        if timed and label and (detailed or label in self.named):
            return "task"
        cells = [cell for cell in map(text, self.sheet.rows[self.rows[at]]) if cell]
        if all(not cell.strip("-=_*:+ –—`") for cell in cells):
            return "layout"
        if (
            not timed
            and time
            and fold(time) == fold(text(self.sheet.cell(self.table.top, self.time)))
            and self.table.top < self.table.start
        ):
            return "layout"
        if not timed and cells[0].startswith(("#", "//")) and not re.fullmatch(r"#[\d.]+", cells[0]):
            return "note"
        if not label:
            if any(map(is_total, cells[:4])) or (self.labelled and cells == [time] and self._ends_block(at)):
                return "total"
            aside = gap and self.labelled and not time and len(cells) == 1
            return "task" if (detailed and not aside) or (time and not summed) else "note"
        if detailed or label in self.named:
            return "task"
        alien = _shape(label) not in self._shapes
        at_end = at > self._last_sure
        if at_end and self._is_setting(label):
            self.settings.append(self.rows[at])
            return "layout"
        if is_total(label) and _is_plain_total(label):
            return "total"
        if is_total(label) and alien:
            # With such words as ids, `Total check` may be a task, so leaving it out deserves a warning.
            return "total" if self._coded or not timed else "note"
        if _shape(label) != _WORDS:
            return "note" if noted and alien and at_end and not timed else "task"
        if alien and at_end and self._coded and time and not re.search(r"\d", time):
            return "note"
        if timed:
            return "note" if at_end and (summed or (gap and alien)) else "task"
        return "note" if (alien and len(cells) == 1) or (at_end and (gap or summed)) else "task"

    @cached_property
    def _is_setting(self) -> Callable[[str], bool]:
        return label_test(self.table, self.rows)

    def _ends_block(self, at: int) -> bool:
        """Whether no time follows straight below, as under a sum that has no label."""
        return at + 1 == len(self.rows) or self.rows[at + 1] > self.rows[at] + 1 or not self.times[at + 1]
