"""The tables beside that of the tasks. One that names tasks, or whose title speaks of a rule, is read or asked about."""

import re
from collections.abc import Sequence
from dataclasses import replace

from talbp.formats.cells.places import side_of
from talbp.formats.cells.references import ARROW, References, loose
from talbp.formats.draft import Choice, Findings, shown
from talbp.formats.grids.grid import is_figure, text
from talbp.formats.mapping import ASKED, IGNORE, NOTE, Column, Mapping, Table
from talbp.formats.options import Options
from talbp.formats.proposal.blocks import is_matrix, is_task_key, turned, with_header
from talbp.formats.proposal.columns import Known, fit_roles
from talbp.formats.proposal.task_table import give_roles, holds_figures
from talbp.formats.proposal.values import ignoring
from talbp.formats.words.lexicon import answer, is_nothing, phrase
from talbp.formats.words.roles import KEYS, LINKS, RULE_CONCEPTS, TIMES, TITLES, column_role, total_label

_SAMPLE = 300
_PAIR_ROLES = {"arcs": "successors", "reversed-arcs": "predecessors"} | {role: role for role in LINKS[2:]}
_SETUPS = ("setups", "forward-setups", "backward-setups")
_WEIGHTY = (*RULE_CONCEPTS, "walk", "setup", "skill", "break", "limit")


def name_of(table: Table, tables: Sequence[Table]) -> str:
    """What a flag calls the table: its sheet, if it has that to itself."""
    return table.sheet if table.sheet and sum(other.grid is table.grid for other in tables) == 1 else table.address


def subject(table: Table) -> str:
    """What the titles say that the table holds."""
    corner = table.columns[0].header
    return TITLES.role(table.title) or TITLES.role(table.sheet) or ("" if column_role(corner) else TITLES.role(corner))


def share_naming(cells: Sequence[object], references: References) -> float:
    """The share of the filled cells that name tasks."""
    filled = [cell for cell in cells[:_SAMPLE] if not is_nothing(text(cell)) and not total_label(text(cell))]
    return sum(bool(references.known(cell)) for cell in filled) / len(filled) if filled else 0


def keyed(table: Table, key: Column, references: References) -> Table:
    """The table with the task of each row. What names no task is kept as it is, to be reported by the reader of it."""
    key.role = "id"
    rows, ids = list[int](), list[str]()
    for row, cell in zip(table.rows, table.cells(key), strict=True):
        given = text(cell)
        tasks = [given] if given in references.names else references.known(cell) or references.known(f"'{given}")
        is_alone = sum(bool(table.grid.text(row, column.index)) for column in table.columns) == 1
        if tasks is None and (total_label(given) or (is_alone and " " in given)):
            table.left_out[row] = "total" if total_label(given) else "text"
            continue
        tasks = tasks or ([] if tasks is not None or is_nothing(given) or given == "-1" else [given])
        if not tasks and not given and rows and table.having(*LINKS):
            tasks = ids[-1:]  # A list goes on in the next row.
        ids += tasks
        rows += [row] * len(tasks)
    table.rows, table.ids, table.kind = rows, ids, "by-task"
    return table


class OtherTables:
    def __init__(self, mapping: Mapping, known: Known, options: Options, findings: Findings) -> None:
        self.mapping, self.known, self.options, self.findings = mapping, known, options, findings
        self.references = known.references
        self.name = ""  # Of the table in hand.

    def read(self, table: Table, name: str) -> list[Table]:
        """The table with its kind and roles, or nothing if it is about something else."""
        self.name = name
        about = table.kind or subject(table)
        if table.header_row is None and len(table.rows) > 1 and self._has_header(table):
            table = replace(with_header(table), kind=table.kind)
        give_roles(table, self.options, by_letter=False)
        for reader in (self._matrix, self._from_and_to, self._skills, self._by_task, self._pairs):
            if found := reader(table, about):
                if phrase(table.title or table.sheet).has("old") and not table.kind_is_given and table.kind != ASKED:
                    return self._ask(table, "may be out of date", about or "arcs")
                return found
        titles = [table.title, table.sheet if len(self.name) == len(table.sheet) else ""]
        is_titled = any(phrase(title).has(*_WEIGHTY) for title in titles) and bool(table.rows)
        if about in _PAIR_ROLES or is_titled or self._names_tasks(table):
            return self._ask(table, "may say something about the tasks, but is not laid out in a known way")
        return []

    def _ask(self, table: Table, cause: str, *kinds: str) -> list[Table]:
        choices = [Choice(kind, ("--table", f"{self.name}={kind}")) for kind in kinds]
        self.findings.ask(table.place, f"the table {cause}", *choices, ignoring(self.name))
        table.kind = ASKED
        return [table]

    def _has_header(self, table: Table) -> bool:
        first = [cell for column in table.columns if (cell := table.grid.text(table.rows[0], column.index))]
        down = table.texts(table.columns[0])[1:]
        is_words = not any(is_figure(cell) or self._pair(cell) or self.references.known(cell) for cell in first[:1])
        is_across = share_naming(first[1:], self.references) == 1 and len(first) > 2
        return (
            is_matrix(first, down)
            and len(table.columns) > 2
            or (is_words and (is_across or not any(map(is_figure, first))))
        )

    def _naming(self, table: Table) -> list[Column]:
        return [column for column in table.columns if share_naming(table.cells(column), self.references) > 0.5]

    def _names_tasks(self, table: Table) -> bool:
        """Where the ids are numbers, one column of numbers is no evidence."""
        naming = self._naming(table)
        worded = [
            column for column in naming if any(cell and not is_figure(cell) for cell in table.texts(column)[:_SAMPLE])
        ]
        across = [column.header for column in table.columns if not is_figure(column.header)]
        return bool(worded) or share_naming(across, self.references) > 0.5

    def _class_column(self, labels: Sequence[str]) -> Column | None:
        """The column of the tasks whose values these are, such as zones."""
        names = {loose(label) for label in labels if label}
        found = {}
        for table, column in self.mapping.having("zone", "tool", NOTE, "operation"):
            own = {loose(cell) for cell in table.texts(column) if cell}
            is_plain = column.role == "zone" or not all(map(is_figure, own))
            if is_plain and 2 * len(own & names) >= min(len(own), len(names)) > 0:
                found[column] = (len(own & names), column.role == "zone")
        return max(found, key=found.__getitem__, default=None)

    def _changeover(self, table: Table, about: str, classes: Column, unit_text: str) -> list[Table]:
        if re.search(r"(?i)\((?:m|cm|mm|ft|steps)\)|distance", unit_text) and not table.kind_is_given:
            return self._ask(table, "gives distances, and the times of walking are needed")
        if classes.role not in ("zone", "tool") and about not in (*_SETUPS, "walks") and not phrase(unit_text).unit:
            return self._ask(table, f"may give the times between the values of {shown(classes.header)}", "setups")
        if classes.role == NOTE and (about == "walks" or not self.mapping.having("zone")) and about not in _SETUPS:
            classes.role = "zone"
        classes.is_given = True
        table.kind, table.title = "changeovers", classes.header
        return [table]

    def _matrix(self, table: Table, about: str) -> list[Table]:
        key, *others = table.columns
        headers = [column.header for column in others]
        if not is_matrix(headers, table.texts(key)):
            return []
        titles = f"{key.header} {table.title} {table.sheet}"
        labelled = [column for column in others if column.header and not total_label(column.header)]
        classes = self._class_column(headers)
        if share_naming(headers, self.references) <= 0.5 or (about == "walks" and classes):
            if classes is None:
                return self._ask(
                    table, "is a matrix whose labels are neither tasks nor the values of a column of theirs"
                )
            key.role = "from"
            for column in labelled:
                column.role, column.of, column.unit = "changeover", column.header, phrase(titles).unit
            return self._changeover(table, about, classes, titles)
        labelled = [column for column in others if self.references.one(column.header)]
        unknown = [column for column in others if column not in labelled and not total_label(column.header)]
        if stray := [column for column in unknown if any(cell.strip("0") for cell in table.texts(column))]:
            self.findings.fault(table.place_of(stray[0]), f"{shown(stray[0].header)} is an unknown task")
        table.rows = [row for row in table.rows if any(table.grid.text(row, column.index) for column in labelled)]
        keyed(table, key, self.references)
        is_marks = all(
            answer(cell) is not None or cell == "-1" for column in labelled for cell in set(table.texts(column))
        )
        if about in (*_SETUPS, "walks"):
            role = "setups" if about == "walks" else about
        elif not is_marks:
            return self._ask(table, "has numbers for pairs of tasks", *_SETUPS)
        elif not (role := matrix_role(table, labelled, self.references, about)):
            return self._ask(table, "marks pairs of tasks, and does not say which task comes first", *_PAIR_ROLES)
        for column in others:
            column.role = role if column in labelled else IGNORE
            column.of, column.unit = self.references.one(column.header) or "", phrase(titles).unit
        return [table]

    def _from_and_to(self, table: Table, about: str) -> list[Table]:
        """A list of pairs whose headers give the direction."""
        ends = _ends(table)
        if ends is None:
            return []
        first, second = ends
        times = [column for column in table.columns if column not in ends and _is_time(table, column)]
        titles = f"{table.title} {table.sheet}"
        is_walk = about == "walks" or any(phrase(column.header).has("zone", "walk") for column in table.columns)
        classes = self._class_column([*table.texts(first), *table.texts(second)])
        names_tasks = share_naming(table.cells(first), self.references) > 0.5
        for column in times:
            column.unit = phrase(column.header).unit or phrase(titles).unit
        if classes and times and (is_walk or not names_tasks):
            first.role, second.role, times[0].role = "from", "to", "changeover"
            return self._changeover(
                table, about or TITLES.role(times[0].header), classes, f"{times[0].header} {titles}"
            )
        if not names_tasks and not table.having("predecessors", "successors") and about not in (*_PAIR_ROLES, *_SETUPS):
            return self._ask(table, "lists times between things that the tasks do not name") if times else []
        for column in times:
            column.role = next((kind for kind in (TITLES.role(column.header), about) if kind in _SETUPS), NOTE)
        second.role = "to" if table.having(*_SETUPS) else _PAIR_ROLES.get(about, "successors")
        second.role = "successors" if second.role == "predecessors" else second.role
        keyed(table, first, self.references)
        for column in table.columns:
            is_plain = column in ends or column.role in _SETUPS or column.is_given or column.role in KEYS
            cells = set(table.texts(column)) - {"", "0", "FS"}
            words = phrase(column.header)
            if (
                not is_plain
                and cells
                and (column in times or not column.header or words.has("delay", "distance", "type", "min", "max"))
            ):
                choices = [Choice(role, ("--column", f"{column.name}={role}")) for role in ("setups", IGNORE)]
                cause = f"{shown(column.name)} says more of the pairs than which task comes first"
                self.findings.ask(table.place_of(column), cause, *choices[column not in times :])
            column.role = column.role if column in ends or column.role in _SETUPS else IGNORE
        return [table]

    def _skills(self, table: Table, about: str) -> list[Table]:
        """A matrix of workers and tasks or operations, either way round."""
        workers = set(map(loose, self.known.workers))
        is_titled = about in ("skills", "worker-times")
        if table.header_row is None or not (workers or is_titled):
            return []
        operations = {loose(cell) for tasks, column in self.mapping.having("operation") for cell in tasks.texts(column)}

        def is_work(cells: Sequence[str]) -> bool:
            named = [
                cell for cell in cells[:_SAMPLE] if cell and (loose(cell) in operations or self.references.known(cell))
            ]
            return 2 * len(named) > len(list(filter(None, cells[:_SAMPLE])))

        is_across = is_work([column.header for column in table.columns[1:]])
        matrix = turned(table) if is_across else table
        key = next((column for column in matrix.columns if is_work(matrix.texts(column))), None)
        unnamed = [
            c for c in matrix.columns if c is not key and c.header and column_role(c.header) not in (*KEYS, *TIMES)
        ]
        columns = unnamed if is_titled else [column for column in unnamed if loose(column.header) in workers]
        columns = [column for column in columns if not total_label(column.header) and not column.is_given]
        if key is None or not columns:
            return []
        cells = {cell for column in columns for cell in matrix.texts(column) if is_figure(cell) and "%" not in cell}
        titles = f"{table.title} {table.sheet} {key.header}"
        is_timed = about == "worker-times" or bool(phrase(titles).unit)
        if not (is_timed or table.kind_is_given or cells <= set("012345" if about == "skills" else "01")):
            return self._ask(
                table, "has numbers for workers, which may be levels of skill or times", "skills", "worker-times"
            )
        for column in matrix.columns:
            column.role = ("worker-time" if is_timed else "skill") if column in columns else IGNORE
            column.of, column.unit = column.header if column in columns else "", phrase(titles).unit
        key.role, matrix.kind = "id", "skills"
        return [matrix]

    def _by_task(self, table: Table, about: str) -> list[Table]:
        """More columns for the tasks, such as their sides, their predecessors or today's stations."""
        naming = self._naming(table)
        sided = [column for column in naming if side_of(re.sub(r"(?i)\btasks?\b", "", column.header)) in ("L", "R")]
        if sided and table.having("station"):
            return [self._one_side(table, column, sided) for column in sided]
        keys = [
            c
            for c in naming
            if is_task_key(c.header) or column_role(c.header) in ("id", "name") or c.is_given and c.role == "id"
        ]
        keys = keys or [c for c in naming if c.role == "number" and table.having(*LINKS, "station", "side")]
        says_more = any(column.role not in (*KEYS, *TIMES, NOTE) for column in table.columns)
        keys = keys or [
            c
            for c in table.columns
            if says_more and is_task_key(c.header) and share_naming(table.cells(c), self.references)
        ]
        if not keys and about in ("fixed", "forbidden") and len(table.columns) == 2:
            keys = table.columns[:1]
        if not keys:
            return []
        key = max(keys, key=lambda column: (share_naming(table.cells(column), self.references), column.role == "id"))
        if len(table.columns) > 1 and about in _PAIR_ROLES and not table.having(*LINKS, "order?"):
            return []
        keyed(table, key, self.references)
        for column in table.columns:
            if column is not key and column.role in KEYS and not column.is_given:
                is_own = all(
                    self.references.known(cell) in ([task], None, [])
                    for task, cell in zip(table.ids, table.cells(column), strict=True)
                )
                column.role = IGNORE if is_own or not is_task_key(column.header) else NOTE
            elif column.role in TIMES and not column.is_given:
                column.role = (
                    IGNORE if table.having("station", "operator") or self._repeats_times(table, column) else ASKED
                )
                if column.role == ASKED:
                    return self._ask(table, f"gives other times for the tasks, in {shown(column.header)}")
            if (
                about in ("fixed", "forbidden")
                and column is not key
                and (column.role == "station" or not column.header)
            ):
                column.role, column.is_given = about, True
        fit_roles(table, self.known)
        for column in table.having(NOTE):
            if column in naming and (is_task_key(column.header) or not all(map(is_figure, table.texts(column)))):
                return self._ask(table, "pairs tasks, and does not say what for", *_PAIR_ROLES)
        if phrase(table.title or table.sheet).has(*_WEIGHTY) and len(table.having("id", NOTE, IGNORE)) == len(
            table.columns
        ):
            return self._ask(table, "may restrict the tasks, but no header says how")
        return [table]

    def _one_side(self, table: Table, key: Column, sided: list[Column]) -> Table:
        """A row for each station may list the tasks of its left and its right operator."""
        columns = [column for column in table.columns if column.role == "station" or column is key]
        key.of = str(side_of(re.sub(r"(?i)\btasks?\b", "", key.header)))
        return keyed(replace(table, columns=columns, left_out={}), key, self.references)

    def _repeats_times(self, table: Table, column: Column) -> bool:
        tasks = self.mapping.tasks
        own = [dict(zip(tasks.ids, tasks.texts(time), strict=True)) for time in tasks.having("time")]
        return any(
            all(times.get(task) == cell for task, cell in zip(table.ids, table.texts(column), strict=True))
            for times in own
        )

    def _pair(self, cell: str) -> bool:
        return len(self.references.known(ARROW.sub(",", cell)) or ()) > 1

    def _pairs(self, table: Table, about: str) -> list[Table]:
        """Pairs of tasks under no header that tells their meaning, in two columns or in one."""
        naming = [column for column in self._naming(table) if column.role != "number"]
        if len(table.columns) == 1 and any(map(self._pair, table.texts(table.columns[0])[:_SAMPLE])):
            column = table.columns[0]
            about = (
                about or TITLES.role(column.header) or ("arcs" if all(map(ARROW.search, table.texts(column))) else "")
            )
            pairs = [self.references.known(ARROW.sub(",", cell)) or [] for cell in table.texts(column)[:_SAMPLE]]
        elif len(naming) == 2 and (about in _PAIR_ROLES or len(table.columns) == 2):
            cells = zip(*(table.cells(column)[:_SAMPLE] for column in naming), strict=True)
            pairs = [[task for cell in pair for task in (self.references.known(cell) or [])[:1]] for pair in cells]
        else:
            return []
        if about not in _PAIR_ROLES:
            return self._ask(table, "pairs tasks, and does not say what for", *_PAIR_ROLES)
        backward = [
            pair for pair in pairs if len(pair) > 1 and self.references.row[pair[0]] > self.references.row[pair[1]]
        ]
        if (
            about == "arcs"
            and not table.kind_is_given
            and 2 * len(backward) > len(pairs)
            and not any(map(ARROW.search, table.texts(table.columns[0])))
        ):
            return self._ask(
                table, f"lists the later task first, as in {', '.join(backward[0])}", "reversed-arcs", "arcs"
            )
        for column in table.columns:
            column.role = IGNORE
        if len(table.columns) == 1:
            table.columns[0].role, table.kind = _PAIR_ROLES[about], "pairs"
            return [table]
        naming[1].role = _PAIR_ROLES[about]
        return [keyed(table, naming[0], self.references)]

    def balance(self, table: Table) -> list[Table]:
        """The table by task. Where no header says which column names the tasks, the first does."""
        first = table.columns[0]
        if not table.having(*KEYS) and first.role == NOTE and not side_of(first.header):
            first.role, first.is_given = "id", True
        if found := self._by_task(table, ""):
            return found
        # Whether its tasks are the line's is for the checker to say.
        return [keyed(table, key, self.references) for key in table.having(*KEYS)[:1] if is_task_key(key.header)]


def matrix_role(table: Table, columns: Sequence[Column], references: References, about: str) -> str:
    """What the tasks across are to those that run down. Without a corner that tells, the order of the tasks does."""
    if about in _PAIR_ROLES and (about != "arcs" or table.kind_is_given):
        return _PAIR_ROLES[about]
    down, slash, across = table.columns[0].header.replace("/", "\\").partition("\\")
    if slash and (
        phrase(down).has("from", "predecessors", "before") or phrase(across).has("to", "successors", "after")
    ):
        return "successors"
    if slash and (
        phrase(across).has("from", "predecessors", "before") or phrase(down).has("to", "successors", "after")
    ):
        return "predecessors"
    later = {
        references.row[str(references.one(column.header))] > references.row[task]
        for column in columns
        for task, cell in zip(table.ids, table.texts(column), strict=True)
        if answer(cell) and task in references.row
    }
    return "" if len(later) > 1 or about != "arcs" else "predecessors" if later == {False} else "successors"


def _ends(table: Table) -> tuple[Column, Column] | None:
    """The columns From and To, Before and After, or Predecessor and Successor."""
    if any(is_task_key(column.header) for column in table.columns):
        return None
    for concepts in (("from", "to"), ("predecessors", "successors"), ("before", "after"), ("from", "target")):
        first, second = ([column for column in table.columns if phrase(column.header).has(one)] for one in concepts)
        if first and second and first[0] is not second[0]:
            return first[0], second[0]
    return None


def _is_time(table: Table, column: Column) -> bool:
    words = phrase(column.header)
    return column.role in _SETUPS or (
        holds_figures(table, column)
        and bool(words.unit or words.has("time", "walk", "setup", "forward", "backward"))
        and column.role != IGNORE
    )
