"""A study's rows as CSV."""

import csv
import io
import json
from collections.abc import Mapping, Sequence

from talbp.report.csv_table import FORMULA_STARTS
from talbp.report.words import harmless


def as_csv(rows: Sequence[Mapping[str, object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerows([list(rows[0])] if rows else [])
    writer.writerows(map(_cell, row.values()) for row in rows)
    # Excel takes a file for UTF-8 only if it has the mark; other programs are better off without it.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.15g}"  # Not a fixed count of decimals, which would turn a small p-value into 0.
    if isinstance(value, dict):
        return json.dumps(value)
    if isinstance(value, str):
        return "'" * value.lstrip().startswith(FORMULA_STARTS) + harmless(value)
    return value
