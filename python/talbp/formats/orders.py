"""A day's orders, from a table with a model and options for each."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from talbp.errors import InputError, InputWarning, did_you_mean, some
from talbp.formats import grids_of
from talbp.formats.cells.references import COMMAS, loose, share_names
from talbp.formats.decode import is_file, name_of
from talbp.formats.draft import Findings, refusal, shown
from talbp.formats.grids.frames import grid_of
from talbp.formats.grids.grid import Grid, is_error, is_figure, text
from talbp.formats.mapping import NOTE, Column, Table
from talbp.formats.words.lexicon import ASIDE, Patterns, answer, is_nothing, meaning, mentions, phrase, tokens
from talbp.formats.words.roles import LINKS, TIMES, column_role
from talbp.limits import MAX_ORDERS, at_most
from talbp.model.line import Line
from talbp.model.models import Order

_ROWS_SEARCHED = 30  # For the header.
_BETWEEN_CODES = re.compile(r"[\s+/&]+")
_ROLES = Patterns(
    {
        "model": "model id? name? type? piece?",
        "options": "option id? name? digit? needed?",
        "quantity": "count sequence? piece? target? demand? | demand target? | batch size? count?",
        "number": "id piece? | number id? piece? | sequence id? number?",
    }
)


class Orders(NamedTuple):
    """One order for each product, with the `cells` of its row under the `headers`."""

    orders: list[Order]
    headers: list[str]
    cells: list[list[Any]]


def read_orders(source: Any, line: Line) -> Orders:
    """From a file, a data frame or a list of dicts. Raises `InputError` with the cell of every fault."""
    name = name_of(source) if is_file(source) else "the orders"
    grids = grids_of(source) if is_file(source) else [grid_of(source, MAX_ORDERS, "orders")]
    try:
        reader = _Reader(line, _table(grids, line))
        orders = reader.orders()
    except InputError as error:
        raise error.within(name) from None
    for doubt in reader.findings.doubts:
        warnings.warn(f"{name}: {doubt}", InputWarning, stacklevel=3)
    return orders


class _Names:
    """Finds a model or an option, however its name is typed."""

    def __init__(self, what: str, names: Iterable[str]) -> None:
        self.what = what
        self.names = list(names)
        self._known = {loose(name): name for name in self.names} | {name: name for name in self.names}

    def get(self, given: str) -> str | None:
        return self._known.get(given) or self._known.get(loose(given))

    def unknown(self, given: str) -> str:
        hint = did_you_mean(given, self.names) or f"; it has {some(self.names) or 'none'}"
        return f"the line has no {self.what} {shown(given)}{hint}"


def _table(grids: list[Grid], line: Line) -> Table:
    """The table that says most about orders. One that is called so comes before any other."""

    def rank(table: Table) -> tuple[bool, bool, int]:
        return not table.grid.hidden, bool(table.having("order")) or mentions("ORDERS", table.sheet), _roles(table)

    best = [max(found, key=_roles) for grid in grids if (found := list(_candidates(grid, line)))]
    if not best:
        raise InputError("there is no table of orders; it needs a row of headers such as Order, Model and Options")
    table, *others = sorted(best, key=rank, reverse=True)
    if rivals := [other.sheet for other in others if rank(other) == rank(table)]:
        raise InputError(f"the sheets {some([table.sheet, *rivals])} all hold orders; save one as a file of its own")
    table.rows = [row for row in range(table.top + 1, len(table.grid.rows)) if _is_order(table, row)]
    return table


def _roles(table: Table) -> int:
    return len({column.role for column in table.columns} - {NOTE})


def _candidates(grid: Grid, line: Line) -> Iterator[Table]:
    """With each of the first rows that could be a header of orders, and not one of tasks or of the mix."""
    options, width = _Names("option", (option.name for option in line.options)), max(map(len, grid.rows), default=0)
    telling = ["model"] if len(line.models) > 1 else ["model", "options", "mark"]
    for row in range(min(len(grid.rows), 1 if grid.is_frame else _ROWS_SEARCHED)):
        table = Table(grid, row, [], [_column(index, grid.text(row, index), options) for index in range(width)])
        others = [column.header for column in table.having(NOTE) if column.header]
        is_other_list = any(
            is_figure(header) or phrase(header).has("share") or column_role(header) in (*LINKS, *TIMES)
            for header in others
        )
        if table.having("order") or (table.having(*telling) and not is_other_list):
            yield table


def _column(index: int, header: str, options: _Names) -> Column:
    spellings = [header, ASIDE.sub("", header).strip(), *ASIDE.findall(header)]
    spellings.append(" ".join(word for word in header.split() if phrase(word).concepts != {"option"}))
    if option := next(filter(None, map(options.get, spellings)), None):
        return Column(index, header, "mark", of=option)
    nouns = [word for word in tokens(header) if meaning("ORDERS", word) or not phrase(word).has("id", "number")]
    if 0 < len(nouns) <= 2 and meaning("ORDERS", nouns[-1]):  # As in `Sales order no.`
        return Column(index, header, "order")
    is_plural = phrase(header).concepts == {"piece"} and header.lower().endswith("s")
    return Column(index, header, "quantity" if is_plural else _ROLES.role(header) or NOTE)


def _is_order(table: Table, row: int) -> bool:
    """A blank row is none, and neither is a total or the header once more."""
    texts = [text(cell) for cell in table.grid.rows[row]]
    first = next(filter(None, texts), "")
    is_total = first.isalpha() and phrase(first).concepts == {"total"}
    return bool(first) and not is_total and texts != [text(cell) for cell in table.grid.rows[table.top]]


class _Reader:
    def __init__(self, line: Line, table: Table) -> None:
        self.table = table
        self.models = _Names("model", (model.name for model in line.models))
        self.options = _Names("option", (option.name for option in line.options))
        self.findings = Findings()

    def orders(self) -> Orders:
        table = self.table
        at_most(len(table.rows), MAX_ORDERS, "orders")
        quantities = self._quantities()
        at_most(sum(quantities), MAX_ORDERS, "orders")
        listed = list(map(Order, self._ids(), self._models(), self._options()))
        self.findings.refuse_faults()
        if not any(quantities):
            raise refusal(table.place, "there is no order under these headers")
        columns = [column for column in table.columns if column.header or any(table.texts(column))]
        cells = [[1] * len(table.rows) if each is table.column("quantity") else table.cells(each) for each in columns]
        rows = [list(row) for row in zip(*cells, strict=True)]
        each_product = [at for at, quantity in enumerate(quantities) for _ in range(quantity)]
        headers = [column.header for column in columns]
        return Orders([listed[at] for at in each_product], headers, [rows[at] for at in each_product])

    def _cells(self, column: Column) -> Iterator[tuple[str, str]]:
        """The place and the text of each."""
        places = (self.table.grid.place(row, column.index) for row in self.table.rows)
        return zip(places, self.table.texts(column), strict=True)

    def _only(self, role: str) -> Column | None:
        for other in self.table.having(role)[1:]:
            cause = f"{shown(other.header)} is a second column for the {role}; begin one header with 'Note: '"
            self.findings.fault(self.table.place_of(other), cause)
        return self.table.column(role)

    def _quantities(self) -> list[int]:
        if (column := self._only("quantity")) is None:
            return [1] * len(self.table.rows)
        quantities = []
        for place, given in self._cells(column):
            is_whole = bool(re.fullmatch("[0-9]{1,18}", loose(given)))
            if not is_whole:
                self.findings.fault(place, f"the quantity is {shown(given) if given else 'blank'}, not a whole number")
            quantities.append(int(loose(given)) if is_whole else 0)
        return quantities

    def _ids(self) -> list[str]:
        """Without a column for them, the orders are numbered as listed."""
        if not (columns := self.table.having("order") or self.table.having("number")):
            return [str(number) for number in range(1, len(self.table.rows) + 1)]
        column = min(columns, key=lambda each: not meaning("ORDERS", each.header.split()[0]))
        for place, given in self._cells(column):
            if not given or is_error(given):
                self.findings.fault(
                    place, f"the order needs an id, but the cell {f'holds {given}' if given else 'is blank'}"
                )
        ids = self.table.texts(column)
        if (repeated := [each for each, count in Counter(ids).items() if count > 1]) and not self.table.having(
            "quantity"
        ):
            self.findings.doubts.append(f"each row counts as a product, though order {some(repeated)} has several")
        return ids

    def _models(self) -> list[str]:
        names, table = self.models.names, self.table
        columns = table.having("model") or [
            column for column in table.having(NOTE) if any(map(self.models.get, table.texts(column)))
        ]
        if not columns and len(names) > 1:
            raise refusal(table.place, f"there is no column Model, but the line has the models {some(names)}")
        if not (columns and names):
            self.findings.doubts += [f"the line has no models, so {shown(each.header)} is not used" for each in columns]
            return ["".join(names)] * len(table.rows)
        column = max(columns, key=lambda each: sum(self.models.get(given) is not None for given in table.texts(each)))
        for place, given in self._cells(column):
            if self.models.get(given) is None:
                self.findings.fault(place, self.models.unknown(given) if given else "the order has no model")
        return [self.models.get(given) or "" for given in table.texts(column)]

    def _options(self) -> list[tuple[str, ...]]:
        table = self.table
        for column in table.having(NOTE) if not table.having("options") else ():
            if not column.header.startswith("Note:") and share_names(table.sample(column), self.options.names):
                column.role = "options"
        chosen: list[set[str]] = [set() for _ in table.rows]
        for column in table.having("options", "mark"):
            for own, (place, given) in zip(chosen, self._cells(column), strict=True):
                own.update(
                    self._listed(place, given) if column.role == "options" else self._marked(place, given, column)
                )
        if self.options.names and (table.having("mark") or not table.having("options")):
            self._refuse_unknown_marks()
        if self.options.names and not table.having("options", "mark"):
            self.findings.doubts.append("there is no column Options, so no order has an option")
        rank: Mapping[str, int] = {name: number for number, name in enumerate(self.options.names)}
        return [tuple(sorted(own, key=rank.__getitem__)) for own in chosen]

    def _listed(self, place: str, given: str) -> Iterator[str]:
        """Names may hold the signs that also part them, so the longest parts are tried first."""
        for part in [given] if self.options.get(given) else COMMAS.split(given.strip("[]")):
            part = part.strip(" '\"")
            for code in [part] if self.options.get(part) or is_nothing(part) else _BETWEEN_CODES.split(part):
                if option := self.options.get(code):
                    yield option
                elif not is_nothing(code):
                    self.findings.fault(place, self.options.unknown(code))

    def _marked(self, place: str, given: str, column: Column) -> list[str]:
        is_fitted = self.options.get(given) == column.of or answer(given)
        if is_fitted is None:
            self.findings.fault(place, f"{shown(given)} says neither yes nor no to the option {column.of}")
        return [column.of] if is_fitted else []

    def _refuse_unknown_marks(self) -> None:
        """Where options are given by marks, a further column of marks is most likely one more."""
        for column in self.table.having(NOTE):
            answers = list(map(answer, self.table.texts(column)))
            if True in answers and None not in answers and not column.header.startswith("Note:"):
                place = self.table.grid.place(self.table.rows[answers.index(True)], column.index)
                advice = "If the column is no option, begin its header with 'Note: '"
                self.findings.fault(place, f"{self.options.unknown(column.header).rstrip('?')}. {advice}")
