"""Lines to and from files and tables, and balances from files. A format's code is imported when it is first used.

A table goes from bytes to `grids`, from those to a `proposal`, which is a `mapping` or questions, and by `building` to
a line. The formats that programs write are in `text`.
"""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from talbp.errors import Fault, InputError
from talbp.files import write_whole
from talbp.formats.decode import Source, is_file, load, name_of
from talbp.formats.draft import NO_ORDER, Draft, Question, warned
from talbp.formats.options import FLAGS, Options, answers_path, listed, merged, options_of, save_answers, saved_answers
from talbp.model.balance import Balance, as_balance
from talbp.model.keywords import ReadingOptions
from talbp.model.line import Line

if TYPE_CHECKING:
    from talbp.formats.grids.grid import Grid
    from talbp.formats.mapping import Mapping

__all__ = [
    "Inspection",
    "grids_of",
    "inspect",
    "options_of",
    "read",
    "read_balance",
    "read_table",
    "render",
    "save_answers",
    "write",
]

_LINE_VALUES = ("stations", "cycle_time", "overload", "name")

# For each kind that `load` tells apart, the module with its `parse(document, options) -> Draft`.
_READERS = {
    "tagged": "text.tagged",
    "in2": "text.in2",
    "json": "text.json_line",
    "delimited": "tables",
    "workbook": "tables",
}

# For each extension, the module with its `render(line, extension) -> str | bytes`.
_WRITERS = {
    ".json": "text.json_line",
    ".xlsx": "writing.table",
    ".csv": "writing.table",
    ".tsv": "writing.table",
    ".txt": "text.tagged",
    ".alb": "text.tagged",
    ".in2": "text.in2",
}


@dataclass
class Inspection:
    """How a file reads. It has a `line` unless there are `questions` or `faults`, and a table has a `mapping`.

    `order` is the question of a table that says nothing of precedence, which only solving needs answered. `options`
    are those that were applied, and `saved` is the file of answers that some came from.
    """

    name: str
    options: dict[str, Any]
    saved: Path | None = None
    mapping: "Mapping | None" = None
    line: Line | None = None
    questions: list[Question] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    order: Question | None = None
    error: InputError | None = field(default=None, repr=False)

    def checked_line(self, needs_order: bool = False) -> Line:
        """Raises `InputError` with every question and fault, and gives the line's warnings."""
        errors = [self.error] if self.error else []
        errors += [InputError(self.order.as_fault().cause)] if needs_order and self.order else []
        if errors or self.line is None:
            faults = [fault for error in errors for fault in error.faults]
            raise InputError("\n".join(map(str, errors)), faults=faults).within(self.name)
        return warned(self.line)

    def to_dict(self) -> dict[str, Any]:
        """What `talbp inspect --json` prints."""
        questions = [
            question._asdict()
            | {"choices": [{"label": label, "flags": list(flags)} for label, flags in question.choices]}
            for question in filter(None, [*self.questions, self.order])
        ]
        return {
            "file": self.name,
            "answers": self.saved and str(self.saved),
            "tables": [table.to_dict() for table in (self.mapping.tasks, *self.mapping.tables)] if self.mapping else [],
            "values": [value.to_dict() for value in self.mapping.values] if self.mapping else [],
            "questions": questions,
            "faults": [fault._asdict() for fault in self.faults],
            "read": self.line and self.line.source,
            "warnings": list(self.line.warnings) if self.line else [],
        }


def inspect(path: Source, *, name: str | None = None, **options: Unpack[ReadingOptions]) -> Inspection:
    """How `read` takes a file with these options, and what it would ask. Only a bad option raises an error."""
    name = name or name_of(path)
    chosen, applied, saved = _options(path, options)
    found = Inspection(name, applied, saved)
    draft, encoding = None, ""
    try:
        document = load(path, chosen.encoding, name)
        encoding = document.encoding if document.notes and not chosen.encoding else ""
        if document.kind == "dot":
            raise InputError("a Graphviz file holds only arcs; give the list of tasks, and this file with --arcs")
        draft = _module(_READERS[document.kind]).parse(document, chosen)
        draft.notes += [f"answers from {saved.name}"] if saved else []
        found.line = _finished(draft, chosen, Path(name).stem, Path(name).name)
    except InputError as error:
        hint = f"\nthe text was taken to be {encoding}; --encoding changes that" if encoding else ""
        found.error = InputError(f"{error}{hint}", faults=error.faults)
    if draft is not None:
        found.mapping, found.questions = draft.mapping, draft.questions
        found.order = NO_ORDER if draft.leaves_order_open(chosen) else None
    found.faults = list(found.error.faults[len(found.questions) :]) if found.error else []
    return found


def read(path: Source, *, name: str | None = None, **options: Unpack[ReadingOptions]) -> Line:
    """The line in a spreadsheet, CSV, JSON, tagged or IN2 file. Its `source` says in short what was read.

    `path` may also be the file's bytes or an open file, and `name` is then what messages call it. The options are the
    reading flags of the commands, such as `sides=2`, `arcs="arcs.csv"`, `in_order=True` or
    `columns={"Needs": "predecessors"}`. They add to those that `talbp inspect --save` has kept beside the file.

    Raises `InputError` with every fault found, and with a question for all that could be read in several ways.
    """
    return inspect(path, name=name, **options).checked_line()


def read_table(table: Any, **options: Any) -> Line:
    """The line in a pandas or Polars table or a list of dicts, a row a task.

    It takes the options of `read`, and the line's `stations`, `cycle_time`, `overload` and `name`.
    """
    from talbp.formats.grids.frames import grid_of
    from talbp.formats.tables import draft_of

    chosen = _options(None, {key: value for key, value in options.items() if key not in _LINE_VALUES})[0]
    draft = draft_of([grid_of(table)], chosen)
    for key in _LINE_VALUES:
        if options.get(key) is not None:
            setattr(draft, key, options[key])
    return warned(_finished(draft, chosen, "", "a table"))


def read_balance(path: Source, line: Line, *, name: str | None = None, **options: Any) -> Balance:
    """The balance in a result file, or in a table with a station for each task. It is not checked.

    Where `path` is the line's own file, pass the options that the line was read with.
    """
    chosen = _options(path, options)[0]
    name = name or name_of(path)
    with _naming(name):
        document = load(path, chosen.encoding, name)
        parse = _module("text.json_balance").parse if document.kind == "json" else _module("tables").parse_balance
        balance: Balance = parse(document, line, chosen)
    return balance


def grids_of(path: Source, *, name: str | None = None, encoding: str | None = None) -> list["Grid"]:
    """The cells of a workbook or of a delimited file, a grid for each sheet."""
    name = name or name_of(path)
    with _naming(name):
        grids: list[Grid] = _module("tables").grids_in(load(path, encoding, name))
    return grids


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


def _options(path: object, given: Any) -> tuple[Options, dict[str, Any], Path | None]:
    """These options over those that are saved beside the file, also as keywords, and the file of the saved ones."""
    if unknown := [key for key in given if key not in FLAGS]:
        raise InputError(f"there is no option {unknown[0]!r}; the options are {', '.join(FLAGS)}", place=unknown[0])
    saved = saved_answers(path) if isinstance(path, str | PathLike) else {}
    both = merged(saved, given)
    return Options(**both), both, answers_path(path) if saved and isinstance(path, str | PathLike) else None


def _finished(draft: Draft, options: Options, name: str, origin: str) -> Line:
    if options.arcs is not None and draft.tasks:
        _module("tables").add_arcs(draft, options)
    line = draft.finish(options, name, origin)
    older = listed(options.arcs_from)
    if older and line.precedence and not line.assumed_arcs:
        raise InputError("--arcs-from is for a line without arcs, but this one has its own", place="--arcs-from")
    is_answered = options.in_order or options.any_order or options.arcs is not None
    if older or (line.today and not (draft.states_precedence or is_answered)):
        balances = [read_balance(each, line) if is_file(each) else as_balance(each) for each in older]
        line = draft.described(line.with_assumed_arcs(balances), origin)
    return line


def _module(name: str) -> Any:
    return importlib.import_module(f"{__name__}.{name}")


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(name) from None
