"""What a column holds, going by its header."""

import re
from functools import lru_cache

from talbp.formats.words.meanings import UNKNOWN, concepts, meaning, mentions, plant_concepts

PARTNERS = ("same", "apart", "synchronous")
LINKS = ("predecessors", "successors", *PARTNERS)
PLACES = ("fixed", "forbidden")
DISTANCES = ("min-after", "max-after", "min-before", "max-before", "min-from", "max-from")
SETTINGS = ("stations", "cycle_time", "sides", "closed")
# Columns that may hold the ids, the likeliest first: `Task ID`, `Code`, `Task`, `No.`
KEYS = ("id", "code", "label", "number")
UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600}

# The roles that a user can give to a column.
NAMED = {role: role for role in ("id", "name", "time", "side", "predecessors", "successors", "station", "start")}
NAMED |= {"fixed": "fixed", "same": "same", "apart": "apart", "synchronous": "synchronous"}
NAMED |= {
    "side-used": "side_used",
    "ignore": "ignore",
    "quantity": "quantity",
    "qty": "quantity",
    "frequency": "quantity",
}
NAMED |= {role: role for role in ("forbidden", *DISTANCES, "tool", "sequence", "locked", "move-cost")}
# A column under such a header is never read, whatever follows.
NOTE = "Note: "

_NAMES_A_UNIT = re.compile(r"(?i)time[ _]?unit|unit.* (of|de) |zeiteinheit|[单単]位|단위")  # Unlike `Unit time`.
_IN_STATION = re.compile(r"(?i)(step|pos\w*|no|nr|number)\.? (in|within) \w+$")  # As in `Step in station`.
_PLURAL = re.compile(r"(?<=\w)\(s\)")
_ASIDE = re.compile(r"[(\[（【][^()\[\]（）【】]*[)\]）】]")


def without_asides(header: str) -> str:
    return _ASIDE.sub(" ", header[:200])


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    """A role that ends in `?` holds only if no better column does, or if the cells bear it out."""
    main = without_asides(header)
    if header.startswith(NOTE):
        return None
    if setting := meaning("SETTING_COLUMNS", main):
        return setting
    if plant := _plant_role(main, header):
        return None if plant == "other" else plant
    found = set(concepts(main)) or set(concepts(header))
    if "measure" in found:
        found = found - {"measure"} | {"overall" if "time" in found and not _NAMES_A_UNIT.search(main) else "other"}
    if "station" in found and not found & {"same", "apart", "time"} and mentions("STATION_LIMITS", main):
        return "rule?"
    role = _link_role(found) or _value_role(found) or _key_role(found)
    if role == "station" and ("fixed" in concepts(header) or mentions("RULE_WORDS", header)):
        return "fixed"
    if role == "station" and UNKNOWN in found and main != header:
        return None  # As in `Station space (m)`.
    if role is None and mentions("RULE_WORDS", header):
        return "rule?"
    if role in (None, "label") and (aside := _value_role(set(concepts(header)) - {UNKNOWN})) in ("time?", "side"):
        return role if role and aside == "side" else aside.rstrip("?") + "?"
    return None if role == "other" else role


def _plant_role(main: str, header: str) -> str | None:
    found = plant_concepts(main)
    if distance := _distance_role(found) or _distance_role(plant_concepts(header)):
        return distance
    if "forbidden" in found and found <= {"forbidden", "station", "place", "number", "task", "from"}:
        return "forbidden"
    if found - {"task"} == {"same", "operator"}:
        return "same"
    if {"move", "cost"} <= found:
        return "move-cost"
    if found - {"station", "place", "task", "used"} in ({"locked"}, {"movable"}):
        return "movable" if "movable" in found else "fixed" if "station" in found else "locked"
    if "sequence" in found and found <= {"sequence", "station", "task", "used", "operator", "number", "max"}:
        # Alone, `Sequence` may also head the ids.
        return None if set(concepts(main)) <= {"number", "task"} else "sequence"
    if (
        found & {"place", "task", "number"}
        and found - {"place", "task", "number", "max"} == {"station"}
        and _IN_STATION.search(main)
    ):
        return "sequence"
    if found & {"shift", "break"} and "time" in found and UNKNOWN not in found:
        return "other"
    is_station = {"tool", "station"} <= found and concepts(main)[-1] == "station"
    if (
        "tool" in found
        and not is_station
        and found <= {"tool", "model", "name", "id", "number", "fixed", "used", "station", UNKNOWN}
    ):
        return None if unit_of(_PLURAL.sub("", header)) or _link_role(set(concepts(main))) == "rule?" else "tool"
    return None


def _distance_role(found: set[str]) -> str | None:
    if len(bounds := found & {"min", "max"}) != 1:
        return None
    way = "after" if found & {"after", "predecessors"} else "before" if found & {"before", "successors"} else "from"
    counts_stations = "station" in found and (way != "from" or "from" in found)
    return f"{bounds.pop()}-{way}" if counts_stations or ("distance" in found and UNKNOWN not in found) else None


def _link_role(found: set[str]) -> str | None:
    if found & {"predecessors", "successors"}:
        if found & {"other", "time", "station", "side", "overall"}:
            return "other"
        if {"predecessors", "successors"} <= found:
            return "pairs"
        return "successors" if "successors" in found else "predecessors"
    if "synchronous" in found:
        return "other" if "not" in found else "synchronous"
    if found & {"same", "apart"}:
        # `Same side as` and `Same tool` are not zoning, and `Not apart` is anyone's guess.
        if found & {"side", "time", "other", UNKNOWN} or {"not", "apart"} <= found:
            return "rule?"
        return "apart" if found & {"apart", "not"} else "same"
    if "not" in found and found <= {"not", "filler", "task"}:
        return "apart"
    if "fixed" in found and not found & {"side", "time", "other"}:
        if "not" in found or (UNKNOWN in found and "station" in found):
            return "rule?"
        return "fixed" if found <= {"fixed", "station", "place", "filler", "number", "to", "task"} else "other"
    return None


def _value_role(found: set[str]) -> str | None:
    if "other" in found:
        return "other"
    if "side" in found and "time" not in found:
        return "side?" if UNKNOWN in found else "side_used" if found & {"used", "station"} else "side"
    if "station" in found:
        return "other" if found & {"time", "overall", "name", *UNIT_SECONDS} else "station"
    if found & {"start", "end"}:
        return "other" if UNKNOWN in found else "start" if "start" in found else "end"
    if "time" in found:
        return "time?" if "overall" in found else "time"
    if "place" in found:
        return "side?"
    if found & {"unit", *UNIT_SECONDS} and not found & {UNKNOWN, "name", "id", "number"}:
        return "time?"
    return None


def _key_role(found: set[str]) -> str | None:
    if (ends := found & {"from", "to"}) and UNKNOWN not in found:
        return "pairs" if len(ends) == 2 else ends.pop()
    if "name" in found and ("task" in found or UNKNOWN not in found):
        return "name"
    if found & {"id", "number"} and UNKNOWN not in found:
        return "id" if "task" in found else "code" if "id" in found else "number"
    if "task" in found:
        return "label?" if UNKNOWN in found else "label"
    return None


def unit_of(text: str) -> int | None:
    """The seconds in the one unit of time that a text names."""
    units = {UNIT_SECONDS[concept] for concept in concepts(text) if concept in UNIT_SECONDS}
    return units.pop() if len(units) == 1 else None


def unit_name(seconds: int | None) -> str:
    return next((name for name, size in UNIT_SECONDS.items() if size == seconds), "")
