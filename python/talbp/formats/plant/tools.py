"""The tools that tasks need, how many of each there are, and how many a station holds."""

import re
from collections.abc import Iterator

from talbp.errors import InputError
from talbp.formats import scalars
from talbp.formats.columns.references import References, loose
from talbp.formats.draft import Draft, Findings, shown
from talbp.formats.plant.amounts import TaskRows
from talbp.formats.plant.lists import Item, Listing
from talbp.formats.sheets.sheet import text
from talbp.formats.words.meanings import UNKNOWN, is_nothing, plant_concepts
from talbp.model.restrictions import Tool, ToolsPerStation

_BETWEEN = re.compile(r"[,;|\n、，；]|\s[+&/]\s")
_PLENTIFUL = ("unlimited", "many", "any", "plenty", "∞", "inf", "beliebig", "unbegrenzt", "illimité", "ilimitado")


def tool_counts(tasks: TaskRows, lists: list[Listing], findings: Findings) -> list[Item]:
    """The lists of tools, and those of counted things that turn out to be in the column of tools."""
    table = tasks.table
    cells = {cell for column in table.columns("tool") for cell in table.sheet.texts(tasks.rows, column)}
    needed = {loose(tool) for cell in cells for tool in tools_in(cell, {})}
    items = []
    for listing in lists:
        known = [item for item in listing.items if loose(item.name) in needed]
        if listing.kind == "tool" or (listing.kind == "count" and 2 * len(known) >= len(listing.items)):
            items += listing.items
            if known and listing.header and plant_concepts(listing.header) <= {UNKNOWN}:
                findings.doubts.append(f"{shown(listing.header)} was read as how many of each tool there are")
    return items


def read_tools(
    tasks: TaskRows, free: list[int], items: list[Item], most: int | None, references: References, draft: Draft
) -> list[int]:
    """Add the restrictions of the counted tools in `items`, and of `most` tools a station. Returns the columns read."""
    table = tasks.table
    counted = {loose(item.name): item.name for item in items}
    columns = table.columns("tool") or [
        column
        for column in free
        if counted and any(loose(cell) in counted for cell in set(table.sheet.texts(tasks.rows, column)))
    ]
    if most is None and not (items and (columns or any(item.tasks for item in items))):
        draft.notes += [f"ignored the tools at {item.name_place}, since no column names them" for item in items[:1]]
        return []
    names = dict(counted)
    users: dict[str, list[str]] = {}
    for task, *cells in zip(tasks.ids, *(table.sheet.texts(tasks.rows, column) for column in columns), strict=True):
        for tool in (tool for cell in cells for tool in tools_in(cell, counted)):
            users.setdefault(names.setdefault(loose(tool), tool), []).append(task)
    seen: set[str] = set()
    for item in items:
        with draft.at(item.place):
            if loose(item.name) in seen:
                raise InputError(f"the tool {shown(item.name)} is listed twice")
            seen.add(loose(item.name))
            users[item.name] = [*users.get(item.name, []), *references.many(item.tasks)]
            _count(item, users[item.name], draft)
    if most is not None:
        if not any(users.values()):
            raise InputError("the tools per station are limited, but no column names tools; give --column HEADER=tool")
        draft.restrictions.append(ToolsPerStation(most, {tool: tasks for tool, tasks in users.items() if tasks}))
    return columns


def tools_in(cell: str, counted: dict[str, str]) -> Iterator[str]:
    """The name of a counted tool may hold a comma itself."""
    parts = [cell] if not cell or loose(cell) in counted else _BETWEEN.split(cell)
    for part in map(str.strip, parts):
        joined = [] if loose(part) in counted else re.split(r"\s*(?:[+&/]|\band\b)\s*", part)
        if any(loose(piece) in counted for piece in joined):
            yield from filter(None, joined)
        elif part != "0" and not is_nothing(part):
            yield part


def _count(item: Item, users: list[str], draft: Draft) -> None:
    given = text(item.cell)
    if given.lower() in _PLENTIFUL or (is_nothing(given) and given.lower() != "none"):
        return
    tool = Tool(item.name, scalars.whole(given, f"the count of {item.name}"), users)
    if users:
        draft.restrictions.append(tool)
    else:
        draft.doubts.append(f"no task needs the tool {shown(item.name)} that is counted at {item.place}")
