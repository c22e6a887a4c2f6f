"""`talbp inspect`."""

import json
import shlex
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import click

from talbp.cli import console
from talbp.cli.reading import inspection_of, reading_options
from talbp.errors import InputError, counted, some
from talbp.formats import Inspection, save_answers
from talbp.formats.draft import Question
from talbp.formats.grids.grid import letters, text
from talbp.formats.mapping import ASKED, IGNORE, NOTE, Mapping, Table
from talbp.report.words import harmless

_USES = {NOTE: "travels along", IGNORE: "not read", ASKED: "see the question", "value": "a value for the line"}
_LONGEST_TEXT = 40
_MOST_COLUMNS = 40


@click.command("inspect")
@click.argument("file", type=Path)
@click.option("--save", is_flag=True, help="Keep the reading flags beside FILE, for every later command.")
@click.option("--json", "as_json", is_flag=True, help="Print the mapping and the questions as JSON.")
@reading_options
def command(file: Path, save: bool, as_json: bool, reading: dict[str, Any]) -> None:
    """Show how each sheet, column and value of FILE is used, and what is still to be answered.

    Answer each question with one of its flags, and add --save to be asked no more. The exit status is 2 while a
    question or a fault keeps the file from being read.
    """
    if save and not file.is_file():
        raise InputError(f"there is no file {file} to save the answers beside", place="--save")
    found = inspection_of(file, reading)
    if save and not any(fault.place.startswith("--") for fault in found.faults):
        console.note(f"Saved the answers in {save_answers(file, reading)}.")
    console.show(json.dumps(found.to_dict()) if as_json else "\n".join(map(harmless, _lines(found))))
    if found.line is None:
        raise click.exceptions.Exit(console.BAD_INPUT)


def _lines(found: Inspection) -> Iterator[str]:
    if found.mapping:
        yield from _mapping(found.mapping)
    for question in [*found.questions, *filter(None, [found.order])]:
        yield from _question(question)
    yield from (f"Fault: {fault}" for fault in found.faults)
    if found.line:
        yield from (f"Warning: {warning}" for warning in found.line.warnings if not found.order)
        yield found.line.source
    elif found.saved:
        yield f"The answers in {found.saved} were applied."


def _mapping(mapping: Mapping) -> Iterator[str]:
    unread = [table for table in mapping.tables if table.kind == IGNORE]
    for table in (mapping.tasks, *(table for table in mapping.tables if table not in unread)):
        yield from _table(table)
    if unread:
        places = (table.sheet if table.sheet in mapping.unread_sheets else table.address for table in unread)
        yield from (f"Not read: {some(dict.fromkeys(places), _MOST_COLUMNS)}", "")
    if mapping.values:
        yield "Values"
        for value in mapping.values:
            use = _USES.get(value.role, value.role) + (f" ({value.of})" if value.of else "")
            yield _row(
                value.address, f"{value.label}: {text(value.cell)}", use, max(len(v.address) for v in mapping.values)
            )
        yield ""


def _table(table: Table) -> Iterator[str]:
    where = (
        f"Sheet {table.sheet!r}, from {table.address.rpartition('!')[2]}" if table.sheet else f"From {table.address}"
    )
    kind = {"by-task": "more about the tasks", "": "not read"}.get(table.kind) or _USES.get(table.kind, table.kind)
    yield f"{where}: {kind}, {counted(len(set(table.rows)), 'row')}"
    for column in table.columns[:_MOST_COLUMNS] if table.kind not in (IGNORE, ASKED) else ():
        use = _USES.get(column.role, column.use) + (
            f", in {column.unit}" if column.unit and column.role not in _USES else ""
        )
        yield _row(letters(column.index), column.header, use + " (by flag)" * column.is_given, 3)
    by_reason = sorted(table.left_out, key=table.left_out.__getitem__)
    for reason, rows in groupby(by_reason, table.left_out.__getitem__):
        yield f"  Left out: row {some(row + 1 for row in rows)} ({_USES.get(reason, reason)})"
    yield ""


def _row(place: str, label: str, use: str, width: int) -> str:
    label = label if len(label) <= _LONGEST_TEXT else label[: _LONGEST_TEXT - 1] + "…"
    return f"  {place:<{width}} {label:<{_LONGEST_TEXT}} {use}"


def _question(question: Question) -> Iterator[str]:
    yield f"Question: {question.place}{': ' * bool(question.place)}{question.text}"
    for label, flags in question.choices:
        yield f"  {shlex.join(flags)}" + (f"    ({label})" if label not in flags[-1] else "")
    yield ""
