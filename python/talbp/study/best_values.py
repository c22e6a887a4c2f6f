"""The best known value of each line, from a table or a dict, against which a study measures gaps."""

import csv
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from talbp.errors import Fault, InputError, refuse
from talbp.model.line import Line
from talbp.study.lines import EXTENSIONS
from talbp.units import Time, exact

BestValues = str | PathLike[str] | Mapping[str, Time]

_NAME_COLUMNS = ("line", "file")
_VALUE_COLUMNS = ("best", "value")
_NO_VALUE = ("", "infeasible")


def best_values(given: BestValues, lines: Mapping[str, Line]) -> dict[str, Time]:
    """For those of the lines that have one."""
    if isinstance(given, Mapping):
        found = {name: exact(given[name], f"the best value of {name}") for name in lines if name in given}
    elif isinstance(given, str | PathLike):
        try:
            found = _read(Path(given), lines)
        except InputError as error:
            raise error.within(str(given)) from None
    else:
        raise InputError(f"best must be a CSV file or a dict of values, not {type(given).__name__}", place="best")
    if not found:
        raise InputError(f"the best values name none of the study's lines, such as {next(iter(lines))}", place="best")
    return found


def _read(path: Path, lines: Mapping[str, Line]) -> dict[str, Time]:
    try:
        rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"cannot be read as CSV in UTF-8: {getattr(error, 'strerror', None) or error}") from None
    header = [text.strip().lower() for text in rows[0]] if rows else []
    found = {}
    faults = []
    for number, texts in enumerate(rows[1:], 2):
        row = dict(zip(header, map(str.strip, texts), strict=False))
        name = _line_name(row.get(_column(header, _NAME_COLUMNS), ""), lines)
        if name not in lines:
            continue
        objective = "stations" if lines[name].stations is None else "cycle_time"
        text = row.get(_column(header, (*_VALUE_COLUMNS, objective)), "")
        try:
            if text not in _NO_VALUE:
                found[name] = exact(float(text), "it")
        except ValueError:
            faults.append(Fault(f"row {number}", f"the best value of {name} is {text!r}, not a number from 0 up"))
    refuse(faults)
    return found


def _column(header: list[str], names: tuple[str, ...]) -> str:
    for name in names:
        if name in header:
            return name
    raise InputError(f"there is no column {' or '.join(names)}", place="row 1")


def _line_name(text: str, lines: Mapping[str, Line]) -> str:
    """A line is named after its file, without the extension."""
    file = Path(text)
    return file.stem if text not in lines and file.suffix.lower() in EXTENSIONS else text
