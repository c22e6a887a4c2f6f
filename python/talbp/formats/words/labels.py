"""What a label says of the value beside it, and which column or model a name means."""

import re

from talbp.formats.words.meanings import UNKNOWN, concepts, fold, meaning, mentions, plant_concepts, tokens
from talbp.formats.words.roles import UNIT_SECONDS, unit_of, without_asides

_TIME = {"time", "min", *UNIT_SECONDS}
_EACH_STATION = {"side", "station", "operator"}
_OF_A_LIMIT = {"max", "per", "fixed", "count", "filler", *_EACH_STATION}


def setting_of(label: str) -> str:
    """The value for the whole line that a label names, or the empty text. `limit` is that of some column."""
    main = without_asides(label)
    if setting := meaning("SETTING_COLUMNS", main) or meaning("SETTING_LABELS", main):
        return setting
    found = plant_concepts(main)
    each_station = bool(found & _EACH_STATION) and ("per" in found or "/" in main)
    if "overload" in found:
        return "overload"
    if "tool" in found and each_station and found <= {"tool", "model", "apart", *_OF_A_LIMIT}:
        return "tools_per_station"
    counted = found - {"per", "shift", "day", "fixed"}
    if (
        "per" in found
        and found & {"shift", "day"}
        and {UNKNOWN, "count", "model"} >= counted > set()
        and not unit_of(label)
    ):
        return "output"  # As in `Cabs per shift`: the demand, unless another label names that.
    if shift := _shift_setting(found - {"per", "overall", "used", "task"}):
        # Without a unit, `Shift` says which shift is meant.
        return "" if found == {"shift"} and not unit_of(label) else shift
    is_limit = "max" in found or each_station or bool(found & {"fixed", "count"} and mentions("ALLOWED", main))
    return "limit" if is_limit and (_subject(label) or len(found) > 1) and not found & {"summary", "min"} else ""


def _shift_setting(found: set[str]) -> str:
    periods = {"shift", "day", "period", "hours"}
    if "demand" in found and len(found - {"demand", "count", "fixed", "from", *periods}) <= (UNKNOWN in found):
        return "demand"  # One word may be unknown, as in `Customer demand`.
    if found - {"day", "count", "number"} == {"shifts"} or found in ({"shift", "count"}, {"shift", "number"}):
        return "shifts"
    if "break" in found and found <= {"break", "count", "number", UNKNOWN, *periods, *_TIME}:
        return "break_count" if found & {"count", "number"} else "breaks"
    if found <= {"working time", "count", "net", *periods, *_TIME}:
        is_time = bool(found & {"working time", *_TIME})
        if is_time and found & {"count", "net"}:
            return "available"
        if found == {"shift"} or "working time" in found or (is_time and found & {"shift", "day"}):
            return "shift"
    return ""


def likeness(label: str, header: str) -> int:
    """How surely a limit's label, such as `Max ergo score`, means a column: from 3 down to 0 for not at all."""
    if tokens(label) == ["max", *tokens(header), "per", "station"]:
        return 3
    own = _subject(header) or tokens(header)
    named = _subject(label)
    if not own or not named:
        return 0
    if "".join(own) == "".join(named):
        return 2
    fewer, more = sorted((own, named), key=lambda words: (len(words), len("".join(words))))
    return int(all(any(_are_alike(word, other) for other in more) for word in fewer))


def _subject(label: str) -> list[str]:
    words = tokens(without_asides(label))
    return [word for word in words if not set(concepts(word, "PLANT_CONCEPTS")) <= _OF_A_LIMIT]


def _are_alike(word: str, other: str) -> bool:
    """As `ergo` and `ergonomic`, or `gewicht` and `höchstgewicht`."""
    short, long = sorted((word, other), key=len)
    return short == long or (len(short.encode()) > 3 and short in long)


def rest_of(header: str, name: str) -> str | None:
    """A header without a model's name, or `None` if that is not in it. The `s` of `(s)` is no model."""
    whole = tokens(name)
    bare = [word for word in whole if plant_concepts(word) != {"model"}]
    plain = re.sub(r"(?i)[(\[]\s*(s|h|min)\s*[)\]]", " ", header)
    words = tokens(plain)
    for wanted in filter(None, (whole, bare)):
        for at in range(len(words) - len(wanted), -1, -1):
            if words[at : at + len(wanted)] == wanted:
                return " ".join(words[:at] + words[at + len(wanted) :])
    if len(fold(name).encode()) > 3 and fold(name) in fold(plain):
        rest = fold(plain).replace(fold(name), " ", 1)
        return rest if UNKNOWN not in concepts(rest) else None
    return None


def model_name(header: str, others: list[str]) -> str:
    """What tells a column of times from the others: `Sleeper` in `Time Sleeper (s)`."""
    parts = re.split(r"([\s_:()\[\],]+)", header)
    shared = set.intersection(*(set(re.split(r"[\s_:()\[\],]+", other)) for other in [header, *others]))

    def is_frame(part: str) -> bool:
        about_time = set(concepts(part)) <= {"time", "unit", "filler", *UNIT_SECONDS} and part in shared
        return about_time or part == "-" or not fold(part)

    while parts and is_frame(parts[0]):
        del parts[0]
    while parts and is_frame(parts[-1]):
        del parts[-1]
    return "".join(parts) or header
