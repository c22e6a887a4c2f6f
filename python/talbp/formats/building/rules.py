"""Arcs, and the restrictions on pairs of tasks, places, amounts and tools."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

from talbp.errors import InputError
from talbp.formats.building.reader import Reader, is_blank, keys
from talbp.formats.cells.numbers import Numbers, plain_number
from talbp.formats.cells.places import Stations
from talbp.formats.cells.references import ARROW, COMMAS, References, loose
from talbp.formats.draft import Choice, Draft, closed_at, shown
from talbp.formats.grids.grid import text
from talbp.formats.mapping import Column, Mapping, Table
from talbp.formats.words.lexicon import ASIDE, answer, fold, is_nothing, meaning
from talbp.formats.words.roles import DISTANCES, LINKS
from talbp.limits import MAX_ARCS, MAX_COUNT, at_most
from talbp.model.places import Place
from talbp.model.restrictions import Apart, Capacity, Distance, Fixed, Forbidden, SameStation, Synchronous, Tool
from talbp.units import Time, whole_number

_PAIRS = {"same": SameStation, "apart": Apart, "synchronous": Synchronous}
_DISTANCE = re.compile(r"(.+?)\s*(?:[:=]\s*|\(\s*)([0-9]{1,9})\s*[^\W\d]*\s*\)?")
_MEASURES = {"mm", "cm", "m", "in", "ft", "g", "kg", "t", "lb", "lbs", "l", "ml", "m2", "m3", "s", "min", "h"}
_LIKENESS = 0.8  # Of two names, one of which may be a slip for the other.


def add_links(mapping: Mapping, references: References, reader: Reader, draft: Draft) -> None:
    def tasks_in(cell: Any, task: str, role: str) -> list[str]:
        try:
            others = references.many(cell)
        except InputError as error:
            raise InputError(f"the {role if role.endswith('s') else 'partners'} of task {task} hold {error}") from None
        if task in others:
            raise InputError(
                f"task {task} cannot be its own partner"
                if role in _PAIRS
                else f"precedence loop: task {task} precedes itself"
            )
        return others

    def add(role: str, task: str, other: str) -> None:
        if role in _PAIRS:
            draft.restrictions.append(_PAIRS[role](task, other))
        else:
            draft.arcs.append((other, task) if role == "predecessors" else (task, other))

    for table, column in mapping.having(*LINKS):
        role, marked = column.role, column.of

        def parse(cell: Any, task: str, role: str = role, marked: str = marked) -> list[str]:
            if marked:
                return [marked] if answer(text(cell)) and marked != task else []
            return tasks_in(cell, task, role)

        for at, others in reader.column(table, column, parse, is_blank).items():
            for other in others:
                add(role, table.ids[at], other)
        at_most(len(draft.arcs), MAX_ARCS, "arcs")
    for table in mapping.of_kind("pairs"):
        column = table.columns[0]
        table.ids = table.texts(column)
        for pairs in reader.column(table, column, lambda cell, _: list(_pairs(text(cell), references))).values():
            for pair in pairs:
                add(column.role, *pair)


def _pairs(given: str, references: References) -> Iterator[tuple[str, str]]:
    """`1,2`, or a chain such as `1 -> 2 -> 3`."""
    if re.fullmatch(r"-1\W+-1", given):
        return
    try:
        groups = [references.many(part) for part in ARROW.split(given)]
    except InputError as error:
        raise InputError(f"{shown(given)} holds {error}") from None
    if len(groups) == 1 and len(groups[0]) != 2:
        raise InputError(f"{shown(given)} is not a pair of tasks")
    groups = [[task] for task in groups[0]] if len(groups) == 1 else groups
    for earlier, later in zip(groups, groups[1:], strict=False):
        yield from ((first, second) for first in earlier for second in later)


def add_distances(mapping: Mapping, references: References, reader: Reader, draft: Draft) -> None:
    """A cell such as `550: 2` names the other task and the number of stations."""
    bounds: dict[tuple[str, str], dict[str, int]] = {}
    places = {}

    def parse(cell: Any, _: str) -> list[tuple[str, int]]:
        parts = (
            re.split(r"[;\n]|(?<=[0-9)]),(?=[^,:=(]+[:=(])", text(cell))
            if len(re.findall("[:=(]", text(cell))) > 1
            else [text(cell)]
        )
        matches = [_DISTANCE.fullmatch(part.strip()) for part in parts if part.strip()]
        if not all(matches):
            raise InputError(f"{shown(text(cell))} must name a task and a number of stations, as in 550: 2")
        return [(other, int(match[2])) for match in matches if match for other in references.many(match[1])]

    for table, column in mapping.having(*DISTANCES):
        bound, _, way = column.role.partition("-")
        for at, found in reader.column(table, column, parse).items():
            for other, count in found:
                pair = (table.ids[at], other) if way == "before" else (other, table.ids[at])
                draft.arcs += [pair] if way != "from" else []
                pair = pair[::-1] if pair[::-1] in bounds else pair
                own = bounds.setdefault(pair, {})
                own[bound] = (max if bound == "min" else min)(count, own.get(bound, count))
                places[pair] = table.grid.place(table.rows[at], column.index)
    for pair, own in bounds.items():
        with draft.at(places[pair]):
            draft.restrictions.append(Distance(*pair, own.get("min", 0), own.get("max")))


def add_places(mapping: Mapping, stations: Stations, reader: Reader, draft: Draft) -> None:
    for table, column in mapping.having("fixed", "forbidden", "earliest", "latest"):

        def parse(cell: Any, task: str, role: str = column.role) -> list[Fixed | Forbidden]:
            try:
                places = () if text(cell) == "0" or meaning("EVERYTHING", text(cell)) else stations.places(cell)
                if role == "earliest":
                    return [Forbidden(task, [Place(1, place.first - 1)]) for place in places[:1] if place.first > 1]
                places = tuple(Place(1, place.last) for place in places) if role == "latest" else places
                return [(Forbidden if role == "forbidden" else Fixed)(task, places)] if places else []
            except InputError as error:
                raise InputError(f"the {role} station of task {task}: {error}") from None

        draft.restrictions += [rule for rules in reader.column(table, column, parse).values() for rule in rules]
    for value in mapping.valued("closed"):
        with reader.at(value):
            draft.restrictions += closed_at(stations.places(value.cell) if text(value.cell) != "0" else ())


def add_capacities(mapping: Mapping, reader: Reader, draft: Draft) -> None:
    """A station without a limit of its own has the line's. If the line has none, most stations give it."""
    given = {fold(header): (header, limit) for header, limit in (reader.options.limits or {}).items()}
    for table, column in mapping.having("amount"):
        amounts = reader.amounts(table, column, f"the {column.name} of task {{}}")
        limits: list[Time] = []
        for value in (value for value in mapping.valued("limit") if value.of == column.header):
            with reader.at(value):
                _refuse_other_unit(value.label, column)
                limits.append(plain_number(reader.numbers_of(value).number(value.cell, shown(value.label))))
        own = _own_limits(mapping, column, reader)
        if flag := given.get(fold(column.header)) or next(
            (pair for pair in given.values() if pair[0].startswith("@")), None
        ):
            with draft.at(f"--limit {flag[0]}"):
                limits, own = [plain_number(Numbers([flag[1]]).number(flag[1], "the limit"))], {}
        if not limits and own:
            is_whole = len(own) == sum(len(stations.rows) for stations in mapping.of_kind("stations"))
            limits = [
                Counter(own.values()).most_common(1)[0][0]
                if is_whole
                else max(*own.values(), round(sum(amounts.values()), 6))
            ]
        if limits and any(amounts.values()):
            exceptions = {station: limit for station, limit in own.items() if limit != min(limits)}
            draft.restrictions.append(Capacity(column.name, min(limits), amounts, exceptions))


def _own_limits(mapping: Mapping, amounts: Column, reader: Reader) -> dict[int, Time]:
    limits = {}
    for table in mapping.of_kind("stations"):
        for column in (column for column in table.having("limit") if column.of == amounts.header):
            with reader.findings.at(table.place_of(column)):
                _refuse_other_unit(column.header, amounts)
            found = reader.amounts(table, column, "the limit of station {}")
            limits |= {number: found[name] for number, name in enumerate(keys(table), 1) if name in found}
    return limits


def _refuse_other_unit(label: str, column: Column) -> None:
    of_limit, of_column = (
        {fold(aside) for aside in ASIDE.findall(name)} & _MEASURES for name in (label, column.header)
    )
    if of_limit and of_column and of_limit != of_column:
        raise InputError(f"{shown(label)} and {shown(column.header)} are in different units")


def tools_in(cell: str, known: dict[str, str]) -> list[str]:
    """The tools of a cell, each in the spelling that `known` has for it. New ones are added to that."""
    parts = [cell] if loose(cell) in known else COMMAS.split(cell)
    parts = [
        piece.strip() for part in parts for piece in ([part] if loose(part) in known else re.split(r" [+&/] |\+", part))
    ]
    return [known.setdefault(loose(part), part) for part in parts if not is_nothing(part)]


def needed_tools(mapping: Mapping, references: References, reader: Reader) -> dict[str, list[str]]:
    """The tasks that need each tool."""
    listed = [name for table in mapping.of_kind("tools") for name in keys(table)]
    known = {loose(name): name for name in listed}
    users: dict[str, dict[str, None]] = defaultdict(dict)
    places = {}
    for table, column in mapping.having("tool"):
        for at, tools in reader.column(table, column, lambda cell, _: tools_in(text(cell), known)).items():
            for tool in tools:
                users[tool][table.ids[at]] = None
                places.setdefault(tool, table.grid.place(table.rows[at], column.index))
    for table in mapping.of_kind("tools"):
        for tool, tasks in reader.by_key(table, table.column("tasks"), lambda cell, _: references.many(cell)).items():
            users[tool] |= dict.fromkeys(tasks)
    for tool in (tool for tool in users if tool not in listed and not reader.options.ignores(tool)):
        rivals = {fold(name): name for name in listed if re.findall("[0-9]+", name) == re.findall("[0-9]+", tool)}
        for near in get_close_matches(fold(tool), rivals, 1, _LIKENESS):
            if rivals[near] not in users or len(get_close_matches(fold(tool), [near], 1, 0.9)):
                cause = f"the tool {shown(tool)} is not listed, but {shown(rivals[near])} is; spell both alike if they are one"
                reader.findings.ask(places[tool], cause, Choice("it is another tool", ("--ignore", tool)))
    return {tool: list(tasks) for tool, tasks in users.items()}


def add_tools(table: Table, users: dict[str, list[str]], stations: Stations, reader: Reader, draft: Draft) -> None:
    """A tool with neither a count nor places is plentiful. One may have a row for each place."""
    numbers = reader.numbers(table, table.column("count"))

    def count_of(cell: Any, tool: str) -> int:
        what = f"the count of {tool}"
        if meaning("EVERYTHING", text(cell)):
            return 0
        return whole_number(numbers.whole(cell, what), what, 1, MAX_COUNT) if tool in users else 0

    def places_of(cell: Any, _: str) -> tuple[Place, ...]:
        return (
            ()
            if meaning("EVERYTHING", text(cell)) or fold(text(cell)) in ("mobile", "movable", "portable", "anywhere")
            else stations.places(cell)
        )

    counts = {
        at: count for column in table.having("count") for at, count in reader.column(table, column, count_of).items()
    }
    places = {
        at: found for column in table.having("at") for at, found in reader.column(table, column, places_of).items()
    }
    shared = reader.answers(table, table.column("shared"))
    rows: dict[str, list[int]] = defaultdict(list)
    for at, name in enumerate(keys(table)):
        rows[name].append(at)
    for name, own in rows.items():
        at_places = [place for at in own for place in places.get(at, ())]
        count = sum(counts.get(at, 0) for at in own) or None
        if len(own) > 1 and not all(places.get(at) for at in own):
            draft.fault(table.grid.place(table.rows[own[1]]), f"the tool {shown(name)} is listed twice")
        # Where each place has its own, the count says no more than the places do.
        is_scarce = count is not None and count < sum(place.last - place.first + 1 for place in at_places)
        count = count if is_scarce or not at_places else None
        if name in users and (count or at_places):
            draft.restrictions.append(Tool(name, count, users[name], at_places, shared.get(name, False)))
