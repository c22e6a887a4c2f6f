"""A copy of the user's own workbook or CSV file, in which only the balance has changed.

`columns` works out the new cells, with `spelling` for the plant's way of writing places. `xlsx` and `delimited` put
them into the file's bytes. The copy is read back before it is written, and must give the balance.
"""

import zipfile
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

from talbp import formats
from talbp.checking import timetable
from talbp.errors import InputError, in_words
from talbp.files import write_whole
from talbp.formats.grids.grid import letters
from talbp.formats.options import saved_answers
from talbp.model.balance import Row
from talbp.model.line import Line
from talbp.model.places import Workplace
from talbp.report.plan import Plan, fine
from talbp.timing import with_times
from talbp.update import delimited, xlsx
from talbp.update.columns import BalanceTable, Edits

KIND = "update"
"""Of output, as `files.write_whole` marks it."""


class Master:
    """The line's own file, as it is now. Making one refuses a file that cannot be updated."""

    def __init__(self, path: Path, options: Mapping[str, Any]) -> None:
        self._path = path
        found = formats.inspect(path, **options)
        line, mapping = found.checked_line(), found.mapping
        if mapping is None:
            raise self._refusal("it is no workbook or CSV file")
        self._options = found.options
        self._encoding = mapping.encoding
        self._separator = mapping.separator
        self._data = path.read_bytes()
        if not self._separator and not xlsx.is_workbook(self._data):
            raise self._refusal("only .xlsx and .xlsm workbooks can be edited in place; save it as one of these")
        try:
            self._table = BalanceTable(mapping, line)
        except InputError as error:
            raise self._refusal(error) from None

    def ensure_fits(self, copy: Path) -> None:
        if copy.suffix.lower() != self._path.suffix.lower():
            cause = f"a copy of {self._path.name} is of the same kind, so its name must end in {self._path.suffix}"
            raise InputError(f"cannot write {copy}: {cause}", place=str(copy))

    def write(self, plan: Plan, copy: Path) -> list[str]:
        """The copy inherits the file's saved answers. Returns what the user should know about it."""
        self.ensure_fits(copy)
        try:
            edits = self._table.edits(plan)
            content, notes = self._text_with(edits) if self._separator else self._workbook_with(edits)
            notes += self._read_back(content, plan)
        except (InputError, UnicodeError, LookupError, ExpatError, zipfile.BadZipFile) as error:
            raise self._refusal(error) from None
        write_whole(copy, content, KIND)
        if answers := saved_answers(self._path):
            formats.save_answers(copy, answers)
        added = in_words(list(map(repr, edits.headers.values())))
        return [f"New in {copy.name}: {added}."] * bool(edits.headers) + notes

    def _text_with(self, edits: Edits) -> tuple[bytes, list[str]]:
        text = self._data.decode(self._encoding, "surrogateescape")
        edited = delimited.with_cells(text, self._separator, edits.values | edits.headers)
        return edited.encode(self._encoding, "surrogateescape"), []

    def _workbook_with(self, edits: Edits) -> tuple[bytes, list[str]]:
        """A formula that says where a task is would undo the change when it is next calculated, so it goes."""
        book = xlsx.Workbook(self._data, self._table.sheet)
        changed_columns = {column for _, column in edits.values} - edits.derived_columns
        replaced = {
            cell: edits.cells[cell] for cell in book.formulas() & edits.cells.keys() if cell[1] in changed_columns
        }
        content = book.with_cells(edits.values | replaced, edits.headers, edits.derived_columns)
        columns = in_words([letters(column) for column in sorted({column for _, column in replaced})])
        return content, [f"The formulas of the balance in column {columns} were replaced by values."] * bool(replaced)

    def _read_back(self, content: bytes, plan: Plan) -> list[str]:
        found = formats.inspect(content, name=self._path.name, **self._options)
        if found.line is None:
            raise InputError(f"the copy could not be read back: {found.error}")
        line = found.line
        read = _lists(line, line.today.assignments if line.today else ())
        meant = _lists(line, plan.balance.assignments)
        if _renumbered(read) != _renumbered(meant):
            raise InputError("the copy would not read back as this balance, so save a report instead")
        if read.keys() != meant.keys():
            return ["The copy names no station that is empty, so talbp will number the others anew when it reads it."]
        if "crews" in line.features and line.today and line.features == plan.line.features:
            cycle_time = fine(timetable(plan.line, with_times(plan.line, line.today)).cycle_time)
            if cycle_time is not None and cycle_time > plan.cycle_time:
                return [
                    f"The copy has no place for the helpers of crews, and with those that talbp then finds, the cycle "
                    f"time is {plan.time(cycle_time)}. A report as a workbook, CSV or JSON keeps them."
                ]
        return []

    def _refusal(self, cause: object) -> InputError:
        return InputError(f"cannot update a copy of {self._path.name}: {cause}", place="--update")


def _lists(line: Line, rows: Iterable[Row]) -> dict[Workplace, list[str]]:
    """The tasks that each operator leads, in the order of the rows."""
    lists = defaultdict(list)
    for row in rows:
        if not row.helper and row.task in line._indexed.row:
            lists[row.station, row.side].append(row.task)
    return lists


def _renumbered(lists: dict[Workplace, list[str]]) -> dict[Workplace, list[str]]:
    """Without the empty stations."""
    numbers = {station: number for number, station in enumerate(sorted({station for station, _ in lists}))}
    return {(numbers[station], position): tasks for (station, position), tasks in lists.items()}
