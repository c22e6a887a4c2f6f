"""Lines to and from files and tables, and balances from files. A format's code is imported when it is first used."""

import importlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from talbp.errors import InputError
from talbp.files import write_whole
from talbp.formats.decode import load
from talbp.formats.options import Options
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.model.restrictions import Closed

if TYPE_CHECKING:
    from talbp.formats.draft import Draft

__all__ = ["read", "read_balance", "read_table", "write"]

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
    path: str | PathLike[str],
    *,
    sides: int | None = None,
    sheet: str | int | None = None,
    time_column: str | None = None,
    columns: Mapping[str, str] | None = None,
    arcs: str | PathLike[str] | None = None,
    arcs_sheet: str | int | None = None,
    closed: Iterable[str | int | Closed] | str | int = (),
    decimal: str | None = None,
    encoding: str | None = None,
) -> Line:
    """The line in a spreadsheet, CSV, JSON, tagged or IN2 file. Its `source` says what was read and assumed.

    `sides` makes the line one- or two-sided, `arcs` names a second file with precedence relations, and `closed`
    closes stations such as `"3L"`. The others settle what a file leaves open: `sheet` and `arcs_sheet` (a name, or a
    number from 1), `time_column`, `columns` (from a header to its role, such as `{"Needs": "predecessors"}`),
    `decimal` (`"."` or `","`) and `encoding`. Raises `InputError` with every fault found.
    """
    options = Options(sides, sheet, time_column, columns, arcs, arcs_sheet, closed, decimal, encoding)
    path = Path(path)
    with _naming(path):
        document = load(path, options.encoding)
        try:
            draft = _module(_READERS[document.kind]).parse(document, options)
            return _finished(draft, options, path.stem, path.name)
        except InputError as error:
            raise InputError("\n".join([str(error), *document.notes])) from None


def read_table(table: Any, **options: Any) -> Line:
    """The line in a pandas or Polars table or a list of dicts, a row a task, with the options of `read`."""
    from talbp.formats.sheets.frames import sheet_of
    from talbp.formats.table.tables import draft_of

    chosen = Options(**options)
    return _finished(draft_of([sheet_of(table)], chosen), chosen, "", "a table")


def read_balance(path: str | PathLike[str], line: Line, **options: Any) -> Balance:
    """The balance in a result file, or in a table with a station for each task. It is not checked.

    Where `path` is the line's own file, pass the options that the line was read with.
    """
    chosen, path = Options(**options), Path(path)
    with _naming(path):
        document = load(path, chosen.encoding)
        module = _module("text.json_balance" if document.kind == "json" else "table.table_balance")
        balance: Balance = module.parse(document, line, chosen)
    return balance


def write(line: Line, path: str | PathLike[str]) -> None:
    """Write a line in the format that the extension names, with an `InputWarning` for what that cannot hold."""
    path = Path(path)
    extension = path.suffix.lower()
    if extension not in _WRITERS:
        raise InputError(f"cannot write {path}: the name of a line's file must end in one of {', '.join(_WRITERS)}")
    write_whole(path, _module(_WRITERS[extension]).render(line, extension))


def _finished(draft: "Draft", options: Options, name: str, origin: str) -> Line:
    if options.arcs is not None:
        from talbp.formats.arc_files import add_arcs

        add_arcs(draft, options)
    return draft.finish(options, name, origin)


def _module(name: str) -> Any:
    return importlib.import_module(f"{__name__}.{name}")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults = str(error).split("\n")
        raise InputError(f"{path}:" + (" " if len(faults) == 1 else "\n  ") + "\n  ".join(faults)) from None
