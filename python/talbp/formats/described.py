"""An inspection as JSON. Rows count from 1 here, as a spreadsheet shows them."""

from typing import TYPE_CHECKING, TypedDict

from talbp.formats.draft import Question
from talbp.formats.grids.grid import letters, text
from talbp.formats.mapping import Table

if TYPE_CHECKING:
    from talbp.formats import Inspection


class DescribedTable(TypedDict):
    sheet: str
    kind: str
    address: str
    rows: list[int]
    ids: list[str]
    columns: list[dict[str, str]]
    left_out: dict[str, str]


class DescribedChoice(TypedDict):
    label: str
    flags: list[str]


class DescribedQuestion(TypedDict):
    place: str
    text: str
    choices: list[DescribedChoice]


class Described(TypedDict):
    """How a file is read. `answers` is the file of saved flags, and `read` the summary of a line that could be read."""

    file: str
    answers: str | None
    tables: list[DescribedTable]
    values: list[dict[str, str]]
    questions: list[DescribedQuestion]
    faults: list[dict[str, str]]
    read: str | None
    warnings: list[str]


def described(found: "Inspection") -> Described:
    mapping, line = found.mapping, found.line
    values = [
        {"address": value.address, "label": value.label, "value": text(value.cell), "role": value.role, "of": value.of}
        for value in (mapping.values if mapping else ())
    ]
    return Described(
        file=found.name,
        answers=str(found.saved) if found.saved else None,
        tables=list(map(_table, [mapping.tasks, *mapping.tables])) if mapping else [],
        values=values,
        questions=list(map(_question, [*found.questions, *filter(None, [found.order])])),
        faults=[fault._asdict() for fault in found.faults],
        read=line.source if line else None,
        warnings=list(line.warnings) if line else [],
    )


def _table(table: Table) -> DescribedTable:
    return DescribedTable(
        sheet=table.sheet,
        kind=table.kind,
        address=table.address,
        rows=[row + 1 for row in table.rows],
        ids=table.ids,
        columns=[
            {"column": letters(each.index), "header": each.header, "role": each.role, "of": each.of, "unit": each.unit}
            for each in table.columns
        ],
        left_out={str(row + 1): reason for row, reason in table.left_out.items()},
    )


def _question(question: Question) -> DescribedQuestion:
    choices = [DescribedChoice(label=label, flags=list(flags)) for label, flags in question.choices]
    return DescribedQuestion(place=question.place, text=question.text, choices=choices)
