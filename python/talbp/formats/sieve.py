"""Tells tasks from totals, headings, notes and repeated headers. Whatever is left out is reported."""

import math
import re
from collections import Counter
from functools import cached_property
from typing import Literal

from talbp.formats.draft import Findings, shown, some
from talbp.formats.roles import LINKS
from talbp.formats.scalars import NUMBER
from talbp.formats.sheet import text
from talbp.formats.table import Table
from talbp.formats.words import UNKNOWN, concepts, fold, is_nothing, is_total

Kind = Literal["task", "total", "note", "layout"]
_SAMPLE = 300
_WORDS = "words"


def _shape(task: str) -> str:
    """`T12` and `OP3` have one shape, and `Checked by` another."""
    if re.search(r"[ :]", task) or re.fullmatch(r"\D*([^\W\d]{4}|[^\x00-\u2e7f])\D*", task[:60]):
        return _WORDS
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", task[:60]))


def _is_plain_total(label: str) -> bool:
    """`Total` or `Total time (s)`, unlike the task `Total leak test`."""
    return is_total(label) and UNKNOWN not in concepts(label.partition(" ")[2])


class Sieve:
    """`label` is the column of the ids or else of the names, and `named` holds the ids that cells refer to."""

    def __init__(self, table: Table, rows: list[int], label: int | None, time: int, named: set[str]) -> None:
        self.table, self.sheet, self.rows, self.named = table, table.sheet, rows, named
        self.labelled, self.time = label is not None, time
        self.labels = [""] * len(rows) if label is None else self.sheet.texts(rows, label)
        self.times = self.sheet.texts(rows, time)

    def tasks(self, findings: Findings) -> list[int]:
        found: dict[Kind, list[int]] = {"task": [], "total": [], "note": [], "layout": []}
        # Whether a blank row, or a total, lies between this row and the last task.
        gap = summed = False
        for at, (row, label, time) in enumerate(zip(self.rows, self.labels, self.times, strict=True)):
            gap = gap or (at > 0 and row > self.rows[at - 1] + 1)
            is_code = label[-1:].isdigit() and " " not in label
            kind: Kind = "task" if is_code and time[:1].isdigit() else self._kind(at, gap, summed)
            found[kind].append(row)
            gap, summed = gap and kind != "task", (summed or kind == "total") and kind != "task"
        self._weigh_last(found, findings)
        if found["total"]:
            findings.notes.append(f"left out as totals: {self._listed(found['total'])}")
        if found["note"]:
            findings.doubts.append(f"left out as headings or notes, not tasks: {self._listed(found['note'])}")
        return found["task"]

    def _weigh_last(self, found: dict[Kind, list[int]], findings: Findings) -> None:
        """A last row unlike the others may be a total under a label that the vocabulary lacks."""
        if len(kept := found["task"]) < 3 or not self.labelled:
            return
        at = self.rows.index(kept[-1])
        if self.labels[at][-1:].isdigit() or at <= self._last_sure:
            return
        times = [time.replace(",", ".") for time in self.sheet.texts(kept, self.time)]
        if not all(map(NUMBER.fullmatch, times)):
            return
        *others, last = map(float, times)
        is_sum, alien = math.isclose(sum(others), last, rel_tol=1e-3), _shape(self.labels[at]) not in self._shapes
        if is_sum and alien:
            found["total"].append(kept.pop())
        elif (is_sum and len(others) > 4) or (alien and len(self.labels[at]) > 2 and self._last_sure >= 0):
            findings.doubts.append(f"{self._listed(kept[-1:])} was read as a task; delete it if it is a summary")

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

    def _kind(self, at: int, gap: bool, summed: bool) -> Kind:
        label, time = self.labels[at], self.times[at]
        timed, detailed = time[:1].isdigit(), self._detailed[at]
        if timed and label and (detailed or label in self.named):
            return "task"
        cells = [cell for cell in map(text, self.sheet.rows[self.rows[at]]) if cell]
        if all(not cell.strip("-=_*:+ –—`") for cell in cells):
            return "layout"
        if not timed and time and fold(time) == fold(text(self.sheet.cell(self.table.top, self.time))):
            return "layout"
        if not timed and cells[0].startswith(("#", "//")) and not re.fullmatch(r"#[\d.]+", cells[0]):
            return "note"
        if not label:
            if any(map(is_total, cells[:4])) or (self.labelled and cells == [time] and self._ends_block(at)):
                return "total"
            return "task" if detailed or (time and not summed) else "note"
        if detailed or label in self.named:
            return "task"
        alien = _shape(label) not in self._shapes
        if is_total(label) and (alien or _is_plain_total(label)):
            return "total"
        if _shape(label) != _WORDS:
            return "task"
        at_end = at > self._last_sure
        if timed:
            return "note" if at_end and (summed or (gap and alien)) else "task"
        return "note" if (alien and len(cells) == 1) or (at_end and (gap or summed)) else "task"

    def _ends_block(self, at: int) -> bool:
        """Whether no time follows straight below, as under a sum that has no label."""
        return at + 1 == len(self.rows) or self.rows[at + 1] > self.rows[at] + 1 or not self.times[at + 1]
