"""The sheet that hangs at a station: its tasks in working order, with their true times."""

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from talbp.model.places import SIDE_WORDS
from talbp.model.plant import Cell
from talbp.report import headline, overviews, remarks
from talbp.report.grid import Column, Entry, Grid
from talbp.report.plan import Plan
from talbp.report.timetable import Station, Timetable
from talbp.report.words import cell_text, first_of, harmless, headed

MOST_BROKEN = 4
LETTERS_PER_ROW = 40
SKIPPED = Entry("–")


class Sheet(NamedTuple):
    station: Station
    subject: str
    facts: list[headline.Figure]
    tasks: Grid
    broken: list[str]

    @property
    def height(self) -> int:
        """In rows of text, as far as that can be told before a browser breaks the long cells."""
        longest = [max(len(entry.text) for entry in row) for row in self.tasks.rows]
        return len(longest) + sum(length // LETTERS_PER_ROW for length in longest) + len(self.broken)


def sheets(plan: Plan) -> list[Sheet]:
    """All have the same columns: those that are filled on any of them."""
    grids = [_tasks(plan, station) for station in plan.operators]
    filled = [any(column.is_filled for column in same) for same in zip(*(grid.columns for grid in grids), strict=True)]
    grids = [replace(grid, columns=list(compress(grid.columns, filled))) for grid in grids]
    return [
        Sheet(station, _subject(plan, station), _facts(plan, station), grid, _broken(plan, station))
        for station, grid in zip(plan.operators, grids, strict=True)
    ]


def _broken(plan: Plan, station: Station) -> list[str]:
    sentences = dict.fromkeys(sentence for slot in station.slots for sentence in plan.blame.get(slot.task.id, ()))
    return first_of([f"Broken: {harmless(sentence)}" for sentence in sentences], MOST_BROKEN)


def _subject(plan: Plan, station: Station) -> str:
    parts = [headline.title(plan.line)]
    if plan.line.sides == 2:
        parts.append(f"{SIDE_WORDS[station.side]} side of mated-station {station.number}")
    if tools := plan.usage.tools_of(station):
        parts.append(harmless(f"tools: {', '.join(tools)}"))
    return " · ".join(parts)


def _facts(plan: Plan, station: Station) -> list[headline.Figure]:
    spare = plan.spare(station)
    mean = " on average" if plan.models else ""
    facts = [
        headline.Figure(headline.pace_noun(plan).capitalize(), plan.time(plan.pace)),
        headline.Figure(f"Finish{mean}", plan.time(station.finish)),
        headline.Figure(
            ("Over" if spare < 0 else headline.spare_noun(plan)) + mean, plan.time(abs(spare)), "", spare < 0
        ),
    ]
    uses = plan.usage.of(station)
    return facts + [headline.Figure(harmless(use.name), overviews.share_of(use), "", use.is_over) for use in uses]


def _tasks(plan: Plan, station: Station) -> Grid:
    slots = station.slots
    ids = [slot.task.id for slot in slots]
    has_waits = any(timetable.by_label[station.label].wait for timetable in plan.models or [plan])
    totals = ["Work", "Waits", "Finish"] if has_waits else ["Work"]
    columns = [
        Column("No.", [Entry(str(number), number) for number in range(1, len(slots) + 1)]),
        Column.of("Task", [slot.id for slot in slots] + ([] if plan.has_names else totals)),
    ]
    if plan.has_names:
        columns.append(Column.of("Name", [slot.name for slot in slots] + totals))
    keys = len(columns)
    if not plan.models:
        columns.append(overviews.times(plan, "Start", [slot.start for slot in slots]))
        columns.append(overviews.times(plan, "End", [slot.end for slot in slots]))
    columns += [_times(plan, timetable, station, len(totals)) for timetable in plan.models or [plan]]
    columns.append(Column.of("Notes", ["; ".join(remarks.in_brief(plan, task)) for task in ids]))
    columns.append(Column.of("Tools", [harmless(", ".join(plan.usage.tools.get(task, ()))) for task in ids]))
    for header, cells in plan.usage.columns.items():
        columns.append(Column(harmless(header), [_entry(cells.get(task, "")) for task in ids]))
    for column in columns:
        column.entries.extend([Entry("")] * (len(slots) + len(totals) - len(column.entries)))
    return Grid(headline.station_title(plan, station), columns, keys, len(totals))


def _times(plan: Plan, timetable: Timetable, station: Station, totals: int) -> Column:
    own = timetable.by_label[station.label]
    slots = [timetable.slots[slot.task.id] for slot in station.slots]
    values = [slot.time for slot in slots] + [own.load, own.wait, own.finish][:totals]
    entries = overviews.entries(plan, values)
    entries[: len(slots)] = [SKIPPED if timetable.skips(slot) else entries[row] for row, slot in enumerate(slots)]
    entries[-1] = entries[-1]._replace(alarm=own.finish > plan.ceiling)
    return Column(headed(timetable.model or "Time", plan.line.unit), entries)


def _entry(cell: Cell) -> Entry:
    return Entry(cell_text(cell), None if isinstance(cell, str | bool) else cell)
