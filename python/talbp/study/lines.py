"""The lines of a study: read, named, each given its question, and perhaps its best known value."""

import csv
import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path

from talbp.errors import Fault, InputError, refuse
from talbp.formats import read
from talbp.model.line import Line
from talbp.units import Time, exact

Source = Line | str | PathLike[str]
Sources = Source | Iterable[Source] | Mapping[str, Line]

EXTENSIONS = (".txt", ".alb", ".in2", ".json", ".csv", ".tsv", ".xlsx")
NOT_LINES = ("best.csv", "published.csv", "readme.txt", "license.txt")
TODAY = ".today.json"
"""The ending of a balance that lies beside its line."""
_FIRST_KINDS = ("fixed", "same_station", "apart", "synchronous", "closed")
_FLOOR_KEYS = ("layout", "options", "split_operations", "setups", "changeovers", "workers")


def gather(sources: Sources, stations: int | None) -> dict[str, Line]:
    """By name. Each line has either `stations` or `cycle_time`, so that every method answers the same question."""
    lines: dict[str, Line] = {}
    for name, line in _named(sources):
        if name in lines:
            raise InputError(f"two lines are named {name}; rename one, or from Python give a dict of names and lines")
        if stations is not None or (line.stations is not None and line.cycle_time is not None):
            line = line.replace(stations=line.stations if stations is None else stations, cycle_time=None)
        if line.stations is None and line.cycle_time is None and line.takt is not None:
            line = line.replace(cycle_time=line.takt)
        if line.stations is None and line.cycle_time is None:
            raise InputError(f"the line {name} gives neither stations nor a cycle time: give --stations N")
        lines[name] = line
    if not lines:
        raise InputError("a study needs lines: give files or folders")
    return lines


def digest(line: Line) -> str:
    """Changes with anything that can change a run, and not with the file's name or format."""
    rules = [(type(rule).__name__, rule.tasks, str(rule)) for rule in line.restrictions]
    tasks = [task[:3] for task in line.tasks]
    facts: list[object] = [tasks, line.precedence, line.sides, line.stations, line.cycle_time, rules]
    # Added only where a line has them, so that other lines keep the digests that are stored.
    data = line.to_dict()
    if newer := [rule for rule in data["restrictions"] if rule.pop("kind") not in _FIRST_KINDS]:
        facts.append(newer)
    if line.models:
        facts += [[(model.share, list(model.times.values())) for model in line.models], line.overload]
    if line.features or line.layout:
        facts += [[task[4:-1] for task in line.tasks], line.overload, [data.get(key) for key in _FLOOR_KEYS]]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]


def _named(sources: Sources) -> Iterator[tuple[str, Line]]:
    if isinstance(sources, Mapping):
        for name, line in sources.items():
            if not isinstance(line, Line):
                raise InputError(f"the line {name} is a {type(line).__name__}, not a talbp.Line")
            yield str(name), line
        return
    listed = sources if isinstance(sources, Iterable) and not isinstance(sources, str) else [sources]
    for number, source in enumerate(listed, 1):
        if isinstance(source, Line):
            yield source.name or f"line {number}", source
        elif isinstance(source, str | PathLike):
            yield from ((path.stem, read(path)) for path in _files(Path(source)))
        else:
            raise InputError(f"line {number} is a {type(source).__name__}, not a talbp.Line, a file or a folder")


def _files(path: Path) -> list[Path]:
    try:
        if not path.is_dir():
            return [path]
        files = [file for file in path.iterdir() if file.suffix.lower() in EXTENSIONS and file.is_file()]
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    files = [file for file in files if file.name.lower() not in NOT_LINES and not file.name.startswith((".", "~$"))]
    files = [file for file in files if not file.name.endswith(TODAY)]
    if not files:
        raise InputError(f"the folder {path} holds no line file ({', '.join(EXTENSIONS)})")
    return sorted(files, key=lambda file: (re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), file.name), file.name))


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
