"""The kinds of restriction, a file each. Tasks are named by id, and mated-stations count from 1."""

from typing import get_args

from talbp.model.places import SIDE_WORDS, SIDES, Place, Side, parse_places
from talbp.model.restrictions.capacity import Capacity
from talbp.model.restrictions.closed import Closed
from talbp.model.restrictions.distance import Distance
from talbp.model.restrictions.pairs import Apart, Pair, SameStation, Synchronous
from talbp.model.restrictions.positional import Fixed, Forbidden
from talbp.model.restrictions.rule import CoreRule, Use
from talbp.model.restrictions.tool import Tool
from talbp.model.restrictions.tools_per_station import ToolsPerStation

Restriction = (
    Fixed | SameStation | Apart | Synchronous | Closed | Distance | Forbidden | Capacity | Tool | ToolsPerStation
)
KINDS: tuple[type[Restriction], ...] = get_args(Restriction)

__all__ = [
    "KINDS",
    "SIDES",
    "SIDE_WORDS",
    "Apart",
    "Capacity",
    "Closed",
    "CoreRule",
    "Distance",
    "Fixed",
    "Forbidden",
    "Pair",
    "Place",
    "Restriction",
    "SameStation",
    "Side",
    "Synchronous",
    "Tool",
    "ToolsPerStation",
    "Use",
    "parse_places",
]
