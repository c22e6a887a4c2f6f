"""What is asked of a line: the limits that a balance must keep, from which follows what is minimised."""

from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from talbp.errors import InputError, in_words
from talbp.limits import MAX_COPIES
from talbp.model.line import Line
from talbp.model.validate import cycle_limit, operator_count, station_count
from talbp.solving.setting import Remarks, own_takt
from talbp.units import Time, whole_number

Measure = Literal["cycle_time", "stations", "operators"]
Duration = TypeVar("Duration", bound=Time, covariant=True)


@dataclass(frozen=True, kw_only=True)
class Question(Generic[Duration]):
    """The most that a balance may have of each. The user gives a `Question[Time]`, and a method gets whole numbers."""

    stations: int | None = None
    cycle_time: Duration | None = None
    operators: int | None = None
    max_copies: int | None = None
    """With a cycle time, the search may give each station up to so many copies. It is `None` instead of 1."""

    @property
    def measures(self) -> tuple[Measure, ...]:
        """What is minimised, the most important first."""
        if self.cycle_time is None:
            return ("cycle_time",)
        if self.max_copies is not None:
            return ("operators", "stations")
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


def question_for(line: Line, asked: Question[Time], remarks: Remarks) -> Question[Time]:
    """The arguments win over the line, whose stations win over its takt unless copies are to be chosen."""
    stations, cycle_time = asked.stations, asked.cycle_time
    if asked.max_copies is not None:
        if line.workers:
            raise InputError("a line with named workers can have no copies (--max-copies)", place="max_copies")
        if cycle_time is None and (cycle_time := own_takt(line, remarks)) is None:
            cause = "--max-copies needs a takt, and the line gives none: add --cycle-time C (in Python, cycle_time=)"
            raise InputError(cause, place="max_copies")
    elif stations is None and cycle_time is None:
        stations = line.stations
        if stations is None and asked.operators is None:
            cycle_time = own_takt(line, remarks)
    if stations is None and cycle_time is None and asked.operators is None:
        raise InputError(
            "the line gives neither stations nor a cycle time: give --stations N for the shortest cycle time, "
            "or --cycle-time C for the fewest stations (in Python, stations= or cycle_time=)"
        )
    return checked_question(stations, cycle_time, asked.operators, asked.max_copies)


def checked_question(
    stations: int | None, cycle_time: Time | None, operators: int | None, max_copies: int | None = None
) -> Question[Time]:
    copies = 1 if max_copies is None else whole_number(max_copies, "the number of copies", 1, MAX_COPIES)
    return Question(
        stations=None if stations is None else station_count(stations),
        cycle_time=None if cycle_time is None else cycle_limit(cycle_time),
        operators=None if operators is None else operator_count(operators),
        max_copies=copies if copies > 1 else None,
    )


def refuse_features(who: str, line: Line, max_copies: int | None = None) -> None:
    """For all that knows only fixed times on one or two sides, and so would ignore a feature of the line."""
    features = dict.fromkeys([*line.features, *(["copies"] if max_copies else [])])
    if features:
        listed = in_words(list(features), len(features))
        raise InputError(f"{who} cannot take {listed}; the method auto can", place="method")
