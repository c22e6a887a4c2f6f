"""From grids to a mapping: the steps of the proposal, in their order."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from itertools import pairwise

from talbp.errors import InputError, did_you_mean, some
from talbp.formats.cells.places import side_of
from talbp.formats.cells.references import References, share_names
from talbp.formats.draft import Choice, Findings, ignoring, shown
from talbp.formats.grids.grid import Grid, is_figure, text
from talbp.formats.mapping import ASKED, IGNORE, NOTE, SAMPLE, Mapping, Table, Value, column_choice
from talbp.formats.options import Options, sheet_named
from talbp.formats.proposal import lists, time_columns, values
from talbp.formats.proposal.blocks import column_named, cut, with_header
from talbp.formats.proposal.columns import Known, ask_about_columns, fit_roles
from talbp.formats.proposal.key_columns import settle_keys
from talbp.formats.proposal.list_kinds import make_a_whole, possible_kinds
from talbp.formats.proposal.other_tables import OtherTable, keyed, matrix_role, share_naming, subject
from talbp.formats.proposal.task_rows import Sieve
from talbp.formats.proposal.task_table import choose, give_roles
from talbp.formats.words.lexicon import answer, is_nothing, mentions, phrase
from talbp.formats.words.roles import KEYS, LINKS, LISTS, TIME_SOURCES, TIMES, is_task_key
from talbp.limits import MAX_TASKS, at_most

_MOST_ROWS_OF_VALUES = 1000
_RESULT_HEADERS = ["Task", "Name", "Station", "Side", "Start", "End", "Time", "Wait"]
_READ_BACK = ("Task", "Station", "Side", "Start", "Sequence", "Station name", "Helper", "Worker", "Copies", "Locked")


def propose(grids: Sequence[Grid], options: Options, findings: Findings) -> tuple[Mapping | None, bool]:
    """The mapping as far as it goes, and whether a line can be built from it. What is in doubt becomes a question."""
    tables = _tables_of(grids, options)
    tasks = choose(tables, grids, options, findings)
    if tasks is None:
        return None, False
    give_roles(tasks, options, by_letter=True)
    tasks.kind = "tasks"
    if len(tasks.rows) > 2 * MAX_TASKS:
        at_most(len(tasks.rows), MAX_TASKS, "rows of tasks")
    proposal = _Proposal(tasks, tables, options, findings)
    proposal.leave_out_others(grids)
    return proposal.mapping, proposal.complete()


def propose_arcs(grids: Sequence[Grid], mapping: Mapping, known: Known, options: Options, findings: Findings) -> None:
    """Add the tables of a file of arcs to the mapping."""
    tables = _tables_of(grids, Options(ignore=options.ignore, tables=options.tables, columns=options.columns))
    if options.arcs_sheet is not None:
        tables = [table for table in tables if table.grid is sheet_named(options.arcs_sheet, grids)]
    for table in tables:
        if table.kind != IGNORE and (table.having(*LINKS, "from") or not table.having(*TIMES)):
            table.title = "Arcs" if len(tables) == 1 and not subject(table) else table.title
            for column in table.having(*TIMES) if table.having(*LINKS) else ():
                column.role = IGNORE
            mapping.tables += OtherTable(table, _name_of(table, tables), mapping, known, options, findings).read()


def propose_balance(grids: Sequence[Grid], known: Known, options: Options, findings: Findings) -> list[Table]:
    """The table of a file that gives the tasks their stations; one for each side where it lists the sides apart."""
    tables = [table for table in _tables_of(grids, options) if table.kind != IGNORE and table.header_row is not None]
    wanted = "Assignments" if options.sheet is None else sheet_named(options.sheet, grids).name
    found: list[list[Table]] = []
    for table in [table for table in tables if table.sheet == wanted and table.having("station")] or tables:
        give_roles(table, options, by_letter=True)
        if [column.header for column in table.columns[: len(_RESULT_HEADERS)]] == _RESULT_HEADERS:
            # The user's own columns follow, and may have any header.
            table.columns = [column for column in table.columns if column.header in _READ_BACK]
        time_columns.take_stations(table)
        first = table.columns[0]
        if not table.having(*KEYS) and first.role == NOTE and not side_of(first.header):
            first.role = "id"
        read = OtherTable(table, "", Mapping(table), known, options, Findings()).by_task()
        # Whether its tasks are the line's is for the checker to say.
        read = read or [
            keyed(table, key, known.references) for key in table.having(*KEYS)[:1] if is_task_key(key.header)
        ]
        found += [read] if read and read[0].ids and read[0].having("station", "station-time") else []
    found = [each for each in found if not each[0].grid.hidden] or found
    if len(found) > 1:
        choices = [Choice(each[0].sheet, ("--sheet", each[0].sheet)) for each in found]
        findings.ask("", f"several tables hold a balance: {some(each[0].address for each in found)}", *choices)
    return found[0] if found else []


def _tables_of(grids: Sequence[Grid], options: Options) -> list[Table]:
    """All tables, with what their headers and the flags say of them."""
    tables = []
    for number, grid in enumerate(grids, 1):
        is_across = options.table_kind(grid.name or str(number)) == "across"
        tables += cut(grid.turned() if is_across else grid, options)
    for table in tables:
        give_roles(table, options)
        kind = options.table_kind(table.address) or options.table_kind(table.sheet)
        table.kind = "" if kind == "across" else kind
        table.kind_is_given = bool(table.kind)
    return tables


def _name_of(table: Table, tables: Sequence[Table]) -> str:
    """What a flag calls the table: its sheet, if it has that to itself."""
    return table.sheet if table.sheet and sum(other.grid is table.grid for other in tables) == 1 else table.address


def _is_a_line(table: Table) -> bool:
    return bool(table.having(*TIMES) and table.having(*KEYS) and (table.having(*LINKS) or not table.having("station")))


class _Proposal:
    """`unread` holds the tables that have no kind yet, and `groups` the values that stand together."""

    def __init__(self, tasks: Table, tables: list[Table], options: Options, findings: Findings) -> None:
        self.tasks, self.all_tables, self.options, self.findings = tasks, tables, options, findings
        self.mapping = Mapping(tasks)
        self.unread = [table for table in tables if table is not tasks]
        self.groups: list[list[Value]] = []

    def complete(self) -> bool:
        tasks, mapping, options, findings = self.tasks, self.mapping, self.options, self.findings
        self._refuse_unknown_headers()
        self._take_lists()
        models = self._take_models()
        workers = [names[0] for names in lists.names_in(mapping.of_kind("workers"))]
        time_columns.take_workers(tasks, workers)
        if not time_columns.settle_times(tasks, options, findings) or not settle_keys(tasks, self._links(), findings):
            return False
        self._take_rows()
        known = Known(
            references=References(tasks.names),
            models=models,
            workers=workers,
            options=[name for names in lists.names_in(mapping.of_kind("options")) for name in names],
            positions=lists.positions_of(mapping.of_kind("stations")),
            tools=[names[0] for names in lists.names_in(mapping.of_kind("tools"))],
            stations=[names[0] for names in lists.names_in(mapping.of_kind("stations"))],
            is_bulletin=mapping.is_bulletin,
        )
        self._take_unheaded_arcs(known.references)
        fit_roles(tasks, known)
        for table in list(self.unread):
            self._take_other_table(table, known)
        self._take_limits()
        has_arcs = mapping.having("predecessors", "successors") or mapping.of_kind("pairs") or options.arcs is not None
        classes = {table.title for table in mapping.of_kind("changeovers")}
        for table in (tasks, *mapping.of_kind("by-task")):
            ask_about_columns(table, known._replace(has_arcs=bool(has_arcs)), classes, findings)
        values.settle_values(self.groups, mapping, findings)
        self._ask_about_unused_lists()
        self._ask_about_balances()
        self._warn_of_hidden_rows()
        return True

    def leave_out_others(self, grids: Sequence[Grid]) -> None:
        """Instructions say nothing of the line. Nor do the other lines and arcs of a workbook, once one is chosen."""
        options, own = self.options, self.tasks.grid
        other_lines = {table.grid for table in self.unread if options.sheet is not None and _is_a_line(table)}
        for table in self.unread:
            if table.grid.hidden and not table.kind and table.grid not in (own, *other_lines) and self._is_alike(table):
                self.findings.doubts.append(f"the hidden sheet {table.sheet!r} has other tasks, and was left out")
                other_lines.add(table.grid)
        arcs = None
        if options.arcs_sheet is not None and options.arcs is None:
            arcs = sheet_named(options.arcs_sheet, grids)
        for table in list(self.unread):
            if table.grid is arcs and not table.kind and not table.having(*LINKS, "from"):
                table.kind = "arcs"
            is_other_arcs = arcs is not None and (subject(table) == "arcs" or bool(table.having("from")))
            is_other = mentions("HELP_SHEETS", table.sheet) or is_other_arcs or table.grid in other_lines
            if table.kind == IGNORE or (is_other and not table.kind and table.grid not in (own, arcs)):
                self._settle(table, replace(table, kind=IGNORE))

    def _is_alike(self, table: Table) -> bool:
        """Whether a table has most of the headers of the tasks, as an old copy of them has."""
        headers, others = ({column.header for column in each.columns} - {""} for each in (self.tasks, table))
        return len(headers & others) > max(2, len(headers) / 2)

    def _settle(self, table: Table, *readings: Table) -> None:
        self.unread.remove(table)
        self.mapping.tables += readings

    def _add_values(self, found: list[Value]) -> None:
        self.groups.append(found)
        self.mapping.values += found

    def _refuse_unknown_headers(self) -> None:
        headers = [column.header for table in self.all_tables for column in table.columns if column.header]
        for header in (*self.options.column_roles, *(self.options.limits or ())):
            if not any(column_named(table, header) for table in self.all_tables):
                hint = did_you_mean(header, headers) or f"; there are {some(map(shown, headers), 12)}"
                raise InputError(f"there is no column {header!r}{hint}", place="--column")

    def _take_lists(self) -> None:
        for table in list(self.unread):
            trial = replace(table, columns=list(map(copy, table.columns)), left_out={})
            if (listed := lists.as_list(trial, self.tasks, self.options)) is None:
                continue
            self._settle(table, listed)
            inner = [row for row, reason in listed.left_out.items() if reason == "value"]
            self._add_values([value for row in inner for value in values.values_in_row(listed, row, self.options)])
            if listed.kind in ("breaks", "limits"):
                self._add_values(lists.as_values(listed, self.options))
            elif listed.kind == "orders" or not listed.rows:
                listed.kind = IGNORE

    def _columns_of(self, listed: Table) -> list[list[str]]:
        """The cells of each column of the tasks that is headed by a name in this list."""
        names = lists.names_in([listed])
        return [self.tasks.texts(column) for column in self.tasks.columns if time_columns.owner(column.header, names)]

    def _are_models(self, listed: Table) -> bool:
        """Options that head columns are whole models if those hold times, or if their rates make up the whole."""
        columns = self._columns_of(listed)
        is_whole = make_a_whole(listed.sample(listed.having("share")[0]))
        return bool(columns) and (is_whole or not all(map(time_columns.holds_marks, columns)))

    def _take_models(self) -> list[list[str]]:
        """Their names, each with its other spellings: from the flags, a list, or a row of shares among the tasks."""
        mapping, options = self.mapping, self.options
        listed = mapping.of_kind("models")
        if not listed and not self.tasks.having("option"):
            # `Option` and `Take rate` may also head a list of whole models.
            listed = [table for table in mapping.of_kind("options") if self._are_models(table)]
        for table in listed:
            # A flag that picks the times leaves the models alone only if their columns hold marks.
            has_marks = all(map(time_columns.holds_marks, self._columns_of(table)))
            table.kind = IGNORE if options.models or (options.picks_times and not has_marks) else "models"
            for column in self.tasks.having("time") if table.kind == IGNORE else ():
                column.of = (time_columns.owner(column.header, lists.names_in([table])) or [""])[0]
        shares = self._row_of_shares()
        names = [[name] for name in options.models or ()] or lists.names_in(mapping.of_kind("models"))
        if not names and not options.picks_times:
            names = [[value.of] for value in shares]
            mapping.values += shares
        time_columns.take_models(self.tasks, names, self.findings)
        return names

    def _row_of_shares(self) -> list[Value]:
        """A row such as `Take rate` above the header of the tasks, below it, or at their end."""
        tasks, grid = self.tasks, self.tasks.grid
        above = [
            (table, row) for table in self.unread if table.grid is grid for row in table.rows if row == tasks.top - 1
        ]
        for table, row in [*above, *((tasks, row) for row in (*tasks.rows[:1], *tasks.rows[-2:]))]:
            cells = {column: grid.text(row, column.index) for column in tasks.filled_in(row)}
            label = cells.pop(next(iter(cells)), "") if cells else ""
            is_share = LISTS["models"].columns.role(label) == "share" and phrase(label).has("share", "demand")
            if is_share and len(cells) > 1 and all(map(is_figure, cells.values())):
                table.rows.remove(row)
                table.left_out[row] = "the models' shares"
                if not table.rows and table is not tasks:
                    self._settle(table)
                names = {column: time_columns.model_name(column.header) for column in cells}
                return [Value(grid, row, c.index, label, grid.cell(row, c.index), "share", of=names[c]) for c in cells]
        return []

    def _links(self) -> list[object]:
        """Some cells that name tasks, by which the column of the ids is told."""
        for tables, roles in (([self.tasks], LINKS), (self.unread, (*LINKS, "from", "to"))):
            cells = (
                cell for table in tables for column in table.having(*roles) for cell in table.cells(column)[:SAMPLE]
            )
            if links := [cell for cell in cells if text(cell) != "0" and not is_nothing(text(cell))]:
                return links
        # Under unknown headers, a column may refer to the codes that another gives each row.
        samples = [self.tasks.sample(column) for column in self.tasks.having(NOTE, "order?")]
        codes = [cells for cells in samples if len(set(cells)) == min(len(self.tasks.rows), SAMPLE)]
        referring = (cells for cells in samples if cells not in codes and any(share_names(cells, own) for own in codes))
        return list(next(referring, ()))

    def _take_rows(self) -> None:
        tasks = self.tasks
        sieve = Sieve(tasks, self.options, self.findings)
        sieve.apply()
        self._add_values(sieve.values)
        self._add_values(values.values_in_columns(tasks, self.options))
        task_of = dict(zip(tasks.rows, tasks.ids, strict=True))
        if further := {row: task_of[first] for row, first in sieve.continued.items() if first in task_of}:
            lists_only = replace(tasks, columns=tasks.having(*LINKS), kind="by-task", left_out={})
            self.mapping.tables.append(replace(lists_only, rows=list(further), ids=list(further.values())))

    def _take_unheaded_arcs(self, references: References) -> None:
        """A list that is not in quotes runs on into columns without a header, and a matrix may be beside the tasks."""
        tasks = self.tasks
        for before, column in pairwise(tasks.columns):
            follows_list = before.role in LINKS and not column.header and column.index == before.index + 1
            if follows_list and column.role == NOTE and share_naming(tasks.cells(column), references) > 0.5:
                column.role = before.role
        columns = [column for column in tasks.having(NOTE) if column.header and references.one(column.header)]
        are_marks = all(answer(cell) is not None for column in columns for cell in tasks.sample(column))
        if are_marks and len(columns) > max(1, len(tasks.ids) / 2):
            if not (role := matrix_role(tasks, columns, references, "arcs")):
                cause = "the matrix does not say which task comes first; put it on a sheet, headed From \\ To"
                self.findings.fault(tasks.place_of(columns[0]), cause)
            for column in columns:
                column.role, column.of = role or IGNORE, str(references.one(column.header))

    def _take_other_table(self, table: Table, known: Known) -> None:
        name = _name_of(table, self.all_tables)
        found = values.values_in(table, self.options) if len(table.rows) < _MOST_ROWS_OF_VALUES else []
        is_loose = table.header_row is None or not table.having(*KEYS, *LINKS)
        holds_values = any(value.role not in ("", "remark") for value in found) and not table.kind
        if not (holds_values and is_loose):
            if readings := OtherTable(table, name, self.mapping, known, self.options, self.findings).read():
                self._settle(table, *readings)
                return
            headed = with_header(table) if table.header_row is None else table
            if self._may_hold_tasks(table):
                cause = "the table may hold more tasks; put all tasks under one header"
                self.findings.ask(table.place, cause, ignoring(name))
            elif not holds_values and (kinds := possible_kinds(headed, self.tasks)):
                choices = [Choice(kind, ("--table", f"{name}={kind}")) for kind in kinds]
                self.findings.ask(table.place, f"the table may list {' or '.join(kinds)}", *choices, ignoring(name))
        self._add_values(found if is_loose or holds_values else [])
        self._settle(table, *([] if holds_values else [replace(table, kind=IGNORE)]))

    def _may_hold_tasks(self, table: Table) -> bool:
        if table.having("id", "label", "name") and any(map(table.holds_figures, table.having(*TIMES))):
            return True
        is_below = table.grid is self.tasks.grid and table.top > self.tasks.top
        times = {column.index for column in self.tasks.having(*TIME_SOURCES)}
        return (
            is_below
            and table.header_row is None
            and any(table.holds_figures(c) for c in table.columns if c.index in times)
        )

    def _take_limits(self) -> None:
        for header in self.options.limits or ():
            for table in (self.tasks, *self.mapping.of_kind("by-task")):
                for column in column_named(table, header):
                    column.role, column.of = "amount", header
        values.take_limits(self.mapping)
        lists.settle_lists(self.mapping, self.findings)

    def _ask_about_unused_lists(self) -> None:
        """A list that no column speaks of is asked about, but for one of models that gives no shares."""
        uses = {"models": ("model-time", "model-count", "models"), "options": ("option",), "tools": ("tool",)}
        for table in self.mapping.of_kind(*uses):
            if self.mapping.having(*uses[table.kind], ASKED) or table.having("tasks"):
                continue
            has_shares = len(table.rows) > 1 and any(column.says("share") for column in table.having("share"))
            if has_shares or table.kind != "models":
                names = some(shown(names[0]) for names in lists.names_in([table]))
                cause = f"no column of the tasks says which of them are for the {table.kind} {names}"
                self.findings.ask(table.place, cause, ignoring(table.address))
            table.kind = IGNORE

    def _ask_about_balances(self) -> None:
        found = {table.address: (table, column) for table, column in self.mapping.having("station")}
        if len(found) > 1:
            choices = [
                column_choice(c, IGNORE) if table is self.tasks else ignoring(table.address)
                for table, c in found.values()
            ]
            self.findings.ask("", f"several tables give the tasks a station: {some(found)}", *choices)

    def _warn_of_hidden_rows(self) -> None:
        """A filter or an outline hides rows that still count, so they are read."""
        for table in (self.tasks, *self.mapping.tables):
            numbers = [str(row + 1) for row in sorted(table.grid.hidden_rows.intersection(table.rows))]
            if numbers and table.kind != IGNORE:
                advice = "; --row N=ignore leaves one out" if table is self.tasks else ""
                self.findings.doubts.append(
                    f"the hidden rows of sheet {table.sheet!r} count too: {some(numbers)}{advice}"
                )
