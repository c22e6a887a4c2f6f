"""Which table holds the tasks, and which of its columns holds their times."""

import re
from collections.abc import Sequence

from talbp.errors import InputError, some
from talbp.formats.cells.references import loose
from talbp.formats.draft import Choice, Findings, refusal, shown
from talbp.formats.grids.grid import Grid, is_figure, is_timelike, letters
from talbp.formats.mapping import ASKED, IGNORE, NOTE, Column, Table, column_choice
from talbp.formats.options import Options, sheet_named
from talbp.formats.proposal.blocks import column_named, is_matrix, list_roles
from talbp.formats.words.lexicon import ASIDE, DIGIT, UNKNOWN, answer, fold, is_nothing, mentions, phrase
from talbp.formats.words.roles import KEYS, LINKS, TIMES, TITLES, column_role, is_limit, value_role

TIME_SOURCES = ("time", "model-time", "station-time", "reading")
_SAMPLE = 300
_MOST_CHOICES = 6
# With one of these, a column of times is no rival to that of the tasks.
_NO_TASK_TIME = ("derived", "start", "end", "takt", "cost", "deviation", "earliest", "latest", "hourly", "station")
_MORE_TIME = ("walk", "setup", "delay", "move")


def give_roles(table: Table, options: Options, by_letter: bool) -> None:
    """What each header says, unless a flag says otherwise. A letter says nothing of another table."""
    for column in table.columns:
        words = phrase(column.header)
        column.unit = words.unit or ("min" if words.has("smv") else "")
        column.role = column_role(column.header) or NOTE
        is_plural = bool(re.search(r"\w\(s\)", column.header))
        if words.unit and not is_plural and column.role not in (*TIMES, "reading", "deviation", "start"):
            column.role = NOTE
    for name, role in options.column_roles.items():
        for column in column_named(table, name) if by_letter or not name.startswith("@") else ():
            column.role, column.is_given = role, True


def holds_figures(table: Table, column: Column) -> bool:
    """Whether most of its filled cells are numbers or times."""
    cells = [cell for cell in table.grid.cells(table.rows[:_SAMPLE], column.index) if not is_nothing(str(cell).strip())]
    is_time = is_timelike if column.role in (*TIMES, *TIME_SOURCES) else is_figure
    return bool(cells) and 2 * sum(map(is_time, cells)) >= len(cells)


def choose(tables: list[Table], grids: Sequence[Grid], options: Options, findings: Findings) -> Table | None:
    """The table of the tasks. Its rivals are marked as such, and without a clear winner there is a question."""
    if options.sheet is not None:
        tables = [table for table in tables if table.sheet == sheet_named(options.sheet, grids).name]
    tables = [table for table in tables if table.kind != IGNORE]
    ranks = {table: rank for table in tables if (rank := _rank(table, options))[0]}
    if not ranks:
        return _by_letters(tables, options) if options.has_letters else _ask_for_header(tables, findings)
    best = [table for table, rank in ranks.items() if rank == max(ranks.values())]
    linked = [table for table in best if table.having(*LINKS, "order?")] or best
    fullest = max(linked, key=lambda table: (len(table.rows), len(table.columns)))
    is_clear = len(linked) == 1 or not fullest.having(*LINKS)
    rivals = [table for table in best if table is not fullest and not (is_clear and _is_about(table, fullest))]
    if not rivals:
        return fullest
    best = [table for table in best if table is fullest or table in rivals]
    if len({table.sheet for table in best}) == len(best):
        choices = [Choice(table.sheet, ("--sheet", table.sheet)) for table in best]
        findings.ask("", f"several sheets hold tasks: {some(repr(table.sheet) for table in best)}", *choices)
    else:
        choices = [Choice(f"leave out {table.address}", ("--ignore", table.address)) for table in best]
        places = some(table.address for table in best)
        findings.ask("", f"several tables hold tasks, at {places}; put all tasks under one header", *choices)
    return None


def _rank(table: Table, options: Options) -> tuple[int, ...]:
    headers = [column.header for column in table.columns]
    if table.header_row is None or table.kind or table.having("from") and table.having("to"):
        return (0,)
    if is_matrix(headers[1:], table.texts(table.columns[0])[:_SAMPLE]) and not any(
        holds_figures(table, c) and c.header not in table.texts(table.columns[0]) for c in table.having(*TIMES)
    ):
        return (0,)
    is_named = any(column.is_given and column.role == "time" for column in table.columns)
    if not is_named and list_roles(headers, table.title or table.sheet)[0]:
        return (0,)
    if TITLES.role(table.title or table.sheet) in ("skills", "worker-times", "setups", "walks") and not table.having(
        *LINKS
    ):
        return (1,)
    times = [column for column in table.having(*TIMES, "reading") if holds_figures(table, column)]
    figures = any(holds_figures(table, column) for column in table.having(NOTE))
    is_model_table = any(column_named(table, name) for name in options.models or ())
    has_key = bool(table.having(*KEYS))
    if times or is_model_table or (figures and has_key and table.having(*LINKS)):
        evidence = 3
    else:
        evidence = 2 if (figures and has_key) or table.having(*TIMES) else int(figures and bool(table.having(*LINKS)))
    return evidence, is_named, not mentions("HELP_SHEETS", table.sheet), not table.grid.hidden, has_key


def _is_about(table: Table, tasks: Table) -> bool:
    """Whether a table says something more of the same tasks, as one with today's stations does."""
    known = {loose(cell) for column in tasks.having(*KEYS) for cell in tasks.texts(column)}
    shares = (sum(loose(cell) in known for cell in table.texts(column)) for column in table.having(*KEYS))
    says_more = table.having("station", "operator") or not table.having(*TIMES)
    return bool(says_more) and max(shares, default=0) > len(table.rows) / 2


def _by_letters(tables: list[Table], options: Options) -> Table:
    """With no header that is known, the tasks start at the first row that has a time."""
    for table in sorted(tables, key=lambda table: -len(table.rows)):
        give_roles(table, options, by_letter=True)
        times = [column.index for column in table.having("time")]
        rows = [*([] if table.header_row is None else [table.header_row]), *table.rows]
        for at, row in enumerate(rows):
            if any(is_figure(table.grid.cell(row, column)) for column in times):
                is_headed = at > 0 and all(table.grid.text(rows[at - 1], column) for column in times)
                table.header_row, table.rows = (
                    (rows[at - 1], rows[at:]) if is_headed else (None, rows[max(at - 1, 0) :])
                )
                for column in table.columns if is_headed else ():
                    column.header = table.grid.text(rows[at - 1], column.index)
                return table
    raise InputError("no column that --time-column names holds times")


def _ask_for_header(tables: list[Table], findings: Findings) -> None:
    for table in (table for table in tables if len(table.columns) == 1):
        if (
            len({column_role(part) for part in re.split("[,;\t]", table.grid.text(table.top, table.columns[0].index))})
            > 1
        ):
            raise refusal(table.place, "each row is all in one cell; split it with Text to Columns, and save it again")
    figures = {table: [column for column in table.columns if holds_figures(table, column)] for table in tables}
    if not any(figures.values()):
        raise InputError("there are no tasks: a table needs a header such as Task, Time, and a row for each task")
    table = max(tables, key=lambda table: len(table.rows) * bool(figures[table]))
    first = table.columns[0]
    choices = []
    for column in figures[table][-_MOST_CHOICES:]:
        ids = ("--column", f"@{letters(first.index)}=id") if column is not first else ()
        choices.append(Choice(f"column {letters(column.index)}", (*ids, "--time-column", f"@{letters(column.index)}")))
    top = some((shown(cell) for column in table.columns if (cell := table.grid.text(table.top, column.index))), 5)
    findings.ask(table.place, f"no header says which column holds the task times; the first row has {top}", *choices)


def owner(header: str, names: Sequence[Sequence[str]]) -> tuple[str, str] | None:
    """The name that a header holds, as `Time Van (s)` holds `Van`, and the rest of the header.

    Each of the `names` is a name with its other spellings.
    """
    spellings = sorted(((spelling, own[0]) for own in names for spelling in own), key=lambda pair: -len(pair[0]))
    last = [*ASIDE.finditer(header)][-1:]
    end = last[0].start() if last and phrase(last[0][1]).unit else len(header)  # A model may be called `S`.
    for spelling, name in spellings:
        pattern = r"[\s_-]*".join(map(re.escape, spelling.split()))
        for match in re.finditer(rf"(?i)(?<![a-z0-9]){pattern}(?![a-z0-9+])", header[:end]) if pattern else ():
            rest = re.sub(r"\(\s*\)", "", f"{header[: match.start()]} {header[match.end() :]}").strip(" _-:")
            if phrase(rest).concepts <= {
                "time",
                "standard",
                "smv",
                "task",
                "cycle",
                "model",
                "count",
                "skill",
                "operator",
            }:
                return name, rest
    return None


def model_name(header: str) -> str:
    """`Van` for `Time Van (s)`."""
    words = (word for word in ASIDE.sub(" ", header).replace("_", " ").split() if not phrase(word).has("time"))
    return " ".join(words) or header


def take_models(table: Table, names: Sequence[Sequence[str]], options: Options, findings: Findings) -> None:
    """Give each model its column. Beside a column of times, that may hold marks or counts instead."""
    owned = {}
    for column in table.columns:
        lettered = [own[0] for own in names if own[0].startswith("@") and column in column_named(table, own[0])]
        found = (lettered[0], "") if lettered else owner(column.header, names)
        if found and column.role not in (*KEYS, IGNORE, *LINKS) and (column.header or lettered):
            column.of = found[0]
            owned[column] = phrase(found[1])
            column.unit = phrase(column.header).unit if fold(found[0]) == fold(column.header) else owned[column].unit
            column.unit = column.unit or ("min" if owned[column].has("smv") else "")
    timed = {column.of for column, rest in owned.items() if rest.unit or rest.has("time", "smv")}
    base = [
        column for column in table.having(*TIMES) if column not in owned and not phrase(column.header).has("average")
    ]
    for column, rest in owned.items():
        if column.is_given:
            continue
        if rest.unit or rest.has("time", "smv") or not (base or column.of in timed):
            column.role = "model-time"
        elif column.of in timed:
            column.role, column.of = NOTE, ""
        elif rest.has("count") or holds_marks(table.texts(column)):
            column.role = "model-count"
        else:
            column.role = ASKED
            choices = [column_choice(column, role) for role in ("model-time", "model-count")]
            cause = f"{shown(column.header)} may hold this model's times, or how often it needs {shown(base[0].header)}"
            findings.ask(table.place_of(column), cause, *choices)


def holds_marks(cells: list[str]) -> bool:
    others = [cell for cell in cells if answer(cell) is None]
    return 2 * len(others) <= len(cells) and all(cell.isdecimal() and len(cell) == 1 for cell in others)


def settle_times(table: Table, options: Options, findings: Findings) -> bool:
    """Give the role `time` to the one column that plainly holds the times, or else ask. True if the times are known."""
    for name in options.time_columns:
        if len(found := column_named(table, name)) > 1:
            raise InputError(
                f"several columns are headed {name!r}; name one of {some(f'@{letters(c.index)}' for c in found)}"
            )
    _take_readings(table)
    rivals = [column for column in table.columns if _may_be_times(table, column)]
    if any(column.is_given for column in table.having("time", "station-time")):
        for column in rivals:
            column.role = IGNORE
        return True
    has_models = bool(table.having("model-time"))
    chosen = [] if has_models else _plain_times(table, rivals)
    for column in rivals:
        is_step = phrase(column.header).has("observed", "average", "min", "max")
        is_mean = has_models and phrase(column.header).has("weighted", "average", "max")
        if column not in chosen and (is_mean or (is_step and chosen and chosen[0].role == "standard-time")):
            column.role = NOTE
        elif column not in chosen and not _is_copy(table, column, chosen):
            column.role = ASKED
    doubtful = [column for column in rivals if column.role == ASKED]
    for column in table.having(*TIMES):
        column.role = "time" if column in chosen else NOTE
    has_gaps = chosen and 4 * table.texts(chosen[0]).count("") > len(table.rows) + 4 and _fuller(table, chosen[0])
    if (chosen or has_models or table.having("reading")) and not doubtful and not has_gaps:
        return True
    _ask_for_times(table, chosen, doubtful, findings)
    return has_models or (bool(chosen) and "" not in table.texts(chosen[0]))


def _may_be_times(table: Table, column: Column) -> bool:
    words = phrase(column.header)
    if column.is_given or column.of or column.role not in (*TIMES, NOTE) or column_role(column.header) == NOTE:
        return False
    if words.has(*_NO_TASK_TIME, *_MORE_TIME) or is_limit(column.header) and not words.has("time"):
        return False
    is_setting = value_role(column.header) not in ("", "remark", "unit") and len(set(table.texts(column)) - {""}) <= 1
    if is_setting and (column.role not in TIMES or len(table.having(*TIMES, "model-time")) > 1):
        return False
    is_compound = fold(ASIDE.sub("", column.header)).endswith(("zeit", "dauer", "tijd"))
    if not (column.role in TIMES or words.has("time", "smv", "labor", "symbol") or words.unit or is_compound):
        return False
    return holds_figures(table, column) and any(cell.strip("0.,:") for cell in table.texts(column))


def _plain_times(table: Table, rivals: list[Column]) -> list[Column]:
    for role in TIMES:
        if found := [column for column in rivals if column.role == role]:
            return found[:1]
    # Its cells are all zero, or are refused one by one.
    timed = [
        column
        for column in table.having(*TIMES[:-1])
        if not phrase(column.header).has("piece") or holds_figures(table, column)
    ]
    return [] if rivals or table.having("reading") else timed[:1]


def _is_copy(table: Table, column: Column, chosen: list[Column]) -> bool:
    return bool(chosen) and table.texts(column) == table.texts(chosen[0])


def _fuller(table: Table, times: Column) -> list[Column]:
    blanks = table.texts(times).count("")
    figures = (column for column in table.having(NOTE) if holds_figures(table, column))
    return [column for column in figures if 2 * table.texts(column).count("") < blanks]


def _take_readings(table: Table) -> None:
    """Stopwatch readings come in several columns, which may be headed just `T1`, `T2` and `T3`."""
    short = [
        column
        for column in table.having(NOTE)
        if re.fullmatch(rf"(?i)[trc]{'?' * bool(table.having(*TIMES))} ?[0-9]{{1,2}}( ?\(\w+\))?", column.header)
    ]
    for column in short if len(short) > 2 and all(holds_figures(table, column) for column in short) else ():
        is_dense = 2 * sum(cell in ("", "0", "1") for cell in table.texts(column)) < len(table.rows)
        column.role = "reading" if is_dense and not column.of else column.role
    if len(readings := table.having("reading")) == 1 and not readings[0].is_given:
        readings[0].role = NOTE


def take_stations(table: Table) -> None:
    """In a table made for a yamazumi chart, each time stands under its station."""
    stations = [column for column in table.having(NOTE) if phrase(column.header).concepts == {"station", DIGIT}]
    for column in stations if len(stations) > 1 else ():
        column.role = "station-time"


def _ask_for_times(table: Table, chosen: list[Column], doubtful: list[Column], findings: Findings) -> None:
    figures = [column for column in table.having(NOTE) if holds_figures(table, column)]
    unnamed = [column for column in figures if not phrase(column.header).has("hourly")]
    if table.having("model-time"):
        for column in doubtful:
            cause = f"{shown(column.header)} holds times, but is the column of no listed model; add it to the models"
            findings.ask(table.place_of(column), cause, column_choice(column, IGNORE))
        return
    named = sorted([*chosen, *doubtful], key=lambda column: column.index)
    others = _fuller(table, chosen[0]) if chosen else [] if named else unnamed
    columns = [*named, *others][:_MOST_CHOICES]
    choices = [Choice(column.name, ("--time-column", column.name)) for column in columns]
    if len(columns) > 1:
        choices.append(Choice("their sum", tuple(flag for choice in choices for flag in choice.flags)))
        if not all(phrase(column.header).concepts.isdisjoint((UNKNOWN, DIGIT)) for column in columns):
            shares = tuple(flag for column in columns for flag in ("--model", f"{column.name}=1"))
            choices.append(Choice("models, with their shares", shares))
    filled = zip(*([not is_nothing(cell) and cell != "0" for cell in table.texts(c)] for c in unnamed), strict=True)
    if not named and len(unnamed) > 1 and 2 * sum(sum(row) == 1 for row in filled) > len(table.rows):
        stairs = tuple(flag for column in unnamed for flag in column_choice(column, "station-time").flags)
        choices = [Choice("each time stands under its station", stairs)]
    if any(column_role(cell) in TIMES for cell in table.texts(table.columns[0])[:_SAMPLE]):
        choices = [Choice("the tasks run across", ("--table", f"{table.sheet or 1}=across"))]
    if not choices and not table.rows:
        raise InputError("the table has no tasks")
    if not choices:
        rates = f"; {some(shown(column.name) for column in figures)} is a rate, and no time" if figures else ""
        raise refusal(table.place, f"no column holds the task times{rates}")
    listed = some(shown(column.name) for column in columns)
    cause = (
        f"the task times may be in {listed}" if named else f"no header names the task times; numbers are in {listed}"
    )
    findings.ask(table.place, cause, *choices)
