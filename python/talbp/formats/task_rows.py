"""Which rows under the header are tasks, and which column holds their ids."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from talbp.errors import InputError
from talbp.formats.draft import Findings, shown, some
from talbp.formats.references import pieces
from talbp.formats.roles import KEYS, LINKS, role_of
from talbp.formats.sheet import text
from talbp.formats.table import Table
from talbp.formats.words import UNKNOWN, concepts, fold, is_nothing, is_total
from talbp.limits import MAX_TASKS

_SAMPLE = 300


def body(table: Table, time: int | None) -> tuple[list[int], int | None]:
    """The rows that are not blank, and the row in which a table of arcs starts below them."""
    sheet, rows, timed = table.sheet, [], 0
    for index in range(table.start, len(sheet.rows)):
        row = sheet.rows[index]
        cell = row[time] if time is not None and time < len(row) else ""
        if type(cell) is not str or cell[:1].isdigit():
            timed += 1
        elif row.count("") == len(row) or not any(map(text, row)):
            continue
        elif _heads_arcs([text(cell) for cell in row[:50]], table):
            return rows, index
        rows.append(index)
        if timed > MAX_TASKS + 1000 or len(rows) > 2 * MAX_TASKS:
            raise InputError(f"the table has more than the limit of {MAX_TASKS:,} tasks")
    return rows, None


def _heads_arcs(cells: list[str], table: Table) -> bool:
    words = [cell for cell in cells if cell]
    if len(words) != 2 or words == [header for header in table.headers if header]:
        return False
    return set(map(role_of, words)) in ({"from", "to"}, {"predecessors", "successors"})


def key_columns(
    table: Table, rows: list[int], named: Iterable[str], findings: Findings
) -> tuple[int | None, int | None]:
    """The columns of the ids and of the names. The ids are those that the references in `named` fit best."""
    sheet, named = table.sheet, set(named)
    keys = table.columns(*KEYS) or table.columns("label?")
    if not keys and table.roles[0] is None and (not table.columns("name") or not table.headers[0]):
        keys = [0]
    values = {column: set(sheet.texts(rows, column)) - {""} for column in keys}
    wordy = {column for column in keys if _is_wordy(sheet.texts(rows[:_SAMPLE], column))}
    keys = [
        column for column in keys if values[column] and (table.roles[column] or len(values[column]) > len(rows) / 2)
    ]

    def merit(column: int) -> tuple[bool, int, bool]:
        return len(values[column]) > len(rows) / 2, len(named & values[column]), column not in wordy

    key = max(keys, key=merit, default=None)
    if key is not None and key in wordy and not merit(key)[1] and any(name.isdecimal() for name in named - {"0"}):
        key = None
    for rival in keys:
        same = key is None or rival == key or sheet.texts(rows, rival) == sheet.texts(rows, key)
        if key is not None and not same and merit(rival) == merit(key) and merit(key)[1]:
            findings.doubts.append(
                f"the ids are taken from {table.title(key)}, but the references also fit {table.title(rival)}; "
                "--column HEADER=id settles it"
            )
    names = [*table.columns("name"), *(column for column in table.columns("label", "label?") if column != key)]
    names += [0] if key is None and 0 in keys else []
    return key, next((column for column in names if any(sheet.texts(rows, column))), None)


def _is_wordy(texts: list[str]) -> bool:
    texts = [cell for cell in texts if cell]
    return (
        sum(len(re.sub(r"[\W\d]", "", cell[:99]).encode()) > 4 and not cell[-1].isdigit() for cell in texts)
        > len(texts) / 2
    )


def references_in(table: Table, rows: list[int], columns: Iterable[int]) -> set[str]:
    return {piece for column in columns for cell in table.sheet.cells(rows[:_SAMPLE], column) for piece in pieces(cell)}


def _shape(task: str) -> str:
    """`T12` and `OP3` have one shape, and `Checked by` another."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]{4,}", "w", re.sub(r"[^\W\d]", "a", task[:60]))).replace("aa", "a")


@dataclass
class Sieve:
    """Tells tasks from totals, headings, notes and repeated headers. Whatever it leaves out is reported."""

    table: Table
    key: int | None
    name: int | None
    time: int
    findings: Findings
    _shapes: set[str] = field(default_factory=set)

    def tasks(self, rows: list[int]) -> list[int]:
        table, sheet = self.table, self.table.sheet
        label = self.name if self.key is None else self.key
        labels = ["x"] * len(rows) if label is None else sheet.texts(rows, label)
        times = sheet.texts(rows, self.time)
        details = [sheet.texts(rows, column) for column in table.columns(*LINKS, "side", "fixed")]
        detailed = [any(cells) for cells in zip(*details, strict=True)] if details else [False] * len(rows)
        kept, totals, others = [], [], []
        apart = False
        for at, (row, task, time) in enumerate(zip(rows, labels, times, strict=True)):
            apart = apart or (at > 0 and row > rows[at - 1] + 1)
            usual = task and time[:1].isdigit() and label is not None
            if usual and (task[-1].isdigit() or len(task) < 3) and task.isascii() and " " not in task:
                kind = "task"
            else:
                if not self._shapes and self.key is not None:
                    self._shapes = {_shape(labels[k]) for k in range(min(len(rows), _SAMPLE)) if detailed[k] or not k}
                has_details = detailed[at] and not all(is_nothing(cells[at]) for cells in details)
                kind = self._kind(row, task, time, has_details, apart)
            if kind == "task":
                kept.append(row)
                apart = False
            elif kind:
                (totals if kind == "total" else others).append(row)
                apart = apart or kind == "total"
        for skipped, report in ((totals, self.findings.notes), (others, self.findings.doubts)):
            if skipped:
                what = "totals" if skipped is totals else "headings or notes, not tasks"
                report.append(f"left out as {what}: {some(map(self._describe, skipped), 5)}")
        return kept

    def _describe(self, row: int) -> str:
        first = next(filter(None, map(text, self.table.sheet.rows[row])))
        return f"{self.table.sheet.place(row).rpartition(', ')[2]} ({shown(first)})"

    def _kind(self, row: int, task: str, time: str, has_details: bool, apart: bool) -> str | None:
        """`apart` holds for a row that a total or a blank row parts from the last task."""
        if has_details and task and time[:1].isdigit() and not is_total(task):
            return "task"
        cells = [cell for cell in map(text, self.table.sheet.rows[row]) if cell]
        if all(not cell.strip("-=_*:+ –—") for cell in cells):
            return None
        if time and fold(time) == fold(text(self.table.sheet.cell(self.table.top, self.time))) != "":
            return None
        if cells[0].startswith(("#", "//")) and not time[:1].isdigit() and not re.fullmatch(r"#[\d.]+", cells[0]):
            return "other"
        if has_details and not is_total(task):
            return "task"
        if self.key is None:
            if any(self._is_plain_total(cell) for cell in cells[:3]) or (
                not task and len(cells) == 1 and self._last(row)
            ):
                return "total"
            return "other" if not time and (apart or not task) and len(cells) <= 2 else "task"
        alien = _shape(task) not in self._shapes
        if is_total(task) and not has_details and (alien or self._is_plain_total(task)):
            return "total"
        if not task:
            if any(map(is_total, cells[:4])) or (cells == [time] and self._last(row)):
                return "total"
            return "task" if time[:1].isdigit() and not apart else "other"
        wordy = bool(re.search(r"[^\W\d]{4}|[ :]|[^\x00-\u2e7f]", task))
        if alien and wordy and not has_details and (apart or (not time and len(cells) == 1)):
            return "other" if apart or not any("w" in shape for shape in self._shapes) else "task"
        return "task"

    def _last(self, row: int) -> bool:
        """Whether no time follows straight below, as under a sum that has no label."""
        sheet = self.table.sheet
        return row + 1 == len(sheet.rows) or not text(sheet.cell(row + 1, self.time))

    @staticmethod
    def _is_plain_total(label: str) -> bool:
        """`Total` or `Total time (s)`, unlike the task `Total leak test`."""
        return is_total(label) and UNKNOWN not in concepts(label.partition(" ")[2])
