"""Lines to and from files and tables, and balances from files. A format's code is imported when it is first used."""

import importlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from talbp.errors import InputError
from talbp.files import write_whole
from talbp.formats.decode import Source, load, name_of
from talbp.formats.options import Options
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.model.restrictions import Closed
from talbp.units import Time

if TYPE_CHECKING:
    from talbp.formats.draft import Draft

__all__ = ["read", "read_balance", "read_table", "render", "write"]

_LINE_VALUES = ("stations", "cycle_time", "overload", "name")

# For each kind that `load` tells apart, the module with its `parse(document, options) -> Draft`.
_READERS = {
    "tagged": "text.tagged",
    "in2": "text.in2",
    "json": "text.json_line",
    "delimited": "table.tables",
    "workbook": "table.tables",
}

# For each extension, the module with its `render(line, extension) -> str | bytes`.
_WRITERS = {
    ".json": "text.json_line",
    ".xlsx": "table.table_writer",
    ".csv": "table.table_writer",
    ".tsv": "table.table_writer",
    ".txt": "text.tagged",
    ".alb": "text.tagged",
    ".in2": "text.in2",
}


def read(
    path: Source,
    *,
    name: str | None = None,
    sides: int | None = None,
    sheet: str | int | None = None,
    time_column: str | Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
    models: Mapping[str, Time | str] | None = None,
    limits: Mapping[str, Time | str] | None = None,
    tools_per_station: int | None = None,
    arcs: Any = None,
    arcs_sheet: str | int | None = None,
    in_order: bool = False,
    closed: Iterable[str | int | Closed] | str | int = (),
    decimal: str | None = None,
    encoding: str | None = None,
) -> Line:
    """The line in a spreadsheet, CSV, JSON, tagged or IN2 file. Its `source` says what was read and assumed.

    `path` may also be the file's bytes or an open file, and `name` is then what messages call it.

    `sides` makes the line one- or two-sided, and `closed` closes stations such as `"3L"`. `arcs` adds precedence
    relations from a second file, a data frame or a list of pairs, and `in_order` makes each task follow the one before.
    For a table, `models` gives the share of each column of times, `limits` the most that a station may hold of a
    column, and `tools_per_station` the most different tools.

    The others settle what a file leaves open: `sheet` and `arcs_sheet` (a name, or a number from 1), `time_column`
    (several are added up), `columns` (from a header to its role, such as `{"Needs": "predecessors"}`), `decimal`
    (`"."` or `","`) and `encoding`. Raises `InputError` with every fault found.
    """
    options = Options(
        sides=sides,
        sheet=sheet,
        time_column=time_column,
        columns=columns,
        models=models,
        limits=limits,
        tools_per_station=tools_per_station,
        arcs=arcs,
        arcs_sheet=arcs_sheet,
        in_order=in_order,
        closed=closed,
        decimal=decimal,
        encoding=encoding,
    )
    name = name or name_of(path)
    with _naming(name):
        document = load(path, options.encoding, name)
        if document.kind == "dot":
            raise InputError("a Graphviz file holds only arcs; give the list of tasks, and this file with --arcs")
        try:
            draft = _module(_READERS[document.kind]).parse(document, options)
            return _finished(draft, options, Path(name).stem, Path(name).name)
        except InputError as error:
            raise InputError("\n".join([str(error), *document.notes]), faults=error.faults) from None


def read_table(table: Any, **options: Any) -> Line:
    """The line in a pandas or Polars table or a list of dicts, a row a task.

    It takes the options of `read`, and the line's `stations`, `cycle_time`, `overload` and `name`.
    """
    from talbp.formats.sheets.frames import sheet_of
    from talbp.formats.table.tables import draft_of

    known = [*_LINE_VALUES, *(field.name for field in fields(Options))]
    if unknown := [key for key in options if key not in known]:
        raise InputError(f"there is no option {unknown[0]!r}; the options are {', '.join(known)}", place=unknown[0])
    chosen = Options(**{key: value for key, value in options.items() if key not in _LINE_VALUES})
    draft = draft_of([sheet_of(table)], chosen)
    for key in _LINE_VALUES:
        if options.get(key) is not None:
            setattr(draft, key, options[key])
    return _finished(draft, chosen, "", "a table")


def read_balance(path: Source, line: Line, *, name: str | None = None, **options: Any) -> Balance:
    """The balance in a result file, or in a table with a station for each task. It is not checked.

    Where `path` is the line's own file, pass the options that the line was read with.
    """
    chosen = Options(**options)
    name = name or name_of(path)
    with _naming(name):
        document = load(path, chosen.encoding, name)
        module = _module("text.json_balance" if document.kind == "json" else "table.table_balance")
        balance: Balance = module.parse(document, line, chosen)
    return balance


def write(line: Line, path: str | PathLike[str]) -> None:
    """Write a line in the format that the extension names, with an `InputWarning` for what that cannot hold."""
    write_whole(Path(path), render(line, Path(path)), "line")


def render(line: Line, path: Path) -> str | bytes:
    """What `write` puts into a file of this name."""
    extension = path.suffix.lower()
    if extension not in _WRITERS:
        raise InputError(f"cannot write {path}: the name of a line's file must end in one of {', '.join(_WRITERS)}")
    content: str | bytes = _module(_WRITERS[extension]).render(line, extension)
    return content


def _finished(draft: "Draft", options: Options, name: str, origin: str) -> Line:
    if options.arcs is not None:
        from talbp.formats.arc_files import add_arcs

        add_arcs(draft, options)
    return draft.finish(options, name, origin)


def _module(name: str) -> Any:
    return importlib.import_module(f"{__name__}.{name}")


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(name) from None
