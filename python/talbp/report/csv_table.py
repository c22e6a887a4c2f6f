"""The assignments as CSV."""

import csv
import io
from collections.abc import Sequence

from talbp.report import tables
from talbp.report.plan import Plan

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def render(plan: Plan) -> str:
    return _csv(tables.assignments(plan, with_stations=True))


def render_range(plans: Sequence[Plan]) -> str:
    return _csv(tables.series(plans))


def _csv(rows: list[list[tables.Cell]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    # Excel takes a file for UTF-8 only if it has the mark; other programs are better off without it.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def _cell(value: tables.Cell) -> tables.Cell:
    if isinstance(value, float):
        return f"{value:.6f}".rstrip("0").rstrip(".")
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value
