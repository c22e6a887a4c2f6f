"""The tables beside that of the tasks. One that names tasks, or whose title speaks of a rule, is read or asked of."""

import re
from collections.abc import Sequence
from dataclasses import replace

from talbp.formats.cells.places import side_of
from talbp.formats.cells.references import ARROW, References, loose
from talbp.formats.draft import Choice, Findings, ignoring, shown
from talbp.formats.grids.grid import is_figure, text
from talbp.formats.mapping import ASKED, IGNORE, NOTE, SAMPLE, Column, Mapping, Table, column_choice
from talbp.formats.options import Options
from talbp.formats.proposal.blocks import is_matrix, turned, with_header
from talbp.formats.proposal.columns import Known, fit_roles
from talbp.formats.proposal.task_table import give_roles
from talbp.formats.proposal.time_columns import holds_marks
from talbp.formats.words.lexicon import answer, is_nothing, phrase
from talbp.formats.words.roles import (
    KEYS,
    LINKS,
    PAIRS,
    RULE_CONCEPTS,
    TIMES,
    TITLES,
    column_role,
    is_limit,
    is_task_key,
    total_label,
)

_PAIR_ROLES = {"arcs": "successors", "reversed-arcs": "predecessors"} | {role: role for role in PAIRS}
_SETUPS = ("setups", "forward-setups", "backward-setups")
_ENDS = (("from", "to"), ("predecessors", "successors"), ("before", "after"), ("from", "target"))
_WEIGHTY = (*RULE_CONCEPTS, "walk", "setup", "skill", "break", "limit")
_LENGTH = re.compile(r"(?i)\((?:m|cm|mm|ft|steps)\)")
_LEVELS = frozenset("012345")


def subject(table: Table) -> str:
    """What its titles say that the table holds."""
    corner = table.columns[0].header
    return TITLES.role(table.title) or TITLES.role(table.sheet) or ("" if column_role(corner) else TITLES.role(corner))


def share_naming(cells: Sequence[object], references: References) -> float:
    """The share of the filled cells that name tasks."""
    filled = [cell for cell in cells[:SAMPLE] if not is_nothing(text(cell)) and not total_label(text(cell))]
    return sum(bool(references.known(cell)) for cell in filled) / len(filled) if filled else 0


def keyed(table: Table, key: Column, references: References) -> Table:
    """The table with the task of each row. What names no task is kept as it is, to be reported when it is read."""
    key.role = NOTE  # So that a merged cell holds for each of its rows.
    rows, ids = list[int](), list[str]()
    for row, cell in zip(table.rows, table.cells(key), strict=True):
        given = text(cell)
        tasks = references.known(cell)
        if tasks is None and (total_label(given) or (" " in given and len(table.filled_in(row)) == 1)):
            table.left_out[row] = "total" if total_label(given) else "text"
            continue
        if tasks is None:
            tasks = references.known(f"'{given}") or [given]
        elif not given and table.having(*LINKS):
            tasks = ids[-1:]  # A list goes on in the next row.
        ids += tasks
        rows += [row] * len(tasks)
    key.role, table.rows, table.ids, table.kind = "id", rows, ids, "by-task"
    return table


def matrix_role(table: Table, columns: Sequence[Column], references: References, about: str) -> str:
    """What the tasks across are to those that run down. Without a corner that tells, the order of the tasks does."""
    if about in _PAIR_ROLES and (about != "arcs" or table.kind_is_given):
        return _PAIR_ROLES[about]
    if len(corner := re.split(r"[\\/]", table.columns[0].header)) == 2:
        for role, (first, second) in {"successors": corner, "predecessors": corner[::-1]}.items():
            if phrase(first).has("from", "predecessors", "before") or phrase(second).has("to", "successors", "after"):
                return role
    marked = ((task, c) for c in columns for task, cell in zip(table.ids, table.texts(c), strict=True) if answer(cell))
    are_later = {references.row[str(references.one(c.header))] > references.row.get(task, 0) for task, c in marked}
    return "" if len(are_later) > 1 or about != "arcs" else "predecessors" if are_later == {False} else "successors"


class OtherTable:
    """One table, and the ways to read it. Each gives the tables that it makes of it, or none if it does not fit.

    `name` is what a flag calls the table, and `about` is what a flag or a title says that it holds.
    """

    def __init__(
        self, table: Table, name: str, mapping: Mapping, known: Known, options: Options, findings: Findings
    ) -> None:
        self.name, self.mapping, self.known, self.findings = name, mapping, known, findings
        self.references = known.references
        self.about = table.kind or subject(table)
        if table.header_row is None and len(table.rows) > 1 and self._has_header(table):
            table = replace(with_header(table), kind=table.kind, kind_is_given=table.kind_is_given)
            give_roles(table, options)
        self.table = table
        self.naming = [column for column in table.columns if share_naming(table.cells(column), self.references) > 0.5]
        self.titles = f"{table.columns[0].header} {table.title} {table.sheet}"

    def read(self) -> list[Table]:
        """Nothing if the table is about something else."""
        table = self.table
        for reader in (self._matrix, self._from_and_to, self._skills, self.by_task, self._pairs):
            if found := reader():
                is_old = phrase(table.heading).has("old") and not table.kind_is_given and table.kind != ASKED
                return self._ask("may be out of date", self.about or "arcs") if is_old else found
        own_title = table.heading if self.name == table.sheet else table.title
        is_titled = bool(table.rows) and phrase(own_title).has(*_WEIGHTY)
        # Where the ids are numbers, one column of numbers is no evidence.
        names_down = any(not is_figure(cell) for column in self.naming for cell in table.sample(column))
        names_across = share_naming([c.header for c in table.columns if not is_figure(c.header)], self.references) > 0.5
        has_limits = any(is_limit(column.header) and table.holds_figures(column) for column in table.columns)
        if self.about in _PAIR_ROLES or is_titled or has_limits or names_down or names_across:
            return self._ask("may say something about the tasks, but is not laid out in a known way")
        return []

    def _ask(self, cause: str, *kinds: str) -> list[Table]:
        choices = [Choice(kind, ("--table", f"{self.name}={kind}")) for kind in kinds]
        self.findings.ask(self.table.place, f"the table {cause}", *choices, ignoring(self.name))
        self.table.kind = ASKED
        return [self.table]

    def _tasks_in(self, cell: str) -> list[str]:
        return self.references.known(ARROW.sub(",", cell)) or []

    def _has_header(self, table: Table) -> bool:
        first, *others = [table.grid.text(table.top, column.index) for column in table.filled_in(table.top)]
        if len(table.columns) > 2 and is_matrix([first, *others], table.texts(table.columns[0])[1:]):
            return True
        has_tasks_across = len(others) > 1 and share_naming(others, self.references) == 1
        return not (is_figure(first) or self._tasks_in(first)) and (has_tasks_across or not any(map(is_figure, others)))

    def _classes(self, labels: Sequence[str]) -> Column | None:
        """The column of the tasks whose values these are, such as zones."""
        names = {loose(label) for label in labels if label}
        found = {}
        for table, column in self.mapping.having("zone", "tool", "operation", NOTE):
            own = {loose(cell) for cell in table.texts(column) if cell}
            is_worded = column.role == "zone" or not all(map(is_figure, own))
            if is_worded and 2 * len(own & names) >= min(len(own), len(names)) > 0:
                found[column] = (len(own & names), column.role == "zone")
        return max(found, key=found.__getitem__, default=None)

    def _changeovers(self, classes: Column, about: str, titles: str) -> list[Table]:
        is_timed = bool(phrase(titles).unit) or phrase(titles).has("time")
        are_lengths = _LENGTH.search(titles) or ("distance" in titles.lower() and not is_timed)
        if are_lengths and not self.table.kind_is_given:
            return self._ask("gives distances, and the times of walking are needed")
        about = about or ("walks" if classes.says("zone", "location", "position") else "")
        if classes.role not in ("zone", "tool") and about not in (*_SETUPS, "walks") and not is_timed:
            return self._ask(f"may give the times between the values of {shown(classes.header)}", "walks", "setups")
        classes.role = "zone" if about == "walks" and classes.role == NOTE else classes.role
        self.table.kind, self.table.title = "changeovers", classes.header
        return [self.table]

    def _matrix(self) -> list[Table]:
        table, about = self.table, self.about
        key, *others = table.columns
        headers = [column.header for column in others]
        if not is_matrix(headers, table.texts(key)):
            return []
        others = [column for column in others if not total_label(column.header)]
        for column in table.columns:
            column.role, column.unit = IGNORE, phrase(self.titles).unit
        classes = self._classes(headers)
        if share_naming(headers, self.references) <= 0.5 or (about == "walks" and classes):
            if classes is None:
                return self._ask("is a matrix whose labels are neither tasks nor the values of a column of theirs")
            key.role = "from"
            for column in (column for column in others if column.header):
                column.role, column.of = "changeover", column.header
            return self._changeovers(classes, about, self.titles)
        columns = [column for column in others if self.references.one(column.header)]
        for column in others:
            if column not in columns and any(cell.strip("0") for cell in table.texts(column)):
                self.findings.fault(table.place_of(column), f"{shown(column.header)} is an unknown task")
        table.rows = [row for row in table.rows if any(table.grid.text(row, column.index) for column in columns)]
        keyed(table, key, self.references)
        if about in (*_SETUPS, "walks"):
            role = "setups" if about == "walks" else about
        elif not all(answer(cell) is not None or cell == "-1" for column in columns for cell in table.sample(column)):
            return self._ask("has numbers for pairs of tasks", *_SETUPS)
        elif not (role := matrix_role(table, columns, self.references, about)):
            return self._ask("marks pairs of tasks, and does not say which task comes first", *_PAIR_ROLES)
        for column in columns:
            column.role, column.of = role, str(self.references.one(column.header))
        return [table]

    def _from_and_to(self) -> list[Table]:
        """A list of pairs whose headers give the direction, or of the times between zones and the like."""
        table, about = self.table, self.about
        pairs = ([next((c for c in table.columns if c.says(concept)), None) for concept in ends] for ends in _ENDS)
        first, second = next((ends for ends in pairs if all(ends) and ends[0] is not ends[1]), (None, None))
        if first is None and len(ends := [c for c in table.columns if self._classes(table.sample(c))]) == 2:
            first, second = ends if any(map(self._holds_times, table.columns)) else (None, None)
        if first is None or second is None or any(is_task_key(column.header) for column in table.columns):
            return []
        others = [column for column in table.columns if column not in (first, second) and column.role != IGNORE]
        times = [column for column in others if column.role in _SETUPS or self._holds_times(column)]
        for column in times:
            column.unit = column.unit or phrase(self.titles).unit
        is_walk = about == "walks" or any(column.says("zone", "walk") for column in table.columns)
        classes = self._classes([*table.sample(first), *table.sample(second)]) if times else None
        if classes and (is_walk or first not in self.naming):
            first.role, second.role, times[0].role = "from", "to", "changeover"
            about = "walks" if is_walk else about or TITLES.role(times[0].header)
            return self._changeovers(classes, about, f"{times[0].header} {self.titles}")
        if first not in self.naming and not table.having(*LINKS) and about not in (*_PAIR_ROLES, *_SETUPS):
            return self._ask("lists times between things that the tasks do not name") if times else []
        for column in others:
            kinds = (column.role, TITLES.role(column.header), about) if column in times else ()
            column.role = next((kind for kind in kinds if kind in _SETUPS), IGNORE)
            says_more = column in times or not column.header or column.says("delay", "distance", "type", "min", "max")
            if column.role == IGNORE and says_more and set(table.sample(column)) - {"0", "FS"}:
                choices = [
                    column_choice(column, role) for role in (("setups", IGNORE) if column in times else [IGNORE])
                ]
                cause = f"{shown(column.name)} says more of the pairs than which task comes first"
                self.findings.ask(table.place_of(column), cause, *(choices if column.header else [ignoring(self.name)]))
        second.role = "to" if table.having(*_SETUPS) else about if about in PAIRS else "successors"
        return [keyed(table, first, self.references)]

    def _holds_times(self, column: Column) -> bool:
        is_worded = bool(column.unit) or column.says("time", "walk", "setup", "forward", "backward")
        return self.table.holds_figures(column) and (
            is_worded or (self.about in (*_SETUPS, "walks") and column.role == NOTE)
        )

    def _skills(self) -> list[Table]:
        """A matrix of workers and of tasks or operations, either way round."""
        workers, about = set(map(loose, self.known.workers)), self.about
        is_titled = about in ("skills", "worker-times")
        if self.table.header_row is None or not (workers or is_titled):
            return []
        operations = {loose(cell) for tasks, column in self.mapping.having("operation") for cell in tasks.texts(column)}

        def is_work(cells: Sequence[str]) -> bool:
            return 2 * sum(loose(cell) in operations or bool(self.references.known(cell)) for cell in cells) > len(
                cells
            )

        is_across = is_work([column.header for column in self.table.columns[1:] if column.header])
        table = turned(self.table) if is_across else self.table
        key = next((column for column in table.columns if is_work(table.sample(column))), None)
        named = [c for c in table.columns if c.header and c is not key and not c.is_given and not total_label(c.header)]
        columns = [
            c
            for c in named
            if loose(c.header) in workers or (is_titled and column_role(c.header) not in (*KEYS, *TIMES))
        ]
        if key is None or not columns:
            return []
        numbers = {cell for column in columns for cell in table.sample(column) if is_figure(cell) and "%" not in cell}
        is_timed = about == "worker-times" or bool(phrase(self.titles).unit)
        if not (is_timed or self.table.kind_is_given or numbers <= (_LEVELS if is_titled else {"0", "1"})):
            return self._ask("has numbers for workers, which may be levels of skill or times", "skills", "worker-times")
        for column in table.columns:
            column.role = IGNORE
        for column in columns:
            column.role, column.of = "worker-time" if is_timed else "skill", column.header
            column.unit = phrase(self.titles).unit
        key.role, table.kind = "id", "skills"
        return [table]

    def by_task(self) -> list[Table]:
        """More columns for the tasks, such as their sides, their predecessors or today's stations."""
        table, about = self.table, self.about
        sided = {column: side for column in self.naming if (side := _side_in(column.header))}
        if sided and table.having("station"):
            # A row for each station lists the tasks of its left and of its right operator.
            halves = [replace(table, columns=[*table.having("station"), replace(c, of=sided[c])]) for c in sided]
            return [keyed(half, half.columns[-1], self.references) for half in halves]
        key = self._key()
        if key is None or (about in _PAIR_ROLES and len(table.columns) > 1 and not table.having(*LINKS, "order?")):
            return []
        keyed(table, key, self.references)
        others = [column for column in table.columns if column is not key and not column.is_given]
        for column in others:
            if column.role in TIMES and not (table.having("station", "operator") or self._repeats_times(column)):
                return self._ask(f"gives other times for the tasks, in {shown(column.header)}")
            if column in self.naming and column.role in (NOTE, *KEYS) and self._names_others(column):
                return self._ask("pairs tasks, and does not say what for", *_PAIR_ROLES)
            if column.role in (*KEYS, *TIMES):
                column.role = IGNORE
            elif about in ("fixed", "forbidden") and (column.role == "station" or not column.header):
                column.role = about
        fit_roles(table, self.known)
        if table.having("id", NOTE, IGNORE) != table.columns:
            return [table]
        if phrase(table.heading).has(*_WEIGHTY):
            return self._ask("may restrict the tasks, but no header says how")
        marked = [column for column in table.having(NOTE) if table.sample(column) and holds_marks(table.texts(column))]
        if sum(not column.is_given for column in marked) > 1:
            return self._ask("marks tasks in several columns, as a matrix of skills does", "skills")
        return [table]

    def _key(self) -> Column | None:
        table = self.table
        says_more = any(column.role not in (*KEYS, *TIMES, NOTE) for column in table.columns)
        shares = {key: share_naming(table.cells(key), self.references) for key in table.having(*KEYS)}
        keys = [key for key in shares if key in self.naming and (key.role != "number" or says_more)]
        keys = keys or [key for key in shares if shares[key] and says_more and is_task_key(key.header)]
        if not keys and self.about in ("fixed", "forbidden") and len(table.columns) == 2:
            return table.columns[0]
        return max(keys, key=lambda key: (key.is_given, shares[key], key.role != "number"), default=None)

    def _names_others(self, column: Column) -> bool:
        cells = list(zip(self.table.ids, self.table.texts(column), strict=True))[:SAMPLE]
        is_telling = is_task_key(column.header) or not all(is_figure(cell) for _, cell in cells if cell)
        return is_telling and any(self.references.known(cell) not in ([task], [], None) for task, cell in cells)

    def _repeats_times(self, column: Column) -> bool:
        tasks = self.mapping.tasks
        own = {pair for time in tasks.having("time") for pair in zip(tasks.ids, tasks.texts(time), strict=True)}
        return own.issuperset(zip(self.table.ids, self.table.texts(column), strict=True))

    def _pairs(self) -> list[Table]:
        """Pairs of tasks under no header that tells their meaning, in two columns or in one."""
        table, about = self.table, self.about
        first = table.columns[0]
        naming = [column for column in self.naming if column.role != "number"]
        has_arrows = any(map(ARROW.search, table.sample(first)))
        if len(table.columns) == 1 and any(len(self._tasks_in(cell)) > 1 for cell in table.sample(first)):
            about = about or TITLES.role(first.header) or ("arcs" if has_arrows else "")
            cells = table.sample(first)
        elif len(naming) == 2 and (about in _PAIR_ROLES or len(table.columns) == 2):
            cells = list(map(";".join, zip(*(table.texts(column)[:SAMPLE] for column in naming), strict=True)))
        else:
            return []
        if about not in _PAIR_ROLES:
            return self._ask("pairs tasks, and does not say what for", *_PAIR_ROLES)
        pairs, row = [pair for cell in cells if len(pair := self._tasks_in(cell)) > 1], self.references.row
        backward = [pair for pair in pairs if row[pair[0]] > row[pair[1]]]
        if about == "arcs" and 2 * len(backward) > len(pairs) and not (table.kind_is_given or has_arrows):
            return self._ask(f"lists the later task first, as in {', '.join(backward[0])}", "reversed-arcs", "arcs")
        for column in table.columns:
            column.role = IGNORE
        if len(table.columns) == 1:
            first.role, table.kind = _PAIR_ROLES[about], "pairs"
            return [table]
        naming[1].role = _PAIR_ROLES[about]
        return [keyed(table, naming[0], self.references)]


def _side_in(header: str) -> str:
    """`L` for `Left` or `Left side tasks`."""
    side = side_of(re.sub(r"(?i)\btasks?\b", "", header))
    return side if side in ("L", "R") else ""
