"""A broken rule."""

from collections.abc import Iterable
from typing import Self

from talbp.model.balance import Assignment, Placement
from talbp.model.places import Workplace

Row = Assignment | Placement


class Breach(str):
    """A sentence, with the `tasks` and the stations (`places`) that are to blame, for a report to mark."""

    tasks: tuple[str, ...]
    places: tuple[Workplace, ...]

    def __new__(cls, sentence: str, tasks: Iterable[str] = (), places: Iterable[Workplace] = ()) -> Self:
        breach = super().__new__(cls, sentence)
        breach.tasks = tuple(dict.fromkeys(tasks))
        breach.places = tuple(dict.fromkeys(places))
        return breach


def blame(sentence: str, *rows: Row) -> Breach:
    return Breach(sentence, [row.task for row in rows], [(row.station, row.side) for row in rows])


def place_of(row: Row) -> str:
    return f"{row.station}{row.side}"
