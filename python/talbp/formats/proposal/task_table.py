"""Which of a file's tables holds the tasks."""

import re
from collections.abc import Sequence

from talbp.errors import InputError, some
from talbp.formats.cells.references import loose
from talbp.formats.draft import Choice, Findings, ignoring, refusal, shown
from talbp.formats.grids.grid import Grid, is_figure, letters
from talbp.formats.mapping import IGNORE, NOTE, SAMPLE, Table
from talbp.formats.options import Options, sheet_named
from talbp.formats.proposal.blocks import column_named, is_matrix
from talbp.formats.words.lexicon import mentions, phrase
from talbp.formats.words.roles import KEYS, LINKS, TIME_SOURCES, TIMES, TITLES, column_role, list_roles

MOST_CHOICES = 6


def give_roles(table: Table, options: Options, by_letter: bool = False) -> None:
    """What each header says, unless a flag says otherwise. A letter says nothing of another table."""
    for column in table.columns:
        unit = phrase(column.header).unit
        column.unit = unit or ("min" if column.says("smv") else "")
        column.role = column_role(column.header) or NOTE
        is_plural = bool(re.search(r"\w\(s\)", column.header))
        if unit and not is_plural and column.role not in (*TIMES, "reading", "deviation", "start"):
            column.role = NOTE  # `Machine (s)` names no tools.
    for name, role in options.column_roles.items():
        for column in column_named(table, name) if by_letter or not name.startswith("@") else ():
            column.role, column.is_given = role, True


def choose(tables: list[Table], grids: Sequence[Grid], options: Options, findings: Findings) -> Table | None:
    """The table of the tasks. Without a clear winner there is a question instead."""
    sheet = None if options.sheet is None else sheet_named(options.sheet, grids).name
    tables = [table for table in tables if table.kind != IGNORE and sheet in (None, table.sheet)]
    ranks = {table: _rank(table, options) for table in tables if _evidence(table, options)}
    if not ranks and options.has_letters:
        return _by_letters(tables, options)
    if not ranks:
        _ask_for_header(tables, findings)
        return None
    best = [table for table, rank in ranks.items() if rank == max(ranks.values())]
    linked = [table for table in best if table.having(*LINKS)]
    fullest = max(linked or best, key=lambda table: (len(table.rows), len(table.columns)))
    rivals = [table for table in best if table is fullest or table in linked or not _says_more_of(table, fullest)]
    if len(rivals) == 1:
        return fullest
    if len({table.sheet for table in rivals}) == len(rivals):
        choices = [Choice(table.sheet, ("--sheet", table.sheet)) for table in rivals]
        findings.ask("", f"several sheets hold tasks: {some(repr(table.sheet) for table in rivals)}", *choices)
    else:
        cause = f"tables of tasks start at {some(table.address for table in rivals)}; put all tasks under one header"
        findings.ask("", cause, *(ignoring(table.address) for table in rivals))
    return None


def _evidence(table: Table, options: Options) -> int:
    """How much speaks for this being a list of tasks, from 0 to 3."""
    if table.header_row is None or table.kind or (table.having("from") and table.having("to")):
        return 0
    if any(column.is_given for column in table.having(*TIME_SOURCES)):
        return 3
    headers, first_column = [column.header for column in table.columns], table.sample(table.columns[0])
    times = [column for column in table.having(*TIMES, "reading") if column.header not in first_column]
    has_times = any(table.holds_figures(column) and {*table.sample(column)} != {"0", "1"} for column in times)
    if list_roles(headers, table.heading)[0] or (not has_times and is_matrix(headers[1:], first_column)):
        return 0
    has_key, has_links = bool(table.having(*KEYS)), bool(table.having(*LINKS))
    has_figures = any(map(table.holds_figures, table.having(NOTE)))
    if TITLES.role(table.heading) in ("skills", "worker-times", "setups", "walks") and not has_links:
        return 1
    if has_times or (has_figures and has_key and has_links):
        return 3
    return 2 if times or (has_figures and has_key) else int(has_figures and has_links)


def _rank(table: Table, options: Options) -> tuple[int, ...]:
    is_named = any(column_named(table, name) for name in (*options.time_columns, *(options.models or ())))
    is_in_use = not mentions("HELP_SHEETS", table.sheet) and not table.grid.hidden
    evidence = _evidence(table, options)
    only_title_tells = evidence == 2 and column_role(table.heading.removesuffix("s")) in TIMES
    return is_named, evidence, is_in_use, bool(table.having(*KEYS)), only_title_tells


def _says_more_of(table: Table, tasks: Table) -> bool:
    """Whether a table is about the same tasks, as one with today's stations is."""
    if table.having(*TIMES) and not table.having("station", "operator"):
        return False
    known = {loose(cell) for column in tasks.having(*KEYS) for cell in tasks.texts(column)}
    counts = (sum(loose(cell) in known for cell in table.sample(column)) for column in table.having(*KEYS))
    return max(counts, default=0) > min(len(table.rows), SAMPLE) / 2


def _by_letters(tables: list[Table], options: Options) -> Table:
    """With no header that is known, the tasks start at the first row that has a time."""
    for table in sorted(tables, key=lambda table: -len(table.rows)):
        give_roles(table, options, by_letter=True)
        times, rows = [column.index for column in table.having("time")], table.all_rows
        timed = (at for at, row in enumerate(rows) if any(is_figure(table.grid.cell(row, time)) for time in times))
        if (first := next(timed, None)) is None:
            continue
        table.header_row, table.rows = None, rows[max(first - 1, 0) :]
        if first and all(table.grid.text(rows[first - 1], time) for time in times):
            table.header_row = table.rows.pop(0)
            for column in table.columns:
                column.header = table.grid.text(table.header_row, column.index)
        return table
    raise InputError("no column that --time-column names holds times")


def _ask_for_header(tables: list[Table], findings: Findings) -> None:
    for table in tables:
        top = [table.grid.text(table.top, column.index) for column in table.columns]
        if len(top) == 1 and len(set(map(column_role, re.split("[,;\t]", top[0])))) > 1:
            raise refusal(table.place, "each row is all in one cell; split it with Text to Columns, and save it again")
    tables = [table for table in tables if any(map(table.holds_figures, table.columns)) and not table.having("from")]
    if not tables:
        raise InputError("there are no tasks: a table needs a header such as Task, Time, and a row for each task")
    table = max(tables, key=lambda table: len(table.rows))
    first, *others = [f"@{letters(column.index)}" for column in table.columns]
    choices = [Choice(f"times in {first}", ("--time-column", first))] if not others else []
    for name, column in zip(others, table.columns[1:], strict=True):
        if table.holds_figures(column):
            choices.append(Choice(f"times in {name}", ("--column", f"{first}=id", "--time-column", name)))
    cells = some((shown(table.grid.text(table.top, column.index)) for column in table.filled_in(table.top)), 5)
    cause = f"no header says which column holds the task times; the first row has {cells}"
    findings.ask(table.place, cause, *(choices[:MOST_CHOICES] or [Choice("times", ("--time-column", first))]))
