"""The times of the tasks, for each model, and how much they vary."""

import statistics
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from talbp.errors import InputError
from talbp.formats.building.reader import Reader, as_text, is_blank, skips_none
from talbp.formats.cells.numbers import (
    CLOCK_FORMS,
    Duration,
    Number,
    Numbers,
    fraction,
    plain_number,
    rounded,
    unit_named,
)
from talbp.formats.cells.references import COMMAS, loose
from talbp.formats.draft import shown
from talbp.formats.grids.grid import text
from talbp.formats.mapping import Column
from talbp.formats.proposal.lists import names_in
from talbp.formats.proposal.time_columns import model_name
from talbp.formats.words.lexicon import answer, is_nothing, meaning
from talbp.formats.words.roles import TIME_SOURCES
from talbp.model.models import Model
from talbp.units import Time

_DEVIATION_DECIMALS = 3
_MEAN_DECIMALS = 4


class Times:
    """Reading them settles the unit of the line. Lists here have an item for each task."""

    def __init__(self, reader: Reader) -> None:
        self.mapping, self.reader, self.table = reader.mapping, reader, reader.mapping.tasks
        self.rows = range(len(self.table.rows))
        self.stated = self.table.having(*TIME_SOURCES[:-1]) or self.table.having("reading")
        named = [unit_named(text(value.cell)) for value in self.mapping.valued("unit")]
        self.default_unit = reader.options.unit or next(iter(named), "")
        self.units = {task: unit_named(unit) for task, unit in reader.by_task("unit", as_text).items()}
        durations = {column: self._durations(column) for column in self.table.having(*TIME_SOURCES)}
        self._settle_unit(durations)
        self.by_column = {column: self._converted(column, found) for column, found in durations.items()}
        self.factors = self._factors()
        self._refuse_missing()

    def _durations(self, column: Column) -> dict[int, Duration]:
        numbers, unit = self.reader.numbers(self.table, column), column.unit or self.default_unit

        def parse(cell: Any, task: str) -> Duration:
            return numbers.duration(cell, f"the time of task {task}", self.units.get(task) or unit)

        is_only = self.stated == [column] and not column.of
        return self.reader.column(self.table, column, parse, is_blank if is_only else is_nothing)

    def _settle_unit(self, durations: dict[Column, dict[int, Duration]]) -> None:
        """One unit stays as it is. Several become that of the header, or else seconds, as clock times do."""
        units = {duration.unit for column in self.stated for duration in durations[column].values() if duration.amount}
        of_headers = {column.unit or self.default_unit for column in self.stated} - {"", *CLOCK_FORMS}
        of_header = of_headers.pop() if len(of_headers) == 1 else ""
        has_clocks = of_header != "s" and any(":" in cell for each in self.stated for cell in self.table.sample(each))
        is_mixed = len(units) > 1 and not of_header
        self.reader.unit = "s" if has_clocks or is_mixed else of_header or next(iter(units), "")
        self.reader.bare_unit = of_header or self.reader.unit

    def _converted(self, column: Column, durations: dict[int, Duration]) -> dict[int, Number]:
        unit = self.reader.unit
        bare = [at for at, duration in durations.items() if duration.amount and not duration.unit]
        if unit and bare and column in self.stated:
            cause = f"the time of task {self.table.ids[bare[0]]} is a number without the unit that others have"
            self.reader.findings.fault(self.table.cell_place(bare[0], column), f"{cause}; add it, or give --unit")
        with self.reader.findings.at(self.table.place_of(column)):
            return {at: duration.to(unit) for at, duration in durations.items()}
        return {}

    def _factors(self) -> dict[str, Fraction]:
        """By what the columns of quantities and batches multiply the times."""
        factors: dict[str, Fraction] = {}
        for table, column in self.mapping.having("quantity", "batch"):
            what = f"the {column.role} of task {{}}"
            for task, amount in self.reader.shares(table, column, what, "%" in column.header).items():
                if column.role == "batch" and not amount:
                    self.reader.findings.fault(table.place_of(column), f"the batch of task {task} is 0")
                    continue
                factors[task] = factors.get(task, 1) * (1 / amount if column.role == "batch" else amount)
        return factors

    def _refuse_missing(self) -> None:
        if [column.role for column in self.stated if column.of] == ["time"]:
            return  # A flag has picked one model, which skips the tasks that are blank.
        is_missing = is_blank if len(self.stated) == 1 else is_nothing
        for at, cells in enumerate(zip(*map(self.table.texts, self.stated), strict=True)):
            if all(map(is_missing, cells)):
                cause = f"the time of task {self.table.ids[at]} is missing"
                self.reader.findings.fault(self.table.cell_place(at, self.stated[0]), cause)

    def _sums(self, columns: list[Column], counts: dict[int, Number] | None = None) -> list[Time]:
        """`counts` says how often each task is done."""
        found = [self.by_column[column] for column in columns]
        if len(found) <= 1 and not self.factors and counts is None:
            return [plain_number(found[0].get(at, 0)) if found else 0 for at in self.rows]
        sums = []
        for at, task in enumerate(self.table.ids):
            count = self.factors.get(task, Fraction(1)) * fraction(1 if counts is None else counts.get(at, 0))
            sums.append(rounded(count * sum(fraction(times.get(at, 0)) for times in found)))
        return sums

    def _readings(self) -> Iterator[tuple[str, list[float]]]:
        columns = [self.by_column[column] for column in self.table.having("reading")]
        for at, task in enumerate(self.table.ids if columns else ()):
            yield task, [float(times[at] * self.factors.get(task, 1)) for times in columns if times.get(at)]

    def of_tasks(self) -> list[Time]:
        if self.stated[0].role != "reading":
            return self._sums(self.table.having("time", "station-time"))
        return [rounded(statistics.fmean(times or [0]), _MEAN_DECIMALS) for _, times in self._readings()]

    def deviations(self) -> dict[str, Time]:
        """From a column of them, which may be in per cent of the times, or else from the readings."""
        readings = ((task, times) for task, times in self._readings() if len(times) > 1)
        found = {task: rounded(statistics.stdev(times), _DEVIATION_DECIMALS) for task, times in readings}
        what = "the deviation of task {}"
        for table, column in self.mapping.having("deviation"):
            if "%" in column.header + "".join(table.sample(column)):
                own = dict(zip(self.table.ids, self.of_tasks(), strict=True))
                shares = self.reader.shares(table, column, what, in_per_cent=True)
                found |= {task: rounded(share * fraction(own.get(task, 0))) for task, share in shares.items()}
            else:
                found |= {table.ids[at]: time for at, time in self.reader.times(table, column, what).items()}
        return found

    def models(self) -> list[Model]:
        models: list[Model] = []
        for spellings, share, place in self._shares():
            name = spellings[0]
            own = [column for column in self.table.having("model-time", "model-count") if column.of == name]
            with self.reader.findings.at(place):
                if loose(name) in (loose(model.name) for model in models):
                    raise InputError(f"the model {shown(name)} is listed twice")
                times = dict(zip(self.table.ids, self._of_model(own, spellings), strict=True))
                is_column = bool(own) and self.reader.options.models and (name[0] == "@" or name == own[0].header)
                models.append(Model(model_name(own[0].name) if is_column else name, share, times))
        return models

    def _of_model(self, columns: list[Column], spellings: list[str]) -> list[Time]:
        name, base = shown(spellings[0]), self.table.having("time")
        if len(columns) > 1:
            raise InputError(f"the model {name} has the columns {' and '.join(shown(each.name) for each in columns)}")
        if columns and columns[0].role == "model-time":
            return self._sums(columns)
        if columns:
            return self._sums(base, self.reader.column(self.table, columns[0], _count))
        if not (lists := self.table.column("models")):
            raise InputError(f"the model {name} has no column among the tasks")
        own = set(map(loose, spellings))

        def is_needed(cell: str) -> bool:
            return is_nothing(cell) or any(
                loose(part) in own or meaning("EVERYTHING", part) for part in COMMAS.split(cell)
            )

        return self._sums(base, dict(enumerate(map(int, map(is_needed, self.table.texts(lists))))))

    def _shares(self) -> Iterator[tuple[list[str], Time, str]]:
        """For each model the spellings of its name, its share, and the place that gives them."""
        reader = self.reader
        given = [(name, cell, f"--model {name}") for name, cell in (reader.options.models or {}).items()]
        for name, cell, place in [
            *given,
            *((value.of, value.cell, value.place) for value in self.mapping.valued("share")),
        ]:
            share = None
            with reader.findings.at(place):
                share = _share(Numbers([cell], decimal=reader.options.decimal), cell, name)
            if share is not None:
                yield [name], share, place
        for table in self.mapping.of_kind("models"):
            column, names = table.having("share")[0], names_in([table])
            read = reader.column(table, column, partial(_share, reader.numbers(table, column)), skips_none)
            yield from ((names[at], share, table.cell_place(at, table.having("name")[0])) for at, share in read.items())


def _share(numbers: Numbers, cell: Any, name: str) -> Time:
    return plain_number(numbers.ratio(cell, f"the share of model {name}"))


def _count(cell: Any, task: str) -> Number:
    mark = answer(text(cell))
    return Numbers([cell]).number(cell, f"the count of task {task}") if mark is None else int(mark)
