"""What stands around the tasks: lists, values for the whole line, today's balance, and the restrictions from those."""

from talbp.errors import some
from talbp.formats.columns.headers import Table
from talbp.formats.columns.links import read_places
from talbp.formats.draft import Draft, shown
from talbp.formats.options import Options
from talbp.formats.plant import takt
from talbp.formats.plant.amounts import TaskRows, read_capacities
from talbp.formats.plant.entries import Entry, labelled
from talbp.formats.plant.lists import Item, take_lists
from talbp.formats.plant.models import Models, find_models
from talbp.formats.plant.moves import read_moves
from talbp.formats.plant.tools import read_tools, tool_counts
from talbp.formats.sheets.sheet import Sheet, text
from talbp.formats.table import settings
from talbp.formats.table.choosing import is_help
from talbp.formats.table.task_table import TaskTable
from talbp.formats.table.today import Today
from talbp.formats.words.labels import likeness, setting_of
from talbp.formats.words.meanings import is_nothing, mentions
from talbp.formats.words.roles import SETTINGS

_LONGEST_SETTINGS = 100  # Rows.


class Around:
    """It takes the lists from the sheets before the tasks are sought. `used` names the sheets that gave something."""

    def __init__(self, sheets: list[Sheet], options: Options, draft: Draft) -> None:
        self.options = options
        self.draft = draft
        self.lists = [listing for sheet in sheets if not is_help(sheet) for listing in take_lists(sheet)]
        self.used = {listing.sheet for listing in self.lists if listing.kind != "count"}
        self.entries: dict[Sheet, list[Entry]] = {}

    def model_names(self) -> list[str]:
        listed = (name for item in self._items("model") for name in (item.name, *item.aliases))
        return [*map(str, self.options.models or ()), *listed]

    def models(self, table: Table, others: list[Sheet]) -> Models | None:
        """Labels on the other sheets may give the shares, so those are gathered here."""
        for sheet in others:
            rows = sheet.filled(0, _LONGEST_SETTINGS + 1)
            if len(rows) <= _LONGEST_SETTINGS or mentions("SETTING_SHEETS", sheet.name):
                self.entries[sheet] = list(labelled(sheet, rows))
        left = [entry for entries in self.entries.values() for entry in entries]
        models = find_models(table, self.lists, left, self.options, self.draft)
        unused = set(left)
        for sheet, entries in self.entries.items():
            self.entries[sheet] = [entry for entry in entries if entry in unused]
            if self.entries[sheet] != entries:
                self.used.add(sheet.name)
        return models

    def read(self, tasks: TaskTable, others: list[Sheet]) -> None:
        """`others` are the sheets that gave neither arcs nor sides."""
        options, draft = self.options, self.draft
        rows = TaskRows(tasks.table, tasks.rows, tasks.ids)
        entries = self._all_entries(tasks, others)
        decimal = options.decimal or tasks.times.mark
        values = settings.values(entries, draft, tasks.times.unit, tasks.sheet.separator, decimal)
        draft.stations = values.get("stations")
        draft.cycle_time = values.get("cycle_time")
        draft.overload = values.get("overload", 0)
        draft.sides = values.get("sides", draft.sides)
        takt.read_shift([entry for entry in entries if entry.setting in takt.SETTINGS], options.decimal, draft)
        self._read_stations(tasks, rows, entries, others)
        self._read_limits(tasks, rows, entries, options.tools_per_station or values.get("tools_per_station"))
        unread = [entry for entry in entries if not entry.setting and not any(entry.place in n for n in draft.notes)]
        if unread:
            draft.notes.append(f"ignored the value {some(shown(entry.label) for entry in unread)}")

    def _items(self, kind: str) -> list[Item]:
        return [item for listing in self.lists if listing.kind == kind for item in listing.items]

    def _all_entries(self, tasks: TaskTable, others: list[Sheet]) -> list[Entry]:
        entries = tasks.entries()
        for sheet in others:
            if trusted := _trusted(sheet, self.entries.get(sheet, [])):
                entries += trusted
                self.used.add(sheet.name)
        entries += map(_as_entry, self._items("max"))
        given = {entry.setting for entry in entries}
        if tasks.models and tasks.models.volume and given & {"shift", "available"} and not given & {"demand", "output"}:
            entries.append(tasks.models.volume)
        return [entry for entry in entries if not is_nothing(text(entry.cell))]

    def _read_stations(self, tasks: TaskTable, rows: TaskRows, entries: list[Entry], others: list[Sheet]) -> None:
        """Today's balance comes first, since restrictions may use its names for the stations."""
        draft = self.draft
        today = Today(rows, others, self.options, draft)
        tasks.used.update(today.used.items())
        self.used |= {today.sheet.name} if today.sheet else set()
        read_places(draft, today.names.numbered)
        names_a_side = any(place.side != "E" for rule in draft.restrictions for place in rule.named_places)
        works_right = draft.today is not None and any(row.side == "R" for row in draft.today.assignments)
        if draft.sides is None and (names_a_side or works_right):
            draft.sides = 2
        settings.close_stations(entries, today.names.numbered, draft)
        for column in read_moves(rows, self.options, draft):
            tasks.used[column] = str(tasks.table.roles[column])

    def _read_limits(self, tasks: TaskTable, rows: TaskRows, entries: list[Entry], most_tools: int | None) -> None:
        spare = tasks.spare()
        headers = list(map(tasks.table.header, spare))
        counts = tool_counts(rows, self.lists, self.draft)
        self.used |= {listing.sheet for listing in self.lists if listing.items[0] in counts}
        # A list of resources may name columns as well as tools.
        amounts = [item for item in counts if any(likeness(item.name, header) > 1 for header in headers)]
        limits = [entry for entry in entries if entry.setting in ("limit", "")] + list(map(_as_entry, amounts))
        for column in read_capacities(rows, spare, limits, self.options, self.draft):
            tasks.used.setdefault(column, "limited")
        tools = [item for item in counts if item not in amounts]
        for column in read_tools(rows, spare, tools, most_tools, tasks.references, self.draft):
            tasks.used[column] = "tool"


def _as_entry(item: Item) -> Entry:
    """An item in a list of limits needs no word such as `max`."""
    return Entry(setting_of(item.name) or "limit", item.name, item.cell, item.place, False)


def _trusted(sheet: Sheet, entries: list[Entry]) -> list[Entry]:
    """A cycle time may be that of an old plan, so it counts only beside a shift or on a sheet named for the line."""
    given = {entry.setting for entry in entries}
    if mentions("SETTING_SHEETS", sheet.name) or given - {"", "limit", *SETTINGS}:
        return entries
    return [entry for entry in entries if entry.setting not in SETTINGS] if "limit" in given else []
