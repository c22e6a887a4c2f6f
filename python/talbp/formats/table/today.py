"""Today's balance in the line's own file: in the table of the tasks, or on another sheet."""

from talbp.errors import InputError
from talbp.formats.columns.finding import find_table, holds_balance
from talbp.formats.draft import Draft, Findings
from talbp.formats.options import Options
from talbp.formats.plant.amounts import TaskRows
from talbp.formats.plant.moves import read_moves
from talbp.formats.plant.placements import Placements
from talbp.formats.plant.station_names import StationNames, station_names
from talbp.formats.sheets.sheet import Sheet
from talbp.formats.table.link_columns import drop_false_links
from talbp.formats.table.table_balance import assigned_rows

_LISTED_STATIONS = 200


class Today:
    """Reads it into the draft. A line can be solved without it, so a fault is only noted here; `check` refuses it.

    `used` has the columns of the tasks that were read, and `sheet` is the other sheet that was.
    """

    def __init__(self, tasks: TaskRows, others: list[Sheet], options: Options, draft: Draft) -> None:
        self.names = StationNames()
        self.used: dict[int, str] = {}
        self.sheet: Sheet | None = None
        found = Findings()
        try:
            self._read(tasks, others, options, draft, found)
        except InputError as error:
            found.faults += error.faults
        if found.faults:
            draft.today = None
            draft.notes.append(f"today's balance cannot be read ({found.faults[0]})")
        else:
            draft.doubts += found.doubts
            draft.notes += found.notes

    def _read(self, tasks: TaskRows, others: list[Sheet], options: Options, draft: Draft, found: Findings) -> None:
        if not any(tasks.table.sheet.is_filled(tasks.rows, column) for column in tasks.table.columns("station")):
            self.used = dict.fromkeys(tasks.table.columns("station", "sequence"), "")
            tables = [table for sheet in others if (table := find_table(sheet, Options(), holds_balance))]
            if len(tables) != 1:
                return
            tasks = assigned_rows(tables[0], draft.tasks)
            ids = {task.id for task in draft.tasks}
            if ids.isdisjoint(tasks.ids):
                return
            self.sheet = tables[0].sheet
            drop_false_links(tasks.table, tasks.rows)
            known = [at for at, task in enumerate(tasks.ids) if task in ids]
            read_moves(
                TaskRows(tasks.table, [tasks.rows[at] for at in known], [tasks.ids[at] for at in known]), options, draft
            )
            found.notes.append(f"today's balance from sheet {self.sheet.name!r}")
        needed = {task.id: task.side for task in draft.tasks} if (options.sides or draft.sides) == 2 else None
        reader = Placements(tasks, needed, options, found)
        self.used = self.used if self.sheet else reader.used()
        lists = (
            sheet.texts(sheet.filled(0, _LISTED_STATIONS), column)
            for sheet in others
            if sheet is not self.sheet
            for column in range(3)
        )
        self.names = station_names(reader.station_cells(), draft.arcs, lists, draft.stations or 0, found)
        if self.names.names:
            found.notes.append(f"the stations are numbered from {self.names.names[0]} to {self.names.names[-1]}")
        draft.today = reader.balance(self.names)
