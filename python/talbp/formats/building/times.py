"""The times of the tasks, for each model, and how much they vary."""

import statistics
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from talbp.errors import InputError
from talbp.formats.building.reader import Reader, as_text, keys
from talbp.formats.cells.numbers import CLOCK_FORMS, Duration, Number, Numbers, fraction, plain_number, unit_named
from talbp.formats.cells.references import COMMAS, loose
from talbp.formats.draft import shown
from talbp.formats.grids.grid import text
from talbp.formats.mapping import Column, Mapping
from talbp.formats.proposal.lists import names_in
from talbp.formats.words.lexicon import answer, is_nothing, meaning
from talbp.limits import MAX_DECIMALS
from talbp.model.models import Model
from talbp.units import Time

_DEVIATION_DECIMALS = 3
_MEAN_DECIMALS = 4


class Times:
    """Reading them settles the unit of the line. Lists here have an item for each task."""

    def __init__(self, mapping: Mapping, reader: Reader) -> None:
        self.mapping, self.reader, self.table = mapping, reader, mapping.tasks
        self.count = len(self.table.rows)
        columns = self.table.having("time", "model-time", "station-time", "reading")
        named = [unit_named(text(value.cell)) for value in mapping.valued("unit")]
        self.default_unit = reader.options.unit or next(iter(named), "")
        self.row_units = {
            at: unit_named(unit)
            for c in self.table.having("unit")
            for at, unit in reader.column(self.table, c, as_text).items()
        }
        durations = {column: self._durations(column) for column in columns}
        self._settle_unit(durations)
        self.by_column = {column: self._converted(column, found) for column, found in durations.items()}
        self.factors = self._factors()
        self._refuse_missing()

    def _durations(self, column: Column) -> dict[int, Duration]:
        numbers = self.reader.numbers(self.table, column)
        units = {self.table.ids[at]: unit for at, unit in self.row_units.items()}

        def parse(cell: Any, task: str) -> Duration:
            return numbers.duration(
                cell, f"the time of task {task}", units.get(task) or column.unit or self.default_unit
            )

        is_only = self.table.having("time", "model-time", "station-time") == [column]
        return self.reader.column(self.table, column, parse, (lambda cell: not cell) if is_only else is_nothing)

    def _settle_unit(self, durations: dict[Column, dict[int, Duration]]) -> None:
        """One unit stays as it is. Several become that of the header, or else seconds."""
        counted = [column for column in durations if column.role != "reading"] or list(durations)
        units = {duration.unit for column in counted for duration in durations[column].values() if duration.amount}
        of_headers = {column.unit or self.default_unit for column in counted} - {"", *CLOCK_FORMS}
        of_header = of_headers.pop() if len(of_headers) == 1 else ""
        has_clocks = (
            any(":" in cell for column in counted for cell in self.table.texts(column)) if "s" in units else False
        )
        if has_clocks or (len(units) > 1 and not of_header):
            self.reader.unit = "s"
        else:
            self.reader.unit = of_header or next(iter(units), "")
        self.reader.bare_unit = of_header or self.reader.unit

    def _converted(self, column: Column, durations: dict[int, Duration]) -> dict[int, Number]:
        unit, times = self.reader.unit, {}
        for at, duration in durations.items():
            if duration.unit == unit:
                times[at] = duration.amount
                continue
            with self.reader.findings.at(self.table.grid.place(self.table.rows[at], column.index)):
                if not duration.unit and duration.amount and column.role != "reading":
                    cause = f"the time of task {self.table.ids[at]} is a number without the unit that others have"
                    raise InputError(f"{cause}; add it, or give --unit")
                times[at] = duration.to(unit)
        return times

    def _factors(self) -> dict[int, Fraction]:
        factors: dict[int, Fraction] = defaultdict(lambda: Fraction(1))
        for table, column in self.mapping.having("quantity", "batch"):
            numbers = self.reader.numbers(table, column)

            def parse(cell: Any, task: str, numbers: Numbers = numbers, column: Column = column) -> Fraction:
                amount = numbers.ratio(cell, f"the {column.role} of task {task}", "%" in column.header)
                if column.role == "batch" and not amount:
                    raise InputError(f"the batch of task {task} is 0")
                return 1 / amount if column.role == "batch" else amount

            by_task = self.reader.by_key(table, column, parse)
            for at, task in enumerate(self.table.ids):
                factors[at] *= by_task.get(task, 1)
        return dict(factors)

    def _refuse_missing(self) -> None:
        columns = self.table.having("time", "model-time", "station-time") or self.table.having("reading")
        read = {at for column in columns for at in self.by_column[column]}
        unread = [at for at in range(self.count) if at not in read]
        texts = [self.table.texts(column) for column in columns] if unread else []
        for at in unread:
            if not any(cells[at] if len(columns) == 1 else not is_nothing(cells[at]) for cells in texts):
                place = self.table.grid.place(self.table.rows[at], columns[0].index)
                self.reader.findings.fault(place, f"the time of task {self.table.ids[at]} is missing")

    def _sums(self, columns: Iterable[Column], counts: dict[int, Number] | None = None) -> list[Time]:
        found = [self.by_column[column] for column in columns]
        if len(found) == 1 and not self.factors and counts is None:
            return [plain_number(found[0].get(at, 0)) for at in range(self.count)]
        sums = [
            sum(fraction(times.get(at, 0)) for times in found) * self.factors.get(at, 1) for at in range(self.count)
        ]
        if counts is not None:
            sums = [total * fraction(counts.get(at, 0)) for at, total in enumerate(sums)]
        return [plain_number(round(total, MAX_DECIMALS)) for total in sums]

    def _readings(self) -> list[list[float]]:
        columns = [self.by_column[column] for column in self.table.having("reading")]
        factor = self.factors.get
        return [[float(times[at] * factor(at, 1)) for times in columns if times.get(at)] for at in range(self.count)]

    def of_tasks(self) -> list[Time]:
        if not self.table.having("reading") or self.table.having("time"):
            return self._sums(self.table.having("time", "station-time"))
        return [plain_number(round(statistics.fmean(times or [0]), _MEAN_DECIMALS)) for times in self._readings()]

    def deviations(self) -> dict[str, Time]:
        found: dict[str, Time] = {}
        for task, times in zip(self.table.ids, self._readings(), strict=True) if self.table.having("reading") else ():
            found[task] = plain_number(round(statistics.stdev(times), _DEVIATION_DECIMALS)) if len(times) > 1 else 0
        for table, column in self.mapping.having("deviation"):
            if "%" in column.header + "".join(table.texts(column)):
                numbers, own = (
                    self.reader.numbers(table, column),
                    dict(zip(self.table.ids, self.of_tasks(), strict=True)),
                )
                shares = self.reader.by_key(
                    table, column, lambda cell, _, numbers=numbers: numbers.ratio(cell, "the deviation", True)
                )
                found |= {
                    task: plain_number(round(share * fraction(own.get(task, 0)), MAX_DECIMALS))
                    for task, share in shares.items()
                }
            else:
                found |= {
                    table.ids[at]: time
                    for at, time in self.reader.times(table, column, "the deviation of task {}").items()
                }
        return found

    def models(self) -> list[Model]:
        models = []
        for name, (share, place, spellings) in self._shares().items():
            own = [column for column in self.table.having("model-time", "model-count") if column.of == name]
            with self.reader.findings.at(place):
                times = self._of_model(name, own, spellings)
                shown_name = own[0].header or name if name.startswith("@") else name
                models.append(Model(shown_name, share, dict(zip(self.table.ids, times, strict=True))))
        return models

    def _of_model(self, name: str, columns: list[Column], spellings: list[str]) -> list[Time]:
        base = self.table.having("time")
        if len(columns) > 1:
            raise InputError(f"the model {shown(name)} has the columns {' and '.join(shown(c.name) for c in columns)}")
        if columns and columns[0].role == "model-time":
            return self._sums(columns)
        if columns:
            numbers = self.reader.numbers(self.table, columns[0])

            def count(cell: Any, task: str) -> Number:
                mark = answer(text(cell))
                return numbers.number(cell, f"the count of task {task}") if mark is None else int(mark)

            return self._sums(base, self.reader.column(self.table, columns[0], count))
        if not (lists := self.table.column("models")):
            raise InputError(f"the model {shown(name)} has no column among the tasks")
        own = set(map(loose, spellings))
        needed = [
            is_nothing(cell)
            or any(loose(part.strip()) in own or meaning("EVERYTHING", part) for part in COMMAS.split(cell))
            for cell in self.table.texts(lists)
        ]
        return self._sums(base, dict(enumerate(map(int, needed))))

    def _shares(self) -> dict[str, tuple[Time, str, list[str]]]:
        """For each model its share, the place that gives it, and the spellings of its name."""
        reader, shares = self.reader, {}

        def share(numbers: Numbers, cell: Any, name: str) -> Time:
            return plain_number(numbers.ratio(cell, f"the share of model {name}"))

        for name, given in (reader.options.models or {}).items():
            with reader.findings.at(place := f"--model {name}"):
                shares[name] = share(Numbers([given]), given, name), place, [name]
        for value in self.mapping.valued("share"):
            with reader.at(value):
                shares[value.of] = share(reader.numbers_of(value), value.cell, value.of), value.place, [value.of]
        for table in self.mapping.of_kind("models"):
            column, names = table.having("share")[0], names_in([table])
            numbers = reader.numbers(table, column)
            read = reader.column(
                table, column, lambda cell, name, numbers=numbers: share(numbers, cell, name), lambda _: False
            )
            for at, amount in read.items():
                name, place = keys(table)[at], table.grid.place(table.rows[at], table.having("name")[0].index)
                if loose(name) in map(loose, shares):
                    reader.findings.fault(place, f"the model {shown(name)} is listed twice")
                shares[name] = amount, place, names[at]
        return shares
