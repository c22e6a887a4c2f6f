"""From grids to a mapping: the steps of the proposal, in their order."""

from collections.abc import Sequence
from dataclasses import replace

from talbp.errors import InputError, did_you_mean, some
from talbp.formats.cells.references import References
from talbp.formats.draft import Choice, Findings, shown
from talbp.formats.grids.grid import Grid, is_figure
from talbp.formats.mapping import ASKED, IGNORE, NOTE, Mapping, Table, Value, column_choice
from talbp.formats.options import Options, sheet_named
from talbp.formats.proposal import lists, task_table
from talbp.formats.proposal.blocks import column_named, cut
from talbp.formats.proposal.columns import Known, ask_about_columns, fit_roles
from talbp.formats.proposal.other_tables import OtherTables, matrix_role, name_of, share_naming, subject
from talbp.formats.proposal.task_rows import Sieve, settle_keys
from talbp.formats.proposal.values import (
    ignoring,
    settle_values,
    take_limits,
    values_in,
    values_in_columns,
    values_in_row,
)
from talbp.formats.words.lexicon import answer, fold, mentions, phrase
from talbp.formats.words.roles import KEYS, LINKS, LISTS, TIMES

_ARC_ROLES = ("predecessors", "successors")
_RESULT_HEADERS = ["Task", "Name", "Station", "Side", "Start", "End", "Time", "Wait"]
_RESULT_COLUMNS = (
    "Task",
    "Station",
    "Side",
    "Start",
    "Sequence",
    "Station name",
    "Helper",
    "Worker",
    "Copies",
    "Locked",
)


def tables_of(grids: Sequence[Grid], options: Options) -> list[Table]:
    """All tables, with what their headers and the flags say of them."""
    given = {fold(name): kind.strip().lower() for name, kind in (options.tables or {}).items()}
    tables = []
    for number, grid in enumerate(grids, 1):
        is_across = "across" in (given.get(fold(grid.name)), given.get(str(number)))
        tables += cut(grid.turned() if is_across else grid, options)
    for table in tables:
        task_table.give_roles(table, options, by_letter=False)
        kind = given.get(fold(table.address)) or given.get(fold(table.sheet) or "1", "")
        if options.ignores(table.sheet) or options.ignores(table.address):
            kind = IGNORE
        table.kind = "" if kind == "across" else kind
        table.kind_is_given = bool(table.kind)
    return tables


def propose(grids: Sequence[Grid], options: Options, findings: Findings) -> tuple[Mapping | None, bool]:
    """The mapping as far as it goes, and whether a line can be built from it. What is in doubt becomes a question."""
    tables = tables_of(grids, options)
    tasks = task_table.choose(tables, grids, options, findings)
    if tasks is None:
        return None, False
    task_table.give_roles(tasks, options, by_letter=True)
    tasks.kind = "tasks"
    has_arcs_sheet = options.arcs_sheet is not None and options.arcs is None
    arcs_grid = sheet_named(options.arcs_sheet or "", grids) if has_arcs_sheet else None
    proposal = _Proposal(tasks, tables, arcs_grid, options, findings)
    return proposal.mapping, proposal.complete()


class _Proposal:
    def __init__(
        self, tasks: Table, tables: list[Table], arcs_grid: Grid | None, options: Options, findings: Findings
    ) -> None:
        self.tasks, self.options, self.findings = tasks, options, findings
        self.mapping = Mapping(tasks)
        self.names = {table: name_of(table, tables) for table in tables}
        self.all_headers = [column.header for table in tables for column in table.columns if column.header]
        self.unread = [table for table in tables if table is not tasks]
        self.groups: list[list[Value]] = []
        self.arcs_grid = arcs_grid

    def complete(self) -> bool:
        tasks, mapping, options, findings = self.tasks, self.mapping, self.options, self.findings
        self._refuse_unknown_headers()
        self._leave_out_others()
        self._take_lists()
        models = self._take_models()
        workers = [names[0] for names in lists.names_in(mapping.of_kind("workers"))]
        for column in tasks.columns:
            if workers and not column.of and (found := task_table.owner(column.header, [[name] for name in workers])):
                is_timed = bool(phrase(found[1]).unit) or phrase(found[1]).has("time")
                column.role, column.of = "worker-time" if is_timed else "skill", found[0]
        if not task_table.settle_times(tasks, options, findings) or not settle_keys(tasks, self._links(), findings):
            return False
        self._take_rows()
        name = tasks.column("name")
        names = [""] * len(tasks.ids) if name is None else tasks.texts(name)
        known = Known(
            References(dict(zip(tasks.ids, names, strict=True))),
            models,
            workers,
            [name for names in lists.names_in(mapping.of_kind("options")) for name in names],
            lists.positions_of(mapping.of_kind("stations")),
            [names[0] for names in lists.names_in(mapping.of_kind("tools"))],
        )
        self._take_matrix(known.references)
        fit_roles(tasks, known)
        self._take_other_tables(known)
        self._take_limits()
        known = known._replace(
            has_arcs=bool(mapping.having(*_ARC_ROLES) or mapping.of_kind("pairs") or options.arcs is not None)
        )
        for table in (tasks, *mapping.of_kind("by-task")):
            ask_about_columns(table, known, findings)
        settle_values(self.groups, mapping, findings)
        self._ask_about_models()
        self._ask_about_balances()
        return True

    def _refuse_unknown_headers(self) -> None:
        tables = [self.tasks, *self.unread]
        for header in (*self.options.column_roles, *(self.options.limits or ())):
            if not any(column_named(table, header) for table in tables):
                hint = did_you_mean(header, self.all_headers) or f"; there are {some(map(shown, self.all_headers), 12)}"
                raise InputError(f"there is no column {header!r}{hint}")

    def _leave_out_others(self) -> None:
        """Instructions say nothing of the line, and neither do the other lines of a workbook."""
        rivals = [
            table
            for table in self.unread
            if table.having(*TIMES) and table.having(*KEYS) and not table.having("station")
        ]
        rivals += [table for table in self.unread if table.having(*TIMES) and table.having(*LINKS)]
        other_lines = {table.grid for table in rivals if self.options.sheet is not None} - {self.tasks.grid}
        for table in list(self.unread):
            is_help = table.grid is not self.tasks.grid and mentions("HELP_SHEETS", table.sheet)
            is_other_arcs = (
                self.arcs_grid is not None
                and table.grid not in (self.arcs_grid, self.tasks.grid)
                and (subject(table) == "arcs" or table.having("from"))
            )
            if table.grid is self.arcs_grid and not table.kind and not table.having(*LINKS, "from"):
                table.kind = "arcs"
            if table.kind == IGNORE or (not table.kind and (is_help or is_other_arcs or table.grid in other_lines)):
                self._pass_over(table)

    def _pass_over(self, table: Table) -> None:
        table.kind = IGNORE
        self.unread.remove(table)
        self.mapping.tables.append(table)

    def _add_values(self, values: list[Value]) -> None:
        self.groups.append(values)
        self.mapping.values += values

    def _take_lists(self) -> None:
        for table in list(self.unread):
            original = replace(table, columns=[replace(column) for column in table.columns], left_out={})
            listed = lists.as_list(table, self.tasks, self.options)
            if listed is None:
                continue
            if listed.kind == "stations" and not lists.is_layout(listed, self.tasks):
                vars(table).update(vars(original))
                continue
            self.unread.remove(table)
            self.mapping.tables.append(listed)
            inner = [row for row, reason in listed.left_out.items() if reason == "value"]
            self._add_values([value for row in inner for value in values_in_row(listed, row, self.options)])
            if listed.kind in ("breaks", "limits"):
                self._add_values(lists.as_values(listed, self.options))
            elif listed.kind == "orders" or not listed.rows:
                listed.kind = IGNORE

    def _take_models(self) -> list[list[str]]:
        """The shares become values. They are given by flags, by a list, or by a row above or among the tasks."""
        tasks, options = self.tasks, self.options
        listed = self.mapping.of_kind("models")
        if not listed and not tasks.having("option"):
            # `Option` and `Take rate` may also head a list of whole models.
            listed = [
                table
                for table in self.mapping.of_kind("options")
                if any(task_table.owner(column.header, lists.names_in([table])) for column in tasks.columns)
            ]
        shares = self._row_of_shares()
        for table in listed:
            table.kind = IGNORE if options.models or options.picks_times and not self._has_marks(table) else "models"
        listed = self.mapping.of_kind("models")
        if options.models:
            names = [[name] for name in options.models]
        elif listed:
            names = lists.names_in(listed)
        else:
            names = [] if options.picks_times else [[value.of] for value in shares]
            self.mapping.values += shares if names else []
        task_table.take_models(tasks, names, options, self.findings)
        return names

    def _has_marks(self, models: Table) -> bool:
        """Whether the models' columns only say which of them need the one time that a flag has picked."""
        names = lists.names_in([models])
        own = [column for column in self.tasks.columns if task_table.owner(column.header, names)]
        return bool(own) and all(
            not column.is_given and task_table.holds_marks(self.tasks.texts(column)) for column in own
        )

    def _row_of_shares(self) -> list[Value]:
        tasks = self.tasks
        above = [
            table
            for table in self.unread
            if table.grid is tasks.grid and table.header_row is None and table.rows[-1] == tasks.top - 1
        ]
        for table, row in [
            *((table, table.rows[-1]) for table in above),
            *((tasks, row) for row in (*tasks.rows[:1], *tasks.rows[-2:])),
        ]:
            filled = [column for column in tasks.columns if tasks.grid.text(row, column.index)]
            label = tasks.grid.text(row, filled[0].index) if filled else ""
            is_shares = LISTS["models"].columns.role(label) == "share" and phrase(label).has("share", "demand")
            if (
                is_shares
                and len(filled) > 2
                and all(is_figure(tasks.grid.cell(row, column.index)) for column in filled[1:])
            ):
                table.rows = [other for other in table.rows if other != row]
                table.left_out[row] = "the models' shares"
                if not table.rows and table is not tasks:
                    self.unread.remove(table)
                return [
                    Value(
                        tasks.grid,
                        row,
                        c.index,
                        label,
                        tasks.grid.cell(row, c.index),
                        "share",
                        of=task_table.model_name(c.header),
                    )
                    for c in filled[1:]
                ]
        return []

    def _links(self) -> list[object]:
        """Cells that name tasks, by which the column of the ids is told."""
        for tables in ([self.tasks], self.unread):
            roles = (*LINKS, "from", "to") if tables is self.unread else LINKS
            if cells := [
                cell
                for table in tables
                for column in table.having(*roles)
                for cell in table.cells(column)
                if cell not in ("", 0, "0")
            ]:
                return cells
        return []

    def _take_rows(self) -> None:
        tasks = self.tasks
        sieve = Sieve(tasks, self.options, self.findings)
        sieve.apply()
        self._add_values(sieve.values)
        self._add_values(values_in_columns(tasks, self.options))
        if sieve.continued:
            task_of = dict(zip(tasks.rows, tasks.ids, strict=True))
            rows = [row for row, first in sieve.continued.items() if first in task_of]
            ids = [task_of[sieve.continued[row]] for row in rows]
            self.mapping.tables.append(
                Table(tasks.grid, tasks.header_row, rows, tasks.having(*LINKS), kind="by-task", ids=ids)
            )
        # A list that is not in quotes runs on into columns without a header.
        for before, column in zip(tasks.columns, tasks.columns[1:], strict=False):
            if before.role in LINKS and not column.header and column.role == NOTE and column.index == before.index + 1:
                references = References(dict.fromkeys(tasks.ids, ""))
                column.role = before.role if share_naming(tasks.cells(column), references) > 0.5 else NOTE

    def _take_matrix(self, references: References) -> None:
        """A matrix of arcs may stand beside the tasks, in their rows."""
        tasks = self.tasks
        columns = [column for column in tasks.having(NOTE) if column.header and references.one(column.header)]
        if len(columns) > max(1, len(tasks.ids) / 2) and all(
            answer(cell) is not None for column in columns for cell in tasks.texts(column)
        ):
            if not (role := matrix_role(tasks, columns, references, "arcs")):
                cause = (
                    "the matrix does not say which task comes first; put it on a sheet of its own, headed From \\ To"
                )
                self.findings.fault(tasks.place_of(columns[0]), cause)
            for column in columns:
                column.role, column.of = role or IGNORE, str(references.one(column.header))

    def _take_other_tables(self, known: Known) -> None:
        others = OtherTables(self.mapping, known, self.options, self.findings)
        for table in list(self.unread):
            values = values_in(table, self.options) if len(table.rows) < 1000 else []
            is_values = any(value.role not in ("", "remark") for value in values) and not table.kind
            is_loose = table.header_row is None or not table.having(*KEYS, *LINKS)
            found = [] if is_values and is_loose else others.read(table, self.names[table])
            self.mapping.tables += found
            if found:
                continue
            if is_loose or is_values:
                self._add_values(values)
            if self._may_hold_tasks(table) and not (is_values and is_loose):
                cause = "the table may hold more tasks; put all tasks under one header"
                self.findings.ask(table.place, cause, ignoring(self.names[table]))
            if not (values and is_values):
                self._pass_over(table)

    def _may_hold_tasks(self, table: Table) -> bool:
        is_timed = any(task_table.holds_figures(table, column) for column in table.having(*TIMES))
        if is_timed and table.having("id", "label", "name"):
            return True
        is_below = table.grid is self.tasks.grid and table.top > self.tasks.top
        times = {column.index for column in self.tasks.having(*task_table.TIME_SOURCES)}
        own = [column for column in table.columns if column.index in times]
        return (
            is_below
            and len(table.columns) >= len(self.tasks.having("id", "name", "time"))
            and any(task_table.holds_figures(table, column) for column in own)
        )

    def _take_limits(self) -> None:
        for header in self.options.limits or ():
            for table in (self.tasks, *self.mapping.of_kind("by-task")):
                for column in column_named(table, header):
                    column.role = "amount"
        take_limits(self.mapping)
        lists.settle_lists(self.mapping, self.findings)

    def _ask_about_models(self) -> None:
        """A list of models that no column speaks of changes nothing."""
        if self.mapping.having("model-time", "model-count", "models") or self.tasks.having(ASKED):
            return
        for table in self.mapping.of_kind("models"):
            table.kind = IGNORE
            if len(table.rows) > 1 and any(phrase(column.header).has("share") for column in table.having("share")):
                names = some(shown(names[0]) for names in lists.names_in([table]))
                cause = f"no column of the tasks has the times or the marks of the models {names}"
                self.findings.ask(table.place, cause, ignoring(self.names.get(table, table.address)))

    def _ask_about_balances(self) -> None:
        found = [(table, column) for table, column in self.mapping.having("station") if any(table.texts(column))]
        places = {(table.grid, table.top, column.index): table for table, column in found}
        if len(places) > 1:
            choices = [
                column_choice(column, IGNORE) if table is self.tasks else ignoring(table.address)
                for table, column in found
            ]
            cause = f"several tables give the tasks a station: {some(table.address for table in places.values())}"
            self.findings.ask(found[-1][0].place, cause, *choices)


def propose_arcs(grids: Sequence[Grid], mapping: Mapping, known: Known, options: Options, findings: Findings) -> None:
    """Add the tables of a file of arcs to the mapping."""
    tables = tables_of(grids, Options(ignore=options.ignore, tables=options.tables, columns=options.columns))
    if options.arcs_sheet is not None:
        tables = [table for table in tables if table.grid is sheet_named(options.arcs_sheet, grids)]
    others = OtherTables(mapping, known, options, findings)
    is_alone = len(tables) == 1
    for table in tables:
        if table.kind != IGNORE and not table.having(*TIMES) or table.having(*LINKS, "from"):
            table.title = table.title if subject(table) or not is_alone else "Arcs"
            mapping.tables += others.read(table, name_of(table, tables))


def propose_balance(grids: Sequence[Grid], known: Known, options: Options, findings: Findings) -> list[Table]:
    """The table of a file that gives the tasks their stations; one for each side where it lists the sides apart."""
    tables = [table for table in tables_of(grids, options) if table.kind != IGNORE and table.header_row is not None]
    if options.sheet is not None:
        chosen = sheet_named(options.sheet, grids)
        tables = [table for table in tables if table.grid is chosen and table.having("station")] or tables
    found: list[list[Table]] = []
    for table in [table for table in tables if fold(table.sheet) == "assignments"] or tables:
        task_table.give_roles(table, options, by_letter=True)
        if [column.header for column in table.columns[: len(_RESULT_HEADERS)]] == _RESULT_HEADERS:
            # The user's own columns follow, and may have any header.
            table.columns = [column for column in table.columns if column.header in _RESULT_COLUMNS]
        task_table.take_stations(table)
        if table.having("station", "station-time", "operator"):
            read = OtherTables(Mapping(table), known, options, Findings()).balance(table)
            found += [read] if read and read[0].having("station", "station-time") else []
    visible = [tables for tables in found if not tables[0].grid.hidden] or found
    if len(visible) > 1:
        choices = [Choice(each[0].sheet, ("--sheet", each[0].sheet)) for each in visible]
        findings.ask("", f"several tables hold a balance: {some(each[0].address for each in visible)}", *choices)
    return visible[0] if visible else []
