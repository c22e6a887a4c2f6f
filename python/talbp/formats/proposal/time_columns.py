"""Which columns of the tasks hold their times: one, one for each model, or several with stopwatch readings."""

import re
from collections.abc import Sequence

from talbp.errors import InputError, some
from talbp.formats.draft import Choice, Findings, refusal, shown
from talbp.formats.grids.grid import letters
from talbp.formats.mapping import ASKED, IGNORE, NOTE, Column, Table, column_choice
from talbp.formats.options import Options
from talbp.formats.proposal.blocks import column_named
from talbp.formats.proposal.task_table import MOST_CHOICES
from talbp.formats.words.lexicon import ASIDE, DIGIT, UNKNOWN, Phrase, answer, fold, is_nothing, phrase
from talbp.formats.words.roles import KEYS, LINKS, TIMES, column_role, is_limit, value_role

# With one of these, a column of times is no rival to that of the tasks.
_OTHER_TIMES = (
    "derived",
    "start",
    "end",
    "takt",
    "cost",
    "deviation",
    "earliest",
    "latest",
    "hourly",
    "station",
    "count",
)
_MORE_TIME = ("walk", "setup", "delay", "move")
_BESIDE_A_NAME = frozenset({"time", "standard", "smv", "task", "cycle", "model", "count", "skill", "operator"})
_TIME_ENDINGS = ("zeit", "dauer", "tijd")


def owner(header: str, names: Sequence[Sequence[str]]) -> tuple[str, Phrase] | None:
    """The name that a header holds, as `Time Van (s)` holds `Van`, and the rest of the header.

    Each of the `names` is a name followed by its other spellings.
    """
    unit = re.search(rf"{ASIDE.pattern}$", header)
    end = unit.start() if unit and phrase(unit[1]).unit else len(header)  # A model may be called `S`.
    spellings = sorted(((spelling, own[0]) for own in names for spelling in own), key=lambda pair: -len(pair[0]))
    for spelling, name in spellings:
        pattern = r"[\s_-]*".join(map(re.escape, spelling.split()))
        for match in re.finditer(rf"(?i)(?<![a-z0-9]){pattern}(?![a-z0-9+])", header[:end]):
            rest = phrase(f"{header[: match.start()]} {header[match.end() :]}")
            if rest.concepts <= _BESIDE_A_NAME:
                return name, rest
    return None


def model_name(header: str) -> str:
    """`Van` for `Time Van (s)`."""
    words = ASIDE.sub(" ", header).replace("_", " ").split()
    return " ".join(word for word in words if not phrase(word).has("time")) or header


def holds_marks(cells: list[str]) -> bool:
    """Mostly yes and no, and else small counts."""
    others = [cell for cell in cells if answer(cell) is None]
    return 2 * len(others) <= len(cells) and all(cell.isdecimal() and len(cell) == 1 for cell in others)


def take_models(table: Table, names: Sequence[Sequence[str]], findings: Findings) -> None:
    """Give each model its column. Beside a column of times, that may hold marks or counts instead."""
    rests: dict[Column, Phrase] = {}
    for column in table.columns:
        named = [own[0] for own in names if len(own) == 1 and column_named(table, own[0]) == [column]]
        found = owner(column.header, names) if not named else (named[0], phrase(column.header))
        if found and column.role not in (*KEYS, *LINKS, IGNORE):
            column.of, rests[column] = found
            is_bare = fold(column.of) == fold(column.header) and not column.says("time") and "(" not in column.header
            rests[column] = Phrase(frozenset()) if is_bare else rests[column]
            column.unit = rests[column].unit or ("min" if rests[column].has("smv") else "")
    timed = [column for column, rest in rests.items() if rest.unit or rest.has("time", "smv")]
    base = [column for column in table.having(*TIMES) if column not in rests and not column.says("average")]
    for column in (column for column in rests if not column.is_given):
        if column not in timed and any(other.of == column.of for other in timed):
            column.role, column.of = NOTE, ""
        elif column in timed or not (base or any(cell.isalpha() and answer(cell) for cell in table.sample(column))):
            column.role = "model-time"
        elif rests[column].has("count") or holds_marks(table.texts(column)):
            column.role = "model-count"
        else:
            column.role = ASKED
            cause = f"{shown(column.header)} may hold this model's times, or how often it needs each task"
            findings.ask(
                table.place_of(column), cause, *(column_choice(column, f"model-{x}") for x in ("time", "count"))
            )


def take_workers(table: Table, workers: Sequence[str]) -> None:
    """A column that is headed by a worker's name holds that worker's skills or times."""
    for column in table.columns if workers else ():
        if not column.of and column.role != IGNORE and (found := owner(column.header, [[name] for name in workers])):
            column.of, rest = found
            is_timed = bool(rest.unit) or rest.has("time") or column.role == "worker-time"
            column.role = "worker-time" if is_timed else "skill"


def take_stations(table: Table) -> None:
    """In a table made for a yamazumi chart, each time stands under its station."""
    stations = [column for column in table.having(NOTE) if phrase(column.header).concepts == {"station", DIGIT}]
    for column in stations if len(stations) > 1 else ():
        column.role = "station-time"


def settle_times(table: Table, options: Options, findings: Findings) -> bool:
    """Give the role `time` to the one column that plainly holds the times, or else ask. True if reading can go on."""
    for name in options.time_columns:
        if len(found := column_named(table, name)) > 1:
            addresses = some(f"@{letters(column.index)}" for column in found)
            raise InputError(f"several columns are headed {name!r}; name one of {addresses}", place="--time-column")
    _take_readings(table)
    rivals = [column for column in table.columns if _may_be_times(table, column)]
    if any(column.is_given for column in table.having("time", "station-time")):
        for column in [*rivals, *table.having(*TIMES)]:
            column.role = column.role if column.is_given else IGNORE
        return True
    has_models = bool(table.having("model-time"))
    chosen = None if has_models else _plainest(table, rivals)
    doubtful = [column for column in rivals if column is not chosen and not _follows_from(table, column, chosen)]
    for column in [*rivals, *table.having(*TIMES)]:
        column.role = "time" if column is chosen else ASKED if column in doubtful else NOTE
    if has_models:
        for column in doubtful:
            cause = f"{shown(column.header)} holds times, but is the column of no listed model; add it to the models"
            findings.ask(table.place_of(column), cause, column_choice(column, IGNORE))
        return True
    if chosen is None and not doubtful:
        return bool(table.having("reading")) or _ask_without_header(table, findings)
    blanks = 0 if chosen is None else table.texts(chosen).count("")
    figures = filter(table.holds_figures, table.having(NOTE)) if blanks > max(1, len(table.rows) / 4) else ()
    doubtful += [column for column in figures if 2 * table.texts(column).count("") < blanks]
    if doubtful:
        columns = sorted([*doubtful, *filter(None, [chosen])], key=lambda column: column.index)
        cause = f"the task times may be in {some(shown(column.name) for column in columns)}"
        findings.ask(table.place, cause, *_choices(columns))
    return chosen is not None and not (doubtful and blanks)


def _take_readings(table: Table) -> None:
    """Stopwatch readings may be headed just `T1`, `T2` and `T3`, or by their numbers beside a column of times."""
    header = (
        r"(?i)[trc]? ?[0-9]{1,2}(st|nd|rd|th)?( ?\(\w+\))?"
        if table.having(*TIMES)
        else r"(?i)[trc] ?[0-9]{1,2}( ?\(\w+\))?"
    )
    short = [column for column in table.having(NOTE) if re.fullmatch(header, column.header) and not column.of]
    dense = [column for column in short if table.holds_figures(column) and not holds_marks(table.texts(column))]
    for column in dense if len(dense) > 2 else ():
        column.role = "reading"
    if len(readings := table.having("reading")) == 1 and not readings[0].is_given:
        readings[0].role = NOTE


def _may_be_times(table: Table, column: Column) -> bool:
    if column.is_given or column.of or column.role not in (*TIMES, NOTE) or column_role(column.header) == NOTE:
        return False
    if column.says(*_OTHER_TIMES, *_MORE_TIME) or (is_limit(column.header) and not column.says("time")):
        return False
    cells = set(table.sample(column))
    is_value = value_role(column.header) not in ("", "remark", "unit") and len(cells) == 1
    if is_value and table.having(*TIMES, "model-time") != [column]:
        return False
    is_compound = fold(ASIDE.sub("", column.header)).endswith(_TIME_ENDINGS)
    is_worded = column.role in TIMES or column.says("time", "labor", "symbol") or column.unit or is_compound
    return bool(is_worded) and table.holds_figures(column) and any(cell.strip("0.,:") for cell in cells)


def _plainest(table: Table, rivals: list[Column]) -> Column | None:
    if rivals or table.having("reading"):
        return next((column for role in TIMES for column in rivals if column.role == role), None)
    # Its cells are all zero, or will be refused one by one.
    return next((column for column in table.having(*TIMES[:-1]) if not column.says("piece")), None)


def _follows_from(table: Table, column: Column, chosen: Column | None) -> bool:
    """Whether a column is a mean of the models' times, a step towards the standard time, or a copy."""
    if chosen is None:
        return bool(table.having("model-time")) and column.says("weighted", "average", "max")
    is_step = chosen.role == "standard-time" and column.says("observed", "average", "min", "max")
    return is_step or table.texts(column) == table.texts(chosen)


def _choices(columns: list[Column]) -> list[Choice]:
    choices = [Choice(column.name, ("--time-column", column.name)) for column in columns[:MOST_CHOICES]]
    if len(choices) == 1:
        return choices
    choices.append(Choice("their sum", tuple(flag for choice in choices for flag in choice.flags)))
    if all(column.says(UNKNOWN, DIGIT) or model_name(column.header) != column.header for column in columns[1:]):
        shares = tuple(flag for column in columns for flag in ("--model", f"{column.name}=1"))
        choices += [Choice("models, with their shares", shares)] if all(c.role != "time" for c in columns) else []
    return choices


def _ask_without_header(table: Table, findings: Findings) -> bool:
    figures = list(filter(table.holds_figures, table.having(NOTE, "from", "to")))  # `Van` is also Dutch for `from`.
    columns = [column for column in figures if not column.says("hourly")]
    if any(column_role(cell) in TIMES for cell in table.sample(table.columns[0])):
        across = Choice("the tasks run across", ("--table", f"{table.sheet or 1}=across"))
        findings.ask(table.place, "the tasks seem to have a column each, and not a row", across)
        return False
    if not columns:
        rates = f"; {some(shown(column.name) for column in figures)} is a rate, and no time" if figures else ""
        raise refusal(table.place, f"no column holds the task times{rates}" if table.rows else "the table has no tasks")
    choices = _choices(columns)
    rows = zip(*map(table.texts, columns), strict=True)
    steps = sum(sum(not is_nothing(cell) and cell != "0" for cell in row) == 1 for row in rows)
    if len(columns) > 1 and 2 * steps > len(table.rows):
        flags = tuple(flag for column in columns for flag in column_choice(column, "station-time").flags)
        choices = [Choice("each time stands under its station", flags)]
    names = some(shown(column.name) for column in columns)
    findings.ask(table.place, f"no header names the task times; numbers are in {names}", *choices)
    return False
