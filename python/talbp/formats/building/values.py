"""The values for the whole line, and the takt that follows from the shift and the demand."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from talbp.errors import InputError
from talbp.formats.building.reader import Reader, refuse_error
from talbp.formats.cells.numbers import SECONDS, Duration, fraction, plain_number, rounded
from talbp.formats.draft import Choice, Draft, shown
from talbp.formats.grids.grid import text
from talbp.formats.mapping import Value
from talbp.formats.words.lexicon import phrase
from talbp.formats.words.roles import DEMANDS, SHIFTS
from talbp.limits import MAX_COUNT, MAX_DECIMALS
from talbp.model.models import overload_limit
from talbp.model.shift import Shift
from talbp.model.validate import cycle_limit, station_count
from talbp.units import Time, whole_number

Read = TypeVar("Read")

_DAY = 86_400
_TOLERANCE = Fraction(1, 50)  # Between two demands that say the same, one of them rounded.


class Values:
    def __init__(self, reader: Reader) -> None:
        self.mapping, self.reader, self.findings = reader.mapping, reader, reader.findings
        self.shift_unit = ""

    def single(self, role: str, parse: Callable[[Value], Read], among: list[Value] | None = None) -> Read | None:
        """The value with this role. If several have it, they must agree."""
        read: dict[Value, Read] = {}
        for value in self.mapping.valued(role) if among is None else among:
            with self.reader.at(value):
                refuse_error(value.cell)
                read[value] = parse(value)
        if len(set(read.values())) > 1:
            self._ask_which(*read)
        return next(iter(read.values()), None)

    def _ask_which(self, *values: Value) -> None:
        said = " and ".join(f"{shown(value.label)} is {text(value.cell)}" for value in values[:4])
        names = [
            value.label if sum(other.label == value.label for other in values) == 1 else value.address
            for value in values
        ]
        choices = [Choice(f"leave out {name}", ("--ignore", name)) for name in names[:4]]
        self.findings.ask(values[-1].place, f"{said}, which do not agree", *choices)

    def number(self, value: Value) -> Fraction:
        return fraction(self.reader.numbers_of(value).number(value.cell, shown(value.label)))

    def whole(self, value: Value) -> int:
        return self.reader.numbers_of(value).whole(value.cell, shown(value.label))

    def time(self, value: Value) -> Time:
        return self.reader.time(
            self.reader.numbers_of(value).duration(value.cell, shown(value.label), value.unit), value.place
        )

    def fill(self, draft: Draft) -> None:
        draft.stations = self.single("stations", lambda value: station_count(self.whole(value)))
        draft.sides = self.single("sides", lambda value: whole_number(self.whole(value), "the number of sides", 1, 2))
        draft.cycle_time = self.single("cycle-time", lambda value: cycle_limit(self.time(value)))
        if (overload := self.single("overload", self._overload)) is not None:
            draft.overload, draft.settings["states_overload"] = overload, True
        if revisions := self.mapping.valued("revision"):
            draft.settings["revision"] = text(revisions[0].cell)
        oee = self._product_of_oees()
        draft.shift = self._shift(oee)
        if draft.cycle_time and oee != 1:
            draft.cycle_time = self._shortened(draft.cycle_time, draft.shift, oee)
        if draft.shift and oee != 1:
            draft.notes.append(f"the breaks include the loss to an OEE of {float(oee):.1%}".replace(".0%", "%"))

    def tools_per_station(self) -> int | None:
        what = "the number of tools per station"
        stated = self.single("tools-per-station", lambda value: whole_number(self.whole(value), what, 1, MAX_COUNT))
        return self.reader.options.tools_per_station or stated

    def _overload(self, value: Value) -> Time:
        number, given = self.number(value), text(value.cell)
        is_plain = "%" in given or ("%" in value.label and not value.grid.hides_per_cents) or not 0 < number < 1
        if not is_plain:
            raise InputError(f"an overload of {given} may be a share or per cent; write it with its sign, as in 20%")
        return overload_limit(plain_number(number))

    def _product_of_oees(self) -> Fraction:
        """Each further share that a flag calls OEE, such as that of quality, is a factor of it."""
        values = self.mapping.valued("oee")
        groups = [[value for value in values if not value.is_given], *([value] for value in values if value.is_given)]
        return math.prod(filter(None, (self.single("oee", self._oee, group) for group in groups)), start=Fraction(1))

    def _oee(self, value: Value) -> Fraction:
        """No line runs at 1% or less, so a bare number up to 1 is a share."""
        number = self.number(value)
        share = number / 100 if "%" in text(value.cell) or number > 1 else number
        if not 0 < share <= 1:
            raise InputError(f"{shown(value.label)} is {text(value.cell)}, but must be above 0 and at most 100%")
        return share

    def _shortened(self, cycle_time: Time, shift: Shift | None, oee: Fraction) -> Time:
        """A takt that is typed beside an OEE may or may not allow for it."""
        takt, stated = self.mapping.valued("cycle-time")[0], self.mapping.valued("oee")[0]
        allows_for_it = shift and shift.takt and abs(shift.takt - cycle_time) < _TOLERANCE * cycle_time
        if allows_for_it or not phrase(takt.label).has("takt"):
            return cycle_time
        if not stated.is_given:
            choices = (
                Choice("it shortens the takt", ("--value", f"{stated.label}=oee")),
                Choice("the takt allows for it", ("--ignore", stated.label)),
            )
            self.findings.ask(
                stated.place, f"{shown(takt.label)} may or may not allow for {shown(stated.label)}", *choices
            )
        return _cut(fraction(cycle_time) * oee)

    def _span(self, value: Value) -> Fraction:
        """The length of a shift or a break. Here a clock time is hours and minutes, and `2 x 15` is 30."""
        numbers, what = self.reader.numbers_of(value), shown(value.label)
        if len(ends := re.split(" ?[-–] ?", text(value.cell))) == 2 and all(":" in end for end in ends):
            start, end = (fraction(numbers.duration(end, what, "h").amount) for end in ends)
            return fraction(self.reader.time(Duration((end - start) % _DAY, "s"), value.place))
        repeated = re.fullmatch(r"([0-9]{1,2}) ?[x×*] ?(.+)", text(value.cell))
        cell = repeated[2] if repeated else value.cell
        unit = "h" if ":" in text(cell) else value.unit
        duration = numbers.duration(cell, what, unit)
        if value.role not in ("break", "stop"):
            self.shift_unit = duration.unit
        elif not duration.unit and self.shift_unit == "min":
            duration = Duration(duration.amount, "min")
        if not duration.unit and duration.amount and (self.reader.unit or self.shift_unit):
            choices = (Choice(unit, ("--value", f"{value.label}={unit}")) for unit in ("min", "h", "s"))
            self.findings.ask(value.place, f"{shown(value.label)} names no unit", *choices)
            return Fraction(0)
        return fraction(self.reader.time(duration, value.place)) * (int(repeated[1]) if repeated else 1)

    def _breaks(self) -> Fraction:
        spans: dict[Value, Fraction] = {}
        for value in self.mapping.valued("break", "stop"):
            with self.reader.at(value):
                spans[value] = self._span(value)
        if (count := self.single("break-count", self.whole)) is not None:
            breaks = [
                value for value in spans if value.role == "break" and not phrase(value.label).has("total", "stop")
            ]
            if len(breaks) == 1:
                spans[breaks[0]] *= count
            elif breaks:
                self._ask_which(*breaks, *self.mapping.valued("break-count"))
        totals = [value for value in spans if phrase(value.label).has("total")]
        parts = sum((span for value, span in spans.items() if value not in totals), Fraction(0))
        if totals and spans[totals[0]] < parts and self.mapping.valued("break") == totals[:1]:
            return spans[totals[0]] + parts  # It is too short to take in the lunch and the meetings.
        if totals and parts and spans[totals[0]] != parts:
            self._ask_which(totals[0], *(value for value in spans if value is not totals[0]))
        return spans[totals[0]] if totals else parts

    def _shift(self, oee: Fraction) -> Shift | None:
        """The time that OEE loses counts among the breaks. A demand per hour makes a shift of one working hour."""
        mapping, demands = self.mapping, self._demands()
        lengths = mapping.valued(*SHIFTS)
        if not demands and (not lengths or (not self.reader.unit and lengths[0].unit)):
            return None
        is_hourly = demands.keys() == {"hourly-demand"} or (not lengths and "hourly-demand" in demands)
        if is_hourly:
            value = mapping.valued("hourly-demand")[0]
            time = working = fraction(self.reader.time(Duration(1, "h"), value.place))
            demand: Fraction | None = demands["hourly-demand"]
        elif lengths:
            value = lengths[0]
            time, working, demand = self._working_time(demands)
        else:
            self.findings.notes.append("the demand has no shift to go with")
            return None
        if self.findings.questions or not time:
            return None
        with self.reader.at(value):
            lost = time - working * oee
            return Shift(_cut(time), rounded(lost), None if demand is None else _cut(demand))
        return None

    def _demands(self) -> dict[str, Fraction]:
        """By role. Where none is given, the volumes of the models add up to it."""
        demands = {role: found for role in DEMANDS if (found := self.single(role, self.number)) is not None}
        for table in self.mapping.of_kind("models") if not demands else ():
            column = table.having("share")[0]
            words = phrase(column.header)
            are_shares = words.has("share", "period") or "%" in "".join(table.texts(column))
            if words.has("demand", "piece") and not are_shares and self.mapping.valued(*SHIFTS):
                volumes = self.reader.amounts(table, column, "the volume of model {}").values()
                demands["daily-demand" if words.has("day") else "demand"] = sum(map(fraction, volumes), Fraction(0))
        return demands

    def _working_time(self, demands: dict[str, Fraction]) -> tuple[Fraction, Fraction, Fraction | None]:
        """The length of the shift, the time that is worked in it, and its demand."""
        shift, day = self.single("shift", self._span), self.single("day-time", self._span)
        net = self.single("net-time", self._span)
        shifts = self.single("shifts", self.number)
        time = shift or net or (day or Fraction(0)) / (shifts or 1)
        says_net = any(phrase(value.label).has("net") for value in self.mapping.valued("net-time"))
        working = net if net and (shift is not None or says_net) else time - self._breaks()
        demand = demands.get("demand")
        stated = self.mapping.valued("demand")
        if stated and shifts not in (None, 1) and not stated[0].is_given and not phrase(stated[0].label).has("shift"):
            choices = (Choice(role, ("--value", f"{stated[0].label}={role}")) for role in ("demand", "daily-demand"))
            self.findings.ask(stated[0].place, f"{shown(stated[0].label)} may be for a shift or for a day", *choices)
        if (daily := demands.get("daily-demand")) is not None and demand is None:
            by_shift = [value for value in self.mapping.valued("shift", "net-time") if phrase(value.label).has("shift")]
            if shifts is None and by_shift and day and shift:
                shifts = day / shift
            elif shifts is None and by_shift and (per_day := self.mapping.valued("daily-demand")):
                one = Choice("there is one shift", ("--value", f"{per_day[0].label}=demand"))
                self.findings.ask(
                    per_day[0].place, "the demand is for a day; add 'Shifts per day' if there are several", one
                )
            demand = daily / (shifts or 1)
        if demand and time and "hourly-demand" in demands and self.reader.unit in SECONDS:
            hours = (span * SECONDS[self.reader.unit] / SECONDS["h"] for span in (time, working))
            if all(abs(count * demands["hourly-demand"] - demand) > _TOLERANCE * demand for count in hours):
                self._ask_which(*self.mapping.valued(*DEMANDS))
        return time, working, demand


def _cut(number: Fraction) -> Time:
    return plain_number(Fraction(int(number * 10**MAX_DECIMALS), 10**MAX_DECIMALS))
