"""What headers, labels and titles mean. Cells have no say here."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from talbp.formats.options import DISTANCES
from talbp.formats.words.lexicon import ASIDE, DIGIT, UNKNOWN, Patterns, lexicon, meaning, phrase, tokens

NOTE = "Note: "
"""Stands before the header of a column that only travels along."""

_OF_TASK = "task? operation?"
_OTHERS = f"{_OF_TASK} id? number? digit? arcs? rule? needed?"
_TIME = f"{_OF_TASK} per? piece? labor? needed? operator? target?"
_DISTANCE = f"{_OF_TASK} station? distance? count?"

# A role that ends in `?` holds only if the cells bear it out, or if no other column has the role.
COLUMNS = Patterns(
    {
        "id": f"id {_OF_TASK} number? | task number operation? | operation number",
        "number": "number | outline number? id?",
        "label": "task operation? | operation",
        "name": f"name {_OF_TASK}",
        "operation": "group task operation? name? id? number? | group operation name? id? number?",
        "standard-time": f"standard time {_TIME} cycle? | smv {_TIME} standard? time?",
        "time": f"time {_TIME}",
        "time?": f"""time {_TIME} observed? average? cycle? total? net? | labor {_OF_TASK} | symbol
            | smv total {_OF_TASK}""",
        "reading": "reading digit time? number? | observed digit time? | cycle digit time?",
        "deviation": f"deviation standard? time? {_OF_TASK}",
        "unit": "piece",
        "side": f"side {_OF_TASK} fixed? needed? station? position? id? direction?",
        "side?": f"direction {_OF_TASK} | position {_OF_TASK} fixed? | location {_OF_TASK} | type",
        "side-used": "side used | position used",
        "predecessors": f"predecessors {_OTHERS} precedence? | precedence {_OTHERS}",
        "successors": f"successors {_OTHERS}",
        "order?": f"before {_OTHERS} | after {_OTHERS}",
        "from": f"from {_OTHERS}",
        "to": f"to {_OTHERS} | target {_OF_TASK}",
        "fixed": """fixed station position? rule? to? task? | fixed rule | needed station | locked station to?
            | fixed to | fixed position""",
        "forbidden": "forbidden station? position? | not station",
        "same": f"same station? operator? {_OTHERS}",
        "apart": f"apart from? station? {_OTHERS} | not same? station? {_OTHERS} | forbidden same station?",
        "synchronous": f"synchronous to? {_OTHERS}",
        **{role: f"{role.replace('-', ' ')} {_DISTANCE}" for role in DISTANCES},
        "min-to": f"min distance to? {_DISTANCE}",
        "max-to": f"max distance to? {_DISTANCE}",
        "tool": "tool needed? name? type? id? used? station? digit?",
        "crew": f"""crew size? needed? count? per? {_OF_TASK} | operators needed? count? number? per? {_OF_TASK}
            | operator count needed? | operator needed""",
        "zone": f"zone {_OF_TASK} model? position? id? name? piece? location? | location model | location piece",
        "option": "option id? name? needed?",
        "station": "station used? number? id? | station used name",
        "station-name": "station name",
        "operator": "operator used? name? id? number?",
        "sequence": "sequence used? station? number? task? operation? operator? | task station",
        "start": "start time? used?",
        "helper": "helper",
        "copies": "copies count? station?",
        "locked": f"locked {_OF_TASK}",
        "movable": "movable",
        "move-cost": "move cost to?",
    }
)
TIMES = ("standard-time", "time", "time?")
TIME_SOURCES = ("time", "model-time", "station-time", "reading")
KEYS = ("id", "number", "label", "name")
PAIRS = ("same", "apart", "synchronous")
LINKS = ("predecessors", "successors", *PAIRS)

_PER_SHIFT = "per? shift? target?"
_DEMAND = "demand? piece? task? model? per? target? needed? count?"
VALUES = Patterns(
    {
        "stations": "station count total? | station max count?",
        "sides": "side count",
        "closed": "closed station? side? position?",
        "cycle-time": "takt time? cycle? target? max? needed? | cycle time max | cycle time target | cycle time needed",
        "cycle-time?": "cycle time",
        "shift": f"""shift time working? total? available? {_PER_SHIFT} | shift length
            | working total? time? {_PER_SHIFT}""",
        "shift-start": "shift start time?",
        "shift-end": "shift end time?",
        "net-time": f"""available time? working? net? demand? total? {_PER_SHIFT}
            | net time working? demand? {_PER_SHIFT} | net working {_PER_SHIFT}""",
        "day-time": "working day per? available? net? | available time day per? net? demand?",
        "break-count": f"break count {_PER_SHIFT}",
        "break": f"break time? length? digit? stop? total? piece? {_PER_SHIFT}",
        "stop": f"stop time? length? digit? start? end? day? {_PER_SHIFT}",
        "shifts": "shifts count? per? day?",
        "hourly-demand": f"hourly {_DEMAND} share? net? efficiency?",
        "daily-demand": f"""day demand {_DEMAND} | day piece {_DEMAND} | day target {_DEMAND}
            | day task per | day share""",
        "demand": f"demand shift? {_DEMAND} | shift piece {_DEMAND} | shift target {_DEMAND}",
        "oee": "oee target? share? factor? tool? | efficiency target share?",
        "overload": "overload max? share? fixed?",
        "tools-per-station": "tool per station max? count? apart? | tool per operator max? count? apart?",
        "tool-change": "tool move time? per? to? | tool setup time? per?",
        "unit": "time piece",
        "revision": "revision number? level?",
        "remark": """total time? smv? task? operation? count? tool? standard? labor? operators? | smv tool? labor?
            | operators count? total? needed? used? | crew size? | helper count? | tool count
            | derived * time? min? station? count? operators? efficiency? | station used
            | per operator target? piece? demand? hourly? day? | model number? id?""",
        "efficiency": "efficiency share?",
    }
)

_BESIDE_A_STOP = frozenset({"break", "stop", "time", "shift", "start", "end", "group", DIGIT, UNKNOWN})
DEMANDS = ("demand", "daily-demand", "hourly-demand")
SHIFTS = ("shift", "net-time", "day-time")

_STOCK = "count? available? installed? piece? total? tool? max? number?"


class ListKind(NamedTuple):
    """A list has a column `name` and one of the columns that it `needs`. `title` is the concept of what it lists."""

    title: str
    columns: Patterns
    needs: tuple[str, ...]


_SHARE = f"""share model? option? total? {_DEMAND} shift? day? | demand {_DEMAND} shift? day? period?
    | piece per? shift? day? | part | count"""
LISTS = {
    "orders": ListKind("", Patterns({"name": "sequence id? number?", "model": "model | option"}), ("model",)),
    "options": ListKind("option", Patterns({"name": "option id? name?", "share": _SHARE}), ("share",)),
    "models": ListKind("model", Patterns({"name": "model id? name? type?", "share": _SHARE}), ("share",)),
    "tools": ListKind(
        "tool",
        Patterns(
            {
                "name": "tool name? type? id?",
                "at": """station installed? location? fixed? available? number? | location installed? fixed?
                    | position installed? | fixed""",
                "count": f"count {_STOCK} | available {_STOCK} | piece | number | installed | copies | max",
                "shared": "shared * station? side? position? used?",
                "tasks": "task id? needed? | operation id?",
            }
        ),
        ("count", "at"),
    ),
    "workers": ListKind(
        "operator",
        Patterns(
            {
                "name": "operator name? id? | operators name?",
                "factor": "factor time? | time frequency",
                "efficiency": "efficiency share? factor? rating? operator? | rating share?",
                "at": "station fixed? locked? to? position? | fixed to? position? | locked to? | location",
                "cannot": "not task? operation? | forbidden task? operation?",
                "present": "available",
            }
        ),
        ("factor", "efficiency", "cannot"),
    ),
    "stations": ListKind(
        "station",
        Patterns(
            {
                "name": "station id? number?",
                "station-name": "station name",
                "positions": "position task? available? operator? | side available?",
                "copies": "copies count? station?",
                "closed": "closed side? position?",
                "sequence": "sequence number?",
            }
        ),
        ("name",),
    ),
    "breaks": ListKind(
        "break",
        Patterns(
            {
                "name": "break stop? name? type? | stop name?",
                "time": "time | length",
                "start": "start time? | from",
                "end": "end time? | to",
            }
        ),
        ("time", "end"),
    ),
    "limits": ListKind("limit", Patterns({"max": "max per? station? operator? side?"}), ("max",)),
}

TITLES = Patterns(
    {
        "apart": "apart * task? rule? station? matrix?",
        "same": "same * task? rule? station? operator? matrix?",
        "synchronous": "synchronous * task? operation? rule? matrix?",
        "fixed": "fixed station? position? rule? task?",
        "forbidden": "forbidden station? position? rule? task?",
        "arcs": f"""precedence * {_OTHERS} matrix? old? | arcs * task? matrix? digit? old? | matrix
            | predecessors * matrix? task? | successors * matrix? task?""",
        "backward-setups": "setup backward time? task? matrix?",
        "forward-setups": "setup forward time? task? matrix?",
        "setups": "setup * time? task? matrix? sequence? predecessors? tool? | tool move time? matrix?",
        "walks": "walk * time? zone? matrix?",
        "worker-times": "operator time task? per? matrix? | operators time task? per? matrix?",
        "skills": "skill * matrix? operator? operators? task? operation? level? per?",
    }
)

RULE_CONCEPTS = ("rule", "precedence", "predecessors", "successors", "same", "apart", "synchronous", "forbidden")
"""A title with one of these stands over something that restricts the tasks."""


def column_role(header: str) -> str:
    if header.startswith(NOTE):
        return "note"
    words = phrase(header)
    if words.unit and words.concepts <= {"task", "operation", "per", "piece", "standard"}:
        return "time" if words.has("standard") else "time?"
    role = COLUMNS.role(header)
    if role in TIMES and not COLUMNS.role_of_whole(header):
        return ""  # What stands in the brackets of `Time (per 100)` or `Time (old)` matters.
    if role == "side" and "," in ASIDE.sub("", header):
        return ""  # `L, R` is a station's list of positions.
    return role.replace("-to", "-from")


def is_task_key(header: str) -> bool:
    return column_role(header) in KEYS and phrase(header).has("task", "operation")


def is_unit(header: str) -> bool:
    return bool(phrase(header).unit) and not phrase(header).concepts


def list_roles(headers: Sequence[str], title: str = "", only: str = "") -> tuple[str, list[str]]:
    """The kind of list that has these headers, and the role of each. A title can say what a column `Name` lists."""
    of_tasks = [column_role(header) for header in headers]
    for kind in [only] if only else LISTS:
        concept, patterns, needs = LISTS[kind]
        roles = ["time" if kind == "breaks" and is_unit(header) else patterns.role(header) for header in headers]
        if "name" not in roles and "station-name" in roles:
            roles[roles.index("station-name")] = "name"
        is_titled = bool(only) or phrase(title).has(concept, f"{concept}s")
        if "name" not in roles and "" in roles and (is_titled or (kind == "limits" and len(headers) <= 3)):
            named = (at for at, role in enumerate(of_tasks) if role == "name" and not roles[at])
            roles[next(named, roles.index(""))] = "name"
        if only:
            return kind, roles
        if "name" not in roles or not set(needs) & set(roles):
            continue
        # A list of tools may name their tasks, after the tools.
        before = headers if kind in ("stations", "orders") else headers[: roles.index("name") + 1]
        times = () if kind == "breaks" else TIMES[:-1] if is_titled else TIMES
        is_about_tasks = any(map(is_task_key, before)) or bool({"predecessors", "successors", *times} & set(of_tasks))
        is_mix = kind == "orders" and any(phrase(header).has("share") for header in headers)
        if not (is_about_tasks or is_mix):
            return kind, roles
    return "", []


def value_role(label: str) -> str:
    words = phrase(label)
    if words.unit and words.concepts <= {"shift", "per"} and words.has("shift"):
        return "shift"
    if words.unit and words.has("day") and words.concepts <= {"day", "per", "task", "available"}:
        return "day-time"
    if words.unit and words.concepts == {"task"}:
        return ""
    if role := meaning("LABELS", ASIDE.sub(" ", label)) or VALUES.role(label):
        return role
    # Plants have many names for their stops, but a label with a unit of time that speaks of one is plain enough.
    is_stop = words.unit and words.has("break", "stop") and words.concepts <= _BESIDE_A_STOP
    return "stop" if is_stop else ""


def is_limit(label: str) -> bool:
    """`Max ergo score`, `Ergo score limit` or `Bin space per side`."""
    words = phrase(label)
    is_per_place = words.has("per") and words.has("station", "operator", "side", "position")
    is_per_place = is_per_place or bool(re.search(r"(?i)\beach (?:side|station|operator)", label))
    is_written = label.startswith("Max ") and label.endswith(" per station")
    return is_written or ((words.has("max") or is_per_place) and bool(limited_words(label)))


def limited_words(label: str) -> list[str]:
    """The words that say what a limit, or its column, is about."""
    dropped = ("max", "per", "station", "operator", "side", "position", "filler", "available", "fixed", "total", "task")
    words = tokens(ASIDE.sub(" ", label))
    return [word for word in words if lexicon("CONCEPTS").get(word) not in dropped]


def total_label(label: str) -> bool | None:
    """Whether the label is that of a total. `None` if it only starts or ends like one, as `Total leak test` does."""
    if not label or label[0].isdecimal():
        return False
    words, totals = tokens(label), lexicon("TOTALS")
    if label == "∑" or meaning("STATISTICS", label) or meaning("TOTALS", label):
        return True
    if not words:
        return False
    size = 2 if "".join(words[:2]) in totals.words else 1
    if words[-1] in ("total", "subtotal"):
        rest = words[:-1]
    elif "".join(words[:size]) in totals.words or words[0] in totals.stems:
        rest = words[size:]
    else:
        return False
    return None if phrase(" ".join(rest)).has(UNKNOWN) else True
