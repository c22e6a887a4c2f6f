"""How operators work the line: its layout, the set-ups between tasks, and the workers."""

from collections import defaultdict
from fractions import Fraction
from itertools import permutations
from typing import Any

from talbp.errors import InputError, did_you_mean, some
from talbp.formats.building.reader import Reader, as_text, is_blank, keys
from talbp.formats.cells.numbers import Numbers, fraction, plain_number
from talbp.formats.cells.places import Stations, positions_in
from talbp.formats.cells.references import References, loose
from talbp.formats.draft import Draft, shown
from talbp.formats.grids.grid import is_figure, text
from talbp.formats.mapping import Column, Mapping, Table
from talbp.formats.words.lexicon import answer, fold, is_nothing
from talbp.limits import MAX_DECIMALS
from talbp.model.places import Station
from talbp.model.restrictions import Closed
from talbp.model.setups import Changeover, Setups
from talbp.model.task import Task
from talbp.model.workers import Worker
from talbp.units import Time

WALK, ZONE, TOOL_CHANGE = "walk", "zone", "tool change"
_LARGEST_SHARE = 5  # No worker is five times as fast or slow as the standard, so a larger number is per cent.
_NEVER = ("inf", "infinity", "∞", "x", "cannot", "no")

Pairs = dict[tuple[str, str], Time]


def layout_of(mapping: Mapping, reader: Reader, draft: Draft) -> list[Station]:
    """The stations in their order, which also becomes that of their table. What it closes is added to the draft."""
    tables = mapping.of_kind("stations")
    if len(tables) > 1:
        draft.fault(tables[1].place, f"the stations are listed a second time; give --ignore {tables[1].address!r}")
    if not tables:
        return []
    table = tables[0]
    if len(ranks := reader.amounts(table, table.column("sequence"), "the place of station {}")) == len(table.rows):
        table.rows = [row for _, row in sorted(zip(ranks.values(), table.rows, strict=True))]
    numbers, spellings = reader.numbers(table, table.column("copies")), list[str]()

    def positions_of(cell: Any, name: str) -> tuple[str, ...] | None:
        if is_figure(cell):
            raise InputError(f"the positions of station {name} must be named, as in L, R, Under")
        spellings.extend(found := positions_in(text(cell), spellings))
        return Station(name, found).positions

    positions = reader.by_key(table, table.column("positions"), positions_of)
    copies = reader.by_key(
        table,
        table.column("copies"),
        lambda cell, name: Station(name, None, numbers.whole(cell, f"the number of copies of station {name}")).copies,
    )
    names = reader.by_key(table, table.column("station-name"), as_text)
    closed = reader.by_key(table, table.column("closed"), as_text)
    stations = []
    for number, key in enumerate(keys(table), 1):
        name = names.get(key, "") if key == str(number) else key
        stations.append(Station(name, positions.get(key), copies.get(key, 1)))
        given = closed.get(key, "")
        sides = positions_in(given, spellings) if answer(given) is None else ("E",) if answer(given) else ()
        draft.restrictions += [Closed(number, side) for side in sides]
    return stations


def setups_of(mapping: Mapping, references: References, reader: Reader) -> Setups | None:
    """Set-ups that are called neither forward nor backward hold both ways, unless backward ones are given."""
    found: dict[str, Pairs] = defaultdict(dict)
    for table, column in mapping.having("setups", "forward-setups", "backward-setups"):
        to = table.column("to")

        def one(cell: Any, _: str) -> str:
            if not (task := references.one(text(cell))):
                raise InputError(f"{shown(text(cell))} is an unknown task")
            return task

        afters = {} if to is None else reader.column(table, to, one, lambda _: False)
        for at, time in reader.times(table, column, "the set-up after task {}").items():
            pair = table.ids[at], column.of or afters.get(at, "")
            if pair[1] and found[column.role].setdefault(pair, time) != time:
                reader.findings.fault(
                    table.grid.place(table.rows[at]), f"the set-up from {pair[0]} to {pair[1]} is given twice"
                )
    if not found:
        return None
    backward = found["backward-setups"] if mapping.having("backward-setups") else found["setups"]
    return Setups(found["setups"] | found["forward-setups"], backward)


def changeovers_of(mapping: Mapping, tool_change: Time | None, reader: Reader) -> list[Changeover]:
    changeovers = []
    matrices = {table.title: table for table in mapping.of_kind("changeovers")}
    for table, column in mapping.having("zone", "tool", "note", "operation"):
        matrix = matrices.pop(column.header, None)
        if matrix is None and column.role != "zone" and not (column.role == "tool" and tool_change):
            continue
        spellings: dict[str, str] = {}
        classes = reader.by_key(
            table, column, lambda cell, _, known=spellings: known.setdefault(loose(text(cell)), text(cell))
        )
        if matrix is not None:
            name = {"zone": WALK, "tool": TOOL_CHANGE}.get(column.role, column.header)
            changeovers.append(_with_matrix(name, table, column, classes, matrix, reader))
        elif column.role == "zone":
            changeovers += [Changeover(ZONE, classes)] if classes else []
        elif not any(other.name == TOOL_CHANGE for other in changeovers):
            changeovers.append(Changeover(TOOL_CHANGE, classes, time=tool_change or 0))
    if tool_change and not mapping.having("tool"):
        value = mapping.valued("tool-change")[0]
        reader.findings.fault(
            value.place, f"no column names the tools that are changed; add one, or give --ignore {value.label!r}"
        )
    return changeovers


def _with_matrix(
    name: str, table: Table, column: Column, classes: dict[str, str], matrix: Table, reader: Reader
) -> Changeover:
    """A pair that is given one way only takes as long the other way."""
    starts = keys(matrix)
    ends = [cell for to in matrix.having("to") for cell in matrix.texts(to)]
    spellings: dict[str, str] = {}
    times: Pairs = {}
    places = {}
    for timed in matrix.having("changeover"):
        read = reader.times(matrix, timed, f"the {name} from {{}}")
        for at, start in enumerate(starts):
            before, after = (spellings.setdefault(loose(label), label) for label in (start, timed.of or ends[at]))
            places[before, after] = place = matrix.grid.place(matrix.rows[at], timed.index)
            if before == after and read.get(at):
                reader.findings.fault(place, f"the {name} from {before} to {after} must be 0, as it stays in one place")
            elif (
                before
                and after
                and before != after
                and at in read
                and times.setdefault((before, after), read[at]) != read[at]
            ):
                reader.findings.fault(place, f"the {name} from {before} to {after} is given twice")
    times = {(after, before): time for (before, after), time in times.items()} | times
    classes = {task: spellings.get(loose(label), label) for task, label in classes.items()}
    is_tool = column.role == "tool"
    no_tool = next((label for label in spellings.values() if is_nothing(label)), None) if is_tool else None
    classes = classes if no_tool is None else dict.fromkeys(table.ids, no_tool) | classes

    def refuse_unlisted(_: Any, task: str) -> None:
        if task not in classes:
            raise InputError(f"task {task} needs a {column.name}, as the times of the {name} are given")
        if classes[task] not in spellings.values():
            hint = did_you_mean(classes[task], spellings.values()) or f", which has {some(spellings.values())}"
            raise InputError(f"{shown(classes[task])} is missing from the table of the {name}{hint}")

    reader.column(table, column, refuse_unlisted, lambda _: False)
    used = [label for label in spellings.values() if label in {*classes.values()}]
    if missing := [pair for pair in permutations(used, 2) if pair not in times]:
        if not reader.findings.faults:
            reader.findings.fault(
                places.get(missing[0], matrix.place), f"the {name} from {' to '.join(missing[0])} is missing"
            )
    return Changeover(name, classes, times)


def shares_in(table: Table, column: Column | None, what: str, largest: int, reader: Reader) -> dict[str, Fraction]:
    """Shares such as `35%`. Bare numbers are per cent if the header says so, or if one is above the `largest` share."""
    numbers = reader.numbers(table, column)
    amounts = (
        [] if column is None else [float(cell) for cell in table.texts(column) if cell.replace(".", "", 1).isdecimal()]
    )
    is_said = column is not None and "%" in column.header
    # A worker's pace under `(%)` may still be typed as 0.9, which as per cent would make no sense.
    in_per_cent = max(amounts, default=0) > largest or (is_said and largest == 1 and not table.grid.hides_per_cents)
    return reader.by_key(table, column, lambda cell, name: numbers.ratio(cell, what.replace("{}", name), in_per_cent))


class Workers:
    def __init__(self, mapping: Mapping, tasks: list[Task], references: References, reader: Reader) -> None:
        self.mapping, self.tasks, self.references, self.reader = mapping, tasks, references, reader
        self.lists = mapping.of_kind("workers")
        self.matrices = [*mapping.having("skill", "worker-time")]
        self.matrices += [
            (table, column) for table in mapping.of_kind("skills") for column in table.having("skill", "worker-time")
        ]
        listed = [name for table in self.lists for name in keys(table)]
        self.names = {loose(name): name for name in listed or [column.of for _, column in self.matrices]}
        self.times: dict[str, dict[str, Time]] = defaultdict(dict)
        self.cannot: dict[str, list[str]] = defaultdict(list)

    def read(self, stations: Stations) -> list[Worker]:
        reader = self.reader
        for table, column in self.matrices:
            with reader.findings.at(table.place_of(column)):
                if (name := self.names.get(loose(column.of))) is None:
                    raise InputError(
                        f"{shown(column.of)} is not among the workers{did_you_mean(column.of, self.names.values())}"
                    )
                self._skills(table, column, name)
        workers = []
        for table in self.lists:
            factors = shares_in(table, table.column("factor"), "the time factor of {}", _LARGEST_SHARE, reader)
            paces = shares_in(table, table.column("efficiency"), "the efficiency of {}", _LARGEST_SHARE, reader)
            places = reader.by_key(table, table.column("at"), lambda cell, _: stations.places(cell))
            barred = reader.by_key(table, table.column("cannot"), lambda cell, _: self._work(cell))
            absent = [
                name
                for column in table.having("present")
                for name, cell in zip(keys(table), table.texts(column), strict=True)
                if cell and answer(cell) is False
            ]
            for row, name in zip(table.rows, keys(table), strict=True):
                with reader.findings.at(table.grid.place(row)):
                    if paces.get(name) == 0 or name in (worker.name for worker in workers):
                        raise InputError(
                            f"the efficiency of {name} is 0" if paces.get(name) == 0 else f"{name} is listed twice"
                        )
                    self.cannot[name] += barred.get(name, [])
                    factor = factors.get(name, 1 / paces.get(name, Fraction(1)))
                    workers += (
                        []
                        if name in absent
                        else [self._worker(name, plain_number(round(factor, MAX_DECIMALS)), places.get(name))]
                    )
        return workers if self.lists else [self._worker(name, 1, None) for name in self.names.values()]

    def _worker(self, name: str, factor: Time, places: Any) -> Worker:
        barred = {*self.cannot[name]}
        return Worker(name, factor, self.times[name], [task.id for task in self.tasks if task.id in barred], places)

    def _work(self, cell: Any) -> list[str]:
        """The tasks that a cell names, or those of the operation that it names."""
        of_operation = [task.id for task in self.tasks if task.operation and loose(task.operation) == loose(text(cell))]
        if of_operation and text(cell) not in self.references.names:
            return of_operation
        try:
            return self.references.many(cell)
        except InputError as error:
            raise InputError(f"the cell holds {error}") from None

    def _skills(self, table: Table, column: Column, name: str) -> None:
        """A blank bars the worker from the task, unless the file has another way to say that."""
        reader, cells = self.reader, table.texts(column)
        work = dict(enumerate([task] for task in table.ids)) or reader.column(
            table, table.having("id")[0], lambda cell, _: self._work(cell), is_blank
        )
        if column.role == "worker-time":
            is_never = [bool(cell) and (is_nothing(cell) or cell.lower() in _NEVER) for cell in cells]
            says_never = any(workers.having("cannot") for workers in self.lists) or any(
                cell and not is_figure(cell) for other in table.having("worker-time") for cell in table.texts(other)
            )
            barred = [never or not (cell or says_never) for cell, never in zip(cells, is_never, strict=True)]
            for at, time in reader.times(
                table, column, f"the time of {name} for {{}}", lambda cell: is_nothing(cell) or cell.lower() in _NEVER
            ).items():
                if len(work.get(at, ())) > 1:
                    raise InputError(f"the times of {name} must be by task, and not by operation")
                self.times[name] |= dict.fromkeys(work.get(at, ()), time)
        else:
            barred = [
                answer(cell) is False or fold(cell) in ("0%", "untrained", "notqualified", "nottrained")
                for cell in cells
            ]
            usual = {task.id: task.time for task in self.tasks}
            for at, pace in reader.column(table, column, lambda cell, _: _pace(text(cell))).items():
                paced = work.get(at, ()) if pace not in (None, 0, 1) else ()
                self.times[name] |= {
                    task: plain_number(round(fraction(usual.get(task, 0)) / (pace or 1), MAX_DECIMALS))
                    for task in paced
                }
        self.cannot[name] += [task for at, tasks in work.items() if barred[at] for task in tasks]


def _pace(cell: str) -> Fraction | None:
    """A cell of a skills matrix is a mark, a level, or an efficiency such as `80%`."""
    if cell.endswith("%"):
        return Numbers([cell]).ratio(cell, "the efficiency")
    is_level = len(cell) == 1 or fold(cell) in (
        "trained",
        "qualified",
        "expert",
        "trainer",
        "untrained",
        "notqualified",
        "nottrained",
    )
    if answer(cell) is None and not is_level:
        raise InputError(f"{shown(cell)} does not say whether the worker may do this; write x, a level, or nothing")
    return None
