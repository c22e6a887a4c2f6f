"""What the user says about a file, beyond what it says itself: as keywords, as flags, or saved beside the file."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from talbp.errors import InputError, did_you_mean, some
from talbp.files import write_whole
from talbp.limits import MAX_COUNT, MAX_TASKS
from talbp.model.restrictions import Closed
from talbp.units import Time, whole_number

if TYPE_CHECKING:
    from talbp.formats.grids.grid import Grid

UNITS = ("s", "min", "h", "TMU", "cmin", "dmh", "ms")
DISTANCES = [f"{bound}-{way}" for bound in ("min", "max") for way in ("after", "before", "from")]
COLUMN_ROLES = (
    *("id", "name", "time", "side", "positions", "predecessors", "successors", "fixed", "forbidden", "earliest"),
    *("latest", "same", "apart", "synchronous", *DISTANCES, "operation", "operation-heading", "crew", "zone", "tool"),
    *("option", "deviation", "reading", "unit", "quantity", "batch", "model-time", "model-count", "station-time"),
    *("station", "station-name", "side-used", "operator", "worker", "helper", "copies", "sequence", "start", "locked"),
    *("movable", "move-cost", "skill", "worker-time", "setups", "limit", "share", "count", "at", "shared", "factor"),
    *("efficiency", "note", "ignore"),
)
VALUE_ROLES = (
    *("stations", "cycle-time", "shift", "net-time", "day-time", "break", "stop", "shifts", "demand", "daily-demand"),
    *("hourly-demand", "oee", "overload", "closed", "sides", "tool-change", "limit", "ignore", *UNITS),
)
TABLE_KINDS = (
    *("arcs", "reversed-arcs", "same", "apart", "synchronous", "fixed", "forbidden", "setups", "forward-setups"),
    *("backward-setups", "walks", "models", "options", "tools", "workers", "skills", "worker-times", "stations"),
    *("breaks", "limits", "across", "ignore"),
)


class Flag(NamedTuple):
    """A flag takes no value, one value, a list of them, or `pairs` such as `Needs=predecessors`."""

    name: str
    takes: Literal["nothing", "one", "list", "pairs"]
    metavar: str
    help: str


FLAGS = {
    "sides": Flag("--sides", "one", "1|2", "Read as one- or two-sided."),
    "closed": Flag("--closed", "list", "STATION", "Close a station, as in 3L or 'ST140 R'."),
    "arcs": Flag("--arcs", "one", "FILE", "A second file with precedence relations."),
    "in_order": Flag("--in-order", "nothing", "", "The tasks follow each other as listed."),
    "any_order": Flag("--any-order", "nothing", "", "The tasks of a table without arcs are independent."),
    "arcs_from": Flag("--arcs-from", "list", "BALANCE", "An older balance, which frees arcs assumed from today's."),
    "models": Flag("--model", "pairs", "HEADER=SHARE", "A model's column of times, and its share of the demand."),
    "limits": Flag("--limit", "pairs", "HEADER=MAX", "The most that a column may add up to for one operator."),
    "tools_per_station": Flag("--tools-per-station", "one", "K", "The most different tools of one operator."),
    "sheet": Flag("--sheet", "one", "NAME", "The sheet that holds the tasks."),
    "arcs_sheet": Flag("--arcs-sheet", "one", "NAME", "The only sheet of precedence relations to read."),
    "time_column": Flag("--time-column", "list", "HEADER", "The column of task times. Several are added up."),
    "columns": Flag("--column", "pairs", "HEADER=ROLE", "What a column holds: id, side, predecessors, ignore, ..."),
    "rows": Flag("--row", "pairs", "ROWS=task|ignore", "Whether these rows, such as 7,12, are tasks."),
    "values": Flag("--value", "pairs", "LABEL=ROLE", "What a labelled value is, or its unit: oee, demand, min, ..."),
    "tables": Flag("--table", "pairs", "SHEET=KIND", "What a further table holds: arcs, apart, setups, ..."),
    "ignore": Flag("--ignore", "list", "NAME", "Leave out a sheet, table, label, row of a list, section or key."),
    "unit": Flag("--unit", "one", "UNIT", "The unit of task times that name none: s, min, h or TMU."),
    "decimal": Flag("--decimal", "one", ".|,", "The decimal mark, where 1,234 is unclear."),
    "encoding": Flag("--encoding", "one", "NAME", "The encoding of a text file, as in cp1250."),
}
"""By the keyword of `read` that each stands for."""

_FILE_KEYWORDS = ("arcs", "arcs_from")
_TABLE_KEYWORDS = ("sheet", "time_column", "columns", "models", "limits", "tools_per_station", "rows", "values", "unit")


@dataclass(frozen=True)
class Options:
    sides: int | None = None
    closed: Iterable[str | int | Closed] | str | int = ()
    arcs: Any = None  # A file, a data frame or a list.
    in_order: bool = False
    any_order: bool = False
    arcs_from: Any = ()  # A balance or its file, or a list of them.
    models: Mapping[str, Time | str] | None = None
    limits: Mapping[str, Time | str] | None = None
    tools_per_station: int | None = None
    sheet: str | int | None = None
    arcs_sheet: str | int | None = None
    time_column: str | Sequence[str] | None = None
    columns: Mapping[str, str] | None = None
    rows: Mapping[str | int, str] | None = None
    values: Mapping[str, str] | None = None
    tables: Mapping[str, str] | None = None
    ignore: Sequence[str] | str = ()
    unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.sides is not None:
            whole_number(self.sides, "sides", 1, 2)
        if self.tools_per_station is not None:
            whole_number(self.tools_per_station, "the number of tools per station", 1, MAX_COUNT)
        for keyword in (keyword for keyword, flag in FLAGS.items() if flag.takes == "pairs"):
            if not isinstance(getattr(self, keyword) or {}, Mapping):
                raise InputError(f"{keyword} must be a dict", place=keyword)
        known = {"columns": COLUMN_ROLES, "values": VALUE_ROLES, "tables": TABLE_KINDS, "rows": ("task", "ignore")}
        for keyword, roles in known.items():
            for name, role in (getattr(self, keyword) or {}).items():
                _refuse_unknown(f"{FLAGS[keyword].name} {name}", _role(role), roles)
        _refuse_unknown("--unit", self.unit or "s", UNITS)
        _refuse_unknown("--decimal", self.decimal or ".", (".", ","))
        if self.models and self.picks_times:
            raise InputError("--time-column picks one column of times, and --model several; give only one of them")
        if self.in_order + self.any_order + bool(listed(self.arcs_from)) > 1:
            raise InputError("give only one of --in-order, --any-order and --arcs-from")

    @property
    def time_columns(self) -> list[str]:
        return list(map(str, listed(self.time_column)))

    @cached_property
    def column_roles(self) -> dict[str, str]:
        given = {str(header): _role(role) for header, role in (self.columns or {}).items()}
        return given | dict.fromkeys(self.time_columns, "time")

    def value_role(self, label: str) -> str:
        return self._role_of(label, self.values)

    def table_kind(self, name: str) -> str:
        return self._role_of(name, self.tables)

    def _role_of(self, name: str, roles: Mapping[str, str] | None) -> str:
        given = (_role(role) for key, role in (roles or {}).items() if _spelling(key) == _spelling(name))
        return "ignore" if self.ignores(name) else next(given, "")

    @property
    def row_roles(self) -> dict[int, str]:
        """By the number of each row, from 1."""
        roles: dict[int, str] = {}
        for rows, role in (self.rows or {}).items():
            for part in str(rows).split(","):
                if not (span := re.fullmatch(r"\s*([0-9]{1,7})(?:-([0-9]{1,7}))?\s*", part)):
                    raise InputError(f"--row takes the numbers of rows, as in 7,12-14=ignore, not {rows!r}")
                first, last = int(span[1]), int(span[2] or span[1])
                roles |= dict.fromkeys(range(first, min(last, first + 2 * MAX_TASKS) + 1), _role(role))
        return roles

    @property
    def picks_times(self) -> bool:
        return "time" in self.column_roles.values()

    @property
    def has_letters(self) -> bool:
        return any(name.startswith("@") and role == "time" for name, role in self.column_roles.items())

    def ignores(self, name: str) -> bool:
        return bool(self.ignore and name) and _spelling(name) in map(_spelling, listed(self.ignore))

    def refuse_table_options(self, kind: str) -> None:
        if given := [keyword for keyword in _TABLE_KEYWORDS if getattr(self, keyword)]:
            raise InputError(f"{FLAGS[given[0]].name} is for tables, but this file is {kind}")


def listed(given: Any) -> list[Any]:
    """One value or several, as a list."""
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]


def sheet_named(name: str | int, grids: Sequence["Grid"]) -> "Grid":
    """By its name, or by its number from 1."""
    if found := [grid for grid in grids if _spelling(grid.name) == _spelling(name)]:
        return found[0]
    if str(name).isdecimal() and 1 <= int(name) <= len(grids):
        return grids[int(name) - 1]
    names = some(repr(grid.name) for grid in grids if grid.name)
    raise InputError(f"there is no sheet {name!r}; " + (f"the sheets are {names}" if names else "this is no workbook"))


def _spelling(name: object) -> str:
    return " ".join(str(name).casefold().split())


def _role(given: object) -> str:
    return "TMU" if _spelling(given) == "tmu" else _spelling(given).replace("_", "-").replace(" ", "-")


def _refuse_unknown(flag: str, given: str, known: Sequence[str]) -> None:
    if given not in known:
        hint = did_you_mean(given, known, 0.8) or f"; it must be one of {', '.join(known)}"
        raise InputError(f"{flag}: {given!r} is not known{hint}", place=flag.split()[0])


def options_of(flags: Sequence[str]) -> dict[str, Any]:
    """The keywords of `read` for reading flags such as `["--column", "Qty=quantity", "--in-order"]`."""
    keywords = {flag.name: keyword for keyword, flag in FLAGS.items()}
    options: dict[str, Any] = {}
    words = iter(flags)
    for word in words:
        if word not in keywords:
            raise InputError(f"{word!r} is no reading flag{did_you_mean(word, keywords)}")
        keyword = keywords[word]
        flag = FLAGS[keyword]
        if flag.takes == "nothing":
            options[keyword] = True
        elif (value := next(words, None)) is None or (flag.takes == "pairs" and "=" not in value):
            raise InputError(f"write {word} {flag.metavar}" + (f", not {value!r}" if value else ""), place=word)
        elif flag.takes == "pairs":
            name, _, given = value.rpartition("=")
            if options.setdefault(keyword, {}).setdefault(name, given) != given:
                raise InputError(f"{word} gives {name!r} twice", place=word)
        elif flag.takes == "list":
            options.setdefault(keyword, []).append(value)
        else:
            options[keyword] = int(value) if keyword in ("sides", "tools_per_station") and value.isdecimal() else value
    return options


def flags_of(options: Mapping[str, Any]) -> list[list[str]]:
    """Each flag, with its value."""
    flags = []
    for keyword, given in options.items():
        flag = FLAGS[keyword]
        if flag.takes == "nothing":
            flags += [[flag.name]] if given else []
        else:
            values = [f"{name}={role}" for name, role in given.items()] if flag.takes == "pairs" else listed(given)
            flags += [[flag.name, str(value)] for value in values]
    return flags


def merged(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """Both sets of options. Where they disagree, the later hold."""
    later = {keyword: given for keyword, given in later.items() if _is_given(given)}
    rivals = ({"in_order", "any_order", "arcs_from"}, {"models", "time_column"})
    replaced = {keyword for group in rivals if group & later.keys() for keyword in group}
    both = {keyword: given for keyword, given in earlier.items() if keyword not in replaced} | later
    for keyword in (earlier.keys() & later.keys()) - replaced:
        if FLAGS[keyword].takes == "pairs":
            both[keyword] = {**earlier[keyword], **later[keyword]}
        elif keyword == "ignore":
            both[keyword] = list(dict.fromkeys([*listed(earlier[keyword]), *listed(later[keyword])]))
    return both


def _is_given(value: object) -> bool:
    return value is not None and value is not False and not (isinstance(value, tuple) and not value)


def answers_path(path: str | os.PathLike[str]) -> Path:
    return Path(f"{os.fspath(path)}.talbp")


def saved_answers(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The options that are saved beside a file. The files that they name count from there."""
    saved = answers_path(path)
    try:
        options = options_of(shlex.split(saved.read_text("utf-8-sig"), comments=True)) if saved.is_file() else {}
    except (OSError, ValueError) as error:
        raise InputError(f"the answers in {saved} cannot be read: {error}", place=str(saved)) from None
    return _with_paths(options, lambda name: str(saved.parent / name))


def save_answers(path: str | os.PathLike[str], options: Mapping[str, Any]) -> Path:
    """Keep these options beside the file, with those that are there already."""
    saved = answers_path(path)
    both = merged(saved_answers(path), options)
    Options(**both)
    flags = flags_of(_with_paths(both, lambda name: os.path.relpath(name, saved.parent)))
    heading = "# talbp applies these reading flags to the file of the same name. Edit or delete them as you like."
    write_whole(saved, "\n".join([heading, *map(shlex.join, flags), ""]))
    return saved


def _with_paths(options: Mapping[str, Any], change: Any) -> dict[str, Any]:
    changed = dict(options)
    for keyword in changed.keys() & _FILE_KEYWORDS:
        paths = [change(name) for name in listed(changed[keyword])]
        changed[keyword] = paths if FLAGS[keyword].takes == "list" else paths[0]
    return changed
