"""How operators work the line: its layout, the set-ups between tasks, and the workers."""

import re
from collections import defaultdict
from fractions import Fraction
from itertools import permutations
from typing import Any

from talbp.errors import InputError, did_you_mean, some
from talbp.formats.building.reader import Reader, as_count, as_text, is_blank, keys, skips_none
from talbp.formats.cells.numbers import Numbers, fraction, rounded
from talbp.formats.cells.places import Stations, positions_in
from talbp.formats.cells.references import loose
from talbp.formats.draft import Draft, shown
from talbp.formats.grids.grid import is_figure, text
from talbp.formats.mapping import NOTE, Column, Table
from talbp.formats.words.lexicon import answer, is_nothing, meaning
from talbp.limits import MAX_COPIES
from talbp.model.places import Station
from talbp.model.restrictions import Closed
from talbp.model.setups import Changeover, Setups
from talbp.model.task import Task
from talbp.model.workers import Worker
from talbp.units import Time

WALK, ZONE, TOOL_CHANGE = "walk", "zone", "tool change"
_LARGEST_PACE = 5  # No worker is five times as fast or slow as the standard, so a larger number is per cent.

Pairs = dict[tuple[str, str], Time]


def layout_of(reader: Reader, draft: Draft) -> list[Station]:
    """The stations in their order, which also becomes that of their table. What it closes is added to the draft."""
    if not (tables := reader.mapping.of_kind("stations")):
        return []
    table, *others = tables
    for other in others:
        draft.fault(other.place, f"the stations are listed a second time; --ignore {other.address!r} leaves that out")
    ranks = reader.amounts(table, table.column("sequence"), "the place of station {}")
    if len(ranks) == len(table.rows):
        table.rows = [row for _, row in sorted(zip(ranks.values(), table.rows, strict=True))]
    spellings: list[str] = []

    def positions_of(cell: Any, name: str) -> tuple[str, ...] | None:
        if is_figure(cell):
            raise InputError(f"the positions of station {name} must be named, as in L, R, Under")
        spellings.extend(found := positions_in(text(cell), spellings))
        return Station(name, found).positions

    positions = reader.by_key(table, table.column("positions"), positions_of)
    copies = reader.by_key(table, table.column("copies"), as_count("the number of copies of station {}", MAX_COPIES))
    names, closed = (reader.by_key(table, table.column(role), as_text) for role in ("station-name", "closed"))
    stations = []
    for number, key in enumerate(keys(table), 1):
        stations.append(
            Station(names.get(key, "") if key == str(number) else key, positions.get(key), copies.get(key, 1))
        )
        is_closed = answer(closed.get(key, ""))
        sides = positions_in(closed[key], spellings) if is_closed is None else ["E"] if is_closed else []
        draft.restrictions += [Closed(number, side) for side in sides]
    return stations


def setups_of(reader: Reader) -> Setups | None:
    """Set-ups that are called neither forward nor backward hold both ways, unless backward ones are given."""

    def one_task(cell: Any, _: str) -> str:
        if not (task := reader.references.one(text(cell))):
            raise InputError(f"{shown(text(cell))} is an unknown task")
        return task

    found: dict[str, Pairs] = {}
    for table, column in reader.mapping.having("setups", "forward-setups", "backward-setups"):
        times, afters = (
            found.setdefault(column.role, {}),
            reader.column(table, table.column("to"), one_task, skips_none),
        )
        for at, time in reader.times(table, column, "the set-up after task {}").items():
            before, after = table.ids[at], column.of or afters.get(at, "")
            if after and times.setdefault((before, after), time) != time:
                reader.findings.fault(
                    table.cell_place(at, column), f"the set-up from {before} to {after} is given twice"
                )
    both = found.get("setups", {})
    return Setups(both | found.get("forward-setups", {}), found.get("backward-setups", both)) if found else None


def changeovers_of(reader: Reader, tool_change: Time | None) -> list[Changeover]:
    """Zones without times of walking still make a changeover, by which ties are broken."""
    mapping, changeovers = reader.mapping, {}
    matrices = {table.title: table for table in mapping.of_kind("changeovers")}
    for table, column in sorted(
        mapping.having("zone", "tool", "operation", NOTE), key=lambda pair: pair[1].role != "zone"
    ):
        if column.header in matrices:
            name = {"zone": WALK, "tool": TOOL_CHANGE}.get(column.role, column.header)
            changeovers[name] = _with_matrix(name, table, column, matrices.pop(column.header), reader)
        elif column.role == "zone" and (zones := reader.labels(table, column)):
            changeovers[ZONE] = Changeover(ZONE, zones)
        elif column.role == "tool" and tool_change:
            changeovers.setdefault(TOOL_CHANGE, Changeover(TOOL_CHANGE, reader.labels(table, column), time=tool_change))
    if tool_change and TOOL_CHANGE not in changeovers:
        value = mapping.valued("tool-change")[0]
        reader.findings.fault(value.place, f"no column names the tools; add one, or give --ignore {value.label!r}")
    return list(changeovers.values())


def _with_matrix(name: str, table: Table, column: Column, matrix: Table, reader: Reader) -> Changeover:
    findings, faults_before = reader.findings, len(reader.findings.faults)
    spellings: dict[str, str] = {}
    times = _matrix_times(name, matrix, spellings, reader)
    classes = {task: spellings.get(loose(label), label) for task, label in reader.labels(table, column).items()}
    if column.role == "tool" and (no_tool := next(filter(is_nothing, spellings.values()), "")):
        classes = dict.fromkeys(table.ids, no_tool) | classes

    def refuse_unlisted(_: Any, task: str) -> None:
        if task not in classes:
            raise InputError(f"task {task} needs a cell under {shown(column.name)}, as the {name} depends on it")
        if loose(classes[task]) not in spellings:
            hint = did_you_mean(classes[task], spellings.values()) or f", which has {some(spellings.values())}"
            raise InputError(f"{shown(classes[task])} is missing from the table of the {name}{hint}")

    reader.column(table, column, refuse_unlisted, skips_none)
    missing = next((pair for pair in permutations(dict.fromkeys(classes.values()), 2) if pair not in times), None)
    if missing and len(findings.faults) == faults_before:
        findings.fault(matrix.place, f"the {name} from {missing[0]} to {missing[1]} is missing")
    return Changeover(name, classes, times)


def _matrix_times(name: str, matrix: Table, spellings: dict[str, str], reader: Reader) -> Pairs:
    """From a matrix or a list, whose labels are added to `spellings`. A pair given one way holds the other way too."""
    starts, ends = keys(matrix), [cell for column in matrix.having("to") for cell in matrix.texts(column)]
    times: Pairs = {}
    for column in matrix.having("changeover"):
        read = reader.times(matrix, column, f"the {name} from {{}}")
        for at, start in enumerate(starts):
            before, after = (spellings.setdefault(loose(label), label) for label in (start, column.of or ends[at]))
            with reader.findings.at(matrix.cell_place(at, column)):
                if before == after and read.get(at):
                    raise InputError(f"the {name} from {before} to {after} must be 0, as nothing changes")
                if before != after and at in read and times.setdefault((before, after), read[at]) != read[at]:
                    raise InputError(f"the {name} from {before} to {after} is given twice")
    return {(after, before): time for (before, after), time in times.items()} | times


def shares_in(table: Table, column: Column | None, what: str, largest: int, reader: Reader) -> dict[str, Fraction]:
    """Shares such as `35%`. Bare numbers are per cent if one is above the `largest` share, or the header says so."""
    if column is None:
        return {}
    bare = [
        float(cell.replace(",", ".")) for cell in table.sample(column) if re.fullmatch(r"[0-9]+([.,][0-9]+)?", cell)
    ]
    is_said = "%" in column.header and largest == 1
    if is_said and 0 < max(bare, default=0) < 1:
        cause = f"{shown(column.header)} may hold shares or per cent; write each with its sign, as in 20%"
        reader.findings.fault(table.place_of(column), cause)
    return reader.shares(table, column, what, is_said or max(bare, default=0) > largest)


class Workers:
    """They are those of the lists of workers, or else those that the matrices of skills name."""

    def __init__(self, reader: Reader, tasks: list[Task]) -> None:
        self.reader, self.tasks, self.lists = reader, tasks, reader.mapping.of_kind("workers")
        tables = (reader.mapping.tasks, *reader.mapping.of_kind("by-task", "skills"))
        self.columns = [(table, column) for table in tables for column in table.having("skill", "worker-time")]
        names = [name for table in self.lists for name in keys(table)] or [column.of for _, column in self.columns]
        self.names = {loose(name): name for name in names}
        self.times: dict[str, dict[str, Time]] = defaultdict(dict)
        self.cannot: dict[str, set[str]] = defaultdict(set)

    def read(self, stations: Stations) -> list[Worker]:
        for table, column in self.columns:
            with self.reader.findings.at(table.place_of(column)):
                if (name := self.names.get(loose(column.of))) is None:
                    hint = did_you_mean(column.of, self.names.values())
                    raise InputError(f"{shown(column.of)} is not among the workers{hint}")
                self._read_column(table, column, name)
        if not self.lists:
            return [self._worker(name) for name in self.names.values()]
        return [worker for table in self.lists for worker in self._listed(table, stations)]

    def _listed(self, table: Table, stations: Stations) -> list[Worker]:
        reader, workers = self.reader, dict[str, Worker]()
        factors = shares_in(table, table.column("factor"), "the time factor of {}", _LARGEST_PACE, reader)
        paces = shares_in(table, table.column("efficiency"), "the efficiency of {}", _LARGEST_PACE, reader)
        places = reader.by_key(table, table.column("at"), lambda cell, _: stations.places(cell))
        barred = reader.by_key(table, table.column("cannot"), self._work)
        present = reader.column(table, table.column("present"), lambda cell, _: answer(text(cell)), is_blank)
        for at, name in enumerate(keys(table)):
            with reader.findings.at(table.grid.place(table.rows[at])):
                if name in workers:
                    raise InputError(f"{name} is listed twice")
                if paces.get(name) == 0:
                    raise InputError(f"the efficiency of {name} is 0")
                self.cannot[name].update(barred.get(name, ()))
                factor = rounded(factors.get(name, 1 / paces.get(name, Fraction(1))))
                if present.get(at) is not False:
                    workers[name] = self._worker(name, factor, places.get(name))
        return list(workers.values())

    def _worker(self, name: str, factor: Time = 1, places: Any = None) -> Worker:
        cannot = [task.id for task in self.tasks if task.id in self.cannot[name]]
        return Worker(name, factor, self.times[name], cannot, places or None)

    def _work(self, cell: Any, _: str) -> list[str]:
        """The tasks that a cell names, or those of the operation that it names."""
        if text(cell) in self.reader.references.names:
            return [text(cell)]
        name = loose(text(cell))
        return [
            task.id for task in self.tasks if task.operation and loose(task.operation) == name
        ] or self.reader.tasks(cell)

    def _read_column(self, table: Table, column: Column, name: str) -> None:
        reader, cells = self.reader, table.texts(column)
        work = {at: [task] for at, task in enumerate(table.ids)}
        work = work or reader.column(table, table.column("id"), self._work, is_blank)
        if column.role == "skill":
            paces, usual = reader.column(table, column, _pace, skips_none), {task.id: task.time for task in self.tasks}
            barred = [paces.get(at) == 0 for at in range(len(cells))]
            paced = ((task, pace) for at, pace in paces.items() if pace not in (0, 1) for task in work.get(at, ()))
            self.times[name] |= {task: rounded(fraction(usual.get(task, 0)) / pace) for task, pace in paced}
        else:
            # A blank bars the worker from the task, unless the file has another way to say that.
            has_words = any(
                cell and not is_figure(cell) for each in table.having(column.role) for cell in table.texts(each)
            )
            has_other_way = has_words or any(workers.having("cannot") for workers in self.lists)
            barred = [_is_never(cell) and (bool(cell) or not has_other_way) for cell in cells]
            for at, time in reader.times(table, column, f"the time of {name} for {{}}", _is_never).items():
                if len(work.get(at, ())) > 1:
                    raise InputError(f"the times of {name} must be by task, and not by operation")
                self.times[name] |= dict.fromkeys(work.get(at, ()), time)
        self.cannot[name].update(task for at, tasks in work.items() if barred[at] for task in tasks)


def _is_never(cell: str) -> bool:
    return is_nothing(cell) or cell.lower() in ("x", "∞") or meaning("SKILLS", cell) == "no"


def _pace(cell: Any, _: str) -> Fraction:
    """A cell of a skills matrix is a mark, a level, or an efficiency such as `80%`. It is 0 for one who cannot."""
    given = text(cell)
    if given.endswith("%"):
        return Numbers([cell]).ratio(cell, "the efficiency")
    if answer(given) is False or meaning("SKILLS", given) == "no":
        return Fraction(0)
    if answer(given) or len(given) == 1 or meaning("SKILLS", given):
        return Fraction(1)
    raise InputError(f"{shown(given)} does not say whether the worker may do this; write x, a level, or nothing")
