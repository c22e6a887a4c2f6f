"""Arcs, and the restrictions on pairs of tasks, places, amounts and tools."""

import re
from collections import Counter, defaultdict
from difflib import get_close_matches
from functools import partial
from itertools import pairwise, product
from typing import Any

from talbp.errors import InputError
from talbp.formats.building.reader import Reader, as_answer, as_count, is_blank, keys
from talbp.formats.cells.numbers import Numbers, plain_number, rounded
from talbp.formats.cells.places import Stations
from talbp.formats.cells.references import ARROW, COMMAS, loose
from talbp.formats.draft import Choice, Draft, closed_at, shown
from talbp.formats.grids.grid import text
from talbp.formats.mapping import Column, Table
from talbp.formats.options import DISTANCES
from talbp.formats.words.lexicon import ASIDE, answer, fold, is_nothing, meaning
from talbp.formats.words.roles import LINKS
from talbp.limits import MAX_ARCS, MAX_COUNT, at_most
from talbp.model import restrictions as rules
from talbp.model.places import Place
from talbp.units import Time

_PAIRS: dict[str, type[rules.SameStation | rules.Apart | rules.Synchronous]] = {
    "same": rules.SameStation,
    "apart": rules.Apart,
    "synchronous": rules.Synchronous,
}
_DISTANCE = re.compile(r"(.+?)\s*(?:[:=]\s*|\(\s*)([0-9]{1,9})\s*[^\W\d]*\s*\)?")
_MEASURES = {"mm", "cm", "m", "in", "ft", "g", "kg", "t", "lb", "lbs", "l", "ml", "m2", "m3", "s", "min", "h"}
# How alike two names of tools are if one is a slip for the other. It takes less where no task needs the listed one.
_LIKENESS, _LIKENESS_TO_UNUSED = 0.9, 0.8


def add_links(reader: Reader, draft: Draft) -> None:
    def add(role: str, task: str, other: str) -> None:
        if role in _PAIRS:
            draft.restrictions.append(_PAIRS[role](task, other))
        else:
            draft.arcs.append((other, task) if role == "predecessors" else (task, other))

    for table, column in reader.mapping.having(*LINKS):
        for at, others in reader.column(table, column, partial(_linked, reader, column), is_blank).items():
            for other in others:
                add(column.role, table.ids[at], other)
        at_most(len(draft.arcs), MAX_ARCS, "arcs")
    for table in reader.mapping.of_kind("pairs"):
        for pairs in reader.column(table, table.columns[0], partial(_pairs, reader)).values():
            for pair in pairs:
                add(table.columns[0].role, *pair)


def _linked(reader: Reader, column: Column, cell: Any, task: str) -> list[str]:
    """The tasks of a list, or in a matrix the task of a marked column."""
    if column.of:
        return [column.of] if answer(text(cell)) and column.of != task else []
    is_pair = column.role in _PAIRS
    others = reader.tasks(cell, f"the {'partners' if is_pair else column.role} of task {task} hold")
    if task in others:
        raise InputError(
            f"task {task} is its own partner" if is_pair else f"precedence loop: task {task} precedes itself"
        )
    return others


def _pairs(reader: Reader, cell: Any, given: str) -> list[tuple[str, str]]:
    """`1,2`, or a chain such as `1 -> 2 -> 3`. The field's files end their lists with `-1,-1`."""
    groups = [reader.tasks(part) for part in ARROW.split(given)]
    if len(groups) > 1:
        return [pair for earlier, later in pairwise(groups) for pair in product(earlier, later)]
    if len(groups[0]) != 2 and not re.fullmatch(r"-1\W+-1", given):
        raise InputError(f"{shown(given)} is not a pair of tasks")
    return list(pairwise(groups[0]))


def add_distances(reader: Reader, draft: Draft) -> None:
    bounds: dict[tuple[str, str], dict[str, int]] = {}
    places = {}
    for table, column in reader.mapping.having(*DISTANCES):
        bound, _, way = column.role.partition("-")
        for at, found in reader.column(table, column, partial(_distances, reader)).items():
            for other, count in found:
                pair = (table.ids[at], other) if way == "before" else (other, table.ids[at])
                draft.arcs += [pair] if way != "from" else []
                pair = pair[::-1] if pair[::-1] in bounds else pair
                own = bounds.setdefault(pair, {})
                own[bound] = (max if bound == "min" else min)(count, own.get(bound, count))
                places[pair] = table.cell_place(at, column)
    for pair, own in bounds.items():
        with draft.at(places[pair]):
            draft.restrictions.append(rules.Distance(*pair, own.get("min", 0), own.get("max")))


def _distances(reader: Reader, cell: Any, _: str) -> list[tuple[str, int]]:
    """A cell such as `550: 2; 560: 1` names other tasks, each with a number of stations."""
    given = text(cell)
    has_several = len(re.findall("[:=(]", given)) > 1
    parts = re.split(r"[;\n]|(?<=[0-9)]),(?=[^,:=(]+[:=(])", given) if has_several else [given]
    matches = [_DISTANCE.fullmatch(part.strip()) for part in parts if part.strip()]
    if not all(matches):
        raise InputError(f"{shown(given)} must name a task and a number of stations, as in 550: 2")
    return [(other, int(match[2])) for match in filter(None, matches) for other in reader.tasks(match[1])]


def add_places(reader: Reader, stations: Stations, draft: Draft) -> None:
    for table, column in reader.mapping.having("fixed", "forbidden", "earliest", "latest"):
        draft.restrictions += filter(
            None, reader.column(table, column, partial(_placed, stations, column.role)).values()
        )
    for value in reader.mapping.valued("closed"):
        with reader.at(value):
            draft.restrictions += closed_at(stations.places(value.cell))


def _placed(stations: Stations, role: str, cell: Any, task: str) -> rules.Restriction | None:
    try:
        places = stations.places(cell)
        if role == "earliest":
            places = tuple(Place(1, place.first - 1) for place in places[:1] if place.first > 1)
        elif role == "latest":
            places = tuple(Place(1, place.last) for place in places[:1])
        return (rules.Fixed if role in ("fixed", "latest") else rules.Forbidden)(task, places) if places else None
    except InputError as error:
        raise InputError(f"the {role} station of task {task}: {error}") from None


def add_capacities(reader: Reader, draft: Draft) -> None:
    """A station without a limit of its own has the line's. If the line has none, most stations give it."""
    mapping = reader.mapping
    for table, column in mapping.having("amount"):
        amounts = reader.amounts(table, column, f"the {column.name} of task {{}}")
        limits, own = [], _own_limits(column, reader)
        for value in (value for value in mapping.valued("limit") if value.of == column.header):
            with reader.at(value):
                _refuse_other_unit(value.label, column)
                limits.append(plain_number(reader.numbers_of(value).number(value.cell, shown(value.label))))
        if (given := (reader.options.limits or {}).get(column.of)) is not None:
            with draft.at(f"--limit {column.of}"):
                limits, own = [plain_number(Numbers([given]).number(given, "the limit"))], {}
        if own and not limits:
            is_whole = len(own) == len(mapping.of_kind("stations")[0].rows)
            limits = [Counter(own.values()).most_common(1)[0][0] if is_whole else rounded(sum(amounts.values()))]
        if limits and any(amounts.values()):
            exceptions = {station: limit for station, limit in own.items() if limit != min(limits)}
            draft.restrictions.append(rules.Capacity(column.name, min(limits), amounts, exceptions))


def _own_limits(amounts: Column, reader: Reader) -> dict[int, Time]:
    limits: dict[int, Time] = {}
    for table in reader.mapping.of_kind("stations"):
        for column in (column for column in table.having("limit") if column.of == amounts.header):
            with reader.findings.at(table.place_of(column)):
                _refuse_other_unit(column.header, amounts)
            found = reader.amounts(table, column, "the limit of station {}")
            limits |= {number: found[name] for number, name in enumerate(keys(table), 1) if name in found}
    return limits


def _refuse_other_unit(label: str, column: Column) -> None:
    of_limit, of_column = (set(map(fold, ASIDE.findall(name))) & _MEASURES for name in (label, column.header))
    if of_limit and of_column and of_limit != of_column:
        raise InputError(f"{shown(label)} and {shown(column.header)} are in different units")


def tools_in(cell: str, known: dict[str, str]) -> list[str]:
    """The tools of a cell, each in the spelling that `known` has for it. New ones are added to that."""
    parts = [cell]
    for signs in (COMMAS, re.compile(r" [&/] |\+")):
        parts = [piece.strip() for part in parts for piece in ([part] if loose(part) in known else signs.split(part))]
    return [known.setdefault(loose(part), part) for part in parts if not is_nothing(part)]


def add_tools(reader: Reader, stations: Stations, most_in_a_station: int | None, draft: Draft) -> None:
    users = _needed_tools(reader)
    for table in reader.mapping.of_kind("tools"):
        draft.restrictions += _listed_tools(table, users, stations, reader)
    if most_in_a_station and users:
        draft.restrictions.append(rules.ToolsPerStation(most_in_a_station, users))
    elif reader.options.tools_per_station:
        draft.fault("--tools-per-station", "no column names tools")


def _needed_tools(reader: Reader) -> dict[str, list[str]]:
    """The tasks that need each tool."""
    lists = reader.mapping.of_kind("tools")
    listed = [name for table in lists for name in keys(table)]
    known = {loose(name): name for name in listed}
    users: dict[str, list[str]] = defaultdict(list)
    unlisted: dict[str, str] = {}
    for table, column in reader.mapping.having("tool"):
        for at, tools in reader.column(table, column, lambda cell, _: tools_in(text(cell), known)).items():
            for tool in tools:
                users[tool].append(table.ids[at])
                if lists and tool not in listed and not reader.options.ignores(tool):
                    unlisted.setdefault(tool, table.cell_place(at, column))
    for table in lists:
        for tool, tasks in reader.by_key(table, table.column("tasks"), lambda cell, _: reader.tasks(cell)).items():
            users[tool] += tasks
    for tool, place in unlisted.items():
        for name in (name for name in listed if re.findall("[0-9]+", name) == re.findall("[0-9]+", tool)):
            if get_close_matches(fold(tool), [fold(name)], 1, _LIKENESS if name in users else _LIKENESS_TO_UNUSED):
                cause = f"the tool {shown(tool)} is not listed, but {shown(name)} is; spell them alike if they are one"
                reader.findings.ask(place, cause, Choice("it is another tool", ("--ignore", tool)))
    return {tool: list(dict.fromkeys(tasks)) for tool, tasks in users.items()}


def _listed_tools(table: Table, users: dict[str, list[str]], stations: Stations, reader: Reader) -> list[rules.Tool]:
    """A tool with neither a count nor places is plentiful. One may have a row for each place."""

    def count_of(cell: Any, tool: str) -> int:
        is_limited = tool in users and not meaning("EVERYTHING", text(cell))
        return as_count("the count of {}", MAX_COUNT)(cell, tool) if is_limited else 0

    counts = reader.column(table, table.column("count"), count_of)
    places = reader.column(table, table.column("at"), lambda cell, _: stations.places(cell))
    shared = reader.by_key(table, table.column("shared"), as_answer)
    rows = defaultdict[str, list[int]](list)
    for at, name in enumerate(keys(table)):
        rows[name].append(at)
    tools = []
    for name, own in rows.items():
        if len(own) > 1 and not all(map(places.get, own)):
            reader.findings.fault(table.grid.place(table.rows[own[1]]), f"the tool {shown(name)} is listed twice")
        installed = [place for at in own for place in places.get(at, ())]
        count = sum(counts.get(at, 0) for at in own)
        if installed and count >= sum(place.last - place.first + 1 for place in installed):
            count = 0  # Each place has its own, so the count says no more than the places do.
        if name in users and (count or installed):
            tools.append(rules.Tool(name, count or None, users[name], installed, shared.get(name, False)))
    return tools
