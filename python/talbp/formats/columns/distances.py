"""Columns such as `Min stations after`, whose cells name a task and a number of mated-stations: `550: 2`."""

import re
from typing import Any

from talbp.errors import InputError
from talbp.formats import scalars
from talbp.formats.columns.headers import Table
from talbp.formats.columns.references import References
from talbp.formats.draft import Draft, shown
from talbp.formats.sheets.sheet import text
from talbp.formats.words.meanings import is_nothing
from talbp.formats.words.roles import DISTANCES
from talbp.model.restrictions import Distance

_ITEM = re.compile(r"\s*(.{1,500}?)\s*[:=(+]\s*\+?(-?[0-9.]+)(?: ?[^\W\d]+\.?)?\)?\s*(?:[;,|\n]|$)")


def read_distances(table: Table, rows: list[int], ids: list[str], references: References, draft: Draft) -> None:
    """All that is said of one pair makes one restriction. `After` and `before` also give the arc."""
    found: dict[frozenset[str], Distance] = {}
    for column in table.columns(*DISTANCES):
        bound, way = str(table.roles[column]).split("-")
        for row, task, cell in zip(rows, ids, table.sheet.cells(rows, column), strict=True):
            if is_nothing(text(cell)) or text(cell) == "0":
                continue
            with draft.at(table.sheet.place(row, column)):
                for other, gap in _gaps(cell, task, references):
                    pair = (task, other) if way == "before" else (other, task)
                    known = found.get(frozenset(pair), Distance(*pair))
                    found[frozenset(pair)] = _narrowed(known, bound, gap)
                    draft.arcs += [] if way == "from" else [pair]
    draft.restrictions += found.values()


def _narrowed(rule: Distance, bound: str, gap: int) -> Distance:
    if bound == "min":
        return Distance(rule.first, rule.second, max(rule.min, gap), rule.max)
    return Distance(rule.first, rule.second, rule.min, gap if rule.max is None else min(rule.max, gap))


def _gaps(cell: Any, task: str, references: References) -> list[tuple[str, int]]:
    if type(cell) not in (str, int, float):
        raise InputError(
            f"the distance of task {task} is the time {cell}; format the column as text, and type it again"
        )
    given = scalars.plain(text(cell))
    gaps = []
    at = 0
    while at < len(given):
        if not (item := _ITEM.match(given, at)):
            raise InputError(f"the distance of task {task} is {shown(given)}; write a task and a number, as in 550: 2")
        try:
            others = references.many(item[1])
        except InputError as error:
            raise InputError(f"the distance of task {task} names {error}") from None
        if task in others or not others:
            raise InputError(f"the distance of task {task} must name another task")
        gaps += [(other, scalars.whole(item[2], f"the distance of task {task}")) for other in others]
        at = item.end()
    return gaps
