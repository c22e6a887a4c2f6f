"""A pandas or Polars table, or plain Python rows, as a grid. Neither package is imported."""

from collections.abc import Iterable, Mapping
from datetime import time, timedelta
from decimal import Decimal
from itertools import islice
from numbers import Integral, Rational, Real
from typing import Any

from talbp.errors import InputError
from talbp.formats.draft import refusal, shown
from talbp.formats.grids.grid import MAX_CELLS, Formatted, Grid
from talbp.formats.words.roles import KEYS, column_role
from talbp.limits import MAX_ARCS, MAX_TASKS, at_most


def grid_of(table: Any, most: int = MAX_TASKS, what: str = "tasks") -> Grid:
    if hasattr(table, "collect") and not hasattr(table, "__len__"):
        table = table.collect()
    if hasattr(table, "columns") and hasattr(table, "__len__"):
        at_most(len(table), most, what)
        columns = _frame_columns(table)
    elif isinstance(table, Mapping) and all(_is_list(column) for column in table.values()):
        columns = [(header, _limited(column, most, what)) for header, column in table.items()]
    else:
        rows: list[Any] = _limited(table, most, what) if _is_list(table) else [None]
        if not all(isinstance(row, Mapping) for row in rows):
            raise InputError("a table must be a pandas or Polars DataFrame, a list of dicts or a dict of lists")
        headers = dict.fromkeys(header for row in rows for header in row)
        at_most(len(headers) * len(rows), MAX_CELLS, "cells")
        columns = [(header, [row.get(header) for row in rows]) for header in headers]
    if len({len(column) for _, column in columns}) > 1:
        raise InputError("the columns of the table differ in length")
    cells = [[_header(header), *map(_cell, column)] for header, column in columns]
    return Grid([list(row) for row in zip(*cells, strict=True)], is_frame=True)


def grid_of_arcs(arcs: Any) -> Grid:
    """Arcs as a table, or as pairs of ids with the earlier task first."""
    if not (hasattr(arcs, "columns") or hasattr(arcs, "collect") or isinstance(arcs, Mapping)):
        if not _is_list(arcs):
            raise InputError("they must be a file, a data frame, or a list of pairs such as [(1, 2), (1, 3)]")
        arcs = _limited(arcs, MAX_ARCS, "arcs")
        if not (arcs and isinstance(arcs[0], Mapping)):
            return Grid([["From", "To"], *(_pair(arc, row) for row, arc in enumerate(arcs, 1))], is_frame=True)
    grid = grid_of(arcs, MAX_ARCS, "arcs")
    # These are the headers that a frame has when it was given none.
    if grid.rows and grid.rows[0] in (["0", "1"], ["column_0", "column_1"]):
        grid.rows[0] = ["From", "To"]
    return grid


def _pair(arc: Any, row: int) -> list[Any]:
    if len(ends := list(islice(arc, 3)) if _is_list(arc) else []) != 2:
        raise refusal(f"row {row}", f"an arc is a pair of task ids, not {shown(arc)}")
    return list(map(_cell, ends))


def _frame_columns(frame: Any) -> list[tuple[Any, list[Any]]]:
    if hasattr(frame, "get_columns"):
        return [(column.name, _values(column)) for column in frame.get_columns()]
    if not hasattr(frame, "iloc"):
        raise InputError("a table must be a pandas or Polars DataFrame, a list of dicts or a dict of lists")
    columns = [(header, _values(column)) for header, column in frame.items()]
    index, has_ids = frame.index, any(column_role(str(header)) in KEYS for header in frame.columns)
    if index.name is not None or not (has_ids or index.dtype.kind in "iu"):
        columns.insert(0, (index.name or "id", index.to_list()))
    return columns


def _values(column: Any) -> list[Any]:
    values: list[Any] = column.to_list()
    if str(column.dtype).lower() == "float32":
        # Widened to a double, 0.7 would be 0.699999988 and be cut off.
        return [float(str(value)) for value in column.to_numpy()]
    return values


def _is_list(value: object) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping) and getattr(value, "ndim", 1) > 0
    )


def _limited(items: Iterable[Any], most: int, what: str) -> list[Any]:
    if len(taken := list(islice(items, most + 1))) > most:
        raise InputError(f"the table has more than the limit of {most:,} {what}")
    return taken


def _header(header: object) -> str:
    name = " ".join(map(str, header)) if isinstance(header, tuple) else str(header)
    return "" if name.startswith("Unnamed: ") else name


def _cell(value: Any) -> Any:
    if type(value) in (str, int, bool):
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, timedelta):
        return Formatted(f"{value.total_seconds():f} s")
    if isinstance(value, time):
        return Formatted(value.isoformat())
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and not isinstance(value, Rational):
        return "" if value != value else float(str(value))
    if _is_list(value):
        return tuple(item if _is_list(item) else _cell(item) for item in value)
    return Formatted(value) if isinstance(value, Decimal | Rational) else str(value)
