"""No meaning rests on colour alone: positions differ in place, waits are hatched, and marked tasks carry a sign."""

from typing import NamedTuple

INK, MUTED, RULE, EDGE, WHITE = "#1c2733", "#5b6875", "#d5dbe1", "#8b97a3", "#ffffff"
WORK, IDLE, SHADE, QUIET = "#1f5fa8", "#e8ecf0", "#eef1f5", "#dfe4ea"
WAIT, HATCH, SETUP = "#fdecc0", "#d98e04", "#7d8894"
CHANGEOVERS = ["#46525e", "#b08d57", "#c77fb4"]
BROKEN, GOOD, TAKT, WORST = "#b93a0e", "#17663f", "#d11f2f", "#a0208a"
MOVED, MOVED_TINT, NEW = "#6b3fa0", "#f1e9fb", "#a9dcb4"


class Pair(NamedTuple):
    tint: str
    full: str


SIDES = {"L": Pair("#cfe0f5", WORK), "R": Pair("#c9e9e8", "#0f7f83"), "E": Pair(WHITE, MUTED)}
OTHER_POSITIONS = Pair("#e3eabf", "#5f6f1d")


def of_position(position: str) -> Pair:
    return SIDES.get(position, OTHER_POSITIONS)
