"""The models of a line: their shares, and the column of times of each."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from talbp.errors import InputError, refuse, some
from talbp.formats.columns.headers import Table, columns_named, headers_of
from talbp.formats.columns.times import amount
from talbp.formats.draft import Findings, shown
from talbp.formats.options import Options
from talbp.formats.plant.entries import Entry
from talbp.formats.plant.lists import Item, Listing
from talbp.formats.plant.moves import answer
from talbp.formats.sheets.sheet import is_figure, text
from talbp.formats.words.labels import model_name, rest_of
from talbp.formats.words.meanings import UNKNOWN, concepts, fold, is_nothing, is_total, plant_concepts
from talbp.formats.words.roles import KEYS, LINKS, UNIT_SECONDS

_ABOUT_TIME = {"time", "unit", "model", "task", "overall", "min", "per", "measure", *UNIT_SECONDS}
_WIDEST = 200
_SAMPLE = 300
_NEAR = 4  # How many rows from the header or from the end a row of shares may be.


class Models(NamedTuple):
    """Each model's name, column and share. `volume` is the sum of the shares where they are a demand."""

    names: list[str]
    columns: list[int]
    shares: list[Fraction]
    volume: Entry | None = None


def find_models(
    table: Table, lists: list[Listing], entries: list[Entry], options: Options, findings: Findings
) -> Models | None:
    """The models that the flags give, or else the file. The entries that are used are taken from `entries`."""
    lists = [listing for listing in lists if listing.kind == "model"]
    fitting = [listing for listing in lists if any(_column(table, item) is not None for item in listing.items)]
    fitting = _share_row(table) + fitting
    if options.picks_times:
        _fill_skipped(table, fitting)
        return None
    if options.models:
        return _from_flags(table, fitting, options, findings)
    fitting = fitting or _from_entries(table, entries, findings) or (lists if len(table.columns("time")) > 1 else [])
    if len({frozenset(map(_said, listing.items)) for listing in fitting}) > 1:
        places = some(listing.items[0].name_place for listing in fitting)
        raise InputError(f"there are several lists of models, at {places}; delete one, or give --model HEADER=SHARE")
    if not fitting:
        if lists and any(listing.sheet != table.sheet.name for listing in lists) and len(lists[0].items) > 1:
            findings.doubts.append(
                f"the models at {lists[0].items[0].name_place} have no columns of times, and were left out"
            )
        return None
    return _models(table, fitting[0], options, findings)


def column_of(table: Table, name: str) -> int | None:
    """The column whose header is this name with nothing else but words for time."""
    found = {}
    for column, header in enumerate(table.headers[:_WIDEST]):
        rest = rest_of(header, name) if header and table.roles[column] not in ("ignore", "quantity") else None
        if rest is not None and (words := plant_concepts(rest)) <= _ABOUT_TIME:
            is_key = table.roles[column] in (*KEYS, *LINKS, "name") and bool(rest)
            found[column] = not is_key, bool(words - {"model"}), -len(rest)
    if not found:
        timed = [column for column in table.columns("time") if rest_of(table.header(column), name) is not None]
        return timed[0] if len(timed) == 1 else None
    return max(found, key=found.__getitem__)


def _column(table: Table, item: Item) -> int | None:
    """By the model's name or code, or else by a part of its name, as `Time Crew` for `Crew cab`."""
    for name in (item.name, *item.aliases):
        if (column := column_of(table, name)) is not None:
            return column
    headers = {column: table.header(column) for column in table.columns("time")}
    names = {column: model_name(header, list(headers.values())) for column, header in headers.items()}
    parts = [column for column, name in names.items() if len(names) > 1 and rest_of(item.name, name) is not None]
    return parts[0] if len(parts) == 1 else None


def shared_time(table: Table, models: Models) -> int | None:
    """The one column of times, where the models' columns only mark or count how often each needs a task."""
    plain = [column for column in table.columns("time") if column not in models.columns]
    if len(plain) != 1:
        return None
    sheet = table.sheet
    rows = [row for row in sheet.filled(table.start, _SAMPLE) if not any(map(is_total, map(text, sheet.rows[row][:3])))]
    if all(answer(cell) is not None for column in models.columns for cell in sheet.texts(rows, column)):
        return plain[0]
    if any(plant_concepts(table.header(column)) & {"time", *UNIT_SECONDS} for column in models.columns):
        return None
    for row in rows:
        time, *own = (_rough(sheet.cell(row, column)) for column in (*plain, *models.columns))
        # A mean, the longest or the sum of the models' times lies between these.
        if time and any(own) and not min(own) - 1 <= time <= sum(own) + 1:
            return plain[0]
    return None


def _rough(cell: Any) -> Fraction:
    try:
        return amount(cell, "", None)
    except InputError:
        return Fraction(0)


def _fill_skipped(table: Table, lists: list[Listing]) -> None:
    """Where the user picks one model's column, a blank is still a task that this model skips."""
    columns = {column for listing in lists for item in listing.items if (column := _column(table, item)) is not None}
    sheet = table.sheet
    for picked in columns.intersection(table.columns("time")):
        for row in range(table.start, len(sheet.rows)):
            if is_nothing(text(sheet.cell(row, picked))) and any(is_figure(sheet.cell(row, c)) for c in columns):
                sheet.put(row, picked, 0)


def _said(item: Item) -> tuple[str, str]:
    return fold(item.name), text(item.cell)


def _from_flags(table: Table, lists: list[Listing], options: Options, findings: Findings) -> Models:
    columns, items = [], []
    for name, share in (options.models or {}).items():
        named = columns_named(table.headers, str(name))
        if (column := named[0] if len(named) == 1 else column_of(table, str(name))) is None:
            raise InputError(f"--model {name}: there is no such column; the columns are {headers_of(table)}")
        columns.append(column)
        items.append(Item(str(name), share, f"--model {name}", f"--model {name}"))
    listed = {_column(table, item): item.name for listing in lists for item in listing.items}
    headers = [table.header(column) or table.argument(column) for column in columns]
    own = [listed.get(column) or model_name(header, headers) for column, header in zip(columns, headers, strict=True)]
    items = [
        item._replace(name=name)
        for item, name in zip(items, own if len(set(own)) == len(own) else headers, strict=True)
    ]
    return _checked(table, items, columns, ".", findings)


def _share_row(table: Table) -> list[Listing]:
    """A row such as `Take rate`, near the header or the end, with a share in each model's column."""
    sheet = table.sheet
    near = {*range(table.top - _NEAR, table.top), *range(table.start, table.start + 2)}
    near |= {*range(len(sheet.rows) - _NEAR, len(sheet.rows))}
    for row in sorted(row for row in near if 0 <= row < len(sheet.rows) and not table.top <= row < table.start):
        cells = {column: cell for column, cell in enumerate(sheet.rows[row][:_WIDEST]) if text(cell)}
        columns = [c for c in cells if is_figure(cells[c]) and table.header(c) and table.roles[c] in (None, "time")]
        label = text(next(iter(cells.values()), ""))
        words = plant_concepts(label) - {"model", "per", "shift", "day"}
        if len(columns) > 1 and words and words <= {"share", "demand"} and len(cells) <= len(columns) + 2:
            headers = list(map(table.header, columns))
            items = [
                Item(model_name(header, headers), cells[c], sheet.place(table.top, c), sheet.place(row, c))
                for c, header in zip(columns, headers, strict=True)
            ]
            sheet.rows[row] = []
            return [Listing("model", label, items, sheet.name)]
    return []


def _from_entries(table: Table, entries: list[Entry], findings: Findings) -> list[Listing]:
    """Labels such as `Share Sleeper`, or the bare names under headers that are not known."""
    timed = list(map(table.header, table.columns("time")))
    found: dict[Entry, str] = {}
    for entry in entries if len(timed) > 1 else ():
        names = [name for header in timed if _labels(entry.label, name := model_name(header, timed))]
        if names and is_figure(entry.cell):
            found[entry] = max(names, key=len)
    if len(found) < 2 or len(set(found.values())) < len(found):
        return []
    first = next(iter(found))
    header = str(rest_of(first.label, found[first]))
    if not plant_concepts(header) & {"share", "demand"}:
        findings.doubts.append(f"the figures from {first.place} on were read as the shares of the models")
    entries[:] = [entry for entry in entries if entry not in found]
    return [Listing("model", header, [Item(name, e.cell, e.place, e.place) for e, name in found.items()], "")]


def _labels(label: str, name: str) -> bool:
    rest = rest_of(label, name)
    return rest is not None and plant_concepts(rest) <= {"share", "demand", "model", "count", "per", "shift", "day"}


def _models(table: Table, listing: Listing, options: Options, findings: Findings) -> Models:
    columns = []
    for item in listing.items:
        if (column := _column(table, item)) is None:
            cause = f"the model {shown(item.name)} has no column of times; head one {shown('Time ' + item.name)}"
            findings.fault(item.name_place, cause)
        columns.append(column or 0)
    refuse(findings.faults)
    models = _checked(table, listing.items, columns, options.decimal, findings)
    findings.notes.append(f"shares from {listing.items[0].place} on")
    if "demand" in (words := plant_concepts(listing.header)) and "share" not in words and min(models.shares) >= 1:
        return models._replace(
            volume=Entry("demand", listing.header, sum(models.shares), listing.items[0].place, False)
        )
    return models


def _checked(table: Table, items: list[Item], columns: list[int], decimal: str | None, findings: Findings) -> Models:
    shares = []
    for at, (item, column) in enumerate(zip(items, columns, strict=True)):
        if column in columns[:at]:
            findings.fault(
                item.name_place, f"the model {shown(item.name)} has the column of another, {table.title(column)}"
            )
        with findings.at(item.place):
            shares.append(amount(item.cell, f"the share of model {item.name}", decimal))
            if shares[-1] > 1 and not _is_percent(item) and any(map(_is_percent, items)):
                raise InputError(f"the share of model {item.name} lacks the % that others have")
    if shares and not any(shares):
        findings.fault(items[0].place, "the shares of the models are all 0")
    refuse(findings.faults)
    findings.doubts += _left_out(table, columns)
    return Models([item.name for item in items], columns, shares)


def _is_percent(item: Item) -> bool:
    return text(item.cell).endswith("%")


def _left_out(table: Table, columns: list[int]) -> Iterable[str]:
    for column in table.columns("time"):
        header = table.header(column)
        if column not in columns and UNKNOWN in concepts(header) and "summary" not in plant_concepts(header):
            yield f"{table.title(column)} was left out, since it is not among the models; give it a share to read it"
