"""The shift, its breaks and the demand, in the unit of the task times."""

from collections import defaultdict
from fractions import Fraction

from talbp.errors import InputError, some
from talbp.formats.columns.times import Times, amount
from talbp.formats.draft import Draft, Findings
from talbp.formats.plant.entries import Entry
from talbp.formats.sheets.sheet import text
from talbp.formats.words.clocks import clock
from talbp.formats.words.meanings import fold, plant_concepts, tokens
from talbp.formats.words.plant_vocabulary import STUDY_UNITS
from talbp.formats.words.roles import unit_of
from talbp.model.shift import Shift

SETTINGS = ("shift", "available", "breaks", "break_count", "shifts", "demand", "output")
_SINGLE = ("shift", "available", "break_count", "shifts", "demand")
_MINUTE = 60
_HOUR = 3600


def read_shift(entries: list[Entry], decimal: str | None, draft: Draft) -> None:
    """A shift is of use without a demand, since `--demand` gives one."""
    given: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        given[entry.setting].append(entry)
    if not (times := given["available"] + given["shift"]):
        draft.notes += [f"ignored {entry.place}, since no shift time is given" for entry in entries]
        return
    given["demand"] = given["demand"] or given["output"]
    is_net = bool(given["available"]) and (bool(given["shift"]) or "net" in plant_concepts(times[0].label))
    breaks = [] if is_net else given["breaks"]
    if twice := [e for kind in _SINGLE if len(_values(given[kind])) > 1 for e in given[kind]]:
        demands = [entry for entry in given["demand"] if "shift" in plant_concepts(entry.label)]
        if len(demands) != 1 or len(twice) > len(given["demand"]):
            draft.doubts.append(f"no takt was worked out, since the values at {some(e.place for e in twice)} differ")
            return
        given["demand"] = demands
    reader = _Reader(times[0], decimal, draft)
    time = reader.duration(times[0])
    pause = sum(map(reader.duration, breaks)) * reader.count(given["break_count"])
    demand = next(iter(given["demand"]), None)
    shifts = reader.shifts(demand, given["shifts"])
    if not reader.is_faulty:
        with draft.at(times[0].place):
            volume = reader.count([demand]) if demand and shifts else None
            draft.shift = Shift(time * (shifts or 1), pause * (shifts or 1), volume)  # type: ignore[arg-type]
            draft.notes.append(f"shift and demand from {times[0].place} on")


def _values(entries: list[Entry]) -> set[str]:
    return {text(entry.cell) for entry in entries}


def _seconds_in(words: str) -> Fraction | None:
    study = [Fraction(STUDY_UNITS[word]) for word in tokens(words) if word in STUDY_UNITS]
    return Fraction(unit) if (unit := unit_of(words)) else next(iter(study), None)


class _Reader:
    def __init__(self, shift: Entry, decimal: str | None, draft: Draft) -> None:
        self.shift = shift
        self.decimal = decimal
        self.draft = draft
        self.is_faulty = False
        self.task_unit = _seconds_in(draft.unit)
        self.shift_unit: Fraction | None = None

    def duration(self, entry: Entry) -> Fraction:
        what = f"the {entry.label.strip().lower()}"
        try:
            value, unit = self._value_and_unit(entry, what)
        except InputError as error:
            self.draft.fault(entry.place, str(error))
            self.is_faulty = True
            return Fraction(0)
        if entry is self.shift:
            self.shift_unit = unit
        if unit and not self.task_unit:
            self.draft.doubts.append("the task times name no unit, and were taken for seconds in working out the takt")
        return value * unit / (self.task_unit or 1) if unit else value

    def _value_and_unit(self, entry: Entry, what: str) -> tuple[Fraction, Fraction | None]:
        """With no unit anywhere, the value is in that of the tasks."""
        if found := clock(text(entry.cell) if isinstance(entry.cell, str) else entry.cell):
            seconds, has_hours = found
            is_hours_and_minutes = not has_hours and ":" in text(entry.cell) and "mss" not in fold(entry.label)
            return seconds, Fraction(_MINUTE if is_hours_and_minutes else 1)
        number, own = Times([entry.cell], "", "", self.decimal, Findings()).number(entry.cell, lambda: what)
        value = amount(number, what, None)
        if unit := (Fraction(own) if own else _seconds_in(entry.label)):
            return value, unit
        if entry is not self.shift:
            return value, Fraction(_MINUTE) if self.shift_unit == _HOUR and value > 2 else self.shift_unit
        if not self.task_unit:
            return value, None
        unit = Fraction(_HOUR if value <= 24 else _MINUTE if value <= 24 * 60 else 1)
        self.draft.notes.append(f"{what} is taken for {float(value * unit / _HOUR):g} hours")
        return value, unit

    def count(self, entries: list[Entry]) -> Fraction:
        for entry in entries[:1]:
            with self.draft.at(entry.place):
                cell = (
                    entry.cell.split(" ")[0] if isinstance(entry.cell, str) and entry.cell[-1].isalpha() else entry.cell
                )
                if value := amount(cell, f"the {entry.label.strip().lower()}", self.decimal):
                    return value
                raise InputError(f"the {entry.label.strip().lower()} must be above zero")
        return Fraction(1)

    def shifts(self, demand: Entry | None, shifts: list[Entry]) -> Fraction | None:
        """How many shifts the demand is for, or `None` if that is not known."""
        words = plant_concepts(f"{demand.label} {demand.cell}") if demand else set()
        if demand is None or "shift" in words or ("day" in plant_concepts(self.shift.label) and "period" not in words):
            return Fraction(1)
        if words & {"period", "hours"}:
            self.draft.doubts.append(f"the demand at {demand.place} was left out; give it for a shift or for a day")
            return None
        if "day" in words and not shifts:
            self.draft.doubts.append("a day was taken to have one shift; the label 'Shifts per day' says otherwise")
        if "day" not in words and self.count(shifts) > 1:
            self.draft.doubts.append(f"the demand at {demand.place} was taken to be that of one shift, not of a day")
        return self.count(shifts) if "day" in words else Fraction(1)
