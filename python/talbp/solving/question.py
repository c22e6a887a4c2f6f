"""What is asked of a line: the limits that a balance must keep, from which follows what is minimised."""

from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from talbp.errors import InputError
from talbp.model.line import Line
from talbp.model.validate import cycle_limit, operator_count, station_count
from talbp.solving.setting import Remarks, own_takt
from talbp.units import Time

Measure = Literal["cycle_time", "stations", "operators"]
Duration = TypeVar("Duration", bound=Time, covariant=True)


@dataclass(frozen=True, kw_only=True)
class Question(Generic[Duration]):
    """The most that a balance may have of each. The user gives a `Question[Time]`, and a method gets whole numbers."""

    stations: int | None = None
    cycle_time: Duration | None = None
    operators: int | None = None

    @property
    def measures(self) -> tuple[Measure, ...]:
        """What is minimised, the most important first."""
        if self.cycle_time is None:
            return ("cycle_time",)
        return ("stations", "operators") if self.stations is None else ("operators",)

    @property
    def objective(self) -> Measure:
        return self.measures[0]

    @property
    def limits(self) -> dict[Measure, int | Duration]:
        given: dict[Measure, int | Duration | None] = {
            "cycle_time": self.cycle_time,
            "stations": self.stations,
            "operators": self.operators,
        }
        return {measure: most for measure, most in given.items() if most is not None}


def question_for(
    line: Line, stations: int | None, cycle_time: Time | None, operators: int | None, remarks: Remarks
) -> Question[Time]:
    """The arguments win over the line, whose stations win over its cycle time."""
    if stations is None and cycle_time is None:
        stations = line.stations
        if stations is None and operators is None:
            cycle_time = own_takt(line, remarks)
    if stations is None and cycle_time is None and operators is None:
        raise InputError(
            "the line gives neither stations nor a cycle time: give --stations N for the shortest cycle time, "
            "or --cycle-time C for the fewest stations (in Python, stations= or cycle_time=)"
        )
    return checked_question(stations, cycle_time, operators)


def checked_question(stations: int | None, cycle_time: Time | None, operators: int | None) -> Question[Time]:
    return Question(
        stations=None if stations is None else station_count(stations),
        cycle_time=None if cycle_time is None else cycle_limit(cycle_time),
        operators=None if operators is None else operator_count(operators),
    )
